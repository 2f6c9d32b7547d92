"""The most current that may be commanded now, and the reason where that holds the test back."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from cable.places import PLACE_NAMES
from cable.units import Ampere, Second
from rig.control.loops import Estimate, eased_current, steady_current
from rig.control.notices import HELD_BACK, Notice, Phase, notice
from rig.control.plan import HEADROOM, Plan
from rig.control.state import Scan, State

UNPROVED = 0.54  # of the limit; a meter that reads half of the true current then keeps it within 10 % of the limit
_DOUBTFUL_RATIO = 1.08  # of the heat shown to the heat read
_RECKONED = 1.04  # of the limit, near which the driver stops raising
_SAID_AT, _CLEARS_AT = 0.98, 0.995  # of the current that is wanted
_SAID_AGAIN: Second = 1800.0

Reason: TypeAlias = Callable[[Ampere], Notice]


def hold_back(plan: Plan, now: State, scan: Scan, estimate: Estimate, wanted: Ampere) -> tuple[Ampere, Notice | None]:
    """As much of the wanted current as may flow, and why if that is less."""
    wanted, ceiling = min(wanted, plan.most(now.phase)), plan.ceiling(now.time_above, now.phase)
    limit = plan.max_current if ceiling > plan.prolonged_current else plan.prolonged_current
    trimmed = min(ceiling, (HEADROOM + 0.004) * limit / now.gain)
    lowest, reason = min(_ceilings(plan, now, estimate, trimmed, limit), key=lambda found: found[0])
    current, source = min(wanted, lowest), scan.source
    if source and (source.reckoned or 0.0) > _RECKONED * limit and source.current < _SAID_AT * current:
        return current, because("reckoned", other=source.reckoned or 0.0)(source.current)
    return current, reason(current) if current < wanted * (_CLEARS_AT if now.held_back else _SAID_AT) else None


def because(words: str, **values: object) -> Reason:
    return lambda current: notice(HELD_BACK, words, words=words, value=current, **values)  # type: ignore[arg-type]


def _ceilings(
    plan: Plan, now: State, estimate: Estimate, ceiling: Ampere, limit: Ampere
) -> Iterator[tuple[Ampere, Reason]]:
    prolonged = plan.ceiling(now.time_above, now.phase) < plan.most(now.phase)
    yield ceiling, because("prolonged-limit" if prolonged else "limit", limit=limit)
    found = now.calorimetry
    if not found.proved:
        yield UNPROVED * limit, because("proving")
    elif found.ratio > _DOUBTFUL_RATIO and not found.witnessed:
        # Where the sample is to blame and not the meter, it must still be able to reach its target.
        enough = 1.05 * steady_current(plan, estimate) / math.sqrt(max(estimate.scale, 1.0))
        yield max(limit / math.sqrt(found.ratio), enough), because("heat", other=100 * (found.ratio - 1), limit=limit)
    if now.phase is Phase.HEAT and (ahead := now.sensors.ahead):
        end = max(ahead, key=ahead.__getitem__)
        about = partial(because, place=PLACE_NAMES[end])
        clamp = now.clamps.found.get(end)
        reason = about("clamp", other=1e6 * clamp.resistance) if clamp and clamp.is_seen else about("end-ahead")
        yield eased_current(plan, estimate, ceiling, ahead[end]), reason


def say_held_back(now: State, reason: Notice | None) -> tuple[State, list[Notice]]:
    """Keep the reason for those who watch, and record it when it begins, unless it was recorded a moment ago."""
    if reason is None:
        return (replace(now, held_back=None) if now.held_back else now), []
    begun = now.held_back is None or now.held_back.subject != reason.subject
    if begun and now.time - now.said.get(reason.subject, -math.inf) >= _SAID_AGAIN:
        return replace(now, held_back=reason, said={**now.said, reason.subject: now.time}), [reason]
    return replace(now, held_back=reason), []
