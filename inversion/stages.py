"""Finding the rest, the rise and the hold in a log, from its current and conductor temperature alone."""

from dataclasses import dataclass

import numpy as np

from cable.errors import InputError
from cable.places import Place
from cable.units import Array, Celsius, Kelvin, Mask, Second
from cable.words import msg
from inversion.log import Log
from inversion.series import filled, stretches

HOLD_TEMPERATURE: Celsius = 90.0
HOLD_BAND: Kelvin = 1.0  # the standard gives none
STEADY_WINDOW: Second = 1800.0
_LEAST_ROWS = 10
_STEADY_ROWS = 3
_ALIKE = 0.02  # of the conductor's whole rise
_LEAST_RISE: Kelvin = 2.0


@dataclass(frozen=True, eq=False)
class Stages:
    """Ranges of rows."""

    on: Mask  # current flows from this row to the next
    rest: slice
    heated: slice  # from the first row under current to the row at which it ends
    rise: slice  # the first long stretch at one current
    hold: slice | None  # the longest stretch at 90 °C
    steady: slice  # the best that the log has for eq. A.1


def under_current(log: Log) -> Mask:
    """The rows from which current flows. Refuses a log that shows no heating."""
    if len(log.time) < _LEAST_ROWS:
        problem = msg("{count} rows are too few to analyse", count=len(log.time))
        raise InputError(problem, msg("Give the log of the whole test"))
    current = np.nan_to_num(np.abs(log.current))
    peak = np.sort(current)[-_LEAST_ROWS // 2]  # a few wild readings do not set the scale
    if peak < 5:
        raise InputError(
            msg("the log shows no heating: the current stays below 5 A"),
            msg("Give a log that covers the heating, with its current in amperes; --current-scale converts it"),
            place="current_a",
        )
    return current > 0.03 * peak


def find_stages(log: Log, band: Kelvin = HOLD_BAND) -> Stages:
    on = under_current(log)
    first, last = (int(row) for row in np.flatnonzero(on)[[0, -1]])
    conductor = filled(log.time, log.mean(Place.CONDUCTOR))
    if np.ptp(conductor) < _LEAST_RISE and _drop(log, conductor) < _LEAST_RISE:
        raise InputError(
            msg("the log shows no heating: the conductor does not warm"),
            msg("Check which columns are the conductor and the current"),
            place="conductor",
        )
    # The hold is of a temperature: a moment without current does not end it.
    heating = (np.arange(len(on)) >= first) & (np.arange(len(on)) <= last)
    held = stretches(heating & (np.abs(conductor - HOLD_TEMPERATURE) <= band))
    hold = max(held, key=lambda rows: span(log.time, rows), default=None)
    levels = _levels(log.current, on)
    longest = max(span(log.time, rows) for rows in levels)
    rise = next(rows for rows in levels if span(log.time, rows) >= min(600.0, longest))
    unbroken = [slice(hold.start + r.start, hold.start + r.stop) for r in stretches(on[hold])] if hold else []
    # The last stretch that is long enough for the whole window, or else the longest.
    settled = max(reversed(unbroken), key=lambda rows: min(span(log.time, rows), 2 * STEADY_WINDOW), default=None)
    if settled is not None and span(log.time, settled) >= STEADY_WINDOW / 3:
        steady = _last(log.time, settled, min(STEADY_WINDOW, span(log.time, settled) / 2))
    else:
        level = max(
            (rows for rows in levels if span(log.time, rows) >= longest / 4), key=lambda rows: conductor[rows.stop - 1]
        )
        steady = _last(log.time, level, min(STEADY_WINDOW, span(log.time, level) / 3))
        # In a slow log, earlier rows of that level count too, as long as the conductor was as warm in them.
        read, start = np.isfinite(log.mean(Place.CONDUCTOR)), steady.start
        alike = np.abs(conductor - conductor[level.stop - 1]) <= _ALIKE * np.ptp(conductor)
        while read[start : steady.stop].sum() < _STEADY_ROWS and start > level.start and alike[start - 1]:
            start -= 1
        steady = slice(start, steady.stop)
    return Stages(on, slice(0, first), slice(first, min(last + 2, len(on))), rise, hold, steady)


def span(time: Array, rows: slice) -> Second:
    """From the first of the rows to the last."""
    return float(time[rows.stop - 1] - time[rows.start]) if rows.stop > rows.start else 0.0


def _drop(log: Log, conductor: Array) -> Kelvin:
    """The most by which the conductor stands above any other place."""
    return max(float(np.nanmax(conductor - log.mean(place))) for place in Place if log.has(place))


def _last(time: Array, rows: slice, duration: Second) -> slice:
    return slice(int(np.searchsorted(time, time[rows.stop - 1] - duration)), rows.stop)


def _levels(current: Array, on: Mask) -> list[slice]:
    """Stretches over which the current stays within 3 % of its own mean."""
    levels = []
    for rows in stretches(on):
        start, total = rows.start, 0.0
        for row, value in enumerate(current[rows].tolist(), rows.start):
            if row > start and abs(value * (row - start) - total) > 0.03 * total:
                levels.append(slice(start, row))
                start, total = row, 0.0
            total += value
        levels.append(slice(start, rows.stop))
    return levels
