"""Finding a whole place that hangs at one value, as when a part of a logger freezes. No partner can show that."""

import numpy as np

from cable.places import Place
from cable.units import Kelvin, Mask, Second
from inversion.log import Log
from inversion.screening.findings import Fault, Finding
from inversion.screening.place_order import RADIAL_ORDER
from inversion.series import stretches

_IN_THE_CONDUCTOR = (Place.CONDUCTOR, Place.LEFT, Place.RIGHT)
_LONG: Second = 600.0
_HEAT_ARRIVES: Second = 7200.0  # an outer layer rightly lies still until the heat reaches it
_FAR: Kelvin = 15.0
_SLOWEST: Second = 36000.0  # no cable cools in air with a longer time constant
_NOISE: Kelvin = 0.3  # from the least to the greatest reading of a dead input


def without_frozen(log: Log, on: Mask) -> tuple[Log, list[Finding]]:
    """The log with gaps in place of the readings that cannot be true."""
    sensors, frozen = dict(log.sensors), []
    for place in (place for place in Place if place is not Place.AMBIENT and log.has(place)):
        names, dead = log.names(place), np.zeros(len(on), dtype=bool)
        moves = np.diff([log.sensors[name] for name in names])
        digit = float(np.abs(moves[np.abs(moves) > 0]).min(initial=1.0))
        for steps in stretches((moves == 0).any(axis=0) & ~(np.abs(moves) > 0).any(axis=0)):
            rows = slice(steps.start, steps.stop + 1)
            if steps.stop - steps.start >= 3 and log.time[steps.stop] - log.time[steps.start] >= _LONG:
                dead[steps.start + 1 : rows.stop] = _had_to_move(log.rows(rows), place, on[steps], digit)
        dead |= _dead_but_for_noise(log, place, on)
        if dead.any():
            sensors |= {name: np.where(dead, np.nan, sensors[name]) for name in names}
            frozen += names
    return Log(log.time, log.current, sensors), [Finding(tuple(frozen), Fault.FROZEN, left_out=False)] * bool(frozen)


def _dead_but_for_noise(log: Log, place: Place, on: Mask) -> Mask:
    """The rows at the end of the log in which a place gives only noise about one value, though it had to move."""
    mean, dead = log.mean(place), np.zeros(len(on), dtype=bool)
    backwards = mean[::-1]
    start = int((np.fmax.accumulate(backwards) - np.fmin.accumulate(backwards) > _NOISE).sum())
    # Water may hold a surface as steady as that, and a thermostat a hot end.
    if place is Place.SURFACE or np.isfinite(mean[start:]).sum() < 4 or log.time[-1] - log.time[start] < _LONG:
        return dead
    if log.has(Place.AMBIENT) and np.ptp(log.median(Place.AMBIENT)) > _FAR:
        return dead  # it has changed places with the room's sensor
    stretch = log.rows(slice(start, None))
    cold = (stretch.mean(Place.CONDUCTOR) - mean[start:] > 2 * _FAR).any()
    if cold or place not in (Place.LEFT, Place.RIGHT):
        first = start + int(np.argmax(np.isfinite(mean[start:])))
        dead[first + 1 :] = _had_to_move(stretch, place, on[start:-1], _NOISE)
    return dead


def _had_to_move(stretch: Log, place: Place, on: Mask, unseen: Kelvin) -> bool:
    """`unseen` is the largest move that the readings could hide."""
    level = float(np.nanmean(stretch.mean(place)))
    others = {other: stretch.mean(other) for other in RADIAL_ORDER if other is not place and stretch.has(other)}
    moved = {other: float(np.nanmax(row) - np.nanmin(row)) for other, row in others.items()}
    if place not in _IN_THE_CONDUCTOR:
        inside = [moved[other] for other in RADIAL_ORDER[: RADIAL_ORDER.index(place)] if other in moved]
        return bool(inside and inside[-1] > _FAR and np.ptp(stretch.time) > _HEAT_ARRIVES)
    if place is not Place.CONDUCTOR and moved.get(Place.CONDUCTOR, 0.0) > 2 * _FAR:
        return True
    # Without current a hot conductor cools, and with it a conductor is never overtaken by a layer outside it.
    coolest = min((float(np.nanmin(row)) for row in others.values()), default=level)
    off = np.diff(stretch.time)[~on].sum()
    stayed_hot = off >= _LONG and level - coolest > max(_FAR, unseen * _SLOWEST / off)
    return bool(stayed_hot) or any(np.nanmax(row) > level + _FAR / 3 < level + moved[p] for p, row in others.items())
