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


def without_frozen(log: Log, on: Mask) -> tuple[Log, list[Finding]]:
    """The log with gaps in place of the readings that cannot be true."""
    sensors, frozen = dict(log.sensors), []
    for place in (place for place in Place if place is not Place.AMBIENT and log.has(place)):
        names, dead = log.names(place), np.zeros(len(on), dtype=bool)
        moves = np.diff([log.sensors[name] for name in names])
        for steps in stretches((moves == 0).any(axis=0) & ~(np.abs(moves) > 0).any(axis=0)):
            rows = slice(steps.start, steps.stop + 1)
            if steps.stop - steps.start >= 3 and log.time[steps.stop] - log.time[steps.start] >= _LONG:
                dead[steps.start + 1 : rows.stop] = _had_to_move(log.rows(rows), place, on[steps])
        if dead.any():
            sensors |= {name: np.where(dead, np.nan, sensors[name]) for name in names}
            frozen += names
    return Log(log.time, log.current, sensors), [Finding(tuple(frozen), Fault.FROZEN, left_out=False)] * bool(frozen)


def _had_to_move(stretch: Log, place: Place, on: Mask) -> bool:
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
    stayed_hot = np.diff(stretch.time)[~on].sum() >= _LONG and level - coolest > _FAR
    return bool(stayed_hot) or any(np.nanmax(row) > level + _FAR / 3 < level + moved[p] for p, row in others.items())
