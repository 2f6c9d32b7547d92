"""One scan in, one command out: rest check, heat, hold and cool, under the interlocks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from cable.places import Place
from cable.units import Ampere, Kelvin, Second
from rig.control.alarms import imbalance, sound
from rig.control.calorimetry import Calorimetry, weigh_heat
from rig.control.ceiling import because, hold_back, say_held_back
from rig.control.clamps import Clamps, weigh_clamps
from rig.control.current_checks import meters_differ
from rig.control.heaters import command_heaters
from rig.control.interlocks import inspect
from rig.control.loops import Estimate, after_gap, landing_current, observe, rise_with
from rig.control.notices import Alarm, Notice, Phase, Trip, notice
from rig.control.plan import HOUR, Plan
from rig.control.sensors import screen
from rig.control.state import ENDS, Outcome, Scan, State
from rig.control.stillness import probe
from rig.instruments import Command

_LANDED = 0.05  # K below the target
_LANDED_BY_HAND = 0.4
_QUICK: Second = 10.0  # of the lag that is found, so much is the source's or does not matter to the loops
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
    now, changes = _PHASES[now.phase](plan, now, scan, step)
    if not (now.phase.powered and now.estimate) or now.resumed or now.outcome:
        return Decision(say_held_back(now, None)[0], Command(), (*notices, *changes))
    now, current, remarks = _current(plan, last, now, scan, now.estimate)
    now, command = command_heaters(plan, now, scan, current, step)
    return Decision(now, command, (*notices, *changes, *remarks))


def end(state: State, outcome: Outcome) -> State:
    """The state of a test that is over. One that can be resumed keeps its phase."""
    phase = Phase.DONE if outcome in ("finished", "stopped") else state.phase
    return replace(state, outcome=outcome, phase=phase, held_back=None)


def enter(state: State, phase: Phase) -> State:
    return replace(state, phase=phase, elapsed=0.0, waited=0.0, paused=False, paused_at=None)


def phase_left(plan: Plan, state: State) -> Second:
    """How long this phase should still take; infinite if there is no telling."""
    settings, estimate = plan.settings, state.estimate
    if state.phase is Phase.HEAT and estimate:
        return plan.time_to_target(estimate.room, estimate.excess, estimate.lags, estimate.scale, state.time_above)
    lengths = {
        Phase.REST: settings.rest_check_s,
        Phase.HOLD: settings.hold_h * HOUR,
        Phase.COOL: settings.cool_h * HOUR,
    }
    return max(lengths.get(state.phase, 0.0) - state.elapsed, 0.0)


def later_phases(plan: Plan, phase: Phase) -> Second:
    """How long the phases after this one should take."""
    lengths = [plan.heat_time, plan.settings.hold_h * HOUR, plan.settings.cool_h * HOUR]
    return sum(lengths[list(Phase).index(phase) :])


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
    if scan.source and sent > 0.5 * plan.holding_current and abs(scan.source.current / sent - 1) < 0.1:
        gain += 0.2 * (scan.source.current / sent - gain)
    widest, ahead = last.widest, {} if measured is None else sensors.ahead
    if sent > 0 and ahead:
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


def _rest(plan: Plan, now: State, scan: Scan, step: Second) -> tuple[State, list[Notice]]:
    settings = plan.settings
    if scan.readings is None or (estimate := now.estimate) is None:
        return now, []
    if imbalance(now) > settings.rest_balance_k:
        now = replace(now, elapsed=0.0, waited=now.waited + (0.0 if now.paused else step))
        if now.waited > settings.rest_wait_h * HOUR:
            return end(now, "tripped"), [notice(Trip.NOT_AT_REST, limit=settings.rest_wait_h)]
        return now, []
    now = replace(now, elapsed=now.elapsed + step)
    if now.elapsed < settings.rest_check_s or now.paused or now.watch.suspicions:
        return now, []
    heating = enter(now, Phase.HEAT)
    if math.isinf(phase_left(plan, heating)):  # the plan was made for a usual room
        return end(now, "tripped"), [notice(Trip.OUT_OF_REACH, value=estimate.room, limit=settings.target_c)]
    return heating, [notice(Phase.HEAT, value=plan.heating_current)]


def _heat(plan: Plan, now: State, scan: Scan, step: Second) -> tuple[State, list[Notice]]:
    settings = plan.settings
    # A pause that began in the hold is no reason not to begin the hold again, and it outlasts that.
    if now.paused_at is not None or now.resumed or now.estimate is None:
        return now, []
    short = settings.target_c - now.estimate.temperature
    # A coarse source may hover just outside the mark, which is as good once it has done so for long.
    now = replace(now, heated=now.heated + step, elapsed=now.elapsed + step if abs(short) < 0.25 else 0.0)
    near = abs(short) < _LANDED_BY_HAND if plan.hardware.by_hand else -0.25 < short < _LANDED
    landed = near or now.elapsed > 20 * plan.landing_time
    if landed and scan.readings is not None and not now.warming_ends:
        holding = replace(enter(now, Phase.HOLD), paused=now.paused)
        return holding, [notice(Phase.HOLD, value=settings.hold_h, limit=settings.target_c)]
    if now.heated > settings.heat_limit_h * HOUR:
        return end(now, "tripped"), [notice(Trip.TARGET_NOT_REACHED, limit=settings.heat_limit_h)]
    return now, []


def _hold(plan: Plan, now: State, scan: Scan, step: Second) -> tuple[State, list[Notice]]:
    if now.resumed or now.estimate is None:
        return now, []
    if abs(now.estimate.temperature - plan.settings.target_c) > plan.settings.hold_band_k:
        again = replace(now, phase=Phase.HEAT, heated=now.heated + min(now.elapsed, 4 * HOUR), elapsed=0.0)
        return replace(again, held=0.0), [notice(Alarm.HOLD_RESTARTED, value=now.estimate.temperature)]
    held = now.elapsed + (step if scan.sent.enabled else 0.0)
    now = replace(now, elapsed=held, held=held)
    # One scan over, so that a log which shows the hold only by its rows still shows the whole of it.
    if now.elapsed < plan.settings.hold_h * HOUR + plan.settings.scan_interval_s or now.paused:
        return now, []
    return enter(now, Phase.COOL), [notice(Phase.COOL)]


def _cool(plan: Plan, now: State, scan: Scan, step: Second) -> tuple[State, list[Notice]]:
    now = replace(now, elapsed=now.elapsed + step)
    if now.elapsed < plan.settings.cool_h * HOUR or now.paused:
        return now, []
    outcome: Outcome = "stopped" if now.stopping else "finished"
    return end(now, outcome), [notice(outcome)]


_PHASES = {Phase.REST: _rest, Phase.HEAT: _heat, Phase.HOLD: _hold, Phase.COOL: _cool}


def _current(plan: Plan, last: State, now: State, scan: Scan, estimate: Estimate) -> tuple[State, Ampere, list[Notice]]:
    places, settings = now.sensors.places, plan.settings
    notices: list[Notice] = []
    if now.warming_ends:
        ends = (places.get(side, -math.inf) for side in ENDS if side in plan.groups)  # one with no reading is not ready
        cold = any(estimate.temperature - reading > _ENDS_READY for reading in ends)
        if cold and plan.hardware.heats_ends:
            now, notices = say_held_back(now, because("cold-ends")(0.0))
            return replace(now, waited=now.waited + now.time - last.time), 0.0, notices
        now = replace(now, warming_ends=False, waited=0.0)
    if plan.ceiling(now.time_above) < plan.ceiling(last.time_above):
        notices.append(notice("prolonged", value=plan.prolonged_current))
        now = replace(now, said={**now.said, "prolonged-limit": now.time})
    probed = probe(plan, now, Place.CONDUCTOR)
    wanted = landing_current(plan, estimate, estimate.temperature - probed if probed else now.aim(plan))
    if now.by_hand is not None and now.phase is Phase.HOLD:
        by_hand = hold_back(plan, now, scan, estimate, now.by_hand)[0]
        coming = estimate.temperature + 2 * rise_with(plan, estimate, by_hand)
        if abs(coming - settings.target_c) < settings.hold_band_k / 2:
            wanted = min(wanted, now.by_hand) if probed else now.by_hand
        else:
            now = replace(now, by_hand=None)
            notices.append(notice("automatic"))
    current, reason = hold_back(plan, now, scan, estimate, wanted)
    now, said = say_held_back(now, reason)
    return now, current, notices + said
