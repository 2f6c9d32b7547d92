"""A run's folder: whether it is free, and which program holds it."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from cable.errors import InputError
from cable.foreign import why
from cable.words import msg

RECORD_NAME = "record.sqlite"
LOG_NAME = "log.csv"
RIG_NAME, OUTPUT_NAME = "rig.toml", "run-output.txt"  # of a test that the console started
_OUTPUTS = (RECORD_NAME, LOG_NAME, "results.json", "report.pdf", "report.docx", "results.xlsx")
_LOCK_NAME = ".record.lock"


def is_run(folder: Path | str) -> bool:
    return (Path(folder) / RECORD_NAME).is_file()


def require_free(folder: Path) -> None:
    """Refuse a folder in which a new run would overwrite anything."""
    try:
        taken = [name for name in _OUTPUTS if (folder / name).exists()]
        is_file = folder.is_file()
    except OSError as error:
        raise _unwritable(folder, error) from None
    if is_file:
        raise InputError(msg("is a file"), msg("Name a new folder"), folder)
    if taken:
        raise InputError(
            msg("already holds a run ({taken}), which is left as it is", taken=taken[0]),
            msg("Name a new folder, or go on with an unfinished run by `heatrun resume`"),
            folder,
        )


@contextmanager
def claim(folder: Path) -> Iterator[None]:
    """Hold the folder for as long as this program lives.

    The lock is that of an empty SQLite file, because on every system any number of watchers can test such a lock at
    once without being taken for its holder.
    """
    path = folder / _LOCK_NAME
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = sqlite3.connect(path, timeout=1, isolation_level=None)
    except (OSError, sqlite3.Error) as error:
        raise _unwritable(folder, error) from None
    with closing(lock):
        try:
            lock.executescript("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            raise (in_use(folder) if _busy(error) else _unwritable(folder, error)) from None
        yield


def is_claimed(folder: Path) -> bool:
    with suppress(OSError):
        try:
            with closing(sqlite3.connect(sqlite_uri(folder / _LOCK_NAME, "ro"), uri=True, timeout=0)) as lock:
                lock.execute("SELECT count(*) FROM sqlite_master")
        except sqlite3.Error as error:
            return _busy(error)
    return False


def sqlite_uri(path: Path, mode: str) -> str:
    # SQLite takes a Windows share, file://server/..., only with an empty authority before it.
    rest = path.absolute().as_uri().removeprefix("file://")
    return f"file://{rest if rest.startswith('/') else '//' + rest}?mode={mode}"


def in_use(folder: Path) -> InputError:
    return InputError(
        msg("another program is running this test"), msg("Watch it with `heatrun status`, or end it first"), folder
    )


def _busy(error: sqlite3.Error) -> bool:
    return error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY


def _unwritable(folder: Path, error: Exception) -> InputError:
    problem = msg("cannot be written ({reason})", reason=why(error))
    return InputError(problem, msg("Choose another place"), folder)
