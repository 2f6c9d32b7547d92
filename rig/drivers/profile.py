"""A profile: the commands of a SCPI logger and the shape of its replies. `profiles/` holds those that are shipped."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import AfterValidator, Field, model_validator

from cable.errors import InputError
from cable.settings import Settings, SettingsFile, parse_settings
from cable.words import msg

SignalInput: TypeAlias = Literal["dc-volts", "ac-volts", "dc-amps", "ac-amps"]
InputName: TypeAlias = Literal["pt100-4-wire", "pt100-3-wire", "pt100-2-wire", "thermocouple", SignalInput]
Termination: TypeAlias = Literal["LF", "CR", "CRLF"]

_BLANK = re.compile(r"\{([^{}]*)\}")
_ANYWHERE = ("channels", "channel", "count", "nplc", "compensation")


def _blanks_among(*known: str) -> AfterValidator:
    def check(command: str) -> str:
        if not (command.isascii() and command.isprintable() and command.strip()):
            problem = msg("is not one line of ASCII text")
            raise InputError(problem, msg("Write each command as a text of its own"))
        if re.search("[{}]", _BLANK.sub(lambda blank: "" if blank[1] in known else "{", command)):
            names = ", ".join(f"{{{name}}}" for name in known)
            problem = msg("'{command}' has a blank that cannot be filled here", command=command)
            raise InputError(problem, msg("Use only {names}", names=names))
        return command

    return AfterValidator(check)


def _asks(expected: bool) -> AfterValidator:
    """A reply that nobody waits for would be taken for the next one."""

    def check(command: str) -> str:
        if command.count("?") == expected:
            return command
        if expected:
            problem = msg("'{command}' is not one query", command=command)
            raise InputError(problem, msg("Write a command with one '?'"))
        problem = msg("'{command}' is a query, and no reply is read here", command=command)
        raise InputError(problem, msg("Remove it"))

    return AfterValidator(check)


_Command = Annotated[str, _blanks_among(*_ANYWHERE), _asks(False)]
_Query = Annotated[str, _blanks_among(*_ANYWHERE), _asks(True)]
_SingleQuery = Annotated[str, _blanks_among("channels", "count"), _asks(True)]


class Model(Settings):
    name: str = Field(pattern=r"^[ -~]+$")  # the second field of *IDN?
    slots: int = Field(0, ge=0, le=9)  # 0 if its channels are simply numbered from 1


class Input(Settings):
    setup: tuple[Annotated[str, _blanks_among(*_ANYWHERE, "type"), _asks(False)], ...]
    reads: Literal["celsius", "ohms"] | None = None  # of a Pt100; °C if absent


class Sweep(Settings):
    start: tuple[_Command, ...] = ()
    ready: _SingleQuery | None = None  # asked until it gives a number other than 0
    ready_mask: int | None = Field(None, ge=1)
    read: _Query
    separator: str = Field(",", pattern=r"^[\t -~]$")
    skip_fields: int = Field(0, ge=0, le=100)  # before the first channel's
    fields: tuple[Literal["reading", "channel", "other"], ...]
    all_channels: bool = False  # channel n is the n-th in the reply, whichever are in use, and more may follow
    markers: tuple[float | str, ...] = ()

    @model_validator(mode="after")
    def _one_reading(self) -> Self:
        if self.fields.count("reading") != 1 or self.fields.count("channel") > 1:
            problem = msg("needs one 'reading', and at most one 'channel'")
            remedy = msg("List the fields that are sent for one channel")
            raise InputError(problem, remedy, place="fields")
        if self.all_channels and ("channel" in self.fields or "{channel}" in self.read):
            problem = msg("is only for one reply with no channel numbers")
            raise InputError(problem, msg("Remove it"), place="all_channels")
        return self


class Profile(SettingsFile):
    name: str
    rests_on: str = ""
    unconfirmed: str = ""
    tried_on_hardware: bool = False
    models: tuple[Model, ...] = Field(min_length=1)
    termination: Termination = "LF"
    channel_digits: int = Field(2, ge=1, le=3)  # after the slot's
    channel_name: Annotated[str, _blanks_among("channel", "slot", "number"), _asks(False)] = "{channel}"
    least_channels: int = Field(1, ge=1)
    error_query: Annotated[str, _blanks_among(), _asks(True)] = "SYST:ERR?"
    reset: tuple[_Command, ...] = ("*RST", "*CLS")
    before: tuple[_Command, ...] = ()
    after: tuple[_Command, ...] = ()
    inputs: dict[InputName, Input] = Field(min_length=1)
    scan: Sweep

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if self.scan.all_channels and any(model.slots for model in self.models):
            problem = msg("needs channels that are numbered from 1")
            raise InputError(problem, msg("Remove slots from the models"), place="scan.all_channels")
        for name, entry in self.inputs.items():
            if entry.reads and not name.startswith("pt100"):
                problem = msg("is only for a Pt100")
                raise InputError(problem, msg("Remove it"), place=f"inputs.{name}.reads")
            if entry.setup and any("{type}" in command for command in entry.setup) != (name == "thermocouple"):
                problem = msg("{type} belongs in a thermocouple's set-up, and only there")
                raise InputError(problem, msg("Add it, or remove it"), place=f"inputs.{name}.setup")
        return self

    def uses(self, blank: str, inputs: Iterable[InputName]) -> bool:
        """Whether setting these inputs up fills a blank."""
        commands = [*self.before, *self.after, *(command for name in inputs for command in self.inputs[name].setup)]
        return any(f"{{{blank}}}" in command for command in commands)

    def spell(self, channel: int) -> str:
        slot, number = divmod(channel, 10**self.channel_digits)
        return _fill(self.channel_name, {"channel": str(channel), "slot": str(slot), "number": str(number)})

    def commands(self, templates: Iterable[str], channels: Sequence[int], **blanks: str) -> Iterator[str]:
        """Fill the blanks. A command with {channel} is repeated for each."""
        names = [self.spell(channel) for channel in sorted(channels)]
        # Each channel is named: within a range, one that does not exist is dropped without an error.
        blanks |= {"channels": f"(@{','.join(names)})", "count": str(len(names))}
        for template in templates:
            for name in names if "{channel}" in template else [""]:
                yield _fill(template, blanks | {"channel": name})


def _fill(template: str, blanks: Mapping[str, str]) -> str:
    return _BLANK.sub(lambda blank: blanks[blank[1]], template)


@cache
def shipped_profiles() -> dict[str, Profile]:
    """By the name of each model that they serve."""
    sources = sorted((files(__package__) / "profiles").iterdir(), key=lambda source: source.name)
    profiles = (
        parse_settings(Profile, tomllib.loads(source.read_text(encoding="utf-8")), source.name)
        for source in sources
        if source.name.endswith(".toml")
    )
    return {model.name: profile for profile in profiles for model in profile.models}
