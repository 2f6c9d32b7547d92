"""The rigs and the faults of the campaign, drawn at random, and what each fault may and may not lead to."""

import math
import random
from dataclasses import dataclass, replace

from benchmarks.support.direct_rig import Build
from benchmarks.support.virtual_tests import random_sample, random_truth
from cable.errors import InputError
from cable.places import SENSORS
from cable.sample import Sample
from rig.control.plan import plan_test
from rig.control.settings import TestSettings
from rig.virtual.equipment import Equipment

_CORE = SENSORS[:9]
_PLACES = ("conductor", "conductor", "left", "right")
_SENSORS_WRONG = {"over-temperature", "not-warming", "warming-too-fast", "sensors-lost", "not-at-rest"}
_END_SENSORS_WRONG = {"heater-dead", "heater-stuck-on", "clamp-hot"}  # each names the sensors too
_METER_WRONG = {"current-mismatch", "meter-stuck", "meters-disagree", "warming-too-fast", "not-warming"}

TRUE_REASONS = {
    "sensor-open": {"sensors-lost"},
    "sensor-stuck": {"frozen", "sensors-lost", "not-warming"},
    "sensor-offset": _SENSORS_WRONG | _END_SENSORS_WRONG,
    "sensor-fallen-out": _SENSORS_WRONG | {"heater-dead", "frozen"},
    "sensor-drift": _SENSORS_WRONG | _END_SENSORS_WRONG | {"frozen"},
    "sensor-slow": {"not-warming"},
    "channels-frozen": {"frozen", "sensors-lost", "not-warming"},
    "logger-frozen": {"frozen", "not-warming"},
    "logger-link-lost": {"logger-link"},
    "source-link-lost": {"source-link", "watchdog"},
    "current-runaway": {"current-mismatch", "meter-stuck", "over-temperature"},
    "current-stuck": {"current-mismatch", "meter-stuck"},
    "current-lost": {"current-mismatch", "meter-stuck"},
    "meter-clips": _METER_WRONG,
    "meter-stuck": _METER_WRONG,
    "meter-drift": _METER_WRONG,
    "meter-ratio": _METER_WRONG | {"over-temperature"},
    "clamp-loose": {"clamp-hot", "heater-stuck-on", "target-not-reached"},
    "heater-stuck-on": {"heater-stuck-on"},
    "heater-dead": {"heater-dead"},
    "emergency-stop": {"emergency-stop"},
    "source-fault": {"source-fault"},
    "disk-full": {"disk-full"},
}
"""The trips whose words name each fault, or say only what is so."""


@dataclass(frozen=True)
class Drawn:
    """A fault, all but its time."""

    kind: str
    target: str = ""
    size: float | None = None
    duration: float = math.inf
    harmless: bool = False  # the test must outlive it

    def at(self, time: float) -> str:
        """As `--fault` takes it."""
        size, lasts = f"={self.size:.3g}" if self.size else "", f"+{self.duration:.0f}" * (self.duration < math.inf)
        return f"{self.kind}{':' * bool(self.target)}{self.target}{size}@{time:.0f}{lasts}"

    @property
    def is_common(self) -> bool:
        """The three sensors of a place drift alike, which no one part's failure brings about."""
        return self.kind == "sensor-drift" and self.target not in SENSORS


def _spread(draw: random.Random, least: float, most: float) -> float:
    return math.exp(draw.uniform(math.log(least), math.log(most)))


def draw_rig(seed: int, draw: random.Random, test: TestSettings) -> tuple[Sample, Build, list[Drawn]]:
    """A sound rig, and the spikes and slow sensors that it has from the start."""
    sample = random_sample(draw)
    truth, cable = random_truth(sample, draw, realistic=draw.random() < 0.75), sample.cable
    # A well-made clamp has the resistance of up to 100 mm of its conductor.
    left, right = (draw.uniform(0, 0.1) * float(cable.ac_resistance(20.0)) for _ in range(2))
    source = draw.choice(("setpoint", "setpoint", "raise-lower", "raise-lower", "voltage"))
    equipment = Equipment(
        check_meter="modbus" if draw.random() < 0.2 else "none",
        heaters=draw.choices(("power", "controllers", "none"), (8, 1, 1))[0],
    )
    # Half of the rigs are only just large enough, so that they heat at their limit.
    limit = min(round(plan_test(cable).holding_current * draw.uniform(1.45, 1.8)), 4000)
    if draw.random() < 0.5:
        test = test.model_copy(update={"max_current_a": float(limit)})
    quirks = [
        Drawn("sensor-spike", draw.choice((*_CORE, *_PLACES, "core", "outer")), draw.choice((-1, 1)) * size)
        for size in (_spread(draw, 0.4, 10) for _ in range(draw.choice((0, 1, 1, 2))))
    ]
    if draw.random() < 0.25:
        quirks.append(Drawn("sensor-slow", draw.choice((*_PLACES, "core", "conductor_2")), draw.uniform(25, 60)))
    truth = replace(truth, clamp_resistance=(left, right))
    build = Build(cable, truth, test, source, equipment, draw.choice((3, 3, 1)), seed)  # type: ignore[arg-type]
    try:
        plan_test(cable, test)
    except InputError:
        return draw_rig(seed, draw, test.model_copy(update={"max_current_a": 4000.0}))
    return sample, build, quirks


def draw_fault(kind: str, build: Build, draw: random.Random) -> Drawn:
    sign = draw.choice((-1, 1))
    if kind.startswith("sensor"):
        one = draw.random() < 0.4
        target = draw.choice(SENSORS[:12] if one else _PLACES)
        size = {
            "sensor-offset": sign * draw.uniform(3, 20),
            "sensor-fallen-out": _spread(draw, 10, 1800),
            "sensor-drift": sign * _spread(draw, 1, 30),
            "sensor-spike": sign * _spread(draw, 0.4, 30),
            "sensor-slow": draw.uniform(25, 60),
        }.get(kind)
        rises = kind == "sensor-drift" and sign > 0  # one sensor that creeps past the limit is believed
        return Drawn(kind, target, size, harmless=kind == "sensor-spike" or (one and not rises))
    if kind == "channels-frozen":
        return Drawn(kind, draw.choice(("core", "core", "outer")))
    if kind.startswith("meter"):
        second = build.equipment.check_meter != "none" and draw.random() < 0.3
        shared = build.source == "setpoint" and kind in ("meter-drift", "meter-ratio") and draw.random() < 0.5
        size = {
            "meter-clips": draw.uniform(0.6, 1.0) * plan_test(build.cable, build.test).heating_current,
            "meter-drift": draw.choice((1, 1, -1)) * _spread(draw, 2, 60),
            "meter-ratio": draw.uniform(0.5, 0.95) if draw.random() < 0.75 else draw.uniform(1.05, 2),
        }.get(kind)
        return Drawn(kind, "check" if second else "regulator" if shared else "", size)
    if kind.startswith("heater"):
        return Drawn(kind, draw.choice(("left", "right")))
    if kind == "clamp-loose":  # the resistance of 0.3 to 2 m of the conductor
        ohms = _spread(draw, 0.3, 2) * float(build.cable.ac_resistance(20.0))
        return Drawn(kind, draw.choice(("left", "right", "")), 1e6 * ohms)
    if kind == "current-runaway":
        return Drawn(kind, size=_spread(draw, 0.1, 400))
    if kind.endswith("link-lost") and draw.random() < 0.6:
        lost_for = draw.uniform(5, 90)
        return Drawn(kind, duration=lost_for, harmless=lost_for < 29)
    return Drawn(kind, harmless=kind.endswith(("late-reply", "restart", "idle-close")))
