"""A group of cables as a reduced model: its steady state, and its temperatures under changing currents."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cable.errors import InputError
from cable.units import Array, Celsius, Kelvin, Second
from cable.words import msg
from ratings.buried.response import Response

STEP: Second = 60.0
MOST_STEPS = 2_200_000  # four years of minutes
MOST_TEMPERATURES = 40_000_000  # steps times cables
_LARGEST_RISE: Kelvin = 2.0  # in one step
_SHORTEST_STEP: Second = 1.0
_CHUNK = 4096  # steps whose coefficients are held in memory at once


class ThermalRunawayError(InputError):
    """The losses grow with temperature faster than the ground takes them away."""


RUNAWAY = msg("thermal runaway: under these currents the losses grow faster than the heat can leave")
LOWER_THEM = msg("Check the currents, or lower them")


@dataclass(frozen=True, eq=False)
class Losses:
    """Each source gives I²·(at_zero + slope·θ) W/m, with the current and conductor temperature of its cable.

    The first sources are the conductors, in order. Any others are sheaths.
    """

    cable: NDArray[np.intp]
    at_zero: Array
    slope: Array

    @classmethod
    def through(cls, cable: NDArray[np.intp], cool: tuple[Array, Array], hot: tuple[Array, Array]) -> Self:
        """From each source's temperature and Ω/m at two points."""
        slope = (hot[1] - cool[1]) / (hot[0] - cool[0])
        return cls(cable, hot[1] - slope * hot[0], slope)

    def terms(self, currents: Array) -> tuple[Array, Array]:
        """The vector and the matrix with which heat = vector + matrix·θ."""
        squares = currents[self.cable] ** 2
        return squares * self.at_zero, (squares * self.slope)[:, None] * np.eye(len(currents))[self.cable]


@dataclass(frozen=True, eq=False)
class State:
    """All that a group remembers: each source's past heat, averaged over each time constant."""

    heat: Array
    currents: Array
    ambient_shift: Kelvin = 0.0  # of the undisturbed ground, from that of the model


@dataclass(frozen=True, eq=False)
class Group:
    response: Response
    losses: Losses
    unloaded: Array  # the conductors' temperatures with no current: ambient, and the rise from dielectric loss

    @property
    def count(self) -> int:
        return len(self.unloaded)

    @property
    def readout(self) -> Array:
        """The matrix that turns a state's flattened heat into rises."""
        return np.ascontiguousarray(self.response.residues.transpose(1, 0, 2)).reshape(self.count, -1)

    def temperatures(self, state: State) -> Array:
        return self.unloaded + state.ambient_shift + self.readout @ state.heat.ravel()

    def runs_away(self, currents: Array) -> bool:
        """Whether no steady state exists: one more kelvin brings enough extra loss for more than another."""
        return bool(np.linalg.eigvals(self.response.matrix @ self.losses.terms(currents)[1]).real.max() >= 1)

    def steady(self, currents: Array, ambient_shift: Kelvin = 0.0) -> State:
        """The loss is linear in temperature, so the limit of the usual iteration is one linear solve."""
        if self.runs_away(currents):
            raise ThermalRunawayError(RUNAWAY, LOWER_THEM)
        matrix, (fixed, feedback) = self.response.matrix, self.losses.terms(currents)
        base = self.unloaded + ambient_shift + matrix @ fixed
        heat = fixed + feedback @ np.linalg.solve(np.eye(self.count) - matrix @ feedback, base)
        return State(np.tile(heat, (len(self.response.time_constants), 1)), currents, ambient_shift)


@dataclass(frozen=True, eq=False)
class Loads:
    """Currents by time and cable. A row holds until the next, and the last row ends the history."""

    times: Array
    currents: Array
    ambient_shift: Array | None = None


@dataclass(frozen=True, eq=False)
class History:
    """Conductor temperatures by time and cable, and the state at the end."""

    times: Array
    temperatures: Array
    state: State

    @property
    def highest(self) -> Celsius:
        return float(self.temperatures.max())


def steps_by_row(group: Group, loads: Loads) -> NDArray[np.intp]:
    """A step is at most a minute, and less under a current that could warm a conductor by much within it."""
    count, losses = group.count, group.losses
    per_square = np.diag(group.response.step(np.array([STEP]))[0]) * (losses.at_zero + 90 * losses.slope)[:count]
    rise = (loads.currents[:-1] ** 2 * per_square).max(axis=1)
    step = np.maximum(STEP / np.maximum(rise / _LARGEST_RISE, 1.0), _SHORTEST_STEP)
    pieces = np.ceil(np.diff(loads.times) / step - 1e-9).clip(1)
    if pieces.sum() > (most := min(MOST_STEPS, MOST_TEMPERATURES // count)):
        raise InputError(
            msg(
                "the history takes {steps:.0f} steps of a minute or less, and the limit is {most}",
                steps=pieces.sum(),
                most=most,
            ),
            msg("Check its times and currents, or split it and resume from a saved state"),
        )
    return pieces.astype(np.intp)


def follow(group: Group, start: State, loads: Loads, pieces: NDArray[np.intp] | None = None) -> History:
    """Temperatures at each row's time, and at every step between. `pieces` are the steps in each row.

    Each step is exact for the loss at its start. Temperatures that run away end as infinity or NaN.
    """
    spans = np.diff(loads.times)
    pieces = steps_by_row(group, loads) if pieces is None else pieces
    row = np.repeat(np.arange(len(spans)), pieces)
    lengths = (spans / pieces)[row]
    times = np.append(
        loads.times[row] + lengths * (np.arange(len(row)) - (np.cumsum(pieces) - pieces)[row]), loads.times[-1]
    )
    shifts = np.full(len(loads.times), start.ambient_shift) if loads.ambient_shift is None else loads.ambient_shift
    temperatures = group.unloaded + shifts[np.append(row, -1), None]

    losses, readout, heat = group.losses, group.readout, start.heat.copy()
    rise = readout @ heat.ravel()
    for first in range(0, len(row), _CHUNK):
        chunk = slice(first, min(first + _CHUNK, len(row)))
        squares = loads.currents[row[chunk]][:, losses.cable] ** 2
        fixed = squares * (losses.at_zero + losses.slope * temperatures[chunk][:, losses.cable])
        gains = -np.expm1(-lengths[chunk, None, None] / group.response.time_constants[:, None])
        rises = _advance(heat, readout, losses.cable, fixed, squares * losses.slope, gains)
        temperatures[chunk] += rises[:-1]
        rise = rises[-1]
    temperatures[-1] += rise
    return History(times, temperatures, State(heat, loads.currents[-1], float(shifts[-1])))


def _advance(heat: Array, readout: Array, cable: NDArray[np.intp], fixed: Array, slopes: Array, gains: Array) -> Array:
    """Step `heat` in place, and return the rises before each step and after the last. Nothing is allocated per step."""
    rises, flat, change = np.empty((len(gains) + 1, len(readout))), heat.reshape(-1), np.empty_like(heat)
    loss, sheaths = np.empty(len(cable)), len(cable) > len(readout)
    with np.errstate(over="ignore", invalid="ignore"):
        for rise, constant, slope, gain in zip(rises, fixed, slopes, gains, strict=False):
            readout.dot(flat, rise)
            np.multiply(rise.take(cable) if sheaths else rise, slope, loss)
            loss += constant
            np.subtract(loss, heat, change)
            change *= gain
            heat += change
        readout.dot(flat, rises[-1])
    return rises
