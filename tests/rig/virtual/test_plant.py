"""The plant against closed forms. Each test turns off the physics that its formula lacks."""

import math
from dataclasses import replace
from itertools import pairwise

import pytest
from scipy.integrate import quad
from scipy.special import k0e, k1e

from cable.places import Layer
from cable.sample import Sample
from rig.virtual.plant import Plant, Truth

RESISTIVITY = {Layer.INSULATION: 3.5, Layer.BUFFER: 8.0, Layer.OVERSHEATH: 4.0}
LAYERS = [3.5 * math.log(68 / 30), 8.0 * math.log(86 / 68), 4.0 * math.log(95 / 86)]  # times 2π
ROOM = 20.0


def plant_of(cable, length=30.0, **changes):
    plain = {"resistivity": RESISTIVITY, "room": ROOM, "room_swing": 0.0, "top_excess": 0.0, "source_lag": 0.0}
    return Plant(replace(cable, length=length), replace(Truth.typical(cable), **plain | changes))


@pytest.fixture(scope="module")
def steady(cable):
    plant = plant_of(cable)
    plant.step(1.5e5, 1200)
    return plant.temperatures(), 1200**2 * cable.ac_resistance(plant.conductor)


def test_each_layers_steady_drop_is_logarithmic(steady):
    at, heat = steady
    places = [at[f"{place}_1"] for place in ("conductor", "insulation", "sheath", "surface")]
    drops = [inner - outer for inner, outer in pairwise(places)]
    assert drops == pytest.approx([heat * layer / (2 * math.pi) for layer in LAYERS], rel=1e-3)


def test_the_surface_loses_that_heat_by_convection_and_radiation(steady):
    at, heat = steady
    hot, cold, diameter = at["surface_1"] + 273.15, ROOM + 273.15, 0.095
    convection = 1.32 * ((hot - cold) / diameter) ** 0.25 * (hot - cold)  # the handbook rule, good to about a tenth
    radiation = 0.9 * 5.670e-8 * (hot**4 - cold**4)
    assert math.pi * diameter * (convection + radiation) == pytest.approx(heat, rel=0.06)


def test_an_insulated_conductor_heats_as_its_resistance_says(cable):
    plant = plant_of(cable, resistivity=dict.fromkeys(Layer, 1e7), heat_capacity=dict.fromkeys(Layer, 1.0))
    plant.step(600, 2500)
    capacity = cable.conductor.heat_capacity
    time, _ = quad(lambda celsius: capacity / (2500**2 * cable.ac_resistance(celsius)), ROOM, plant.conductor)
    assert time == pytest.approx(600, rel=3e-3)


def stehfest(transform, time, terms=12):
    half, f = terms // 2, math.factorial
    weights = [
        (-1) ** (k + half)
        * sum(
            j**half * f(2 * j) / (f(half - j) * f(j) * f(j - 1) * f(k - j) * f(2 * j - k))
            for j in range((k + 1) // 2, min(k, half) + 1)
        )
        for k in range(1, terms + 1)
    ]
    return math.log(2) / time * sum(w * transform(k * math.log(2) / time) for k, w in enumerate(weights, 1))


@pytest.mark.parametrize("time", [60, 300, 900])
def test_the_first_minutes_follow_a_cylinder_in_an_endless_medium(cable, time):
    plant = plant_of(cable, heat_capacity=dict.fromkeys(Layer, 2.4e6), capacity_growth=0.0)
    plant.step(time, 100)

    def rise(s):
        x = 0.015 * math.sqrt(s * 2.4e6 * 3.5)
        admittance = cable.conductor.heat_capacity * s + 2 * math.pi / 3.5 * x * k1e(x) / k0e(x)
        return 100**2 * cable.ac_resistance(ROOM) / s / admittance

    assert plant.conductor - ROOM == pytest.approx(stehfest(rise, time), rel=5e-3)


def test_heat_from_the_ends_dies_away_as_in_a_fin():
    conductor = {"material": "copper", "area_mm2": 630, "diameter_mm": 30, "dc_resistance_20c_ohm_per_km": 0.0283}
    table = {"name": "bare core", "rated_voltage_kv": 110, "conductor": conductor}
    table |= {"insulation": {"material": "xlpe", "outer_diameter_mm": 68}}
    cable = Sample.model_validate(table | {"oversheath": {"material": "pe", "outer_diameter_mm": 75}}).cable
    plant = plant_of(cable, 1.5, convection_factor=100)
    plant.step(4e4, 0, 0.5, 0.5)

    radial = (3.5 * math.log(68 / 30) + 4.0 * math.log(75 / 68)) / (2 * math.pi)
    radial *= (plant.conductor - ROOM) / (plant.conductor - plant.temperatures()["surface_1"])  # adds the film
    decay = math.sqrt(1 / (radial * cable.conductor.metal.conductivity * cable.conductor.area))
    assert (plant.conductor - ROOM) / (sum(plant.ends) / 2 - ROOM) == pytest.approx(
        1 / math.cosh(decay * 0.75), rel=0.02
    )


def test_a_clamps_contact_loss_leaves_by_its_lead(cable):
    """With a lead that takes nearly all the heat, the clamp stands I²R/G above the room, and the end follows it."""
    plant = plant_of(cable, lead_conductance=(50.0, 50.0), resistance_factor=0.0, clamp_resistance=(0.0, 1e-3))
    plant.step(3e4, 1000)
    (left, right), clamp = plant.ends, 1000**2 * 1e-3 / 50
    assert left == pytest.approx(ROOM, abs=0.01)
    assert 0.6 * clamp < right - ROOM < clamp
    plant.clamp_resistance = (2e-3, 0.0)
    plant.step(6e4, 1000)
    assert plant.ends == pytest.approx((ROOM + 2 * (right - ROOM), ROOM), abs=0.3)


def test_the_source_lags_but_its_contactor_does_not(cable):
    plant = plant_of(cable, source_lag=2.0)
    plant.step(3, 1000)
    assert plant.current == pytest.approx(1000 * (1 - math.exp(-1.5)))
    plant.step(0.01, 0)
    assert plant.current == 0


def test_the_length_of_a_step_hardly_matters(cable):
    coarse, fine = Plant(cable), Plant(cable)
    coarse.step(1800, 2000, 0.3, 0.1)
    for _ in range(1800):
        fine.step(1, 2000, 0.3, 0.1)
    assert coarse.temperatures() == pytest.approx(fine.temperatures(), abs=0.06)
