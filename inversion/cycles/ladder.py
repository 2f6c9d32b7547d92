"""A cable as a ladder of resistances and capacities, fitted to its conductor, surface and current. It needs no size."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np

from cable.construction import Cable
from cable.properties import RATED
from cable.units import Array, Kelvin, Second
from inversion.series import filled, rms_of

Loss: TypeAlias = Callable[[Array], Array]
"""The conductor's loss for 1 kA, by its temperature."""

_NODES = 5
_STEP: Second = 60.0
_MOST_STEPS = 600_000
_LOSS_GROWTH = 0.0028  # per K at 90 °C: 0.0031 for copper or aluminium with direct current, and less with skin effect
# The usual shape, and how far a fit may leave it, both as logarithms: the conductor's time constant, the layers'
# capacity over the conductor's, and each ring's over that of the ring inside it.
_USUAL = np.log([1500.0, 4.0, 1.5])
_LEEWAY = np.array([2.0, 1.0, 0.4])
_USUAL_MISFIT: Kelvin = 0.5
_INDEPENDENT_ROWS = 30  # a misfit is smooth, so more rows than these tell nothing new


def loss_of(cable: Cable | None) -> Loss:
    """In W/m. Without a cable it is 1 at 90 °C, and a resistance is then in K/kA²."""
    if cable is None:
        return lambda conductor: 1 + _LOSS_GROWTH * (conductor - RATED)
    return lambda conductor: 1e6 * cable.ac_resistance(conductor)


@dataclass(frozen=True, eq=False)
class Drive:
    """What heats a loop, in even steps."""

    time: Array
    square: Array  # kA², the mean over each step
    surface: Array

    @classmethod
    def of(cls, time: Array, switched: Array, current: Array, surface: Array) -> Self:
        """Each row's current flows from its moment in `switched` to the next row's."""
        steps = np.linspace(time[0], time[-1], min(math.ceil((time[-1] - time[0]) / _STEP), _MOST_STEPS) + 1)
        total = np.interp(steps, switched, np.append(0.0, np.cumsum((current[:-1] / 1e3) ** 2 * np.diff(switched))))
        return cls(steps, np.diff(total) / np.diff(steps), np.interp(steps, time, filled(time, surface)))

    def heat(self, loss: Loss, conductor: Array) -> Array:
        return self.square * loss((conductor[:-1] + conductor[1:]) / 2)


@dataclass(frozen=True, eq=False)
class Spell:
    """One cycle of the reference loop."""

    drive: Drive
    heat: Array
    time: Array  # of the conductor's readings
    conductor: Array
    drop: Kelvin  # from the conductor to the surface, at the start

    @classmethod
    def of(cls, time: Array, switched: Array, current: Array, conductor: Array, surface: Array, loss: Loss) -> Self:
        drive, read = Drive.of(time, switched, current, surface), np.isfinite(conductor + surface)
        course = np.interp(drive.time, time[read], conductor[read])
        return cls(drive, drive.heat(loss, course), time[read], conductor[read], course[0] - drive.surface[0])


@dataclass(frozen=True)
class Ladder:
    resistance: float  # from the conductor to the surface, in equal parts
    capacities: tuple[float, ...]  # the conductor's first

    @cached_property
    def _modes(self) -> tuple[Array, Array]:
        """Each mode's rate, and its shape by node."""
        laplacian = 2 * np.eye(_NODES) - np.eye(_NODES, k=1) - np.eye(_NODES, k=-1)
        laplacian[0, 0] = 1
        scale = 1 / np.sqrt(self.capacities)
        rates, vectors = np.linalg.eigh(laplacian * np.outer(scale, scale) * _NODES / self.resistance)
        return rates, scale[:, None] * vectors

    def conductor(self, step: Second, heat: Array, surface: Array, drop: Kelvin = 0.0) -> Array:
        """From a steady start with the conductor `drop` above the surface. `heat` has one value for each step."""
        from scipy.signal import lfilter

        rates, shapes = self._modes
        start = shapes.T @ (np.array(self.capacities) * (surface[0] + drop * (1 - np.arange(_NODES) / _NODES)))
        inflow = (surface[:-1] + surface[1:]) / 2 * _NODES / self.resistance
        course = np.zeros(len(surface))
        for rate, shape, first in zip(rates, shapes.T, start, strict=True):
            kept = math.exp(-rate * step)
            gained = (shape[0] * heat + shape[-1] * inflow) * (1 - kept) / rate
            course += shape[0] * lfilter([1.0], [1.0, -kept], np.append(first, gained))
        return course

    def misfit(self, spell: Spell) -> Array:
        """Computed less measured, at each reading."""
        time = spell.drive.time
        course = self.conductor(time[1] - time[0], spell.heat, spell.drive.surface, spell.drop)
        return np.interp(spell.time, time, course) - spell.conductor

    def resistance_in(self, spell: Spell) -> float:
        """The resistance that makes the computed conductor right on average over the spell.

        Over a whole cycle the stored heat comes back out, so this is the integral of the drop over that of the loss,
        whatever the ladder's shape. The ladder only allows for the heat that is still stored at the end.
        """
        weights, ladder = np.gradient(spell.time), self
        for _ in range(2):
            nudged = replace(ladder, resistance=1.01 * ladder.resistance)
            here, there = (float(weights @ each.misfit(spell)) for each in (ladder, nudged))
            change = 0.01 * here / (here - there) if there > here else math.nan
            if not abs(change) < 0.9:
                return math.nan
            ladder = replace(ladder, resistance=ladder.resistance * (1 + change))
        return ladder.resistance


def fit_ladder(spells: Sequence[Spell]) -> tuple[Ladder, Kelvin] | None:
    """The closest ladder and its r.m.s. misfit; None unless the conductor is warmer than the surface under current."""
    from scipy.optimize import least_squares

    drop = sum(
        np.trapezoid(each.conductor - np.interp(each.time, each.drive.time, each.drive.surface), each.time)
        for each in spells
    )
    heat = sum(each.heat @ np.diff(each.drive.time) for each in spells)
    if not (drop > 0 and heat > 0):
        return None

    def ladder(x: Array) -> Ladder:
        resistance, (constant, ratio, growth) = float(drop / heat) * math.exp(x[0]), np.exp(_USUAL + _LEEWAY * x[1:])
        rings = growth ** np.arange(_NODES - 1)
        return Ladder(resistance, tuple(constant / resistance * np.append(1.0, ratio * rings / rings.sum())))

    def misfits(x: Array) -> Array:
        trial = ladder(x)
        return np.concatenate([trial.misfit(each) for each in spells])

    rows = sum(len(each.time) for each in spells)
    weight = math.sqrt(min(_INDEPENDENT_ROWS / rows, 1.0)) / _USUAL_MISFIT
    fit = least_squares(lambda x: np.append(weight * misfits(x), x[1:]), np.full(4, 0.01), bounds=(-4, 4), ftol=1e-6)
    return ladder(fit.x), rms_of(misfits(fit.x))
