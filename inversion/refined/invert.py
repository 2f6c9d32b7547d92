"""The refined inversion: a layered fit of the whole record."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cable.construction import Cable
from cable.parameters import MeasuredCable, ThermalModel
from cable.places import Layer, Place
from cable.units import Array, Kelvin
from inversion.log import Log
from inversion.refined.budget import Budget
from inversion.refined.layered_fit import solve
from inversion.refined.place_readings import REST_WINDOW, PlaceReadings, place_readings
from inversion.refined.sample_model import SampleModel
from inversion.refined.timeline import condense
from inversion.refined.uncertainty import influences, stated_errors
from inversion.series import rms_of
from inversion.stages import Stages

_STARTING_GROWTH = 0.3
_ROUGH_STEPS = 50
_NO_FIT: Kelvin = 3.0  # rms at the conductor


@dataclass(frozen=True, eq=False)
class RefinedInversion:
    measured: MeasuredCable
    bounded: frozenset[Layer]  # the layers with a sensor on both faces
    readings: PlaceReadings
    time: Array
    computed: dict[Place, Array]
    residual: dict[Place, Array]  # NaN in gaps; for the outermost place, the imbalance of its heat in kelvins
    rms_error: dict[Place, Kelvin]
    converged: bool


def invert_refined(
    log: Log,
    cable: Cable,
    stages: Stages,
    budget: Budget | None = None,
    certificates: Mapping[str, Kelvin] | None = None,
) -> RefinedInversion | None:
    """Fit a screened log. `certificates` holds each calibrated sensor's 95 % uncertainty.

    None if the conductor and the layers outside it have too few readings in common, or if no cable like this one
    could have given the log.
    """
    budget = budget or Budget()
    switched_on = float(log.time[stages.heated.start])
    first = int(np.searchsorted(log.time, switched_on - REST_WINDOW))
    has_ends = log.has(Place.LEFT) or log.has(Place.RIGHT)
    # Once their heaters are off the ends cool by tens of kelvins, so the cooling is of use only if they are measured.
    log = log.rows(slice(first, None if has_ends else stages.heated.stop))
    if cable.sheath is None:
        log = log.without(log.names(Place.SHEATH))
    together = np.isfinite(log.mean(Place.CONDUCTOR)) & np.any(
        [np.isfinite(log.mean(p)) for p in _outer(cable)], axis=0
    )
    if together.sum() < 8:
        return None
    readings = place_readings(log, slice(0, stages.heated.start - first), budget)
    start = ThermalModel.nominal(cable).shifted({"capacity_growth": _STARTING_GROWTH})
    negligible = 0.03 * cable.conductor.heat_capacity / cable.ac_resistance(20.0)

    def sample(**fineness: int) -> SampleModel:
        timeline = condense(log.time, log.current, readings.temperature, negligible, **fineness)
        return SampleModel(start, timeline, readings.room, balanced=bool(readings.offsets))

    rough, model = sample(steps=_ROUGH_STEPS), sample()
    errors = list(stated_errors(model, log, readings, budget, certificates or {}))
    rest_end = float(log.time[max(stages.heated.start - first - 1, 0)])
    # Long steps get close at a third of the cost.
    approach = solve(rough, _priors(rough, has_ends, errors), {}, rest_end, tolerance=1.0)
    priors = _priors(model, has_ends, errors)
    solution = solve(model, priors, approach.trial, rest_end, tolerance=0.3)
    measured = MeasuredCable(start.shifted(solution.values), influences(model, solution, priors, errors, budget))
    response, line, places = model.respond([solution.trial]), model.timeline, model.radial
    misfit = {place: (response.readings[place] - response.computed[place])[0] for place in places}
    if len(places) > 1:
        del misfit[places[-1]]
        if Place.AMBIENT in line.temperature:
            misfit[places[-1]] = np.convolve(response.imbalance[0], [0.25, 0.5, 0.25], "same")
    residual = {place: np.where(line.read[place], values, np.nan) for place, values in misfit.items()}
    if not (rms_of(residual[Place.CONDUCTOR]) < _NO_FIT and 0.5 < measured.model.conductor_capacity < 2):
        return None
    return RefinedInversion(
        measured,
        frozenset(shell.layer for shell in cable.shells if shell.inside in places and shell.outside in places),
        readings,
        line.time,
        {place: response.computed[place][0] for place in places},
        residual,
        {place: rms for place, values in residual.items() if math.isfinite(rms := rms_of(values))},
        solution.converged,
    )


def _outer(cable: Cable) -> list[Place]:
    return [*(shell.outside for shell in cable.shells), Place.AMBIENT]


def _priors(model: SampleModel, has_ends: bool, errors: list[tuple[str, str, float]]) -> dict[str, float]:
    """The unknowns, each with how far it might lie from its starting value: 0.5 is a factor of 1.6."""
    cable = model.start.cable
    priors = {
        "capacity_growth": 0.4,
        "capacity_bend": 0.3,
        "conductor_capacity": 0.1,
        "convection": 0.7,
        "emissivity": 0.15,
    }
    for layer in model.start.resistivity:
        priors[f"resistivity.{layer}"] = 1.0 if layer is Layer.BUFFER else 0.5
        priors[f"heat_capacity.{layer}"] = 1.0 if layer is Layer.BUFFER else 0.3
    if cable.sheath:
        priors["sheath_capacity"] = 0.2
    if has_ends:
        priors["axial"] = 0.2 if cable.length else 1.2
    if not model.balanced:
        priors["sag"] = 0.3
    # The offsets that the rest did not give are fitted, within what the budget allows them.
    for place in [Place.AMBIENT] if model.balanced else [*model.radial, Place.AMBIENT]:
        if size := math.hypot(*(size for _, key, size in errors if key == f"offset.{place}")):
            priors[f"offset.{place}"] = size
    return priors | {f"doubt.{n}": 1.0 for n in range(len(model.timeline.doubts))}
