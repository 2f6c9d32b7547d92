"""Which sensors to trust, and the temperature of each place from those."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from cable.places import Place
from cable.units import Celsius, Kelvin, Second
from rig.control.plan import Plan

CONDUCTOR_PLACES = (Place.CONDUCTOR, Place.LEFT, Place.RIGHT)
PLAUSIBLE = (-50.0, 250.0)
_STRIKES = 3  # scans in a row for which a sensor must be outvoted before it is dropped for good
_OUTAGES = 10  # a sensor that has come and gone this often has a bad contact
_PULL = 0.15  # K; the most that one sensor may count as differing from its neighbours
_FINE = 0.005  # K; a channel that has moved by less than this resolves its own noise, so it never stands still
_STUCK_SCANS, _STUCK_TIME = 30, 120.0
_JUMP = 0.5  # K/s, which no conductor on this rig can do
_FALL = 0.2  # K/s, several times faster than the thinnest conductor cools
_SPIKE, _SPIKE_SCANS = 0.6, 2  # K off a channel's course, and for how many scans such a reading is set aside
_GROWING = 1.4  # a departure that has grown by this factor in a scan is a change of course, and no spike
_LEAP = 1.0  # K; a sensor that has stepped by this much has lost the benefit of the doubt
_ECCENTRIC = 0.15  # of the drop across the insulation, by which a core that lies on the bottom warms one side

SLOWEST_SENSOR: Second = 75.0
"""The longest time constant that is no fault."""


class Channel(NamedTuple):
    value: Celsius = math.nan
    changed: Second = 0.0  # when the value last changed
    repeats: int = 0
    fine: bool = False
    strikes: int = 0
    outages: int = 0
    jumped: bool = False  # it has moved faster than a conductor can, so the fault is in the sensor
    fell_from: Celsius = math.nan  # while it lies further below that reading than a conductor can cool in a scan
    rate: float = 0.0  # K/s, up to the last reading that was not set aside
    aside: int = 0  # scans for which it has been off its course, as a spike is
    course: Celsius = math.nan  # the last reading that was not set aside
    departure: Kelvin = 0.0  # from that course, while it is set aside
    leapt: Kelvin = 0.0  # the sum of the departures that turned out to last


@dataclass(frozen=True)
class Sensors:
    channels: Mapping[str, Channel] = field(default_factory=dict)
    dropped: frozenset[str] = frozenset()
    trusted: Mapping[Place, tuple[str, ...]] = field(default_factory=dict)  # in the last scan that was answered
    places: Mapping[Place, Celsius] = field(default_factory=dict)  # only those with a trusted sensor
    time: Second = 0.0
    slowest: Mapping[Place, Celsius] = field(default_factory=dict)  # what the slowest sound sensor would read
    ahead: Mapping[Place, Kelvin] = field(default_factory=dict)  # of the middle, for each end
    still: Mapping[Place, Second] = field(default_factory=dict)  # since when a place's readings have not changed


def screen(plan: Plan, last: Sensors, readings: Mapping[str, Celsius], time: Second) -> Sensors:
    """Take in one scan."""
    channels: dict[str, Channel] = {}
    dropped, trusted, places, still, slowest = set(last.dropped), {}, {}, {}, dict(last.slowest)
    step = max(time - last.time, 1e-3)
    regular = step < 1.5 * plan.settings.scan_interval_s  # after a gap, a channel's course is not known
    for place, names in plan.groups.items():
        values = {}
        for name in names:
            channel = _follow(last.channels.get(name), readings.get(name, math.nan), time, step, regular)
            channels[name] = channel
            if name not in dropped and not math.isnan(channel.value):
                values[name] = channel.value
        outvoted = _outvoted(plan, last, place, values, channels)
        if changes := sorted([channels[name].changed for name in values]):
            # On the conductor, one live sensor does not speak for two that stand still.
            still[place] = changes[(len(changes) - 1) // 2 if place in CONDUCTOR_PLACES else -1]
        for name in list(values):
            channel = channels[name]
            if name in outvoted or channel.strikes:
                channel = channels[name] = channel._replace(strikes=channel.strikes + 1 if name in outvoted else 0)
            if channel.strikes >= _STRIKES or channel.outages >= _OUTAGES or _stuck(channel, time):
                dropped.add(name)
            fallen = place in CONDUCTOR_PLACES and not math.isnan(channel.fell_from)  # even if all three agree
            if fallen or channel.aside or name in outvoted or name in dropped:
                del values[name]
        trusted[place] = tuple(values)
        if values and place in CONDUCTOR_PLACES:
            places[place] = agreed = _agreed(list(values.values()))
            slowest[place] = agreed + (slowest.get(place, agreed) - agreed) * math.exp(-step / SLOWEST_SENSOR)
        elif values:
            places[place] = sum(values.values()) / len(values)
    middle = places.get(Place.CONDUCTOR)
    ahead = {end: places[end] - middle for end in CONDUCTOR_PLACES[1:] if end in places and middle is not None}
    return Sensors(channels, frozenset(dropped), trusted, places, time, slowest, ahead, still)


def _follow(last: Channel | None, value: Celsius, time: Second, step: Second, regular: bool) -> Channel:
    if not PLAUSIBLE[0] <= value <= PLAUSIBLE[1]:
        outages = 1 if last is None else last.outages + (not math.isnan(last.value))
        return Channel(math.nan, time, outages=outages, jumped=True)
    if last is None:
        return Channel(value, time, course=value)
    if math.isnan(last.value):
        return Channel(value, time, outages=last.outages, jumped=True, course=value)
    move = value - last.value
    if 0 < abs(move) <= _SPIKE and not last.aside and math.isnan(last.fell_from):  # as nearly every reading is
        fine = last.fine or abs(move) < _FINE
        return Channel(
            value,
            time,
            0,
            fine,
            last.strikes,
            last.outages,
            last.jumped,
            math.nan,
            move / step,
            0,
            value,
            0.0,
            last.leapt,
        )
    before = last.course if math.isnan(last.fell_from) else last.fell_from
    fell_from = (before if before - value > max(_FALL * step, 1.0) else math.nan) if move else last.fell_from
    changed, repeats = (time, 0) if move else (last.changed, last.repeats + 1)
    fine, jumped, leapt, rate = last.fine or 0 < abs(move) < _FINE, last.jumped, last.leapt, move / step
    # A reading is on its course anywhere between standing still and going on as before.
    moved, onward = value - last.course, last.rate * step * (last.aside + 1)
    departure = moved - min(max(moved, min(onward, 0.0)), max(onward, 0.0))
    if abs(departure) > _SPIKE:
        growing = last.aside > 0 and departure / last.departure > _GROWING
        if regular and not growing and last.aside < _SPIKE_SCANS:
            doubt = last.rate, last.aside + 1, last.course, departure, leapt
            return Channel(value, changed, repeats, fine, last.strikes, last.outages, jumped, fell_from, *doubt)
        jumped = jumped or abs(departure) > max(min(_JUMP * step, 2.5), 1.0) * (2 if growing else 1)
        leapt += departure if last.aside and not growing else 0.0
    elif last.aside:
        rate = moved / step / (last.aside + 1)
    return Channel(
        value, changed, repeats, fine, last.strikes, last.outages, jumped, fell_from, rate, 0, value, 0.0, leapt
    )


def _stuck(channel: Channel, time: Second) -> bool:
    return channel.fine and channel.repeats >= _STUCK_SCANS and time - channel.changed >= _STUCK_TIME


def _outvoted(
    plan: Plan, last: Sensors, place: Place, values: Mapping[str, Celsius], channels: Mapping[str, Channel]
) -> list[str]:
    """Those far from the median. Of two, the cooler loses: a sensor that has come loose reads low."""
    if len(values) < (2 if place in CONDUCTOR_PLACES else 3):
        return []
    ordered, spread = sorted(values.values()), plan.settings.sensor_spread_k
    if ordered[-1] - ordered[0] <= spread:
        return []
    median = ordered[len(values) // 2]
    if place in CONDUCTOR_PLACES:  # sensors of unequal speed part while the conductor moves
        natural = abs(median - last.slowest.get(place, median))
    else:  # outside the conductor the top really is warmer, and the more so the more heat flows
        spread += abs(median - last.places.get(Place.AMBIENT, last.places.get(Place.SURFACE, 20.0))) / 4
        natural = _ECCENTRIC * abs(last.slowest.get(Place.CONDUCTOR, median) - median) * (place is Place.INSULATION)
    # Neither of those differences comes in a step.
    if any(abs(channels[name].leapt + channels[name].departure) > _LEAP for name in values):
        natural = 0.0
    return [name for name, value in values.items() if abs(value - median) > spread + natural]


def _agreed(values: list[Celsius]) -> Celsius:
    """The mean, in which a sensor that is on its way to being outvoted has little say."""
    median = sorted(values)[len(values) // 2]
    return median + sum(min(max(value - median, -_PULL), _PULL) for value in values) / len(values)
