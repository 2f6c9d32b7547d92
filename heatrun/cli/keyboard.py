"""The terminal as the operator's desk: a number is the ammeter's reading, and Enter alone says "I am here"."""

import os
import sys
import threading
import unicodedata
from contextlib import suppress
from pathlib import Path

from cable.errors import InputError
from heatrun.cli.output import warn
from procedures.run import Action, send_action, status


def listen(folder: Path, done: threading.Event) -> bool:
    """Whether there is a keyboard. A pipe is none: `yes` must not stand in for a person."""
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    threading.Thread(target=_read, args=(folder, done), daemon=True).start()
    return True


def _read(folder: Path, done: threading.Event) -> None:
    # Not through sys.stdin, whose lock a waiting thread would hold against the interpreter's exit.
    with suppress(OSError):
        while (typed := os.read(sys.stdin.fileno(), 256)) and not done.is_set():
            for line in typed.decode(errors="replace").splitlines():
                take(folder, line)


def take(folder: Path, line: str) -> None:
    written = unicodedata.normalize("NFKC", line).strip().rstrip("Aa").strip()
    try:
        if not status(folder).is_manual:
            send_action(folder, Action("present"))
        elif written:
            send_action(folder, Action.parse("current", written))
    except InputError as error:
        warn(error)
