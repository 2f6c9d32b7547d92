"""A line's temperature in time, and how long it takes to reach its limit."""

import numpy as np
from numpy.typing import ArrayLike

from cable.errors import InputError
from cable.units import Array, Celsius, Second
from cable.words import msg
from ratings.bare.arrays import falling_root, require, within
from ratings.bare.line import BLOCK, TEMPERATURE_RANGE, HeatBalance, Line, Weather, limit_of

LONGEST_STEP: Second = 60.0
MOST_STEPS = 16  # between two rows; each step is exact for a linear balance, so a long gap needs no more
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)


def temperatures(
    line: Line, time: ArrayLike, weather: Weather, current: ArrayLike, start: Celsius | None = None
) -> Array:
    """The conductor's temperature at each time, in seconds. A row's weather and current hold until the next row.

    It starts at `start`, or else settled under the first row. It stops rising at aluminium's melting point.
    """
    balance, (seconds,), shape = HeatBalance.of(line, weather, current).flattened(np.asarray(time, dtype=float))
    spans = np.diff(seconds)
    known = np.isfinite(seconds + balance.net(balance.air)).all()
    if len(shape) != 1 or not seconds.size or not known or (spans < 0).any():
        problem = msg("the rows must be in order of time, and complete")
        raise InputError(problem, msg("Sort them, or use `track`, which bridges gaps"))
    if start is None:
        settled = falling_root(balance[:1].net, balance.air[:1], TEMPERATURE_RANGE[1])
        start = float(np.nan_to_num(settled[0], nan=TEMPERATURE_RANGE[1]))
    require("start", start, *TEMPERATURE_RANGE, "°C")
    result = np.full(seconds.size, start, dtype=float)
    counts = np.clip(np.ceil(spans / LONGEST_STEP), 1, MOST_STEPS).astype(np.intp)
    stride = BLOCK // max(1, round(counts.sum() / max(counts.size, 1)))
    for first in range(0, spans.size, stride):
        parts = counts[first : first + stride]
        rows = np.repeat(np.arange(first, first + parts.size), parts)
        path = _march(balance[rows], spans[rows] / counts[rows], result[first])
        result[first + 1 : first + 1 + parts.size] = path[np.cumsum(parts) - 1]
    return result


def _march(balance: HeatBalance, steps: Array, start: Celsius) -> Array:
    """The temperature after each step, all found at once by Newton's method.

    A Python loop over a year of minutes is slow. Linearised about a guess of the whole path, the steps are a
    bidiagonal system, and three or four solutions of it converge.
    """
    from scipy.linalg.lapack import dtbtrs

    path = np.concatenate([[start], np.clip(balance.air + start - balance.air[0], *TEMPERATURE_RANGE)])
    bands = np.ones((2, steps.size), order="F")
    for _ in range(10):
        reached, sensitivity = _step(balance, path[:-1], steps)
        bands[1, :-1] = -sensitivity[1:]
        change = dtbtrs(bands, reached - path[1:], uplo="L")[0]
        path[1:] = np.clip(path[1:] + change, *TEMPERATURE_RANGE)
        if np.abs(change).max() < 2e-3:
            return path[1:]
    # A path that rests on a jump in a correlation chatters by a few hundredths of a kelvin for ever.
    if np.abs(change).max() < 0.1:
        return path[1:]
    half = steps.size // 2
    early = _march(balance[:half], steps[:half], start)
    return np.concatenate([early, _march(balance[half:], steps[half:], early[-1])])


def _step(balance: HeatBalance, before: Array, step: Array) -> tuple[Array, Array]:
    """One step of an exponential Rosenbrock method of third order, and its derivative with respect to `before`."""
    rate = balance.warming(before)
    slope = (balance.warming(before + 0.25) - rate) * 4
    z = np.minimum(slope * step, 1.0)
    z = np.where(np.abs(z) < 1e-4, -1e-4, z)  # keeps the divisions below exact enough
    phi1 = np.expm1(z) / z
    phi3 = ((phi1 - 1) / z - 0.5) / z
    linear = np.clip(before + step * phi1 * rate, *TEMPERATURE_RANGE)
    remainder = balance.warming(linear) - rate - slope * (linear - before)
    # The correction is for curvature; it may not undo the step, as it would far from the steady state.
    reach = np.abs(linear - before) / 2
    after = np.clip(linear + np.clip(2 * step * phi3 * remainder, -reach, reach), *TEMPERATURE_RANGE)
    return after, np.where(after < TEMPERATURE_RANGE[1], np.minimum(1 + z * phi1, 1.0), 0.0)


def time_to_limit(
    line: Line,
    weather: Weather,
    current: ArrayLike,
    start: ArrayLike,
    limit: ArrayLike | None = None,
    *,
    closed_form: bool = False,
) -> Array:
    """Seconds from `start` to the limit with weather and current frozen: 0 if there already, infinite if never.

    The integral of the heat balance, or the closed form of Ding et al. 2018.
    """
    balance, (starts, limits), shape = HeatBalance.of(line, weather, current).flattened(
        within("start", start, *TEMPERATURE_RANGE, "°C"), limit_of(line, limit)
    )
    times = np.empty(starts.shape)
    for first in range(0, times.size, BLOCK):
        rows = slice(first, first + BLOCK)
        part, low, high = balance[rows], starts[rows], limits[rows]
        surplus = part.net(high)
        block = np.where(np.isnan(surplus + low), np.nan, np.where(low >= high, 0.0, np.inf))
        rising = np.flatnonzero((surplus > 0) & (low < high))
        block[rising] = (_closed_form if closed_form else _integral)(part[rising], low[rising], high[rising])
        times[rows] = block
    return times.reshape(shape)[()]


def _growth(first: Array, last: Array) -> Array:
    """ln(last/first), kept off zero so that it can be divided by; 1 where either is not positive."""
    positive = (first > 0) & (last > 0)
    growth = np.log(np.where(positive, last, np.e) / np.where(positive, first, 1.0))
    return np.where(np.abs(growth) < 1e-9, 1e-9, growth)


def _integral(balance: HeatBalance, start: Array, limit: Array) -> Array:
    """∫ dT/(dT/dt), with the nodes crowded where the warming is slow, so that a near miss is integrated as well."""
    growth = _growth(balance.warming(start), balance.warming(limit))
    scale, total = (limit - start) / np.expm1(growth), np.zeros(start.shape)
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        stretch = np.expm1(growth * (node + 1) / 2)
        rate = balance.warming(start + scale * stretch)
        share = weight / 2 * scale * growth * (1 + stretch)
        total += np.divide(share, rate, out=np.full(start.shape, np.inf), where=rate > 0)
    return total


def _closed_form(balance: HeatBalance, start: Array, limit: Array) -> Array:
    """dT/dt = A + B·(T − Ta), with cooling and capacity taken midway between start and limit (Ding et al., eq. 12)."""
    conductor, midway = balance.line.conductor, (start + limit) / 2
    capacity = conductor.heat_capacity(midway)
    a = (balance.joule(balance.air) + balance.solar) / capacity
    b = (balance.squared_current * conductor.resistance_slope - balance.conductance(midway)) / capacity
    first, last = a + b * (start - balance.air), a + b * (limit - balance.air)
    growth = _growth(first, last)
    time = (limit - start) * growth / np.expm1(growth)
    return np.divide(time, first, out=np.full(start.shape, np.inf), where=(first > 0) & (last > 0))
