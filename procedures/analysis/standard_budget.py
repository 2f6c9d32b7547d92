"""The uncertainty budget of the standard's figures. Its inputs are those of the refined fit."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cable.construction import Cable
from cable.parameters import COVERAGE_FACTOR, ThermalModel
from cable.places import Place
from cable.properties import RATED
from cable.units import Kelvin
from cable.words import Text, msg, verbatim
from inversion.log import Log
from inversion.refined.budget import Budget, SensorErrors
from inversion.refined.place_readings import REST_WINDOW, place_readings
from inversion.refined.priors import resistance_range
from inversion.refined.uncertainty import stated_errors
from inversion.series import mean_of
from inversion.stages import Stages
from inversion.standard.invert import StandardInversion
from inversion.standard.sensitivity import standard_influences
from procedures.results.schema import BudgetInput, StandardBudget


def standard_budget(
    log: Log,
    cable: Cable,
    stages: Stages,
    found: StandardInversion,
    budget: Budget,
    certificates: Mapping[str, Kelvin],
    sensors: Mapping[str, SensorErrors],
) -> StandardBudget | None:
    """The standard corrects no reading, so each correction that the refined fit makes counts here as an error."""
    if Place.CONDUCTOR not in found.steady.temperature:
        return None
    first = int(np.searchsorted(log.time, log.time[stages.heated.start] - REST_WINDOW))
    readings = place_readings(log, slice(first, stages.heated.start), budget)
    stem = readings.stem if budget.expected_stem_error_pct is None else budget.expected_stem_error_pct / 100
    unzeroed = replace(readings, offsets={})
    errors = list(stated_errors(ThermalModel.nominal(cable), stem, log, unzeroed, budget, certificates, sensors))
    errors.append(("stem", "stem", stem))
    for place, taken in found.steady.temperature.items():
        errors.append(("sensors", f"offset.{place}", abs(taken - mean_of(readings.temperature[place][stages.steady]))))
    low, high = resistance_range(cable, budget)
    used = float(cable.ac_resistance(RATED))
    share = max(high / used - 1, 1 - low / used)
    errors.append(("ac_resistance", "ac_resistance", share / COVERAGE_FACTOR))
    # The ends act on the figures through the method, which takes the sample as endless.
    errors = [each for each in errors if each[0] != "ends" and math.isfinite(each[2])]
    influences = standard_influences(log, cable, stages, found, errors)
    stated: dict[str, Text] = {
        "sensors": msg(
            "{offset}, and {sensor_span_pct:g} % of the rise{certificates}",
            offset=f"{budget.sensor_offset_k:g} K",
            sensor_span_pct=budget.sensor_span_pct,
            certificates=msg("; by certificate where there is one") if certificates else "",
        ),
        "current": verbatim(f"{budget.current_pct:g} %"),
        "ac_resistance": verbatim(f"{100 * share:.1f} %"),
        "diameters": msg("{diameter_mm:g} mm each", diameter_mm=budget.diameter_mm),
        "spread": msg("up to {spread:.2g} % of a place's rise", spread=200 * max(readings.spread.values(), default=0)),
        "stem": msg(
            "{expected:.2f} ± {uncertainty:g} % of the drop to the surface",
            expected=100 * stem,
            uncertainty=budget.stem_error_pct,
        ),
    }
    present = {each.input for each in influences}
    inputs = [BudgetInput(input=name, stated=text) for name, text in stated.items() if name in present]
    return StandardBudget(inputs=inputs, influences=influences)
