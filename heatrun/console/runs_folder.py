"""The folder of runs: the only place that the console reads runs from or writes them to."""

import os
import re
import shutil
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import count
from pathlib import Path, PureWindowsPath
from threading import Lock

from cable.errors import InputError
from cable.foreign import why
from cable.words import msg
from procedures.cycles.results import CYCLES_NAME, CycleResults, read_cycles
from procedures.history.entries import HISTORY_NAME, History, read_history
from procedures.issuing import Revision
from procedures.report import DETAILS_NAME, ReportDetails, read_details
from procedures.results.schema import RESULTS_NAME, Results
from procedures.results.stored import read_results
from procedures.run import RECORD_NAME, Status, is_run, status
from procedures.run.folder import LOG_NAME

RIGS, LABORATORY = "rigs", "laboratory"  # the two folders that are not runs
_FORBIDDEN = re.compile(r'[\x00-\x1f\x7f<>:"/\\|?*]')
_DEVICES = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
_WATCHED = (RECORD_NAME, f"{RECORD_NAME}-wal", RESULTS_NAME, CYCLES_NAME, DETAILS_NAME, HISTORY_NAME)
_REMIND_FOR_S = 4 * 86400.0  # a long weekend


def is_plain_name(name: str) -> bool:
    """Whether the name means one entry of a folder, and nothing else, on Windows and on POSIX."""
    odd_ends = name.startswith(".") or name.endswith((".", " "))
    return 0 < len(name) <= 200 and not (odd_ends or _FORBIDDEN.search(name) or _DEVICES.fullmatch(name))


def _slug(words: str, longest: int) -> str:
    return re.sub(r"\W+", "-", unicodedata.normalize("NFKC", words).replace("×", "x"))[:longest].strip("-")


def upload_name(sent: str) -> str:
    """A name to keep an upload under: its own where that is safe."""
    last = PureWindowsPath(sent).name
    if is_plain_name(last) and len(last.encode(errors="replace")) <= 160:
        return last
    stem, _, ending = last.rpartition(".") if "." in last else (last, "", "")
    return f"file-{_slug(stem, 30)}.{_slug(ending, 8) or 'txt'}"


@dataclass(frozen=True)
class PastRun:
    """One folder in the list. It has a record, results, or both; `fault` says why one of them cannot be read."""

    name: str
    when: datetime
    status: Status | None
    results: Results | None
    details: ReportDetails
    fault: InputError | None
    cycles: CycleResults | None = None  # in place of `results`
    history: History = field(default_factory=History)
    revisions: tuple[Revision, ...] = ()

    @property
    def of_cycles(self) -> bool:
        return bool(self.cycles or (self.status and self.status.cycles))

    @property
    def in_force(self) -> Revision | None:
        """The latest revision, unless the draft was made again since."""
        return self.revisions[-1] if self.revisions and not self.history.since_issue else None

    @property
    def number(self) -> str:
        return self.revisions[-1].number if self.revisions else self.details.report_number

    @property
    def sample_name(self) -> str:
        if self.cycles:
            return self.cycles.sample.name if self.cycles.sample else self.cycles.source.name
        return self.results.sample.name if self.results else self.status.sample_name if self.status else self.name

    @property
    def title(self) -> str:
        """Tells it from the other runs of the same cable."""
        return " · ".join(
            filter(None, [self.sample_name, self.details.sample_id, f"{self.when.astimezone():%Y-%m-%d %H:%M}"])
        )

    @property
    def operator(self) -> str:
        return self.details.operator or (self.status.operator if self.status else "")

    @property
    def outdated(self) -> bool:
        """Whether the test went on after its results were written."""
        written = self.results or self.cycles
        return bool(written and self.status and written.source.rows < self.status.scans)

    @property
    def simulated(self) -> bool:
        written = self.results or self.cycles
        return bool((self.status and self.status.simulated) or (written and written.source.simulated))


def _stamp(folder: Path) -> tuple[tuple[int, int] | None, ...]:
    def of(path: Path) -> tuple[int, int] | None:
        try:
            facts = path.stat()
        except OSError:
            return None
        return (facts.st_mtime_ns, facts.st_size) if facts.st_size else None

    return tuple(of(folder / name) for name in _WATCHED)


def _has_results(folder: Path) -> bool:
    return (folder / RESULTS_NAME).exists() or (folder / CYCLES_NAME).exists()


def _in_hand(state: Status) -> bool:
    """Whether a program holds the run, so that its state can change while its files do not."""
    return state.live or state.reporting


def _read(folder: Path) -> PastRun:
    state, results, cycles, details, fault = None, None, None, ReportDetails(), None
    history = History()
    try:
        history = read_history(folder)
        state = status(folder) if is_run(folder) else None
        results = read_results(folder) if (folder / RESULTS_NAME).exists() else None
        cycles = read_cycles(folder) if results is None and (folder / CYCLES_NAME).exists() else None
        details = read_details(folder) if (folder / DETAILS_NAME).exists() else details
    except InputError as error:
        fault = error
    started = state.started_utc if state else results.run.started_utc if results and results.run else None
    written = (
        next(path for path in (folder / LOG_NAME, folder / RESULTS_NAME, folder / CYCLES_NAME, folder) if path.exists())
        .stat()
        .st_mtime
    )
    when, issued = started or datetime.fromtimestamp(written, UTC), (Revision.of(e, folder) for e in history.issues)
    return PastRun(folder.name, when, state, results, details, fault, cycles, history, tuple(issued))


class RunsFolder:
    def __init__(self, root: Path, rig_files: tuple[Path, ...] = ()) -> None:
        try:
            root.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                msg("cannot be used as a folder ({reason})", reason=why(error)), msg("Choose another --runs"), root
            ) from None
        self.root = root.resolve()
        self._rig_files = tuple(path.resolve() for path in rig_files)
        self._known: dict[str, tuple[object, PastRun]] = {}
        self._active: tuple[float, dict[str, Status]] = (0.0, {})
        self._states: dict[str, tuple[object, Status]] = {}
        self._polling = Lock()

    def folder(self, name: str) -> Path:
        """The folder of a run that exists. A link that leads out of the runs folder is no run."""
        with suppress(OSError, ValueError):
            path = self.root / name
            ours = is_plain_name(name) and name.lower() not in (RIGS, LABORATORY)
            if ours and path.is_dir() and path.resolve().parent == self.root:
                return path
        raise InputError(msg("there is no such run"), msg("Pick one under Runs"))

    def file(self, run: str, name: str, within: str = "") -> Path | None:
        folder = self.folder(run).resolve() / within
        path = folder / name
        return path if is_plain_name(name) and os.path.isfile(path) and path.resolve().parent == folder else None  # noqa: PTH113

    @contextmanager
    def new_run(self, sample_name: str) -> Iterator[Path]:
        """A new folder named for the time and the sample. A failure removes it, unless it has a record by then."""
        folder = self._create(sample_name)
        try:
            yield folder
        except Exception:
            if not is_run(folder):
                shutil.rmtree(folder, ignore_errors=True)
            raise

    def _create(self, sample_name: str) -> Path:
        stem = f"{datetime.now().astimezone():%Y%m%d-%H%M%S}-{_slug(sample_name, 40)}".rstrip("-")
        numbers = count(1)
        while True:
            path = self.root / (stem if (number := next(numbers)) == 1 else f"{stem}-{number}")
            try:
                path.mkdir()
            except FileExistsError:
                continue
            except OSError as error:
                problem = msg("cannot be written ({reason})", reason=why(error))
                raise InputError(problem, msg("Check the disk"), self.root) from None
            return path

    def rig_files(self) -> list[Path]:
        return list(dict.fromkeys([*self._rig_files, *sorted((self.root / RIGS).glob("*.toml"))]))

    def _folders(self) -> list[Path]:
        folders = []
        for path in self.root.glob("*"):
            with suppress(InputError):
                folders.append(self.folder(path.name))
        return folders

    def past_run(self, name: str) -> PastRun:
        """Read again only if its files have changed or it was running."""
        folder = self.folder(name)
        stamp, known = _stamp(folder), self._known.get(name)
        if known is None or known[0] != stamp or (known[1].status and _in_hand(known[1].status)):
            known = self._known[name] = (stamp, _read(folder))
        return known[1]

    def past_runs(self) -> list[PastRun]:
        """The newest first."""
        runs = []
        for folder in self._folders():
            if is_run(folder) or _has_results(folder):
                with suppress(InputError, OSError):  # deleted while we looked
                    runs.append(self.past_run(folder.name))
        return sorted(runs, key=lambda run: (run.when, run.name), reverse=True)

    def active(self) -> dict[str, Status]:
        """The runs that are live or need somebody's attention; the live ones first."""
        with self._polling:
            if time.monotonic() - self._active[0] > 0.5:  # every open page asks each second
                states = {folder.name: state for folder in self._folders() if (state := self._state(folder))}
                wanted = [name for name, state in states.items() if state.live or self._needs_attention(name, state)]
                wanted.sort(key=lambda name: (states[name].live, not states[name].simulated, name), reverse=True)
                self._active = (time.monotonic(), {name: states[name] for name in wanted})
            return self._active[1]

    def _needs_attention(self, name: str, state: Status) -> bool:
        """An alarm that nobody has acknowledged, or a test whose program died and that nobody has dealt with."""
        abandoned = state.outcome is None and not _has_results(self.root / name)
        return bool(unacknowledged(state)) or (abandoned and state.age_s < _REMIND_FOR_S)

    def _state(self, folder: Path) -> Status | None:
        stamp, known = _stamp(folder), self._states.get(folder.name)
        if stamp[0] and (known is None or known[0] != stamp or _in_hand(known[1])):
            with suppress(InputError):  # a record still being created, or a damaged one, which the list shows
                known = self._states[folder.name] = (stamp, status(folder))
        return known[1] if known and stamp[0] else None


def unacknowledged(state: Status) -> int:
    return sum(not alarm.acknowledged for alarm in state.alarms)
