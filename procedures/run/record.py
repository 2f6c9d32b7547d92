"""The record: one SQLite file with a run's settings and every raw reading, command and event. See docs/record.md."""

import json
import math
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from cable.errors import InputError
from cable.foreign import why
from cable.places import TEST_CURRENT
from cable.settings import parse_settings, refuse_newer
from cable.units import Second
from cable.words import msg
from procedures.run import chain
from procedures.run.folder import RECORD_NAME, is_run, sqlite_uri
from rig.control.course import Design
from rig.control.notices import Notice
from rig.instruments import Command, SourceState
from rig.programme import STANDARD, Programme

FORMAT_VERSION = 2
_APPLICATION_ID = int.from_bytes(b"heat")
_RESERVE_NAME, _RESERVE_SIZE = ".reserve", 2**19

_SCHEMA = """
CREATE TABLE run (sample TEXT NOT NULL, sensors TEXT NOT NULL, rest_attested_h REAL, simulation TEXT);
CREATE TABLE sessions (
    id INTEGER PRIMARY KEY, time_s REAL NOT NULL, utc TEXT NOT NULL, operator TEXT NOT NULL, program TEXT NOT NULL,
    rig TEXT NOT NULL, instruments TEXT NOT NULL
);
CREATE TABLE scans (
    id INTEGER PRIMARY KEY, session INTEGER NOT NULL, time_s REAL NOT NULL, unix_time_s REAL NOT NULL,
    phase TEXT NOT NULL, current_a REAL, voltage_v REAL, phase_deg REAL, source_flags INTEGER,
    enabled INTEGER NOT NULL, command_a REAL NOT NULL, left_heater REAL NOT NULL, right_heater REAL NOT NULL, {sensors}
);
CREATE TABLE events (
    id INTEGER PRIMARY KEY, session INTEGER NOT NULL, time_s REAL NOT NULL, utc TEXT NOT NULL, kind TEXT NOT NULL,
    code TEXT NOT NULL, subject TEXT NOT NULL, since_s REAL, en TEXT NOT NULL, zh TEXT NOT NULL
);
CREATE TABLE checkpoint (id INTEGER PRIMARY KEY CHECK (id = 1), state TEXT NOT NULL);
"""


@dataclass(frozen=True)
class Row:
    """One scan as it is stored."""

    phase: str
    source: SourceState | None
    raw: Mapping[str, float] | None
    sent: Command  # the last command that the PLC is known to have taken


@dataclass(frozen=True)
class Session:
    """One program's spell at the rig: the start, or a resume."""

    time: Second
    utc: datetime
    operator: str
    program: str
    rig: Mapping[str, Any]
    instruments: Sequence[tuple[str, str]]


def columns(sensors: Iterable[str]) -> list[str]:
    return ['"' + name.replace('"', '""') + '"' for name in sensors]


class Record:
    """The writer. Each call is one transaction, so a reader or a crash sees all of it or none."""

    def __init__(self, folder: Path, sensors: Sequence[str], durable: bool, test_loop: bool = False) -> None:
        """With `test_loop`, each scan also has the current of a second source."""
        self._test_loop = test_loop
        self.folder, self._sensors, self._session = folder, tuple(sensors), 0
        self.database = sqlite3.connect(folder / RECORD_NAME, timeout=5)
        self.database.execute("PRAGMA journal_mode = WAL")
        # Either way a commit outlives the program. Only a real test pays for its outliving a power cut too.
        self.database.execute(f"PRAGMA synchronous = {'FULL' if durable else 'OFF'}")
        (folder / _RESERVE_NAME).write_bytes(bytes(range(256)) * (_RESERVE_SIZE // 256))

    def create(
        self,
        sample: object,
        rest_attested_h: float | None,
        simulation: object,
        programme: Programme = STANDARD,
        design: Design | None = None,
    ) -> None:
        """Lay out a new record. It is committed with its first session."""
        schema = _SCHEMA.format(
            sensors=", ".join(
                f"{column} REAL" for column in columns([*self._sensors, *[TEST_CURRENT] * self._test_loop])
            )
        )
        self.database.executescript(
            f"BEGIN; PRAGMA application_id = {_APPLICATION_ID}; PRAGMA user_version = {FORMAT_VERSION}; {schema}"
        )
        described = json.dumps(sample), json.dumps(self._sensors), rest_attested_h, json.dumps(simulation)
        self.database.execute("INSERT INTO run VALUES (?, ?, ?, ?)", described)
        if programme != STANDARD:
            self.database.execute("CREATE TABLE programme (definition TEXT NOT NULL, design TEXT)")
            designed = design and json.dumps({"hold_s": design.hold, "cool_s": design.cool})
            defined = programme.model_dump_json(exclude_none=True)
            self.database.execute("INSERT INTO programme VALUES (?, ?)", (defined, designed))
        chain.start_chain(self.database)  # last: it links all that is there
        chain.seal(self.database)

    def begin(self, session: Session, notices: Iterable[Notice], checkpoint: Mapping[str, object]) -> None:
        about = session.operator, session.program, json.dumps(session.rig), json.dumps(session.instruments)
        if not self.database.in_transaction:  # a resume
            self.database.execute("BEGIN IMMEDIATE")
            take_up(self.database)
        self._session = chain.insert(self.database, "sessions", (session.time, session.utc.isoformat(), *about))
        self.commit(session.time, session.utc, None, notices, checkpoint)

    def commit(
        self, time: Second, utc: datetime, row: Row | None, notices: Iterable[Notice], checkpoint: Mapping[str, object]
    ) -> None:
        with self.database:
            if row is not None:
                chain.insert(self.database, "scans", (self._session, time, utc.timestamp(), *self._cells(row)))
            _add_events(self.database, self._session, time, utc, notices)
            self.database.execute("REPLACE INTO checkpoint VALUES (1, ?)", (json.dumps(checkpoint),))
            chain.seal(self.database)

    def _cells(self, row: Row) -> list[object]:
        source, sent, raw = row.source, row.sent, row.raw or {}
        measured: list[object] = [None] * 4
        if source is not None:
            flags = (source.enabled, source.emergency_stop, source.watchdog_tripped, source.fault)
            angle = None if source.phase is None else math.degrees(source.phase)
            measured = [source.current, source.voltage, angle, sum(flag << bit for bit, flag in enumerate(flags))]
        commanded = sent.enabled, sent.current, sent.left_heater, sent.right_heater
        second = [source and source.test_current] * self._test_loop
        return [row.phase, *measured, *commanded, *map(raw.get, self._sensors), *second]

    def make_room(self) -> None:
        """Give back the reserve and SQLite's log, so that a full disk still has room for the reason of the trip."""
        with suppress(OSError):
            (self.folder / _RESERVE_NAME).unlink()
        with suppress(sqlite3.Error):
            self.database.rollback()
            self.database.execute("PRAGMA busy_timeout = 1000")
            self.database.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        """Leave one self-contained file, unless a reader has it open; then SQLite's two side files stay a while."""
        self.make_room()
        with closing(self.database), suppress(sqlite3.Error):
            self.database.execute("PRAGMA journal_mode = DELETE")


def _add_events(
    database: sqlite3.Connection,
    session: int,
    time: Second,
    utc: datetime,
    notices: Iterable[Notice],
    chained: bool = True,
) -> None:
    for each in notices:
        # A path or a name that the system could not decode must not make the record unwritable.
        words = [text.encode(errors="replace").decode() for text in (each.text.en, each.text.zh)]
        cells = session, time, utc.isoformat(), each.kind, each.code, each.subject, each.since, *words
        if chained:
            chain.insert(database, "events", cells)
        else:
            database.execute("INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)", cells)


def take_up(database: sqlite3.Connection) -> None:
    """Bring a record to today's format, in the transaction that adds to it."""
    chain.take_up(database)
    chain.seal(database)
    database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def append_events(folder: Path, notices: Iterable[Notice]) -> None:
    """Add to a record that no program is writing, at the time of its last scan."""
    with open_record(folder, "rw") as database:
        header = read_header(database)
        database.rollback()  # a reader that turns writer cannot wait for the lock
        with database:
            database.execute("BEGIN IMMEDIATE")
            if chained := chain.has_chain(database):  # a note leaves a record of format 1 in that format
                chain.take_up(database)
            time = header.checkpoint["time_s"]
            _add_events(database, max(header.sessions), time, datetime.now(UTC), notices, chained)
            if chained:
                chain.seal(database)


@contextmanager
def open_record(folder: Path, mode: str = "ro") -> Iterator[sqlite3.Connection]:
    """One consistent view of a record, whether its run is live, ended or was killed."""
    path = folder / RECORD_NAME
    absent = InputError(
        msg("holds no run: there is no {record_name} in it", record_name=RECORD_NAME),
        msg("Name the folder that was given as --out"),
        folder,
    )
    if not is_run(folder):
        raise absent
    try:
        with closing(sqlite3.connect(sqlite_uri(path, mode), uri=True, timeout=10)) as database:
            database.execute("BEGIN")
            version, application = database.execute(
                "SELECT * FROM pragma_user_version, pragma_application_id"
            ).fetchone()
            if application != _APPLICATION_ID:
                raise absent
            try:
                refuse_newer(version, FORMAT_VERSION)
            except InputError as error:
                raise error.in_file(path) from None
            yield database
    except (sqlite3.Error, json.JSONDecodeError) as error:
        raise InputError(
            msg("cannot be used as a record ({error})", error=why(error)),
            msg("Check that the whole folder was copied, to a disk that can be written"),
            path,
        ) from None


@dataclass(frozen=True)
class Header:
    """All of a record but its scans and events."""

    sample: dict[str, Any]
    sensors: tuple[str, ...]
    rest_attested_h: float | None
    simulation: dict[str, Any] | None  # of a demo
    sessions: dict[int, Session]
    checkpoint: dict[str, Any]
    programme: Programme = STANDARD
    design: Design | None = None

    @property
    def latest(self) -> Session:
        return self.sessions[max(self.sessions)]


def read_header(database: sqlite3.Connection) -> Header:
    sample, sensors, rest, simulation = database.execute("SELECT * FROM run").fetchone()
    sessions = {
        number: Session(time, datetime.fromisoformat(utc), operator, program, json.loads(rig), json.loads(instruments))
        for number, time, utc, operator, program, rig, instruments in database.execute(
            "SELECT * FROM sessions ORDER BY id"
        )
    }
    checkpoint = json.loads(database.execute("SELECT state FROM checkpoint").fetchone()[0])
    return Header(
        json.loads(sample),
        tuple(json.loads(sensors)),
        rest,
        json.loads(simulation),
        sessions,
        checkpoint,
        *_programme(database),
    )


def _programme(database: sqlite3.Connection) -> tuple[Programme, Design | None]:
    if not database.execute("SELECT 1 FROM sqlite_master WHERE name = 'programme'").fetchone():
        return STANDARD, None
    definition, design = database.execute("SELECT definition, design FROM programme").fetchone()
    times = json.loads(design or "null")
    return parse_settings(Programme, json.loads(definition), RECORD_NAME), times and Design(
        times["hold_s"], times["cool_s"]
    )


def is_manual(source: Mapping[str, Any]) -> bool:
    """Of a session's `[source]` table, as are the next two. Reading a record never depends on today's rules for it."""
    return source["kind"] == "manual"


def is_typed(source: Mapping[str, Any]) -> bool:
    return is_manual(source) and "meter" not in source


def has_watchdog(source: Mapping[str, Any]) -> bool:
    return source.get("watchdog", True) and not is_manual(source)
