"""Taking the secrets out of a run's folder from the time when the record held the whole rig file."""

import json
import sqlite3
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w

from cable.errors import InputError
from cable.words import msg
from procedures.files import write_file
from procedures.run.chain import has_chain
from procedures.run.folder import OUTPUT_NAME, RIG_NAME, claim
from procedures.run.record import open_record, read_header, take_up
from procedures.run.secrets import Censor, concealed, secrets_in


def holds_secrets(folder: Path | str) -> bool:
    with open_record(Path(folder)) as database:
        return any(secrets_in(session.rig) for session in read_header(database).sessions.values())


def clean_run(folder: Path | str) -> bool:
    """Move a run's secrets to this user's store, and say whether it had any. No reading changes."""
    folder = Path(folder)
    if not holds_secrets(folder):
        return False
    with claim(folder):
        clean_claimed(folder)
    return True


def chain_run(folder: Path) -> None:
    """Give a record of format 1 its hash chain. The secrets must go first, or the chain would hold them in place."""
    with open_record(folder) as database:
        if has_chain(database):
            return
    with claim(folder):
        clean_claimed(folder)
        with open_record(folder, "rw") as database, database:
            take_up(database)


def clean_claimed(folder: Path) -> None:
    if not holds_secrets(folder):
        return
    with open_record(folder, "rw") as database:
        rigs = {number: session.rig for number, session in read_header(database).sessions.items()}
        censors = [Censor(rig) for rig in rigs.values()]
        _clean_console_files(folder, list(rigs.values()), censors)
        database.rollback()
        _empty_log(database, folder)  # first too, since a refusal after the change would leave nothing to try again
        database.execute("PRAGMA secure_delete = ON")
        database.create_function("censored", 1, lambda words: _censored(words, censors))
        with database:
            for number, rig in rigs.items():
                database.execute("UPDATE sessions SET rig = ? WHERE id = ?", (json.dumps(concealed(rig)), number))
            database.execute("UPDATE events SET en = censored(en), zh = censored(zh) WHERE kind IN ('alarm', 'trip')")
            take_up(database)
        database.execute("VACUUM")  # the old bytes also lie in the file's free space, and in SQLite's log
        _empty_log(database, folder)


def _empty_log(database: sqlite3.Connection, folder: Path) -> None:
    busy, *_ = database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
    if busy:
        raise InputError(msg("another program has the record open"), msg("Close it, then try again"), folder)


def _censored(words: str, censors: Sequence[Censor]) -> str:
    for censor in censors:
        words = censor.plain(words)
    return words


def _clean_console_files(folder: Path, rigs: Sequence[Mapping[str, Any]], censors: Sequence[Censor]) -> None:
    """Only the console's own copy of the rig file is changed, and never one that a person has put there."""
    output, copy = folder / OUTPUT_NAME, folder / RIG_NAME
    if not output.is_file():
        return
    said = output.read_text(encoding="utf-8", errors="replace")
    if (cleaned := _censored(said, censors)) != said:
        output.write_text(cleaned, encoding="utf-8")  # in place, as a resume from the console has it open
    with suppress(FileNotFoundError, UnicodeError, tomllib.TOMLDecodeError):
        if (rig := tomllib.loads(copy.read_text(encoding="utf-8"))) in rigs:
            write_file(copy, tomli_w.dumps(concealed(rig)), replace=True)
