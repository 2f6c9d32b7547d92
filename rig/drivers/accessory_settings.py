"""The rig file's tables for what may stand beside a source: current meters, and the ends' temperature controllers."""

from typing import Literal, Self

from pydantic import Field, model_validator

from rig.drivers.modbus_settings import ModbusDevice, require
from rig.drivers.register_map import Input, Output


class MeterSettings(ModbusDevice):
    """A Modbus meter with its register `current_a`, or a logger's `signal`, times `scale` and plus `offset`."""

    name: str = "Current meter"
    current_a: Input | None = None
    signal: str | None = Field(None, min_length=1)
    scale: float = Field(1.0, ge=1e-9, le=1e9)
    offset: float = Field(0.0, ge=-1e6, le=1e6)

    @model_validator(mode="after")
    def _of_one_kind(self) -> Self:
        if self.is_linked:
            require({"current_a": self.current_a}, self.address)
            self.refuse_changed(("scale", "offset"), "current_a")
        else:
            self.refuse_changed((*ModbusDevice.model_fields, "current_a"), "signal")
        return self

    @property
    def is_linked(self) -> bool:
        return self.signal is None

    @property
    def main_register(self) -> Output | None:
        return self.current_a


class ControllerSettings(ModbusDevice):
    """A temperature controller that works one end's heater from a sensor of its own."""

    name: str = "Temperature controller"
    write_function: Literal[6, 16] = 16
    setpoint_c: Output
    idle_c: float = Field(0.0, ge=-50, le=15)  # a setpoint at which it does not heat
    max_c: float = Field(100.0, ge=40, le=115)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        self.setpoint_c.require_room((self.idle_c, self.max_c), self, "setpoint_c")
        if self.write_function == 6:
            self.setpoint_c.require_one_word("setpoint_c")
        return self

    @property
    def main_register(self) -> Output | None:
        return self.setpoint_c
