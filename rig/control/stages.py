"""When each stage of a programme ends, and what follows it."""

import math
from dataclasses import replace
from typing import TypeAlias

from cable.places import Place
from cable.units import Ampere, Celsius, Second
from rig.control.alarms import imbalance
from rig.control.course import HOUR, Findings, Step
from rig.control.loops import Estimate, rise_with
from rig.control.notices import Alarm, Notice, Phase, Trip, notice
from rig.control.plan import Plan
from rig.control.state import Outcome, Scan, State
from rig.programme import cooled_to

Moved: TypeAlias = tuple[State, list[Notice]]

_LANDED = 0.05  # K below the target
_LANDED_BY_HAND = 0.4
_COOLED = 0.3  # K to spare, as the cooling is judged afterwards from other means of the same readings
_OVER_A_HOLD = 0.5  # K, so that a set current may begin where a hold has ended
_PAST_ITS_END = 0.25  # K by which a set current may carry the conductor past the temperature that ends it


def move_on(plan: Plan, now: State, scan: Scan, step: Second) -> Moved:
    """The state after a scan that no interlock has objected to."""
    return _STAGES[now.step(plan).stage.do](plan, now, scan, step)


def end(state: State, outcome: Outcome) -> State:
    """The state of a test that is over. One that can be resumed keeps its phase."""
    phase = Phase.DONE if outcome in ("finished", "stopped") else state.phase
    return replace(state, outcome=outcome, phase=phase, held_back=None)


def enter(state: State, phase: Phase) -> State:
    return replace(state, phase=phase, elapsed=0.0, waited=0.0, paused=False, paused_at=None)


def begin(plan: Plan, state: State, index: int) -> Moved:
    """Begin a stage, or end the test if there is none."""
    if state.stopping and not state.phase.powered:
        return end(state, "stopped"), [notice("stopped", words="given-up" * state.course.given_up)]
    if index == len(plan.steps):
        return end(state, "finished"), [notice("finished")]
    step = plan.steps[index]
    if step.stage.do == "repeat":
        return _repeat(plan, state, index)
    course = replace(
        state.course,
        stage=index,
        aim=step.target,
        answered=False,
        more=not state.stopping and (step.repeated or not step.last_current),
        fitted=state.course.fitted or step.stage.do == "predict",
    )
    now, notices = replace(enter(state, step.phase), course=course), []
    if step.repeated and not plan.steps[index - 1].repeated:
        first = course.first_cycle_at if course.cycle else state.time
        now = replace(now, course=replace(course, cycle=course.cycle + 1, spoilt=False, first_cycle_at=first))
        notices.append(notice("cycle-began", str(now.course.cycle), value=course.counted))
    if step.stage.do in ("heat", "current"):
        now = _powered_afresh(plan, state, now)
    return now, [*notices, _opening(plan, now, step)]


def cool_next(plan: Plan, state: State) -> Moved:
    """Leave out all that comes before the next cooling."""
    later = range(state.stage(plan), len(plan.steps))
    return begin(plan, state, next(n for n in later if plan.steps[n].stage.do == "cool"))


def give_up(plan: Plan, state: State, asked: bool = False) -> Moved:
    """End the test early: at once if the current is off, or else after a cooling."""
    return cool_next(plan, replace(state, stopping=True, course=replace(state.course, given_up=not asked)))


def after_interruption(plan: Plan, state: State, gap: Second) -> Moved:
    """A cycle or a timed overload cannot be taken up again. A hold can, and another set current starts afresh."""
    if not state.phase.powered:
        return state, []
    step = state.step(plan)
    if not (step.repeated or step.stage.until_c is not None):
        if step.phase is not Phase.LOAD:
            return state, []
        again = state.stage(plan) - (step.stage.do == "predict")
        return replace(state, elapsed=0.0, course=replace(state.course, stage=again, answered=False)), []
    mark = notice(Alarm.CYCLE_INTERRUPTED, str(state.course.cycle)) if step.repeated else notice(Alarm.LOAD_INTERRUPTED)
    cooling, notices = cool_next(plan, replace(state, course=replace(state.course, spoilt=step.repeated)))
    return replace(cooling, elapsed=gap, warming_ends=False, paused=state.paused), [mark, *notices]


def wants_fit(plan: Plan, state: State) -> bool:
    """Whether the stage waits for a fit of the record. The engine never makes one: it is told by `with_findings`."""
    if state.outcome or state.resumed or state.course.answered:
        return False
    step = state.step(plan)
    if step.stage.until_uncertainty_ratio:
        return state.elapsed >= plan.design.hold
    return step.stage.do == "predict"


def with_findings(state: State, findings: Findings | None = None) -> State:
    return replace(state, course=replace(state.course, answered=True, findings=findings or state.course.findings))


def set_current(plan: Plan, state: State) -> Ampere:
    """That of a `current` stage, or of the one that goes on while a prediction is made."""
    index = state.stage(plan)
    while plan.steps[index].stage.do != "current":
        index -= 1
    stage, findings = plan.steps[index].stage, state.course.findings
    asked = stage.current_a or (stage.of_ampacity or 0.0) * (findings.ampacity or plan.ampacity)
    return dict(findings.currents).get(index, asked)


def hold_length(plan: Plan, state: State, step: Step) -> Second:
    """The longest that a hold lasts. One that ends on the uncertainty keeps the test within half of the standard's."""
    if not step.stage.until_uncertainty_ratio or step.stage.for_h:
        return step.length
    return plan.longest_short_hold(state.heated, plan.design.cool)


def _opening(plan: Plan, now: State, step: Step) -> Notice:
    match step.stage.do:
        case "heat" if step.length:
            return notice(Phase.HEAT, words="paced", value=step.length / HOUR, limit=step.target)
        case "heat":
            return notice(Phase.HEAT, value=plan.heating_current)
        case "hold" if step.stage.until_uncertainty_ratio:
            return notice(Phase.HOLD, words="until-certain", limit=step.target)
        case "hold":
            return notice(Phase.HOLD, value=step.stage.for_h or plan.settings.hold_h, limit=step.target)
        case "current":
            about = {"value": set_current(plan, now), "other": step.length / HOUR, "limit": step.target}
            words = "until-hot" if step.stage.until_c is not None else ""
            return notice(Phase.LOAD, str(now.course.stage + 1), words=words, **about)  # type: ignore[arg-type]
        case "predict":
            return notice("predict")
    return notice(Phase.COOL)


def _powered_afresh(plan: Plan, last: State, now: State) -> State:
    """What the interlocks have learnt of one stage must not be held against the next."""
    start = now.estimate.temperature if now.estimate else 0.0
    now = replace(now, heated=0.0, course=replace(now.course, paced=0.0, paced_from=start))
    if now.step(plan).length and now.phase is Phase.HEAT:
        now = replace(now, course=replace(now.course, aim=start))
    if last.phase.powered:
        balance = replace(now.watch.balance, conductance=math.inf, arrived=False)
        return replace(now, watch=replace(now.watch, balance=balance))
    if last.phase is Phase.REST:
        return now
    # A cold sample may rightly have stood still, and its ends have cooled faster than its middle.
    channels = {name: channel._replace(changed=now.time) for name, channel in now.sensors.channels.items()}
    sensors = replace(now.sensors, channels=channels, still=dict.fromkeys(now.sensors.still, now.time))
    watch = replace(now.watch, closest={}, unanswered={})
    return replace(now, sensors=sensors, watch=watch, needs={}, warming_ends=True)


def _next(plan: Plan, now: State) -> Moved:
    return begin(plan, now, now.stage(plan) + 1)


def _repeat(plan: Plan, state: State, index: int) -> Moved:
    step, course = plan.steps[index], state.course
    state = replace(state, course=replace(course, counted=course.counted + (not course.spoilt)))
    if state.course.counted >= (step.stage.times or 0) and state.time - course.first_cycle_at >= step.length:
        return begin(plan, state, index + 1)
    return begin(plan, state, (step.stage.from_stage or 0) - 1)


def _rest(plan: Plan, now: State, scan: Scan, step: Second) -> Moved:
    settings, rest = plan.settings, now.step(plan)
    if scan.readings is None or (estimate := now.estimate) is None:
        return now, []
    if imbalance(now) > rest.band:
        now = replace(now, elapsed=0.0, waited=now.waited + (0.0 if now.paused else step))
        if now.waited > settings.rest_wait_h * HOUR:
            return end(now, "tripped"), [notice(Trip.NOT_AT_REST, limit=settings.rest_wait_h)]
        return now, []
    now = replace(now, elapsed=now.elapsed + step)
    if now.elapsed < rest.length or now.paused or now.watch.suspicions:
        return now, []
    heats = any(each.phase is Phase.HEAT for each in plan.steps)
    if heats and math.isinf(_time_to(plan, now, estimate, settings.target_c)):  # the plan was made for a usual room
        return end(now, "tripped"), [notice(Trip.OUT_OF_REACH, value=estimate.room, limit=settings.target_c)]
    return _next(plan, now)


def _time_to(plan: Plan, now: State, estimate: Estimate, target: Celsius) -> Second:
    return plan.time_to_target(estimate.room, estimate.excess, estimate.lags, estimate.scale, now.time_above, target)


def _heat(plan: Plan, now: State, scan: Scan, step: Second) -> Moved:
    settings, heat = plan.settings, now.step(plan)
    # A pause that began in the hold is no reason not to begin the hold again, and it outlasts that.
    if now.paused_at is not None or now.resumed or now.estimate is None:
        return now, []
    short = heat.target - now.estimate.temperature
    if heat.length:
        paced = now.course.paced + (step if scan.sent.enabled and not now.warming_ends else 0.0)
        aim = plan.paced_aim(heat, now.course.paced_from, paced)
        now = replace(now, course=replace(now.course, paced=paced, aim=aim))
    # A coarse source may hover just outside the mark, which is as good once it has done so for long.
    now = replace(now, heated=now.heated + step, elapsed=now.elapsed + step if abs(short) < 0.25 else 0.0)
    near = abs(short) < _LANDED_BY_HAND if plan.hardware.by_hand else -0.25 < short < _LANDED
    landed = (near or now.elapsed > 20 * plan.landing_time) and now.course.paced >= heat.length
    if landed and scan.readings is not None and not now.warming_ends:
        after, notices = _next(plan, now)
        return replace(after, paused=now.paused), notices
    if now.heated > settings.heat_limit_h * HOUR + heat.length:
        return end(now, "tripped"), [notice(Trip.TARGET_NOT_REACHED, limit=settings.heat_limit_h)]
    return now, []


def _hold(plan: Plan, now: State, scan: Scan, step: Second) -> Moved:
    hold = now.step(plan)
    if now.resumed or now.estimate is None:
        return now, []
    if abs(now.estimate.temperature - hold.target) > hold.band:
        course = replace(now.course, stage=now.stage(plan) - 1, answered=False)
        again = replace(now, phase=Phase.HEAT, heated=now.heated + min(now.elapsed, 4 * HOUR), elapsed=0.0)
        return replace(again, held=0.0, course=course), [notice(Alarm.HOLD_RESTARTED, value=now.estimate.temperature)]
    held = now.elapsed + (step if scan.sent.enabled else 0.0)
    now = replace(now, elapsed=held, held=held)
    # One scan over, so that a log which shows the hold only by its rows still shows the whole of it.
    over = now.course.answered or now.elapsed >= hold_length(plan, now, hold) + plan.settings.scan_interval_s
    return _next(plan, now) if over and not now.paused else (now, [])


def _carry(plan: Plan, now: State, scan: Scan, step: Second) -> Moved:
    """A set current. Its temperature ends it even while the operator holds the test."""
    load = now.step(plan)
    if now.resumed or now.estimate is None:
        return now, []
    if _is_hot(plan, now, now.estimate, scan, load.target + (_OVER_A_HOLD if load.stage.until_c is None else 0.0)):
        if load.stage.until_c is not None:
            after, notices = _next(plan, now)
            return replace(after, paused=now.paused), notices
        stopped, notices = give_up(plan, now)
        return stopped, [notice(Alarm.LOAD_TOO_HIGH, limit=load.target), *notices]
    now = replace(now, elapsed=now.elapsed + (step if scan.sent.current else 0.0))
    over = now.course.answered if load.stage.do == "predict" else now.elapsed >= load.length
    return _next(plan, now) if over and not now.paused else (now, [])


def _is_hot(plan: Plan, now: State, estimate: Estimate, scan: Scan, limit: Celsius) -> bool:
    """Whether the conductor itself, which its sensors trail, has reached the limit or would be well past it next."""
    findings, surface = now.course.findings, now.sensors.places.get(Place.SURFACE, estimate.room)
    rise = max(rise_with(plan, estimate, scan.sent.current), 0.0)
    unseen = rise * (findings.lag or now.calorimetry.lag) / plan.settings.scan_interval_s
    true = estimate.temperature + findings.stem * (estimate.temperature - surface) + unseen
    ahead = max([0.0, *now.sensors.ahead.values()])
    return true >= limit or true + ahead + rise > limit + _PAST_ITS_END + min(ahead, _PAST_ITS_END)


def _cool(plan: Plan, now: State, scan: Scan, step: Second) -> Moved:
    cool = now.step(plan)
    now = replace(now, elapsed=now.elapsed + step)
    if now.elapsed < cool.length or now.paused or not _may_leave(now, scan):
        return now, []
    if not now.stopping and not _has_cooled(now, scan, cool):
        late = now.elapsed - step < cool.length + HOUR <= now.elapsed
        return now, [notice(Alarm.COOLING_SLOWLY)] if late else []
    rested = now.elapsed >= plan.settings.prolonged_after_h * HOUR
    return _next(plan, replace(now, time_above=0.0) if rested and now.course.more else now)


def _has_cooled(now: State, scan: Scan, cool: Step) -> bool:
    stage, places = cool.stage, now.sensors.places
    room = places.get(Place.AMBIENT, now.estimate.room if now.estimate else -math.inf)
    limit = cooled_to(stage.until_c, stage.until_above_room_k, stage.at_most_c, room)
    return math.isinf(limit) or (scan.readings is not None and places.get(Place.CONDUCTOR, limit) < limit - _COOLED)


def _may_leave(now: State, scan: Scan) -> bool:
    """As at rest, the current comes on again only while every instrument answers and no interlock has a doubt."""
    sound = scan.readings is not None and scan.source is not None and Place.CONDUCTOR in now.sensors.places
    return not now.course.more or (sound and not now.watch.suspicions and not now.resumed)


def _predict(plan: Plan, now: State, scan: Scan, step: Second) -> Moved:
    if now.phase.powered:
        return _carry(plan, now, scan, step)
    return _next(plan, now) if now.course.answered and not now.paused and _may_leave(now, scan) else (now, [])


_STAGES = {"rest": _rest, "heat": _heat, "hold": _hold, "current": _carry, "cool": _cool, "predict": _predict}
