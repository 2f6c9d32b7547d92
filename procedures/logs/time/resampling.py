"""One logger's readings at another logger's times."""

import numpy as np

from cable.units import Array
from procedures.logs.time.timebase import usual_step


def interpolated(time: Array, values: Array, onto: Array) -> Array:
    """Straight lines between the readings, with gaps where their logger has none near."""
    step = usual_step(time)
    after = np.clip(np.searchsorted(time, onto), 0, len(time) - 1)
    covered = (onto >= time[0] - step) & (onto <= time[-1] + step)
    bridged = (time[after] - time[np.maximum(after - 1, 0)] <= 5 * step) | (time[after] == onto)
    return np.where(covered & bridged, np.interp(onto, time, values), np.nan)


def current_at(time: Array, current: Array, onto: Array) -> Array:
    """A short table lists steps: it starts from zero, and its last one lasts. A logger knows only its own span."""
    step = usual_step(time)
    values = held_rms(time, current, onto)
    if len(time) <= 100 and not 0 < step <= 2 * usual_step(onto):
        return np.where(onto >= time[0], values, 0.0)
    return np.where((onto >= time[0] - step) & (onto <= time[-1] + step), values, np.nan)


def held_rms(time: Array, current: Array, onto: Array) -> Array:
    """For each interval of `onto`, the current that heats as much as these values do, each held until the next."""
    known = np.isfinite(current)
    if not known.any():
        return np.full(len(onto), np.nan)
    time, current = time[known], current[known]
    heat = np.concatenate([[0.0], np.cumsum(current[:-1] ** 2 * np.diff(time))])
    rows = np.maximum(np.searchsorted(time, onto, side="right") - 1, 0)
    so_far = heat[rows] + current[rows] ** 2 * (onto - time[rows])
    result = np.abs(current[rows])
    changes = np.flatnonzero(np.searchsorted(time, onto[1:], side="left") - 1 > rows[:-1])
    result[changes] = np.sqrt(np.maximum(np.diff(so_far), 0) / np.diff(onto))[changes]
    return result
