"""Readings that stand still: the probe that tells a steady sample from a frozen logger, and the trip."""

from collections.abc import Iterator, Mapping
from functools import partial

from cable.places import PLACE_NAMES, Place
from cable.units import Kelvin, Second, WattPerMetre
from rig.control.loops import LEARNING, TRIMMING, Estimate, end_time
from rig.control.notices import Notice, Phase, Trip, notice
from rig.control.plan import HOUR, Plan
from rig.control.sensors import CONDUCTOR_PLACES
from rig.control.state import ENDS, Scan, State, Unshown, Watch
from rig.control.suspicion import Suspicion

PROBE: Kelvin = 0.15  # by which a loop aims lower, until the readings move
_PROBE_AFTER: Second = 300.0
_STEP: Kelvin = 0.1  # of a coarse logger; an end may stand so far off while its loop follows a slow change
_AT_ITS_AIM: Kelvin = 0.25
_UNSHOWN, _UNSHOWN_BY_HAND = 0.5, 3.0  # K, at which a probe begins, or else the readings count as frozen
_UNANSWERED: Kelvin = 1.0
_UNANSWERED_OUTSIDE: Kelvin = 15.0  # of the conductor, once its heat has crossed the layers
_HOT: Kelvin = 15.0  # above the room; with no current, a conductor so hot cannot stand still
_PATIENCE: Second = 120.0  # for slow sensors, where the push is downwards and waiting does no harm
_FROZEN_REPEATS, _FROZEN_TIME = 18, 60.0


def probe(plan: Plan, now: State, place: Place) -> Kelvin:
    """How far below its reading a loop aims, to see whether the reading is alive. It is mostly nothing."""
    still = now.sensors.time - now.sensors.still.get(place, now.time)
    if still <= 0 or plan.hardware.by_hand or now.estimate is None:
        return 0.0
    if place is not Place.CONDUCTOR:
        return PROBE if still >= _PROBE_AFTER else 0.0
    # A conductor that creeps up on the last of the rig's current would never arrive if it were probed as often.
    creeping = now.aim(plan) - now.estimate.temperature > _AT_ITS_AIM
    due = still >= (plan.settings.frozen_s if creeping else _PROBE_AFTER)
    return PROBE if due or now.watch.unshown.most > _UNSHOWN else 0.0


def unshown(plan: Plan, last: State, now: State, scan: Scan, slow_heat: WattPerMetre) -> Unshown:
    """The rise that the current should have caused since the middle's readings last changed.

    The loop would learn that heat as a loss. So the loss is taken as it was known before the readings stood still.
    """
    estimate, was = now.estimate, last.watch.unshown
    if estimate is None or not scan.sent.enabled or last.resumed:
        return Unshown()
    if was.scale is None or _has_moved(last, now, Place.CONDUCTOR):
        return Unshown(estimate.scale)
    heat = min(scan.sent.current**2 * plan.resistance(estimate.temperature), slow_heat)
    rise = was.rise + (heat - was.scale * estimate.loss) * (scan.time - last.time) / plan.model.capacity
    return Unshown(was.scale, rise, max(was.most, rise))


def unanswered(plan: Plan, last: State, now: State, scan: Scan) -> Mapping[Place, Kelvin]:
    """How far each place whose readings have not moved at all should have moved."""
    if scan.readings is None:
        return last.watch.unanswered
    if not (last.estimate and now.estimate) or last.resumed:
        return {}
    asked: dict[Place, Kelvin] = {}
    for place, since in now.sensors.still.items():
        if (still := scan.time - since) > 0 and place is not Place.AMBIENT and not _has_moved(last, now, place):
            if place in CONDUCTOR_PLACES:
                rise, step = now.estimate.temperature - last.estimate.temperature, scan.time - last.time
                push = _push(plan, now, now.estimate, scan, place, still, rise / step) * step
            else:
                push = _crossed(now.estimate) - _crossed(last.estimate)
            asked[place] = last.watch.unanswered.get(place, 0.0) + push
    return asked


def _has_moved(last: State, now: State, place: Place) -> bool:
    """Two sensors need not change in the same scan, so a place can have moved and yet have been still a while."""
    return place not in now.sensors.still or now.sensors.still[place] != last.sensors.still.get(place)


def _crossed(estimate: Estimate) -> Kelvin:
    """The conductor's temperature as the slowest of the layers has followed it."""
    return estimate.temperature - estimate.lags[0]


def _push(plan: Plan, now: State, estimate: Estimate, scan: Scan, place: Place, still: Second, rate: float) -> float:
    """K/s at which the loops, or the lack of any heat, move a place. `rate` is the middle's."""
    reading, sent = now.sensors.places.get(place), scan.sent
    if reading is None:
        return 0.0
    if not sent.enabled or (plan.hardware.by_hand and not sent.current):
        excess = reading - now.sensors.places.get(Place.AMBIENT, estimate.room)
        return -excess / plan.model.cooling_time if excess > _HOT else 0.0
    if plan.hardware.by_hand:
        return 0.0
    if place in ENDS:
        gap, response = estimate.temperature - reading, end_time(plan, now.lead)
        error = -probe(plan, now, place) or gap - min(max(gap, -_STEP), _STEP)
        share = sent.left_heater if place is Place.LEFT else sent.right_heater
        if not plan.hardware.heats_ends:
            return 0.0
        if plan.hardware.heaters == "controllers":
            response *= TRIMMING
            share = 0.5 * (reading - estimate.temperature < _AT_ITS_AIM)  # past its setpoint, it has switched off
        bounded = place in now.needs and now.needs[place].bounded
        if (share >= 1 or bounded) if error > 0 else share <= 0:
            return rate  # the loop can do no more, but the end must still follow the middle
    else:  # a push upwards shows as `unshown` heat, and is answered by a probe
        above = 0.0 if now.by_hand is not None else max(estimate.temperature - now.aim(plan), 0.0)
        error, response = -(probe(plan, now, place) or above), plan.landing_time
    response += estimate.lag
    return error / response * (1 + still / (LEARNING * response))


def check_frozen(plan: Plan, now: State, watch: Watch) -> Iterator[Suspicion]:
    channels, time = now.sensors.channels, now.sensors.time
    cold = now.course.more and not now.phase.powered and now.estimate is not None and now.estimate.excess < _HOT
    if (
        now.phase is not Phase.REST
        and not cold
        and time - max(c.changed for c in channels.values()) > plan.settings.frozen_s
    ):
        yield Suspicion("frozen", partial(frozen_notice, now, Place.CONDUCTOR))
    for place, since in now.sensors.still.items():
        if not (still := time - since) or not (names := now.sensors.trusted[place]):
            continue
        frozen, push = partial(frozen_notice, now, place), watch.unanswered.get(place, 0.0)
        repeats = sum(channels[name].repeats for name in names if channels[name].fine)
        if len(names) > 1 and repeats >= _FROZEN_REPEATS and still >= _FROZEN_TIME:
            yield Suspicion(f"place {place} noiseless", frozen)
        elif place not in CONDUCTOR_PLACES:
            if abs(push) > _UNANSWERED_OUTSIDE and still > HOUR:
                yield Suspicion(f"place {place} still", frozen)
        elif plan.hardware.by_hand and place is Place.CONDUCTOR and watch.unshown.rise > _UNSHOWN_BY_HAND:
            yield Suspicion(f"place {place} still", frozen, time=_PATIENCE / 2)
        elif push < 0 and place is Place.CONDUCTOR and not _is_withheld(watch.unshown):
            continue
        elif abs(push) > _UNANSWERED and still >= 25:
            slow = now.estimate.lag if now.estimate else 0.0
            yield Suspicion(f"place {place} still", frozen, time=_PATIENCE if push < 0 else slow / 2)


def _is_withheld(heat: Unshown) -> bool:
    """Whether so little heat has been given that the middle must have fallen. A loop's push may only undo a drift."""
    return heat.scale is None or heat.most - heat.rise > _UNANSWERED


def frozen_notice(now: State, place: Place) -> Notice:
    since = now.sensors.still.get(place, now.time)
    return notice(Trip.FROZEN, place, since=since, place=PLACE_NAMES[place], value=now.sensors.time - since)
