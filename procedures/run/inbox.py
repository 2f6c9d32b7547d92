"""Operators' actions on their way from any program to the one that runs the test: one small file each."""

import json
import os
import time
import uuid
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from cable.errors import InputError
from cable.units import Ampere
from cable.words import msg
from procedures.files import read_bytes, write_file
from procedures.run.folder import is_claimed
from procedures.run.record import append_events, open_record, read_header
from procedures.run.watch import Entry, status
from rig.control.actions import Action

__all__ = ["Action", "Inbox", "send_action"]

_INBOX_NAME = ".actions"


def send_action(folder: Path | str, action: Action, wait_s: float = 0.0) -> Entry | None:
    """Hand an action to a live run. A note or an acknowledgement can also be added to one that is not.

    Returns its entry in the record, if that appears within `wait_s`.
    """
    folder = Path(folder)
    with open_record(folder) as database:
        header = read_header(database)
        alarms = {number for (number,) in database.execute("SELECT id FROM events WHERE kind IN ('alarm', 'trip')")}
        (before,) = database.execute("SELECT max(id) FROM events").fetchone()
    saved = header.checkpoint
    action.check(saved["max_current_a"])
    if action.kind == "acknowledge" and action.value is not None and action.value not in alarms:
        problem = msg("has no alarm number {value:g}", value=action.value)
        raise InputError(problem, msg("See `heatrun status`"), folder)
    if action.kind == "current" and "instruction" not in saved:
        problem = msg("heatrun sets the current of this rig")
        raise InputError(problem, msg("Use holding-current"), folder)
    if (saved["outcome"] is None or saved.get("awaiting_off")) and is_claimed(folder):
        write_file(folder / _INBOX_NAME / f"{time.time_ns()}-{uuid.uuid4().hex}.json", json.dumps(asdict(action)))
    elif action.is_remark:
        append_events(folder, [action.notice()])
    else:
        raise InputError(
            msg("no program is running this test"), msg("An unfinished test goes on with `heatrun resume`"), folder
        )
    return _recorded(folder, action, before, time.monotonic() + wait_s)


def _recorded(folder: Path, action: Action, after: int, deadline: float) -> Entry | None:
    while True:
        now = status(folder)
        entry = next((each for each in now.events if each.id > after and each.code == action.kind), None)
        if entry or time.monotonic() >= deadline or not (now.live or now.reporting):
            return entry
        time.sleep(0.1)


class Inbox:
    def __init__(self, folder: Path, max_current: Ampere) -> None:
        self._path, self._max_current = folder / _INBOX_NAME, max_current
        self._path.mkdir(exist_ok=True)

    def take(self) -> list[Action]:
        """The actions that have arrived, oldest first. A file that is no action is thrown away."""
        actions, names = [], []
        with suppress(OSError):
            names = sorted(name for name in os.listdir(self._path) if name.endswith(".json"))  # noqa: PTH208
        for name in names:
            with suppress(OSError, ValueError, TypeError, AttributeError):
                content = read_bytes(self._path / name, 2**16)
                (self._path / name).unlink()
                action = Action(**json.loads(content))
                action.check(self._max_current)
                action.notice()
                actions.append(action)
        return actions

    def close(self) -> None:
        with suppress(OSError):
            self._path.rmdir()
