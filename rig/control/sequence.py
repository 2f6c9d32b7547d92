"""One scan in, one command out: whatever the programme, under the interlocks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from cable.places import Place
from cable.units import Ampere, Kelvin, Second
from rig.control.alarms import sound
from rig.control.calorimetry import Calorimetry, weigh_heat
from rig.control.ceiling import because, hold_back, say_held_back
from rig.control.clamps import Clamps, weigh_clamps
from rig.control.current_checks import meters_differ
from rig.control.forecast import phase_left as phase_left
from rig.control.heaters import command_heaters
from rig.control.interlocks import inspect
from rig.control.loops import Estimate, after_gap, landing_current, observe, rise_with
from rig.control.notices import Notice, Phase, notice
from rig.control.plan import Plan
from rig.control.sensors import screen
from rig.control.stages import end as end
from rig.control.stages import enter as enter
from rig.control.stages import move_on, set_current
from rig.control.state import ENDS, Scan, State
from rig.control.stillness import probe
from rig.instruments import Command

_QUICK: Second = 10.0  # of the lag that is found, so much is the source's or does not matter to the loops
_ROOM_STEP = 10.0  # K; a room sensor that is further from what was believed has no more say than this
_ENDS_READY = 0.7  # K behind the middle


@dataclass(frozen=True)
class Decision:
    state: State
    command: Command
    notices: tuple[Notice, ...]


def decide(plan: Plan, last: State, scan: Scan) -> Decision:
    """What to do after a scan. Once the state has an outcome the command is off, and there is no more to decide."""
    step = max(scan.time - last.time, 1e-3)
    now = _take_in(plan, last, scan, step)
    watch, trip = inspect(plan, last, now, scan)
    now, notices = sound(plan, replace(now, watch=watch), scan)
    if trip is not None:
        return Decision(end(now, "tripped"), Command(), (*notices, trip))
    now, changes = move_on(plan, now, scan, step)
    if not (now.phase.powered and now.estimate) or now.resumed or now.outcome:
        return Decision(say_held_back(now, None)[0], Command(), (*notices, *changes))
    now, current, remarks = _current(plan, last, now, scan, now.estimate)
    now, command = command_heaters(plan, now, scan, current, step)
    return Decision(now, command, (*notices, *changes, *remarks))


def _take_in(plan: Plan, last: State, scan: Scan, step: Second) -> State:
    sensors = last.sensors if scan.readings is None else screen(plan, last.sensors, scan.readings, scan.time)
    measured = None if scan.readings is None else sensors.places.get(Place.CONDUCTOR)
    estimate, gain, sent = last.estimate, last.gain, scan.sent.current
    if measured is not None and (estimate is None or last.phase is Phase.REST):
        room = sensors.places.get(Place.AMBIENT, min(sensors.places.values()))
        estimate = Estimate(room, measured, plan.model.settled, plan.first_scale)
    elif estimate and not last.resumed:
        estimate = observe(plan, estimate, measured, sent, step)
    elif estimate and measured is not None:
        estimate = after_gap(plan, estimate, measured)
    if estimate and plan.follows_the_room and (air := sensors.places.get(Place.AMBIENT)) is not None:
        # The conductor feels a change of the room only as fast as the cable cools.
        change = min(max(air - estimate.room, -_ROOM_STEP), _ROOM_STEP)
        estimate = replace(estimate, room=estimate.room - change * math.expm1(-step / plan.model.cooling_time))
    if scan.source and sent > 0.5 * plan.holding_current and abs(scan.source.current / sent - 1) < 0.1:
        gain += 0.2 * (scan.source.current / sent - gain)
    widest, ahead = last.widest, {} if measured is None else sensors.ahead
    if sent > 0 and ahead and not last.course.fitted:
        widest = max([*map(abs, ahead.values()), widest or 0.0])
    found, clamps = last.calorimetry, last.clamps
    if estimate and last.estimate and not last.resumed:
        found, clamps = _weigh(plan, last, last.estimate, estimate, scan, ahead, step)
    if estimate and estimate.lag != (lag := max(found.lag - _QUICK, 0.0)):
        estimate = replace(estimate, lag=lag)
    return replace(
        last,
        widest=widest,
        time=scan.time,
        sensors=sensors,
        estimate=estimate,
        gain=gain,
        calorimetry=found,
        clamps=clamps,
        time_above=last.time_above + (step if sent * max(gain, 1) > plan.prolonged_current else 0.0),
        resumed=last.resumed and measured is None,
    )


def _weigh(
    plan: Plan, last: State, before: Estimate, now: Estimate, scan: Scan, ahead: Mapping[Place, Kelvin], step: Second
) -> tuple[Calorimetry, Clamps]:
    """What the heat of this step says of the meter, the sensors and the clamps."""
    source, sent, found = scan.source, scan.sent, last.calorimetry
    current = (source.current if source else sent.current) if sent.current else 0.0
    if sent.enabled:
        found = weigh_heat(plan, found, before, now, current, step)
    if source and source.check_current is not None and current > 0.2 * plan.heating_current and not found.witnessed:
        found = replace(found, witnessed=not meters_differ(plan, source))
    if plan.hardware.by_hand:  # the time of each step of the current is not known well enough
        found = replace(found, lag=0.0)
    power = plan.hardware.heater_power
    heaters = {Place.LEFT: sent.left_heater * power, Place.RIGHT: sent.right_heater * power}
    if plan.hardware.heaters == "controllers":  # their power is known only while the end is past their setpoint
        ahead = {side: gap for side, gap in ahead.items() if not current or side in last.watch.ahead_since}
    if last.warming_ends and not current:  # heat from before an interruption is still in the ends
        return found, Clamps()
    return found, weigh_clamps(plan, last.clamps, before, now, current, heaters, ahead, step)


def _current(plan: Plan, last: State, now: State, scan: Scan, estimate: Estimate) -> tuple[State, Ampere, list[Notice]]:
    places = now.sensors.places
    notices: list[Notice] = []
    if now.warming_ends:
        ends = (places.get(side, -math.inf) for side in ENDS if side in plan.groups)  # one with no reading is not ready
        cold = any(estimate.temperature - reading > _ENDS_READY for reading in ends)
        if cold and plan.hardware.heats_ends:
            now, notices = say_held_back(now, because("cold-ends")(0.0))
            return replace(now, waited=now.waited + now.time - last.time), 0.0, notices
        now = replace(now, warming_ends=False, waited=0.0)
    if plan.ceiling(now.time_above, now.phase) < plan.ceiling(last.time_above, now.phase):
        notices.append(notice("prolonged", value=plan.prolonged_current))
        now = replace(now, said={**now.said, "prolonged-limit": now.time})
    probed = probe(plan, now, Place.CONDUCTOR)
    wanted = landing_current(plan, estimate, estimate.temperature - probed if probed else now.aim(plan))
    if now.phase is Phase.LOAD:
        asked = set_current(plan, now) / now.gain  # so that the meter shows it
        wanted = min(wanted, asked) if probed else asked
    elif now.by_hand is not None and now.phase is Phase.HOLD:
        by_hand = hold_back(plan, now, scan, estimate, now.by_hand)[0]
        coming = estimate.temperature + 2 * rise_with(plan, estimate, by_hand)
        if abs(coming - now.step(plan).target) < now.step(plan).band / 2:
            wanted = min(wanted, now.by_hand) if probed else now.by_hand
        else:
            now = replace(now, by_hand=None)
            notices.append(notice("automatic"))
    current, reason = hold_back(plan, now, scan, estimate, wanted)
    now, said = say_held_back(now, reason)
    return now, current, notices + said
