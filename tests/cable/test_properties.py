"""The effects of a real cable, against published figures and closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.support.heat_run_simulator import SAMPLES
from cable import Sample, ThermalModel
from cable.materials import SHEATHS
from cable.places import Layer
from cable.properties import capacity_factor
from cable.sheath_loss import Sheath, return_loss
from ratings import Duty
from ratings.endless_cable import EndlessCable

SAMPLE = SAMPLES["110kv-800"]


def test_a_thin_sheath_beside_a_far_conductor_loses_as_in_an_even_field():
    """A tube of radius r in a field B, too resistive to screen it, loses (ω·B·r)²/(2·Rs)."""
    tube = Sheath(SHEATHS["stainless-steel"], 0.1, 0.0005)
    field, radius = 2e-7 / 5.0, tube.mean_diameter / 2
    expected = (100 * math.pi * field * radius) ** 2 / (2 * tube.resistance(20))
    assert return_loss(tube, 20, 5.0, 50) == pytest.approx(expected, rel=1e-3)


def test_the_heat_capacity_peaks_as_the_crystals_melt_and_then_falls():
    celsius = np.array([0.0, 20, 90, 106, 130])
    assert capacity_factor(celsius, 0.9, 0.5, 0.0, 1.0) == pytest.approx([1, 1, 1.9, 1.9 + 16 * 1.4 / 70, 1.15])
    assert capacity_factor(celsius, 0.9, 0.5, 0.0, 0.0) == pytest.approx([1, 1, 1.9, 1.9, 1.9])


def test_a_conductivity_that_changes_obeys_kirchhoffs_transform():
    """The heat through a ring is 2π·∫k·dθ / ln(d2/d1)."""
    nominal = ThermalModel.nominal(SAMPLE.cable)
    model = replace(nominal, reference={Layer.INSULATION: 60.0}, resistivity_slope={Layer.INSULATION: 0.35})
    field = EndlessCable([model], Duty(20.0, energised=False)).steady(1500.0)[0]
    hot, cool = field[0], field[20]
    integral = 200 / 3.5 * (math.exp(-(cool - 60) / 200) - math.exp(-(hot - 60) / 200))
    assert 1500**2 * SAMPLE.cable.ac_resistance(hot) == pytest.approx(
        2 * math.pi * integral / math.log(71 / 34), rel=1e-4
    )


def test_the_proximity_effect_of_cigre_tb_880_case_0():
    table = SAMPLE.model_dump()
    table["conductor"] |= {
        "area_mm2": 630,
        "diameter_mm": 30.3,
        "dc_resistance_20c_ohm_per_km": 0.0283,
        "skin_factor_ks": 1,
    }
    assert replace(Sample(**table).cable, spacing=0.0755).ac_resistance(90.0) == pytest.approx(3.9522e-5, rel=1e-4)


def test_a_weighed_conductor_has_the_heat_capacity_of_its_mass():
    table = SAMPLE.model_dump()
    table["conductor"]["mass_kg_per_m"] = 7.0
    assert Sample(**table).cable.conductor.heat_capacity == pytest.approx(7.0 * 388, rel=0.005)
    table["conductor"]["mass_kg_per_m"] = 7000
    with pytest.raises(ValueError, match="metal alone"):
        Sample(**table)
