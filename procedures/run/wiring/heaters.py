"""The live check of the end heaters: each must warm its own end, and only when it is asked to."""

from statistics import median

from cable.places import Place, place_of
from cable.units import Celsius, Kelvin, Second
from cable.words import Text, joined, msg
from procedures.run.wiring.findings import Verdict
from procedures.run.wiring.supervision import ENDS, Supervisor
from rig.instruments import Command

_TELLING_RISE: Kelvin = 1.0
_HEATER_POWER = 100.0  # W, or half of a smaller heater
_SETPOINT_STEP: Kelvin = 6.0  # well beyond the error of a controller's own sensor
_HEATER_TIME: Second = 600.0


def judge_rest(watch: Supervisor) -> tuple[Verdict, Text]:
    for end, name in ENDS.items():
        if (rise := watch.rise(end, watch.start) - watch.rise(Place.CONDUCTOR, watch.start)) > _TELLING_RISE:
            return "fail", msg(
                "The {side} end rose by {rise:.1f} K unasked; its heater is stuck on, or its clamp is loose",
                side=name,
                rise=rise,
            )
    return "pass", msg("Neither end warms by itself")


def try_heater(watch: Supervisor, end: Place) -> tuple[Verdict, Text]:
    before, name, began = watch.readings, ENDS[end], watch.clock.monotonic()
    if not any(place_of(sensor) is end for sensor in before):
        return "warning", msg("Not tried: that end has no sensor")
    other = Place.RIGHT if end is Place.LEFT else Place.LEFT
    for _ in watch.hold(_warming(watch, end), _HEATER_TIME):
        if watch.rise(other, before) > _TELLING_RISE:
            return "fail", msg(
                "It warms the {side} end; swap the heaters' registers, or the ends' channels", side=ENDS[other]
            )
        if (rise := watch.rise(end, before)) > _TELLING_RISE:
            break
    else:
        minutes = f"{_HEATER_TIME / 60:g} min"
        return "fail", msg("The {side} end did not warm in {minutes}", side=name, minutes=minutes)
    took = watch.clock.monotonic() - began
    peaks = {sensor: peak - before[sensor] for sensor, peak in _peaks(watch, end).items()}
    usual = median(peak for sensor, peak in peaks.items() if place_of(sensor) is end)
    # A sensor that is on the wrong channel stands out: it warms elsewhere, or stays cold here.
    if strays := [sensor for sensor, peak in peaks.items() if (peak > usual / 2) != (place_of(sensor) is end)]:
        return "fail", msg("Loose, or on the wrong channel: {strays}", strays=joined(strays))
    return "pass", msg("The {side} end rose by {rise:.1f} K in {seconds:.0f} s", side=name, rise=rise, seconds=took)


def _warming(watch: Supervisor, end: Place) -> Command:
    source, left = watch.rig_file.source, end is Place.LEFT
    if source.heaters == "controllers":
        setpoint = median(value for name, value in watch.readings.items() if place_of(name) is end) + _SETPOINT_STEP
        return Command(True, left_setpoint=setpoint if left else None, right_setpoint=None if left else setpoint)
    share = min(_HEATER_POWER / source.nominal_heater_power_w, 0.5)
    return Command(True, 0.0, share * left, share * (not left))


def _peaks(watch: Supervisor, end: Place) -> dict[str, Celsius]:
    """Each sensor's highest reading, by which a slow one has caught up.

    A heater goes on warming its end after it is off, and that must not be put down to the other one.
    """
    before, peaks, highest = watch.readings, watch.readings, 0.0
    for _ in watch.hold(Command(True), _HEATER_TIME):
        peaks = {sensor: max(peak, watch.readings[sensor]) for sensor, peak in peaks.items()}
        highest = max(highest, rise := watch.rise(end, before))
        if rise < highest - 0.15:
            break
    return peaks
