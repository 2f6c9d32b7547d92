"""Saving a rig file from the console, so that no version of it is lost."""

import os
from datetime import datetime
from itertools import count
from pathlib import Path
from threading import Lock

from cable.errors import InputError
from cable.words import msg
from heatrun.console.runs_folder import RIGS, RunsFolder, is_plain_name
from procedures.files import SETTINGS_LIMIT, read_bytes, read_settings_text, settings_from_text, write_file
from rig.rig_file import RigFile

EARLIER = "earlier"
FILE_NAME = msg("File name")
_saving = Lock()


def new_path(runs: RunsFolder, name: str) -> Path:
    """Where a new rig file of this name goes."""
    stem = name.strip().removesuffix(".toml")
    if not (stem and is_plain_name(f"{stem}.toml") and len(stem.encode(errors="replace")) <= 120):
        remedy = msg("Use a short name of letters, digits and hyphens")
        raise InputError(msg("this cannot be the name of a file"), remedy, place=FILE_NAME)
    return runs.root / RIGS / f"{stem}.toml"


def save_rig(runs: RunsFolder, path: Path, text: str, opened: str | None) -> None:
    """Write a rig file that has no errors. `opened` is its text when it was opened, or None if it is new."""
    if len(text.encode(errors="replace")) > SETTINGS_LIMIT:
        raise InputError(msg("is larger than the limit of {most}", most="1 MiB"), file=path.name)
    settings_from_text(text, RigFile, path)
    with _saving:
        if opened is not None and path.exists():
            if read_settings_text(path) != opened:
                problem = msg("was changed by someone else after you opened it")
                remedy = msg("Save yours under another name, or open the file again")
                raise InputError(problem, remedy, path.name)
            if text == opened:
                return
            _keep_earlier(runs, path)
        target = path.resolve()  # a link stays a link
        mode = target.stat().st_mode if target.exists() else None
        write_file(target, text, replace=opened is not None)
        if mode is not None:
            target.chmod(mode)  # the file may hold passwords, and have been closed to other users


def _keep_earlier(runs: RunsFolder, path: Path) -> None:
    stem = f"{path.stem}-{datetime.now().astimezone():%Y%m%d-%H%M%S}"
    names = (runs.root / RIGS / EARLIER / f"{stem}-{number}.toml" for number in count(1))
    copy = next(name for name in names if not os.path.lexists(name))
    write_file(copy, read_bytes(path, SETTINGS_LIMIT))
    copy.chmod(path.stat().st_mode)
