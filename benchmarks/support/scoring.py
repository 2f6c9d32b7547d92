"""An analysis's figures beside the truth of the simulated cable, in the layout of a `.truth.json` file."""

import math
from itertools import groupby
from typing import NamedTuple

from procedures.rating.rater import Rater
from ratings import Duty

KINDS = ("resistivity", "ampacity", "time, surface held", "time, in air")
TARGETS = dict(zip(KINDS, (6, 1, 5, 8), strict=True))
"""The most by which each kind of figure may err on a realistic cable, in per cent."""


class Score(NamedTuple):
    """Per cent of the truth. The error is NaN where the figure is not determined."""

    kind: str
    name: str
    error: float
    u95: float

    @property
    def held(self):
        return abs(self.error) <= self.u95


def _score(kind, name, value, u95, true):
    return Score(kind, name, math.nan if value is None else 100 * (value / true - 1), 100 * (u95 or 0) / true)


def scores(results, truth, answer="refined"):
    def of_rating(kind, name, rating, true):
        figure = getattr(rating, answer)
        return _score(kind, name, math.inf if figure.unlimited else figure.value, figure.u95, true)

    def duty(case):
        return Duty(case.get("surface_c"), case.get("ambient_c"), False, case.get("limit_c", 90.0))

    values, doubts = getattr(results, answer).resistivity_k_m_per_w, results.refined.resistivity_u95_k_m_per_w
    found = [
        _score(KINDS[0], layer, values[layer], doubts[layer], true)
        for layer, true in truth["resistivity_k_m_per_w"].items()
    ]
    rated = truth["de_energised_ampacity"]
    found.append(of_rating(KINDS[1], KINDS[1], Rater(results, duty(rated)).ampacity(), rated["current_a"]))
    for conditions, group in groupby(truth["de_energised_emergency"], duty):
        cases, kind = list(group), KINDS[2 + conditions.in_air]
        ratings = Rater(results, conditions).emergency_times([(case["preload_a"], case["current_a"]) for case in cases])
        for rating, case in zip(ratings, cases, strict=True):
            found.append(of_rating(kind, f"{kind}, to {conditions.limit:g} °C", rating, case["duration_s"]))
    return found
