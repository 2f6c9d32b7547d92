"""The phases of a test, and everything that it can have to say."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, TypeAlias

from cable.units import Second
from cable.words import Text, fill, msg

Kind: TypeAlias = Literal["phase", "alarm", "trip", "action", "note", "interruption"]


class Phase(StrEnum):
    REST = "rest"
    HEAT = "heat"
    HOLD = "hold"
    COOL = "cool"
    DONE = "done"

    @property
    def powered(self) -> bool:
        return self in (Phase.HEAT, Phase.HOLD)


PHASE_NAMES = {
    Phase.REST: msg("Rest check"),
    Phase.HEAT: msg("Heating"),
    Phase.HOLD: msg("Holding"),
    Phase.COOL: msg("Cooling"),
    Phase.DONE: msg("Ended"),
}


class Trip(StrEnum):
    """Why the current was switched off and the test ended."""

    OVER_TEMPERATURE = "over-temperature"
    NOT_WARMING = "not-warming"
    SENSORS_LOST = "sensors-lost"
    FROZEN = "frozen"
    CURRENT_MISMATCH = "current-mismatch"
    HEATER_STUCK_ON = "heater-stuck-on"
    HEATER_DEAD = "heater-dead"
    LOGGER_LINK = "logger-link"
    SOURCE_LINK = "source-link"
    EMERGENCY_STOP = "emergency-stop"
    WATCHDOG = "watchdog"
    SOURCE_FAULT = "source-fault"
    DISK_FULL = "disk-full"
    NOT_AT_REST = "not-at-rest"
    OUT_OF_REACH = "out-of-reach"
    TARGET_NOT_REACHED = "target-not-reached"
    PROGRAM_FAULT = "program-fault"


class Alarm(StrEnum):
    """What the operator should look at while the test goes on."""

    NO_READING = "no-reading"
    SENSOR_DROPPED = "sensor-dropped"
    END_DIFFERENCE = "end-difference"
    LOGGER_SILENT = "logger-silent"
    SOURCE_SILENT = "source-silent"
    SOURCE_STOPPED = "source-stopped"
    UNBALANCED = "unbalanced"
    ROOM_DRIFT = "room-drift"
    HOLD_RESTARTED = "hold-restarted"
    OFF_UNCONFIRMED = "off-unconfirmed"
    NOTIFY_FAILED = "notify-failed"
    CLOCK_BACK = "clock-back"


_WORDS: dict[str, Text] = {
    Trip.OVER_TEMPERATURE: msg("Over-temperature: {subject} reads {value:.1f} °C, and the limit is {limit:g} °C"),
    Trip.NOT_WARMING: msg(
        "The conductor does not warm as its current says it must. Check that its sensors are in place"
    ),
    Trip.SENSORS_LOST: msg("{place}: too few sensors can be trusted. Check them and their leads"),
    Trip.FROZEN: msg("{place}: the readings have not changed for {value:.0f} s. Check that the logger is scanning"),
    Trip.CURRENT_MISMATCH: msg(
        "The current is {value:.0f} A where {limit:.0f} A was commanded. Check the source and the loop"
    ),
    Trip.HEATER_STUCK_ON: msg(
        "{place}: {value:.1f} K above the middle with its heater off. The heater is stuck on, or the clamp is hot"
    ),
    Trip.HEATER_DEAD: msg(
        "{place}: {value:.1f} K below the middle. Its heater is dead or too weak, or its sensors have fallen out"
    ),
    Trip.LOGGER_LINK: msg("The logger has not answered for {value:.0f} s"),
    Trip.SOURCE_LINK: msg("The PLC has not answered for {value:.0f} s"),
    Trip.EMERGENCY_STOP: msg("The emergency stop is pressed"),
    Trip.WATCHDOG: msg("The PLC missed the heartbeat and dropped the current"),
    Trip.SOURCE_FAULT: msg("The source reports a fault, or its PLC does not echo this program's heartbeat"),
    Trip.DISK_FULL: msg("The disk is full or cannot be written ({reason}). Free some space, then resume"),
    Trip.NOT_AT_REST: msg("The sample did not come to the room's temperature within {limit:g} h"),
    Trip.OUT_OF_REACH: msg(
        "In a room at {value:.1f} °C the rig cannot bring this sample to {limit:g} °C. No current has flowed"
    ),
    Trip.TARGET_NOT_REACHED: msg("The conductor did not settle at its target within {limit:g} h"),
    Trip.PROGRAM_FAULT: msg("The program failed: {reason}"),
    Alarm.NO_READING: msg("{subject} gives no reading; the test goes on without it"),
    Alarm.SENSOR_DROPPED: msg("{subject} is stuck, comes and goes, or disagrees with its neighbours, and is dropped"),
    Alarm.END_DIFFERENCE: msg("{place}: {value:+.1f} K from the middle, and the standard allows {limit:g} K"),
    Alarm.LOGGER_SILENT: msg("The logger does not answer ({reason})"),
    Alarm.SOURCE_SILENT: msg("The PLC does not answer ({reason})"),
    Alarm.SOURCE_STOPPED: msg(
        "The source reports an emergency stop or a fault. The current is off, so the cooling is still logged"
    ),
    Alarm.UNBALANCED: msg(
        "The sample is not at rest: its sensors span {value:.1f} K. Heating waits until they are within {limit:g} K"
    ),
    Alarm.ROOM_DRIFT: msg("The room has moved {value:+.1f} K since the start"),
    Alarm.HOLD_RESTARTED: msg("The conductor left its band at {value:.1f} °C, so the hold starts again"),
    Alarm.OFF_UNCONFIRMED: msg(
        "The PLC has not confirmed that the current is off. Its watchdog should drop it: check at the rig"
    ),
    Alarm.NOTIFY_FAILED: msg("The notification failed: {reason}"),
    Alarm.CLOCK_BACK: msg(
        "The PC's clock has gone back, so the length of the interruption is not known and the results are in doubt"
    ),
    Phase.REST: msg("Checking that the sample is at rest"),
    Phase.HEAT: msg("Heating at up to {value:.0f} A"),
    Phase.HOLD: msg("Holding {limit:g} °C for {value:g} h"),
    Phase.COOL: msg("Current off; cooling"),
    "prolonged": msg("The current is limited to {value:.0f} A for prolonged running"),
    "automatic": msg("The loop has taken the current back, to keep the target"),
    "finished": msg("The test is finished"),
    "stopped": msg("The test ended early, at the operator's request"),
    "aborted": msg("The test was aborted"),
    "signal": msg("The program was told to end ({reason}), and the test was aborted"),
    "off": msg("The PLC confirms that the current is off"),
    "resumed": msg("Resumed after an interruption of {value:.0f} s"),
}


@dataclass(frozen=True)
class Notice:
    kind: Kind
    code: str
    text: Text
    subject: str = ""  # the sensor or place concerned
    since: Second | None = None  # from when the readings cannot be trusted, if that is the trouble

    @property
    def key(self) -> str:
        return f"{self.code}:{self.subject}"


def notice(
    code: str, subject: str = "", *, kind: Kind = "phase", since: Second | None = None, **values: float | str | Text
) -> Notice:
    """The notice for a trip, an alarm, a phase or another of the codes above."""
    kind = "trip" if isinstance(code, Trip) else "alarm" if isinstance(code, Alarm) else kind
    return Notice(kind, str(code), fill(_WORDS[code], subject=subject, **values), str(subject), since)
