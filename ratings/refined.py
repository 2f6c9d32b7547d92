"""Ampacity and emergency load from the fitted layered model, each with its uncertainty."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cable.parameters import Estimate, MeasuredCable, ThermalModel
from cable.units import Ampere, Array, Second
from ratings.duty import Duty
from ratings.endless_cable import EndlessCable

# Shares of an emergency's duration: short steps first, while the heat is still near the conductor.
_STEPS = np.diff(np.linspace(0, 1, 41) ** 2.5)
_SHORTEST: Second = 1e-4
_LONGEST: Second = 3e6
_NUDGE = 1e-4
_ROUGH_ROOT = 2e-3
_UNLIMITED = Estimate(math.inf, math.nan, {})
_NONE_LEFT = Estimate(0.0, 0.0, {})


@dataclass(frozen=True)
class RefinedRating:
    """A measured cable under one duty. An emergency starts from the steady state of its preload."""

    measured: MeasuredCable
    duty: Duty
    sheath_factor: float = 0.0

    @cached_property
    def _variants(self) -> list[ThermalModel]:
        return self.measured.variants()

    def _cable(self, models: Sequence[ThermalModel]) -> EndlessCable:
        return EndlessCable(models, self.duty, self.sheath_factor)

    @cached_property
    def ampacity(self) -> Estimate:
        return self.measured.estimate(self._cable(self._variants).ampacity().tolist())

    def emergency_time(self, preload: Ampere, current: Ampere) -> Estimate:
        return self.emergency_times([(preload, current)])[0]

    def emergency_current(self, preload: Ampere, duration: Second) -> Estimate:
        return self.emergency_currents([(preload, duration)])[0]

    def emergency_times(self, cases: Sequence[tuple[Ampere, Ampere]]) -> list[Estimate]:
        """The time to the limit for each pair of preload and current; infinite if the limit is never reached."""
        rating = self.ampacity.value
        finite = [case for case in cases if case[0] < rating < case[1]]
        found = dict(zip(finite, self._solve(finite, lambda given, x: (given, x), _SHORTEST, _LONGEST), strict=True))
        return [found.get(case, _NONE_LEFT if case[0] >= rating else _UNLIMITED) for case in cases]

    def emergency_currents(self, cases: Sequence[tuple[Ampere, Second]]) -> list[Estimate]:
        """The current that reaches the limit, for each pair of preload and duration."""
        rating = self.ampacity.value
        open_ = [case for case in cases if case[0] < rating]
        solved = self._solve(open_, lambda given, x: (x, np.minimum(given, _LONGEST)), 0.99 * rating, 2000 * rating)
        found = dict(zip(open_, solved, strict=True))
        return [found.get(case, _NONE_LEFT) for case in cases]

    def _solve(
        self,
        cases: Sequence[tuple[float, float]],
        load: Callable[[Array, Array], tuple[Array, Array]],
        lowest: float,
        highest: float,
    ) -> list[Estimate]:
        """For each preload and given value, the x at which `load`'s current and duration just reach the limit."""
        if not cases:
            return []
        preload, given = np.array(cases, dtype=float).T
        cable = self._cable([self.measured.model] * len(cases))
        start = cable.steady(preload)
        root = _rising_root(
            lambda x: self._overshoot(cable, start, *load(given, np.exp(x))),
            len(cases),
            math.log(lowest),
            math.log(highest),
        )
        # One more run gives the slope in x and in every uncertain value, and so how far each moves the root.
        models = [*self._variants, self.measured.model]
        cable = self._cable(models * len(cases))
        x = np.repeat(root, len(models))
        x[len(models) - 1 :: len(models)] += _NUDGE
        start = cable.steady(np.repeat(preload, len(models)))
        excess = self._overshoot(cable, start, *load(np.repeat(given, len(models)), np.exp(x))).reshape(len(cases), -1)
        slope = np.maximum((excess[:, -1:] - excess[:, :1]) / _NUDGE, 1e-9)
        # The same slope finishes the root, unless that lies at an end of the range.
        root -= np.where(np.abs(last := excess[:, 0] / slope[:, 0]) < 2 * _ROUGH_ROOT, last, 0.0)
        values = np.exp(root)[:, None] * (1 - (excess[:, :-1] - excess[:, :1]) / slope)
        return [self.measured.estimate(row.tolist()) for row in values]

    def _overshoot(self, cable: EndlessCable, field: Array, current: Array, duration: Array) -> Array:
        """The logarithm of the conductor's rise over the rise allowed, which is nearly straight in that of x."""
        for share in _STEPS:
            field = cable.step(field, current, share * duration)
        return np.log(np.maximum(field[:, 0] - self.duty.outside, 1e-9) / (self.duty.limit - self.duty.outside))


def _rising_root(function: Callable[[Array], Array], count: int, lowest: float, highest: float) -> Array:
    """The roots of `count` rising functions that are evaluated together; an end of the range if there is none."""
    from scipy.optimize.elementwise import find_root

    def some(x: Array, which: Array) -> Array:  # the solver drops those that it has finished
        every = np.full(count, lowest)
        every[which.astype(int)] = x
        return function(every)[which.astype(int)]

    found = find_root(some, (lowest, highest), args=(np.arange(count),), tolerances={"xatol": _ROUGH_ROOT, "xrtol": 0})
    return np.where(found.success, found.x, np.where(found.f_bracket[0] > 0, lowest, highest))
