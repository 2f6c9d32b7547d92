"""Which columns tell the time, and what it is in each row."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from cable.errors import InputError
from cable.units import Array
from cable.words import msg
from procedures.logs.options import SECONDS, DateOrder, ReadOptions
from procedures.logs.table.body import Body
from procedures.logs.table.headers import UNNAMED, Heading
from procedures.logs.table.layout import Layout
from procedures.logs.table.names import calendar_part, key, names_time
from procedures.logs.table.numbers import Cell
from procedures.logs.table.stamps import DAY, packed_clock, parse_stamps
from procedures.logs.time.numeric import absolute_seconds, from_calendar, from_numbers, from_serial_pair
from procedures.logs.time.stamped import fraction_unit, from_stamps
from procedures.logs.time.timebase import ORDERS, Times, rises, usual_step
from procedures.logs.wording import listed

_START = re.compile(r"(start)?trigger(ed)?time|start(ing)?time|(开始|起始|触发)时间|トリガ時刻")


def time_columns(headings: Sequence[Heading], layout: Layout, options: ReadOptions) -> list[int]:
    """Every column that has to do with the time; none of them is a channel."""
    stamps = [n for n, kind in enumerate(layout.shape) if kind is Cell.STAMP]
    numeric = [n for n, kind in enumerate(layout.shape) if kind is Cell.NUMBER]
    named = [n for n in numeric if names_time(headings[n].header) or (n - 1 in stamps and fraction_unit(headings[n]))]
    if len(stamps + named) > 1:  # beside another time, T is a temperature
        named = [n for n in named if key(headings[n].header) != "t"]
    letters = [n for n in numeric if re.fullmatch("[A-Z]", headings[n].header)]
    if len(letters) > 1 and {*stamps, *named} - {*letters}:  # among A, B, C, D or N, S, none is days or seconds
        named = [n for n in named if n not in letters]
    unnamed = numeric[:1] if headings[numeric[0]].header == UNNAMED.format(numeric[0] + 1) and len(numeric) > 1 else []
    chosen = [] if options.time_column is None else [_named(headings, options.time_column)]
    return sorted({*stamps, *named, *chosen}) or ([] if options.interval_s else unnamed)


def _named(headings: Sequence[Heading], name: str) -> int:
    for n, heading in enumerate(headings):
        if key(name) in (key(heading.header), key(heading.name)):
            return n
    headers = listed([heading.header for heading in headings], 50)
    problem = msg("has no column '{name}' for --time-column", name=name)
    raise InputError(problem, msg("The columns are: {headers}", headers=headers))


def read_times(
    body: Body, headings: Sequence[Heading], columns: list[int], layout: Layout, options: ReadOptions, heat_run: bool
) -> Times:
    if options.interval_s:
        slots = np.arange(len(body.lines)) + np.searchsorted(body.uneven, body.lines)
        timed = np.any([_filled(body, n) for n in columns or body.numbers], axis=0)
        return Times(np.where(timed, (slots - np.cumsum(~timed)) * options.interval_s, np.nan), "elapsed")
    if options.time_column is not None:
        chosen = _named(headings, options.time_column)
        columns = [n for n in columns if n == chosen or (n in body.texts and chosen in body.texts)]
        columns.sort(key=lambda n: n != chosen)
    stamps = {n: parse_stamps(body.texts[n], options.date_order) for n in columns if n in body.texts}
    numbers = {n: body.numbers[n].values for n in columns if n in body.numbers}
    for n in numbers:
        if len(body.numbers[n].units) == 1 and not headings[n].unit:
            headings = [replace(e, unit=min(body.numbers[n].units)) if m == n else e for m, e in enumerate(headings)]
        elif body.numbers[n].units - {headings[n].unit}:
            problem = msg("column '{header}' mixes units", header=headings[n].header)
            raise InputError(problem, msg("Write every time in one unit"))
    _require_one_clock({n: each.clock for n, each in stamps.items()} | numbers, headings)
    for n in [n for n in numbers if not headings[n].unit and names_time(headings[n].header)]:
        if (clock := packed_clock(numbers[n])) is not None:
            stamps[n] = clock
            del numbers[n]
    stamped = from_calendar(numbers, headings) or from_stamps(stamps, numbers, headings, options)
    stamped = stamped or from_serial_pair(numbers, headings)
    for n, values in numbers.items():
        unit = headings[n].unit or calendar_part(headings[n].header)
        counts_on = unit in SECONDS and rises(values) and np.nanmax(values) * SECONDS[unit] > 1
        # Elapsed seconds know nothing of daylight saving, or of a spreadsheet that drops the stamps' seconds.
        finer = stamped and counts_on and (unit == "s" or not rises(stamped.seconds))
        if stamped and finer and absolute_seconds(values, headings[n], unit) is None:
            both = np.flatnonzero(np.isfinite(stamped.seconds + values))[:1]
            shift = float((stamped.seconds - values * SECONDS[unit])[both].sum())
            epochs = {order: epoch + shift for order, epoch in stamped.epochs.items()}
            return Times(values * SECONDS[unit], "elapsed", epochs, stamped.zone)
    if stamped:
        return stamped
    if not numbers or not any(np.isfinite(values).any() for values in numbers.values()):
        raise no_time(headings)
    n = max(numbers, key=lambda n: (rises(numbers[n]), headings[n].unit == "s", headings[n].unit in SECONDS))
    times = from_numbers(numbers[n], headings[n], layout, options, heat_run)
    return times if times.epochs else replace(times, epochs=_stated_start(layout))


def _require_one_clock(times: Mapping[int, Array], headings: Sequence[Heading]) -> None:
    """Two tables pasted side by side each bring their own time column."""
    for n, m in combinations(times, 2):
        twins = key(headings[n].header) == key(headings[m].header) and abs(n - m) > 1
        if twins and np.mean(np.abs(times[n] - times[m]) > 2 * usual_step(times[n])) > 0.1:
            header = headings[n].header
            problem = msg("has two columns '{header}' that disagree", header=header)
            remedy = msg("Save each table as a file of its own, and give them all")
            raise InputError(problem, remedy)


def no_time(headings: Sequence[Heading]) -> InputError:
    headers = listed([heading.header for heading in headings])
    problem = msg("has no readable time among its columns ({headers})", headers=headers)
    remedy = msg(
        "Name the column with --time-column, check --date-order, or give the seconds between rows with --interval-s"
    )
    return InputError(problem, remedy)


def _filled(body: Body, n: int) -> np.ndarray:
    if n in body.numbers:
        return np.isfinite(body.numbers[n].values)
    return np.array([any(map(str.isdigit, cell)) for cell in body.texts[n]], dtype=bool)


def _stated_start(layout: Layout) -> dict[DateOrder, float]:
    """The trigger time in a preamble, which dates a column of elapsed times. Loggers write its year first."""
    for row in layout.above:
        if len(row) > 1 and _START.fullmatch(key(row[0]).rstrip(":")):
            stamp = parse_stamps([" ".join(row[1:3])], "ymd")
            if stamp.days and np.isfinite(stamp.clock[0]):
                return dict.fromkeys(ORDERS, float(stamp.days["ymd"][0] * DAY + stamp.clock[0]))
    return {}
