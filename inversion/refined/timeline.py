"""A log condensed to a few hundred time steps, so that the fit costs the same however fast the logger ran."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cable.places import Place
from cable.units import Array, Mask, Second

_STEPS = 280
_LONGEST_STEP: Second = 600.0
_MOST_STEPS = 3000
_MOST_JUMPS = 100
_MOST_DOUBTS = 6
_MOST_SWITCHES = 16
_SLOW: Second = 60.0  # between rows further apart, the moment of a switch is worth finding
_GAP_PARTS = (0.0, 0.45, 0.75, 0.92, 1.0)  # what happened last shows most when the readings return


@dataclass(frozen=True)
class Switch:
    """A change of current at an unknown moment between two rows."""

    start: Second
    end: Second
    change: float  # of I²

    def moment(self, earliness: Array) -> Array:
        """If `earliness` is a standard normal value, every moment between the rows is about as likely as another."""
        return self.end - (self.end - self.start) * (1 + np.tanh(0.85 * earliness)) / 2

    def unlogged(self, knots: Array, earliness: Array) -> Array:
        """The I² that flowed in each step before the log showed it, by trial and step."""
        return self.change * np.diff(np.clip(knots, self.moment(earliness), self.end)) / np.diff(knots)


@dataclass(frozen=True, eq=False)
class Timeline:
    time: Array  # the knots
    square: Array  # mean I² over each step
    temperature: dict[Place, Array]  # at the knots, bridged across gaps
    read: dict[Place, Mask]  # the knot has readings of its own
    near: dict[Place, Mask]  # it lies in no long gap
    doubts: Array  # A², by doubt and step: one standard uncertainty of the I² that the log did not see
    switches: list[Switch]


def condense(
    time: Array, current: Array, temperature: Mapping[Place, Array], negligible: float, steps: int = _STEPS
) -> Timeline:
    """`negligible` is the ∫I²dt too small to show in the conductor's temperature."""
    square, interval = current**2, np.diff(time)
    change, usual = np.abs(np.diff(square)), float(np.median(interval))
    threshold = max(0.05 * square.max(), 10 * float(np.median(change)))
    jumps = [row + 1 for row in np.argsort(-change)[:_MOST_JUMPS] if change[row] > threshold]
    # Between two rows the current may have switched at any moment, and in a gap it may have wandered too.
    gap = interval > max(5 * usual, 120.0)
    unseen = np.where(gap, change + 0.05 * np.maximum(square[:-1], square[1:]), 0.5 * change * (change > threshold))
    # In a gap, only a current that comes on or goes off is known to have switched.
    abrupt = (change > threshold) & (interval > _SLOW) & (~gap | (np.minimum(square[:-1], square[1:]) == 0))
    switched = sorted(row for row in np.argsort(-change * abrupt)[:_MOST_SWITCHES] if abrupt[row])
    unseen[switched] = (0.05 * change * gap)[switched]
    doubtful = [
        row for row in np.argsort(-unseen * interval)[:_MOST_DOUBTS] if unseen[row] * interval[row] > negligible
    ]
    sharp, unsure = time[jumps], np.array([*doubtful, *switched], dtype=int)
    fixed = np.unique(np.concatenate([time[[0, -1]], sharp, time[unsure], time[unsure + 1]]))
    knots = _knots(time, fixed, sharp, steps)
    middles, doubts = (knots[:-1] + knots[1:]) / 2, []

    def by_step(by_row: Array) -> Array:
        return np.diff(np.interp(knots, time, np.concatenate([[0.0], np.cumsum(by_row * interval)]))) / np.diff(knots)

    for row in doubtful:
        bounds = time[row] + interval[row] * np.array(_GAP_PARTS if gap[row] else (0.0, 1.0))
        doubts += [unseen[row] * ((middles >= start) & (middles < end)) for start, end in pairwise(bounds)]
    # A slow logger sees a gliding current late, if its rows are instants and not means.
    late = 0.5 * np.diff(square) * (unseen == 0)
    late[switched] = 0.0
    if np.ptp(np.cumsum(late * interval)) > 10 * negligible:
        doubts.append(by_step(late))
    reach = np.minimum(np.diff(knots, prepend=knots[0]), np.diff(knots, append=knots[-1])) / 2
    reach[np.isin(knots, sharp) | (reach < usual)] = 0.0  # an average across a kink would round it off
    at_knots, read, near = {}, {}, {}
    for place, values in temperature.items():
        at_knots[place], read[place], near[place] = _at_knots(time, values, knots, reach)
    switches = [Switch(float(time[row]), float(time[row + 1]), square[row + 1] - square[row]) for row in switched]
    unseen_by_step = np.array(doubts).reshape(-1, len(middles))
    return Timeline(knots, by_step(square[:-1]), at_knots, read, near, unseen_by_step, switches)


def _knots(time: Array, fixed: Array, sharp: Array, steps: int) -> Array:
    """Short steps after each jump in current, growing to the usual length, and on a row wherever one is near."""
    duration = time[-1] - time[0]
    longest = max(min(duration / steps, _LONGEST_STEP), duration / _MOST_STEPS)
    knots, step = [float(time[0])], longest / 4
    for start, end in pairwise(fixed):
        step = longest / 5 if start in sharp else step
        while knots[-1] + 1.4 * step < end:
            wanted = knots[-1] + step
            after = int(np.searchsorted(time, wanted))
            row = min(time[after - 1 : after + 1], key=lambda near: abs(near - wanted))
            knots.append(float(row) if abs(row - wanted) <= 0.6 * step and row < end else wanted)
            step = min(1.3 * step, longest)
        knots.append(float(end))
    return np.array(knots)


def _at_knots(time: Array, values: Array, knots: Array, reach: Array) -> tuple[Array, Mask, Mask]:
    """The mean within `reach` of each knot, whether any reading lies there, and whether any lies near."""
    good = np.isfinite(values)
    time, values = time[good], values[good]
    if len(time) < 2:
        return np.full(len(knots), values[0]), np.isin(knots, time), np.isin(knots, time)
    area = np.concatenate([[0.0], np.cumsum((values[:-1] + values[1:]) / 2 * np.diff(time))])

    def integral(until: Array) -> Array:
        row = np.clip(np.searchsorted(time, until, side="right") - 1, 0, len(time) - 1)
        return area[row] + (values[row] + np.interp(until, time, values)) / 2 * (until - time[row])

    mean = (integral(knots + reach) - integral(knots - reach)) / np.where(reach > 0, 2 * reach, 1.0)
    after = np.clip(np.searchsorted(time, knots), 1, len(time) - 1)
    short = max(4 * float(np.median(np.diff(time))), 300.0)
    inside = (knots >= time[0]) & (knots <= time[-1])
    near = inside & (time[after] - time[after - 1] <= short)
    count = np.searchsorted(time, knots + reach, side="right") - np.searchsorted(time, knots - reach)
    on_row = np.isin(knots, time)
    whole = np.searchsorted(time, knots + reach) < len(time)
    whole &= np.diff(time)[np.clip(np.searchsorted(time, knots + reach) - 1, 0, len(time) - 2)] <= short
    whole &= np.diff(time)[np.clip(np.searchsorted(time, knots - reach) - 1, 0, len(time) - 2)] <= short
    averaged = (reach > 0) & whole & near
    return np.where(averaged, mean, np.interp(knots, time, values)), on_row | (averaged & (count > 0)), near | on_row
