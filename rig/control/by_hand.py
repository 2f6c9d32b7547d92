"""The current for a person to set: a few round steps, each announced ahead, in place of the loop's steady trimming.

Each step is the current that keeps the conductor near its target for longest, by the controller's model. The next is
due one reaction time before the conductor would leave that band.
"""

import math
from dataclasses import dataclass, replace

from cable.units import Ampere, Celsius, Second
from rig.control.interlocks import LEAST_CURRENT
from rig.control.loops import Estimate, observe
from rig.control.notices import Phase
from rig.control.plan import Plan
from rig.control.sequence import phase_left
from rig.control.state import State

NOTICE: Second = 120.0  # for which an announced step stands before it is due
_BAND = 0.35  # of the hold's band
_HORIZON: Second = 2400.0
_SMOOTHING: Second = 240.0  # of the learnt loss, whose noise a steady current would carry for long
_APPROACH = 0.2 / 60  # K/s, the slowest at which a conductor outside the band must come back
_SLACK = 0.92  # a ceiling that moves by less is not worth a step
_FAR = 3.0  # K below the target, from where the whole heating current is worth a step


@dataclass(frozen=True)
class Hand:
    """What a person can do."""

    step: Ampere = 10.0
    reaction: Second = 60.0


@dataclass(frozen=True)
class Step:
    current: Ampere
    due: Second


@dataclass(frozen=True)
class Guide:
    """What the operator is shown, and the memory behind it."""

    asked: Step = Step(0.0, -math.inf)
    coming: Step | None = None
    done: bool = True  # the current has been set as asked
    astray_since: Second | None = None  # from when the current has been far from what is asked
    scale: float | None = None
    time: Second = 0.0

    def overdue(self, hand: Hand) -> bool:
        return self.astray_since is not None and self.time - self.astray_since > 1.5 * hand.reaction


def advise(plan: Plan, hand: Hand, last: Guide, state: State, flowing: Ampere, most: Ampere = math.inf) -> Guide:
    """The guide after a scan. `most` is the highest current that the controller would command now."""
    ceiling = min(plan.ceiling(state.time_above), most) // hand.step * hand.step
    guide = replace(last, time=state.time)
    if state.outcome or not state.phase.powered:
        starts = state.phase is Phase.REST and state.elapsed > 0 and not (state.paused or state.outcome)
        coming = Step(ceiling, state.time + phase_left(plan, state)) if starts else None
        guide = replace(_ask(guide, 0.0), coming=coming, scale=None)
    elif state.by_hand is not None and state.phase is Phase.HOLD:
        guide = replace(_ask(guide, min(state.by_hand, ceiling)), coming=None)
    elif state.estimate and not state.resumed:
        scale = state.estimate.scale if last.scale is None else last.scale
        scale -= math.expm1((last.time - state.time) / _SMOOTHING) * (state.estimate.scale - scale)
        target = state.aim(plan)
        outlook = _Outlook(plan, hand, replace(state.estimate, scale=scale), target, ceiling)
        guide = _steer(
            outlook, replace(guide, scale=scale), flowing, plan.ceiling(state.time_above), first=last.scale is None
        )
    if state.phase is Phase.HOLD and not (state.paused or state.outcome):
        end = state.time + phase_left(plan, state) + plan.settings.scan_interval_s
        if guide.coming is None or guide.coming.due > end - hand.reaction / 2:
            guide = replace(guide, coming=Step(0.0, end))
    return _judged(hand, guide, flowing)


def _ask(guide: Guide, current: Ampere) -> Guide:
    if current == guide.asked.current:
        return guide
    return replace(guide, asked=Step(current, guide.time), coming=None, done=False)


def _is_near(hand: Hand, asked: Ampere, flowing: Ampere) -> bool:
    return abs(flowing - asked) <= hand.step / 2 + 0.02 * asked if asked else flowing < LEAST_CURRENT


def _judged(hand: Hand, guide: Guide, flowing: Ampere) -> Guide:
    asked = guide.asked
    if not _is_near(hand, asked.current, flowing):
        return replace(guide, done=False, astray_since=guide.time if guide.astray_since is None else guide.astray_since)
    close = not asked.current or abs(flowing - asked.current) <= max(hand.step / 2, 0.006 * asked.current)
    return replace(guide, done=guide.done or close or guide.time - asked.due > 2 * hand.reaction, astray_since=None)


def _steer(outlook: "_Outlook", guide: Guide, flowing: Ampere, limit: Ampere, first: bool) -> Guide:
    hand, now, asked, coming = outlook.hand, guide.time, guide.asked, guide.coming
    if first:
        return replace(_ask(guide, outlook.after(flowing, hand.reaction / 3).best()), coming=None)
    if asked.current > min(limit, outlook.ceiling / _SLACK + hand.step) and now - asked.due >= hand.reaction:
        return _ask(guide, min(outlook.best(), outlook.ceiling))
    if coming and coming.current and coming.due <= now:
        return replace(_ask(guide, min(coming.current, outlook.ceiling)), coming=None)
    if not guide.done and now - asked.due < hand.reaction:
        return guide
    current = flowing if guide.done else asked.current
    lasts, direction = outlook.lasts(current, can_rise=asked.current < outlook.ceiling)
    due = max(now + lasts - hand.reaction, asked.due + 1.5 * hand.reaction, now)
    if coming and coming.current and coming.due - now <= NOTICE and due > coming.due - hand.reaction / 2:
        return guide
    if not direction:
        return replace(guide, coming=None)
    if direction < 0:  # a conductor that cools too slowly to matter can wait for a fair warning
        due = max(due, now + hand.reaction / 2)
    wanted = outlook.after(current, due - now + hand.reaction / 3).best()
    # What flows is seldom quite what was asked, so the best current may be the one that is shown already.
    if direction > 0:
        wanted = max(min(wanted, asked.current - hand.step), 0.0)
    else:
        wanted = min(max(wanted, asked.current + hand.step), outlook.ceiling)
    if due <= now:
        return _ask(guide, wanted)
    return replace(guide, coming=Step(wanted, due) if wanted != asked.current else None)


@dataclass(frozen=True)
class _Outlook:
    """What a steady current would do to the conductor from here."""

    plan: Plan
    hand: Hand
    estimate: Estimate
    target: Celsius
    ceiling: Ampere

    def after(self, current: Ampere, duration: Second) -> "_Outlook":
        estimate, count = self.estimate, max(min(math.ceil(duration / 20), 20), 1)
        for _ in range(count):
            estimate = observe(self.plan, estimate, None, current, max(duration, 1e-3) / count)
        return replace(self, estimate=estimate)

    def lasts(self, current: Ampere, can_rise: bool = True) -> tuple[Second, int]:
        """How long the conductor stays in its band, and whether it leaves above (1), below (-1) or not at all (0)."""
        band, estimate, elapsed = _BAND * self.plan.steps[2].band, self.estimate, 0.0
        start = estimate.temperature
        if can_rise and current < _SLACK * self.ceiling and self._is_far():
            return 0.0, -1
        while elapsed < _HORIZON:
            step = min(10 + elapsed / 6, 120.0)
            before, estimate = estimate.temperature, observe(self.plan, estimate, None, current, step)
            elapsed, after = elapsed + step, estimate.temperature
            roof = max(self.target + band, start + 0.1 - _APPROACH * elapsed)
            floor = min(self.target - band, start - 0.3 + _APPROACH * elapsed)
            if after > roof or (after < floor and can_rise):
                edge = roof if after > roof else floor
                beyond = min(abs(after - edge) / max(abs(after - before), 1e-9), 1.0)
                return elapsed - beyond * step, 1 if after > roof else -1
        return _HORIZON, 0

    def _is_far(self) -> bool:
        far = self.estimate.temperature < self.target - _FAR
        return far and self.after(self.ceiling, 3 * self.hand.reaction).estimate.temperature < self.target

    def best(self) -> Ampere:
        """Too little leaves below and too much above, so the current that lasts longest is where the two meet."""
        if self._is_far():
            return self.ceiling
        step, low, high = self.hand.step, 0, round(self.ceiling / self.hand.step)
        while high - low > 1:
            middle = (low + high) // 2
            direction = self.lasts(middle * step)[1]
            above = direction or self.after(middle * step, _HORIZON).estimate.temperature - self.target
            low, high = (low, middle) if above > 0 else (middle, high)
        return max(low * step, high * step, key=lambda current: self.lasts(current)[0])
