"""The rig file's `[source]` table: the PLC, its register map, and the limits of the current source."""

import math
import struct
from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cable.errors import InputError
from cable.settings import Settings
from cable.units import Ampere
from cable.words import msg
from rig.drivers.modbus_settings import ModbusDevice, WireAddress
from rig.drivers.registers import DataType, encode, width
from rig.instruments import CURRENT_LIMIT

SourceKind = Literal["setpoint", "raise-lower"]
Bit = Annotated[int, Field(ge=0, le=15)]

TEST_VALUE = 90.1
"""What the PLC keeps in `test_value`. As a float in the wrong word order it reads 4e-8."""

LONGEST_PULSE_S = 10.0
MOTOR_DUTY = 0.5
"""The share of the time for which a ramp may need the motor; the rest lets it catch up and the current settle."""

_MAP = msg("Check it against the PLC's program")


class Output(Settings):
    """A holding register that the PC writes. The quantity is the register's number times `scale`."""

    address: WireAddress
    type: DataType = "uint16"
    scale: float = Field(1.0, ge=1e-9, le=1e6)

    @property
    def span(self) -> range:
        return range(self.address, self.address + width(self.type))


class Input(Output):
    """A register that the PC reads: holding (function 3) or input (function 4)."""

    function: Literal[3, 4] = 3


class RegisterMap(Settings):
    control: Output
    heartbeat: Output
    setpoint_a: Output | None = None
    pulse_ms: Output | None = None
    left_heater_percent: Output
    right_heater_percent: Output
    status: Input
    heartbeat_echo: Input | None = None
    current_a: Input
    voltage_v: Input | None = None
    phase_deg: Input | None = None
    test_value: Input | None = None

    @property
    def outputs(self) -> dict[str, Output]:
        return {name: register for name, register in self if type(register) is Output}

    @property
    def inputs(self) -> dict[str, Input]:
        return {name: register for name, register in self if type(register) is Input}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        taken: dict[tuple[int, int], str] = {}
        for name, register in (self.outputs | self.inputs).items():
            for address in register.span:
                other = taken.setdefault((getattr(register, "function", 3), address), name)
                if other != name:
                    problem = msg("overlaps {other} at address {address}", other=other, address=address)
                    raise InputError(problem, _MAP, place=name)
            plain_word = register.type in ("uint16", "int16") and register.scale == 1
            if name in ("control", "status", "heartbeat", "heartbeat_echo") and not plain_word:
                raise InputError(msg("must be one unscaled 16-bit word"), _MAP, place=name)
        return self


class _Bits(Settings):
    @model_validator(mode="after")
    def _distinct(self) -> Self:
        bit, uses = Counter(bit for _, bit in self).most_common(1)[0]
        if uses > 1:
            raise InputError(msg("bit {bit} has two meanings", bit=bit), _MAP)
        return self


class ControlBits(_Bits):
    enable: Bit = 0
    reset: Bit = 1
    motor_raise: Bit = 2
    motor_lower: Bit = 3


class StatusBits(_Bits):
    enabled: Bit = 0
    emergency_stop: Bit = 1
    watchdog_tripped: Bit = 2
    fault: Bit = 3
    running_down: Bit = 4


class SourceSettings(ModbusDevice):
    name: str = "PLC"
    kind: SourceKind = "setpoint"
    max_current_a: float = Field(CURRENT_LIMIT, ge=1, le=CURRENT_LIMIT)
    ramp_a_per_s: float = Field(200.0, ge=0.1, le=CURRENT_LIMIT)
    ramp_down_a_per_s: float | None = Field(None, ge=0.1, le=CURRENT_LIMIT)
    heater_power_w: float = Field(ge=1, le=20_000)
    watchdog_s: float = Field(45.0, ge=1)
    motor_a_per_s: float | None = Field(None, ge=0.1, le=1000)
    shortest_pulse_s: float = Field(0.05, ge=0.001, le=2)
    voltage_taps_m: float | None = Field(None, ge=0.1, le=100)
    registers: RegisterMap
    control_bits: ControlBits = ControlBits()
    status_bits: StatusBits = StatusBits()

    @model_validator(mode="after")
    def _complete(self) -> Self:
        registers = self.registers
        if self.kind == "setpoint":
            _all_given({"registers.setpoint_a": registers.setpoint_a}, "kind = 'setpoint'")
        else:
            motor = {"registers.pulse_ms": registers.pulse_ms, "motor_a_per_s": self.motor_a_per_s}
            _all_given(motor, "kind = 'raise-lower'")
        taps = {
            "registers.voltage_v": registers.voltage_v,
            "registers.phase_deg": registers.phase_deg,
            "voltage_taps_m": self.voltage_taps_m,
        }
        if given := [key for key, value in taps.items() if value is not None]:
            _all_given(taps, given[0])
        return self

    @model_validator(mode="after")
    def _values_fit(self) -> Self:
        largest = {
            "setpoint_a": self.max_current_a,
            "current_a": self.max_current_a,
            "pulse_ms": LONGEST_PULSE_S * 1000,
            "left_heater_percent": 100,
            "right_heater_percent": 100,
        }
        for name, value in largest.items():
            if (register := getattr(self.registers, name)) is None:
                continue
            try:
                encode(value / register.scale, register.type, self.word_order)
            except struct.error:
                problem = msg("cannot hold {value:g} with this type and scale", value=value)
                raise InputError(problem, _MAP, place=f"registers.{name}") from None
        return self

    @property
    def rise_rate(self) -> float:
        """The fastest that a command rises, in A/s."""
        return min(self.ramp_a_per_s, self._motor_rate)

    @property
    def fall_rate(self) -> float:
        """The fastest that a command falls, in A/s. Switching off is never ramped."""
        return min(self.ramp_down_a_per_s or math.inf, self._motor_rate)

    @property
    def resolution_a(self) -> Ampere:
        """The smallest step that the source can make."""
        return (self.motor_a_per_s or 0.0) * self.shortest_pulse_s if self.kind == "raise-lower" else 0.0

    @property
    def _motor_rate(self) -> float:
        return (self.motor_a_per_s or 0.0) * MOTOR_DUTY if self.kind == "raise-lower" else math.inf


def _all_given(keys: Mapping[str, object], reason: str) -> None:
    for key, value in keys.items():
        if value is None:
            problem = msg("is needed with {reason}", reason=reason)
            raise InputError(problem, msg("Add it"), place=key)
