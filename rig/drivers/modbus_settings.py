"""The rig file's keys for any Modbus device: how it is reached, and how it lays out a number."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cable.errors import InputError
from cable.settings import Settings
from cable.words import msg
from rig.drivers.registers import WordOrder

LinkKind = Literal["tcp", "rtu", "rtu-over-tcp"]
WireAddress = Annotated[int, Field(ge=0, le=65534)]


class ModbusDevice(Settings):
    link: LinkKind = "tcp"
    host: str | None = Field(default=None, pattern=r"^[A-Za-z0-9_.:-]+$", max_length=253)
    port: int = Field(default=502, ge=1, le=65535)
    serial_port: str | None = Field(default=None, pattern=r"^[^\x00]+$")
    baud: int = Field(default=9600, ge=300, le=4_000_000)
    parity: Literal["N", "E", "O"] = "N"
    stop_bits: Literal[1, 2] = 1
    unit: int = Field(default=1, ge=0, le=255)
    timeout_s: float = Field(default=2.0, ge=0.01, le=30)
    word_order: WordOrder = "high-first"
    swap_bytes: bool = False

    @model_validator(mode="after")
    def _reachable(self) -> Self:
        if not self.is_linked:
            return self
        needed, unused = ("serial_port", "host") if self.link == "rtu" else ("host", "serial_port")
        if getattr(self, unused) is not None:
            problem = msg("has no use with link = '{link}'", link=self.link)
            raise InputError(problem, msg("Remove it, or change link"), place=unused)
        if getattr(self, needed) is None:
            problem = msg("is needed with link = '{link}'", link=self.link)
            raise InputError(problem, msg("Add it"), place=needed)
        if self.link.startswith("rtu") and not 1 <= self.unit <= 247:
            problem = msg("must be from 1 to 247 on an RTU line")
            raise InputError(problem, msg("Give the device's own address"), place="unit")
        return self

    def refuse_changed(self, keys: Iterable[str], reason: str) -> None:
        """Refuse keys that have no use, unless they stand at their defaults, as they do in a record."""
        for key in keys:
            if getattr(self, key) != type(self).model_fields[key].default:
                problem = msg("has no use with {reason}", reason=reason)
                raise InputError(problem, msg("Remove it"), place=key)

    @property
    def is_linked(self) -> bool:
        """False for a table that, as it is filled in, describes nothing to connect to."""
        return True

    @property
    def address(self) -> str:
        """The wire: devices that share it differ in `unit`."""
        return self.serial_port or f"{self.host}:{self.port}"


def require(keys: Mapping[str, object], reason: str) -> None:
    for key, value in keys.items():
        if value is None:
            problem = msg("is needed with {reason}", reason=reason)
            raise InputError(problem, msg("Add it"), place=key)
