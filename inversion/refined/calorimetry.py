"""The a.c. resistance that the log alone shows: the conductor's heat capacity is known, so its warming measures I²R."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cable.parameters import COVERAGE_FACTOR
from cable.places import Place
from cable.properties import RATED
from cable.units import OhmPerMetre
from inversion.refined.budget import Budget
from inversion.refined.layered_fit import NUDGE, Solution
from inversion.refined.priors import Prior, deviations
from inversion.refined.sample_model import SampleModel

FREE_RESISTANCE = Prior(0.3, "ac_resistance")
# A real conductor may hold a few per cent less metal than its name says, which must not condemn a sound test.
_MARGIN = 0.06
_QUICK = 0.5  # of the time constant of the metal alone: slower rows do not show how fast it warms
_VAGUE = 0.35


@dataclass(frozen=True)
class Calorimetry:
    resistance: OhmPerMetre  # at 90 °C
    share: float  # its 95 % uncertainty, as a share

    @property
    def determined(self) -> bool:
        return self.share < _VAGUE

    def contradicts(self, stated: tuple[OhmPerMetre, OhmPerMetre]) -> bool:
        """Whether it lies so far outside the range that the sample file gives that one of them is wrong."""
        beyond = max(math.log(stated[0] / self.resistance), math.log(self.resistance / stated[1]))
        return self.determined and beyond > self.share + _MARGIN


def by_calorimetry(model: SampleModel, solution: Solution, priors: Mapping[str, Prior], budget: Budget) -> Calorimetry:
    """Where the best fit would move if nothing had been believed of the resistance."""
    values, covariance = solution.under(deviations({**priors, "ac_resistance": FREE_RESISTANCE}))
    fitted = model.start.shifted(solution.values)

    def slope(key: str) -> float:
        return math.log(fitted.shifted({key: NUDGE}).cable.ac_resistance(RATED) / resistance) / NUDGE

    resistance = float(fitted.cable.ac_resistance(RATED))
    slopes = np.array([slope(key) if key in ("ac_resistance", "skin") else 0.0 for key in values])
    moved = slopes @ [values[key] - solution.values[key] for key in values]
    fit = COVERAGE_FACTOR * math.sqrt(slopes @ covariance @ slopes)
    line = model.timeline
    if (
        np.median(np.diff(line.time[line.read[Place.CONDUCTOR]]))
        > _QUICK * fitted.cable.conductor.heat_capacity * fitted.total_resistance
    ):
        fit = math.inf
    return Calorimetry(
        resistance * math.exp(moved), math.hypot(fit, budget.current_pct / 50, budget.stem_error_pct / 100)
    )
