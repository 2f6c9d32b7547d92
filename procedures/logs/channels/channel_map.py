"""The channel map: which column is the current, and where each sensor sits."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

import tomli_w
from pydantic import BeforeValidator, model_validator

from cable.errors import InputError
from cable.places import PLACE_NAMES, Place
from cable.settings import Settings, SettingsFile, parse_settings
from cable.words import Text, msg
from procedures.files import read_settings, write_file

CURRENT = "current_a"
ROLE_NAMES: Mapping[str, Text] = {CURRENT: msg("Current")} | {str(place): PLACE_NAMES[place] for place in Place}
ROLES = tuple(ROLE_NAMES)


def _listed(value: Any) -> Any:
    """One name stands for a list of one, a channel number for its name, and an empty name for none."""
    names = value if isinstance(value, list | tuple) else [value]
    return [str(name) if type(name) is int else name for name in names if name != ""]


Names = Annotated[tuple[str, ...], BeforeValidator(_listed)]


class ChannelMap(Settings):
    """The columns of each place. Several columns for the current are averaged."""

    current_a: Names = ()
    conductor: Names = ()
    left: Names = ()
    right: Names = ()
    insulation: Names = ()
    sheath: Names = ()
    surface: Names = ()
    ambient: Names = ()

    @classmethod
    def from_roles(cls, roles: Mapping[str, str | None]) -> Self:
        """The map from each column's role, one of `ROLES`. A column without one is not used."""
        used = dict.fromkeys(str(role) for role in roles.values() if role)
        return parse_settings(cls, {role: [name for name in roles if roles[name] == role] for role in used})

    def roles(self) -> dict[str, str]:
        return {name: role for role, names in self for name in names}

    def lacks(self) -> list[Text]:
        """What is missing from the least that can be analysed."""
        least = (
            (self.current_a, msg("the current")),
            (self.conductor, msg("a conductor sensor")),
            (self.insulation + self.sheath + self.surface, msg("an outer sensor")),
        )
        return [what for names, what in least if not names]

    def at(self, place: Place) -> tuple[str, ...]:
        return getattr(self, place)

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        seen: dict[str, str] = {}
        for role, names in self:
            for name in names:
                if name in seen:
                    raise used_twice(name, seen[name], role)
                seen[name] = role
        return self


def used_twice(name: str, first: str, second: str) -> InputError:
    problem = msg("column '{name}' is already used for {first}", name=name, first=first)
    return InputError(problem, msg("Name each column once"), place=second)


class _MapFile(SettingsFile):
    channels: ChannelMap


def read_map(path: Path | str) -> ChannelMap:
    return read_settings(path, _MapFile).channels


def map_text(channels: ChannelMap) -> str:
    """The map as the text of its file."""
    lines = ["format_version = 1", "", "[channels]"]
    for role, names in channels:
        quoted = [tomli_w.dumps({"name": name}).removeprefix("name = ").strip() for name in names]
        if quoted:
            lines.append(f"{role} = {quoted[0] if len(quoted) == 1 else '[' + ', '.join(quoted) + ']'}")
    return "\n".join([*lines, ""])


def write_map(channels: ChannelMap, path: Path | str, *, replace: bool = False) -> None:
    write_file(Path(path), map_text(channels), replace=replace)
