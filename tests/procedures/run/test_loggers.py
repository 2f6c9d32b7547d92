"""A short course on each kind of logger, through its driver and a socket. benchmarks.logger_runs has full ones."""

import numpy as np
import pytest

from benchmarks.support.virtual_tests import try_test
from cable.places import SENSORS, Place
from procedures.report.details import ReportDetails
from procedures.report.equipment import instruments_chapter
from procedures.results.run_facts import RunFacts, SensorKind
from procedures.run import Simulation, TestSettings, read_run
from tests.simulated_runs import log_of, results_of, usual_results

SHORT = TestSettings(target_c=40, rest_check_s=30, hold_h=0.05, cool_h=0.02, scan_interval_s=15)


@pytest.mark.parametrize(
    "logger",
    [
        "34972A:pt100-2-wire",
        "34980A:thermocouple-t",
        "DAQ970A:thermocouple-j",
        "M300",
        "2750:pt100-2-wire",
        "DAQ6510:pt100-3-wire",
        "1586A:thermocouple-n",
        "LR8450:thermocouple-k",
        "yokogawa:thermocouple-e",
        "yokogawa-modbus:pt100-3-wire",
        "modbus:pt100-2-wire",
    ],
)
def test_a_test_runs_to_its_end_and_its_log_is_true(tmp_path, thin, logger):
    trial = try_test(tmp_path, thin, Simulation(loggers=(logger,)), SHORT)
    assert (trial.ending.outcome, trial.alarms, trial.is_off) == ("finished", [], True)
    run, kind = read_run(tmp_path), logger.partition(":")[2]
    error = run.log.mean(Place.CONDUCTOR) - np.interp(run.log.time, trial.time, trial.conductor)
    assert np.abs(error).max() < (1.0 if "couple" in kind else 0.3)
    assert [(each.sensor, each.kind) for each in run.facts.sensor_kinds] == [(name, kind) for name in SENSORS if kind]


def test_each_sensors_uncertainty_reaches_the_facts_and_the_report(tmp_path, thin):
    try_test(tmp_path, thin, Simulation(loggers=("34970A", "DAQ6510:thermocouple-t")), SHORT)
    facts = read_run(tmp_path).facts
    couples = SENSORS[1::2]
    errors = {"kind": "thermocouple-t", "offset_k": 1.0, "span_pct": 0.71, "drift_k": 0.2}
    assert facts.sensor_kinds == tuple(SensorKind(sensor=name, **errors) for name in couples)
    assert {each.sensor for each in facts.certificates} == set(SENSORS[::2])
    chapter = instruments_chapter(type("Results", (), {"run": facts}), ReportDetails(), facts.started_utc.date())
    assert [*map(str, chapter.blocks[1].rows[0])] == [
        ", ".join(couples),
        "Thermocouple, type T",
        "1.00",
        "0.71",
        "0.20",
    ]


def test_a_thermocouples_span_reaches_the_budget():
    """An error of 2.14 % in every rise is one of 2.14 % in the insulation's resistivity, or more if they differ."""
    kinds = [SensorKind(sensor=name, kind="thermocouple-k", offset_k=1, span_pct=2.14, drift_k=0.2) for name in SENSORS]
    plain, couples = (
        100 * each.refined.resistivity_u95_k_m_per_w["insulation"] / each.refined.resistivity_k_m_per_w["insulation"]
        for each in (usual_results(), results_of(log_of(), run=RunFacts(sensor_kinds=kinds)))
    )
    assert couples**2 - plain**2 > 2.14**2
