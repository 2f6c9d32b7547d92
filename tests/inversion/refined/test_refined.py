"""The layered fit against an independent simulator."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from benchmarks.support.heat_run_simulator import SAMPLES, Instruments, logged
from benchmarks.support.sensor_faults import into_hold, only, with_fault
from inversion import Budget, Log
from inversion.refined.layered_fit import long_run_deviation
from procedures import AnalysisSettings, analyse, rate_ampacity, rate_emergency_time
from procedures.results.run_facts import Certificate, RunFacts
from ratings import Duty
from tests.simulated_runs import (
    cable_of,
    log_of,
    resistivities,
    results_of,
    run_of,
    true_resistivities,
    usual_results,
)

HELD = Duty(surface=45.0, energised=False)


@pytest.mark.parametrize(("name", "ends"), [("66kv-400-al", 1.8), ("132kv-1000-lead", -0.5), ("500kv-2500", -1.8)])
def test_a_whole_test_gives_the_true_cable_and_its_ratings(name, ends):
    cable, results = cable_of(name), results_of(log_of(name, end_excess_k=ends), name)
    assert resistivities(results.refined) == true_resistivities(0.01)
    assert rate_ampacity(results, HELD).refined.value == pytest.approx(cable.ampacity(45.0), rel=0.005)
    for surface, air, preload, current, time in cable.emergencies(23.0)[::5]:
        rating = rate_emergency_time(results, Duty(surface, air, energised=False), preload, current)
        assert rating.refined.value == pytest.approx(time, rel=0.03)
    growth = results.refined.capacity_growth_pct
    assert growth.value == pytest.approx(50, abs=10)
    assert growth.u95 < 15
    assert results.compliance.passed
    assert results.warnings == results.screening == []


def assert_true_within(refined, share):
    assert resistivities(refined) == true_resistivities(share)
    for figure, true in zip(refined.resistivity_budget_k_m_per_w.values(), cable_of().resistivity, strict=True):
        assert figure.value == pytest.approx(true, abs=figure.u95)


def test_a_log_cut_an_hour_into_the_hold():
    results = results_of(into_hold(log_of("500kv-2500", end_excess_k=-1.8), 3600), "500kv-2500")
    assert_true_within(results.refined, 0.03)
    assert not results.compliance.passed


def without_rows(log, start, end):
    return log.rows((log.time < start) | (log.time > end))


FORMS = {
    "no rest": lambda log: log.rows(log.time >= 600),
    "started in the rise": lambda log: log.rows(log.time > 2500),
    "no cooling": lambda log: log.rows(log.time < 19000),
    "a row in five minutes": lambda log: log.rows(slice(7, None, 20)),
    "uneven rows": lambda log: log.rows(np.random.default_rng(0).random(len(log.time)) < 0.3),
    "gap over the switch-on": lambda log: without_rows(log, 300, 1200),
    "gap over the landing": lambda log: without_rows(log, 4000, 6500),
    "gap over the switch-off": lambda log: without_rows(log, 19000, 21500),
    "steps": lambda _: log_of(steps=((5400, 0.8), (3600, 1.3), (1800, 0.0), (7200, 1.0)), cooling_s=0),
    "ends without heaters": lambda _: log_of(end_excess_k=-30.0),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_imperfect_log_gives_the_same_cable(form):
    results = results_of(FORMS[form](log_of()))
    # A log that misses a change of current leaves the calorimetry less sure.
    misses_a_change = form in ("started in the rise", "gap over the landing", "gap over the switch-off")
    assert_true_within(results.refined, 0.02 if misses_a_change else 0.01)
    rating = rate_emergency_time(results, HELD, 900, 2000).refined
    assert rating.value == pytest.approx(cable_of().emergency_time(900, 2000, 45.0), rel=0.03)
    assert results.refined.converged
    assert results.refined.rms_error_k < 0.15


def test_the_length_need_not_be_given():
    sample = SAMPLES["500kv-2500"].model_copy(update={"length_m": None})
    results = analyse(log_of("500kv-2500", end_excess_k=-1.8), sample, with_ratings=False).results
    assert resistivities(results.refined) == true_resistivities(0.01)


@pytest.mark.parametrize(("sensor", "fault"), [("surface_1", "open"), ("sheath_1", "stuck"), ("surface_3", "3 K low")])
def test_one_faulty_sensor_costs_little(sensor, fault):
    results = results_of(with_fault(log_of(), sensor, fault))
    assert resistivities(results.refined) == true_resistivities(0.015)
    place = sensor.partition("_")[0]
    assert len(results.refined.sensors[place]) == 2
    assert sensor not in results.refined.sensors[place] + results.standard.sensors[place]


def test_a_layer_without_a_sensor_on_each_face_is_not_determined():
    results = results_of(only(log_of(), "conductor_1", "surface_2"))
    assert resistivities(results.refined) == resistivities(results.standard) == [None] * 3
    ampacity = rate_ampacity(results, HELD).refined
    assert ampacity.value == pytest.approx(cable_of().ampacity(45.0), abs=ampacity.u95)
    in_air = rate_ampacity(results, Duty(ambient=20.0))
    assert (in_air.refined.value, in_air.refined.unlimited, in_air.standard.value) == (None, False, None)
    assert "no room sensor" in in_air.notes[0].en


def test_five_minutes_of_heating_determine_no_outer_layer():
    log = log_of("500kv-2500", end_excess_k=-1.8)
    refined = results_of(log.rows(log.time < 900), "500kv-2500").refined
    assert resistivities(refined)[1:] == [None, None]
    assert refined.capacity_growth_pct.value is None


def test_a_hold_alone_gives_no_emergency_time():
    log = log_of()
    results = results_of(log.rows((log.time > 14000) & (log.current > 0)))
    assert resistivities(results.refined)[0] == pytest.approx(3.7, rel=0.02)
    rating = rate_emergency_time(results, HELD, 1000, 2600).refined
    assert (rating.value, rating.unlimited) == (None, False)


def test_two_sensors_that_disagree_widen_the_interval_enough():
    refined = results_of(with_fault(log_of().without(["sheath_3"]), "sheath_1", "loose")).refined
    buffer = refined.resistivity_budget_k_m_per_w["buffer"]
    assert buffer.value == pytest.approx(10.5, abs=buffer.u95)
    assert buffer.dominant == "spread"


def test_a_wrong_current_ratio_is_betrayed_by_the_metal_and_told_with_every_rating():
    results = results_of(logged(run_of(), 0, Instruments(current_factor=1.2)))
    (doubt,) = results.doubts
    assert (doubt.code, doubt.blocking, results.usable) == ("heat_balance", True, False)
    assert float(doubt.text.en.split("true current were ")[1].split()[0]) == pytest.approx(1 / 1.2, abs=0.015)
    assert doubt.text in rate_ampacity(results, HELD).notes


def test_a_log_of_another_cable_gets_no_refined_figures():
    log = log_of()
    results = results_of(Log(log.time, 10 * log.current, log.sensors))
    assert results.refined is None
    assert any("far from the usual" in text.en for text in results.warnings)
    assert not results.usable
    assert not results.compliance.passed


def test_the_budget_follows_the_formula_of_a_cylinder():
    """ρ = 2π·Δθ / (I²R·ln(d2/d1)), and in an ampacity that uses the same R, R cancels."""
    results = usual_results()
    figure = results.refined.resistivity_budget_k_m_per_w["insulation"]
    parts = {name: part / figure.value for name, part in figure.contributions.items()}
    weighed = results.ac_resistance.refined_ohm_per_km
    for source in ("ac_resistance", "conductor_capacity"):
        assert parts[source] == pytest.approx(weighed.contributions[source] / weighed.value, rel=0.25)
    assert parts["diameters"] == pytest.approx(np.hypot(0.1 / 34, 0.1 / 71) / np.log(71 / 34), rel=0.1)
    assert figure.u95 == pytest.approx(np.linalg.norm(list(figure.contributions.values())), rel=1e-3)
    ampacity = rate_ampacity(results, HELD).refined
    assert ampacity.contributions["current"] == pytest.approx(0.005 * ampacity.value, rel=0.05)
    assert ampacity.contributions["ac_resistance"] < 0.0005 * ampacity.value


def test_stated_inputs_and_certificates_in_date_set_the_budget():
    log, before = log_of(), usual_results().refined.resistivity_budget_k_m_per_w["oversheath"].contributions
    poor = tuple(Certificate(sensor=name, u95_k=0.99) for name in log.sensors)  # 2 % of a rise of 70 K
    settings = AnalysisSettings(uncertainty=Budget(current_pct=2, calculated_resistance_pct=0))
    after = results_of(log, run=RunFacts(certificates=poor), settings=settings).refined
    parts = after.resistivity_budget_k_m_per_w["oversheath"].contributions
    assert parts["current"] == pytest.approx(0.04 * 3.8, rel=0.5)  # I², of which calorimetry takes back a part
    assert parts["sensors"] > 4 * before["sensors"]
    assert parts["ac_resistance"] < 0.02 * 3.8
    overdue = tuple(each.model_copy(update={"overdue": True}) for each in poor)
    ignored = results_of(log, run=RunFacts(certificates=overdue)).refined
    assert ignored.resistivity_budget_k_m_per_w["oversheath"].contributions == before


def test_another_size_is_rated_with_the_same_materials():
    other = replace(cable_of(), sample=SAMPLES["220kv-1600-al"])
    rating = rate_ampacity(usual_results(), HELD, other.sample)
    assert rating.refined.value == pytest.approx(other.ampacity(45.0), rel=0.01)
    assert rating.standard.value == pytest.approx(other.ampacity(45.0), rel=0.015)
    assert rating.refined.dominant == "ac_resistance"  # its R is not the one that cancels


def test_correlated_residuals_count_for_less():
    """The long-run deviation of x(k) = φ·x(k−1) + e(k) is σ/(1 − φ)."""
    noise = np.random.default_rng(1).normal(size=8000)
    assert long_run_deviation(noise) == pytest.approx(1, rel=0.1)
    assert long_run_deviation(lfilter([1], [1, -0.8], noise)) == pytest.approx(5, rel=0.2)


def test_a_sensor_too_slightly_loose_to_be_outvoted_still_widens_the_interval():
    log = log_of()
    slack = log.sensors["sheath_2"] - 0.03 * (log.sensors["sheath_2"] - 23)
    results = results_of(Log(log.time, log.current, {**log.sensors, "sheath_2": slack}))
    oversheath = results.refined.resistivity_budget_k_m_per_w["oversheath"]
    assert results.screening == []
    assert 0.1 < abs(oversheath.value - 3.8) < oversheath.u95
