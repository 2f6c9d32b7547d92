"""The correction of one sensor and its channel, from its certificate."""

from datetime import date
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from cable.errors import InputError
from cable.settings import Settings
from cable.units import Celsius
from cable.words import msg

LARGEST_CORRECTION_K = 5.0  # a class B Pt100 is within 0.8 K at 100 °C, so more is a slip of the pen

_Temperature = Annotated[float, Field(ge=-200, le=850)]


class Calibration(Settings):
    """An offset to add to the reading, or a table of [reading, true temperature] pairs in °C."""

    offset_k: float | None = Field(None, ge=-LARGEST_CORRECTION_K, le=LARGEST_CORRECTION_K)
    table_c: tuple[tuple[_Temperature, _Temperature], ...] | None = Field(None, min_length=2, max_length=100)
    certificate: str = ""
    due: date | None = None
    u95_k: float | None = Field(None, gt=0, le=5)

    @model_validator(mode="after")
    def _one_correction(self) -> Self:
        if (self.offset_k is None) == (self.table_c is None):
            problem = msg("needs either offset_k or table_c")
            raise InputError(problem, msg("Give exactly one of them"))
        table = self.table_c or ()
        pairs = msg("Write [reading, true] pairs in °C, from cold to hot")
        if any(a[0] >= b[0] or a[1] >= b[1] for a, b in pairwise(table)):
            raise InputError(msg("the temperatures do not rise"), pairs, place="table_c")
        if any(abs(true - reading) > LARGEST_CORRECTION_K for reading, true in table):
            size = f"{LARGEST_CORRECTION_K:g} K"
            raise InputError(msg("a correction exceeds {size}", size=size), pairs, place="table_c")
        return self

    def corrected(self, reading: Celsius) -> Celsius:
        """The correction is linear between the table's points, and keeps its last value beyond them."""
        if self.table_c is None:
            return reading + (self.offset_k or 0.0)
        readings, corrections = zip(*((shown, true - shown) for shown, true in self.table_c), strict=True)
        return reading + float(np.interp(reading, readings, corrections))

    def overdue(self, today: date) -> bool:
        return self.due is not None and today > self.due
