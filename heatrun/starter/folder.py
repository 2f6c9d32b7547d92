"""Writing the starter files into a folder. A file that is there already is always kept."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path

from cable.errors import InputError
from cable.words import Language, Text, msg
from heatrun.shipped import EXAMPLES, example_files
from heatrun.starter import templates
from procedures.files import write_file

SHORTCUT_NAME = "start-console.cmd"


@dataclass(frozen=True)
class StarterFile:
    name: str
    content: bytes | str
    purpose: Text | None = None  # the examples have none, and are listed as one


def shortcut(python: str, language: Language) -> str:
    """A Windows command file that starts the console in its own folder, and stays open to show an error."""
    lines = [
        "@echo off",
        "chcp 65001 >nul",  # the lines below are UTF-8, since a path may be Chinese
        'pushd "%~dp0"',  # unlike cd, this also reaches a network folder
        f'"{python.replace("%", "%%")}" -m heatrun console --runs runs --rig rig.toml --lang {language} %*',
        "if errorlevel 1 pause",
    ]
    return "".join(f"{line}\r\n" for line in lines)


def starter_files(language: Language, windows: bool = sys.platform == "win32") -> list[StarterFile]:
    commented = {
        "sample.toml": (templates.SAMPLE, msg("The cable")),
        "rig.toml": (templates.RIG, msg("The source, the logger and the sensors")),
        "details.toml": (templates.DETAILS, msg("The laboratory and the customer, for the report")),
        "settings.toml": (templates.SETTINGS, msg("The uncertainties and the rating tables")),
    }
    files = [StarterFile(name, templates.written(lines, language), what) for name, (lines, what) in commented.items()]
    log = (EXAMPLES / "heat-run" / "110kv-630-simulated.csv").read_bytes()
    files.append(StarterFile("simulated-log.csv", log, msg("A simulated test of that cable")))
    if windows:
        purpose = msg("Double-click it to start the console")
        files.append(StarterFile(SHORTCUT_NAME, shortcut(sys.executable, language), purpose))
    return files + [StarterFile(name, path.read_bytes()) for name, path in example_files().items()]


def write_missing(folder: Path, files: list[StarterFile]) -> list[str]:
    """Write those of the files that the folder lacks, and give their names."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(msg("is a file, not a folder"), msg("Choose another name"), folder)
    missing = [file for file in files if not os.path.lexists(folder / file.name)]
    for file in missing:
        write_file(folder / file.name, file.content)
    return [file.name for file in missing]
