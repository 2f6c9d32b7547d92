"""The interlocks: each looks at one scan and says whether the test must end."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from statistics import median_low

from cable.places import PLACE_NAMES, Place
from cable.units import Celsius, Kelvin, Second
from rig.control.current_checks import LEAST_CURRENT as LEAST_CURRENT
from rig.control.current_checks import check_source, highest
from rig.control.end_model import AT_REST, follow
from rig.control.heat_balance import weigh
from rig.control.notices import Notice, Phase, Trip, notice
from rig.control.plan import Plan
from rig.control.sensors import CONDUCTOR_PLACES
from rig.control.settings import END_DIFFERENCE_LIMIT
from rig.control.state import ENDS, Balance, Scan, State, Watch
from rig.control.stillness import check_frozen, frozen_notice, unanswered, unshown
from rig.control.suspicion import Suspicion
from rig.control.two_loops import check_test_loop

_AHEAD, _FAR_AHEAD = 0.45, 1.5  # K by which an end leads the middle when the current eases, and when that has failed
_END_TRIP = 5.0  # K between an end and the middle
_UNEXPLAINED_RISE = 1.5  # K
_BY_HAND = 4.0  # times as much, where a person sets the current and may report it late
_NOISE, _SMALL_SPIKE = 0.15, 0.85  # K in a scan
_GAINING, _GATHERING = 0.025, 3.0  # K/s of an end on the middle, and the factor by which that may yet grow
_LOOK_AHEAD = 20.0  # s for which a heater's stored heat goes on warming its end


def inspect(plan: Plan, last: State, now: State, scan: Scan) -> tuple[Watch, Notice | None]:
    """The interlocks' new memory, and the first of them to trip. `now` is `last` with the scan's readings taken in."""
    was, ahead = last.watch, now.sensors.ahead
    settling = -math.expm1(-(scan.time - last.time) / (3 * plan.settings.source_lag_s + 1e-9))
    suspicions: dict[str, tuple[Second, int]] = {}
    balance = weigh(plan, last, now, scan)
    watch = Watch(
        suspicions,
        balance,
        unanswered(plan, last, now, scan),
        {**was.closest, **{end: min(-gap, was.closest.get(end, -gap)) for end, gap in ahead.items()}},
        was.slow_current + settling * (scan.sent.current - was.slow_current),
        scan.source.current if scan.source else was.read_current,
        _since(was.ahead_since, now, _AHEAD),
        _since(was.far_since, now, _FAR_AHEAD),
        unshown(plan, last, now, scan, balance.slow_heat),
    )
    found = [*check_source(plan, last, now, scan)]
    if scan.source is None:  # or a source that answers only every other scan could give any current
        suspicions.update({key: held for key, held in was.suspicions.items() if key.endswith(("current", "meters"))})
    if scan.readings is None:
        found += _unseen(plan, last, now, scan, watch)
        # What the readings last showed is not cleared by their absence.
        suspicions.update({key: held for key, held in was.suspicions.items() if key.startswith("place")})
    else:
        found += [*_over_temperature(plan, last, now, watch), *check_frozen(plan, now, watch)]
        found += [*_lost(plan, last, now), *_out_of_balance(plan, now, scan, watch.balance)]
        found += [*_ends(plan, now, scan, watch), *check_test_loop(plan, now, scan)]
    for suspicion in found:
        since, scans = was.suspicions.get(suspicion.key, (scan.time, 0))
        suspicions[suspicion.key] = since, scans + 1
        if scans + 1 >= suspicion.scans and scan.time - since >= suspicion.time:
            return watch, suspicion.trip()
    return watch, None


def _since(was: Mapping[Place, Second], now: State, lead: Kelvin) -> dict[Place, Second]:
    """Since when each end has been so far ahead. A scan with no reading changes nothing."""
    unread = {end: since for end, since in was.items() if end not in now.sensors.ahead}
    return unread | {end: was.get(end, now.time) for end, gap in now.sensors.ahead.items() if gap > lead}


def _limit(plan: Plan) -> Celsius:
    return plan.settings.target_c + plan.settings.over_temperature_k


def _look_ahead(now: State) -> Second:
    return _LOOK_AHEAD + min(now.calorimetry.lag, 40.0)


def _rate(now: State, place: Place) -> float:
    return median_low(now.sensors.channels[name].rate for name in now.sensors.trusted[place])


def _lasting_rate(last: State, now: State, place: Place) -> float:
    """The rate of rise, unless it may be one small spike."""
    rate, before = _rate(now, place), _rate(last, place) if last.sensors.trusted.get(place) else 0.0
    noise, spike = (size / max(now.time - last.time, 5.0) for size in (_NOISE, _SMALL_SPIKE))
    return max(rate, 0.0) if before > noise or rate > spike else 0.0


def _is_running_away(last: State, now: State, place: Place) -> bool:
    """An end that has gained on the middle in two scans together. Slow sensors hide how far it has really gone."""
    if now.sensors.ahead.get(place, 0.0) < _FAR_AHEAD:
        return False
    seen = [state for state in (last, now) if place in state.sensors.ahead]
    return all(_rate(state, place) - _rate(state, Place.CONDUCTOR) > _GAINING for state in seen) and (
        len(seen) == 2 or _rate(now, place) * (now.time - last.time) > _SMALL_SPIKE
    )


def _unseen(plan: Plan, last: State, now: State, scan: Scan, watch: Watch) -> Iterator[Suspicion]:
    """The model stands in for a silent logger, but not for an end that was running away when it fell silent."""
    silent = scan.time - now.sensors.time
    # With the current off nothing is at stake, and the logger may come back.
    grace = math.inf if last.phase is Phase.COOL else plan.settings.link_grace_s
    yield Suspicion("logger", partial(notice, Trip.LOGGER_LINK, value=silent), time=grace)
    if not (scan.sent.enabled and now.estimate and Place.CONDUCTOR in now.sensors.places):
        return
    for end in ENDS:
        if end in now.sensors.ahead:
            ahead, gaining = now.sensors.ahead[end], _rate(now, end) - _rate(now, Place.CONDUCTOR)
        else:  # its last readings were set aside, and no later one has shown them to be a spike
            steps = [now.sensors.channels[name].departure for name in plan.groups.get(end, ())]
            ahead = median_low(steps or [0.0])
            gaining = ahead / plan.settings.scan_interval_s
        # A heater that has only just stuck on has yet to show its full rate.
        coming = gaining * (_GATHERING if gaining > _GAINING else 1.0) * (silent + _look_ahead(now))
        unseen = now.estimate.temperature + ahead + coming
        if gaining > 0 and unseen > _limit(plan):
            about = {"place": PLACE_NAMES[end], "value": silent, "rate": 60 * gaining}
            yield Suspicion(end, partial(notice, Trip.LOGGER_LINK, end, words="unseen-end", **about))  # type: ignore[arg-type]


def _over_temperature(plan: Plan, last: State, now: State, watch: Watch) -> Iterator[Suspicion]:
    """Any conductor sensor counts, even an outvoted one, unless it got there in a way that no conductor can."""
    sensors, limit = now.sensors, _limit(plan)
    for place in CONDUCTOR_PLACES:
        trusted = sensors.trusted.get(place, ())
        running = _is_running_away(last, now, place)
        for name in plan.groups.get(place, ()):
            channel = sensors.channels[name]
            if not (running or channel.value > plan.settings.target_c + 0.7):
                continue
            witness = name in trusted or not (channel.jumped or channel.aside or now.phase is Phase.REST)
            rate = _lasting_rate(last, now, place) if name in trusted else 0.0
            if witness and channel.value + rate * _look_ahead(now) > limit:
                yield Suspicion(name, partial(_too_hot, plan, now, watch, place, name, rate))


def _too_hot(plan: Plan, now: State, watch: Watch, place: Place, name: str, rate: float) -> Notice:
    value, limit = now.sensors.channels[name].value, _limit(plan)
    if now.sensors.ahead.get(place, 0.0) > _AHEAD and value - now.sensors.places[place] < 1:
        return _hot_end(plan, now, watch, place)
    if value > limit:
        return notice(Trip.OVER_TEMPERATURE, name, value=value, limit=limit)
    return notice(Trip.OVER_TEMPERATURE, name, words="rising", value=value, limit=limit, rate=60 * rate)


def _hot_end(plan: Plan, now: State, watch: Watch, end: Place) -> Notice:
    """Why an end is ahead: the middle reads low, or else the heater, unless that would have been much quicker."""
    gaps, balance = now.sensors.ahead, watch.balance
    if min(gaps.values()) > gaps[end] / 2 and max(balance.missing_rise, balance.hidden_rise / 2) > 0.5:
        return _not_warming(now, min(balance.missing_since, balance.hidden_since))
    spare = plan.hardware.heater_power - plan.end_model.conductance * (now.estimate.excess if now.estimate else 0.0)
    by_heater = plan.end_model.gap(follow(AT_REST, spare, now.time - watch.far_since.get(end, now.time)))
    clamp, about = now.clamps.found.get(end), partial(notice, subject=end, place=PLACE_NAMES[end], value=gaps[end])
    if clamp and clamp.resistance and (not plan.hardware.heats_ends or by_heater > 2.5 * gaps[end]):
        return about(Trip.CLAMP_HOT, other=1e6 * clamp.resistance)
    return about(Trip.HEATER_STUCK_ON) if plan.hardware.heats_ends else about(Trip.CLAMP_HOT, words="hot-end")


def _is_still(now: State, place: Place) -> bool:
    """Its readings stopped while it was warm. Sensors that were never on the conductor stand still as well."""
    warm = now.estimate is not None and now.sensors.places.get(place, -math.inf) > now.estimate.room + 3
    return warm and now.time - now.sensors.still.get(place, now.time) >= 25


def _not_warming(now: State, since: Second) -> Notice:
    if since >= now.sensors.still.get(Place.CONDUCTOR, now.time) - 20 and _is_still(now, Place.CONDUCTOR):
        return frozen_notice(now, Place.CONDUCTOR)
    return notice(Trip.NOT_WARMING, since=since)


def _out_of_balance(plan: Plan, now: State, scan: Scan, balance: Balance) -> Iterator[Suspicion]:
    slack = _BY_HAND if plan.hardware.by_hand else 1.0
    if balance.missing_rise > slack * _UNEXPLAINED_RISE:
        yield Suspicion("warming", partial(_not_warming, now, balance.missing_since))
    elif balance.hidden_rise > slack * plan.settings.over_temperature_k * (1 if Place.INSULATION in plan.groups else 2):
        yield Suspicion("warming", partial(notice, Trip.NOT_WARMING, since=balance.hidden_since))
    elif balance.surplus_rise > slack * _UNEXPLAINED_RISE:
        read = highest(scan.source) if scan.source else scan.sent.current
        yield Suspicion("warming", partial(notice, Trip.WARMING_TOO_FAST, value=read))


def _lost(plan: Plan, last: State, now: State) -> Iterator[Suspicion]:
    """The middle may lose one sensor of three; an end needs one. With the current off, the rest are worth logging."""
    sensors = now.sensors
    for place in CONDUCTOR_PLACES if not now.winding_down else ():
        wired, trusted = plan.groups.get(place, ()), sensors.trusted.get(place, ())
        needed = max(len(wired) - 1, 1) if place is Place.CONDUCTOR else min(len(wired), 1)
        if len(trusted) < needed:
            key = f"place {place} lost"
            since = last.watch.suspicions.get(key, (now.time, 0))[0] - plan.settings.scan_interval_s
            lost = partial(notice, Trip.SENSORS_LOST, place, since=since, place=PLACE_NAMES[place])
            # Spikes that follow one another are given a little longer than sensors that are gone.
            kept = (sensors.channels[name] for name in wired if name not in sensors.dropped)
            spiking = sum(bool(channel.aside) and math.isnan(channel.fell_from) for channel in kept)
            yield Suspicion(key, lost, scans=3 if len(trusted) + spiking < needed else 6, time=20.0)


def _ends(plan: Plan, now: State, scan: Scan, watch: Watch) -> Iterator[Suspicion]:
    for end, ahead in now.sensors.ahead.items():
        heater = scan.sent.left_heater if end is Place.LEFT else scan.sent.right_heater
        if ahead > _END_TRIP and heater == 0 and now.phase.powered:
            yield Suspicion(f"place {end} hot", partial(_hot_end, plan, now, watch, end), scans=2)
        # After an interruption an end starts far behind, and has half an hour to catch up.
        falling = -ahead > max(_END_TRIP, watch.closest[end] + 4)
        overdue = now.warming_ends and now.waited > 1800 and -ahead > END_DIFFERENCE_LIMIT
        if scan.sent.enabled and plan.hardware.heats_ends and (falling or overdue):
            yield Suspicion(f"place {end} cold", partial(_cold_end, now, end), scans=2)


def _cold_end(now: State, end: Place) -> Notice:
    return notice(Trip.HEATER_DEAD, end, place=PLACE_NAMES[end], value=-now.sensors.ahead[end])
