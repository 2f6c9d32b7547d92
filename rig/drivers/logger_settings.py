"""The rig file's `[[logger]]` tables: which instrument, where it is, and which sensor is on which channel."""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self, TypeAlias, get_args

from pydantic import AfterValidator, BeforeValidator, Field, SerializeAsAny, model_validator

from cable.errors import InputError
from cable.places import SENSORS, Place
from cable.settings import Settings, parse_settings
from cable.words import msg
from rig.drivers.modbus_settings import ModbusDevice, WireAddress
from rig.drivers.registers import DataType, WordOrder, width

_SENSOR = re.compile(rf"({'|'.join(Place)})(_[1-9][0-9]?)?")
_WIRING = msg("Check it against the wiring")


def _wired_once(channels: dict[str, int]) -> dict[str, int]:
    taken: dict[int, str] = {}
    for sensor, channel in channels.items():
        if not _SENSOR.fullmatch(sensor):
            like = (get_close_matches(sensor.lower(), SENSORS, n=1) or SENSORS)[0]
            remedy = msg("Name it like '{example}', after one of {places}", example=like, places=", ".join(Place))
            raise InputError(msg("unknown sensor"), remedy, place=sensor)
        if (other := taken.setdefault(channel, sensor)) != sensor:
            problem = msg("channel {channel} is also {other}", channel=channel, other=other)
            raise InputError(problem, _WIRING, place=sensor)
    return channels


Channels = Annotated[dict[str, Annotated[int, Field(ge=1, le=9999)]], Field(min_length=1), AfterValidator(_wired_once)]


class VisaDevice(Settings):
    resource: str = Field(pattern=r"(?i)^[ -~]+$")
    visa_library: str = "@py"
    timeout_s: float = Field(15.0, ge=0.01, le=120)
    baud: int = Field(9600, ge=300, le=4_000_000)
    flow_control: Literal["none", "xon-xoff", "rts-cts", "dtr-dsr"] = "none"
    termination: Literal["LF", "CR", "CRLF"] = "LF"

    @model_validator(mode="after")
    def _is_a_resource(self) -> Self:
        # A maker's VISA library also knows aliases, which may be any word.
        if self.visa_library == "@py" and not re.match(r"(?i)(TCPIP|GPIB|USB|PRLGX).*::|ASRL.", self.resource):
            forms = "TCPIP0::<host>::5025::SOCKET, GPIB0::9::INSTR, ASRL3::INSTR"
            remedy = msg("Write it like {forms}", forms=forms)
            raise InputError(msg("is not a VISA resource"), remedy, place="resource")
        return self

    @property
    def address(self) -> str:
        return self.resource


class ScannerSettings(VisaDevice):
    """A SCPI scanner with four-wire Pt100s. A channel is the slot's digit and two more, such as 101."""

    model: Literal["34970A", "34972A", "DAQ970A", "2700", "DAQ6510"]
    nplc: float = Field(1.0, ge=1, le=200)  # below one mains cycle, the loop's field is read as temperature
    offset_compensation: bool = False
    extra_setup: tuple[Annotated[str, Field(pattern=r"^[ -~]+$")], ...] = ()
    channels: Channels

    @model_validator(mode="after")
    def _channels_exist(self) -> Self:
        slots = 2 if self.model in ("2700", "DAQ6510") else 3
        for sensor, channel in self.channels.items():
            if not (1 <= channel // 100 <= slots and channel % 100):
                problem = msg("the {model} has no channel {channel}", model=self.model, channel=channel)
                remedy = msg("Write the slot and two digits, such as 101")
                raise InputError(problem, remedy, place=f"channels.{sensor}")
        if self.model == "2700" and len(self.channels) < 2:
            problem = msg("the 2700 cannot scan a single channel")
            raise InputError(problem, msg("Give it two or more"), place="channels")
        return self


class YokogawaSettings(VisaDevice):
    """A GX, GP or GM through its command port. Channel 0102 is written 102."""

    model: Literal["yokogawa"]
    timeout_s: float = Field(5.0, ge=0.01, le=120)
    termination: Literal["LF", "CR", "CRLF"] = "CRLF"
    user: str | None = Field(None, pattern=r"^[^,;'\s]+$")
    password_variable: str = "HEATRUN_RECORDER_PASSWORD"  # the rig file is copied into every record; a password is not
    channels: Channels


class YokogawaModbusSettings(ModbusDevice):
    """The main unit of a GX, GP or GM as a Modbus server."""

    model: Literal["yokogawa-modbus"]
    word_order: WordOrder = "low-first"
    value_address: WireAddress = 1000
    status_address: WireAddress = 2500
    channels: Channels

    @model_validator(mode="after")
    def _channels_exist(self) -> Self:
        for sensor, channel in self.channels.items():
            if channel >= 1000 or not 1 <= channel % 100 <= 50:
                problem = msg("the main unit has no channel {channel:04}", channel=channel)
                raise InputError(problem, _WIRING, place=f"channels.{sensor}")
        return self


class RecorderSettings(ModbusDevice):
    """Any recorder that keeps channel n at `first_address` + (n − 1) × `stride`."""

    model: Literal["modbus"]
    name: str = "Modbus recorder"
    function: Literal[3, 4]
    first_address: WireAddress
    type: DataType
    stride: int | None = Field(None, ge=1, le=1000)
    scale: float = Field(1.0, ge=1e-9, le=1e3)
    markers: tuple[float, ...] = ()
    channels: Channels

    def address_of(self, channel: int) -> int:
        return self.first_address + (channel - 1) * (self.stride or width(self.type))

    @model_validator(mode="after")
    def _fits(self) -> Self:
        remedy = msg("Check it against the recorder's manual")
        if (self.stride or 2) < width(self.type):
            problem = msg("is too short for {type}", type=self.type)
            raise InputError(problem, remedy, place="stride")
        if self.address_of(max(self.channels.values())) + width(self.type) > 65536:
            problem = msg("puts the last channel past address 65535")
            raise InputError(problem, remedy, place="first_address")
        return self


LoggerSettings: TypeAlias = ScannerSettings | YokogawaSettings | YokogawaModbusSettings | RecorderSettings

MODELS: dict[str, type[LoggerSettings]] = {
    model: table for table in get_args(LoggerSettings) for model in get_args(table.model_fields["model"].annotation)
}


def _by_model(data: Any) -> Any:
    """Pick the table's kind first, so that an error names the user's key and not each kind that it is not."""
    if isinstance(data, Settings):
        return data
    written = str(data.get("model", "")) if isinstance(data, Mapping) else ""
    model = next((model for model in MODELS if model.lower() == written.lower()), None)
    if model is None:
        remedy = msg("Choose one of {models}", models=", ".join(MODELS))
        raise InputError(msg("unknown logger '{written}'", written=written), remedy, place="model")
    return parse_settings(MODELS[model], {**data, "model": model})


LoggerTable = Annotated[SerializeAsAny[LoggerSettings], BeforeValidator(_by_model)]
