"""Times written as plain numbers: elapsed time, spreadsheet days, Unix time, or a column for each part."""

import re
from collections.abc import Mapping, Sequence
from itertools import permutations

import numpy as np

from cable.units import Array
from cable.words import msg
from procedures.logs.options import SECONDS, ReadOptions
from procedures.logs.table.headers import Heading
from procedures.logs.table.layout import Layout
from procedures.logs.table.names import calendar_part, key
from procedures.logs.table.stamps import DAY, civil_days
from procedures.logs.time.timebase import ORDERS, Times, unwrapped, usual_step, which_unit

_SERIAL_1970 = 25569


def from_numbers(values: Array, heading: Heading, layout: Layout, options: ReadOptions, heat_run: bool) -> Times:
    stated = heading.unit or calendar_part(heading.header)
    unit, notes = stated if stated in SECONDS else options.time_unit or "", []
    if (absolute := absolute_seconds(values, heading, unit)) is not None and heading.header != "time_s":
        return _dated_numbers(absolute)
    if options.time_unit not in (None, unit):
        notes.append(
            msg("The header '{header}' gives the unit of time, so --time-unit was not used.", header=heading.header)
        )
    if not unit and (key(heading.name) == "relativetime" or _states_seconds(layout, usual_step(values))):
        unit = "s"
    if not unit and heat_run and 5000 <= np.nanmax(values) - np.nanmin(values) <= 1e6 and usual_step(values) <= 600:
        unit = "s"  # in minutes, the test would have lasted for days
        notes.append(
            msg(
                "Column '{header}' has no unit and was read as seconds; --time-unit says otherwise.",
                header=heading.header,
            )
        )
    if not unit:
        raise which_unit(heading)
    seconds = np.where(np.abs(values) < 1e11, values, np.nan) * SECONDS[unit]
    coarse = unit != "s" and bool((values % 1 > 0).any())
    return Times(
        unwrapped(seconds, DAY) if unit == "d" and np.nanmax(values) < 1 else seconds,
        "elapsed",
        rounded=coarse,
        notes=tuple(notes),
    )


def from_calendar(numbers: Mapping[int, Array], headings: Sequence[Heading]) -> Times | None:
    """Year, month, day and hour in a column each, as weather stations write them."""
    parts = {calendar_part(headings[n].header): values for n, values in numbers.items()}
    clock = sum(parts[unit] * SECONDS[unit] for unit in ("h", "min", "s") if unit in parts)
    if {"year", "month", "d"} <= set(parts):
        days = civil_days(parts["year"], parts["month"], parts["d"])
        return Times(days * DAY + clock, "dated", dict.fromkeys(ORDERS, 0.0))
    if "month" not in parts and ({"d", "h"} <= set(parts) or {"h", "min"} <= set(parts)):
        smaller, limit = ("min", 60) if "min" in parts else ("h", 25)
        if not (parts[smaller] >= limit).any() and not (parts["h"] % 1 > 0).any():
            return Times(parts.get("d", 0.0) * DAY + np.asarray(clock), "elapsed" if "d" in parts else "clock")
    return None


def from_serial_pair(numbers: Mapping[int, Array], headings: Sequence[Heading]) -> Times | None:
    """A spreadsheet's date and time columns that have lost their formats: whole days, and fractions of one."""
    for n, m in permutations(numbers, 2):
        days, fractions = numbers[n], numbers[m]
        if not ((days % 1 > 0).any() or (fractions > 1).any() or headings[m].unit) and (fractions > 0).any():
            seconds = absolute_seconds(days + fractions, headings[n], "d")
            return None if seconds is None else _dated_numbers(seconds)
    return None


def absolute_seconds(values: Array, heading: Heading, unit: str) -> Array | None:
    """Seconds since 1970, if the numbers are spreadsheet days, Unix times, or digits such as 20240131101500."""
    if not np.isfinite(values).any():
        return None
    middle, step = np.nanmedian(values), usual_step(values)
    says_date = bool(re.search("date|datum|日期|日付", heading.header.lower()))
    # BenchVue heads its serial days "(Sec)", but no thermal log has a row every few milliseconds.
    if 30_000 < middle < 80_000 and (says_date or unit == "d" or 0 < step < (0.05 if unit in ("", "s") else 0)):
        return np.round((values - _SERIAL_1970) * DAY, 3)
    for digits in (0, 4, 6):
        if 1990e4 < middle / 10**digits < 2100e4 and (says_date or not unit):
            date, clock = np.divmod(values * 10 ** (6 - digits), 1e6)
            days = civil_days(date // 1e4, date // 100 % 100, date % 100)
            if np.isfinite(days).mean() > 0.9:
                return days * DAY + clock // 1e4 * 3600 + clock // 100 % 100 * 60 + clock % 100
    return next((values / scale for scale in (1, 1e3) if 9e8 < middle / scale < 4e9), None)


def _dated_numbers(seconds: Array) -> Times:
    """Serial days are often saved with five or six decimals, which blurs whole seconds."""
    whole = np.round(seconds)
    even = usual_step(seconds) >= 2 and len(np.unique(np.diff(whole[np.isfinite(whole)]))) <= 2
    return Times(whole if even else seconds, "dated", dict.fromkeys(ORDERS, 0.0), rounded=True)


def _states_seconds(layout: Layout, step: float) -> bool:
    """Whether the time is in an instrument's E notation, or steps by an interval that the preamble gives in seconds."""
    stated = re.findall(r"(?:interval|sampling|间隔|周期)\D{0,12}([\d.]+) ?(?:s\b|sec|秒)", _preamble(layout))
    return f"{step:g}" in stated or bool(re.fullmatch(r"[+-]?\d[.,]\d{6,}E[+-]\d\d", layout.opening[layout.anchor]))


def _preamble(layout: Layout) -> str:
    return "\n".join(" ".join(row) for row in layout.above).lower()
