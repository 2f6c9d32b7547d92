"""Logs from outside the project: three from another simulator, and a measured one."""

import json
from functools import cache

import pytest

from benchmarks.support.sensor_faults import into_hold, with_fault
from procedures import analyse, rate_ampacity, rate_emergency_time, read_sample
from procedures.analysis.comparison import compare
from procedures.logs import read_log
from ratings import Duty

RUNS = ("110kv-630", "110kv-630-aged", "220kv-2500")


@cache
def analysed(folder, name, spoil=lambda log: log):
    log, sample = read_log(folder / f"{name}.csv").log, read_sample(folder / f"{name}.toml")
    return analyse(spoil(log), sample, with_ratings=False).results


def truth_of(shared, name):
    return json.loads((shared / "simulated" / f"{name}.truth.json").read_bytes())


@pytest.mark.parametrize("name", RUNS)
def test_the_refined_figures_are_the_true_ones(shared, name):
    results, truth = analysed(shared / "simulated", name), truth_of(shared, name)
    assert results.refined.resistivity_k_m_per_w == pytest.approx(truth["resistivity_k_m_per_w"], rel=0.01)
    rating = rate_ampacity(results, Duty(surface=45.0, energised=False))
    assert rating.refined.value == pytest.approx(truth["de_energised_ampacity"]["current_a"], rel=0.005)
    assert rating.standard_unsafe == (name == "220kv-2500")  # whose cold ends draw heat away
    for case in truth["de_energised_emergency"]:
        duty = Duty(case.get("surface_c"), case.get("ambient_c"), energised=False)
        rating = rate_emergency_time(results, duty, case["preload_a"], case["current_a"])
        assert rating.refined.value == pytest.approx(case["duration_s"], rel=0.03)
    assert results.compliance.passed
    assert results.warnings == results.screening == []


def test_the_standard_on_a_long_sample(shared):
    results, truth = analysed(shared / "simulated", RUNS[0]), truth_of(shared, RUNS[0])
    assert results.standard.resistivity_k_m_per_w == pytest.approx(truth["resistivity_k_m_per_w"], rel=0.015)
    assert rate_ampacity(results, Duty(45.0, energised=False)).standard.value == pytest.approx(1166.9, rel=0.01)


@pytest.mark.parametrize(
    ("spoil", "within"),
    [(lambda log: into_hold(log, 3600), 0.02), (lambda log: with_fault(log, "surface_1", "open"), 0.015)],
)
def test_a_spoilt_log_of_a_short_sample(shared, spoil, within):
    results, truth = analysed(shared / "simulated", RUNS[2], spoil), truth_of(shared, RUNS[2])
    assert results.refined.resistivity_k_m_per_w == pytest.approx(truth["resistivity_k_m_per_w"], rel=within)
    assert not results.compliance.passed


def test_ageing_shows_in_the_buffer(shared):
    (row,) = compare(analysed(shared / "simulated", RUNS[0]), [analysed(shared / "simulated", RUNS[1])]).rows
    changes = {change.key: change for change in row.changes}
    assert changes["buffer"].change_pct == pytest.approx(100 * (13 / 9 - 1), abs=1)
    assert (changes["buffer"].significant, changes["oversheath"].significant) == (True, False)
    assert row.derating_factor == pytest.approx(1074.0 / 1166.9, abs=0.003)


def test_the_measured_log(shared, heatrun, tmp_path):
    results = heatrun("analyse", shared / "measured" / "lv-70.csv", "--out", tmp_path, "--json").json
    standard, refined = results["standard"], results["refined"]
    assert max(standard["rms_error_k"], refined["rms_error_k"]) < 0.3
    assert standard["equivalent_t_k_m_per_w"] == pytest.approx(0.33, rel=0.02)
    # Rows 100 s apart hardly resolve a time constant of 110 s, so C depends on how the surface is taken between them.
    assert standard["equivalent_c_j_per_k_m"] == pytest.approx(335, rel=0.08)
    assert refined["resistivity_k_m_per_w"]["buffer"] is None
    for layer in ("insulation", "oversheath"):
        assert refined["resistivity_u95_k_m_per_w"][layer] > 0.2 * refined["resistivity_k_m_per_w"][layer]
    failed = {check["key"] for check in results["compliance"]["checks"] if check["verdict"] == "not met"}
    assert failed == {"scope", "sensors", "hold"}
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
