"""Starting a test as a process of its own, which outlives the page and the console."""

import os
import re
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from cable.catalogues import languages
from cable.errors import InputError
from cable.words import msg
from heatrun.console.access import CONTROL_VARIABLE, WATCH_VARIABLE
from procedures.run import status
from procedures.run.folder import OUTPUT_NAME

PATIENCE_S = 120.0


def _detach(arguments: Sequence[str], output: Path) -> subprocess.Popen[bytes]:
    flags = 0
    if sys.platform == "win32":  # a hidden console of its own, so that closing ours does not signal it
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    environment = {key: value for key, value in os.environ.items() if key not in (CONTROL_VARIABLE, WATCH_VARIABLE)}
    with output.open("ab") as file:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "heatrun", *arguments],
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=file,
            env={**environment, "PYTHONIOENCODING": "utf-8"},
            start_new_session=True,
            creationflags=flags,
        )
    threading.Thread(target=process.wait, daemon=True).start()  # or it would linger as a zombie
    return process


def _progress(folder: Path) -> tuple[bool, int]:
    """Whether the run is live, and how many scans it has."""
    with suppress(InputError):
        state = status(folder)
        return state.live, state.scans
    return False, 0


def launch(arguments: Sequence[str], folder: Path) -> None:
    """Start `heatrun` with these arguments, and return once the test in `folder` is under way."""
    output = folder / OUTPUT_NAME
    written, (_, scans) = output.stat().st_size if output.exists() else 0, _progress(folder)
    process, deadline = _detach(arguments, output), time.monotonic() + PATIENCE_S
    while True:
        ended = process.returncode is not None
        live, scanned = _progress(folder)
        if scanned > scans or (live and time.monotonic() > deadline):
            return
        if ended or time.monotonic() > deadline:
            break
        time.sleep(0.2)
    process.terminate()  # a test that the page calls failed must not start by itself later
    said = output.read_bytes()[written:].decode(errors="replace").strip()
    reason = re.split("|".join(re.escape(msg("Error: ")(language)) for language in languages()), said)[-1][-600:]
    raise InputError(msg("The test did not start: {reason}", reason=reason))
