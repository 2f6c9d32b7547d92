"""The conditions that a rating is for."""

import math
from dataclasses import dataclass

from cable.errors import InputError
from cable.units import Celsius
from cable.words import msg

COLDEST, HOTTEST = -60.0, 250.0


@dataclass(frozen=True)
class Duty:
    """Give `surface` to hold the cable's surface at a temperature, or `ambient` for still air as in the test."""

    surface: Celsius | None = None
    ambient: Celsius | None = None
    energised: bool = True
    limit: Celsius = 90.0

    def __post_init__(self) -> None:
        if (self.surface is None) == (self.ambient is None):
            raise InputError(
                msg("a rating needs either a surface or an air temperature"),
                msg("Give exactly one of --surface-c and --ambient-c"),
            )
        flag = "--ambient-c" if self.in_air else "--surface-c"
        require_within(self.outside, COLDEST, HOTTEST, flag)
        require_within(self.limit, COLDEST, HOTTEST, "--limit-c")
        if self.outside >= self.limit:
            raise InputError(
                msg(
                    "{outside:g} °C is not below the conductor's limit of {limit:g} °C",
                    outside=self.outside,
                    limit=self.limit,
                ),
                msg("Lower it, or raise --limit-c"),
                place=flag,
            )

    @property
    def in_air(self) -> bool:
        return self.surface is None

    @property
    def outside(self) -> Celsius:
        """Whichever of the two temperatures was given."""
        return next(value for value in (self.surface, self.ambient) if value is not None)


def require_within(value: float, lowest: float, highest: float, name: str) -> None:
    if not (math.isfinite(value) and lowest <= value <= highest):
        raise InputError(
            msg("{value:g} is out of range", value=value),
            msg("Give a number from {lowest:g} to {highest:g}", lowest=lowest, highest=highest),
            place=name,
        )
