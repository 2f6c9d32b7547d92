import math
from dataclasses import replace

import numpy as np
import pytest

from cable.errors import InputError
from inversion.log import Log
from procedures.logs import write_log
from procedures.rating.validation import validate
from procedures.results.stored import read_results
from tests.simulated_runs import RESULTS_1, cable_of, usual_results


@pytest.fixture(scope="module")
def overload():
    """The simulator's endless cable, from rest, under 2200 A."""
    time = np.arange(0, 3601, 30.0)
    course = cable_of().overload(0, 2200, ambient=20, times=time).y
    return Log(time, np.full(len(time), 2200.0), {"conductor_1": course[0], "surface_1": course[-1]})


def test_the_refined_method_follows_an_overload_and_the_standard_runs_cold(overload):
    found = validate(usual_results(), overload)
    assert found.refined.max_error < 0.5
    assert found.agrees
    assert found.standard.error.min() < -2
    assert any("unsafe side" in note.en for note in found.notes)


def test_the_conductors_readings_do_not_steer_the_prediction(overload):
    false = overload.sensors["conductor_1"] + np.linspace(0, 8, len(overload.time))
    found = validate(usual_results(), replace(overload, sensors=overload.sensors | {"conductor_1": false}))
    assert found.refined.conductor == pytest.approx(overload.sensors["conductor_1"], abs=0.5)
    assert found.agrees is False


def test_a_long_rest_does_not_hide_a_missed_overload(overload):
    rest = np.arange(0, 24 * 3600, 30.0)
    sensors = {name: np.append(np.full(len(rest), 20.0), row) for name, row in overload.sensors.items()}
    time, current = np.append(rest, 24 * 3600 + overload.time), np.append(0 * rest, 0.85 * overload.current)
    found = validate(usual_results(), Log(time, current, sensors))
    assert found.refined.max_error > 10
    assert found.agrees is False


def test_the_standards_prediction_is_its_first_order_cooling():
    results = read_results(RESULTS_1)
    constant = results.standard.equivalent_t_k_m_per_w * results.standard.equivalent_c_j_per_k_m
    time = np.array([0, constant, 2 * constant])
    log = Log(time, np.zeros(3), {"conductor_1": np.array([80.0, 40, 30]), "surface_1": np.full(3, 20.0)})
    found = validate(results, log)
    assert found.standard.conductor == pytest.approx([80, 20 + 60 / math.e, 20 + 60 / math.e**2], abs=0.01)
    assert any("does not begin at rest" in note.en for note in found.notes)


def test_an_open_sensor_is_left_out(overload):
    true = overload.sensors["conductor_1"]
    sensors = overload.sensors | {"conductor_2": true, "conductor_3": np.where(overload.time > 900, 20.0, true)}
    found = validate(usual_results(), replace(overload, sensors=sensors))
    assert found.refined.max_error < 0.5
    assert any("conductor_3" in note.en for note in found.notes)


def test_a_log_without_a_surface_is_refused(overload):
    with pytest.raises(InputError, match="surface"):
        validate(read_results(RESULTS_1), overload.without(["surface_1"]))


def test_the_command_prints_both_methods_and_draws(heatrun, overload, tmp_path):
    (tmp_path / "results.json").write_text(usual_results().to_json(), encoding="utf-8")
    write_log(overload, tmp_path / "log.csv")
    answer = heatrun("validate", tmp_path, tmp_path / "log.csv", "--figure", tmp_path / "a.svg", "--json").json
    assert answer["refined"]["rms_error_k"] <= answer["refined"]["max_error_k"] < answer["standard"]["max_error_k"]
    assert "<svg" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_a_realistic_cables_overload_is_missed_by_at_most_2_k(shared):
    from procedures import analyse
    from procedures.files import read_sample
    from procedures.logs import read_log

    stem = shared / "realistic" / "110kv-800"
    log, sample = read_log(stem.with_suffix(".csv")).log, read_sample(stem.with_suffix(".toml"))
    results = analyse(log, sample, with_ratings=False).results
    assert validate(results, read_log(f"{stem}-overload.csv").log).refined.max_error <= 2
