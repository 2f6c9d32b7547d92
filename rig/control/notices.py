"""The phases of a test, and everything that it can have to say."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, TypeAlias

from cable.places import sensor_name
from cable.units import Second
from cable.words import Text, fill, msg

Kind: TypeAlias = Literal["phase", "alarm", "trip", "action", "note", "interruption"]


class Phase(StrEnum):
    REST = "rest"
    HEAT = "heat"
    HOLD = "hold"
    COOL = "cool"
    DONE = "done"
    LOAD = "load"  # a set current

    @property
    def powered(self) -> bool:
        return self in (Phase.HEAT, Phase.HOLD, Phase.LOAD)


PHASE_NAMES = {
    Phase.REST: msg("Rest check"),
    Phase.HEAT: msg("Heating"),
    Phase.HOLD: msg("Holding"),
    Phase.COOL: msg("Cooling"),
    Phase.DONE: msg("Ended"),
    Phase.LOAD: msg("Set current"),
}


class Trip(StrEnum):
    """Why the current was switched off and the test ended."""

    OVER_TEMPERATURE = "over-temperature"
    NOT_WARMING = "not-warming"
    SENSORS_LOST = "sensors-lost"
    FROZEN = "frozen"
    CURRENT_MISMATCH = "current-mismatch"
    METER_STUCK = "meter-stuck"
    METERS_DISAGREE = "meters-disagree"
    WARMING_TOO_FAST = "warming-too-fast"
    CLAMP_HOT = "clamp-hot"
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
    TEST_LOOP_HOT = "test-loop-hot"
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
    CLAMP_RESISTANCE = "clamp-resistance"
    METER_DOUBTED = "meter-doubted"
    HEATER_BOUNDED = "heater-bounded"
    DEVICE_SILENT = "device-silent"
    CYCLE_INTERRUPTED = "cycle-interrupted"
    LOAD_INTERRUPTED = "load-interrupted"
    LOAD_TOO_HIGH = "load-too-high"
    COOLING_SLOWLY = "cooling-slowly"
    LOOPS_DIFFER = "loops-differ"
    NO_PREDICTION = "no-prediction"


HELD_BACK = "held-back"
"""The code of the notice that says why less current flows than the test asks for. Its subject is the reason."""


_WORDS: dict[str, Text] = {
    Trip.OVER_TEMPERATURE: msg("Over-temperature: {subject} reads {value:.1f} °C, and the limit is {limit:g} °C"),
    Trip.NOT_WARMING: msg(
        "The conductor does not warm as its current says it must. "
        "Check that its sensors are in place, and that the current meter does not read high"
    ),
    Trip.SENSORS_LOST: msg("{place}: too few sensors can be trusted. Check them and their leads"),
    Trip.FROZEN: msg(
        "{place}: the readings have not changed for {value:.0f} s. "
        "Check that the logger is scanning, and that the sensors are in place"
    ),
    Trip.CURRENT_MISMATCH: msg(
        "The current is {value:.0f} A where {limit:.0f} A was commanded. Check the source, the loop and the meter"
    ),
    Trip.HEATER_STUCK_ON: msg(
        "{place}: {value:.1f} K above the middle, and too hot although the heater was turned down. "
        "The heater is stuck on, the clamp has come loose, or the sensors read high"
    ),
    Trip.HEATER_DEAD: msg(
        "{place}: {value:.1f} K below the middle. Its heater is dead or too weak, or its sensors read low"
    ),
    Trip.LOGGER_LINK: msg("The logger has not answered for {value:.0f} s"),
    Trip.SOURCE_LINK: msg("The source has given no usable answer for {value:.0f} s ({reason})"),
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
    "rising": msg(
        "Over-temperature: {subject} reads {value:.1f} °C and rises by {rate:.1f} K a minute, so the conductor is "
        "about to pass its limit of {limit:g} °C"
    ),
    "over-limit": msg("The current is {value:.0f} A, and the limit is {limit:.0f} A. Check the source and the meter"),
    "unseen-end": msg(
        "{place}: it was gaining {rate:.1f} K a minute on the middle when the logger fell silent {value:.0f} s ago, "
        "so it may be too hot by now. Check its heater and the logger"
    ),
    Trip.METER_STUCK: msg(
        "The source was moved, but the current still reads {value:.0f} A. "
        "The meter is stuck or clips, the source does not move, or the loop is open"
    ),
    Trip.METERS_DISAGREE: msg(
        "The current reads {value:.0f} A, but {other:.0f} A on the second meter. Check both meters and their ratios"
    ),
    Trip.WARMING_TOO_FAST: msg(
        "The conductor warms faster than the {value:.0f} A on the meter can explain. "
        "Check the meter's ratio, the conductor in the sample file, and the conductor's sensors"
    ),
    Trip.CLAMP_HOT: msg(
        "{place}: {value:.1f} K above the middle, as a clamp of about {other:.1f} µΩ would make it. "
        "Clean and tighten the clamp, and check that the sensors do not read high"
    ),
    "hot-end": msg("{place}: {value:.1f} K above the middle, and it has no heater. Clean and tighten the clamp"),
    Alarm.CLAMP_RESISTANCE: msg(
        "{place}: the end heats itself, as a clamp of {value:.1f} ± {other:.1f} µΩ would. "
        "Clean and tighten the clamp when the current is off"
    ),
    Alarm.METER_DOUBTED: msg(
        "The conductor takes {value:.0f} % more heat than the meter's current gives. "
        "Check the meter's ratio, and the conductor in the sample file"
    ),
    "less-loss": msg(
        "The current that the meter shows gives {value:.0f} % less heat than the sample needed before. "
        "The meter may drift low"
    ),
    "travel": msg(
        "The current reads {value:.0f} A, but the source has been moved far enough for {other:.0f} A. "
        "The meter drifts or clips, or the mains has sagged"
    ),
    "command": msg("The current reads {value:.0f} A where {other:.0f} A is commanded. Check the meter and the source"),
    Alarm.HEATER_BOUNDED: msg(
        "{place}: the end asks for more heat than it can need, and its heater is held back. "
        "Its sensors may read low, or a draught may cool it"
    ),
    Alarm.DEVICE_SILENT: msg("A part of the rig does not answer ({reason})"),
    "limit": msg("The current is held back to {value:.0f} A, so that it stays within its limit of {limit:.0f} A"),
    "prolonged-limit": msg(
        "The current is held back to {value:.0f} A, because {limit:.0f} A is the limit for prolonged running"
    ),
    "proving": msg(
        "The current is held back to {value:.0f} A for some minutes, until the conductor's warming has proved the "
        "current meter"
    ),
    "heat": msg(
        "The current is held back to {value:.0f} A. The conductor takes {other:.0f} % more heat than the meter shows, "
        "so the true current may be at its limit of {limit:.0f} A"
    ),
    "reckoned": msg(
        "The current is held back to {value:.0f} A, because the source has already been moved far enough for "
        "{other:.0f} A"
    ),
    "clamp": msg(
        "The current is held back to {value:.0f} A. "
        "{place}: it runs ahead of the middle, as a clamp of about {other:.1f} µΩ would make it"
    ),
    "end-ahead": msg(
        "The current is held back to {value:.0f} A. {place}: it runs ahead of the middle, and a heater cannot cool it"
    ),
    "cold-ends": msg("The current is held back until the heaters have brought the ends level with the middle"),
    Phase.REST: msg("Checking that the sample is at rest"),
    Phase.HEAT: msg("Heating at up to {value:.0f} A"),
    Phase.HOLD: msg("Holding {limit:g} °C for {value:g} h"),
    Phase.COOL: msg("Current off; cooling"),
    Phase.LOAD: msg("Carrying {value:.0f} A for {other:g} h"),
    "until-hot": msg("Carrying {value:.0f} A until the conductor reaches {limit:g} °C"),
    "paced": msg("Heating to {limit:g} °C in {value:g} h"),
    "until-certain": msg("Holding {limit:g} °C until the uncertainty is small enough"),
    "predict": msg("Fitting the record, to predict what follows"),
    "cycle-began": msg("Cycle {subject} begins; {value:.0f} are complete"),
    Alarm.CYCLE_INTERRUPTED: msg("Cycle {subject} was interrupted. It does not count, and is made up at the end"),
    Alarm.LOAD_INTERRUPTED: msg("The overload was interrupted, so its time cannot be measured"),
    Alarm.LOAD_TOO_HIGH: msg("The set current has taken the conductor to {limit:g} °C, so the test ends early"),
    Alarm.COOLING_SLOWLY: msg("The conductor is still too warm an hour after its time, and the cooling goes on"),
    Alarm.NO_PREDICTION: msg("No prediction could be made ({reason}), so the rest of the programme is left out"),
    Alarm.LOOPS_DIFFER: msg("The test loop's surface is {value:+.1f} K from the reference loop's"),
    Trip.TEST_LOOP_HOT: msg(
        "The test loop's surface is {value:.1f} K above the reference loop's, so its conductor may be too hot. "
        "Check both currents, and that both loops cool alike"
    ),
    "test-loop-unseen": msg(
        "The surface of the test loop or of the reference loop has no sound sensor left, so the test loop is not "
        "guarded. Check the sensors and their leads"
    ),
    "test-current": msg(
        "The test loop's current is {value:.0f} A where {limit:.0f} A was commanded. "
        "Check its source, its loop and its meter"
    ),
    "prolonged": msg("The current is limited to {value:.0f} A for prolonged running"),
    "automatic": msg("The loop has taken the current back, to keep the target"),
    "finished": msg("The test is finished"),
    "stopped": msg("The test ended early, at the operator's request"),
    "given-up": msg("The test ended early, for the reason that an alarm has given"),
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
    code: str,
    subject: str = "",
    *,
    kind: Kind = "phase",
    since: Second | None = None,
    words: str = "",
    **values: float | str | Text,
) -> Notice:
    """The notice for a trip, an alarm, a phase or another of the codes above.

    `words` names another wording, where one code has several reasons.
    """
    kind = "trip" if isinstance(code, Trip) else "alarm" if isinstance(code, Alarm) else kind
    return Notice(
        kind, str(code), fill(_WORDS[words or code], subject=sensor_name(subject), **values), str(subject), since
    )
