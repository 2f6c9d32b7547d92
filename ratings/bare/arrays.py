"""What lets every formula here take arrays: range checks and a root finder that work element by element."""

from collections.abc import Callable, Mapping
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from cable.errors import InputError
from cable.units import Array
from cable.words import msg

Entry = TypeVar("Entry")


def within(name: str, value: ArrayLike, low: float, high: float, unit: str = "") -> Array:
    """The value as an array, refused if any of it is out of range. NaN passes, and gives NaN for that element."""
    values = np.asarray(value, dtype=float)
    outside = (values < low) | (values > high)
    if outside.any():
        raise _out_of_range(name, float(values[outside][0]), low, high, unit)
    return values


def require(name: str, value: float, low: float, high: float, unit: str = "") -> None:
    """Refuse one number that is out of range or NaN."""
    if not low <= value <= high:
        raise _out_of_range(name, value, low, high, unit)


def listed(name: str, choice: str, table: Mapping[str, Entry]) -> Entry:
    """A table's entry, or a refusal that names the choices."""
    if choice not in table:
        choices = ", ".join(table)
        problem = msg("'{choice}' is not tabulated", choice=choice)
        raise InputError(problem, msg("Use one of {choices}", choices=choices), place=name)
    return table[choice]


def _out_of_range(name: str, value: float, low: float, high: float, unit: str) -> InputError:
    given, span = f"{value:g} {unit}".rstrip(), f"{low:g} … {high:g} {unit}".rstrip()
    problem = msg("{given} is outside the formulas' range, {span}", given=given, span=span)
    return InputError(problem, msg("Check the value and its unit"), place=name)


def falling_root(function: Callable[[Array], Array], low: ArrayLike, high: ArrayLike) -> Array:
    """Where a falling function passes zero, to 1e-12 of the bracket; NaN where it is still positive at `high`.

    Bisection, because the convection correlations jump between their ranges.
    """
    below, above = np.asarray(low, dtype=float), np.asarray(high, dtype=float)
    bracketed = function(above) <= 0
    for _ in range(40):
        middle = (below + above) / 2
        positive = function(middle) > 0
        below, above = np.where(positive, middle, below), np.where(positive, above, middle)
    return np.where(bracketed, (below + above) / 2, np.nan)[()]
