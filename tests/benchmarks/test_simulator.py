"""The simulator that judges the analysis, against closed forms, its own heat balance and a finer grid."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.support.heat_run_simulator import SAMPLES, Probe, Procedure, Run, Specimen, sensed
from benchmarks.support.realistic_cables import draw
from benchmarks.support.true_cable import TrueCable
from benchmarks.support.true_materials import CELSIUS, Gap, Melting, eddy_resistance, skin_ratio

SAMPLE = SAMPLES["110kv-800"]  # diameters of 34, 71, 89 and 98 mm


def test_a_falling_conductivity_follows_kirchhoffs_transform():
    cable = TrueCable(SAMPLE, conductivity_fall=0.2)
    state, current = cable.steady(None, 45.0)
    screen = state[cable.places["insulation"]].mean()
    mean_conductivity = (1 - 0.2 * ((90 + screen) / 2 - 20) / 70) / 3.7
    heat = 2 * math.pi * mean_conductivity * (90 - screen) / math.log(71 / 34)
    assert current**2 * cable.resistance(90.0) == pytest.approx(heat, rel=2e-4)


def test_the_gap_between_even_walls_conducts_as_an_eccentric_annulus():
    gap, sheath = Gap(clearance_mm=1.0, contact_mm=0.4, emissivity=0.0), np.array(26.85)
    mean = gap.conductance(sheath, sheath, 0.0, 0.0, np.cos(TrueCable(SAMPLE, gap=gap).angles)).mean()
    inner, outer, offset = 0.05, 0.0514, 0.001
    exact = 2 * math.pi * 0.0263 / math.acosh((inner**2 + outer**2 - offset**2) / (2 * inner * outer))
    assert mean * math.pi * (inner + outer) == pytest.approx(exact, rel=2e-3)


def test_a_ripple_round_the_insulation_dies_inwards_as_laplace_says():
    cable = TrueCable(SAMPLE, uneven_film=0.4)
    state, _ = cable.steady(None, ambient=20.0)
    ripple = state[:, 0] @ np.cos(cable.angles)
    radius = 17 * (71 / 34) ** (9.5 / 20)  # the middle of the tenth ring
    exact = (radius - 17**2 / radius) / (35.5 - 17**2 / 35.5)
    assert ripple[-1] > 0
    assert ripple[10] / ripple[cable.places["insulation"]] == pytest.approx(exact, rel=0.01)


def test_losses_agree_with_published_figures():
    # IEC 60287-1-1 at xs = 2; and 14 to 17 % of 11.8 µΩ/m in the sheath of a 2500 mm² cable, 0.3 m from its return.
    assert skin_ratio(np.array(8e-7 * math.pi * 50 / 4), 50, 1.0) == pytest.approx(1 + 16 / 204.8, rel=5e-4)
    assert 0.14 < eddy_resistance(0.07, 0.0028, 3.1e-8, 50, 0.3) / 11.8e-6 < 0.17


def test_the_melting_curve_has_its_stated_heights():
    curve = Melting(at_90c=1.8, peak_c=108).capacity
    assert np.interp([20, 90], CELSIUS, curve) == pytest.approx([1, 1.8], abs=1e-3)
    assert CELSIUS[curve.argmax()] == pytest.approx(108, abs=2.5)


def test_heat_is_conserved_through_melting():
    cable = draw(1).cable
    specimen, sheath = Specimen(cable, Procedure(return_m=0.3)), cable.places["sheath"]
    widths, current = specimen.widths, 2.2 * cable.ampacity(ambient=23.0)
    before, powers = (cable.enthalpies(specimen.state) * widths).sum(), []
    while True:
        state = specimen.state
        losses = cable.resistance(state[0]) + cable.sheath_resistance(state[sheath], 0.3)
        made = current**2 * (losses * widths).mean(axis=1).sum()
        powers.append(made + specimen.through_end - (specimen.links.outside * (state[-1] - 23)).sum())
        if state[0].mean() > 135:
            break
        specimen.advance(current, 23.0, 1.3)
    stored = (cable.enthalpies(state) * widths).sum() - before
    assert stored == pytest.approx(np.trapezoid(powers, dx=specimen.step), rel=1e-3)


def test_a_long_sample_heats_as_the_endless_cable_of_the_truth():
    """The run and the ratings have an integrator each."""
    cable = draw(2).cable
    cable = replace(cable, sample=cable.sample.model_copy(update={"length_m": 40.0}))
    specimen, current, course = Specimen(cable, Procedure()), 2 * cable.ampacity(ambient=23.0), []
    for _ in range(300):
        specimen.advance(current, 23.0, 1.0)
        course.append(specimen.state[0, 0].mean())
    endless = cable.overload(0.0, current, ambient=23.0, times=15.0 * np.arange(1, 301)).y[0]
    assert course[-1] > 110
    assert course == pytest.approx(endless, abs=0.03)


def test_the_truth_holds_on_a_grid_of_half_the_size():
    coarse = draw(3).cable
    fine, rated = replace(coarse, fineness=2), coarse.ampacity(45.0)
    assert coarse.apparent_resistivities(22.0) == pytest.approx(fine.apparent_resistivities(22.0), rel=5e-3)
    case = 0.9 * rated, 1.5 * rated, 45.0, None, 105.0
    assert coarse.emergency_time(*case) == pytest.approx(fine.emergency_time(*case), rel=5e-3)


def test_a_sensor_trails_a_ramp_by_its_lag_and_reads_toward_the_surface():
    time = 15.0 * np.arange(40)
    run = Run(time, 0 * time, {"conductor": 20 + 0.1 * time[:, None], "surface": np.full((40, 1), 20.0)})
    read = sensed(run, "conductor", Probe(lag_s=20.0, stem=0.02))
    assert read == pytest.approx(20 + 0.098 * (time - 20 * (1 - np.exp(-time / 20))))
