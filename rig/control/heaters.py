"""What the end heaters are sent, and the heat balance that bounds it.

An end whose three sensors drift low together would be heated without end. So once the sample stands steady, each
heater may give only as much more than it then needed as would warm its end by the over-temperature.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

from cable.places import Place
from cable.units import Ampere, Kelvin, Second
from rig.control.end_model import BARE
from rig.control.loops import TRIMMING, Estimate, end_time, heat_end, rise_with
from rig.control.plan import HOUR, Plan
from rig.control.sensors import SLOWEST_SENSOR
from rig.control.state import ENDS, Need, Scan, State
from rig.control.stillness import probe
from rig.instruments import Command

_STEADY: Kelvin = 0.5  # of an end from the middle
_SETTLING, _WEIGHED = 180.0, 480.0  # s of steadiness, between which an end's need is weighed
_ELSEWHERE: Kelvin = 8.0  # from the temperature at which it was weighed, where the need no longer holds
_CREEP = 0.5 / HOUR  # K/s by which the bound may follow a need that grows
_DRAUGHT = 1.5  # an end's gain in loss, for each share of its rise that the cable's surface has lost
_OUTSIDE = (Place.SURFACE, Place.SHEATH, Place.INSULATION)
_MOST_TRIM: Kelvin = 15.0  # of a controller, whose own sensor is not where ours are


def command_heaters(plan: Plan, now: State, scan: Scan, current: Ampere, step: Second) -> tuple[State, Command]:
    """The command for the current, with what the heaters need to keep the ends level with the middle."""
    estimate, hardware = now.estimate, plan.hardware
    if estimate is None or not hardware.heats_ends:
        return now, Command(True, current)
    rise = rise_with(plan, estimate, scan.sent.current if hardware.by_hand else current)
    behind = {}
    for side in (side for side in ENDS if side in plan.groups):
        reading = None if scan.readings is None else now.sensors.places.get(side)
        behind[side] = 0.0 if reading is None else -probe(plan, now, side) or estimate.temperature - reading
    learning = 0.0 if now.warming_ends else step
    if hardware.heaters == "controllers":
        return _setpoints(plan, now, estimate, current, rise, behind, learning)
    flowing = scan.sent.current if hardware.by_hand else current
    shares, learnt, needs = [0.0, 0.0], list(now.learnt), {}
    for side, gap in behind.items():
        index, need = ENDS.index(side), now.needs.get(side, Need())
        most = _most(plan, now, estimate, side, need, flowing)
        shares[index], learnt[index], bounded = heat_end(
            plan, estimate, learnt[index], gap, flowing, rise, now.lead, learning, most
        )
        needs[side] = _weighed(plan, now, estimate, scan, side, need, gap, bounded, step)
    return replace(now, learnt=(learnt[0], learnt[1]), needs=needs), Command(True, current, *shares)


def _setpoints(
    plan: Plan,
    now: State,
    estimate: Estimate,
    current: Ampere,
    rise: Kelvin,
    behind: Mapping[Place, Kelvin],
    step: Second,
) -> tuple[State, Command]:
    """Each controller is sent the middle's next temperature, and a slow trim that levels our sensors."""
    trims, setpoints = list(now.trims), [0.0, 0.0]
    response = TRIMMING * (end_time(plan, now.lead) + estimate.lag)
    for index, side in enumerate(ENDS):
        gap = min(max(behind.get(side, 0.0), -1.0), 1.0)
        # An end that its clamp heats cannot be cooled, and must not wind the trim down for ever.
        trims[index] = min(max(trims[index] + gap * step / response, -3.0), _MOST_TRIM)
        setpoints[index] = min(estimate.temperature + rise, now.aim(plan)) + trims[index] - 3 * probe(plan, now, side)
    command = Command(True, current, left_setpoint=setpoints[0], right_setpoint=setpoints[1])
    return replace(now, trims=(trims[0], trims[1])), command


def _own_heat(plan: Plan, now: State, estimate: Estimate, side: Place, current: Ampere) -> float:
    """W that the current makes in an end."""
    clamp = now.clamps.found.get(side)
    return current**2 * (BARE * plan.resistance(estimate.temperature) + (clamp.resistance if clamp else 0.0))


def _above_room(now: State, estimate: Estimate) -> tuple[Kelvin, Kelvin | None]:
    """Of the conductor, and of the outermost place that has sensors."""
    places = now.sensors.places
    room = places.get(Place.AMBIENT, estimate.room)
    outside = next((place for place in _OUTSIDE if place in now.sensors.still), None)
    return max(estimate.temperature - room, 1.0), places[outside] - room if outside and outside in places else None


def _most(plan: Plan, now: State, estimate: Estimate, side: Place, need: Need, current: Ampere) -> float:
    """W that the heater may give to hold its end where it is."""
    excess, outside = _above_room(now, estimate)
    if need.steady < _WEIGHED or outside is None:
        return math.inf
    draught = 1 + _DRAUGHT * max(need.outside - outside, 0.0) / max(need.outside, 5.0)
    allowance = plan.settings.over_temperature_k / plan.end_model.resistance
    return need.conductance * draught * excess + allowance - _own_heat(plan, now, estimate, side, current)


def _weighed(
    plan: Plan,
    now: State,
    estimate: Estimate,
    scan: Scan,
    side: Place,
    need: Need,
    behind: Kelvin,
    bounded: bool,
    step: Second,
) -> Need:
    rate = (estimate.temperature - now.sensors.slowest.get(Place.CONDUCTOR, -math.inf)) / SLOWEST_SENSOR
    slow = abs(rate) * plan.end_model.capacity * plan.end_model.resistance < _STEADY  # so the end stores little
    near = abs(now.aim(plan) - estimate.temperature) < _ELSEWHERE
    steady = (
        (slow or abs(now.aim(plan) - estimate.temperature) < _STEADY)
        and near
        and abs(behind) < _STEADY
        and scan.sent.current > 0
    )
    weighed = need.steady >= _WEIGHED
    if abs(estimate.temperature - need.temperature) > _ELSEWHERE if weighed else not steady:
        return Need()
    excess, outside = _above_room(now, estimate)
    share = scan.sent.left_heater if side is Place.LEFT else scan.sent.right_heater
    seen = (share * plan.hardware.heater_power + _own_heat(plan, now, estimate, side, scan.sent.current)) / excess
    conductance, time, peak = need.conductance, need.steady + step, max(need.outside, outside or 0.0)
    if not weighed:
        conductance += (seen - conductance) * step / max(time - _SETTLING, step)
    elif steady and not bounded:
        creep = _CREEP * step / plan.end_model.resistance / excess
        conductance += min(max(seen - conductance, -creep), creep)
    return Need(time, conductance, need.temperature if weighed else estimate.temperature, peak, bounded)
