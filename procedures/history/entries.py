"""`history.jsonl`: one line for each analysis and each issue, each holding the hash of the line before."""

import getpass
import hashlib
import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from filelock import FileLock
from pydantic import BaseModel, ConfigDict, ValidationError

from cable.errors import InputError
from cable.foreign import why
from cable.settings import refuse_newer
from cable.words import msg
from procedures.files import read_bytes, write_file

FORMAT_VERSION = 1
HISTORY_NAME = "history.jsonl"
ISSUED_FOLDER = "issued"
_SIZE_LIMIT = 64 * 2**20


class Part(BaseModel):
    model_config = ConfigDict(frozen=True)


class Reading(Part):
    """How a log was read. The files are the folder's own copies, by their paths in it."""

    files: tuple[str, ...]
    current_file: str | None = None
    current_steps: str | None = None
    channels: dict[str, list[str]] | None = None  # None: by the columns' names
    options: dict[str, Any] = {}

    @property
    def raw_files(self) -> tuple[str, ...]:
        return (*self.files, *([self.current_file] if self.current_file else []))


class RecordMark(Part):
    """The run's record as it stood: where it is, seen from this folder, and the last link of its hash chain."""

    folder: str = "."
    links: int = 0  # none in a record of format 1
    link: str = ""
    checkpoint: str = ""  # the SHA-256 of the one row that has no link
    scans: int = 0
    readings: str = ""  # their SHA-256, as in the results


class Inputs(Part):
    """All that a person chose."""

    sample: dict[str, Any]
    settings: dict[str, Any] = {}
    details: dict[str, Any] = {}
    reading: Reading | None = None
    language: str = "en"
    simulated: bool = False


class Difference(Part):
    key: str  # such as `sample.insulation.outer_diameter_mm`
    old: Any = None
    new: Any = None


class Issue(Part):
    number: str
    revision: int
    usable: bool = True


class Entry(Part):
    format_version: int = FORMAT_VERSION
    previous: str = ""  # the SHA-256 of the line before
    at: datetime
    by: str
    reason: str = ""
    software: str
    issue: Issue | None = None  # None for an analysis, which writes a draft
    inputs: Inputs
    changes: tuple[Difference, ...] = ()  # from the entry before, or from what the folder held
    record: RecordMark | None = None
    files: dict[str, str] = {}  # SHA-256 by path in the folder
    adopted: bool = False  # the results are older than the history, which cannot vouch for them


@dataclass(frozen=True)
class Author:
    """Who makes a change, and why. Without a name, it is the user who is logged in."""

    name: str = ""
    reason: str = ""

    def __post_init__(self) -> None:
        if len(self.name) > 200 or not "".join(self.name.split(" ")).replace("\u3000", "").isprintable():
            remedy = msg("Give one line of up to 200 characters")
            raise InputError(msg("this is not a name"), remedy, place="--by")
        if len(self.reason) > 2000 or not "".join(self.reason.split()).isprintable():
            raise InputError(msg("this is not a reason"), msg("Give up to 2000 characters of text"), place="--reason")

    @property
    def signed(self) -> str:
        try:
            return self.name.strip() or f"({getpass.getuser()})"
        except (OSError, KeyError, ImportError):
            return "(?)"


@dataclass(frozen=True)
class History:
    entries: tuple[Entry, ...] = ()
    damaged: tuple[int, ...] = ()  # the lines that were changed, or that follow one that was removed
    head: str = ""

    @property
    def latest(self) -> Entry | None:
        return self.entries[-1] if self.entries else None

    @property
    def issues(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.issue]

    @property
    def since_issue(self) -> tuple[Entry, ...]:
        """The analyses after the latest issue."""
        last = max((index for index, entry in enumerate(self.entries) if entry.issue), default=-1)
        return self.entries[last + 1 :]


def now() -> datetime:
    return datetime.now(UTC).astimezone().replace(microsecond=0)


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def file_sha256(path: Path) -> str | None:
    """None if there is no such file."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        problem = msg("cannot be read ({reason})", reason=why(error))
        raise InputError(problem, msg("Close any program that has it open"), path) from None


def revision_folder(revision: int) -> str:
    return f"{ISSUED_FOLDER}/revision-{revision}"


def _stored(folder: Path) -> bytes:
    path = folder / HISTORY_NAME
    return read_bytes(path, _SIZE_LIMIT) if path.exists() else b""


def read_history(folder: Path | str) -> History:
    """A damaged line is passed over and counted, so that a test can always get its draft."""
    entries, damaged, head = [], [], ""
    for number, line in enumerate(_stored(Path(folder)).splitlines(), 1):
        try:
            data = json.loads(line)
            stated = str(data.pop("sha256"))
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            damaged.append(number)
            continue
        try:
            refuse_newer(data.get("format_version"), FORMAT_VERSION)
            entries.append(Entry.model_validate(data))
        except InputError as error:
            raise error.in_file(Path(folder) / HISTORY_NAME) from None
        except ValidationError:
            data = {}
        if stated != _digest(data) or (data.get("previous") != head and number - 1 not in damaged):
            damaged.append(number)
        head = stated
    return History(tuple(entries), tuple(damaged), head)


def _digest(data: dict[str, Any]) -> str:
    return sha256(json.dumps(data, sort_keys=True).encode())


@contextmanager
def writing(folder: Path) -> Iterator[None]:
    """Hold the folder from reading its history until adding to it."""
    with ExitStack() as holding:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            holding.enter_context(FileLock(folder / ".history.lock"))
        except OSError as error:
            problem = msg("cannot be written ({reason})", reason=why(error))
            raise InputError(problem, msg("Choose another place"), folder) from None
        yield


def append(folder: Path, entry: Entry) -> None:
    data = entry.model_dump(mode="json")
    line = json.dumps(data | {"sha256": _digest(data)}, ensure_ascii=False).encode(errors="backslashreplace")
    write_file(
        folder / HISTORY_NAME, b"".join(each + b"\n" for each in [*_stored(folder).splitlines(), line]), replace=True
    )
