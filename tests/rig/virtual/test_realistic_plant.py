"""The plant with the effects of a real cable, against its stated truth, closed forms and the benchmarks' simulator."""

import math
import random
from dataclasses import replace
from statistics import fmean

import pytest

from benchmarks.support.heat_run_simulator import SAMPLES, TrueCable
from cable.places import Layer
from rig.virtual import Plant, TrueRatings, Truth
from rig.virtual.sensors import Sensors

STILL = {"convection_factor": 1.0, "gusts": 0.0, "air_conditioning": 0.0, "room_swing": 0.0, "return_distance": None}


def endless(cable, **changes):
    truth = replace(Truth.realistic(cable), **STILL | changes, source_lag=0.0)
    return Plant(replace(cable, length=40.0), truth), TrueRatings(cable, truth, truth.room, in_air=True)


def at(plant, place):
    return [plant.temperatures()[f"{place}_{n}"] for n in (1, 2, 3)]


def test_at_its_true_ampacity_it_reaches_90_and_shows_its_true_resistivities(cable):
    plant, true = endless(cable)
    plant.step(1.2e5, true.ampacity)
    heat = true.ampacity**2 * true.resistance
    found = {
        s.layer: 2 * math.pi * (fmean(at(plant, s.inside)) - fmean(at(plant, s.outside))) / math.log(s.outer / s.inner)
        for s in cable.shells
    }
    assert plant.conductor == pytest.approx(90, abs=0.05)
    assert {layer: value / heat for layer, value in found.items()} == pytest.approx(plant.truth.resistivity, rel=1e-3)
    top, *lower = at(plant, "insulation")
    assert 3 < top - fmean(lower) < 8
    assert max(at(plant, "sheath")) - min(at(plant, "sheath")) < 0.5


def test_it_melts_in_its_true_emergency_time(cable):
    plant, true = endless(cable)
    plant.step(true.emergency_time(0.0, 2300, 125.0), 2300)
    assert plant.conductor == pytest.approx(125, abs=0.1)
    assert true.emergency_time(0.0, 0.9 * true.ampacity) == math.inf


def test_its_true_ratings_agree_with_the_benchmarks_simulator_where_their_physics_is_the_same():
    other = TrueCable(SAMPLES["110kv-800"], growth=0.0, conductivity_fall=0.2)
    cable = other.sample.cable
    truth = replace(
        Truth.typical(cable),
        resistivity={Layer(name): value for name, value in other.apparent_resistivities(23.0).items()},
        heat_capacity=dict(zip(Layer, other.capacity, strict=True)),
        capacity_growth=0.0,
        conductivity_fall=0.2,
    )
    true = TrueRatings(cable, truth, 45.0)
    assert true.ampacity == pytest.approx(other.ampacity(45.0), rel=5e-4)
    assert true.emergency_time(900, 2000, 105) == pytest.approx(other.emergency_time(900, 2000, 45.0, None, 105), 5e-3)


def test_the_return_conductors_loss_crosses_the_oversheath_alone():
    cable = SAMPLES["500kv-2500"].cable
    plant, _ = endless(cable, return_distance=0.3)
    plant.step(3e5, 2000)
    drop = fmean(at(plant, "sheath")) - fmean(at(plant, "surface"))
    crossing = drop / cable.shells[-1].resistance(plant.truth.resistivity[Layer.OVERSHEATH])
    own = 2000**2 * plant.resistance
    other = TrueCable(SAMPLES["500kv-2500"]).sheath_resistance(fmean(at(plant, "sheath")), 0.3)
    assert crossing - own == pytest.approx(2000**2 * other, rel=0.05)


@pytest.mark.parametrize("build", ["corrugated", "tight sheath", "no sheath"])
def test_any_build_and_any_draw_gives_a_plant_that_stays_smooth(cable, build):
    tight = replace(cable.sheath, outer_diameter=cable.insulation_diameter + 2e-4, thickness=1e-4)
    cable = replace(cable, sheath={"corrugated": cable.sheath, "tight sheath": tight}.get(build))
    for seed in range(4):
        plant, course = Plant(cable, Truth.realistic(cable, random.Random(seed))), []
        for _ in range(40):
            plant.step(120, 2000)
            course.append(at(plant, "insulation")[0])
        assert course[5:] == sorted(course[5:])
        assert course[-1] < plant.conductor


def test_a_sensor_trails_a_ramp_by_its_lag_and_reads_toward_the_surface(cable):
    plant, _ = endless(cable, sensor_lag=(20.0, 20.0), sensor_span=0.0, stem_error=0.02)
    sensors = Sensors(plant)
    for _ in range(60):
        before = plant.conductor
        plant.step(10, 3000)
        read = sensors.read()
    missed = plant.conductor - fmean(read[f"conductor_{n}"] - sensors.offsets[f"conductor_{n}"] for n in (1, 2, 3))
    stem = fmean(sensors.stems[f"conductor_{n}"] for n in (1, 2, 3)) * (plant.conductor - fmean(at(plant, "surface")))
    assert stem > 0.5
    assert missed == pytest.approx(20 * (plant.conductor - before) / 10 + stem, abs=0.05)
