"""The rig file's description of a source's registers, and of the bits and coils that carry its flags."""

import struct
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, TypeAdapter, model_validator

from cable.errors import InputError
from cable.settings import Settings
from cable.words import msg
from rig.drivers.modbus_settings import ModbusDevice, WireAddress
from rig.drivers.registers import DataType, decode, encode, limits, width

Bit = Annotated[int, Field(ge=0, le=15)]

COILS, DISCRETE_INPUTS, HOLDING = 1, 2, 3  # each table by the function that reads it
CHECK_THE_MAP = msg("Check it against the PLC's program")


class Output(Settings):
    """A holding register that the PC writes. The quantity is the register's number times `scale`, plus `offset`."""

    address: WireAddress
    type: DataType = "uint16"
    scale: float = Field(default=1.0, ge=1e-9, le=1e6)
    offset: float = Field(default=0.0, ge=-1e6, le=1e6)

    @property
    def span(self) -> range:
        return range(self.address, self.address + width(self.type))

    def words(self, quantity: float, device: ModbusDevice) -> tuple[int, ...]:
        return encode((quantity - self.offset) / self.scale, self.type, device.word_order, device.swap_bytes)

    def quantity(self, words: Sequence[int], device: ModbusDevice) -> float:
        return self.scale * decode(words, self.type, device.word_order, device.swap_bytes) + self.offset

    def nearest(self, quantity: float) -> float:
        """The quantity, or the end of the register's range."""
        low, high = limits(self.type)
        return min(max(quantity, low * self.scale + self.offset), high * self.scale + self.offset)

    def require_room(self, quantities: Sequence[float], device: ModbusDevice, place: str) -> None:
        for value in quantities:
            try:
                self.words(value, device)
            except struct.error:
                problem = msg("cannot hold {value:g} with this type and scale", value=value)
                raise InputError(problem, CHECK_THE_MAP, place=place) from None

    def require_one_word(self, place: str) -> None:
        if width(self.type) > 1:
            problem = msg("takes two registers, and function 6 would leave it half written")
            remedy = msg("Use a 16-bit type, or write_function = 16")
            raise InputError(problem, remedy, place=place)


class Input(Output):
    """A register that the PC reads: holding (function 3) or input (function 4)."""

    function: Literal[3, 4] = 3


class RegisterMap(Settings):
    control: Output | None = None
    heartbeat: Output | None = None
    setpoint_a: Output | None = None
    setpoint_percent: Output | None = None
    pulse_ms: Output | None = None
    left_heater_percent: Output | None = None
    right_heater_percent: Output | None = None
    status: Input | None = None
    heartbeat_echo: Input | None = None
    current_a: Input | None = None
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
    def _plain_words(self) -> Self:
        for name in ("control", "status", "heartbeat", "heartbeat_echo"):
            word = getattr(self, name)
            if word and (word.type not in ("uint16", "int16") or word.scale != 1 or word.offset):
                problem = msg("must be one unscaled 16-bit word")
                raise InputError(problem, CHECK_THE_MAP, place=name)
        return self


class Flag(Settings):
    """Where one yes-or-no signal lives: a bit of the control or status word, a coil, or a discrete input."""

    bit: Bit | None = None
    coil: WireAddress | None = None
    discrete_input: WireAddress | None = None
    active_low: bool = False

    @model_validator(mode="after")
    def _in_one_place(self) -> Self:
        if [self.bit, self.coil, self.discrete_input].count(None) != 2:
            problem = msg("must be in exactly one place")
            raise InputError(problem, msg("Give bit, coil or discrete_input"))
        return self

    @property
    def cell(self) -> tuple[int, int] | None:
        """The table and the address of a flag that is not part of a word."""
        if self.coil is not None:
            return COILS, self.coil
        return None if self.discrete_input is None else (DISCRETE_INPUTS, self.discrete_input)


_BIT = TypeAdapter(Bit)


def _as_written(data: Any) -> Any:
    """Pick the form first, so that an error speaks of the one that the user meant."""
    if isinstance(data, Mapping):
        return Flag.model_validate(data)
    return data if isinstance(data, Flag | bool) or data == "none" else _BIT.validate_python(data)


FlagSetting: TypeAlias = Annotated[int | Flag | Literal["none"], BeforeValidator(_as_written)]


class _Bits(Settings):
    def wired(self, has_word: bool) -> dict[str, Flag]:
        """The flags that exist. A bit exists only if the word that holds it does."""
        flags = {name: Flag(bit=flag) if isinstance(flag, int) else flag for name, flag in self if flag != "none"}
        return {name: flag for name, flag in flags.items() if has_word or flag.cell}

    @model_validator(mode="after")
    def _distinct(self) -> Self:
        bits = [flag.bit for flag in self.wired(True).values() if flag.bit is not None]
        for bit in bits:
            if bits.count(bit) > 1:
                raise InputError(msg("bit {bit} has two meanings", bit=bit), CHECK_THE_MAP)
        return self


class ControlBits(_Bits):
    enable: FlagSetting = 0
    reset: FlagSetting = 1
    motor_raise: FlagSetting = 2
    motor_lower: FlagSetting = 3

    @model_validator(mode="after")
    def _writable(self) -> Self:
        for name, flag in self.wired(True).items():
            if flag.discrete_input is not None:
                problem = msg("a discrete input cannot be written")
                raise InputError(problem, msg("Give a coil or a bit"), place=name)
        return self


class StatusBits(_Bits):
    enabled: FlagSetting = 0
    emergency_stop: FlagSetting = 1
    watchdog_tripped: FlagSetting = 2
    fault: FlagSetting = 3
    running_down: FlagSetting = 4
