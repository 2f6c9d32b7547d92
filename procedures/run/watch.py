"""Watching a run from any program, through its folder alone."""

import math
import sqlite3
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from cable.places import Place, on_test_loop
from cable.units import Array
from cable.words import Language, Text, msg
from inversion.log import Log
from procedures.run.folder import is_claimed
from procedures.run.record import Header, has_watchdog, is_manual, is_typed, open_record, read_header
from procedures.run.scans import calibrated, read_scans, without_dropped
from rig.control.notices import PHASE_NAMES, Phase
from rig.control.state import Outcome

__all__ = [
    "OUTCOME_NAMES",
    "PHASE_NAMES",
    "Alarm",
    "Entry",
    "History",
    "Instruction",
    "Phase",
    "Status",
    "history",
    "status",
]

_RECENT = 200

OUTCOME_NAMES = {
    "finished": msg("Finished"),
    "stopped": msg("Stopped early"),
    "aborted": msg("Aborted"),
    "tripped": msg("Tripped"),
    "unfinished": msg("Interrupted"),
}


@dataclass(frozen=True)
class Entry:
    id: int
    time_s: float
    utc: datetime
    kind: str
    code: str
    text: Text

    def as_json(self) -> dict[str, object]:
        return vars(self) | {"utc": self.utc.isoformat(), "text": self.text.en, "text_zh": self.text.zh}


@dataclass(frozen=True)
class Alarm(Entry):
    """An alarm or a trip."""

    active: bool
    acknowledged: bool


@dataclass(frozen=True)
class Instruction:
    """What the operator of a manual rig is to do. A current of zero is to switch off."""

    current_a: float
    done: bool  # it has been set, or seen to be off
    next_a: float | None
    next_in_s: float | None


@dataclass(frozen=True)
class Status:
    live: bool  # a program is driving the rig, or after the test's end still waits for a manual one to be switched off
    reporting: bool  # the test is over, and its program is still writing the report
    resumable: bool
    simulated: bool
    outcome: Outcome | None
    sample_name: str
    operator: str
    started_utc: datetime
    phase: Phase
    paused: bool
    time_s: float
    held_s: float
    hold_s: float
    target_c: float
    phase_left_s: float | None
    time_left_s: float | None
    expected_finish_utc: datetime | None  # by the wall's clock, as are the next two
    age_s: float  # of the last scan
    scan_interval_s: float
    scans: int
    current_a: float | None
    command_a: float
    left_heater: float
    right_heater: float
    lead_k: float
    holding_current_a: float
    max_current_a: float
    readings: dict[str, float | None]
    places: dict[Place, float | None]
    sensors: dict[str, Literal["good", "no-reading", "dropped"]]
    alarms: tuple[Alarm, ...]
    events: tuple[Entry, ...]
    language: Language | None = None  # of the run; a record of format 1 does not say
    confirmed_off: bool = False
    has_watchdog: bool = True
    drives_heaters: bool = True
    needs_attendance: bool = False
    absent_s: float | None = None  # since the operator's last action, where somebody must be at the rig
    current_is_typed: bool = False
    instruction: Instruction | None = None  # on a manual rig
    held_back: Text | None = None  # why less current flows than the heating could use
    paused_at_c: float | None = None
    programme: str = "standard"
    stage: int | None = None  # counted from 1; a record of format 1 does not say
    stages: int = 4
    cycle: int = 0  # the number of the present one, with those that were interrupted
    cycles_done: int = 0
    cycles: int = 0  # that are needed
    comes_on_again: bool = False  # the current is off, and the programme will switch it on
    test_surface_c: float | None = None

    @property
    def is_manual(self) -> bool:
        return self.instruction is not None

    @property
    def position(self) -> Text | None:
        """Where a programme other than `standard` stands."""
        if self.programme == "standard" and self.stages == 4:
            return None
        if self.cycle:
            return msg(
                "{name}, cycle {cycle} ({done} of {needed} done)",
                name=self.programme,
                cycle=self.cycle,
                done=self.cycles_done,
                needed=self.cycles,
            )
        return msg("{name}, stage {stage} of {count}", name=self.programme, stage=self.stage, count=self.stages)

    def as_json(self) -> dict[str, object]:
        fields = {key: value.isoformat() if isinstance(value, datetime) else value for key, value in vars(self).items()}
        fields["readings_c"], fields["places_c"] = fields.pop("readings"), fields.pop("places")
        fields["instruction"], fields["is_manual"] = self.instruction and vars(self.instruction), self.is_manual
        fields["held_back"], fields["held_back_zh"] = (
            (self.held_back.en, self.held_back.zh) if self.held_back else (None, None)
        )
        return fields | {key: [entry.as_json() for entry in getattr(self, key)] for key in ("alarms", "events")}


@dataclass(frozen=True, eq=False)
class History:
    last: int  # give it as `after` to get only what is new
    time_s: Array
    current_a: Array
    left_heater: Array
    right_heater: Array
    sensors: dict[str, Array]
    places: dict[Place, Array]  # without dropped sensors


def status(folder: Path | str) -> Status:
    """Where a run stands. It costs the same however long the run is."""
    folder = Path(folder)
    claimed = is_claimed(folder)  # first, so that a run which ends meanwhile is not taken for one that was killed
    with open_record(folder) as database:
        header = read_header(database)
        count = _last_id(database)
        scans = read_scans(database, header, [count])
        events = database.execute("SELECT * FROM events ORDER BY id DESC LIMIT ?", (_RECENT,)).fetchall()
        alarms = _alarms(database, header)
    saved, settings = header.checkpoint, header.latest.rig["test"]
    outcome, phase, speed = saved["outcome"], Phase(saved["phase"]), saved["speed"] or math.inf
    claimed = claimed or (outcome is None and is_claimed(folder))  # or one that has just begun
    live, left = claimed and (outcome is None or saved.get("awaiting_off", False)), saved["time_left_s"]
    source, held_back = header.latest.rig["source"], saved.get("held_back")
    course = saved.get("course", {})
    driven_bare = not (has_watchdog(source) or is_manual(source))
    newest = {name: _newest(values) for name, values in scans.fields.items()}
    readings = {name: _newest(values) for name, values in calibrated(header, scans).items()}
    on_test = [value for name, value in readings.items() if on_test_loop(name) and value is not None]
    paced = live and math.isfinite(speed)
    finish = datetime.fromtimestamp(saved["wall_time_s"] + left / speed, UTC) if paced and left is not None else None
    return Status(
        live=live,
        reporting=claimed and not live,
        resumable=not claimed and outcome not in ("finished", "stopped"),
        simulated=header.latest.rig["simulated"],
        outcome=outcome,
        sample_name=header.sample["name"],
        operator=header.latest.operator,
        started_utc=header.sessions[min(header.sessions)].utc,
        phase=phase,
        paused=saved["paused"],
        time_s=max(saved["time_s"], 0.0),
        held_s=saved["held_s"],
        hold_s=course.get("hold_s", settings["hold_h"] * 3600),
        target_c=course.get("target_c", settings["target_c"]),
        phase_left_s=saved["phase_left_s"],
        time_left_s=left,
        expected_finish_utc=finish,
        age_s=max(time.time() - saved["wall_time_s"], 0.0),
        scan_interval_s=settings["scan_interval_s"] / speed,
        scans=count,
        current_a=0.0 if saved["confirmed_off"] else newest["current_a"],
        command_a=newest["command_a"] or 0.0,
        left_heater=newest["left_heater"] or 0.0,
        right_heater=newest["right_heater"] or 0.0,
        lead_k=saved["lead_k"],
        holding_current_a=saved["holding_current_a"],
        max_current_a=saved["max_current_a"],
        readings=readings,
        places={place: saved["places_c"].get(place) for place in Place},
        sensors={
            name: "dropped"
            if name in saved["dropped"]
            else "no-reading"
            if f"no-reading:{name}" in saved["alarms"]
            else "good"
            for name in header.sensors
        },
        alarms=alarms,
        events=tuple(Entry(*_entry(row)) for row in reversed(events)),
        language=saved.get("language"),
        confirmed_off=saved["confirmed_off"],
        has_watchdog=has_watchdog(source),
        drives_heaters="heater_power_w" in source,
        needs_attendance=driven_bare and not source.get("unattended"),
        absent_s=saved.get("absent_s") if live else None,
        current_is_typed=is_typed(source),
        instruction=Instruction(**saved["instruction"]) if "instruction" in saved else None,
        held_back=Text(*held_back[1:]) if held_back and live and outcome is None else None,
        paused_at_c=saved.get("paused_at_c"),
        programme=header.programme.name,
        stage=course.get("stage"),
        stages=len(header.programme.stage),
        cycle=course.get("cycle", 0),
        cycles_done=course.get("cycles_done", 0),
        cycles=course.get("cycles", 0),
        comes_on_again=live and not phase.powered and course.get("more", False),
        test_surface_c=sum(on_test) / len(on_test) if on_test else None,
    )


def history(folder: Path | str, after: int = 0, points: int = 2000) -> History:
    """The scans after the one with the id `after`, thinned evenly to `points` at most; the newest is always there."""
    with open_record(Path(folder)) as database:
        header, last = read_header(database), _last_id(database)
        stride = max(math.ceil((last - after) / max(points, 1)), 1)
        scans = read_scans(database, header, list(range(last, after, -stride)))
        sensors, fields = calibrated(header, scans), scans.fields
        trusted = without_dropped(database, scans, sensors)
    log = Log(fields["time_s"], fields["current_a"], trusted)
    places = {place: log.mean(place) for place in Place}
    return History(last, log.time, log.current, fields["left_heater"], fields["right_heater"], sensors, places)


def _last_id(database: sqlite3.Connection) -> int:
    return database.execute("SELECT max(id) FROM scans").fetchone()[0] or 0


def _newest(values: Array) -> float | None:
    return float(values[-1]) if len(values) and math.isfinite(values[-1]) else None


def _entry(row: tuple) -> tuple[int, float, datetime, str, str, Text]:
    number, _, time_s, utc, kind, code, _, _, en, zh = row
    return number, max(time_s, 0.0), datetime.fromisoformat(utc), kind, code, Text(en, zh)


def _alarms(database: sqlite3.Connection, header: Header) -> tuple[Alarm, ...]:
    acknowledgements = database.execute("SELECT id, subject FROM events WHERE code = 'acknowledge'").fetchall()
    named = {subject for _, subject in acknowledgements}
    all_before = max((number for number, subject in acknowledgements if not subject), default=0)
    query = "SELECT * FROM events WHERE kind IN ('alarm', 'trip') ORDER BY id DESC LIMIT ?"
    standing, alarms = set(header.checkpoint["alarms"]), []
    for row in database.execute(query, (_RECENT,)):
        number, session, _, _, kind, code, subject, *_ = row
        key = f"{code}:{subject}"
        active = key in standing or ((kind == "trip" or code == "off-unconfirmed") and session == max(header.sessions))
        standing.discard(key)  # only the latest time that it was raised
        alarms.append(Alarm(*_entry(row), active, number < all_before or str(number) in named))
    return tuple(reversed(alarms))
