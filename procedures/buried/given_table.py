"""A transfer matrix and a ladder that a case gives directly."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from cable.errors import InputError
from cable.settings import Settings
from cable.units import Celsius
from cable.words import Text, msg
from procedures.buried.circuit_table import Current
from ratings.buried import Group, Ladder, Losses
from ratings.buried.ladder import places_apart

MOST_CABLES = 100
LossCoefficient = Annotated[float, Field(ge=1e-6, le=0.1)]
_Row = Annotated[tuple[Annotated[float, Field(ge=0, le=100)], ...], Field(max_length=MOST_CABLES)]
_MISMATCH = 0.1  # of a cable's own resistance, between the ladder and the matrix


class GivenTable(Settings):
    """Equal cables in an even row. Each loses coefficient·I²·[1 + α·(θ − 20)] W/m."""

    currents_a: tuple[Current, ...] = Field(min_length=1, max_length=MOST_CABLES)
    loss_coefficient_w_per_m_a2: LossCoefficient
    temperature_coefficient_per_k: float = Field(default=0.00393, ge=0, le=0.01)
    matrix_k_m_per_w: tuple[_Row, ...] = Field(max_length=MOST_CABLES)
    ladder_resistances_k_m_per_w: tuple[Annotated[float, Field(ge=1e-6, le=100)], ...]
    ladder_capacities_j_per_k_m: tuple[Annotated[float, Field(ge=1, le=1e10)], ...]

    @model_validator(mode="after")
    def _sizes_agree(self) -> Self:
        count, rows = len(self.currents_a), self.matrix_k_m_per_w
        if {len(rows), *map(len, rows)} != {count}:
            problem = msg("is not {count} by {count}", count=count)
            remedy = msg("Give a row and a column for each of currents_a")
            raise InputError(problem, remedy, place="matrix_k_m_per_w")
        for key in ("ladder_resistances_k_m_per_w", "ladder_capacities_j_per_k_m"):
            if len(getattr(self, key)) != count + 1:
                problem = msg("does not have {count} values", count=count + 1)
                remedy = msg("Give one a cable, and one for the internal node")
                raise InputError(problem, remedy, place=key)
        matrix = np.array(rows)
        if not np.allclose(matrix, matrix.T, rtol=0.05, atol=1e-3) or np.linalg.eigvalsh(matrix).min() <= 0:
            problem = msg("is not symmetric and positive definite, as conduction makes it")
            raise InputError(problem, msg("Look for a typing error"), place="matrix_k_m_per_w")
        return self

    @property
    def ladder(self) -> Ladder:
        return Ladder(np.array(self.ladder_resistances_k_m_per_w), np.array(self.ladder_capacities_j_per_k_m))

    def group(self, ambient: Celsius) -> Group:
        ones = np.ones(len(self.currents_a))
        slope = self.loss_coefficient_w_per_m_a2 * self.temperature_coefficient_per_k * ones
        losses = Losses(np.arange(len(ones)), self.loss_coefficient_w_per_m_a2 - 20 * slope, slope)
        return Group(self.ladder.response(np.array(self.matrix_k_m_per_w)), losses, ambient * ones)

    @property
    def notes(self) -> list[Text]:
        matrix, settles = np.array(self.matrix_k_m_per_w), self.ladder.settles
        if np.abs(matrix - settles[places_apart(len(matrix))]).max() <= _MISMATCH * matrix.max():
            return []
        return [
            msg(
                "The ladder and the matrix differ by more than a tenth, so they are not of the same group. "
                "Steady temperatures follow the matrix, and changes in the first weeks follow the ladder."
            )
        ]
