"""The standard's parameters and ratings with their uncertainties, from the budget that the results keep."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from cable.circuit import FirstOrderCircuit
from cable.parameters import COVERAGE_FACTOR, Estimate, ThermalModel
from cable.places import Layer
from procedures.rating.rater import Rater
from procedures.results.estimates import figure_of
from procedures.results.schema import Figure, Rating, RatingTables, Results, Standard
from ratings.duty import Duty
from ratings.standard import StandardRating

_NUDGE = 1e-4


def standard_figure(standard: Standard, key: str) -> Figure:
    """One parameter: `resistivity.<layer>`, `total`, `t` or `c`."""
    values = {f"resistivity.{layer}": value for layer, value in standard.resistivity_k_m_per_w.items()}
    values |= {
        "total": standard.total_resistance_k_m_per_w,
        "t": standard.equivalent_t_k_m_per_w,
        "c": standard.equivalent_c_j_per_k_m,
    }
    value = values.get(key)
    return _combined(standard, value, {key: value}) if value else Figure()


def with_standard_uncertainty(results: Results) -> RatingTables:
    """The rating tables, with an uncertainty on each of the standard's figures. It takes about half a second."""
    budget = results.standard.budget
    keys = sorted({key for each in budget.influences for key in each.shift}) if budget else []

    @cache
    def variants(duty: Duty) -> dict[str, StandardRating]:
        rated = Rater(results, duty).standard
        return {key: _nudged(rated, results.standard, key) for key in keys} if rated else {}

    def completed(rating: Rating) -> Rating:
        if not (value := rating.standard.value):
            return rating
        slopes = {key: (_answer(other, rating) - value) / _NUDGE for key, other in variants(rating.duty).items()}
        return rating.model_copy(update={"standard": _combined(results.standard, value, slopes)})

    return RatingTables(**{name: [completed(each) for each in table] for name, table in results.ratings})


def _combined(standard: Standard, value: float, slopes: Mapping[str, float]) -> Figure:
    """By the law of propagation (GUM, 5.1.2). The value stands alone where the budget says nothing about it."""
    parts: dict[str, float] = {}
    for each in standard.budget.influences if standard.budget else ():
        effect = COVERAGE_FACTOR * sum(slopes.get(key, 0.0) * size for key, size in each.shift.items())
        parts[each.input] = math.hypot(parts.get(each.input, 0.0), effect)
    u95 = math.hypot(*parts.values())
    return figure_of(Estimate(value, u95, parts) if 0 < u95 < math.inf else value)


def _answer(rated: StandardRating, rating: Rating) -> float:
    if rating.preload_a is None:
        return rated.ampacity()
    if rating.quantity == "duration_s":
        return rated.emergency_time(rating.preload_a, rating.current_a or 0.0)
    return rated.emergency_current(rating.preload_a, rating.duration_s or 0.0)


def _nudged(rated: StandardRating, standard: Standard, key: str) -> StandardRating:
    def times(name: str) -> float:
        return math.exp(_NUDGE * (name == key))

    def moved(model: ThermalModel) -> ThermalModel:
        """Layers without sensors of their own share what is left of the total."""
        other = model.shifted({key: _NUDGE})
        shared: list[Layer] = [layer for layer in model.resistivity if not standard.resistivity_k_m_per_w.get(layer)]
        if not shared:
            return other
        lack = model.total_resistance * times("total") - other.total_resistance
        scale = 1 + lack / sum(map(other.resistance, shared))
        return replace(other, resistivity={k: v * (scale if k in shared else 1) for k, v in other.resistivity.items()})

    pair = rated.measured
    return replace(
        rated,
        model=moved(rated.model),
        tested=moved(rated.tested) if rated.tested else None,
        external=rated.external * times("surface"),
        measured=FirstOrderCircuit(pair.resistance * times("t"), pair.capacity * times("c")) if pair else None,
    )
