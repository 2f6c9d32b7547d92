"""Turns a wanted current into timed raise and lower pulses for a motor-driven transformer."""

import math

from cable.units import Ampere, Second
from rig.drivers.steering import Steering
from rig.instruments import CURRENT_LIMIT


class Motor(Steering):
    """`rate` is in A/s. The raise pulses, less the lower ones, never add up to more than `most_travel`."""

    def __init__(
        self,
        rate: float,
        shortest: Second,
        longest: Second,
        lag: Second,
        limit: Ampere = CURRENT_LIMIT,
        most_travel: Second = math.inf,
    ) -> None:
        super().__init__(rate, lag, limit, rate * shortest)
        self._shortest, self._longest, self._most_travel = shortest, max(longest, shortest), most_travel

    def pulse(self, wanted: Ampere, measured: Ampere, now: Second) -> Second:
        """How long to run the motor: positive raises, negative lowers. It replaces a pulse that still runs."""
        needed = self._needed(wanted, measured, now)
        needed = min(needed, max(self._most_travel - self._travel, 0.0))
        length = min(max(abs(needed), self._shortest), self._longest)
        # The dead band is over half a step, or the motor would hunt between two positions.
        self._move = math.copysign(length, needed) if abs(needed) > 0.6 * self._shortest else 0.0
        return self._move

    def _made(self, elapsed: Second) -> tuple[float, float]:
        if not (ran := min(abs(self._move), elapsed)):
            return 0.0, 0.0
        to_come = -self._lag / ran * math.expm1(-ran / self._lag) * math.exp((ran - elapsed) / self._lag)
        return math.copysign(ran, self._move), to_come
