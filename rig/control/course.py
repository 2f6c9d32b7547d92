"""A programme as the engine runs it: its stages with every figure filled in, and how far a test has come."""

from dataclasses import dataclass, replace

from cable.units import Ampere, Celsius, Kelvin, Second
from rig.control.notices import Phase
from rig.control.settings import TestSettings
from rig.programme import Programme, Stage

HOUR = 3600.0
_MARGIN: Second = 180.0  # on each time of a heating cycle, which is judged afterwards from the readings alone
_LEAST_PEAK: Celsius = 40.0  # as for any target; the plan's model needs a rise above the room
_PHASES = {"rest": Phase.REST, "heat": Phase.HEAT, "hold": Phase.HOLD, "current": Phase.LOAD, "cool": Phase.COOL}


@dataclass(frozen=True)
class Design:
    """The times that the fit's sensitivities ask for, where a hold ends on the uncertainty."""

    hold: Second = HOUR  # at least
    cool: Second = HOUR / 4


@dataclass(frozen=True)
class Step:
    """A stage. `predict` and `repeat` go on with the phase and the current of the stage before them."""

    stage: Stage
    phase: Phase
    target: Celsius  # that it aims at, or at which a set current ends
    length: Second = 0.0  # of a heating, the time in which it should arrive; none is as soon as it can
    band: Kelvin = 0.0  # of the hold, or of the balance at rest
    repeated: bool = False
    last_current: bool = False  # no current flows after it


@dataclass(frozen=True)
class Findings:
    """What a fit of the record has told the engine."""

    ampacity: Ampere = 0.0  # in this room
    currents: tuple[tuple[int, Ampere], ...] = ()  # by stage: those for which the predictions were made
    stem: float = 0.0  # the share of their difference from the surface by which the conductor's sensors read low
    lag: Second = 0.0  # of those sensors


@dataclass(frozen=True)
class Progress:
    stage: int = 0  # counted from 0
    cycle: int = 0  # the number of the one that was begun last
    counted: int = 0  # cycles that ended without an interruption
    spoilt: bool = False  # this one was interrupted
    first_cycle_at: Second = 0.0
    paced: Second = 0.0  # for which a heating with a set time has run
    paced_from: Celsius = 0.0
    aim: Celsius | None = None  # where that is not the programme's highest temperature
    more: bool = False  # the current is off, but a later stage will switch it on
    given_up: bool = False  # the test is stopping, and not at the operator's request
    answered: bool = False  # the fit that this stage waits for has been made, and lets it end
    fitted: bool = False  # the part of the record that is fitted has ended
    findings: Findings = Findings()


def highest_temperature(programme: Programme, settings: TestSettings) -> Celsius:
    """The interlocks guard this one throughout."""
    named = [stage.to_c or settings.target_c for stage in programme.stage if stage.do == "heat"]
    named += [stage.until_c for stage in programme.stage if stage.do == "current" and stage.until_c]
    return max(*named, _LEAST_PEAK) if named else settings.target_c


def resolve(programme: Programme, settings: TestSettings, design: Design) -> tuple[Step, ...]:
    """`settings` are the rig file's own."""
    steps: list[Step] = []
    peak, margin = highest_temperature(programme, settings), _MARGIN if programme.cycles else 0.0
    for stage in programme.stage:
        given = None if stage.for_h is None else stage.for_h * HOUR
        before = steps[-1] if steps else Step(stage, Phase.REST, peak)
        target, length, band = before.target, given or 0.0, 0.0
        match stage.do:
            case "rest":
                length, band = max(given or settings.rest_check_s, 30.0), stage.balance_k or settings.rest_balance_k
            case "heat":
                target, length = stage.to_c or settings.target_c, (stage.in_h or 0.0) * HOUR
            case "hold":
                usual = design.hold if stage.until_uncertainty_ratio else settings.hold_h * HOUR
                length, band = (given or usual) + margin, stage.band_k or settings.hold_band_k
            case "current":
                target = peak if stage.until_c is None else stage.until_c
            case "cool":
                usual = design.cool if before.stage.until_uncertainty_ratio else settings.cool_h * HOUR
                length = (usual if given is None else given) + margin
        steps.append(Step(stage, _PHASES.get(stage.do, before.phase), target, length, band))
    body = next((range(s.from_stage - 1, n + 1) for n, s in enumerate(programme.stage) if s.from_stage), range(0))
    last = max(n for n, step in enumerate(steps) if step.stage.powered)
    return tuple(replace(step, repeated=n in body, last_current=n >= last) for n, step in enumerate(steps))
