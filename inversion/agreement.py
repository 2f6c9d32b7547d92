"""The mean of the sensors at one place, for a log of any shape. The screening is finer, but knows only a heat run."""

from collections.abc import Mapping, Sequence

import numpy as np

from cable.places import sensor_name
from cable.units import Array, Kelvin
from cable.words import Text, msg

_PLAUSIBLE = (-60.0, 240.0)
_APART: Kelvin = 6.0  # from the middle one of three; an eccentric core and a draught give less
_PIECE = 100_000  # rows worked on at once, since a year has millions


def agreed_mean(sensors: Mapping[str, Array], names: Sequence[str], rows: int) -> tuple[Array, list[str]]:
    """The mean row by row, NaN where there is no reading, and the sensors that were left out for disagreeing.

    A sensor that is missing from some rows does not shift the mean there, though it reads warmer than its partners.
    """
    mean = np.full(rows, np.nan)
    if not names:
        return mean, []
    gain, offset = _to_the_mean(_sound(np.array([sensors[name][:: rows // _PIECE + 1] for name in names]))[0])
    strays = np.zeros(len(names))
    for start in range(0, rows, _PIECE):
        piece = slice(start, start + _PIECE)
        readings, stray = _sound(np.array([sensors[name][piece] for name in names]))
        count = np.isfinite(readings).sum(axis=0)
        readings = np.where(count == len(names), readings, gain * readings + offset)
        np.divide(np.nansum(readings, axis=0), count, out=mean[piece], where=count > 0)
        strays += stray.sum(axis=1)
    return mean, [name for name, count in zip(names, strays, strict=True) if count > rows / 200]


def _sound(readings: Array) -> tuple[Array, Array]:
    """The readings without those that are no temperature or far from their partners, and where the latter were."""
    readings = np.where((readings > _PLAUSIBLE[0]) & (readings < _PLAUSIBLE[1]), readings, np.nan).astype(float)
    count, ordered = np.isfinite(readings).sum(axis=0), np.sort(readings, axis=0)
    middle = np.take_along_axis(ordered, np.maximum(np.array([count - 1, count]) // 2, 0), axis=0).mean(axis=0)
    stray = (np.abs(readings - middle) > _APART) & (count > 2)
    return np.where(stray, np.nan, readings), stray


def _to_the_mean(readings: Array) -> tuple[Array, Array]:
    """The straight line from each sensor's reading to the mean, from the rows in which all that work were read."""
    gain, offset = np.ones((len(readings), 1)), np.zeros((len(readings), 1))
    working = np.flatnonzero(np.isfinite(readings).any(axis=1))
    whole = readings[working][:, np.isfinite(readings[working]).all(axis=0)]
    if len(working) > 1 and whole.shape[1] >= 10 and whole.std(axis=1).min() > 2:
        for row, values in zip(working, whole, strict=True):
            gain[row], offset[row] = np.polyfit(values, whole.mean(axis=0), 1)
    return gain, offset


def left_out(names: Sequence[str]) -> list[Text]:
    note = msg(
        "Left out where they lay more than {limit:g} K from their partners: {sensors}.",
        limit=_APART,
        sensors=[sensor_name(name) for name in names],
    )
    return [note] if names else []
