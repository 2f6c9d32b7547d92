"""The programmes that come with heatrun, and a laboratory's own."""

from pathlib import Path
from typing import TypeAlias

from cable.errors import InputError
from cable.words import Text, msg, verbatim
from procedures.files import SETTINGS_LIMIT, read_bytes, read_settings, write_file
from rig.programme import Programme

Chosen: TypeAlias = Programme | Path | str | None

TITLES = {
    "standard": msg("The heat run of T/GDWCA 0137"),
    "proof": msg("The standard's heat run, then a measured emergency time"),
    "short": msg("A heat run in half the time, which is not the standard's test"),
    "iec-60840": msg("Heating cycles for 30 to 150 kV"),
    "iec-62067": msg("Heating cycles above 150 kV"),
    "iec-60502-2": msg("Heating cycles for 6 to 30 kV"),
    "prequalification": msg("A year of heating cycles"),
}


def load_programme(which: Chosen = None) -> Programme:
    """A programme by its name, or from a file. None stands for `standard`."""
    return which if isinstance(which, Programme) else read_settings(_path(which or "standard"), Programme)


def copy_programme(name: Path | str, path: Path | str) -> None:
    """Write one of the programmes to a new file, with its comments, for a laboratory to change."""
    load_programme(name)
    write_file(Path(path), read_bytes(_path(name), SETTINGS_LIMIT))


def is_shipped(programme: Programme) -> bool:
    """It is one of heatrun's own, unchanged."""
    return programme.name in TITLES and programme == load_programme(programme.name)


def title(programme: Programme) -> Text:
    """A changed copy never passes for the programme whose name it has kept."""
    if is_shipped(programme):
        return msg("{name}: {title}", name=programme.name, title=TITLES[programme.name])
    return msg("{name} (the laboratory's own file)", name=verbatim(programme.name))


def _path(which: Path | str) -> Path:
    if isinstance(which, str) and which.lower() in TITLES:
        return Path(__file__).with_name(f"{which.lower()}.toml")
    if isinstance(which, Path) or Path(which).suffix.lower() == ".toml":
        return Path(which)
    remedy = msg("Choose one of {choices}, or name a .toml file", choices=list(TITLES))
    raise InputError(msg("there is no programme '{name}'", name=which), remedy, place="--programme")
