"""The virtual PLC and the source behind it. It does what docs/plc.md asks of a real one."""

import math
from collections.abc import Mapping, Sequence

from cable.units import Ampere, Second
from rig.drivers.register_map import COILS, DISCRETE_INPUTS, HOLDING
from rig.drivers.source_settings import LONGEST_PULSE_S, TEST_VALUE, SourceSettings
from rig.instruments import CURRENT_LIMIT
from rig.virtual.faults import Fault, FaultKind
from rig.virtual.modbus_twin import ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, ILLEGAL_VALUE, Refusal, look_up
from rig.virtual.plant import Plant
from rig.virtual.source_twin import SourceTwin

_REGULATOR_GAIN = 0.997
_REACTANCE = 2.0e-4  # Ω/m between the voltage taps
_MOTOR_SPEED = 1.15  # the motor's true speed over the rig file's
_VOLTAGE_GAIN = 1.3  # the true current at full voltage over the rig file's
_DEAD_ZONE, _BEND = 0.01, 1.15  # a voltage regulator gives nothing at first, and is not linear after that


class PlcTwin(SourceTwin):
    def __init__(self, settings: SourceSettings, plant: Plant, seed: int = 0) -> None:
        super().__init__(settings, plant, seed)
        self._outputs, self._inputs = settings.registers.outputs, settings.registers.inputs
        self._controls, self._statuses = settings.controls, settings.statuses
        self._spans = {name: settings.span(register) for name, register in (self._outputs | self._inputs).items()}
        self._holding = {address: 0 for name in self._outputs for address in self._spans[name]}
        self._coils = {flag.coil: int(flag.active_low) for flag in self._controls.values() if flag.coil is not None}
        self._command = dict.fromkeys(("heartbeat", *self._outputs), 0.0)
        self._raised: set[str] = set()
        self.watchdog: Second = settings.watchdog_s if settings.has_watchdog else math.inf
        self.watchdog_tripped = self._stop_latched = self._fault_latched = False
        self._quiet: Second = 0.0  # since the heartbeat last changed
        self._pulse: Second = 0.0  # still to run; negative lowers
        self._position: Ampere = 0.0  # the transformer's, as the current that it drives through a cold sample
        self._demand: Ampere = 0.0
        if word := self._outputs.get("control"):
            idle = sum(1 << flag.bit for flag in self._controls.values() if flag.bit is not None and flag.active_low)
            self._holding[self._spans["control"].start] = word.model_copy(update={"type": "uint16"}).words(
                idle, settings
            )[0]

    def read(self, function: int, addresses: range) -> Sequence[int]:
        levels = {
            name: int(up != self._statuses[name].active_low) for name, up in self._flags() if name in self._statuses
        }
        if function in (COILS, DISCRETE_INPUTS):
            cells = {flag.cell: levels[name] for name, flag in self._statuses.items()}
            table = {cell[1]: level for cell, level in cells.items() if cell and cell[0] == function}
            return look_up(table | self._coils if function == COILS else table, addresses)
        status = sum(levels[name] << flag.bit for name, flag in self._statuses.items() if flag.bit is not None)
        values, table = self._measure() | {"status": status}, dict(self._holding) if function == HOLDING else {}
        for name, register in self._inputs.items():
            if register.function == function:
                span = self._spans[name]
                if (span.start in addresses) != (span[-1] in addresses):  # as some devices do
                    raise Refusal(ILLEGAL_VALUE)
                value = (
                    status - 0x10000 * (status >> 15) if (name, register.type) == ("status", "int16") else values[name]
                )
                table.update(zip(span, register.words(register.nearest(value), self._settings), strict=True))
        return look_up(table, addresses)

    def write(self, words: Mapping[int, int]) -> None:
        if len(words) > 1 and self._settings.write_function == 6:
            raise Refusal(ILLEGAL_FUNCTION)
        if not words.keys() <= self._holding.keys():
            raise Refusal(ILLEGAL_ADDRESS)
        self._holding.update(words)
        self._obey()

    def write_coil(self, address: int, level: bool) -> None:
        if address not in self._coils:
            raise Refusal(ILLEGAL_ADDRESS)
        self._coils[address] = int(level)
        self._obey()

    def suffer(self, faults: Sequence[Fault]) -> None:
        super().suffer(faults)
        self._cycle()

    def next_change(self) -> Second:
        if not self.on:
            return math.inf
        return max(min(self.watchdog - self._quiet, abs(self._pulse) or math.inf), 0.0)

    def step(self, duration: Second) -> None:
        shares = [min(max(self._command.get(f"{end}_heater_percent", 0) / 100, 0.0), 1.0) for end in ("left", "right")]
        self._run_plant(duration, self._drive(duration), shares, powered=self.on)  # through the contactor
        self._quiet += duration
        self._cycle()

    def _obey(self) -> None:
        heartbeat = self._command["heartbeat"]
        for name, register in self._outputs.items():
            value = register.quantity([self._holding[address] for address in self._spans[name]], self._settings)
            self._command[name] = value if math.isfinite(value) else 0.0
        word = int(self._command.get("control", 0))
        self._raised = {
            name
            for name, flag in self._controls.items()
            if (word >> (flag.bit or 0) & 1 if flag.coil is None else self._coils[flag.coil]) != flag.active_low
        }
        if self._command["heartbeat"] != heartbeat:
            self._quiet = 0.0
            length = min(max(self._command.get("pulse_ms", 0.0) / 1000, 0.0), LONGEST_PULSE_S)
            self._pulse = length * (("motor_raise" in self._raised) - ("motor_lower" in self._raised))
        self._cycle()

    def _cycle(self) -> None:
        enable = "enable" in self._raised or "enable" not in self._controls
        if "reset" in self._raised and not enable:
            self.watchdog_tripped = self._fault_latched = False
        self.watchdog_tripped |= enable and self._quiet >= self.watchdog - 1e-6
        latching = "reset" in self._controls
        self._fault_latched = FaultKind.SOURCE_FAULT in self._faults or (self._fault_latched and latching)
        self._stop_latched = FaultKind.EMERGENCY_STOP in self._faults or (
            self._stop_latched and "enable" in self._raised
        )
        barred = self.watchdog_tripped or self._fault_latched or self._stop_latched
        # The contactor closes only with the transformer at zero.
        self.on = enable and not barred and (self.on or self._position == 0)
        if not self.on:
            self._pulse = self._demand = self._plant.current = 0.0

    def _drive(self, duration: Second) -> Ampere:
        """Move the source on, and return the mean current that it asks for over the step."""
        before, settings, runaway = self._position, self._settings, self._runaway
        speed = _MOTOR_SPEED * (settings.motor_a_per_s or 0.0)
        stuck = FaultKind.CURRENT_STUCK in self._faults
        ran = math.copysign(min(abs(self._pulse), duration), self._pulse)
        self._pulse = self._pulse - ran if abs(self._pulse - ran) > 1e-6 else 0.0
        if not self.on:
            self._position = max(before - speed * duration, 0.0)
            return 0.0
        if settings.kind == "raise-lower":
            move = runaway * duration if runaway else 0.0 if stuck else speed * ran
            self._position = min(max(before + move, 0.0), 1.05 * CURRENT_LIMIT)
            return self._unregulated((before + self._position) / 2)
        if runaway:
            self._demand = min(self._demand + runaway * duration, CURRENT_LIMIT)
        elif not stuck and settings.kind == "voltage":
            share = min(max(self._command["setpoint_percent"] / 100 - _DEAD_ZONE, 0.0), 1.0)
            self._demand = self._unregulated(_VOLTAGE_GAIN * (settings.full_voltage_a or 0.0) * share**_BEND)
        elif not stuck:
            regulated = max(self._command["setpoint_a"], 0.0) / self.meter.ratio("regulator")
            self._demand = _REGULATOR_GAIN * min(regulated, CURRENT_LIMIT)
        return self._demand

    def _flags(self) -> list[tuple[str, bool]]:
        return [
            ("enabled", self.on),
            ("emergency_stop", self._stop_latched),
            ("watchdog_tripped", self.watchdog_tripped),
            ("fault", self._fault_latched),
            ("running_down", not self.on and self._position > 0),
        ]

    def _measure(self) -> dict[str, float]:
        true, noise = self._plant.current, self._random.gauss
        values = {"heartbeat_echo": self._command["heartbeat"], "test_value": TEST_VALUE}
        values |= {"current_a": self.meter.read(), "voltage_v": 0.0, "phase_deg": 0.0}
        if true and (taps := self._settings.voltage_taps_m):
            resistance = self._plant.resistance
            values["voltage_v"] = true * taps * math.hypot(resistance, _REACTANCE) * (1 + noise(0, 2e-4))
            values["phase_deg"] = math.degrees(math.atan2(_REACTANCE, resistance)) + noise(0, 0.005)
        return values
