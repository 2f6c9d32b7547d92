"""A record's scans as arrays, raw or calibrated."""

import json
import sqlite3
from dataclasses import dataclass

import numpy as np

from cable.places import TEST_CURRENT
from cable.settings import parse_settings
from cable.units import Array
from procedures.run.folder import RECORD_NAME
from procedures.run.record import Header, columns, has_watchdog, is_manual, is_typed
from rig.calibration import Calibration
from rig.control.interlocks import LEAST_CURRENT
from rig.control.notices import Alarm, Phase
from rig.control.sensors import PLAUSIBLE

_FIELDS = (
    "id", "session", "time_s", "unix_time_s", "current_a", "voltage_v", "phase_deg",
    "enabled", "command_a", "left_heater", "right_heater",
)  # fmt: skip
_PHASE = "CASE phase " + " ".join(f"WHEN '{phase}' THEN {index}" for index, phase in enumerate(Phase)) + " END"


@dataclass(frozen=True)
class Scans:
    fields: dict[str, Array]  # by column name; `phase` is the index in `Phase`
    raw: dict[str, Array]  # by sensor


def read_scans(database: sqlite3.Connection, header: Header, ids: list[int] | None = None) -> Scans:
    """Every scan, or those with the given ids. NULL becomes NaN."""
    fields = (*_FIELDS, TEST_CURRENT) if header.programme.cycles else _FIELDS
    names = [*fields, _PHASE, *columns(header.sensors)]
    where = "" if ids is None else "WHERE id IN (SELECT value FROM json_each(?))"
    found = database.execute(
        f"SELECT {', '.join(names)} FROM scans {where} ORDER BY id", () if ids is None else (json.dumps(ids),)
    )
    chunks = [np.empty((0, len(names)))]
    while rows := found.fetchmany(10_000):
        chunks.append(np.array(rows, dtype=float))
    table, first = np.concatenate(chunks).T.copy(), len(fields) + 1
    return Scans(
        dict(zip((*fields, "phase"), table[:first], strict=True)),
        dict(zip(header.sensors, table[first:], strict=True)),
    )


def calibrations(header: Header, session: int) -> dict[str, Calibration]:
    tables = header.sessions[session].rig.get("calibration", {})
    return {name: parse_settings(Calibration, table, RECORD_NAME) for name, table in tables.items()}


def calibrated(header: Header, scans: Scans) -> dict[str, Array]:
    """Each reading corrected by the calibration that was in force when it was taken; NaN if it is no temperature."""
    low, high = PLAUSIBLE
    readings = {name: np.where((raw >= low) & (raw <= high), raw, np.nan) for name, raw in scans.raw.items()}
    for session in header.sessions:
        rows = scans.fields["session"] == session
        for name, calibration in calibrations(header, session).items():
            knots = [reading for reading, _ in calibration.table_c or [(0.0, 0.0)]]
            corrections = [calibration.corrected(knot) - knot for knot in knots]
            readings[name][rows] += np.interp(readings[name][rows], knots, corrections)
    return readings


def held_current(header: Header, scans: Scans) -> Array:
    """The steady current that gives each row's I²·Δt.

    A row's reading is that of the command before it. The current that flowed after the row is the next row's
    reading, less what the source's lag held back. Where the PLC was silent, the command stands until its watchdog acts.
    """
    fields, source = scans.fields, header.latest.rig["source"]
    if is_manual(source):
        return _set_by_hand(fields, is_typed(source))
    commanded, measured, on = fields["command_a"], fields["current_a"], fields["enabled"] > 0
    after = np.append(np.where(np.diff(fields["session"]) == 0, measured[1:], np.nan), np.nan)
    heard = np.maximum.accumulate(np.where(np.isnan(measured), -np.inf, fields["time_s"]))
    in_time = fields["time_s"] - heard < (source["watchdog_s"] if has_watchdog(source) else np.inf)
    after = np.where(np.isnan(after), commanded * in_time, after)
    before = np.where(np.isnan(measured), np.append(0.0, after[:-1]), measured)
    steps = np.append(np.diff(fields["time_s"]), np.inf)
    share = np.minimum(header.latest.rig["test"]["source_lag_s"] / steps, 0.5)
    square = after**2 + share * (before - after) * (1.5 * after + 0.5 * before)
    current = np.where(on & in_time & (commanded > 0), np.sqrt(np.maximum(square, 0.0)), after)
    return np.where((commanded > 0) | (current >= LEAST_CURRENT), current, 0.0).round(2)


def _set_by_hand(fields: dict[str, Array], typed: bool) -> Array:
    """What was asked for says nothing of what flowed. A person turns the knob at any time between two readings."""
    measured, rows = fields["current_a"], np.arange(len(fields["current_a"]))
    before = np.nan_to_num(measured[np.maximum.accumulate(np.where(np.isnan(measured), 0, rows))])
    after = np.append(np.where(np.diff(fields["session"]) == 0, before[1:], before[:-1]), before[-1:])
    current = after if typed else np.sqrt((before**2 + after**2) / 2)  # a value is typed only after it is set
    return np.where(current >= LEAST_CURRENT, current, 0.0).round(2)


def without_dropped(database: sqlite3.Connection, scans: Scans, readings: dict[str, Array]) -> dict[str, Array]:
    """A dropped sensor goes for its whole session, or its whole cooling: it may have been drifting for long."""
    kept, query = dict(readings), "SELECT session, subject, ifnull(since_s, -1) FROM events WHERE code = ?"
    for session, name, since in database.execute(query, (Alarm.SENSOR_DROPPED,)):
        doubted = (scans.fields["session"] == session) & (scans.fields["time_s"] > since)
        kept[name] = np.where(doubted, np.nan, kept[name])
    return kept
