"""What a run's record knows and its log does not. It travels in `results.json` to the compliance table and report."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ConfigDict

from cable.words import Text, msg, verbatim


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


class Prediction(Fact):
    """Of an overload's time, as it was written into the record before the overload began."""

    made_at_s: float
    preload_a: float
    current_a: float
    limit_c: float
    room_c: float
    standard_s: float | None
    standard_unlimited: bool = False
    refined_s: float | None
    refined_u95_s: float | None
    curve: tuple[tuple[float, float], ...] = ()  # the refined conductor: seconds of overload, and °C

    @property
    def standard(self) -> Text:
        return msg("unlimited") if self.standard_unlimited else minutes(self.standard_s)

    @property
    def refined(self) -> Text:
        return minutes(self.refined_s, self.refined_u95_s)

    @property
    def text(self) -> Text:
        return msg(
            "Predicted time to {limit:g} °C at {current:.0f} A after {preload:.0f} A: standard {standard}, refined "
            "{refined}",
            limit=self.limit_c,
            current=self.current_a,
            preload=self.preload_a,
            standard=self.standard,
            refined=self.refined,
        )


def minutes(seconds: float | None, u95: float | None = None) -> Text:
    if seconds is None:
        return msg("not determined")
    return verbatim(f"{seconds / 60:.1f}{f' ± {u95 / 60:.1f}' if u95 else ''} min")


class Overload(Fact):
    start_s: float
    end_s: float
    interrupted: bool = False  # by a trip, a crash or the operator
    timed_out: bool = False  # its longest time ended it, and not the temperature


class ProgrammeFacts(Fact):
    name: str
    title: Text
    standard_course: bool  # what is fitted is the course of T/GDWCA 0137
    fitted_until_s: float | None = None  # a proof's stages come after it, and are never fitted
    predictions: tuple[Prediction, ...] = ()  # the last is the one that is put to the proof
    overload: Overload | None = None


class RunFacts(Fact):
    programme: ProgrammeFacts | None = None  # if it was not `standard`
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
