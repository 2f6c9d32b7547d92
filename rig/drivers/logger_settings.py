"""The rig file's `[[logger]]` tables: which instrument, where it is, and which sensor is on which channel."""

import re
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from typing import Annotated, Any, Literal, Self, TypeAlias, cast, get_args

from pydantic import AfterValidator, BeforeValidator, Field, SerializeAsAny, model_validator

from cable.errors import InputError
from cable.places import SENSORS, OtherLoop, Place, place_of
from cable.settings import Settings, parse_settings
from cable.words import msg
from rig.drivers.modbus_settings import ModbusDevice, WireAddress
from rig.drivers.profile import InputName, Profile, SignalInput, Termination, shipped_profiles
from rig.drivers.registers import DataType, WordOrder, width
from rig.drivers.sensor_kinds import Sensor, SensorEntry, sensor_named

OWN_PROFILE = "scpi"

_SENSOR = re.compile(rf"({'|'.join([*Place, *OtherLoop])})(_[1-9][0-9]?)?")
_WIRING = msg("Check it against the wiring")


def _wired_once(channels: dict[str, int]) -> dict[str, int]:
    taken: dict[int, str] = {}
    for sensor, channel in channels.items():
        if not _SENSOR.fullmatch(sensor):
            like = (get_close_matches(sensor.lower(), SENSORS, n=1) or SENSORS)[0]
            remedy = msg(
                "Name it like '{example}', after one of {places}", example=like, places=", ".join([*Place, *OtherLoop])
            )
            raise InputError(msg("unknown sensor"), remedy, place=sensor)
        if (other := taken.setdefault(channel, sensor)) != sensor:
            problem = msg("channel {channel} is also {other}", channel=channel, other=other)
            raise InputError(problem, _WIRING, place=sensor)
    return channels


_Number = Annotated[int, Field(ge=1, le=9999)]


class Signal(Settings):
    """A channel that measures no temperature, such as a current transducer's. A bare number is its channel."""

    channel: _Number
    input: SignalInput = "dc-volts"

    @model_validator(mode="wrap")
    @classmethod
    def _bare_number(cls, data: Any, handler: Any) -> Any:
        return handler({"channel": data} if isinstance(data, int) else data)


class Terminals(Settings):
    """What is wired to a logger of any kind."""

    channels: Annotated[dict[str, _Number], Field(min_length=1), AfterValidator(_wired_once)]
    sensors: dict[str, SensorEntry] = Field(default_factory=dict)
    signals: dict[str, Signal] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _sensors_are_wired(self) -> Self:
        known = dict.fromkeys(("all", *map(place_of, self.channels), *self.channels))
        if stray := [key for key in self.sensors if key not in known]:
            problem = msg("this logger has no such sensor or place")
            names = ", ".join(known)
            raise InputError(problem, msg("Choose one of {names}", names=names), place=f"sensors.{stray[0]}")
        self.wired_sensors()
        return self

    @model_validator(mode="after")
    def _signals_stand_apart(self) -> Self:
        taken = {channel: sensor for sensor, channel in self.channels.items()}
        for name, signal in self.signals.items():
            channel, place = signal.channel, f"signals.{name}"
            if _SENSOR.fullmatch(name):
                problem = msg("is a temperature sensor's name")
                raise InputError(problem, msg("Name it like 'current'"), place=place)
            if (other := taken.setdefault(channel, name)) != name:
                problem = msg("channel {channel} is also {other}", channel=channel, other=other)
                raise InputError(problem, _WIRING, place=place)
        return self

    @property
    def numbers(self) -> dict[str, int]:
        """The channel of every sensor and signal."""
        return self.channels | {name: signal.channel for name, signal in self.signals.items()}

    def wired_sensors(self) -> dict[str, Sensor]:
        return {name: sensor_named(name, self.sensors) for name in self.channels}

    def _key(self, name: str) -> str:
        return f"channels.{name}" if name in self.channels else f"signals.{name}"


class VisaDevice(Settings):
    resource: str = Field(pattern=r"(?i)^[ -~]+$")
    visa_library: str = "@py"
    timeout_s: float = Field(15.0, ge=0.01, le=120)
    baud: int = Field(9600, ge=300, le=4_000_000)
    flow_control: Literal["none", "xon-xoff", "rts-cts", "dtr-dsr"] = "none"
    termination: Termination = "LF"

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


class ScannerSettings(Terminals, VisaDevice):
    """A SCPI logger: a model whose profile is shipped, or "scpi" with the laboratory's own profile."""

    model: str
    profile: Profile | None = None
    nplc: float = Field(1.0, ge=1, le=200)  # below one mains cycle, the loop's field is read as temperature
    offset_compensation: bool = False
    extra_setup: tuple[Annotated[str, Field(pattern=r"^[ -~]+$")], ...] = ()
    markers: tuple[float, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _as_its_profile_says(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        model, own = data.get("model"), data.get("profile")
        if (model == OWN_PROFILE) != (own is not None):
            problem = msg('goes with model = "scpi", and only with it')
            raise InputError(problem, msg("Give both, or neither"), place="profile")
        if isinstance(own, str):
            problem = msg("names a file, but this rig was not read from one")
            raise InputError(problem, msg("Give the profile's table itself"), place="profile")
        if own is None and model not in shipped_profiles():
            raise _unknown(str(model))
        profile = shipped_profiles()[str(model)] if own is None else own
        termination = profile.get("termination") if isinstance(profile, Mapping) else getattr(profile, "termination", 0)
        return {"termination": termination, **data} if termination in get_args(Termination) else data

    @model_validator(mode="after")
    def _channels_exist(self) -> Self:
        profile, name = self.commands, self._name
        slots = max(each.slots for each in profile.models if self.model in (each.name, OWN_PROFILE))
        for wired, channel in self.numbers.items():
            slot, number = divmod(channel, 10**profile.channel_digits)
            if slots and not (1 <= slot <= slots and number):
                first = 10**profile.channel_digits + 1
                problem = msg("the {name} has no channel {channel}", name=name, channel=channel)
                remedy = msg("Write the slot, then the channel, such as {first}", first=first)
                raise InputError(problem, remedy, place=self._key(wired))
        if len(self.numbers) < (least := profile.least_channels):
            problem = msg("the {name} cannot scan fewer than {least} channels", name=name, least=least)
            raise InputError(problem, msg("Give it more"), place="channels")
        return self

    @model_validator(mode="after")
    def _inputs_exist(self) -> Self:
        profile, name, inputs = self.commands, self._name, self.inputs()
        for wired, kind in inputs.items():
            if kind not in profile.inputs:
                known = ", ".join(profile.inputs)
                problem = msg("the profile of the {name} has no {kind} input", name=name, kind=kind)
                remedy = msg("Wire it as one of {known}", known=known)
                raise InputError(problem, remedy, place=self._key(wired))
        if self.nplc != 1 and not profile.uses("nplc", inputs.values()):
            problem = msg("is not sent to the {name}", name=name)
            raise InputError(problem, msg("Remove it"), place="nplc")
        return self

    @property
    def commands(self) -> Profile:
        return self.profile or shipped_profiles()[self.model]

    @property
    def _name(self) -> str:
        return self.profile.name if self.profile else self.model

    def inputs(self) -> dict[str, InputName]:
        """The profile's input for every sensor and signal."""
        sensors = {
            name: cast(InputName, "thermocouple" if sensor.thermocouple else sensor.kind)
            for name, sensor in self.wired_sensors().items()
        }
        return sensors | {name: signal.input for name, signal in self.signals.items()}


class YokogawaSettings(Terminals, VisaDevice):
    """A GX, GP or GM through its command port. Channel 0102 is written 102."""

    model: Literal["yokogawa"]
    timeout_s: float = Field(5.0, ge=0.01, le=120)
    termination: Termination = "CRLF"
    user: str | None = Field(None, pattern=r"^[^,;'\s]+$")
    password_variable: str = "HEATRUN_RECORDER_PASSWORD"  # the rig file is copied into every record; a password is not


class YokogawaModbusSettings(Terminals, ModbusDevice):
    """The main unit of a GX, GP or GM as a Modbus server."""

    model: Literal["yokogawa-modbus"]
    word_order: WordOrder = "low-first"
    value_address: WireAddress = 1000
    status_address: WireAddress = 2500

    @model_validator(mode="after")
    def _channels_exist(self) -> Self:
        for name, channel in self.numbers.items():
            if channel >= 1000 or not 1 <= channel % 100 <= 50:
                problem = msg("the main unit has no channel {channel:04}", channel=channel)
                raise InputError(problem, _WIRING, place=self._key(name))
        return self


class RecorderSettings(Terminals, ModbusDevice):
    """Any recorder that keeps channel n at `first_address` + (n − 1) × `stride`."""

    model: Literal["modbus"]
    name: str = "Modbus recorder"
    function: Literal[3, 4]
    first_address: WireAddress
    type: DataType
    stride: int | None = Field(None, ge=1, le=1000)
    scale: float = Field(1.0, ge=1e-9, le=1e3)
    markers: tuple[float, ...] = ()

    def address_of(self, channel: int) -> int:
        return self.first_address + (channel - 1) * (self.stride or width(self.type))

    @model_validator(mode="after")
    def _fits(self) -> Self:
        remedy = msg("Check it against the recorder's manual")
        if (self.stride or 2) < width(self.type):
            problem = msg("is too short for {type}", type=self.type)
            raise InputError(problem, remedy, place="stride")
        if self.address_of(max(self.numbers.values())) + width(self.type) > 65536:
            problem = msg("puts the last channel past address 65535")
            raise InputError(problem, remedy, place="first_address")
        return self


LoggerSettings: TypeAlias = ScannerSettings | YokogawaSettings | YokogawaModbusSettings | RecorderSettings

MODELS: dict[str, type[LoggerSettings]] = {
    **dict.fromkeys((*sorted(shipped_profiles()), OWN_PROFILE), ScannerSettings),
    "yokogawa": YokogawaSettings,
    "yokogawa-modbus": YokogawaModbusSettings,
    "modbus": RecorderSettings,
}


def _unknown(written: str) -> InputError:
    remedy = msg("Choose one of {models}", models=", ".join(MODELS))
    return InputError(msg("unknown logger '{written}'", written=written), remedy, place="model")


def _by_model(data: Any) -> Any:
    """Pick the table's kind first, so that an error names the user's key and not each kind that it is not."""
    if isinstance(data, Settings):
        return data
    written = str(data.get("model", "")) if isinstance(data, Mapping) else ""
    model = next((model for model in MODELS if model.lower() == written.lower()), None)
    if model is None:
        raise _unknown(written)
    return parse_settings(MODELS[model], {**data, "model": model})


def with_profiles(tables: Any, read: Callable[[str, type[Profile]], Profile]) -> Any:
    """Put each profile file that a rig file names into its table, so that a record holds the commands themselves."""
    if isinstance(tables, list):
        return [with_profiles(table, read) for table in tables]
    if isinstance(tables, Mapping) and isinstance(tables.get("profile"), str):
        return {**tables, "profile": read(tables["profile"], Profile)}
    return tables


LoggerTable = Annotated[SerializeAsAny[LoggerSettings], BeforeValidator(_by_model)]
