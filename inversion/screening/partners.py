"""Finding a faulty sensor by the others at its place."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from cable.places import Place, place_of
from cable.units import Array, Celsius, Kelvin
from inversion.log import Log
from inversion.screening.findings import Fault, Finding
from inversion.series import filled, mean_of, stretches

SPIKE: Kelvin = 1.0
_OFFSET: Kelvin = 0.7  # two class B Pt100s may differ by this much at room temperature
_WANDER: Kelvin = 0.35
# How much of its rise a place may vary round the cable. The top of a cable is warmer, most of all outside.
_SPREAD = {Place.INSULATION: 0.04, Place.SHEATH: 0.05, Place.SURFACE: 0.09}
_SPREAD_IN_METAL = 0.015


def silent_sensors(log: Log, place: Place) -> Iterator[Finding]:
    """The sensors of a place that are open for long, or stuck."""
    names = log.names(place)
    best = max(names, key=lambda name: int(np.isfinite(log.sensors[name]).sum()))
    for name in list(names):
        witnesses = log.sensors.values() if name == best else [log.sensors[best]]
        missing = ~np.isfinite(log.sensors[name])[np.isfinite(list(witnesses)).any(axis=0)]
        longest = max((rows.stop - rows.start for rows in stretches(missing)), default=0)
        if place is not Place.AMBIENT and _is_stuck(log, name, [other for other in names if other != name]):
            names.remove(name)
            yield Finding((name,), Fault.STUCK)
        elif name != best and (longest > 0.08 * len(missing) or missing.mean() > 0.5):
            names.remove(name)
            yield Finding((name,), Fault.OPEN)
        elif longest > 0.2 * len(missing):  # it is the best that its place has
            yield Finding((name,), Fault.OPEN, left_out=False)


def odd_sensors(log: Log, place: Place, room: Celsius) -> Iterator[Finding]:
    """The sensors of a place that its majority outvotes."""
    names = log.names(place)
    if len(names) < 2 or place is Place.AMBIENT:
        return
    rise = log.median(place) - room
    allowed = _SPREAD.get(place, _SPREAD_IN_METAL)
    while len(names) >= 2:
        pairs = {(a, b): _mismatch(log.sensors[a] - log.sensors[b], rise, allowed) for a, b in combinations(names, 2)}
        if max(score for score, _ in pairs.values()) <= 1:
            return
        # The odd one out is the sensor without which the others agree best.
        rest = {name: max((s for pair, (s, _) in pairs.items() if name not in pair), default=2.0) for name in names}
        odd = min(rest, key=rest.__getitem__)
        if len(names) == 2 or (len(names) == 3 and rest[odd] > 1):
            yield Finding(tuple(names), Fault.DISAGREEING, left_out=False)
            return
        fault = max(found for pair, found in pairs.items() if odd in pair)[1]
        names.remove(odd)
        yield Finding((odd,), Fault.SWAPPED if _follows_another_place(log, odd, rise) else fault)


def _is_stuck(log: Log, name: str, partners: list[str]) -> bool:
    log = log.rows(np.isfinite(log.sensors[name]))
    row = log.sensors[name]
    partners = [partner for partner in partners if np.isfinite(log.sensors[partner]).any()]
    unchanged = np.flatnonzero(np.diff(row, prepend=np.nan) != 0)
    lengths = np.diff(unchanged, append=len(row))
    if not partners:  # a lone outer sensor rightly lies still until the heat reaches it, so ask for much more
        start, length = unchanged[lengths.argmax()], lengths.max()
        others = [values[start : start + length] for values in log.sensors.values()]
        moved = max(np.ptp(values[np.isfinite(values)]) for values in others if np.isfinite(values).any())
        return bool(length > 0.25 * len(row) and moved > 20 and (start > 0 or length == len(row)))
    others = [filled(log.time, log.sensors[partner]) for partner in partners]
    # A coarse recorder repeats a value until the temperature has moved by a whole digit.
    digit = min(float(np.abs(step[step != 0]).min(initial=1.0)) for step in map(np.diff, others))
    return any(
        min(np.ptp(values[start : start + length]) for values in others) > 0.75 + 1.5 * digit
        for start, length in zip(unchanged[lengths >= 8], lengths[lengths >= 8], strict=True)
    )


def _mismatch(difference: Array, rise: Array, allowed: float) -> tuple[float, Fault]:
    """How far two partners are from agreeing, with 1 as the limit, and in what way.

    Sound partners differ by an offset and by a small share of the rise, and by nothing else.
    """
    read = np.isfinite(difference)
    if read.sum() < 5:
        return 0.0, Fault.DRIFTING
    difference, rise = difference[read], rise[read]
    top = max(float(rise.max()), 1.0)
    varied = np.ptp(rise) > max(top / 2, 2.0)
    slope, offset = np.polyfit(rise, difference, 1) if varied else (difference.mean() / top, 0.0)
    left = difference - (offset + slope * rise if varied else difference.mean())
    digit = float(np.abs(difference[difference != 0]).min(initial=1.0))
    coarse = digit if digit >= 0.5 and np.allclose(difference / digit, np.round(difference / digit)) else 0.0
    noise = 1.05 * float(np.median(np.abs(np.diff(left))))
    wander = _WANDER + coarse + 0.2 * abs(slope) * top + 4 * noise
    bursts = stretches(np.abs(left) > SPIKE + wander)
    brief = sum(rows.stop - rows.start for rows in bursts) < 0.02 * len(left)
    scores = {
        Fault.OFFSET: abs(offset) / (_OFFSET + coarse + allowed * abs(float(rise.min()))),
        Fault.LOOSE: abs(slope) * top / (allowed * top + (0.2 if varied else _OFFSET) + coarse),
        Fault.DRIFTING: float(np.quantile(np.abs(left), 0.98)) / wander,
        Fault.SPIKING: max(float(np.abs(left).max()) / (SPIKE + wander) if brief else 0.0, noise / (0.4 + coarse)),
    }
    fault = max(scores, key=scores.__getitem__)
    # A step or a drift also shows as some offset and some slope, but neither of those shows as a drift.
    unsteady = scores[Fault.DRIFTING] > 1 and fault is not Fault.SPIKING
    return float(scores[fault]), Fault.DRIFTING if unsteady else fault


def _follows_another_place(log: Log, name: str, rise: Array) -> bool:
    """Whether a sensor reads like one at another place that in turn reads like this one's partners."""
    partners = log.median(place_of(name))
    hot = rise >= (rise.max() + rise.min()) / 2
    close = 0.04 * float(rise.max()) + _OFFSET
    for place in Place:
        if place is not place_of(name) and len(log.names(place)) >= 3:
            theirs = np.array([filled(log.time, log.sensors[other])[hot] for other in log.names(place)])
            middle = np.median(theirs, axis=0)
            distance = mean_of(np.abs(log.sensors[name][hot] - middle))
            strays = np.abs(theirs - partners[hot]).mean(axis=1).min()
            if max(distance, strays) < min(close, np.abs(middle - partners[hot]).mean() / 2):
                return True
    return False
