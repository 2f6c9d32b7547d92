"""What can be made to go wrong on the virtual rig, and when."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from cable.errors import InputError
from cable.places import SENSORS, Place
from cable.units import Second
from cable.words import Text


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
    "sensor-open": Text("A sensor's lead breaks", "传感器断线"),
    "sensor-stuck": Text("A sensor's reading sticks", "传感器读数停滞"),
    "sensor-offset": Text("A sensor reads wrongly", "传感器读数偏移"),
    "sensor-fallen-out": Text("A sensor falls out", "传感器脱落"),
    "sensor-drift": Text("A sensor drifts", "传感器读数漂移"),
    "sensor-spike": Text("A sensor gives spikes", "传感器读数出现尖峰"),
    "sensor-slow": Text("A sensor is slow", "传感器响应迟缓"),
    "channels-frozen": Text("Some of the logger's channels freeze", "记录仪部分通道冻结"),
    "logger-frozen": Text("The logger freezes", "记录仪读数冻结"),
    "logger-restart": Text("The logger restarts", "记录仪重启"),
    "logger-link-lost": Text("The link to the logger is lost", "记录仪通信中断"),
    "logger-late-reply": Text("The logger answers late", "记录仪应答迟到"),
    "logger-idle-close": Text("The logger closes an idle connection", "记录仪关闭空闲连接"),
    "source-idle-close": Text("The PLC closes an idle connection", "PLC 关闭空闲连接"),
    "source-link-lost": Text("The link to the PLC is lost", "PLC 通信中断"),
    "source-late-reply": Text("The PLC answers late", "PLC 应答迟到"),
    "current-runaway": Text("The current runs away", "电流失控上升"),
    "current-stuck": Text("The current sticks", "电流无法调节"),
    "current-lost": Text("The current is lost", "电流中断"),
    "meter-clips": Text("The current meter clips", "电流表读数饱和"),
    "meter-stuck": Text("The current meter sticks", "电流表读数停滞"),
    "meter-drift": Text("The current meter drifts", "电流表读数漂移"),
    "meter-ratio": Text("The current meter has the wrong ratio", "电流表变比错误"),
    "clamp-loose": Text("A clamp is loose", "线夹松动"),
    "heater-stuck-on": Text("An end heater sticks on", "端部加热器无法断开"),
    "heater-dead": Text("An end heater dies", "端部加热器失效"),
    "emergency-stop": Text("The emergency stop is pressed", "按下急停按钮"),
    "source-fault": Text("The source reports a fault", "电源报告故障"),
    "disk-full": Text("The disk fills up", "磁盘写满"),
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
_FORM = "Write KIND[:TARGET][=SIZE][@START_S[+DURATION_S]], such as sensor-open:conductor_2@3600+60"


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
            raise InputError(f"unknown fault '{self.kind}'", f"Choose one of {', '.join(FaultKind)}")
        object.__setattr__(self, "kind", FaultKind(self.kind))
        signed = self.kind in _SIGNED
        sized = self.size is None or (abs(self.size) < 1e6 and (signed or self.size > 0))
        if not (0 <= self.at < math.inf and self.duration > 0 and sized):
            raise InputError(
                "a fault's start, duration or size is out of range", "Give positive numbers", place=self.kind
            )
        if self.target and self.target not in (targets := _targets(self.kind)):
            remedy = f"Choose one of {', '.join(targets)}" if targets else "Leave it out"
            raise InputError(f"unknown target '{self.target}'", remedy, place=self.kind)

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
            raise InputError(f"cannot read the fault '{written}'", _FORM) from None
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


def _targets(kind: FaultKind) -> tuple[str, ...]:
    if kind.befalls_sensors:
        return tuple(dict.fromkeys((*Place, *_GROUPS, *SENSORS)))
    if kind.startswith("logger"):
        return tuple(str(number) for number in range(1, 9))
    if kind.startswith("meter"):
        return ("check", "regulator") if kind in (FaultKind.METER_DRIFT, FaultKind.METER_RATIO) else ("check",)
    return ("left", "right") if kind.startswith(("heater", "clamp")) else ()
