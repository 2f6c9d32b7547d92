"""The hash chain that makes a change to a record evident. See docs/record.md.

Each row has a link, the SHA-256 of the link before it and of the row. The seal joins the last link to the checkpoint,
which is the one row that is rewritten, so that rows cut off the end show too.
"""

import hashlib
import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cable.words import Text, msg

TABLES = ("run", "programme", "sessions", "scans", "events")
# Links that stand for no row: the columns' names; the end of the rows that were older than the chain; a broken seal.
_LAYOUT, _ADOPTED, _BROKEN = "layout", "adopted", "broken"
_SCHEMA = (
    "CREATE TABLE chain (id INTEGER PRIMARY KEY, source TEXT NOT NULL, row INTEGER NOT NULL, link BLOB NOT NULL)",
    "CREATE TABLE IF NOT EXISTS seal (id INTEGER PRIMARY KEY CHECK (id = 1), digest BLOB NOT NULL)",
)
_MOST_NAMED = 8
_TABLE_NAMES = {
    "run": msg("The recorded sample and sensors"),
    "programme": msg("The recorded programme"),
    "sessions": msg("The recorded rig file and operator"),
    "scans": msg("Readings"),
    "events": msg("Events"),
}


def _link(before: object, source: object, cells: Sequence[object]) -> bytes:
    start = before if isinstance(before, bytes) else b""
    return hashlib.sha256(start + json.dumps([source, *cells], default=repr).encode()).digest()


def _head(database: sqlite3.Connection) -> object:
    return (database.execute("SELECT link FROM chain ORDER BY id DESC LIMIT 1").fetchone() or [b""])[0]


def _cells(database: sqlite3.Connection, source: object, row: int) -> Sequence[object] | None:
    """As SQLite gives them back, which is not always as they were put in."""
    if source in TABLES:
        return database.execute(f"SELECT * FROM {source} WHERE rowid = ?", (row,)).fetchone()
    if source == _LAYOUT:
        return [[column[1] for column in database.execute(f"PRAGMA table_info({table})")] for table in TABLES]
    return ()


def _seal(database: sqlite3.Connection) -> bytes:
    return _link(_head(database), "checkpoint", database.execute("SELECT state FROM checkpoint").fetchone() or ())


def _is_sealed(database: sqlite3.Connection) -> bool:
    return _has(database, "seal") and database.execute("SELECT digest FROM seal").fetchall() == [(_seal(database),)]


def _has(database: sqlite3.Connection, table: str) -> bool:
    return database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (table,)).fetchone() is not None


def _tables(database: sqlite3.Connection) -> list[str]:
    return [table for table in TABLES if _has(database, table)]


def has_chain(database: sqlite3.Connection) -> bool:
    return _has(database, "chain")


def _lost_chain(database: sqlite3.Connection) -> bool:
    return _has(database, "seal") or database.execute("PRAGMA user_version").fetchone()[0] > 1


def add_link(database: sqlite3.Connection, source: str, row: int = 0) -> None:
    link = _link(_head(database), source, _cells(database, source, row) or ())
    database.execute("INSERT INTO chain VALUES (NULL, ?, ?, ?)", (source, row, link))


def insert(database: sqlite3.Connection, table: str, cells: Sequence[object]) -> int:
    """Add a row with its link, and return its number."""
    row = database.execute(f"INSERT INTO {table} VALUES (NULL{', ?' * len(cells)})", cells).lastrowid or 0
    add_link(database, table, row)
    return row


def seal(database: sqlite3.Connection) -> None:
    """The last step of every transaction."""
    database.execute("REPLACE INTO seal VALUES (1, ?)", (_seal(database),))


def start_chain(database: sqlite3.Connection) -> None:
    """Link the rows that the record has so far."""
    for statement in _SCHEMA:
        database.execute(statement)
    add_link(database, _LAYOUT)
    for table in _tables(database):
        for (row,) in database.execute(f"SELECT rowid FROM {table} ORDER BY rowid").fetchall():
            add_link(database, table, row)


def take_up(database: sqlite3.Connection) -> None:
    """Before adding to a record: chain one of format 1, and never seal over a broken seal without a trace."""
    if has_chain(database):
        if not _is_sealed(database):
            database.execute(_SCHEMA[1])
            add_link(database, _BROKEN)
        return
    lost = _lost_chain(database)
    start_chain(database)
    add_link(database, _BROKEN if lost else _ADOPTED)


def mark(database: sqlite3.Connection, links: int | None = None) -> tuple[int, str]:
    """The number of links, or the given one, and the link of that number. It vouches for all before it."""
    query = "SELECT id, lower(hex(link)) FROM chain WHERE id = ifnull(?, (SELECT max(id) FROM chain))"
    return (database.execute(query, (links,)).fetchone() if has_chain(database) else None) or (0, "")


@dataclass(frozen=True)
class ChainState:
    faults: tuple[Text, ...]
    scans: int
    unchained_scans: int  # written before the record had a chain


def check_chain(database: sqlite3.Connection) -> ChainState:
    (scans,) = database.execute("SELECT count(*) FROM scans").fetchone()
    if not has_chain(database):
        lost = [msg("The record's hash chain was removed")] if _lost_chain(database) else []
        return ChainState((*lost, *_gaps(database)), scans, scans)
    query = "SELECT count(*) FROM chain WHERE source = 'scans' AND id < (SELECT max(id) FROM chain WHERE source = ?)"
    (older,) = database.execute(query, (_ADOPTED,)).fetchone()
    return ChainState(tuple(_faults(database)) or tuple(_gaps(database)), scans, older)


def _faults(database: sqlite3.Connection) -> Iterator[Text]:
    changed: dict[str, list[int]] = defaultdict(list)
    removed: dict[str, list[int]] = defaultdict(list)
    before, count, cut = b"", 0, False
    for number, source, row, link in database.execute("SELECT id, source, row, link FROM chain ORDER BY id"):
        cells = _cells(database, source, row)
        if source == _BROKEN:
            yield msg("The record had been changed when it was resumed or added to")
        if cells is None:
            removed[source].append(row)
        elif number != count + 1:
            cut = True
        elif link != _link(before, source, cells):
            changed[source].append(row)
        before, count = link, number
    if cut:
        yield msg("Links were removed from the record's hash chain")
        yield from () if removed else _gaps(database)
    if changed.keys() - set(TABLES):
        yield msg("The record's columns or its hash chain were changed")
    for table in _tables(database):
        name = _TABLE_NAMES[table]
        query = f"SELECT rowid FROM {table} WHERE rowid NOT IN (SELECT row FROM chain WHERE source = ?)"
        if rows := changed.get(table):
            yield msg("{what}: changed in {rows}", what=name, rows=_named(database, table, rows))
        if rows := removed.get(table):
            yield _removed(database, table, rows)
        if rows := [row for (row,) in database.execute(query, (table,))]:
            yield msg("{what}: added in {rows}", what=name, rows=_named(database, table, rows))
    if not _is_sealed(database):
        yield msg("The record's last rows were removed, or the state of the test was changed")


def _gaps(database: sqlite3.Connection) -> Iterator[Text]:
    """Rows are numbered without a gap, in every format."""
    for table in _tables(database):
        query = f"SELECT rowid - 1 FROM {table} WHERE rowid > 1 AND rowid - 1 NOT IN (SELECT rowid FROM {table})"
        if rows := [row for (row,) in database.execute(query)]:
            yield _removed(database, table, rows)


def _removed(database: sqlite3.Connection, table: str, rows: Sequence[int]) -> Text:
    return msg("{what}: {rows} removed", what=_TABLE_NAMES[table], rows=_named(database, table, rows))


def _named(database: sqlite3.Connection, table: str, rows: Sequence[int]) -> Text:
    def one(row: int) -> str:
        query = f"SELECT printf('%.0f', time_s) FROM {table} WHERE rowid = ?"
        found = database.execute(query, (row,)).fetchone() if table not in ("run", "programme") else None
        return f"{row} ({found[0]} s)" if found else str(row)

    named: list[Text | str] = [one(row) for row in rows[:_MOST_NAMED]]
    if len(rows) > _MOST_NAMED:
        named.append(msg("and {count} more", count=len(rows) - _MOST_NAMED))
    return msg("row {rows} of `{table}`", rows=named, table=table)
