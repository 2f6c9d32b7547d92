"""The rig file's `[source]` table: what sets the current, how it is reached, and what measures and heats beside it."""

import math
from collections.abc import Mapping
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from cable.errors import InputError
from cable.settings import keyword
from cable.units import Ampere
from cable.words import msg
from rig.drivers.accessory_settings import ControllerSettings, MeterSettings
from rig.drivers.modbus_settings import LinkKind, ModbusDevice, require
from rig.drivers.register_map import CHECK_THE_MAP, HOLDING, ControlBits, Flag, Input, Output, RegisterMap, StatusBits
from rig.instruments import CURRENT_LIMIT

__all__ = ["ControlBits", "Input", "Output", "RegisterMap", "SourceKind", "SourceSettings", "StatusBits"]

SourceKind = Literal["setpoint", "raise-lower", "voltage", "manual"]
SourceLink = Literal[LinkKind, "s7"]
Heaters = Literal["power", "controllers", "none"]

TEST_VALUE = 90.1
"""What the PLC keeps in `test_value`. As a float in the wrong word order it reads 4e-8."""

LONGEST_PULSE_S = 10.0
MOTOR_DUTY = 0.5
"""The share of the time for which a ramp may need the motor; the rest lets it catch up and the current settle."""

UNATTENDED_WORDS = (
    "I accept that the current stays on if the PC fails",
    "我接受电脑故障时电流不会切断",
)
"""Either one, as `unattended`, lets a source with no watchdog run with nobody there."""

_S7_PORT = 102
_VOLTAGE_RAMP = 200.0  # s to the greatest current, in steps small enough to learn the gain from
_DRIVES = {"setpoint": "setpoint_a", "raise-lower": "pulse_ms", "voltage": "setpoint_percent"}
_FOR_A_DRIVEN_SOURCE = (
    *ModbusDevice.model_fields,
    *("registers", "control_bits", "status_bits", "write_function", "heater_power_w", "voltage_taps_m", "unattended"),
)


class SourceSettings(ModbusDevice):
    name: str = "PLC"
    kind: SourceKind = "setpoint"
    link: SourceLink = "tcp"  # type: ignore[assignment]
    rack: int = Field(0, ge=0, le=7)
    slot: int = Field(1, ge=0, le=31)
    data_block: int | None = Field(None, ge=1, le=65535)
    write_function: Literal[6, 16] = 16
    max_current_a: float = Field(CURRENT_LIMIT, ge=1, le=CURRENT_LIMIT)
    ramp_a_per_s: float = Field(200.0, ge=0.1, le=CURRENT_LIMIT)
    ramp_down_a_per_s: float | None = Field(None, ge=0.1, le=CURRENT_LIMIT)
    heater_power_w: float | None = Field(None, ge=1, le=20_000)
    watchdog: bool = True
    watchdog_s: float = Field(45.0, ge=1)
    unattended: str | None = None
    motor_a_per_s: float | None = Field(None, ge=0.1, le=1000)
    shortest_pulse_s: float = Field(0.05, ge=0.001, le=2)
    max_travel_s: float | None = Field(None, ge=1, le=3600)
    full_voltage_a: float | None = Field(None, ge=10, le=10 * CURRENT_LIMIT)
    max_percent: float = Field(100.0, ge=1, le=100)
    voltage_taps_m: float | None = Field(None, ge=0.1, le=100)
    step_a: float = Field(10.0, ge=1, le=200)
    reaction_s: float = Field(60.0, ge=10, le=300)
    operator_port: int | None = Field(None, ge=1, le=65535)
    registers: RegisterMap = RegisterMap()
    control_bits: ControlBits = ControlBits()
    status_bits: StatusBits = StatusBits()
    meter: MeterSettings | None = None
    check_meter: MeterSettings | None = None
    left_controller: ControllerSettings | None = None
    right_controller: ControllerSettings | None = None

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_its_kind(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and keyword(str(data.get("kind"))) == "manual":
            return {"name": "Source", **data}
        if isinstance(data, Mapping) and keyword(str(data.get("link"))) == "s7":
            return {"port": _S7_PORT, **data}
        return data

    @model_validator(mode="after")
    def _complete(self) -> Self:
        registers, kind = self.registers, f"kind = '{self.kind}'"
        ends = {"left_controller": self.left_controller, "right_controller": self.right_controller}
        _all_or_none(ends)
        if self.kind != "raise-lower":
            self.refuse_changed(["max_travel_s"], kind)
        if self.kind != "voltage":
            self.refuse_changed(["full_voltage_a", "max_percent"], kind)
        if self.is_manual:
            self.refuse_changed(_FOR_A_DRIVEN_SOURCE, kind)
            return self
        self.refuse_changed(["step_a", "reaction_s", "operator_port"], kind)
        needed = self._named(self.drive)
        if self.kind == "raise-lower":
            needed["motor_a_per_s"] = self.motor_a_per_s
            needed |= {f"control_bits.{name}": self.controls.get(name) for name in ("motor_raise", "motor_lower")}
        elif self.kind == "voltage":
            needed["full_voltage_a"] = self.full_voltage_a
        require(needed, kind)
        if (registers.current_a is None) == (self.meter is None):
            problem = msg("the current must be read from exactly one place")
            remedy = msg("Give registers.current_a or [source.meter]; a second meter is [source.check_meter]")
            raise InputError(problem, remedy, place="registers.current_a")
        heaters = ("left_heater_percent", "right_heater_percent")
        _all_or_none(self._named(*heaters) | {"heater_power_w": self.heater_power_w})
        _all_or_none(self._named("voltage_v", "phase_deg") | {"voltage_taps_m": self.voltage_taps_m})
        return self

    @model_validator(mode="after")
    def _guarded(self) -> Self:
        """A watchdog is never lost by leaving a line out: the file must say that there is none."""
        if self.has_watchdog:
            flags = {f"control_bits.{name}": self.controls.get(name) for name in ("enable", "reset")}
            flags |= {f"status_bits.{name}": self.statuses.get(name) for name in ("enabled", "watchdog_tripped")}
            require(self._named("heartbeat") | flags, "watchdog = true")
            self.refuse_changed(["unattended"], "watchdog = true")
        elif self.kind == "raise-lower":
            problem = msg("a motor needs a PLC that times its pulses")
            remedy = msg("Program the watchdog, or use kind = 'manual'")
            raise InputError(problem, remedy, place="watchdog")
        if self.registers.heartbeat_echo:
            require(self._named("heartbeat"), "registers.heartbeat_echo")
        if self.unattended is not None and keyword(self.unattended).rstrip(".。") not in map(keyword, UNATTENDED_WORDS):
            remedy = msg('Write "I accept that the current stays on if the PC fails", or remove it')
            raise InputError(msg("these are not the words"), remedy, place="unattended")
        return self

    @model_validator(mode="after")
    def _suits_its_link(self) -> Self:
        if self.link != "s7":
            self.refuse_changed(["rack", "slot", "data_block"], f"link = '{self.link}'")
            return self
        require({"data_block": self.data_block}, "link = 's7'")
        self.refuse_changed(["write_function", "word_order", "swap_bytes"], "link = 's7'")
        for name, register in (self.registers.outputs | self.registers.inputs).items():
            if register.address % 2 or getattr(register, "function", HOLDING) != HOLDING:
                problem = msg("must be an even byte offset, with no function")
                raise InputError(problem, CHECK_THE_MAP, place=f"registers.{name}")
        for place, flag in self._flags.items():
            if flag.cell:
                problem = msg("a data block has no coils or discrete inputs")
                raise InputError(problem, msg("Give a bit of the word"), place=place)
        return self

    @model_validator(mode="after")
    def _nothing_overlaps(self) -> Self:
        cells = [(place, flag.cell) for place, flag in self._flags.items() if flag.cell]
        for name, register in (self.registers.outputs | self.registers.inputs).items():
            cells += [(f"registers.{name}", (getattr(register, "function", HOLDING), a)) for a in self.span(register)]
        taken: dict[tuple[int, int], str] = {}
        for place, cell in cells:
            if (first := taken.setdefault(cell, place)) != place:
                other, address = first.partition(".")[2], cell[1] * (2 if self.link == "s7" else 1)
                problem = msg("overlaps {other} at address {address}", other=other, address=address)
                raise InputError(problem, CHECK_THE_MAP, place=place)
        # A flag that was moved to a bit of a missing word would be lost without a sign.
        for word, table in (("control", "control_bits"), ("status", "status_bits")):
            for name, flag in (bits := getattr(self, table)).wired(True).items():
                if not flag.cell and getattr(bits, name) != type(bits).model_fields[name].default:
                    require(self._named(word), f"{table}.{name}")
        return self

    @model_validator(mode="after")
    def _accessories_stand_apart(self) -> Self:
        """With `unit` forgotten on a shared line, a controller's setpoint could land in the PLC's control word."""
        owners = [
            ("registers." + name, self, r) for name, r in (self.registers.outputs | self.registers.inputs).items()
        ]
        beside = [(key, table, r) for key, table in self.accessories.items() if (r := table.main_register)]
        taken: dict[tuple[object, ...], str] = {}
        for key, device, register in (*owners, *beside) if self.link != "s7" else beside:
            for address in register.span:
                cell = device.address, device.unit, getattr(register, "function", HOLDING), address
                if (other := taken.setdefault(cell, key)) != key:
                    problem = msg("uses the same register as {other}", other=other)
                    raise InputError(problem, msg("Check its unit and address"), place=key)
        return self

    @model_validator(mode="after")
    def _one_kind_of_heater(self) -> Self:
        if self.left_controller:
            self.refuse_changed(["heater_power_w"], "left_controller")
        return self

    @model_validator(mode="after")
    def _values_fit(self) -> Self:
        largest = dict.fromkeys(("setpoint_percent", "left_heater_percent", "right_heater_percent"), 100.0)
        largest |= {"setpoint_a": self.max_current_a, "pulse_ms": LONGEST_PULSE_S * 1000}
        for name, register in self.registers.outputs.items():
            register.require_room((0, largest.get(name, 0)), self, f"registers.{name}")
            if self.write_function == 6:
                register.require_one_word(f"registers.{name}")
        meters: dict[str, tuple[ModbusDevice, Input | None]] = {"registers": (self, self.registers.current_a)}
        meters |= {key: (meter, meter.current_a) for key, meter in self.meters.items()}
        for key, (device, current) in meters.items():
            if current:
                current.require_room([self.max_current_a], device, f"{key}.current_a")
        return self

    def _named(self, *registers: str) -> dict[str, object]:
        return {f"registers.{name}": getattr(self.registers, name) for name in registers}

    @property
    def _flags(self) -> dict[str, Flag]:
        controls = {f"control_bits.{name}": flag for name, flag in self.controls.items()}
        return controls | {f"status_bits.{name}": flag for name, flag in self.statuses.items()}

    @property
    def controls(self) -> dict[str, Flag]:
        return self.control_bits.wired(self.registers.control is not None)

    @property
    def statuses(self) -> dict[str, Flag]:
        return self.status_bits.wired(self.registers.status is not None)

    def span(self, register: Output) -> range:
        """The words that a register takes. Addresses in a Siemens data block count bytes."""
        start = register.address // 2 if self.link == "s7" else register.address
        return range(start, start + len(register.span))

    @property
    def drive(self) -> str:
        """The register that moves the current of a source that heatrun drives."""
        return _DRIVES[self.kind]

    @property
    def is_manual(self) -> bool:
        """The operator sets the current, and heatrun cannot switch it off."""
        return self.kind == "manual"

    @property
    def is_linked(self) -> bool:
        return not self.is_manual

    @property
    def address(self) -> str:
        return "manual" if self.is_manual else super().address

    @property
    def has_watchdog(self) -> bool:
        return self.watchdog and not self.is_manual

    @property
    def needs_attendance(self) -> bool:
        """heatrun drives it, nothing drops the current if the PC fails, and the file does not accept that."""
        return not (self.is_manual or self.watchdog or self.unattended)

    @property
    def current_is_typed(self) -> bool:
        return self.is_manual and self.meter is None

    @property
    def heaters(self) -> Heaters:
        return "controllers" if self.left_controller else "power" if self.heater_power_w else "none"

    @property
    def nominal_heater_power_w(self) -> float:
        """Each heater's power, or a usual one for a calculation whose shares of power go nowhere."""
        return self.heater_power_w or 100.0

    @property
    def meters(self) -> dict[str, MeterSettings]:
        return {key: meter for key in ("meter", "check_meter") if (meter := getattr(self, key))}

    @property
    def accessories(self) -> dict[str, MeterSettings | ControllerSettings]:
        """The meters and controllers that have links of their own, by their keys."""
        return {key: t for key, t in self if isinstance(t, MeterSettings | ControllerSettings) and t.is_linked}

    @property
    def rise_rate(self) -> float:
        """The fastest that a command rises, in A/s."""
        learning = self.max_current_a / _VOLTAGE_RAMP if self.kind == "voltage" else math.inf
        return min(self.ramp_a_per_s, self._motor_rate, learning)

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


def _all_or_none(keys: Mapping[str, object]) -> None:
    if given := [key for key, value in keys.items() if value is not None]:
        require(keys, given[0])
