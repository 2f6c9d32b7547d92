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


class Event(Fact):
    time_s: float
    utc: datetime
    kind: str  # phase, alarm, trip, action, note, interruption
    text: Text


class Interruption(Fact):
    time_s: float
    duration_s: float
    hold_restarted: bool


class RunFacts(Fact):
    simulated: bool = False
    started_utc: datetime | None = None
    outcome: Literal["finished", "stopped", "aborted", "tripped", "unfinished"] = "finished"
    operator: str = ""
    rest_attested_h: float | None = None
    room_tolerance_k: float | None = None
    instruments: tuple[Instrument, ...] = ()
    certificates: tuple[Certificate, ...] = ()
    events: tuple[Event, ...] = ()
    interruptions: tuple[Interruption, ...] = ()
    dropped_sensors: tuple[str, ...] = ()  # those that the controller stopped trusting
    largest_end_difference_k: float | None = None  # while current flowed
