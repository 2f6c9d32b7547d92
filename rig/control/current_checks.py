"""The interlocks of the source and of its meters."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from cable.units import Ampere, Second
from rig.control.loops import rise_with
from rig.control.notices import Phase, Trip, notice
from rig.control.plan import Plan
from rig.control.settings import RIG_CURRENT_LIMIT
from rig.control.state import Scan, State
from rig.control.suspicion import Suspicion
from rig.instruments import Command, SourceState

LEAST_CURRENT = 20.0  # A; a meter's reading below this is not a current
_SHORTEST_GLANCE: Second = 2.0
_SPARE = 1.0  # K past the over-temperature that a surge may take the conductor before it is seen
_LEAST_RATIO, _MOST_RATIO = 0.55, 1.5  # of the heat shown to the heat read; no sample file is so wrong


def highest(source: SourceState) -> Ampere:
    """The higher of the two meters."""
    return max(source.current, source.check_current or 0.0)


def meters_differ(plan: Plan, source: SourceState, moved: Ampere = 0.0) -> bool:
    """The two are not read at the same instant, so they may differ by what the current has just `moved`."""
    if source.check_current is None:
        return False
    allowed = LEAST_CURRENT + abs(moved) + highest(source) * plan.settings.current_tolerance_percent / 200
    return abs(source.check_current - source.current) > allowed


def check_source(plan: Plan, last: State, now: State, scan: Scan) -> Iterator[Suspicion]:
    """In the last cooling the source is not needed, so only a current that should not be there ends the test."""
    source, needed = scan.source, not last.winding_down or scan.sent.enabled
    if needed and scan.source_error is not None:
        silent = scan.time - last.watch.suspicions.get("source", (scan.time, 0))[0]
        lost = partial(notice, Trip.SOURCE_LINK, value=silent, reason=scan.source_error)
        yield Suspicion("source", lost, time=plan.settings.link_grace_s)
    if source is None:
        return
    flags = {
        Trip.EMERGENCY_STOP: source.emergency_stop,
        Trip.WATCHDOG: source.watchdog_tripped,
        Trip.SOURCE_FAULT: source.fault,
    }
    yield from (Suspicion(trip, partial(notice, trip)) for trip, raised in flags.items() if raised and needed)
    if source.unresponsive and scan.sent.enabled:
        yield Suspicion("unresponsive", partial(notice, Trip.METER_STUCK, value=source.current))
    differ = needed and meters_differ(plan, source, source.current - last.watch.read_current)
    if differ:
        both = partial(notice, Trip.METERS_DISAGREE, value=source.current, other=source.check_current or 0.0)
        yield Suspicion("meters", both, scans=1 if highest(source) > _over_the_limit(plan) else 3)
    yield from _against_the_command(plan, last, scan, source)
    if source.test_current is not None:
        second = replace(source, current=source.test_current, test_current=None)
        for each in _against_the_command(plan, last, scan, second):
            wrong = partial(
                notice, Trip.CURRENT_MISMATCH, words="test-current", value=second.current, limit=scan.sent.current
            )
            yield each._replace(key=f"test {each.key}", trip=wrong)
    found = now.calorimetry
    if found.told and found.over and scan.sent.enabled and not plan.hardware.by_hand:
        if found.ratio > _MOST_RATIO:
            yield Suspicion("ratio", partial(notice, Trip.WARMING_TOO_FAST, value=source.current))
        elif found.ratio < _LEAST_RATIO:
            yield Suspicion("ratio", partial(notice, Trip.NOT_WARMING, since=scan.time - found.time))


def _against_the_command(plan: Plan, last: State, scan: Scan, source: SourceState) -> Iterator[Suspicion]:
    mismatch = partial(notice, Trip.CURRENT_MISMATCH, value=source.current, limit=scan.sent.current)
    if source.current > _over_the_limit(plan):
        over = partial(notice, Trip.CURRENT_MISMATCH, words="over-limit", value=source.current, limit=plan.max_current)
        yield Suspicion("surge", over, scans=3 if plan.hardware.by_hand else 1)
    elif plan.hardware.by_hand:
        if last.phase is Phase.REST and source.current > LEAST_CURRENT:
            yield Suspicion("current", partial(mismatch, limit=0.0), scans=3, time=20.0)
    elif is_surge(plan, last, scan.sent, replace(source, test_current=None) if source.test_current else source):
        yield Suspicion("surge", mismatch)
    else:
        low, high, margin = _expected(plan, last, scan.sent)
        if source.current > high + margin:
            yield Suspicion("current", mismatch, scans=2)
        elif not source.current >= low - margin:  # NaN too
            yield Suspicion("current", mismatch, scans=3, time=20.0)


def _over_the_limit(plan: Plan) -> Ampere:
    return 1.05 * plan.max_current + LEAST_CURRENT


def _expected(plan: Plan, state: State, sent: Command) -> tuple[Ampere, Ampere, Ampere]:
    """The least and the most that a sound source gives, and the margin beyond them."""
    low, high = sorted((sent.current, state.watch.slow_current))
    return low, high, LEAST_CURRENT + high * plan.settings.current_tolerance_percent / 100


def is_surge(plan: Plan, state: State, sent: Command, source: SourceState) -> bool:
    """Whether the current is so far above its command that it cannot wait for a second scan."""
    _, high, margin = _expected(plan, state, sent)
    if (source.test_current or 0.0) > source.current:
        source = replace(source, current=source.test_current or 0.0)
    if plan.hardware.by_hand or source.current <= high + margin:
        return False
    if source.current > min(_over_the_limit(plan), 1.5 * high + 5 * margin):
        return True
    estimate, limit = state.estimate, plan.settings.target_c + plan.settings.over_temperature_k
    return estimate is not None and estimate.temperature + 4 * rise_with(plan, estimate, source.current) > limit


def glance_interval(plan: Plan, state: State) -> Second:
    """How often the current must be read, if a source that jumps to full output is not to overheat the conductor.

    It is a whole share of the scan interval, and all of it unless the conductor is thin and hot.
    """
    settings, estimate = plan.settings, state.estimate
    if plan.hardware.by_hand or estimate is None or not state.phase.powered:
        return settings.scan_interval_s
    spare = max(settings.target_c + settings.over_temperature_k - estimate.temperature, 0.0) + _SPARE
    safe = spare * plan.model.capacity / (RIG_CURRENT_LIMIT**2 * plan.resistance(settings.target_c))
    return settings.scan_interval_s / math.ceil(settings.scan_interval_s / max(safe, _SHORTEST_GLANCE))
