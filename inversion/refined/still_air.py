"""From the cooling of the test's room to that of still air."""

import math
from dataclasses import replace

from cable.parameters import COVERAGE_FACTOR, Influence, MeasuredCable, ThermalModel
from inversion.refined.budget import Budget

_OF_THE_SURFACE = ("convection", "emissivity")


def room_cooling(model: ThermalModel) -> float:
    """How well the surface cooled, over a dull black one in still air, at 40 °C in a room at 20 °C."""
    return model.surface_coefficient(40.0, 20.0) / ThermalModel.nominal(model.cable).surface_coefficient(40.0, 20.0)


def in_still_air(fitted: MeasuredCable, budget: Budget) -> MeasuredCable:
    """A draught can only add to the cooling, so the test's cooling is kept only where it is the poorer of the two."""
    model, influences = fitted.model, list(fitted.influences)
    if room_cooling(model) > 1:
        still = ThermalModel.nominal(model.cable)
        model = replace(model, convection=still.convection, emissivity=still.emissivity)
        influences = [
            Influence(each.input, {key: size for key, size in each.shift.items() if key not in _OF_THE_SURFACE})
            for each in influences
        ]
    allowance = math.log1p(budget.still_air_pct / 100) / COVERAGE_FACTOR
    influences.append(Influence("still_air", dict.fromkeys(_OF_THE_SURFACE, allowance)))
    return MeasuredCable(model, [each for each in influences if any(each.shift.values())])
