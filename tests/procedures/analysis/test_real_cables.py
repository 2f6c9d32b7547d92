"""Cables with the physics of real ones: from another simulator, from ours, and measured."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.support.realistic_cables import draw
from benchmarks.support.scoring import TARGETS, scores
from cable import Sample
from inversion import Budget, Log, screen
from procedures import AnalysisSettings, analyse, rate_ampacity, read_sample
from procedures.logs import read_log
from ratings import Duty


def results_of(log, sample, **options):
    return analyse(log, sample, with_ratings=False, **options).results


@cache
def drawn():
    return draw(3)  # 500 kV, 1000 mm², segmental


@cache
def drawn_results():
    return results_of(drawn().log, drawn().sample)


def assert_right(results, truth):
    for score in scores(results, truth):
        assert abs(score.error) < min(TARGETS[score.kind], score.u95), score
    assert (results.screening, results.doubts) == ([], [])
    assert results.compliance.passed and results.usable
    for found in (results.ac_resistance.calorimetric_ohm_per_km, results.ac_resistance.refined_ohm_per_km):
        assert found.value == pytest.approx(truth["ac_resistance_90c_ohm_per_km"], abs=found.u95)
        assert found.u95 < 0.045 * found.value


@pytest.mark.parametrize("name", ["110kv-800", "220kv-1200", "220kv-2500"])
def test_another_simulators_realistic_runs(shared, name):
    path = shared / "realistic" / f"{name}.csv"
    results = results_of(read_log(path).log, read_sample(path.with_suffix(".toml")))
    assert_right(results, json.loads(path.with_suffix(".truth.json").read_bytes()))
    assert results.refined.room_cooling > 1.05  # the room's draught is seen, and the ratings in air do without it


def test_a_drawn_cable_and_what_the_fit_says_of_its_physics():
    refined, effects = drawn_results().refined, drawn().effects
    assert_right(drawn_results(), drawn().truth)
    assert refined.sheath_loss_pct == pytest.approx(100 * effects["sheath_loss_share"], abs=0.7)
    insulation, buffer, _ = refined.resistivity_change_pct_per_k.values()
    fall = effects["cable"]["conductivity_fall"]
    assert insulation.value == pytest.approx(-100 * np.log(1 - fall) / 70, abs=insulation.u95)
    assert buffer.value + buffer.u95 < 0  # the gap closes


def test_a_measured_resistance_is_weighed_with_the_calorimetry():
    true = drawn().truth["ac_resistance_90c_ohm_per_km"]
    table = drawn().sample.model_dump()
    table["conductor"]["measured"] = {"temperature_c": 90, "ac_resistance_ohm_per_km": true}
    found, before = results_of(drawn().log, Sample(**table)).ac_resistance, drawn_results().ac_resistance
    assert found.refined_ohm_per_km.value == pytest.approx(true, rel=0.005)
    assert found.refined_ohm_per_km.u95 < 0.01 * true < before.refined_ohm_per_km.u95
    assert found.calculated_ohm_per_km == before.at_90c_ohm_per_km


def test_a_stated_stem_error_moves_the_ampacity_by_half_as_much():
    stated = AnalysisSettings(uncertainty=Budget(expected_stem_error_pct=drawn_results().refined.stem_error_pct + 2))
    both = drawn_results(), results_of(drawn().log, drawn().sample, settings=stated)
    before, after = (rate_ampacity(each, Duty(45.0, energised=False)).refined.value for each in both)
    assert after / before == pytest.approx(0.99, abs=0.002)


def test_intervals_widen_where_the_model_misfits():
    log = drawn().log
    wave = 0.4 * np.sin(log.time / 900) * (log.current > 0)
    bent = Log(log.time, log.current, {k: row + wave * k.startswith("sheath") for k, row in log.sensors.items()})
    before, after = (
        r.refined.resistivity_budget_k_m_per_w["oversheath"]
        for r in (drawn_results(), results_of(bent, drawn().sample))
    )
    assert (after.dominant, after.u95 > 3 * before.u95) == ("misfit", True)
    assert after.value == pytest.approx(drawn().truth["resistivity_k_m_per_w"]["oversheath"], abs=after.u95)


def test_the_measured_heating_cycle(shared, heatrun, tmp_path):
    results = heatrun("analyse", shared / "measured" / "hv-800-cycle.csv", "--out", tmp_path, "--json").json
    standard = results["standard"]
    assert standard["equivalent_t_k_m_per_w"] == pytest.approx(0.465, rel=0.08)
    assert standard["equivalent_c_j_per_k_m"] == pytest.approx(11000, rel=0.25)
    assert max(standard["rms_error_k"], results["refined"]["rms_error_k"]) < 1.5
    assert results["usable"]
    assert standard["window_rows"] == 3
    reasons = {key: each["text"]["en"] for each in results["withheld"] for key in each["keys"]}
    assert "no working sensor here: sheath" in reasons["standard.resistivity_k_m_per_w.oversheath"]
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


def test_a_switch_between_slow_rows_is_found_from_the_temperatures():
    log = drawn().log
    slow = log.rows(slice(7, None, 60))
    analysis = analyse(slow, drawn().sample, with_ratings=False).results
    whole = drawn_results().standard
    assert analysis.standard.equivalent_t_k_m_per_w == pytest.approx(whole.equivalent_t_k_m_per_w, rel=0.04)
    moments = [float(word) for word in analysis.source.notes[0].en.split() if word.isdigit()]
    on, off = log.time[np.flatnonzero(log.current)[[0, -1]]]
    assert [moments[0], moments[-1]] == pytest.approx([on, off], abs=90)


@pytest.mark.parametrize("late", [0, 1], ids=["a row shows the current that follows it", "or the one before it"])
def test_rows_slower_than_the_cable_give_t_and_withhold_c(late):
    """A first-order conductor with T = 0.33 K·m/W that has settled by every row, in five rising steps."""
    sample = Sample(
        name="70 mm²",
        rated_voltage_kv=1,
        conductor={"material": "copper", "area_mm2": 70, "diameter_mm": 9.5, "dc_resistance_20c_ohm_per_km": 0.268},
        insulation={"material": "xlpe", "outer_diameter_mm": 11.7},
        oversheath={"material": "pvc", "outer_diameter_mm": 14.7},
    )
    flowed = np.repeat([0.0, 120, 160, 200, 240, 280], [1, 6, 6, 6, 6, 6])  # before each row
    surface = 20 + 5.2e-4 * flowed**2
    heat = flowed**2 * 0.268e-3 * 0.33
    conductor = (surface + heat * (1 - 20 * 3.93e-3)) / (1 - heat * 3.93e-3)
    noise = np.random.default_rng(0).normal(0, 0.05, (2, 31))
    logged = flowed if late else np.append(flowed[1:], 280)
    results = results_of(
        Log(3600.0 * np.arange(31), logged, {"conductor_1": conductor + noise[0], "surface_1": surface + noise[1]}),
        sample,
    )
    assert results.standard.equivalent_t_k_m_per_w == pytest.approx(0.33, rel=0.03)
    total = results.refined.total_resistance_k_m_per_w
    assert total.value == pytest.approx(0.33, abs=total.u95)
    assert results.standard.equivalent_c_j_per_k_m is None
    assert any("C is not determined, because too few rows" in text.en for text in results.warnings)
    assert results.usable


def test_eq_a1_says_when_it_rests_on_one_row():
    log = replace(drawn(), procedure=replace(drawn().procedure, steps=((9000, 1.3),), cooling_s=12000)).log
    results = results_of(log.rows(slice(None, None, 130)), drawn().sample)
    assert results.standard.window_rows == 1
    assert any("rests on a single row" in text.en for text in results.warnings)


def test_one_sensor_on_top_of_an_eccentric_core_does_not_pass_for_a_wrong_current(shared):
    path = shared / "realistic" / "110kv-800.csv"
    log, truth = read_log(path).log, json.loads(path.with_suffix(".truth.json").read_bytes())
    lone = log.without([name for name in log.sensors if name.endswith(("_2", "_3"))])
    results = results_of(lone, read_sample(path.with_suffix(".toml")))
    assert results.usable
    for layer in ("insulation", "buffer"):
        true = truth["resistivity_k_m_per_w"][layer]
        assert results.refined.resistivity_k_m_per_w[layer] == pytest.approx(true, rel=0.06)


@pytest.mark.parametrize("numbers", ["1", "123"])
def test_a_thick_cable_that_cools_slowly_in_whole_degrees_has_no_dead_sensor(shared, numbers):
    log = read_log(shared / "realistic" / "220kv-1200.csv").log
    coarse = {name: np.round(row) for name, row in log.sensors.items() if name[-1] in numbers or name == "ambient"}
    assert screen(Log(log.time, log.current, coarse))[1] == []


def test_a_room_that_cycles_is_not_warmed_by_a_surface_that_is_still_cold(shared):
    assert screen(read_log(shared / "realistic" / "110kv-800.csv").log.rows(slice(0, 80)))[1] == []
