"""What can be made to go wrong on the virtual rig, and when."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from cable.errors import InputError
from cable.places import SENSORS, Place
from cable.units import Second
from cable.words import Text, msg


class FaultKind(StrEnum):
    SENSOR_OPEN = "sensor-open"
    SENSOR_STUCK = "sensor-stuck"
    SENSOR_OFFSET = "sensor-offset"
    SENSOR_FALLEN_OUT = "sensor-fallen-out"
    SENSOR_DRIFT = "sensor-drift"
    SENSOR_SPIKE = "sensor-spike"
    SENSOR_SLOW = "sensor-slow"
    CHANNELS_FROZEN = "channels-frozen"
    LOGGER_FROZEN = "logger-frozen"
    LOGGER_RESTART = "logger-restart"
    LOGGER_LINK_LOST = "logger-link-lost"
    LOGGER_LATE_REPLY = "logger-late-reply"
    LOGGER_IDLE_CLOSE = "logger-idle-close"
    SOURCE_IDLE_CLOSE = "source-idle-close"
    SOURCE_LINK_LOST = "source-link-lost"
    SOURCE_LATE_REPLY = "source-late-reply"
    CURRENT_RUNAWAY = "current-runaway"
    CURRENT_STUCK = "current-stuck"
    CURRENT_LOST = "current-lost"
    METER_CLIPS = "meter-clips"
    METER_STUCK = "meter-stuck"
    METER_DRIFT = "meter-drift"
    METER_RATIO = "meter-ratio"
    CLAMP_LOOSE = "clamp-loose"
    HEATER_STUCK_ON = "heater-stuck-on"
    HEATER_DEAD = "heater-dead"
    EMERGENCY_STOP = "emergency-stop"
    SOURCE_FAULT = "source-fault"

    @property
    def befalls_sensors(self) -> bool:
        return self.startswith(("sensor", "channels"))


FAULT_NAMES = {
    "sensor-open": msg("A sensor's lead breaks"),
    "sensor-stuck": msg("A sensor's reading sticks"),
    "sensor-offset": msg("A sensor reads wrongly"),
    "sensor-fallen-out": msg("A sensor falls out"),
    "sensor-drift": msg("A sensor drifts"),
    "sensor-spike": msg("A sensor gives spikes"),
    "sensor-slow": msg("A sensor is slow"),
    "channels-frozen": msg("Some of the logger's channels freeze"),
    "logger-frozen": msg("The logger freezes"),
    "logger-restart": msg("The logger restarts"),
    "logger-link-lost": msg("The link to the logger is lost"),
    "logger-late-reply": msg("The logger answers late"),
    "logger-idle-close": msg("The logger closes an idle connection"),
    "source-idle-close": msg("The PLC closes an idle connection"),
    "source-link-lost": msg("The link to the PLC is lost"),
    "source-late-reply": msg("The PLC answers late"),
    "current-runaway": msg("The current runs away"),
    "current-stuck": msg("The current sticks"),
    "current-lost": msg("The current is lost"),
    "meter-clips": msg("The current meter clips"),
    "meter-stuck": msg("The current meter sticks"),
    "meter-drift": msg("The current meter drifts"),
    "meter-ratio": msg("The current meter has the wrong ratio"),
    "clamp-loose": msg("A clamp is loose"),
    "heater-stuck-on": msg("An end heater sticks on"),
    "heater-dead": msg("An end heater dies"),
    "emergency-stop": msg("The emergency stop is pressed", context="fault to simulate"),
    "source-fault": msg("The source reports a fault"),
    "disk-full": msg("The disk fills up"),
}
"""Each kind in words, and the full disk, which befalls the PC and not the rig."""

_USUAL_SIZE = {
    FaultKind.SENSOR_OFFSET: 5.0,
    FaultKind.SENSOR_FALLEN_OUT: 60.0,
    FaultKind.SENSOR_DRIFT: -5.0,
    FaultKind.SENSOR_SPIKE: 1.3,
    FaultKind.SENSOR_SLOW: 60.0,
    FaultKind.LOGGER_IDLE_CLOSE: 5.0,
    FaultKind.SOURCE_IDLE_CLOSE: 5.0,
    FaultKind.CURRENT_RUNAWAY: 5.0,
    FaultKind.METER_DRIFT: 10.0,
    FaultKind.METER_RATIO: 0.8,
    FaultKind.CLAMP_LOOSE: 20.0,
}
_SIGNED = (FaultKind.SENSOR_OFFSET, FaultKind.SENSOR_DRIFT, FaultKind.SENSOR_SPIKE, FaultKind.METER_DRIFT)
_GROUPS = {
    "core": (Place.CONDUCTOR, Place.LEFT, Place.RIGHT),
    "outer": (Place.INSULATION, Place.SHEATH, Place.SURFACE),
}
_FORM = msg("Write KIND[:TARGET][=SIZE][@START_S[+DURATION_S]], such as sensor-open:conductor_2@3600+60")


@dataclass(frozen=True)
class Fault:
    """A fault from `at`, in seconds of rig time, for `duration`.

    `target` is a sensor or a place for a sensor's fault, an end for a heater's or a clamp's, and a number from 1 for
    a logger's. docs/virtual-rig.md gives the unit of each kind's `size`.
    """

    kind: FaultKind
    at: Second = 0.0
    duration: Second = math.inf
    target: str = ""
    size: float | None = None

    def __post_init__(self) -> None:
        if self.kind not in list(FaultKind):
            raise InputError(msg("unknown fault '{kind}'", kind=self.kind), _one_of(list(FaultKind)))
        object.__setattr__(self, "kind", FaultKind(self.kind))
        signed = self.kind in _SIGNED
        sized = self.size is None or (abs(self.size) < 1e6 and (signed or self.size > 0))
        if not (0 <= self.at < math.inf and self.duration > 0 and sized):
            raise InputError(
                msg("a fault's start, duration or size is out of range"), msg("Give positive numbers"), place=self.kind
            )
        if self.target and self.target not in (targets := _targets(self.kind)):
            remedy = _one_of(targets) if targets else msg("Leave it out")
            raise InputError(msg("unknown target '{target}'", target=self.target), remedy, place=self.kind)

    @classmethod
    def parse(cls, written: str) -> "Fault":
        """From `KIND[:TARGET][=SIZE][@START_S[+DURATION_S]]`."""
        what, _, when = written.partition("@")
        what, _, size = what.partition("=")
        kind, _, target = what.partition(":")
        start, _, duration = when.partition("+")
        try:
            numbers = float(start or 0), float(duration or math.inf), float(size) if size else None
        except ValueError:
            raise InputError(msg("cannot read the fault '{written}'", written=written), _FORM) from None
        return cls(kind.replace("_", "-").lower(), numbers[0], numbers[1], target, numbers[2])  # type: ignore[arg-type]

    @property
    def end(self) -> Second:
        return self.at + self.duration

    @property
    def magnitude(self) -> float:
        return _USUAL_SIZE.get(self.kind, 0.0) if self.size is None else self.size

    @property
    def sensors(self) -> tuple[str, ...]:
        target = self.target or ("core" if self.kind is FaultKind.CHANNELS_FROZEN else "conductor_1")
        places = _GROUPS.get(target, (target,))
        return tuple(sensor for sensor in SENSORS if sensor == target or sensor.partition("_")[0] in places)


def clamp_resistances(sound: tuple[float, float], faults: Sequence[Fault]) -> tuple[float, float]:
    """The left and the right clamp's resistance in ohms, with what the active faults add."""
    loose = [fault for fault in faults if fault.kind is FaultKind.CLAMP_LOOSE]
    left, right = (sum(f.magnitude for f in loose if f.target in (end, "")) * 1e-6 for end in ("left", "right"))
    return sound[0] + left, sound[1] + right


def _one_of(choices: Sequence[str]) -> Text:
    return msg("Choose one of {choices}", choices=", ".join(choices))


def _targets(kind: FaultKind) -> tuple[str, ...]:
    if kind.befalls_sensors:
        return tuple(dict.fromkeys((*Place, *_GROUPS, *SENSORS)))
    if kind.startswith("logger"):
        return tuple(str(number) for number in range(1, 9))
    if kind.startswith("meter"):
        return ("check", "regulator") if kind in (FaultKind.METER_DRIFT, FaultKind.METER_RATIO) else ("check",)
    return ("left", "right") if kind.startswith(("heater", "clamp")) else ()
