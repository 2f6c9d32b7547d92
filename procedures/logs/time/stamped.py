"""Times from columns of dates and clocks."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from cable.errors import InputError
from cable.units import Array
from cable.words import msg
from procedures.logs.options import SECONDS, DateOrder, ReadOptions
from procedures.logs.table.headers import Heading
from procedures.logs.table.names import calendar_part, key
from procedures.logs.table.stamps import DAY, Stamps
from procedures.logs.time.numeric import absolute_seconds
from procedures.logs.time.timebase import ORDERS, Times, rises, unwrapped, usual_step, which_order, which_unit

_FRACTIONS = {"fractionalseconds": 1.0, "fraction": 1.0, "fractional": 1.0, "ms": 1e-3, "µs": 1e-6}


def fraction_unit(heading: Heading) -> float:
    return _FRACTIONS.get(calendar_part(heading.header) or key(heading.name), 0.0) or (
        SECONDS[heading.unit] if heading.unit in ("ms", "µs") else 0.0
    )


def from_stamps(
    stamps: Mapping[int, Stamps], numbers: Mapping[int, Array], headings: Sequence[Heading], options: ReadOptions
) -> Times | None:
    dates = next((each for each in stamps.values() if each.days), None)
    clocks = {n: each for n, each in stamps.items() if np.nan_to_num(each.clock).any()}
    at = next((n for n, each in clocks.items() if each is dates), next(iter(clocks), None))
    days = {order: _filled_down(values, dates.blank) for order, values in dates.days.items()} if dates else {}
    for n, values in numbers.items():
        if not days and at is not None and (found := absolute_seconds(values, headings[n], "d")) is not None:
            days = dict.fromkeys(ORDERS, _filled_down(np.floor(found / DAY), np.isnan(values)))
    if at is None:
        if not days:
            zeros = [each.clock for each in stamps.values() if np.isfinite(each.clock).any()]
            return Times(zeros[0], "clock") if zeros else None
        return _dated(days, _time_of_day(numbers, headings, options), None, rolls=False)
    column = clocks[at]
    seconds = column.clock + (
        numbers[at + 1] * fraction_unit(headings[at + 1]) if _splits(numbers, headings, at) else 0.0
    )
    if _lacks_half(seconds):
        note = msg("The clock was read as a 12-hour one without AM and PM.")
        return Times(unwrapped(seconds, DAY / 2) - seconds[np.isfinite(seconds)][0], "elapsed", notes=(note,))
    if not days:
        return _undated(seconds, column, headings[at], options)
    if column is dates:  # a date alone is midnight; a time alone is on the date above
        days = {order: _filled_down(values, np.isfinite(seconds) & np.isnan(values)) for order, values in days.items()}
        dated = np.isfinite(next(iter(dates.days.values())))
        if np.isfinite(seconds).sum() > 2 * dated.sum():
            return _dated(days, seconds, column.zone, rolls=True)
        days, seconds = dates.days, np.nan_to_num(seconds)
    return _dated(days, seconds, column.zone, rolls=column is not dates)


def _lacks_half(seconds: Array) -> bool:
    """Whether the clock goes from 12:59 to 1:00, and never shows another hour than those twelve."""
    known = seconds[np.isfinite(seconds)]
    if len(known) <= 5 or known.min() < 3600 or known.max() >= 13 * 3600:
        return False
    step = usual_step(known)
    return step <= 1800 and bool((np.abs(np.diff(known) + DAY / 2) <= 3 * step).any())


def _splits(numbers: Mapping[int, Array], headings: Sequence[Heading], at: int) -> bool:
    """Whether the next column holds the fractions of this one's seconds."""
    unit = fraction_unit(headings[at + 1]) if at + 1 in numbers else 0.0
    return unit > 0 and not (numbers[at + 1] * unit >= 1).any()


def _time_of_day(numbers: Mapping[int, Array], headings: Sequence[Heading], options: ReadOptions) -> Array | float:
    """The number beside a date: an hour, or a spreadsheet's fraction of a day."""
    for n, values in numbers.items():
        unit = headings[n].unit or calendar_part(headings[n].header) or options.time_unit
        if unit in SECONDS or not (values > 1).any():
            return values * SECONDS[unit or "d"]
        raise which_unit(headings[n])
    return 0.0


def _filled_down(values: Array, blank: np.ndarray) -> Array:
    """A date that is written once stands for the rows below it."""
    return values[np.maximum.accumulate(np.where(blank, 0, np.arange(len(values))))]


def _undated(seconds: Array, column: Stamps, heading: Heading, options: ReadOptions) -> Times:
    if column.two_fields:
        stated = re.search(r"(h+):m|(m+):s", heading.header.lower())
        unit = ("h" if stated[1] else "min") if stated else heading.unit or options.time_unit
        largest = np.nanmax(seconds) / 3600
        if not unit and (column.fractional or (59 <= largest < 60 and not rises(seconds))):
            unit = "min"  # what a spreadsheet leaves of a stamp with milliseconds
        if not unit and largest > 24:
            problem = msg("column '{header}' could be hours:minutes or minutes:seconds", header=heading.header)
            raise InputError(problem, msg("Give --time-unit h or --time-unit min"))
        if unit in ("min", "s"):
            return Times(unwrapped(seconds / 60, 3600) if largest < 60 else seconds / 60, "elapsed")
    return Times(unwrapped(seconds, DAY), "clock", rounded=True)


def _dated(days: Mapping[DateOrder, Array], clock: Array | float, zone: Array | None, rolls: bool) -> Times:
    """The times under each date order that fits. An order that breaks a continuous record by weeks is ruled out."""
    offset = float(zone[np.isfinite(zone)][0]) if zone is not None and np.isfinite(zone).any() else None
    shift = 0.0 if zone is None or offset is None else np.nan_to_num(offset - zone)
    local = {order: values * DAY + clock + shift for order, values in days.items()}
    known = np.all([np.isfinite(values) for values in local.values()], axis=0)
    if not known.any():
        return Times(np.full(len(known), np.nan), "dated")
    jumps = {order: np.diff(np.sort(values[known])).max(initial=0.0) for order, values in local.items()}
    best = min(jumps, key=lambda order: jumps[order])
    first = int(known.argmax())
    elapsed = {order: values - values[first] for order, values in local.items()}
    same = [order for order in local if np.allclose(elapsed[order], elapsed[best], rtol=0, atol=1e-3, equal_nan=True)]
    rivals = [order for order in local if order not in same]
    continuous = jumps[best] < 4 * DAY and usual_step(local[best]) < DAY
    if rivals and not (continuous and all(jumps[order] > 20 * DAY for order in rivals)):
        raise which_order([best, *rivals])
    seconds = elapsed[best]
    if rolls and len(np.unique(days[best][known])) == 1:  # the date of the start, copied down
        seconds = unwrapped(seconds, DAY)
    return Times(seconds, "dated", {order: float(local[order][first]) for order in same}, offset, rounded=True)
