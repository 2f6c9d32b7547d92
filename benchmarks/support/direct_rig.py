"""A virtual rig with no sockets and no record, which can be copied in the middle of a test.

The control, the source's driver, the PLC's twin, the sensors and the plant are the real ones. Left out are the
protocols of the PLC and the loggers, and the program's loop, for which `DirectRig.scan` stands in.
"""

import copy
import math
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from cable.construction import Cable
from cable.places import SENSORS
from cable.settings import parse_settings
from cable.words import verbatim
from rig.clock import SteppedClock
from rig.control.course import Design
from rig.control.current_checks import glance_interval, is_surge
from rig.control.forecast import plan_programme
from rig.control.notices import Notice, Phase
from rig.control.plan import Hardware
from rig.control.sequence import decide
from rig.control.settings import TestSettings
from rig.control.state import Scan, State
from rig.drivers.accessories import Accessories
from rig.drivers.plc import Plc
from rig.drivers.source_settings import LONGEST_PULSE_S, SourceKind, SourceSettings
from rig.instruments import Command, LinkError, RigError
from rig.programme import STANDARD, Programme
from rig.virtual.controller_twin import ControllerTwin
from rig.virtual.equipment import Equipment
from rig.virtual.faults import Fault, FaultKind, clamp_resistances
from rig.virtual.plant import Plant, Truth
from rig.virtual.plc_twin import PlcTwin
from rig.virtual.sensors import Sensors

SOCKET_FAULTS = ("late-reply", "restart", "idle-close", "disk-full")
"""The endings of the faults that befall a link or the PC, and that this rig therefore cannot have."""

_SILENCE = verbatim("no answer")
_INSTANT = 1e-6


@dataclass(frozen=True)
class Build:
    """What the rig is made of."""

    cable: Cable
    truth: Truth | None = None
    test: TestSettings = field(default_factory=TestSettings)
    source: SourceKind = "setpoint"
    equipment: Equipment = field(default_factory=Equipment)
    decimals: int = 3  # of the logger's readings; a recorder has 1
    seed: int = 0
    programme: Programme = STANDARD
    design: Design | None = None
    sensors: tuple[str, ...] = SENSORS


class _Plc(PlcTwin):
    """The PLC's twin in the place of the driver's `SourceIo`: values go by name, and are not packed into registers."""

    silent = False

    def read(self) -> tuple[dict[str, float], set[str]]:  # type: ignore[override]
        if self.silent:
            raise LinkError(_SILENCE)
        values = self._measure()
        del values["phase_deg"]
        return values, {name for name, up in self._flags() if up}

    def write(self, values: Mapping[str, float], raised: Collection[str] = ()) -> None:  # type: ignore[override]
        if self.silent:
            raise LinkError(_SILENCE)
        self._command, self._raised = dict.fromkeys(self._command, 0.0) | dict(values), set(raised)
        length = min(values.get("pulse_ms", 0.0) / 1000, LONGEST_PULSE_S)
        self._quiet, self._pulse = 0.0, length * (("motor_raise" in raised) - ("motor_lower" in raised))
        self._cycle()

    def drop_enable(self) -> None:
        """The write that follows it does the same."""


class _Controller:
    def __init__(self, twin: ControllerTwin, idle: float) -> None:
        self._twin, self._idle = twin, idle

    def send(self, setpoint: float | None) -> float | None:
        self._twin.write({2: round(10 * (self._idle if setpoint is None else setpoint))})
        return setpoint


class DirectRig:
    def __init__(self, build: Build, faults: Iterable[str] = ()) -> None:
        self.build, self.plant, self._clock = build, Plant(build.cable, build.truth, build.seed), SteppedClock()
        table = build.equipment.table(build.source, "tcp", self.plant.truth.heater_power, None)
        self._settings = source = parse_settings(SourceSettings, table)
        hardware = Hardware(source.max_current_a, source.nominal_heater_power_w, source.fall_rate)
        self.plan = plan_programme(
            build.cable,
            build.programme,
            build.test,
            replace(hardware, heaters=source.heaters, sensors=build.sensors),
            build.design,
        )
        self.plc, self._sensors = _Plc(source, self.plant, build.seed), Sensors(self.plant, build.seed)
        ends = [_Controller(twin, 0.0) for twin in self.plc.controllers]
        beside = Accessories(None, self.plc.check_meter if source.check_meter else None, ends)  # type: ignore[arg-type]
        test = build.test
        self._source = Plc(
            source, self._clock, test.scan_interval_s, test.source_lag_s, None, beside, test.max_current_a
        )
        self._source._io = self.plc  # type: ignore[assignment]
        self.state, self.sent = State(lead=test.end_lead_k, time=-0.001), Command()
        self.notices: list[tuple[float, Notice]] = []
        self.hottest, self.most_current = self.plant.hottest, 0.0
        self.hold_error = 0.0  # the true middle's furthest from the target, in the last hold
        self.end_error = self.meter_error = 0.0  # of the true ends from the middle; of the reading, as a share
        self._faults: list[Fault] = []
        self._active: list[Fault] = []
        self._readings: dict[str, float] = {}
        self._send_failed = False
        self.inject(*faults)

    @property
    def time(self) -> float:
        return self._clock.monotonic()

    @property
    def reason(self) -> Notice:
        return self.notices[-1][1]

    @property
    def alarms(self) -> list[str]:
        return [notice.code for _, notice in self.notices if notice.kind == "alarm"]

    def fork(self) -> "DirectRig":
        """A rig that has been through all the same, and goes on by itself."""
        shared = (self.build, self.plan, self.state, self._settings, self.plant.cable, *self.notices)
        return copy.deepcopy(self, {id(part): part for part in shared})

    def inject(self, *faults: str) -> None:
        self._faults += map(Fault.parse, faults)
        self._suffer()

    def run(self, until: float = math.inf) -> "DirectRig":
        while self.state.outcome is None and self.time < until:
            self.scan()
        return self

    def scan(self) -> None:
        """One scan and the wait for the next. After the last, the heaters' stored heat is given time to arrive."""
        source = None
        with suppress(RigError):
            source = self._source.read()
        readings = self._read_logger()
        errors = (_SILENCE if failed else None for failed in (self._send_failed or not source, readings is None))
        decision = decide(self.plan, self.state, Scan(self.time, source, readings, self.sent, *errors))
        holding = self.state.phase is Phase.HOLD
        self.state = decision.state
        self.notices += [(self.time, notice) for notice in decision.notices]
        self._note(holding, source.current if source else None)
        try:
            self.sent, self._send_failed = self._source.apply(decision.command), False
        except RigError:
            self._send_failed = True
        if self.state.outcome:
            for _ in range(60):
                self._sleep(3.0)
                with suppress(RigError):
                    self._source.switch_off()
        else:
            self._wait()

    def _note(self, holding: bool, read: float | None) -> None:
        middle = self.plant.conductor
        if holding:
            self.hold_error = max(self.hold_error, abs(middle - self.plan.settings.target_c))
        elif self.state.phase is Phase.HOLD:
            self.hold_error = 0.0
        if self.plant.current > 100:
            self.end_error = max(self.end_error, *(abs(end - middle) for end in self.plant.ends))
            self.meter_error = max(self.meter_error, abs((read or self.plant.current) / self.plant.current - 1))

    def _wait(self) -> None:
        # Glances between scans cost as much as the scans, and can find nothing while the source and meter are sound.
        wrong = any(fault.kind.startswith(("current", "meter")) for fault in self._faults)
        glance = glance_interval(self.plan, self.state) if wrong else self.build.test.scan_interval_s
        for left in reversed(range(round(self.build.test.scan_interval_s / glance))):
            self._sleep(glance)
            with suppress(RigError):
                if left and is_surge(self.plan, self.state, self.sent, self._source.read()):
                    return

    def _read_logger(self) -> dict[str, float] | None:
        kinds = {fault.kind for fault in self._active}
        if FaultKind.LOGGER_LINK_LOST in kinds:
            return None
        if FaultKind.LOGGER_FROZEN not in kinds or not self._readings:
            self._readings = {name: round(value, self.build.decimals) for name, value in self._sensors.read().items()}
        return self._readings

    def _sleep(self, duration: float) -> None:
        until = self.time + duration
        while until - self.time > _INSTANT:
            step = max(min(until - self.time, self._next_fault - self.time, self.plc.next_change()), _INSTANT)
            self.plc.step(step)
            self._clock.sleep(step)
            self.hottest = max(self.hottest, self.plant.hottest)
            self.most_current = max(self.most_current, self.plant.current)
            if self.time >= self._next_fault - _INSTANT:
                self._suffer()

    def _suffer(self) -> None:
        now = self.time + _INSTANT
        self._active = [fault for fault in self._faults if fault.at <= now < fault.end]
        changes = (time for fault in self._faults for time in (fault.at, fault.end) if time > now)
        self._next_fault = min(changes, default=math.inf)
        self.plc.suffer(self._active)
        self._sensors.suffer(self._active)
        self.plant.clamp_resistance = clamp_resistances(self.plant.truth.clamp_resistance, self._active)
        self.plc.silent = any(fault.kind is FaultKind.SOURCE_LINK_LOST for fault in self._active)
