"""Designing a short test: courses of current are tried on the fit's own model, and judged by the fit's own budget."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cable.construction import Cable
from cable.errors import InputError
from cable.network import Network
from cable.parameters import Estimate, MeasuredCable
from cable.places import LAYER_NAMES, Layer, Place
from cable.units import Ampere, Second
from cable.words import Text, msg
from inversion.log import Log
from inversion.refined.invert import invert_refined
from inversion.refined.priors import at_test_conditions, starting_model
from inversion.stages import find_stages
from ratings.duty import Duty
from ratings.endless_cable import EndlessCable
from rig.control.course import HOUR, Design
from rig.control.forecast import currents
from rig.control.model import USUAL_ROOM
from rig.control.plan import Hardware, Plan, plan_test
from rig.control.settings import TestSettings
from rig.programme import Programme

_ROW: Second = 60.0
_COOLINGS = (HOUR / 6, HOUR)
_HOLD_SHARES = (0.5, 0.75, 1.0)  # of the longest hold; with less than the first, no model's sensitivities are trusted
_OF_THE_RIG = ("sensors", "current", "diameters", "spread", "stem", "ends", "model")
"""The inputs of the budget that belong to the sample and its sensors, and that no longer test would reduce."""

Budgets = Mapping[Layer, Estimate]


@dataclass(frozen=True)
class Expectation:
    """Each resistivity as a share of itself, on a sample of nominal materials with sound sensors."""

    design: Design
    short: Budgets
    standard: Budgets
    standard_time: Second


def ratio_of(programme: Programme) -> float | None:
    """The uncertainty, over that of the standard's test, at which a hold of this programme ends."""
    return next((each.until_uncertainty_ratio for each in programme.stage if each.until_uncertainty_ratio), None)


@lru_cache(maxsize=4)
def design_test(cable: Cable, programme: Programme, settings: TestSettings, hardware: Hardware) -> Expectation:
    """The shortest course that comes near enough to the standard's uncertainty, or else the one that comes nearest."""
    usual = plan_test(cable, settings, hardware)
    standard, tried = expected_budgets(usual), []
    courses = [
        Design(share * usual.longest_short_hold(usual.heat_time, cool), cool)
        for share in _HOLD_SHARES
        for cool in _COOLINGS
    ]
    for design in sorted(courses, key=lambda each: each.hold + each.cool):
        budgets = expected_budgets(plan_test(cable, settings, hardware, programme, design))
        worst = max((budgets[layer].u95 / standard[layer].u95 if layer in budgets else math.inf) for layer in standard)
        tried.append((worst, Expectation(design, budgets, standard, usual.duration)))
        if worst <= (ratio_of(programme) or 1.0):
            break
    return min(tried, key=lambda each: each[0])[1]


def expected_budgets(plan: Plan) -> Budgets:
    log = _model_log(plan, currents(plan))
    fitted = invert_refined(log, plan.cable, find_stages(log))
    if fitted is None or not fitted.bounded:
        raise InputError(
            msg("the rig's sensors determine no layer, so no uncertainty can end the test"),
            msg("Choose another programme, or another rig"),
            plan.programme.name,
        )
    return budgets_of(fitted.measured, sorted(fitted.bounded, key=list(Layer).index))


def budgets_of(measured: MeasuredCable, layers: Sequence[Layer]) -> Budgets:
    return {layer: measured.propagate(lambda model: math.log(model.resistivity[layer])) for layer in layers}  # noqa: B023


def _model_log(plan: Plan, course: Sequence[tuple[Second, Ampere]]) -> Log:
    """What faultless sensors would read on the cable from which the fit starts."""
    model = at_test_conditions(starting_model(plan.cable), plan.settings.target_c, USUAL_ROOM)
    cable = EndlessCable([model], Duty(ambient=USUAL_ROOM, energised=False, limit=250.0))
    fields, times, amperes = [cable.steady(0.0)], [0.0], []
    for duration, current in course:
        count = math.ceil(duration / _ROW)
        for _ in range(count):
            fields.append(cable.step(fields[-1], current, duration / count))
            times.append(times[-1] + duration / count)
            amperes.append(current)
    field, nodes = np.concatenate(fields), Network([model], refinement=2).node
    places = {place: field[:, node] for place, node in nodes.items()}
    places |= {Place.LEFT: field[:, 0], Place.RIGHT: field[:, 0], Place.AMBIENT: np.full(len(times), USUAL_ROOM)}
    sensors = {name: places[place] for place, names in plan.groups.items() if place in places for name in names}
    return Log(np.array(times), np.array([*amperes, 0.0]), sensors)


def against_the_standard(live: Budgets, standard: Budgets) -> float:
    """The worst layer's uncertainty, over what the standard's test should give on this very sample."""
    ratios = []
    for layer, expected in standard.items():
        if layer not in live:
            return math.inf
        lasting = [size for name, size in live[layer].contributions.items() if name in _OF_THE_RIG]
        others = [size for name, size in expected.contributions.items() if name not in _OF_THE_RIG]
        ratios.append(live[layer].u95 / math.hypot(*lasting, *others))
    return max(ratios)


def in_percent(budgets: Budgets) -> list[Text]:
    return [
        msg("{layer} ±{percent:.1f} %", layer=LAYER_NAMES[layer], percent=100 * found.u95)
        for layer, found in budgets.items()
    ]
