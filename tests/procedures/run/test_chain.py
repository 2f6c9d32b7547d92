"""The record's hash chain."""

import hashlib
import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from benchmarks.support.virtual_tests import try_test
from procedures.run import RECORD_NAME, Action, Particulars, Simulation, TestSettings, resume_simulation, send_action
from procedures.run.chain import check_chain
from procedures.run.record import open_record


@pytest.fixture(scope="module")
def tripped(tmp_path_factory, thin):
    folder = tmp_path_factory.mktemp("tripped")
    try_test(folder, thin, Simulation(faults=("emergency-stop@200",)), TestSettings(rest_check_s=30))
    return folder


@pytest.fixture
def run(tripped, tmp_path):
    return shutil.copytree(tripped, tmp_path / "run")


def edit(folder, script):
    with closing(sqlite3.connect(folder / RECORD_NAME)) as database:
        database.executescript(script)


def state(folder):
    with open_record(folder) as database:
        return check_chain(database)


def faults(folder):
    return " ".join(map(str, state(folder).faults))


def test_the_links_are_as_the_manual_describes_them(run):
    with open_record(run) as database:
        (before,), (link,) = database.execute(
            "SELECT link FROM chain WHERE id <= (SELECT id FROM chain WHERE source = 'scans' AND row = 5) ORDER BY id"
        ).fetchall()[-2:]
        cells = database.execute("SELECT * FROM scans WHERE id = 5").fetchone()
    assert link == hashlib.sha256(before + json.dumps(["scans", *cells]).encode()).digest()


LAST = "(SELECT max(id) FROM scans)"
SWAP = "".join(
    f"ALTER TABLE scans RENAME {old} TO {new};"
    for old, new in (("left_1", "x"), ("right_1", "left_1"), ("x", "right_1"))
)


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("UPDATE scans SET conductor_1 = conductor_1 + 1e-9 WHERE id = 7", "Readings: changed in row 7 (60 s)"),
        ("UPDATE scans SET ambient = x'00' WHERE id = 7", "changed in row 7"),
        ("UPDATE scans SET current_a = current_a + 1", "more of `scans`"),
        ("DELETE FROM scans WHERE id = 7", "row 7 of `scans` removed"),
        ("DELETE FROM scans WHERE id = 7; DELETE FROM chain WHERE source = 'scans' AND row = 7", "row 7 of `scans`"),
        (
            f"DELETE FROM chain WHERE id >= (SELECT id FROM chain WHERE source = 'scans' AND row = {LAST}); "
            f"DELETE FROM scans WHERE id = {LAST}",
            "last rows were removed",
        ),
        ("DELETE FROM events WHERE kind = 'trip'", "of `events` removed"),
        ("INSERT INTO events VALUES (NULL, 1, 0, '', 'note', 'note', '', NULL, 'a', 'b')", "Events: added"),
        ("UPDATE run SET sample = json_set(sample, '$.conductor.diameter_mm', 19)", "The recorded sample"),
        ("UPDATE sessions SET operator = 'Somebody else'", "rig file and operator"),
        ("UPDATE checkpoint SET state = json_set(state, '$.outcome', 'finished')", "state of the test was changed"),
        (SWAP, "columns"),
        ("DROP TABLE chain; DROP TABLE seal", "chain was removed"),
    ],
)
def test_an_edit_is_named(run, script, words):
    edit(run, script)
    assert words in faults(run)


def test_a_note_and_a_vacuum_are_no_edits(run):
    send_action(run, Action("note", text="试样已拆除"))
    edit(run, "VACUUM")
    assert (faults(run), state(run).unchained_scans) == ("", 0)


def test_a_note_does_not_seal_over_an_edit(run):
    edit(run, "UPDATE checkpoint SET state = json_set(state, '$.outcome', 'finished')")
    send_action(run, Action("note", text="all is well"))
    assert "had been changed when" in faults(run)


def test_a_killed_run_of_format_1_gets_its_chain_when_it_is_resumed(stored):
    folder = stored("format-1-killed")
    before = state(folder)
    assert (before.faults, before.unchained_scans) == ((), before.scans)
    resume_simulation(folder, Particulars(report=False))
    after = state(folder)
    assert (after.faults, after.unchained_scans) == ((), before.scans)
    assert after.scans > before.scans
    edit(folder, "UPDATE scans SET ambient = 0 WHERE id = 2")
    assert "changed in row 2" in faults(folder)


def test_a_row_that_is_missing_from_format_1_shows(stored):
    edit(folder := stored("format-1-killed"), "DELETE FROM scans WHERE id = 3")
    assert "row 3 of `scans` removed" in faults(folder)
