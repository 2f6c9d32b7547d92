"""The first minutes of current as a calorimeter: they prove the current meter, and time the middle's sensors.

The heat E that the readings show follows the heat Q that the meter shows as E + lag·E' = ratio·Q. Both sides are
integrated once more, which hides a coarse logger's steps, and the two unknowns come from least squares.
"""

from dataclasses import dataclass, replace

from cable.units import Ampere, Kelvin, Second
from rig.control.loops import Estimate
from rig.control.plan import Plan

_TELLING_TIME, _TELLING_RISE = 180.0, 1.2  # s and K, before which a lag cannot be told from a lack of heat
_AMPLE_TIME, _AMPLE_RISE = 300.0, 8.0  # after which the insulation's unknown loss would only blur the answer
_LONGEST: Second = 900.0
_LONGEST_LAG: Second = 100.0
_COLD: Kelvin = 10.0  # above the room; a warmer sample loses too much to be weighed


@dataclass(frozen=True)
class Calorimetry:
    ratio: float = 1.0  # of the heat that the conductor shows to the I²R that the meter shows
    lag: Second = 0.0  # of the middle's sensors
    told: bool = False  # the two figures above come from this heating, and not from one before a resume
    over: bool = False  # and they will not change again
    witnessed: bool = False  # a second meter agrees with the first, so the ratio speaks only of the sample
    time: Second = 0.0
    rise: Kelvin = 0.0
    heats: tuple[float, ...] = (0.0,) * 4  # E, Q, and the integral of each
    sums: tuple[float, ...] = (0.0,) * 5  # of the normal equations

    @property
    def proved(self) -> bool:
        return self.told or self.over or self.witnessed


def weigh_heat(
    plan: Plan, last: Calorimetry, before: Estimate, now: Estimate, current: Ampere, step: Second
) -> Calorimetry:
    """Take in a step at the end of which the meter read `current`."""
    if not (last.over or last.time) and now.excess > _COLD:
        return replace(last, over=True)
    if last.over or not (current or last.time):
        return last
    rise = now.temperature - before.temperature
    shown, read, all_shown, all_read = last.heats
    more_shown = plan.model.capacity * rise + now.loss * step
    more_read = current**2 * plan.resistance(before.temperature) * step
    all_shown, all_read = all_shown + (shown + more_shown / 2) * step, all_read + (read + more_read / 2) * step
    shown, read, time, rise = shown + more_shown, read + more_read, last.time + step, last.rise + rise
    terms = all_read**2, all_read * shown, shown**2, all_read * all_shown, shown * all_shown
    qq, qe, ee, qy, ey = sums = tuple(total + term * step for total, term in zip(last.sums, terms, strict=True))
    new = replace(last, time=time, rise=rise, heats=(shown, read, all_shown, all_read), sums=sums)
    over = time >= _LONGEST or (time >= _AMPLE_TIME and rise >= _AMPLE_RISE)
    if time < _TELLING_TIME or rise < _TELLING_RISE or qq * ee <= qe**2:
        return replace(new, over=over)
    lag = min(max((qe * qy - qq * ey) / (qq * ee - qe**2), 0.0), _LONGEST_LAG)
    return replace(new, ratio=(qy + lag * qe) / qq, lag=lag, told=True, over=over)
