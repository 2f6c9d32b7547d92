"""A record turned into what the analysis takes: a log, a sample and the facts of the run."""

import hashlib
import sqlite3
from dataclasses import astuple, dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from cable.errors import InputError
from cable.places import TEST_CURRENT, Place, on_test_loop
from cable.sample import Sample
from cable.settings import parse_settings
from cable.units import Array
from cable.words import Text, msg
from inversion.log import Log
from procedures.logs.export import write_log
from procedures.results.run_facts import Certificate, Event, Instrument, Interruption, RunFacts, SensorKind
from procedures.run.folder import RECORD_NAME
from procedures.run.programme_facts import fitted_until, programme_facts
from procedures.run.record import Header, has_watchdog, is_manual, is_typed, open_record, read_header
from procedures.run.scans import Scans, calibrated, calibrations, held_current, read_scans, without_dropped
from rig.control.interlocks import LEAST_CURRENT
from rig.control.notices import Alarm, Phase
from rig.control.settings import TestSettings
from rig.drivers.logger_settings import Terminals
from rig.drivers.sensor_kinds import Sensor

_AFTERMATH = 1800.0  # s after a resume in which a restart of the hold is put down to the interruption
_STILL_HOT = 1.0  # K
_UNSEEN = 120.0  # s of interruption, after which a current that no watchdog guards is not known
_HASHED = ("time_s", "current_a", "voltage_v", "phase_deg")


@dataclass(frozen=True)
class StoredRun:
    log: Log  # calibrated, and without the readings that the controller found false
    sample: Sample  # with the measured a.c. resistance, where voltage and phase were wired
    facts: RunFacts
    sha256: str  # of the raw data
    settings: TestSettings


def read_run(folder: Path | str) -> StoredRun:
    """Read a run that is live, has ended or was killed."""
    folder = Path(folder)
    with open_record(folder) as database:
        header = read_header(database)
        scans = _some_scans(database, header, folder)
        log = log_of(database, header, scans)
        sample, remarks = _with_resistance(header, scans, log, folder, fitted_until(database))
        settings = parse_settings(TestSettings, header.latest.rig["test"], folder / RECORD_NAME)
        return StoredRun(
            log, sample, _facts(database, header, settings, log, remarks), readings_digest(scans), settings
        )


def export_log(folder: Path | str, path: Path | str, *, raw: bool = False, replace: bool = False) -> int:
    """Write a run's log as CSV, and return its number of rows.

    With `raw` it has every scan as the instruments gave it, followed by the phase and the commands.
    """
    folder = Path(folder)
    if Path(path).name.lower().startswith(RECORD_NAME):
        raise InputError(msg("is a record's name"), msg("Name a CSV file"), path)
    if not raw:
        log = read_run(folder).log
        write_log(log, path, replace=replace)
        return len(log.time)
    with open_record(folder) as database:
        scans = _some_scans(database, read_header(database), folder)
    fields, phases = scans.fields, list(Phase)
    extra: dict[str, Array | list[str]] = {"phase": [phases[int(index)] for index in fields["phase"]]}
    extra |= {
        name: fields[name] for name in ("enabled", "command_a", "left_heater", "right_heater", "voltage_v", "phase_deg")
    }
    extra |= {name: fields[name] for name in fields.keys() & {TEST_CURRENT}}
    write_log(Log(fields["time_s"], fields["current_a"], scans.raw), path, extra=extra, replace=replace)
    return len(fields["time_s"])


def log_of(database: sqlite3.Connection, header: Header, scans: Scans) -> Log:
    """Consecutive scans as a log."""
    return _log(header, scans, _screened(database, header, scans))


def _some_scans(database: sqlite3.Connection, header: Header, folder: Path) -> Scans:
    scans = read_scans(database, header)
    if not len(scans.fields["id"]):
        raise InputError(msg("holds no scan yet"), msg("Wait for the first"), folder)
    return scans


def readings_digest(scans: Scans, count: int | None = None) -> str:
    """Of all scans, or the first. Stored results hold it, so it never changes."""
    digest = hashlib.sha256()
    for name, values in [*((name, scans.fields[name]) for name in _HASHED), *scans.raw.items()]:
        digest.update(
            name.encode() + b"\0" + np.where(np.isnan(values), np.inf, values)[:count].astype("<f8").tobytes()
        )
    return digest.hexdigest()


def _screened(database: sqlite3.Connection, header: Header, scans: Scans) -> dict[str, Array]:
    """The calibrated readings, without those that a dropped sensor or a trip has put in doubt."""
    readings = without_dropped(database, scans, calibrated(header, scans))
    sessions, time = scans.fields["session"], scans.fields["time_s"]
    false = np.zeros(len(time), dtype=bool)
    for session, since in database.execute(
        "SELECT session, since_s FROM events WHERE kind = 'trip' AND since_s NOT NULL"
    ):
        false |= (sessions == session) & (time > since)
    return {name: np.where(false, np.nan, values.round(4)) for name, values in readings.items()}


def _log(header: Header, scans: Scans, readings: dict[str, Array]) -> Log:
    """Where a program died with the current on, a row is added at the time that the watchdog dropped it.

    With no watchdog nobody knows: the current is taken to have stayed on, unless the conductor has cooled.
    """
    fields, current = scans.fields, held_current(header, scans)
    time, sessions = fields["time_s"], fields["session"]
    rows, times, middle = [], [], Log(time, current, readings).mean(Place.CONDUCTOR)
    for last in np.flatnonzero((np.diff(sessions) != 0) & (current[:-1] > 0)):
        source = header.sessions[int(sessions[last])].rig["source"]
        dropped = time[last] + source["watchdog_s"]
        stayed_on = not has_watchdog(source) and middle[last + 1] > middle[last] - _STILL_HOT
        if dropped < time[last + 1] and not stayed_on:
            rows.append(last + 1)
            times.append(dropped)
    sensors = {
        name: np.insert(values, rows, np.nan)
        for name, values in readings.items()
        if header.programme.cycles or not on_test_loop(name)
    }
    return Log(np.insert(time, rows, times), np.insert(current, rows, 0.0), sensors)


def _with_resistance(header: Header, scans: Scans, log: Log, folder: Path, until: float) -> tuple[Sample, list[Text]]:
    """The sample, with the a.c. resistance that the rig measured at the highest temperature (eq. 9)."""
    sample, fields = parse_settings(Sample, header.sample, folder / RECORD_NAME), scans.fields
    taps = header.latest.rig["source"].get("voltage_taps_m")
    temperature = log.mean(Place.CONDUCTOR)[np.searchsorted(log.time, fields["time_s"])]
    active = fields["voltage_v"] * np.cos(np.radians(fields["phase_deg"]))
    usable = np.isfinite(active + temperature) & (fields["time_s"] <= until) & (fields["current_a"] > 5 * LEAST_CURRENT)
    if taps is None or usable.sum() < 10:
        return sample, []
    rows = usable & (temperature > np.percentile(temperature[usable], 90) - 1)
    resistance = float(np.median(active[rows] / fields["current_a"][rows])) / taps
    measured = {"temperature_c": float(np.median(temperature[rows])), "ac_resistance_ohm_per_km": resistance * 1e3}
    try:
        return parse_settings(
            Sample, header.sample | {"conductor": header.sample["conductor"] | {"measured": measured}}
        ), []
    except InputError:
        value = f"{resistance * 1e3:.4g} Ω/km"
        return sample, [
            msg(
                "The voltage taps give {value}, which is not credible and is not used. Check their wiring and spacing",
                value=value,
            )
        ]


def _facts(
    database: sqlite3.Connection, header: Header, settings: TestSettings, log: Log, remarks: list[Text]
) -> RunFacts:
    rows = database.execute("SELECT time_s, utc, kind, code, since_s, en, zh FROM events ORDER BY id").fetchall()
    events = [
        Event(time_s=max(time, 0.0), utc=datetime.fromisoformat(utc), kind=kind, text=Text(en, zh))
        for time, utc, kind, _, _, en, zh in rows
    ]
    events += [Event(time_s=events[-1].time_s, utc=events[-1].utc, kind="alarm", text=text) for text in remarks]
    found = database.execute("SELECT subject FROM events WHERE code = ?", (Alarm.SENSOR_DROPPED,))
    dropped = [name for (name,) in found]
    restarts = [row[0] for row in rows if row[3] == Alarm.HOLD_RESTARTED]
    gaps = [(since, time) for time, _, kind, _, since, _, _ in rows if kind == "interruption"]
    limits = [*(since for since, _ in gaps[1:]), np.inf]
    sessions, first = header.sessions.values(), header.sessions[min(header.sessions)]
    certificates = [
        Certificate(
            sensor=name,
            certificate=each.certificate,
            due=each.due.isoformat() if each.due else "",
            overdue=each.overdue(session.utc.date()),
            u95_k=each.u95_k,
        )
        for number, session in header.sessions.items()
        for name, each in calibrations(header, number).items()
    ]
    instruments = [Instrument(role=role, identity=name) for session in sessions for role, name in session.instruments]  # type: ignore[arg-type]
    guarded = all(has_watchdog(session.rig["source"]) for session in sessions)
    return RunFacts(
        programme=programme_facts(database, header),
        by_hand=is_manual(first.rig["source"]),
        current_typed=is_typed(first.rig["source"]),
        has_watchdog=guarded,
        simulated=any(session.rig["simulated"] for session in sessions),
        started_utc=first.utc,
        outcome=header.checkpoint["outcome"] or "unfinished",
        operator=", ".join(dict.fromkeys(session.operator for session in sessions if session.operator)),
        rest_attested_h=header.rest_attested_h,
        checklist=any(row[3] == "checklist" for row in rows),
        end_heaters=bool({"heater_power_w", "left_controller"} & set(first.rig["source"])),
        room_tolerance_k=settings.room_tolerance_k,
        instruments=tuple(instruments[: len(first.instruments)] if header.simulation else dict.fromkeys(instruments)),
        certificates=tuple(dict.fromkeys(certificates)),
        sensor_kinds=_sensor_kinds(header),
        events=tuple(events),
        interruptions=tuple(
            Interruption(
                time_s=since,
                duration_s=time - since,
                hold_restarted=any(time <= restart <= min(time + _AFTERMATH, limit) for restart in restarts),
                current_known=guarded or time - since < _UNSEEN or not log.current[log.time <= since][-1:].any(),
            )
            for (since, time), limit in zip(gaps, limits, strict=False)
            if since < fitted_until(database)
        ),
        dropped_sensors=tuple(dict.fromkeys([*dropped, *_silent(header)])),
        largest_end_difference_k=header.checkpoint["largest_end_difference_k"],
    )


def _sensor_kinds(header: Header) -> tuple[SensorKind, ...]:
    kinds = []
    for table in header.latest.rig["logger"]:
        wiring = {key: table[key] for key in ("channels", "sensors") if key in table}
        for name, sensor in parse_settings(Terminals, wiring, RECORD_NAME).wired_sensors().items():
            if sensor != Sensor():
                offset, span, drift = astuple(sensor.error)
                kinds.append(SensorKind(sensor=name, kind=sensor.kind, offset_k=offset, span_pct=span, drift_k=drift))
    return tuple(kinds)


def _silent(header: Header) -> list[str]:
    """The sensors that gave no reading at the last scan."""
    keys = (key.partition(":") for key in header.checkpoint["alarms"])
    return [name for code, _, name in keys if code == Alarm.NO_READING]
