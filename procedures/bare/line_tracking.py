"""An overhead line followed through a file of weather and load."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cable.errors import InputError
from cable.units import Array
from cable.words import Text, msg
from inversion.series import stretches
from procedures.bare import figures
from procedures.bare.line_case import LineCase
from procedures.bare.line_rating import ALARM, HOTTEST, LIMIT, SHED, STATIC_RATING, STRONG_WIND, TOO_HOT, TRIP
from procedures.bare.line_record import read_record
from procedures.case_file import opened
from procedures.display.study import Sheet, Study, titled
from procedures.display.summary import quantity
from procedures.logs.options import ReadOptions
from ratings.bare import Track, Transfer, beyond_correlations, rating, track

if TYPE_CHECKING:
    from procedures.logs import Table

EVENTS_SHOWN = 12
LONGEST_OUTAGE = 3600.0  # s of bad rows across which the other verdicts are still believed
EVENTS = {
    "alarm": msg("Alarm raised"),
    "trip": msg("Trip: shed or transfer load now"),
    "trip_cleared": msg("Back below the limit"),
    "alarm_cleared": msg("Alarm cleared"),
}


@dataclass(frozen=True)
class TrackedLine(Study):
    """A study with its rows: `time` in seconds from the first, and `track`."""

    time: Array
    track: Track
    csv: Callable[[], str]


def track_line(case: LineCase | Path | str, file: Path | str, options: ReadOptions | None = None) -> TrackedLine:
    from procedures.logs import read_table

    with opened(case, LineCase) as settings:
        table, line, load = read_table(file, options or ReadOptions()), settings.line, settings.load
        line.conductor.heat_capacity(20.0)  # a missing mass is the case's fault, and all below is the file's
        record = read_record(table, settings)
    try:
        rows = track(
            line,
            table.time,
            record.weather,
            record.current,
            start=load.start_c,
            transfer_factor=load.transfer_factor,
            alarm_margin=load.alarm_margin_k,
            dead_band=load.dead_band_k,
            short_time_limit=settings.short_time_limit_c,
        )
    except InputError as error:
        raise error.in_file(file) from None
    static, sheet = float(rating(line, settings.static.build())), Sheet()
    _extremes(sheet, settings, table, rows, static)
    if load.transfer_factor > 1:
        _transfer(sheet, settings, rows.transfer)
    _outage(sheet, table, rows)
    _events(sheet, table, rows)
    sheet.warn(*table.notes, *record.assumptions, *_doubts(table, rows))
    with np.errstate(all="ignore"):  # an impossible reading is still in the record
        if (beyond_correlations(line, record.weather, line.conductor.limit) & rows.complete).any():
            sheet.warn(STRONG_WIND)
    sheet.warn(*settings.doubts)
    draw = partial(figures.line_track, table.start, table.time, rows, static, line.conductor.limit, load.alarm_margin_k)
    return TrackedLine(sheet.summary(), draw, table.time, rows, partial(_csv, table, rows))


def _extremes(sheet: Sheet, case: LineCase, table: "Table", rows: Track, static: float) -> None:
    margin, spans = float(np.nanmin(rows.temperature_margin)), np.diff(table.time)
    sheet.table(titled(msg("Overhead line"), case.name))
    sheet.values |= {"rows": table.time.size, "bad_rows": int((~rows.complete).sum()), "duration_s": table.duration}
    sheet.note(msg("Rows (with a bad value)"), f"{table.time.size} ({(~rows.complete).sum()})")
    sheet.row("static_current_a", STATIC_RATING, static, "A", ".0f")
    sheet.row("least_rating_a", msg("Least dynamic rating"), np.nanmin(rows.rating), "A", ".0f")
    sheet.row("mean_rating_a", msg("Mean dynamic rating"), np.nanmean(rows.rating), "A", ".0f")
    least = msg("Least current margin")
    sheet.row("least_current_margin_a", least, np.nanmin(rows.current_margin), "A", ".0f")
    sheet.row("limit_c", LIMIT, case.line.conductor.limit, "°C")
    sheet.row("highest_c", msg("Highest temperature"), np.nanmax(rows.temperature), "°C")
    sheet.row("least_temperature_margin_k", msg("Least temperature margin"), margin, "K")
    sheet.row("alarm_s", msg("Time in alarm"), spans @ rows.alarm[:-1], "s", ".0f")
    sheet.row("trip_s", msg("Time at or above the limit"), spans @ rows.trip[:-1], "s", ".0f")
    sheet.verdict("alarm", ALARM, quantity(margin, "K"), f"> {case.load.alarm_margin_k:g} K", not rows.alarm.any())
    sheet.verdict("trip", TRIP, quantity(margin, "K"), "> 0 K", not rows.trip.any())


def _transfer(sheet: Sheet, case: LineCase, after: Transfer) -> None:
    factor, shed = case.load.transfer_factor, float(np.nanmax(after.load_to_shed))
    sheet.table(msg("After an N−1 transfer to {factor:g} times the load", factor=factor))
    sheet.row("most_load_to_shed_a", msg("Most load to shed"), shed, "A", ".0f")
    shortest = msg("Shortest time to the limit")
    sheet.row("least_time_to_limit_s", shortest, np.nanmin(after.time_to_limit), "s", ".0f")
    closed = msg("The same, by the closed form", context="shortest time")
    sheet.row("least_time_to_limit_closed_form_s", closed, np.nanmin(after.time_closed_form), "s", ".0f")
    if (short := case.short_time_limit_c) is not None:
        label = msg("Shortest time to {limit:g} °C", limit=short)
        sheet.row("least_time_to_short_time_limit_s", label, np.nanmin(after.time_to_short_time_limit), "s", ".0f")
    sheet.verdict("n_minus_1", SHED, quantity(shed, "A", ".0f"), "0 A", shed == 0)


def _outage(sheet: Sheet, table: "Table", rows: Track) -> None:
    """A dead sensor holds its last value, which would let a line pass unwatched. One bad row is no outage."""
    ends = np.append(table.time, table.time[-1])
    spans = [ends[run.stop] - ends[run.start] for run in stretches(~rows.complete) if run.stop - run.start > 1]
    if spans:
        label = msg("Longest run of bad rows")
        longest, allowed = quantity(max(spans) / 3600, "h"), f"≤ {LONGEST_OUTAGE / 3600:g} h"
        sheet.verdict("outage", label, longest, allowed, max(spans) <= LONGEST_OUTAGE)


def _when(table: "Table", row: int) -> str:
    if table.start is None:
        return f"{table.offset + table.time[row]:.0f} s"
    return (table.start + timedelta(seconds=table.time[row])).isoformat(" ", "seconds")


def _events(sheet: Sheet, table: "Table", rows: Track) -> None:
    alarms, trips = (np.diff(state.astype(int), prepend=0) for state in (rows.alarm, rows.trip))
    changes = np.column_stack([alarms > 0, trips > 0, trips < 0, alarms < 0])  # in the order of EVENTS
    names = list(EVENTS)
    found = [(int(row), names[kind]) for row, kind in np.argwhere(changes)]
    sheet.values["events"] = [
        {
            "event": name,
            "time": _when(table, row),
            "time_s": table.offset + table.time[row],
            "conductor_c": rows.temperature[row],
        }
        for row, name in found
    ]
    if found:
        sheet.table(msg("Events"))
    for row, name in found[:EVENTS_SHOWN]:
        sheet.note(_when(table, row), EVENTS[name])
    if (more := len(found) - EVENTS_SHOWN) > 0:
        sheet.note("…", msg("and {more} more", more=more))


def _doubts(table: "Table", rows: Track) -> list[Text]:
    doubts, bad, spans = [], np.asarray(table.lines)[~rows.complete], np.diff(table.time)
    if bad.size:
        lines = ", ".join(map(str, bad[:8])) + (", …" if bad.size > 8 else "")
        doubts.append(
            msg(
                "Rows with a missing or impossible value: {count} (line {lines}). "
                "They get no rating, and the last good value carries the temperature across them",
                count=bad.size,
                lines=lines,
            )
        )
    if spans.size and spans.max() > max(600, 5 * np.median(spans)):
        hours, since = f"{spans.max() / 3600:.1f}", _when(table, int(spans.argmax()))
        doubts.append(
            msg(
                "The longest gap is {hours} h, from {since}; weather and load are taken as constant across it",
                hours=hours,
                since=since,
            )
        )
    if np.nanmax(rows.temperature) > HOTTEST:
        doubts.append(TOO_HOT)
    return doubts


def _csv(table: "Table", rows: Track) -> str:
    """One line a row. A value that is not determined is empty, and an unlimited time is `inf`."""
    from procedures.logs import rows_csv

    columns = {
        "current_a": (rows.rating - rows.current_margin).round(1),
        "rating_a": rows.rating.round(1),
        "current_margin_a": rows.current_margin.round(1),
        "conductor_c": rows.temperature.round(2),
        "temperature_margin_k": rows.temperature_margin.round(2),
        "alarm": rows.alarm.astype(int),
        "trip": rows.trip.astype(int),
        "load_to_shed_a": rows.transfer.load_to_shed.round(1),
        "time_to_limit_s": rows.transfer.time_to_limit.round(1),
        "time_to_limit_closed_form_s": rows.transfer.time_closed_form.round(1),
        "time_to_short_time_limit_s": rows.transfer.time_to_short_time_limit.round(1),
        "bad_row": (~rows.complete).astype(int),
    }
    return rows_csv(table.offset + table.time, columns, table.start and table.start - timedelta(seconds=table.offset))
