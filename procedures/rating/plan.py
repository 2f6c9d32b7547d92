"""Which ratings go into the tables of the results and the report."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from cable.errors import InputError
from cable.settings import Settings
from cable.words import msg


class RatingPlan(Settings):
    """The rating tables of the results and the report. Percentages are of the ampacity."""

    surface_c: float = Field(default=45.0, ge=-60, le=200)
    ambient_c: float | None = Field(default=None, ge=-60, le=200)  # the test's own room if absent
    limit_c: float = Field(default=90.0, gt=0, le=250)
    energised: bool = True
    preloads_pct: list[Annotated[float, Field(ge=0, lt=100)]] = Field(default=[0, 50, 75], max_length=6)
    overloads_pct: list[Annotated[float, Field(gt=0, le=1000)]] = Field(default=[120, 150, 200], max_length=8)
    durations_min: list[Annotated[float, Field(ge=0.1, le=40000)]] = Field(default=[10, 30, 60, 120, 240], max_length=8)

    @model_validator(mode="after")
    def _below_the_limit(self) -> Self:
        for key, outside in (("surface_c", self.surface_c), ("ambient_c", self.ambient_c)):
            if outside is not None and outside >= self.limit_c:
                problem = msg("{outside:g} °C is not below limit_c", outside=outside)
                raise InputError(problem, msg("Lower it, or raise limit_c"), place=key)
        return self
