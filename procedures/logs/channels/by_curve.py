"""Telling each channel's part in a heat run from the shape of its curve.

Heat flows outwards, so the layers stand in order of their rise. The conductor answers the current at once while the
layers lag, and once the current and the heaters are off its ends cool faster than its middle.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cable.places import Place
from cable.units import Array, Kelvin
from cable.words import Text, msg
from inversion.series import filled
from procedures.logs.table.model import Column

_POINTS = 400
_PLAUSIBLE = (-40.0, 250.0)  # °C
_LEAST_RISE: Kelvin = 8.0
_ROOM = 0.06  # of the conductor's rise, above the coolest channel
_BETWEEN_LAYERS = 0.05  # sensors round one layer differ by less than this share of their rise

ENDS_ALIKE = msg("Curves cannot tell left from right: the end with the lower channel is called left.")
MIDDLE_IN_DOUBT = msg("Without cooling, the conductor's middle and its ends look alike. Check them against the wiring.")
NOT_STANDARD = msg("These are not the standard's three sensors at each of six places, so a layer may be misnamed.")


@dataclass
class Placing:
    places: dict[str, Place] = field(default_factory=dict)  # by header, in the file's order
    faulty: list[str] = field(default_factory=list)
    doubts: list[Text] = field(default_factory=list)


def looks_like_current(column: Column) -> bool:
    """A column without a unit that is too large for a temperature and steady while it is large."""
    values = np.abs(column.values[np.isfinite(column.values)])
    if column.unit or len(values) < 10 or not _PLAUSIBLE[1] < (top := np.percentile(values, 95)) < 2e4:
        return False
    steps = np.abs(np.diff(values))
    return bool(np.median(steps) < 0.02 * top and steps.max() > 0.1 * top and values.min() < 0.75 * top)


def place_by_curve(time: Array, columns: Sequence[Column]) -> Placing:
    """No places at all if the curves are not those of a heat run."""
    sound = {column.header: curve for column in columns if (curve := _curve(time, column.celsius())) is not None}
    placing = Placing(faulty=[column.header for column in columns if column.header not in sound])
    if len(sound) < 2:
        return placing
    curves = np.array(list(sound.values()))
    at_rest = np.ptp(np.percentile(curves[:, 0], [20, 80])) < 2
    rises = curves - (curves[:, :1] if at_rest else curves[:, 0].min())
    hottest = rises.max(axis=0)
    hot = np.flatnonzero(hottest >= 0.98 * hottest.max())
    level = rises[:, hot[len(hot) // 2 :]].mean(axis=1)
    if level.max() < _LEAST_RISE or np.ptp(curves[:, 0]) > 0.6 * level.max() or np.ptp(level) < 0.05 * level.max():
        return placing
    warm = np.flatnonzero(level > _ROOM * level.max() + np.clip(level.min(), 0, 0.03 * level.max()))
    core = _core(rises[warm], level[warm], int(np.argmax(hottest >= 0.4 * hottest.max())))
    if core.all() or np.delete(rises, warm, axis=0).max(initial=0) > 0.5 * level.max():
        return placing  # no layers, or channels that warm at different times
    cooling = np.flatnonzero((np.arange(_POINTS) > hot[-1]) & (hottest < 0.9 * hottest.max()))
    places = dict.fromkeys(range(len(sound)), Place.AMBIENT)
    places |= zip(warm[core].tolist(), _along(rises[warm[core]], cooling), strict=True)
    places |= zip(warm[~core].tolist(), _outwards(level[warm[~core]] / level.max()), strict=True)
    placing.places = dict(zip(sound, places.values(), strict=True))
    counts = {place: list(places.values()).count(place) for place in Place if place is not Place.AMBIENT}
    placing.doubts += [ENDS_ALIKE] * bool(counts[Place.LEFT])
    placing.doubts += [MIDDLE_IN_DOUBT] * bool(core.sum() > 1 and not len(cooling))
    placing.doubts += [NOT_STANDARD] * (set(counts.values()) != {3})
    return placing


def _curve(time: Array, values: Array) -> Array | None:
    """The channel at evenly spaced times, free of spikes. None if it is open, wild or stuck."""
    rows = np.unique(np.linspace(0, len(time) - 1, 5 * _POINTS).astype(int))
    time, values = time[rows], values[rows]
    read = (values > _PLAUSIBLE[0]) & (values < _PLAUSIBLE[1])
    if read.sum() < max(10, 0.7 * np.isfinite(values).sum()) or np.ptp(time[read]) < 0.7 * np.ptp(time):
        return None
    if np.ptp(values[read]) == 0 or np.median(np.abs(np.diff(values[read], 2))) > 3:
        return None
    fine = np.interp(np.linspace(time[0], time[-1], 5 * _POINTS), time, filled(time, np.where(read, values, np.nan)))
    return np.median(fine.reshape(_POINTS, 5), axis=1)


def _core(rises: Array, level: Array, early: int) -> np.ndarray:
    """Which of the warm channels are on the conductor."""
    top = int(level.argmax())
    progress = rises[:, early] / level
    if progress.min() > 0.7 * progress[top]:  # a thin cable: nothing lags, and its layers lie close together
        return level > (1 - _BETWEEN_LAYERS) * level[top]
    return (level > 0.92 * level[top]) | ((progress > 0.85 * progress[top]) & (level > 0.4 * level[top]))


def _along(rises: Array, cooling: np.ndarray) -> list[Place]:
    """The middle is what stays warmest. The rest falls into two ends."""
    places = [Place.CONDUCTOR] * len(rises)
    warmth = rises[:, cooling].mean(axis=1) if len(cooling) else rises.mean(axis=1)
    order = np.argsort(-warmth)
    gaps = -np.diff(warmth[order])[: max(3, len(rises) // 2)]
    if len(rises) < 2 or (len(rises) <= 4 and gaps.max() < 1):
        return places
    ends = np.sort(order[3 if len(rises) == 9 else int(gaps.argmax()) + 1 :])
    for n, is_left in zip(ends, _left_of(rises[ends]), strict=True):
        places[n] = Place.LEFT if is_left else Place.RIGHT
    return places


def _left_of(rises: Array) -> np.ndarray:
    """Two groups of like curves if there clearly are two, else the first half of the channels and the second."""
    by_order = np.arange(len(rises)) < len(rises) / 2
    if len(rises) < 4:
        return by_order
    directions, sizes, _ = np.linalg.svd(rises - rises.mean(axis=0), full_matrices=False)
    score = directions[:, 0] * sizes[0] / np.sqrt(_POINTS)  # K rms, along the way in which they differ most
    ranked = np.sort(score)
    gaps = np.diff(ranked)
    cut = int(gaps.argmax())
    if gaps[cut] < max(0.1, 0.6 * np.ptp(score)) or abs(2 * (cut + 1) - len(rises)) > 1:
        return by_order
    return (score > ranked[cut]) == (score[0] > ranked[cut])


def _outwards(level: Array) -> list[Place]:
    """Up to three layers, parted where the rise falls most. `level` is a share of the conductor's rise."""
    ranked = np.sort(level)[::-1]
    falls = 1 - ranked[1:] / ranked[:-1]
    cuts = sorted(n for n in np.argsort(-falls)[:2] if falls[n] > _BETWEEN_LAYERS)
    if (
        len(level) == 9
        and falls[[2, 5]].min() > 0.3 * _BETWEEN_LAYERS
        and not any(n % 3 != 2 and falls[n] > 0.15 for n in cuts)
    ):
        cuts = [2, 5]
    layers = [Place.INSULATION, Place.SHEATH, Place.SURFACE]
    if len(cuts) == 1:  # only the oversheath is so thin that two cool layers lie close together
        layers.remove(Place.INSULATION if falls[cuts[0]] < 0.25 and ranked[0] < 0.5 else Place.SHEATH)
    return [layers[len(layers) - len(cuts) - 1 + sum(value < ranked[n] for n in cuts)] for value in level]
