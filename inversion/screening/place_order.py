"""Finding places that are swapped or off as a whole, by what the other places show."""

from collections.abc import Mapping
from itertools import combinations, pairwise

import numpy as np

from cable.places import Place
from cable.units import Celsius, Kelvin, Mask
from inversion.log import Log
from inversion.screening.findings import Fault, Finding

RADIAL_ORDER = (Place.CONDUCTOR, Place.INSULATION, Place.SHEATH, Place.SURFACE, Place.AMBIENT)
_ENDS = (Place.LEFT, Place.RIGHT)
_MARGIN: Kelvin = 0.5
_ROOM_MARGIN: Kelvin = 3.0  # until the heat reaches them, the outer layers may be cooler than a wandering room
_APART_AT_REST: Kelvin = 2.0
_WARMED: Kelvin = 1.5  # of the room sensor with the surface


def misplaced(log: Log, on: Mask) -> list[Finding]:
    """Under current the temperature falls from conductor to room; while cooling, the middle is warmer than the ends."""
    level = _levels(log, on)
    if _room_is_on_the_cable(log, level):
        return [_finding(log, [Place.AMBIENT], Fault.SWAPPED), *misplaced(log.without(log.names(Place.AMBIENT)), on)]
    places = _cooled_as_an_end(log, on) if _in_order(level) else _to_exchange(level)
    return [_finding(log, places, Fault.SWAPPED)] if places else []


def off_at_rest(log: Log, on: Mask) -> list[Finding]:
    """A place that stands well apart before the current, when all the others agree, reads wrongly."""
    rest = np.arange(len(on)) < np.argmax(on)
    level = _levels(log, rest)
    for place, value in level.items():
        others = [other for key, other in level.items() if key is not place]
        agreed = 0.3 if place is Place.AMBIENT else 1.0  # a room that really is warmer shows in the outer layers
        if len(others) >= 2 and np.ptp(others) < agreed and abs(value - np.mean(others)) > _APART_AT_REST:
            return [_finding(log, [place], Fault.OFFSET)]
    return []


def _finding(log: Log, places: list[Place], fault: Fault) -> Finding:
    return Finding(tuple(name for place in places for name in log.names(place)), fault)


def _levels(log: Log, rows: Mask) -> dict[Place, Celsius]:
    return {place: float(log.median(place)[rows].mean()) for place in Place if np.isfinite(log.mean(place)[rows]).any()}


def _room_is_on_the_cable(log: Log, level: Mapping[Place, Celsius]) -> bool:
    if Place.AMBIENT not in level or Place.SURFACE not in level:
        return False
    rises = [level[place] - log.median(place)[0] for place in (Place.AMBIENT, Place.SURFACE)]
    return min(rises) > 5 and level[Place.SURFACE] - level[Place.AMBIENT] < 0.15 * rises[1]


def _in_order(level: Mapping[Place, Celsius]) -> bool:
    radial = [place for place in RADIAL_ORDER if place in level]
    for inner, outer in pairwise(radial):
        if level[outer] - level[inner] > (_ROOM_MARGIN if outer is Place.AMBIENT else _MARGIN):
            return False
    if len(radial) < 3 or radial[0] is not Place.CONDUCTOR:
        return True
    # An end swapped with the first layer keeps the radial order, but leaves that layer as hot as the conductor.
    core, layer, outer_level = (level[radial[n]] for n in (0, 1, -1))
    return core - layer > 0.06 * (core - outer_level) or all(level.get(end, core) > layer - 3 for end in _ENDS)


def _to_exchange(level: Mapping[Place, Celsius]) -> list[Place]:
    """The two places whose exchange restores the order and leaves the ends nearest the middle; else all in doubt."""
    trials = {(a, b): {**level, a: level[b], b: level[a]} for a, b in combinations(level, 2)}

    def end_difference(pair: tuple[Place, Place]) -> Kelvin:
        trial = trials[pair]
        return sum(abs(trial[end] - trial.get(Place.CONDUCTOR, trial[end])) for end in _ENDS if end in trial)

    if restoring := [pair for pair, trial in trials.items() if _in_order(trial)]:
        return list(min(restoring, key=end_difference))
    radial = [place for place in RADIAL_ORDER if place in level]
    ranked = sorted(radial, key=level.__getitem__, reverse=True)
    return [place for place, due in zip(radial, ranked, strict=True) if place is not due]


def _cooled_as_an_end(log: Log, on: Mask) -> list[Place]:
    """The middle and an end, if the "middle" cooled as one end did while the other "end" stayed warm."""
    level = _levels(log, np.arange(len(on)) > np.flatnonzero(on)[-1])
    if not all(place in level for place in (Place.CONDUCTOR, *_ENDS)):
        return []
    cool, warm = sorted(_ENDS, key=level.__getitem__)
    excess = level[warm] - level[Place.CONDUCTOR]
    # A heater that stayed on also leaves one end warm, but then the middle stays warmer than the other end.
    alike = -excess / 10 < level[cool] - level[Place.CONDUCTOR] < excess / 2
    return [Place.CONDUCTOR, warm] if excess > 1.5 and alike else []


def warmed_room(log: Log) -> list[Finding]:
    """A room sensor whose curve, a steady drift apart, is largely a copy of the surface's.

    It is kept: a small room that the test itself warms reads the same, and its sensor is right.
    """
    if not (log.has(Place.AMBIENT) and log.has(Place.SURFACE)):
        return []
    both = np.column_stack([log.mean(Place.AMBIENT), log.mean(Place.SURFACE)])
    read = np.isfinite(both).all(axis=1)
    if read.sum() < 20:
        return []
    time, both = log.time[read] - log.time[0], both[read]
    drift, start = np.polyfit(time, both, 1)
    room, surface = (both - start - drift * time[:, None]).T
    share = room @ surface / max(surface @ surface, 1e-9)
    swing = min(min(share, 1.0) * np.ptp(both[:, 1]), np.ptp(both[:, 0]))
    copied = share**2 * (surface @ surface) > 0.6 * (room @ room)
    return (
        [Finding(tuple(log.names(Place.AMBIENT)), Fault.WARMED, left_out=False)] if copied and swing > _WARMED else []
    )
