"""Whether a thermal resistance has changed from cycle to cycle by more than chance and the room can explain."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from cable.units import Array

# Estimates at 95 %, as shares of the resistance.
_SETTLING = 0.01  # the drift of sensors and current meter, and a draught that moves the surface's warm side
_PER_KELVIN = 0.003  # the insulation's resistivity rises, and the gap closes, with the cable's mean temperature
_GROUP = 3


@dataclass(frozen=True, eq=False)
class Drift:
    """Changes are shares of the first cycles' mean."""

    group: int  # how many cycles at either end are averaged
    change: Array  # of each cycle
    u95: Array
    overall: float  # of the last cycles
    overall_u95: float

    @property
    def first_changed(self) -> int | None:
        """The cycle from which on all lie beyond their uncertainty, on the side of a significant overall change."""
        beyond = np.sign(self.overall) * self.change > self.u95
        if abs(self.overall) <= self.overall_u95 or not beyond[-1]:
            return None
        return int(np.flatnonzero(~beyond).max(initial=-1)) + 1


def drift_of(resistance: Array, warmth: Array) -> Drift | None:
    """From each sound cycle's resistance, and the cable's mean temperature under its heat. It takes four cycles."""
    if len(resistance) < 4:
        return None
    group = min(_GROUP, len(resistance) // 2)
    change = resistance / resistance[:group].mean() - 1
    # The scatter is taken from neighbours, so that a trend does not hide itself, and without the largest difference,
    # so that a step does not.
    steps = np.diff(change)
    steps = np.sort(np.abs(steps - np.median(steps)))[:-1]
    scatter = stdtrit(max(2 * len(steps) / 3, 1), 0.975) * math.sqrt(np.mean(steps**2) / 2)
    by_room = _PER_KELVIN * (warmth - warmth[:group].mean())
    u95 = np.sqrt(scatter**2 * (1 + 1 / group) + _SETTLING**2 + by_room**2)
    overall_u95 = math.hypot(scatter * math.sqrt(2 / group), _SETTLING, by_room[-group:].mean())
    return Drift(group, change, u95, float(change[-group:].mean()), overall_u95)
