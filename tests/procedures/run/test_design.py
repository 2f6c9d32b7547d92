"""The design of a short test, and the rule that ends its hold."""

import math

import pytest

from benchmarks.support.virtual_tests import sample_of
from cable.parameters import Estimate
from cable.places import Layer
from procedures.programmes import load_programme
from procedures.run.design import against_the_standard
from procedures.run.launch import expectation
from procedures.run.outline import designed_outline
from rig.control.forecast import plan_programme
from rig.control.plan import Hardware
from rig.control.settings import TestSettings


def budget(**parts):
    return {Layer.INSULATION: Estimate(1.0, math.hypot(*parts.values()), parts)}


def test_an_uneven_sample_is_not_held_to_the_uncertainty_of_an_even_one():
    standard = budget(spread=0.0, fit=0.03)
    assert against_the_standard(budget(spread=0.04, fit=0.03), standard) == pytest.approx(1.0)
    assert against_the_standard(budget(spread=0.04, fit=0.12), standard) == pytest.approx(math.hypot(4, 12) / 5)
    assert against_the_standard({}, standard) == math.inf


def test_the_operator_is_told_the_time_and_the_uncertainty_before_the_start():
    plan = plan_programme(sample_of(66, 240).cable, load_programme("short"), TestSettings(), Hardware())
    told, expected = " ".join(line.en for line in designed_outline(plan)), expectation(plan)
    assert 300 + plan.heat_time + expected.design.hold + expected.design.cool < expected.standard_time / 2
    assert f"Insulation ±{100 * expected.short[Layer.INSULATION].u95:.1f} %" in told
    assert "This is not the test of T/GDWCA 0137" in told
