"""The controller's state as the record keeps it, for whoever watches the run and for a resume."""

import math
import sqlite3
import time
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from statistics import median
from typing import Any

from cable.places import Place, place_of
from cable.units import Second
from procedures.run.record import Header
from procedures.run.scans import calibrated, read_scans
from rig.control.forecast import later_stages
from rig.control.loops import Estimate
from rig.control.memory import recalled, remembered
from rig.control.notices import Phase
from rig.control.plan import Plan
from rig.control.stages import hold_length
from rig.control.state import State

_KEPT = {
    "elapsed_s": "elapsed",
    "held_s": "held",
    "heated_s": "heated",
    "above_prolonged_s": "time_above",
    "largest_end_difference_k": "widest",
    "lead_k": "lead",
    "stopping": "stopping",
    "paused": "paused",
    "paused_at_c": "paused_at",
    "by_hand_a": "by_hand",
}


def checkpoint(plan: Plan, state: State, utc: datetime, left: Second, speed: float) -> dict[str, Any]:
    """`left` is the time that this phase should still take, and `speed` is rig time over wall time."""
    known, estimate = state.outcome is None and not state.paused and math.isfinite(left), state.estimate
    return {key: getattr(state, name) for key, name in _KEPT.items()} | {
        "time_s": state.time,
        "unix_time_s": utc.timestamp(),
        "wall_time_s": time.time(),
        "speed": speed if math.isfinite(speed) else None,
        "phase": state.phase,
        "outcome": state.outcome,
        "course": _shown(plan, state),
        "phase_left_s": left if known else None,
        "time_left_s": left + later_stages(plan, state) if known else None,
        "holding_current_a": state.by_hand or plan.holding_current,
        "max_current_a": plan.max_current,
        "alarms": sorted(state.alarms),
        "dropped": sorted(state.sensors.dropped),
        "places_c": state.sensors.places,
        "held_back": state.held_back and [state.held_back.code, state.held_back.text.en, state.held_back.text.zh],
        "control": remembered(state),
        "learnt_w_per_k": state.learnt,
        "estimate": estimate and [estimate.room, estimate.temperature, estimate.scale, *estimate.lags],
    }


def _shown(plan: Plan, state: State) -> dict[str, Any]:
    """Where the programme stands, for those who watch."""
    index = state.stage(plan)
    holds = [(n, step) for n, step in enumerate(plan.steps) if step.phase is Phase.HOLD]
    hold = next((step for n, step in holds if n >= index), holds[-1][1] if holds else None)
    return {
        "stage": index + 1,
        "cycle": state.course.cycle,
        "cycles_done": state.course.counted,
        "cycles": plan.cycles,
        "target_c": plan.steps[index].target,
        "hold_s": hold_length(plan, state, hold) if hold else 0.0,
        "more": state.course.more,
    }


def completed(database: sqlite3.Connection, header: Header) -> dict[str, Any]:
    """The checkpoint. Format 1 lacks the operator's temperature and current, which its events still tell."""
    saved = header.checkpoint
    if "paused_at_c" in saved:
        return saved

    def latest(*codes: str) -> tuple[str, str, float]:
        query = (
            f"SELECT code, subject, time_s FROM events WHERE kind <> 'note' AND code IN ({', '.join('?' * len(codes))})"
        )
        return database.execute(f"{query} ORDER BY id DESC", codes).fetchone() or ("", "", 0.0)

    code, value, _ = latest("holding-current", "automatic", "hold-restarted", "resumed")
    paused_at = None
    if saved["paused"] and saved["phase"] == Phase.HEAT and saved["estimate"]:
        # The first of the holds since the last release is the one that took effect.
        query = "SELECT min(time_s) FROM events WHERE kind = 'action' AND code = 'hold' AND time_s >= ?"
        (time,) = database.execute(query, (latest("release", "resumed", "heat")[2],)).fetchone()
        (row,) = database.execute("SELECT max(id) FROM scans WHERE time_s <= ?", (time,)).fetchone()
        readings = calibrated(header, read_scans(database, header, [row]))
        middle = [each for name, values in readings.items() if place_of(name) is Place.CONDUCTOR for each in values]
        paused_at = float(median([each for each in middle if math.isfinite(each)] or [saved["estimate"][1]]))
        paused_at = min(paused_at, header.latest.rig["test"]["target_c"])
    return saved | {"paused_at_c": paused_at, "by_hand_a": float(value) if code == "holding-current" else None}


def restore(plan: Plan, saved: Mapping[str, Any], gap: Second) -> State:
    """The state in which to go on after a gap. Sensors are trusted afresh, as they may have been mended."""
    kept = {name: saved[key] for key, name in _KEPT.items()}
    state = State(
        **kept, time=saved["time_s"] + gap, phase=Phase(saved["phase"]), learnt=tuple(saved["learnt_w_per_k"])
    )
    state = recalled(state, saved.get("control"))
    if state.phase is Phase.REST or not saved["estimate"]:
        return replace(state, phase=Phase.REST, elapsed=0.0)
    room, temperature, scale, *lags = saved["estimate"]
    modes = tuple(lags) if len(lags) == len(plan.model.modes) else plan.model.settled
    return replace(
        state,
        # A fault that tripped the test may have led the loop astray first, so what it learnt is kept within reason.
        estimate=Estimate(room, temperature, modes, min(max(scale, 0.5), 1.6)),
        learnt=state.learnt if saved["outcome"] != "tripped" else (0.0, 0.0),
        elapsed=state.elapsed + gap if state.phase is Phase.COOL else state.elapsed,
        heated=0.0,
        resumed=True,
        warming_ends=state.phase.powered,
    )
