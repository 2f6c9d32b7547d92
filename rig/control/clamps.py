"""Each clamp's resistance, from the heat in its end that neither the heater nor the conductor explains."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cable.construction import Cable
from cable.places import Place
from cable.units import Ampere, Celsius, Kelvin, Second
from rig.control.end_model import AT_REST, BARE, Response, follow
from rig.control.loops import Estimate, observe
from rig.control.model import USUAL_ROOM, LossModel
from rig.control.plan import Hardware, Plan
from rig.control.settings import TestSettings

_LOOSE = 0.25  # m of the conductor; a clamp with more resistance than that heats its end faster than the middle
_END_DOUBT = 0.4  # the share by which a real end's capacity and loss may differ from the nominal ones
_SHARE_DOUBT = 0.25  # likewise for what a watt does to it
_READING_DOUBT: Kelvin = 0.15


@dataclass(frozen=True)
class Clamp:
    """In ohms. The true resistance should lie within `uncertainty` of `resistance`."""

    resistance: float = 0.0
    uncertainty: float = math.inf
    limit: float = math.inf  # the most that a well-made clamp on this conductor has

    @property
    def is_seen(self) -> bool:
        return self.resistance > self.uncertainty

    @property
    def is_loose(self) -> bool:
        return self.resistance - self.uncertainty > self.limit


@dataclass(frozen=True)
class Clamps:
    """The ends' heat balance so far, and the best estimates that it has given."""

    found: Mapping[Place, Clamp] = field(default_factory=dict)
    square: Response = AT_REST  # of the current, which is the heat of a clamp of one ohm
    taken: Response = AT_REST  # what an end takes beyond the same length of the middle
    given: Mapping[Place, Response] = field(default_factory=dict)  # by each heater
    zeros: Mapping[Place, Kelvin] = field(default_factory=dict)  # how far each end was ahead at the start
    age: Second = 0.0


def weigh_clamps(
    plan: Plan,
    last: Clamps,
    before: Estimate,
    now: Estimate,
    current: Ampere,
    heaters: Mapping[Place, float],
    ahead: Mapping[Place, Kelvin],
    step: Second,
) -> Clamps:
    """Take in a step in which `current` flowed and `heaters` gave their watts, and after which the ends are `ahead`."""
    end, model = plan.end_model, plan.model
    if not (current or last.age):
        return Clamps(last.found, zeros={place: gap for place, gap in ahead.items() if abs(gap) < 1})
    rise = (now.temperature - before.temperature) / step
    stored = (end.capacity - BARE * model.capacity) * rise + end.conductance * now.excess
    square, taken = follow(last.square, current**2, step), follow(last.taken, stored - BARE * now.loss, step)
    given = {place: follow(last.given.get(place, AT_REST), watts, step) for place, watts in heaters.items()}
    found, per_ohm, behind = dict(last.found), end.gap(square), end.gap(taken)
    # Until the heat has had time to reach the sensors, their lag would be taken for a good clamp.
    if current and per_ohm > 0 and last.age + step >= 90 + 3 * now.lag:
        limit = _LOOSE * plan.resistance(USUAL_ROOM)
        doubt = _END_DOUBT * (abs(behind) + end.resistance * BARE * abs(now.loss)) + _READING_DOUBT
        for place, gap in ahead.items():
            heated = end.gap(given.get(place, AT_REST))
            gap -= last.zeros.get(place, 0.0)
            unexplained = max(gap + behind - heated, 0.0)
            fresh = Clamp(unexplained / per_ohm, (doubt + _SHARE_DOUBT * (abs(gap) + abs(heated))) / per_ohm, limit)
            best = found.get(place, Clamp())
            changed = abs(fresh.resistance - best.resistance) > fresh.uncertainty + best.uncertainty
            found[place] = fresh if changed or fresh.uncertainty < best.uncertainty else best
    return Clamps(found, square, taken, given, last.zeros, last.age + step)


def estimate_clamps(
    cable: Cable,
    times: Sequence[Second],
    currents: Sequence[Ampere],
    middle: Sequence[Celsius],
    ends: Mapping[Place, Sequence[Celsius]],
    room: Celsius,
) -> dict[Place, Clamp]:
    """Each end's clamp, from a record that begins at rest and in which the heaters are off.

    `currents[n]` is what flowed up to `times[n]`. A few minutes at the heating current show a few microhms.
    """
    settings = TestSettings()
    plan = Plan(cable, settings, Hardware(), LossModel.of(cable, settings.target_c))
    before, clamps = Estimate(room, middle[0], plan.model.settled, 1.0), Clamps()
    for row, time in enumerate(times):
        step, current = max(time - times[max(row - 1, 0)], 1e-3), currents[row] if row else 0.0
        now = observe(plan, before, None if math.isnan(middle[row]) else middle[row], current, step)
        ahead = {place: gap for place, values in ends.items() if not math.isnan(gap := values[row] - middle[row])}
        before, clamps = now, weigh_clamps(plan, clamps, before, now, current, {}, ahead, step)
    return {place: clamps.found.get(place, Clamp()) for place in ends}
