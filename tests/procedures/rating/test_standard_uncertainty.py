"""The standard's uncertainties, against a closed form and against analysing a log that has the error in it."""

import math

import pytest

from benchmarks.support.heat_run_simulator import SAMPLES
from cable.places import Layer, Place
from inversion import Log, find_stages
from inversion.refined.budget import Budget
from inversion.standard.invert import invert_standard
from procedures.analysis.inversion_sections import resistance_section, standard_section
from procedures.analysis.standard_budget import standard_budget
from procedures.rating.plan import RatingPlan
from procedures.rating.rater import rating_tables
from procedures.rating.standard_uncertainty import standard_figure, with_standard_uncertainty
from procedures.results.schema import Compliance, LogSource, Results
from tests.simulated_runs import USUAL, log_of

SAMPLE = SAMPLES[USUAL]
PLAN = RatingPlan(preloads_pct=[50], overloads_pct=[200], durations_min=[30])


def by_the_standard(log, sample=SAMPLE, budget=None):
    stages, cable = find_stages(log_of()), sample.cable
    found = invert_standard(log, cable, stages)
    errors = standard_budget(log, cable, stages, found, budget, {}, {}) if budget else None
    results = Results(
        format_version=2,
        software_version="",
        source=LogSource(),
        sample=sample,
        ac_resistance=resistance_section(sample, None),
        standard=standard_section(found, log, stages, cable).model_copy(update={"budget": errors}),
        refined=None,
        compliance=Compliance(passed=True, checks=[]),
    )
    return results.model_copy(update={"ratings": rating_tables(results, PLAN)})


@pytest.fixture(scope="module")
def results():
    return by_the_standard(log_of(), budget=Budget(current_pct=1, sensor_offset_k=0.6, sensor_span_pct=0))


def test_a_resistivity_follows_the_partial_derivatives_of_eq_a1(results):
    figure, at = standard_figure(results.standard, "resistivity.insulation"), results.standard.window_temperature_c
    shares = {name: part / figure.value for name, part in figure.contributions.items()}
    d1, d2 = SAMPLE.conductor.diameter_mm, SAMPLE.insulation.outer_diameter_mm
    assert shares["current"] == pytest.approx(0.02, rel=0.01)
    assert shares["diameters"] == pytest.approx(math.hypot(0.1 / d1, 0.1 / d2) / math.log(d2 / d1), rel=0.01)
    # Two means of three sensors; the conductor's also moves R, and the offsets seen at rest add a little.
    assert shares["sensors"] == pytest.approx(
        0.6 * math.sqrt(2 / 3) / (at[Place.CONDUCTOR] - at[Place.INSULATION]), rel=0.08
    )
    assert figure.u95 == pytest.approx(math.hypot(*figure.contributions.values()), rel=1e-4)


def test_t_c_and_the_ampacity_move_as_they_do_with_a_meter_that_reads_high(results):
    log = log_of()
    high = by_the_standard(Log(log.time, 1.01 * log.current, log.sensors))
    for key in ("t", "c", "total"):
        figure = standard_figure(results.standard, key)
        moved = abs(standard_figure(high.standard, key).value - figure.value)
        assert figure.contributions["current"] == pytest.approx(moved, rel=0.05)
    for rating, other in zip(with_standard_uncertainty(results).ampacity, high.ratings.ampacity, strict=True):
        assert rating.standard.contributions["current"] == pytest.approx(
            other.standard.value - rating.standard.value, rel=0.1
        )


def test_an_error_in_r_moves_a_resistivity_and_cancels_in_a_de_energised_ampacity(results):
    resistivity = standard_figure(results.standard, f"resistivity.{Layer.INSULATION}")
    tables = with_standard_uncertainty(results)
    ampacity = next(each.standard for each in tables.ampacity if not each.energised)
    assert resistivity.contributions["ac_resistance"] > 0.02 * resistivity.value
    assert ampacity.contributions["ac_resistance"] < 1e-3 * ampacity.value
    assert all(each.standard.u95 for each in [*tables.emergency_time, *tables.emergency_current])


def test_results_without_a_budget_get_no_uncertainty():
    results = by_the_standard(log_of())
    assert standard_figure(results.standard, "t").u95 is None
    assert with_standard_uncertainty(results).ampacity[0].standard.u95 is None
