"""The interlocks: each looks at one scan and says whether the test must end."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from statistics import median_low

from cable.places import PLACE_NAMES, Place
from cable.units import Celsius, Kelvin, Second
from rig.control.heat_balance import weigh
from rig.control.loops import LEARNING, end_time
from rig.control.notices import Notice, Phase, Trip, notice
from rig.control.plan import Plan
from rig.control.sensors import CONDUCTOR_PLACES
from rig.control.settings import END_DIFFERENCE_LIMIT
from rig.control.state import ENDS, Balance, Scan, State, Watch

LEAST_CURRENT = 20.0  # A; a meter's reading below this is not a current
_END_TRIP = 5.0  # K between an end and the middle
_MISSING_RISE = 1.5  # K
_UNANSWERED = 1.0  # K
_LOOK_AHEAD = 20.0  # s for which a heater's stored heat goes on warming its end
_FROZEN_REPEATS, _FROZEN_TIME = 18, 60.0


@dataclass(frozen=True)
class _Suspicion:
    """Something wrong in this scan. It trips once it has lasted for both `scans` and `time`."""

    key: str
    trip: Callable[..., Notice]
    scans: int = 1
    time: Second = 0.0


def inspect(plan: Plan, last: State, now: State, scan: Scan) -> tuple[Watch, Notice | None]:
    """The interlocks' new memory, and the first of them to trip. `now` is `last` with the scan's readings taken in."""
    step = scan.time - last.time
    balance = weigh(plan, last, now, scan)
    settling = -math.expm1(-step / (3 * plan.settings.source_lag_s + 1e-9))
    suspicions: dict[str, tuple[Second, int]] = {}
    watch = Watch(
        suspicions,
        balance,
        _unanswered(plan, now, scan, step),
        {end: min(gap, last.watch.closest.get(end, gap)) for end, gap in _behind(now).items()},
        last.watch.slow_current + settling * (scan.sent.current - last.watch.slow_current),
    )
    found = [*_source(plan, last, scan)]
    if scan.readings is None:
        silence = partial(notice, Trip.LOGGER_LINK, value=scan.time - now.sensors.time)
        # With the current off nothing is at stake, and the logger may come back.
        grace = math.inf if last.phase is Phase.COOL else plan.settings.link_grace_s
        found.append(_Suspicion("logger", silence, time=grace))
        # What the readings last showed is not cleared by their absence.
        suspicions.update({key: held for key, held in last.watch.suspicions.items() if key.startswith("place")})
    else:
        found += [*_over_temperature(plan, last, now), *_frozen(plan, now, watch), *_lost(plan, last, now)]
        found += _not_warming(plan, balance)
        found += _ends(now, scan, watch)
    for suspicion in found:
        since, scans = last.watch.suspicions.get(suspicion.key, (scan.time, 0))
        suspicions[suspicion.key] = since, scans + 1
        if scans + 1 >= suspicion.scans and scan.time - since >= suspicion.time:
            return watch, suspicion.trip()
    return watch, None


def _behind(now: State) -> dict[Place, Kelvin]:
    places = now.sensors.places
    if Place.CONDUCTOR not in places:
        return {}
    return {end: places[Place.CONDUCTOR] - places[end] for end in ENDS if end in places}


def _source(plan: Plan, last: State, scan: Scan) -> Iterator[_Suspicion]:
    """While cooling the source is not needed, so only a current that should not be there ends the test."""
    source, needed = scan.source, last.phase is not Phase.COOL or scan.sent.enabled
    if needed and scan.source_error is not None:
        silent = scan.time - last.watch.suspicions.get("source", (scan.time, 0))[0]
        yield _Suspicion("source", partial(notice, Trip.SOURCE_LINK, value=silent), time=plan.settings.link_grace_s)
    if source is None:
        return
    flags = {
        Trip.EMERGENCY_STOP: source.emergency_stop,
        Trip.WATCHDOG: source.watchdog_tripped,
        Trip.SOURCE_FAULT: source.fault,
    }
    yield from (_Suspicion(trip, partial(notice, trip)) for trip, raised in flags.items() if raised and needed)
    low, high = sorted((scan.sent.current, last.watch.slow_current))
    margin = LEAST_CURRENT + high * plan.settings.current_tolerance_percent / 100
    mismatch = partial(notice, Trip.CURRENT_MISMATCH, value=source.current, limit=scan.sent.current)
    if source.current > 1.05 * plan.max_current + LEAST_CURRENT or source.current > 1.5 * high + 5 * margin:
        yield _Suspicion("surge", mismatch)
    elif source.current > high + margin:
        yield _Suspicion("current", mismatch, scans=2)
    elif not source.current >= low - margin:  # NaN too
        yield _Suspicion("current", mismatch, scans=3, time=20.0)


def _over_temperature(plan: Plan, last: State, now: State) -> Iterator[_Suspicion]:
    """Any conductor sensor counts, even an outvoted one, unless it got there in a way that no conductor can."""
    target, sensors = plan.settings.target_c, now.sensors
    limit = target + plan.settings.over_temperature_k
    for place in CONDUCTOR_PLACES:
        trusted = sensors.trusted.get(place, ())
        for name in plan.groups.get(place, ()):
            channel = sensors.channels[name]
            if not channel.value > target + 1:
                continue
            witness = name in trusted or not (channel.jumped or channel.aside or now.phase is Phase.REST)
            coming = _rate(now, place) * _LOOK_AHEAD if name in trusted else 0.0
            if witness and channel.value + max(coming, 0.0) > limit:
                yield _Suspicion(name, partial(_too_hot, now, place, name, limit))


def _rate(now: State, place: Place) -> float:
    return median_low(now.sensors.channels[name].rate for name in now.sensors.trusted[place])


def _too_hot(now: State, place: Place, name: str, limit: Celsius) -> Notice:
    if (ahead := -_behind(now).get(place, 0.0)) > 1:
        return notice(Trip.HEATER_STUCK_ON, place, place=PLACE_NAMES[place], value=ahead)
    return notice(Trip.OVER_TEMPERATURE, name, value=now.sensors.channels[name].value, limit=limit)


def _not_warming(plan: Plan, balance: Balance) -> Iterator[_Suspicion]:
    if balance.missing_rise > _MISSING_RISE:
        yield _Suspicion("warming", partial(notice, Trip.NOT_WARMING, since=balance.missing_since))
    elif balance.hidden_rise > plan.settings.over_temperature_k:
        yield _Suspicion("warming", partial(notice, Trip.NOT_WARMING, since=balance.hidden_since))


def _still_since(plan: Plan, now: State, place: Place) -> Second:
    names = now.sensors.trusted.get(place) or plan.groups[place]
    return max(now.sensors.channels[name].changed for name in names)


def _unanswered(plan: Plan, now: State, scan: Scan, step: Second) -> dict[Place, Kelvin]:
    """How far each loop has tried to move a place whose readings have not moved at all."""
    if not (scan.sent.enabled and scan.readings and now.estimate):
        return {}
    errors = {end: (gap, end_time(plan, now.lead)) for end, gap in _behind(now).items()}
    automatic = now.by_hand is None or now.phase is not Phase.HOLD
    if automatic and scan.sent.current < 0.99 * plan.ceiling(now.time_above) / max(now.gain, 1):
        target = plan.settings.target_c if now.paused_at is None else now.paused_at
        errors[Place.CONDUCTOR] = 0.0 if now.warming_ends else target - now.estimate.temperature, plan.landing_time
    asked = {}
    for place, (error, response) in errors.items():
        if (still := scan.time - _still_since(plan, now, place)) > 0:
            push = error * step / response * (1 + still / (LEARNING * response))
            asked[place] = now.watch.unanswered.get(place, 0.0) + push
    return asked


def _frozen(plan: Plan, now: State, watch: Watch) -> Iterator[_Suspicion]:
    channels, time = now.sensors.channels, now.sensors.time
    if (
        now.phase is not Phase.REST
        and time - (since := max(c.changed for c in channels.values())) > plan.settings.frozen_s
    ):
        yield _Suspicion("frozen", partial(_frozen_notice, Place.CONDUCTOR, since, time))
    for place, names in now.sensors.trusted.items():
        if not names or time == (since := _still_since(plan, now, place)):
            continue
        repeats = sum(channels[name].repeats for name in names if channels[name].fine)
        noiseless = len(names) > 1 and repeats >= _FROZEN_REPEATS and time - since >= _FROZEN_TIME
        if noiseless or (abs(watch.unanswered.get(place, 0.0)) > _UNANSWERED and time - since >= 25):
            yield _Suspicion("frozen", partial(_frozen_notice, place, since, time))


def _frozen_notice(place: Place, since: Second, time: Second) -> Notice:
    return notice(Trip.FROZEN, place, since=since, place=PLACE_NAMES[place], value=time - since)


def _lost(plan: Plan, last: State, now: State) -> Iterator[_Suspicion]:
    """The middle may lose one sensor of three; an end needs one. With the current off, the rest are worth logging."""
    for place in CONDUCTOR_PLACES if now.phase is not Phase.COOL else ():
        wired = len(plan.groups.get(place, ()))
        needed = max(wired - 1, 1) if place is Place.CONDUCTOR else min(wired, 1)
        if len(now.sensors.trusted.get(place, ())) < needed:
            key = f"place {place} lost"
            since = last.watch.suspicions.get(key, (now.time, 0))[0] - plan.settings.scan_interval_s
            lost = partial(notice, Trip.SENSORS_LOST, place, since=since, place=PLACE_NAMES[place])
            yield _Suspicion(key, lost, scans=3, time=20.0)


def _ends(now: State, scan: Scan, watch: Watch) -> Iterator[_Suspicion]:
    for end, gap in _behind(now).items():
        heater = scan.sent.left_heater if end is Place.LEFT else scan.sent.right_heater
        about = partial(notice, subject=end, place=PLACE_NAMES[end], value=abs(gap))
        if gap < -_END_TRIP and heater == 0 and now.phase.powered:
            yield _Suspicion(f"place {end} hot", partial(about, Trip.HEATER_STUCK_ON), scans=2)
        # After an interruption an end starts far behind, and has half an hour to catch up.
        falling = gap > max(_END_TRIP, watch.closest[end] + 4)
        if scan.sent.enabled and (falling or (now.warming_ends and now.waited > 1800 and gap > END_DIFFERENCE_LIMIT)):
            yield _Suspicion(f"place {end} cold", partial(about, Trip.HEATER_DEAD), scans=2)
