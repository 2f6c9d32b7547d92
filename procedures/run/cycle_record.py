"""From the record of heating cycles to their results and report. A year's record is read in pieces."""

import sqlite3
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

import numpy as np

from cable.errors import InputError
from cable.places import sensor_name
from cable.sample import Sample
from cable.settings import parse_settings
from cable.units import Array
from cable.words import Language, Text, msg
from procedures.cycles.analysis import CycleAnalysis, analyse_cycles, conditions_of
from procedures.cycles.readings import CURRENT, PLACES, TEST_CURRENT, Origin, Readings, gathered, place_in
from procedures.cycles.report import long_csv, publish_cycles
from procedures.cycles.results import CycleResults
from procedures.files import write_file
from procedures.publish import details_in
from procedures.report import ReportDetails
from procedures.run import chain
from procedures.run.folder import LOG_NAME, RECORD_NAME
from procedures.run.record import Header, has_watchdog, open_record, read_header
from procedures.run.scans import calibrations, read_scans
from procedures.run.stored import log_of
from rig.control.notices import Alarm
from rig.programme import Programme

_PIECE = 50_000
_OVERLAP = 100  # a row's current depends on its neighbours, and on when the source was last heard
_MOST_CHECKED = 300_000  # scans; checking the hash chain of a year's would take minutes


def analyse_cycle_run(
    folder: Path | str, programme: Programme | None = None, sample: Sample | None = None
) -> CycleAnalysis:
    """Judge a run that is live, has ended or was killed; by its own programme and sample, unless others are given."""
    return _analysed(Path(folder), programme, sample, concluding=False)


def finish_cycles(folder: Path | str, language: Language = "en", details: ReportDetails | None = None) -> CycleResults:
    """Write a run's log, results and report into its own folder, in place of what was made from the record before."""
    folder = Path(folder)
    analysis = _analysed(folder, None, None, concluding=True)
    publish_cycles(analysis, folder, language, details or details_in(folder))
    return analysis.results


def _analysed(folder: Path, programme: Programme | None, sample: Sample | None, concluding: bool) -> CycleAnalysis:
    with open_record(folder) as database:
        header = read_header(database)
        programme = programme or header.programme
        (count,) = database.execute("SELECT ifnull(max(id), 0) FROM scans").fetchone()
        try:
            conditions_of(programme)
            if count < 3:
                raise InputError(msg("holds no scan yet"), msg("Wait for the first"))
        except InputError as error:
            raise error.in_file(folder) from None
        time, columns = gathered(_pieces(database, header, count, every_sensor=concluding))
        origin = _origin(database, header, folder, float(time[0]), concluding or count <= _MOST_CHECKED)
    if TEST_CURRENT in columns and np.isnan(columns[TEST_CURRENT]).all():
        del columns[TEST_CURRENT]
    if concluding:
        write_file(folder / LOG_NAME, long_csv(time, columns, 3), replace=True)
    readings = Readings.of(time, columns)
    del columns
    try:
        return analyse_cycles(
            readings, programme, sample or parse_settings(Sample, header.sample, folder / RECORD_NAME), origin
        )
    except InputError as error:
        raise error.in_file(folder) from None


def _pieces(
    database: sqlite3.Connection, header: Header, count: int, every_sensor: bool
) -> Iterator[tuple[Array, dict[str, Array]]]:
    done = -np.inf
    for first in range(1, count + 1, _PIECE):
        scans = read_scans(database, header, list(range(max(first - _OVERLAP, 1), first + _PIECE + 1)))
        fields = scans.fields
        if not len(fields["id"]):
            continue
        log = log_of(database, header, scans)
        columns = {CURRENT: log.current}
        columns |= {name: each for name, each in log.sensors.items() if every_sensor or place_in(name) in PLACES}
        if TEST_CURRENT in fields:
            columns[TEST_CURRENT] = _after_each_row(fields, log.time, log.current)
        # The last scan is the next piece's first, which alone knows what flowed after it.
        rows = (log.time > done) & (log.time < (fields["time_s"][-1] if fields["id"][-1] == first + _PIECE else np.inf))
        done = log.time[rows].max(initial=done)
        yield log.time[rows], {name: values[rows] for name, values in columns.items()}


def _after_each_row(fields: dict[str, Array], time: Array, reference: Array) -> Array:
    """The test loop's current. A scan reads what flowed before it; where the program died, both loops went off."""
    read, same_session = fields[TEST_CURRENT], np.diff(fields["session"]) == 0
    after = np.append(np.where(same_session, read[1:], read[:-1]), read[-1])
    after = after[np.searchsorted(fields["time_s"], time, side="right") - 1]
    return np.where((reference == 0) & np.isfinite(read).any(), 0.0, after)


def _origin(database: sqlite3.Connection, header: Header, folder: Path, first_row: float, checked: bool) -> Origin:
    query = "SELECT subject, time_s FROM events WHERE code = ? ORDER BY id"
    began = database.execute(query, ("cycle-began",)).fetchall()
    given_up = set()
    for number, when in database.execute(query, ("cycle-interrupted",)):
        given_up |= set([time for subject, time in began if subject == number and time <= when][-1:])
    sessions, first = header.sessions.values(), header.sessions[min(header.sessions)]
    return Origin(
        name=folder.resolve().name,
        sha256=chain.mark(database)[1],
        from_record=True,
        simulated=any(session.rig["simulated"] for session in sessions),
        started=first.utc + timedelta(seconds=first_row - first.time),
        began=tuple(sorted(time for _, time in began)),
        interrupted=frozenset(given_up),
        watched=all(has_watchdog(session.rig["source"]) for session in sessions),
        operator=", ".join(dict.fromkeys(session.operator for session in sessions if session.operator)),
        instruments=tuple(dict.fromkeys(name for session in sessions for _, name in session.instruments)),
        doubts=tuple(_doubts(database, header, checked)),
    )


def _doubts(database: sqlite3.Connection, header: Header, checked: bool) -> Iterator[Text]:
    if not checked:
        yield msg("This record is too long to check its hash chain here. Run `heatrun verify` on it.")
    elif faults := chain.check_chain(database).faults:
        yield msg("The record was altered: {faults}.", faults=list(faults))
    dropped = database.execute("SELECT DISTINCT subject FROM events WHERE code = ?", (Alarm.SENSOR_DROPPED,))
    if names := [sensor_name(name) for (name,) in dropped]:
        yield msg("Sensors that the rig dropped as faulty: {sensors}.", sensors=names)
    sessions = header.sessions
    late = {
        name
        for number, session in sessions.items()
        for name, each in calibrations(header, number).items()
        if each.overdue(session.utc.date())
    }
    if late:
        yield msg("Calibration overdue: {instruments}.", instruments=[sensor_name(name) for name in sorted(late)])
