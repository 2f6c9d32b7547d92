"""The record, and what is read from it."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks.support.virtual_tests import try_test
from cable.errors import InputError
from cable.places import Place
from cable.settings import parse_settings
from procedures.run import (
    RECORD_NAME,
    Particulars,
    Simulation,
    TestSettings,
    export_log,
    history,
    read_run,
    resume_simulation,
    run_test,
    status,
)
from procedures.run.record import Record
from rig.rig_file import RigFile
from rig.virtual.plant import Plant, Truth

BRIEF = TestSettings(rest_check_s=30, hold_h=0.2, cool_h=0.05)


@pytest.fixture
def first_format(tmp_path):
    """A simulated run that tripped at 100 s, and again 130 s after it was resumed."""
    shutil.copy(Path(__file__).parent / "fixtures" / "record-1.sqlite", tmp_path / RECORD_NAME)
    return tmp_path


def test_the_first_format_can_be_read_and_resumed(first_format):
    run, now = read_run(first_format), status(first_format)
    assert (run.sample.conductor.area_mm2, run.facts.operator, run.facts.outcome) == (240, "Night shift", "tripped")
    assert len(run.log.sensors) == len(run.facts.certificates) == 19
    assert [(gap.time_s, gap.duration_s) for gap in run.facts.interruptions] == [(100, 120)]
    assert [alarm.code for alarm in now.alarms] == ["emergency-stop", "disk-full"]
    assert resume_simulation(first_format, Particulars(report=False)).outcome == "finished"


def test_a_newer_format_and_a_broken_file_are_refused(first_format):
    with closing(sqlite3.connect(first_format / RECORD_NAME)) as database:
        database.execute("PRAGMA user_version = 3")
    with pytest.raises(InputError, match=r"record\.sqlite.*Upgrade heatrun"):
        read_run(first_format)
    (first_format / RECORD_NAME).write_bytes(b"not a database" * 100)
    with pytest.raises(InputError, match="cannot be used as a record"):
        status(first_format)


def test_an_export_replaces_no_file_unasked_and_never_the_record(first_format):
    export_log(first_format, first_format / "a.csv")
    with pytest.raises(InputError, match="exists already"):
        export_log(first_format, first_format / "a.csv")
    with pytest.raises(InputError, match="record's name"):
        export_log(first_format, first_format / RECORD_NAME, replace=True)


def test_raw_readings_are_kept_beside_their_calibration(tmp_path, thin):
    simulation = Simulation(calibrated=False, faults=("emergency-stop@1500",))
    calibration = {
        "ambient": {"offset_k": -0.25, "certificate": "A-17", "due": "2001-01-01", "u95_k": 0.04},
        "conductor_1": {"table_c": [[0, 0.1], [100, 99.7]]},
    }
    with simulation.rig(thin, BRIEF) as rig:
        rig_file = parse_settings(RigFile, rig.rig_file.model_dump() | {"calibration": calibration})
        run_test(thin, rig_file, tmp_path, Particulars(report=False), simulation.surroundings(rig, tmp_path))
    export_log(tmp_path, tmp_path / "raw.csv", raw=True)
    export_log(tmp_path, tmp_path / "log.csv")
    raw, log = pd.read_csv(tmp_path / "raw.csv"), pd.read_csv(tmp_path / "log.csv")
    assert np.allclose(log.ambient, raw.ambient - 0.25, atol=1e-4)
    assert np.allclose(log.conductor_1, 0.1 + 0.996 * raw.conductor_1, atol=1e-4)
    assert np.allclose(log.conductor_2, raw.conductor_2, atol=1e-4)
    certificate = next(each for each in read_run(tmp_path).facts.certificates if each.sensor == "ambient")
    assert (certificate.certificate, certificate.overdue, certificate.u95_k) == ("A-17", True, 0.04)


def test_voltage_and_phase_give_the_resistance_that_the_sample_really_has(tmp_path, thin):
    truth = replace(Truth.typical(thin.cable), resistance_factor=1.08)
    try_test(tmp_path, thin, Simulation(voltage_taps=True), BRIEF, truth)
    true = Plant(thin.cable, replace(truth, room=90.0, room_swing=0.0)).resistance
    assert read_run(tmp_path).sample.cable.ac_resistance(90.0) == pytest.approx(true, rel=0.002)
    assert true > 1.07 * thin.cable.ac_resistance(90.0)


def test_the_log_has_no_current_after_a_silent_plc_has_dropped_it(play, tmp_path):
    trial = play(faults=("source-link-lost@500",))
    log = read_run(tmp_path).log
    assert log.time[1:][log.current[:-1] > 0].max() == pytest.approx(trial.time[trial.current > 0].max(), abs=10)


def test_false_readings_are_left_out_of_the_log(play, tmp_path):
    play(faults=("sensor-offset:surface_2=25@300", "logger-frozen@600"))
    log = read_run(tmp_path).log
    assert np.isnan(log.sensors["surface_2"]).all()
    assert log.time[np.isfinite(log.mean(Place.CONDUCTOR))].max() == pytest.approx(600, abs=10)


def test_a_sensor_that_fails_while_cooling_keeps_its_readings_under_current(play, tmp_path):
    trial = play(faults=("sensor-offset:conductor_1=-30@3900",), cool_h=0.2)
    log = read_run(tmp_path).log
    assert (trial.ending.outcome, trial.alarms) == ("finished", ["sensor-dropped"])
    assert np.isfinite(log.sensors["conductor_1"][log.current > 0]).all()
    assert np.isnan(log.sensors["conductor_1"][log.time >= 3900]).all()


def test_a_live_run_can_be_watched_and_read(play, tmp_path):
    seen = []
    trial = play({1500: lambda: seen.extend([status(tmp_path), history(tmp_path, points=20), read_run(tmp_path)])})
    now, past, run = seen
    assert (now.live, now.resumable, now.phase, run.facts.outcome) == (True, False, "heat", "unfinished")
    assert now.places[Place.CONDUCTOR] == pytest.approx(trial.conductor[trial.time == now.time_s][0], abs=0.1)
    assert now.time_s + now.time_left_s == pytest.approx(trial.status.time_s, rel=0.1)
    assert len(past.time_s) <= 20
    assert past.time_s[-1] == run.log.time[-1] == now.time_s
    assert history(tmp_path, after=past.last).time_s[0] == now.time_s + 10


@pytest.mark.parametrize(
    ("error", "trip"), [(sqlite3.OperationalError("disk is full"), "disk-full"), (KeyError("x"), "program-fault")]
)
def test_a_failure_inside_the_program_switches_off_and_is_recorded(play, monkeypatch, error, trip):
    commit, errors = Record.commit, []

    def failing(*arguments):
        if errors:
            raise errors.pop()
        commit(*arguments)

    monkeypatch.setattr(Record, "commit", failing)
    trial = play({200: lambda: errors.append(error)})
    assert (trial.ending.reason.code, trial.ending.switched_off, trial.is_off) == (trip, True, True)
    assert [alarm.code for alarm in trial.status.alarms] == [trip]
    assert trial.status.scans == 21
