"""The true ratings of the simulated sample: those of an endless, de-energised cable, with no draught."""

import math

import numpy as np
from scipy.integrate import solve_ivp

from cable.construction import Cable
from cable.units import Ampere, Array, Celsius, OhmPerMetre, Second
from rig.virtual.plant_section import CrossSection
from rig.virtual.plant_truth import Truth


class TrueRatings:
    """With the surface held at `outside`, or in still air at that temperature."""

    def __init__(self, cable: Cable, truth: Truth, outside: Celsius, *, in_air: bool = False) -> None:
        self._section, self._outside, self._in_air = CrossSection(cable, truth), outside, in_air

    @property
    def resistance(self) -> OhmPerMetre:
        """The a.c. resistance at 90 °C."""
        return float(self._section.resistance(np.array(90.0)))

    @property
    def ampacity(self) -> Ampere:
        means, _, links = self._section.steady(self._outside, self._in_air)
        return math.sqrt(links[0] * (means[0] - means[1]) / self.resistance)

    def emergency_time(self, preload: Ampere, current: Ampere, limit: Celsius = 90.0) -> Second:
        """From the steady state of the preload. It is infinite if the limit is never reached."""
        section, outside = self._section, self._outside

        def rates(_: float, state: Array) -> Array:
            means, ripple = state.reshape(2, -1)
            (links,), rippled, tilt = section.conduction(means[None], ripple)
            cooling, top = section.outside(means[-1], outside if self._in_air else None)
            made = current**2 * section.resistance(means[:1])
            flows = np.concatenate([made, -links * np.diff(means), [cooling * (means[-1] - outside)]])
            rippling = np.concatenate([[0.0], -rippled * np.diff(ripple), [cooling * ripple[-1]]])
            stirred = section.stirring(means, tilt, top, outside) - section.around * ripple
            return (np.array([-np.diff(flows), stirred - np.diff(rippling)]) / section.capacity(means)).ravel()

        def reached(_: float, state: Array) -> float:
            return float(state[0]) - limit

        reached.terminal = True  # type: ignore[attr-defined]
        start = np.concatenate(section.steady(outside, self._in_air, preload)[:2])
        if start[0] >= limit:
            return 0.0
        course = solve_ivp(rates, (0, 1e7), start, "BDF", events=reached, rtol=1e-6, atol=1e-4)
        if not course.success:
            raise ArithmeticError(course.message)
        return float(course.t[-1]) if course.status else math.inf
