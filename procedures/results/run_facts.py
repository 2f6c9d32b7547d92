"""What a run's record knows and its log does not. It travels in `results.json` to the compliance table and report."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict

from cable.words import Text


class Fact(BaseModel):
    model_config = ConfigDict(frozen=True)


class Instrument(Fact):
    role: Literal["source", "logger"]
    identity: str


class Certificate(Fact):
    sensor: str
    certificate: str = ""
    due: str = ""  # ISO date
    overdue: bool = False
    u95_k: float | None = None


class SensorKind(Fact):
    """A sensor that is no four-wire Pt100, or whose rig file states its errors. They are expanded, at 95 %."""

    sensor: str
    kind: str
    offset_k: float | None = None  # with no certificate, these two replace the budget's
    span_pct: float | None = None
    drift_k: float = 0.0  # during the test: neither a certificate nor the zeroing at rest removes it


class Event(Fact):
    time_s: float
    utc: datetime
    kind: str  # phase, alarm, trip, action, note, interruption
    text: Text


class Interruption(Fact):
    time_s: float
    duration_s: float
    hold_restarted: bool
    current_known: bool = True  # with no watchdog, the log can only guess whether the current stayed on


class RunFacts(Fact):
    simulated: bool = False
    by_hand: bool = False  # the operator set the current, and heatrun could not switch it off
    current_typed: bool = False  # no meter was read: the log has what the operator typed
    has_watchdog: bool = True
    started_utc: datetime | None = None
    outcome: Literal["finished", "stopped", "aborted", "tripped", "unfinished"] = "finished"
    operator: str = ""
    rest_attested_h: float | None = None
    checklist: bool = False  # the operator confirmed each line of it before the start
    end_heaters: bool = True  # the rig file has them, and so the checklist names them
    room_tolerance_k: float | None = None
    instruments: tuple[Instrument, ...] = ()
    certificates: tuple[Certificate, ...] = ()
    sensor_kinds: tuple[SensorKind, ...] = ()
    events: tuple[Event, ...] = ()
    interruptions: tuple[Interruption, ...] = ()
    dropped_sensors: tuple[str, ...] = ()  # those that the controller stopped trusting
    largest_end_difference_k: float | None = None  # while current flowed
    alterations: tuple[Text, ...] = ()  # what the record's hash chain shows was changed afterwards
