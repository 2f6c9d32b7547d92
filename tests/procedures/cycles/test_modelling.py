from dataclasses import replace

import numpy as np
import pytest

from benchmarks.support.cycled_loops import Hall, cycled
from benchmarks.support.heat_run_simulator import Instruments
from benchmarks.support.realistic_cables import draw
from inversion.cycles.drift import drift_of
from tests.procedures.cycles.made_up import analysed
from tests.simulated_runs import cable_of


def errors(analysis, time, truth):
    loop = analysis.test_loop
    return np.interp(time, loop.time, loop.conductor) - truth, np.interp(time, loop.time, loop.u95)


@pytest.fixture(scope="module")
def realistic():
    """Two sources, and a test loop in a warmer and draughtier place."""
    drawn = draw(3)
    return cycled(drawn.cable, Hall(cycles=4, step_s=360, cut_in=2, current_share=1.05), drawn.instruments)


def test_the_test_loops_conductor_is_estimated_within_2_k_without_a_sample(realistic):
    columns, truth = realistic
    analysis = analysed(columns)
    error, u95 = errors(analysis, columns["time_s"], truth)
    assert np.abs(truth - columns["conductor_1"]).max() > 6  # so the reference alone would not do
    assert np.nanmax(np.abs(error)) < 2
    assert np.mean(np.abs(error) < u95) > 0.95
    results = analysis.results
    assert [each.valid for each in results.cycles] == [True, False, True, True, True]
    assert results.cycles[1].interrupted
    assert any("outside the band" in doubt.en for doubt in results.doubts)
    assert not results.resistance_change.significant


def test_a_surface_sensor_that_is_lost_does_not_change_the_resistance(realistic):
    columns, _ = realistic
    lost = columns | {
        "surface_1": np.where(columns["time_s"] > 2e5, np.nan, columns["surface_1"] + 0.1 * (columns["surface_1"] - 22))
    }
    assert abs(analysed(lost).results.resistance_change.change_pct) < 1


def test_the_resistance_is_the_cables_and_its_growth_is_found():
    cable = cable_of()
    columns, _ = cycled(cable, Hall(cycles=6, step_s=360, ageing=0.2), Instruments())
    results = analysed(columns, sample=cable.sample).results
    layers = np.array(cable.resistivity) * np.diff(np.log(cable.diameters)) / (2 * np.pi)
    true = [layers.sum() + layers[1] * 0.2 * n / 5 for n in range(6)]
    assert [each.resistance_k_m_per_w for each in results.cycles] == pytest.approx(true, rel=0.01)
    change = results.resistance_change
    assert change.change_pct == pytest.approx(100 * (np.mean(true[3:]) / np.mean(true[:3]) - 1), abs=0.3)
    assert change.significant
    assert "is significant" in results.doubts[0].en


def test_the_voltage_warms_the_test_loop():
    cable = replace(cable_of(), sample=cable_of().sample.model_copy(update={"rated_voltage_kv": 220}))
    loss = 0.5 * 4 * cable.sample.cable.dielectric_loss  # half the tabulated loss, at twice the voltage
    columns, truth = cycled(cable, Hall(cycles=1, step_s=360, dielectric_w_per_m=loss), Instruments())
    columns["voltage_kv"] = np.full(len(truth), 2 * 220 / 3**0.5)
    knowing, blind = (analysed(columns, sample=sample) for sample in (cable.sample, None))
    assert abs(errors(knowing, columns["time_s"], truth)[0].mean()) < 0.3
    assert errors(blind, columns["time_s"], truth)[0].mean() < -1
    assert any("dielectric loss" in doubt.en for doubt in blind.results.doubts)


def test_swapped_channels_give_no_figures(realistic):
    columns, _ = realistic
    swapped = {
        name.replace("conductor", "x").replace("surface", "conductor").replace("x", "surface"): each
        for name, each in columns.items()
    }
    assert {each.resistance_k_per_ka2 for each in analysed(swapped).results.cycles} == {None}


def test_scatter_alone_is_seldom_significant_and_a_step_is_placed():
    random, level = np.random.default_rng(1), np.zeros(20)
    drifts = [drift_of(1 + random.normal(0, 0.02, 20), level) for _ in range(300)]
    assert np.mean([abs(each.overall) > each.overall_u95 for each in drifts]) < 0.1
    assert drift_of(1 + random.normal(0, 0.002, 20) + 0.04 * (np.arange(20) >= 12), level).first_changed == 12
