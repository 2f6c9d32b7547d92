"""The a.c. resistance that the log alone shows: the conductor's heat capacity is known, so its warming measures I²R."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cable.parameters import COVERAGE_FACTOR
from cable.properties import RATED
from cable.units import OhmPerMetre
from inversion.refined.budget import Budget
from inversion.refined.layered_fit import NUDGE, Solution
from inversion.refined.priors import Prior
from inversion.refined.sample_model import SampleModel

FREE_RESISTANCE = Prior(0.3, "ac_resistance")
# A real conductor may hold a few per cent less metal than its name says, which must not condemn a sound test.
_MARGIN = 0.06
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
    keys, covariance = list(priors), solution.covariance
    row = keys.index("ac_resistance")
    dropped = priors["ac_resistance"].deviation ** -2 - FREE_RESISTANCE.deviation**-2
    gain = dropped / (1 - dropped * covariance[row, row])  # Sherman and Morrison's formula takes the prior out
    fitted = model.start.shifted(solution.values)

    def logarithm(change: Mapping[str, float]) -> float:
        return math.log(fitted.shifted(change).cable.ac_resistance(RATED))

    slope = np.zeros(len(keys))
    for key in {"ac_resistance", "skin"} & set(keys):
        slope[keys.index(key)] = (logarithm({key: NUDGE}) - logarithm({})) / NUDGE
    along = float(slope @ covariance[row])
    variance = slope @ covariance @ slope + gain * along**2
    share = math.hypot(COVERAGE_FACTOR * math.sqrt(variance), 2 * budget.current_pct / 100, budget.stem_error_pct / 100)
    return Calorimetry(math.exp(logarithm({}) + gain * along * solution.values["ac_resistance"]), share)
