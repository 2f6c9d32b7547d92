"""The virtual rig: a PLC and loggers on real loopback servers, before the thermal plant."""

import math
import random
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any, Self

from cable.construction import Cable
from cable.errors import InputError
from cable.places import SENSORS
from cable.settings import parse_settings
from cable.units import Ampere, Celsius, Second
from cable.words import msg
from rig.clock import SteppedClock, clock_for
from rig.control.settings import TestSettings
from rig.drivers.source_settings import SourceKind, SourceLink, SourceSettings
from rig.instruments import Clock
from rig.lock import lock_path
from rig.rig_file import FASTEST, RigFile
from rig.virtual.equipment import Equipment
from rig.virtual.faults import Fault, clamp_resistances
from rig.virtual.operator_twin import Operator
from rig.virtual.plant import Plant, Truth
from rig.virtual.plc_twin import PlcTwin
from rig.virtual.second_loop import TEST_SENSORS, SensorsOfBoth, beside
from rig.virtual.sensors import Sensors
from rig.virtual.source_station import SourceStation
from rig.virtual.source_twin import SourceTwin
from rig.virtual.stations import LOGGER_KINDS, LoggerStation
from rig.virtual.switchboard import Switchboard
from rig.virtual.timekeeper import TICK, Timekeeper

__all__ = ["LOGGER_KINDS", "VirtualRig"]

_LONGEST_STEP: Second = 15.0
_FITTED_TO_THE_SOURCE = {"scan_interval_s", "max_current_a"}
_INSTANT: Second = 1e-6
_TOKEN_WAIT = 0.002  # real seconds to wait for a reply that is known not to come


class VirtualRig:
    """Inside its `with` block the servers listen, and `rig_file` and `clock` are all that a test needs to reach them.

    With no `speed` the clock is stepped: its `sleep` moves the plant, and nothing else does. With one, the plant
    follows the wall clock at that scale, and `rig_file` serves any program on this machine.

    With `like`, the source and all beside it are those of that rig file, in place of `source`, `link` and `equipment`.
    """

    def __init__(
        self,
        cable: Cable,
        *,
        seed: int = 0,
        source: SourceKind = "setpoint",
        link: SourceLink = "tcp",
        loggers: Sequence[str] = ("34970A",),
        test: TestSettings | None = None,
        faults: Iterable[Fault] = (),
        truth: Truth | None = None,
        plant: Plant | None = None,
        speed: float | None = None,
        calibrated: bool = False,
        voltage_taps: bool = False,
        equipment: Equipment | None = None,
        like: RigFile | None = None,
        test_plant: Plant | None = None,
    ) -> None:
        if speed is not None and not 0.01 <= speed <= FASTEST:
            raise InputError(
                msg("the speed {speed:g} is out of range", speed=speed),
                msg("Give one from 0.01 to {fastest:g}", fastest=FASTEST),
            )
        if not 1 <= len(loggers) <= 8:
            raise InputError(msg("{count} loggers were asked for", count=len(loggers)), msg("Give from one to eight"))
        self.plant = plant or Plant(cable, truth, seed)
        self.time: Second = 0.0
        self.hottest: Celsius = self.plant.hottest
        self.on_step: list[Callable[[VirtualRig], None]] = []
        loop = (equipment or Equipment()).test_loop
        self.test_plant = None if loop == "none" else test_plant or beside(self.plant, seed)
        self.sensors = (
            SensorsOfBoth(self.plant, self.test_plant, seed) if self.test_plant else Sensors(self.plant, seed)
        )
        self._seed, self._speed, self._link, self._kinds, self._calibrated = seed, speed, link, loggers, calibrated
        self._test = test or TestSettings()
        taps = self.plant.length if voltage_taps else None
        if like is None:
            table = (equipment or Equipment()).table(source, link, self.plant.truth.heater_power, taps)
            self._source = parse_settings(SourceSettings, table)
        else:
            self._source, self._link = like.source, "rtu-over-tcp" if like.source.link == "rtu" else like.source.link
            # The rest of its `[test]` table stays behind, or a rehearsal would send a real rig's notifications.
            self._test = test or TestSettings(**like.test.model_dump(include=_FITTED_TO_THE_SOURCE))
            power = like.source.heater_power_w or self.plant.truth.heater_power
            self.plant.truth = replace(self.plant.truth, heater_power=power)
        self.plc: SourceTwin = (Operator if self._source.is_manual else PlcTwin)(self._source, self.plant, seed)
        self.test_plc: PlcTwin | None = None
        if self.test_plant and loop == "own-source":
            self._test_source = parse_settings(SourceSettings, Equipment(heaters="none").table(source, link, 0, None))
            self.test_plc = PlcTwin(self._test_source, self.test_plant, seed + 1)
        self._scheduled = [self._checked(fault) for fault in faults]
        self._active: list[Fault] = []
        self._next_fault: Second = 0.0

    def __enter__(self) -> Self:
        self.clock: Clock = _PlantClock(self)
        self._board = Switchboard()
        try:
            utc, timing = self._keep_time(self._speed) if self._speed else (self.clock.utc, {})
            self.station = SourceStation(self._board, self._source, self.plc, self._link)
            if self.test_plc:
                self.test_station = SourceStation(self._board, self._test_source, self.test_plc, self._link)
            count, wired = len(self._kinds), self._wired()
            self._stations = [
                LoggerStation(
                    self._board, kind, wired[n::count], self.sensors, utc, None if n else self.station.signals
                )
                for n, kind in enumerate(self._kinds)
            ]
            self.rig_file = self._describe(timing)
            if self._speed:
                self.clock = clock_for(self.rig_file)
            self._apply_faults()
            self._board.start()
        except BaseException:
            self._board.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):  # each virtual rig has a new address, so their lock files would pile up
            lock_path(self.rig_file.main_device).unlink()
            if self.rig_file.test_source:
                lock_path(self.rig_file.test_source).unlink()
        self._board.close()

    @property
    def serving(self) -> bool:
        """False once the servers have failed. Leaving the `with` block then raises the cause."""
        return self._board.failure is None

    @property
    def operator(self) -> Operator:
        """Whoever sets a manual source."""
        if not isinstance(self.plc, Operator):
            raise AttributeError("only a manual source has an operator")
        return self.plc

    @property
    def current(self) -> Ampere:
        return self.plant.current

    @property
    def conductor(self) -> Celsius:
        return self.plant.conductor

    def inject(self, fault: Fault) -> None:
        """Schedule a fault. One whose start has passed begins now, and lasts its whole duration."""
        self._settle()
        with self._board.lock:
            self._scheduled.append(replace(self._checked(fault), at=max(fault.at, self.time)))
            self._apply_faults()

    def _wired(self) -> tuple[str, ...]:
        if self.test_plant is None:
            return SENSORS
        absent = ("insulation", "sheath", *(("left", "right") if self._source.heaters == "none" else ()))
        return (*(name for name in SENSORS if not name.startswith(absent)), *TEST_SENSORS)

    def _checked(self, fault: Fault) -> Fault:
        if fault.kind.startswith("logger") and int(fault.target or 1) > len(self._kinds):
            raise InputError(
                msg("the rig has no logger {target}", target=fault.target), msg("Give a lower number"), place=fault.kind
            )
        return fault

    def _keep_time(self, speed: float) -> tuple[Callable[[], datetime], dict[str, Any]]:
        keeper = Timekeeper(speed, self._advance, self._mute)
        port = self._board.listen(keeper)
        self._board.repeat(lambda: keeper.tick(led=port.connections > 0), TICK)
        return keeper.utc, {"time_scale": speed, "clock_port": port.number}

    def _advance(self, until: Second) -> None:
        while until - self.time > _INSTANT:
            step = min(until - self.time, self._next_fault - self.time, self.plc.next_change(), _LONGEST_STEP)
            step = max(min(step, self.test_plc.next_change()) if self.test_plc else step, _INSTANT)
            self.plc.step(step)
            if self.test_plc:
                self.test_plc.step(step)
            elif self.test_plant:
                self.test_plant.step(step, self.plant.current)
            self.time += step
            self._board.pass_time(self.time)
            self.hottest = max(self.hottest, self.plant.hottest)
            if self.time >= self._next_fault - _INSTANT:
                self._apply_faults()
            for watcher in self.on_step:
                watcher(self)

    def _apply_faults(self) -> None:
        now = self.time + _INSTANT
        begun = [fault for fault in self._scheduled if fault.at <= now]
        self._scheduled = [fault for fault in self._scheduled if fault.at > now]
        self._active = [fault for fault in self._active + begun if fault.end > now]
        self._next_fault = min([f.at for f in self._scheduled] + [f.end for f in self._active], default=math.inf)
        self.plc.suffer(self._active)
        self.sensors.suffer(self._active)
        self.plant.clamp_resistance = clamp_resistances(self.plant.truth.clamp_resistance, self._active)
        self.station.suffer(self._active, begun)
        for number, station in enumerate(self._stations, 1):
            station.suffer(
                *([f for f in faults if (f.target or "1") == str(number)] for faults in (self._active, begun))
            )

    def _settle(self) -> None:
        """A request that its sender gave up must meet the fault that it was sent into, not the rig of a later time."""
        if self.station.mute or any(station.mute for station in self._stations):
            self._board.settle()

    def _mute(self) -> list[str]:
        """The addresses at which the next request goes unanswered."""
        cut = [table.address for table, s in zip(self.rig_file.logger, self._stations, strict=True) if s.mute]
        return cut + self.station.mute

    def _describe(self, timing: dict[str, Any]) -> RigFile:
        data = timing | {
            "name": "Virtual rig",
            "simulated": True,
            "test": self._test,
            "source": self.station.table,
            "logger": [station.table for station in self._stations],
        }
        if self.test_plc:
            data["test_source"] = self.test_station.table
        if self._calibrated:
            error = random.Random(f"certificates {self._seed}").gauss
            due = datetime.now(UTC).date() + timedelta(days=365)
            certificate = {"certificate": "simulated", "due": due, "u95_k": 0.02}
            data["calibration"] = {
                name: certificate | self.sensors.correction(name, error(0, 0.01))
                for name in self.sensors.offsets
                if any(name in station.certifiable for station in self._stations)
            }
        return parse_settings(RigFile, data)


class _PlantClock(SteppedClock):
    """Steps the plant as it sleeps, and does not wait in real time for a reply that a fault has cut off."""

    def __init__(self, rig: VirtualRig) -> None:
        super().__init__()
        self._rig = rig

    def sleep(self, duration: Second) -> None:
        self._rig._settle()
        with self._rig._board.lock:
            super().sleep(duration)
            self._rig._advance(self.monotonic())

    def patience(self, timeout: Second, address: str) -> Second:
        self._rig._settle()
        return _TOKEN_WAIT if address in self._rig._mute() else super().patience(timeout, address)
