"""The alarms: conditions that the operator should see, and that do not end the test."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from cable.places import PLACE_NAMES, Place
from cable.units import Kelvin
from rig.control.current_checks import LEAST_CURRENT
from rig.control.notices import Alarm, Notice, Phase, notice
from rig.control.plan import Plan
from rig.control.settings import END_DIFFERENCE_LIMIT
from rig.control.state import Scan, State
from rig.control.two_loops import lead_of_test_loop, sound_on_test_loop

_CLEARS_AT = 0.8  # of its limit, so that noise at the limit does not raise one alarm over and over
_LASTING = 120.0  # s
_STANDING = (Alarm.CLAMP_RESISTANCE, Alarm.METER_DOUBTED, Alarm.HEATER_BOUNDED)
_LESS_LOSS = 0.72  # of its highest; the loss of a real cable settles by a fifth more than the model's
_ODD_RATIO = 1.35  # of the heat shown to the heat read; a segmental conductor's resistance may be a quarter off

_Found: TypeAlias = tuple[Alarm, str, Callable[[], Notice]]


def imbalance(state: State) -> Kelvin:
    """The span of the places' temperatures, the room's included."""
    temperatures = state.sensors.places.values()
    return max(temperatures) - min(temperatures) if temperatures else math.inf


def sound(plan: Plan, now: State, scan: Scan) -> tuple[State, list[Notice]]:
    """The state with the keys of the active alarms, and a notice for each that was not active before."""
    active = {f"{code}:{subject}": words for code, subject, words in _conditions(plan, now, scan)}
    doubts = {}
    for code, subject, words in _doubts(plan, now, scan):
        key = f"{code}:{subject}"
        doubts[key] = now.doubts.get(key, now.time)
        if now.time - doubts[key] >= _LASTING:
            active[key] = words
    notices = [words() for key, words in active.items() if key not in now.alarms]
    # What was found of the rig stands for as long as the current flows, although its sign may come and go.
    standing = {key for key in now.alarms if scan.sent.enabled and key.startswith(_STANDING)}
    return replace(now, alarms=frozenset(active.keys() | standing), doubts=doubts), notices


def alarm(code: Alarm, subject: str = "", **values: object) -> _Found:
    return code, subject, partial(notice, code, subject, **values)  # type: ignore[arg-type]


def _doubts(plan: Plan, now: State, scan: Scan) -> Iterator[_Found]:
    """What is an alarm only once it has lasted."""
    source, sent, hardware = scan.source, scan.sent, plan.hardware
    if not sent.current:
        return
    for end, clamp in now.clamps.found.items():
        loose = clamp.is_loose and hardware.heaters != "controllers"
        if loose or (clamp.is_seen and end in now.watch.ahead_since):
            ohms = {"value": 1e6 * clamp.resistance, "other": 1e6 * clamp.uncertainty}
            yield alarm(Alarm.CLAMP_RESISTANCE, end, place=PLACE_NAMES[end], **ohms)
    for end, need in now.needs.items():
        if need.bounded and now.sensors.ahead.get(end, -1.0) < -0.3:
            yield alarm(Alarm.HEATER_BOUNDED, end, place=PLACE_NAMES[end])
    if now.calorimetry.told and now.calorimetry.ratio > _ODD_RATIO:
        yield alarm(Alarm.METER_DOUBTED, "heat", value=100 * (now.calorimetry.ratio - 1))
    if (balance := now.watch.balance).most_scale > 0 and balance.scale < _LESS_LOSS * balance.most_scale:
        less = 100 * (1 - balance.scale / balance.most_scale)
        yield alarm(Alarm.METER_DOUBTED, "loss", words="less-loss", value=less)
    if source is not None and not hardware.by_hand:
        margin = LEAST_CURRENT + source.current * plan.settings.current_tolerance_percent / 200
        if source.reckoned is not None and source.reckoned - source.current > 1.5 * margin:
            yield alarm(Alarm.METER_DOUBTED, "travel", words="travel", value=source.current, other=source.reckoned)
        elif abs(source.current - sent.current) > margin:
            yield alarm(Alarm.METER_DOUBTED, "command", words="command", value=source.current, other=sent.current)


def _conditions(plan: Plan, now: State, scan: Scan) -> Iterator[_Found]:
    def past(code: Alarm, subject: str, value: float, limit: float) -> bool:
        return abs(value) > limit * (_CLEARS_AT if f"{code}:{subject}" in now.alarms else 1)

    if scan.logger_error is not None:
        yield alarm(Alarm.LOGGER_SILENT, reason=scan.logger_error)
    if scan.source_error is not None:
        yield alarm(Alarm.SOURCE_SILENT, reason=scan.source_error)
    if scan.source and scan.source.trouble is not None:
        yield alarm(Alarm.DEVICE_SILENT, reason=scan.source.trouble)
    if now.winding_down and scan.source and (scan.source.emergency_stop or scan.source.fault):
        yield alarm(Alarm.SOURCE_STOPPED)
    for name, channel in now.sensors.channels.items():
        if name in now.sensors.dropped:
            # One that saw the whole hold through is only in doubt for the cooling.
            yield alarm(Alarm.SENSOR_DROPPED, name, since=now.time - now.elapsed if now.phase is Phase.COOL else None)
        elif math.isnan(channel.value):
            yield alarm(Alarm.NO_READING, name)
    places, settings = now.sensors.places, plan.settings
    for end, gap in now.sensors.ahead.items() if scan.sent.current > 0 and _levels_ends(plan, now) else ():
        if past(Alarm.END_DIFFERENCE, end, gap, END_DIFFERENCE_LIMIT):
            yield alarm(Alarm.END_DIFFERENCE, end, place=PLACE_NAMES[end], value=gap, limit=END_DIFFERENCE_LIMIT)
    if now.phase is Phase.REST and places and past(Alarm.UNBALANCED, "", imbalance(now), plan.steps[0].band):
        yield alarm(Alarm.UNBALANCED, value=imbalance(now), limit=plan.steps[0].band)
    for name in (name for name in plan.test_sensors if scan.readings and name not in sound_on_test_loop(plan, scan)):
        yield alarm(Alarm.NO_READING, name)
    if past(Alarm.LOOPS_DIFFER, "", lead := lead_of_test_loop(plan, now, scan), settings.test_surface_k / 2):
        yield alarm(Alarm.LOOPS_DIFFER, value=lead)
    drift = places[Place.AMBIENT] - now.estimate.room if now.estimate and Place.AMBIENT in places else 0.0
    if past(Alarm.ROOM_DRIFT, "", drift, settings.room_tolerance_k) and not plan.follows_the_room:
        yield alarm(Alarm.ROOM_DRIFT, value=drift)


def _levels_ends(plan: Plan, now: State) -> bool:
    """Whether the standard's limit for the ends applies."""
    return plan.programme.cycles is None and not now.course.fitted
