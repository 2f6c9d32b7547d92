"""The simulated sample: finite volumes across and along the whole cable, with its bare ends, heaters and leads."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dpbtrf, dpbtrs

from cable.construction import Cable
from cable.places import SENSORS, Place
from cable.units import Ampere, Array, Celsius, Metre, OhmPerMetre, Second
from rig.virtual.plant_section import CrossSection, film
from rig.virtual.plant_truth import Truth

__all__ = ["Plant", "Truth"]

_BARE, _BARE_CELLS = 0.15, 3
_SLICES = 17
_USUAL_LENGTH = 2.5
_LONGEST_STEP = 15.0
_IMPLICIT = 0.55  # near Crank and Nicolson's half, but enough above it to damp the thinnest cells
_DRIFT = 0.5  # K that the conductor may move before the properties are worked out again
_STALE: Second = 150.0  # and the longest time for which they serve
_BARE_EMISSIVITY = 0.3
_TOP_SHARE = {Place.INSULATION: 0.2, Place.SHEATH: 0.3, Place.SURFACE: 1.0}


class Plant:
    """A sample at rest in the room. `step` moves it on; all else reads the truth, with no sensor error.

    The nodes are numbered from the left heater, along the bare end, slice by slice through the cable and out to the
    right heater, so that the matrix is banded and one Cholesky factor serves many steps. After them come the ripples
    round the middle slice.
    """

    def __init__(self, cable: Cable, truth: Truth | None = None, seed: int = 0) -> None:
        self.cable, self.truth = cable, truth or Truth.realistic(cable)
        self.length: Metre = cable.length or _USUAL_LENGTH
        self.time: Second = 0.0
        self.current: Ampere = 0.0
        self.clamp_resistance = self.truth.clamp_resistance  # Ω, left and right; may be changed during a run
        self._section = CrossSection(cable, self.truth)
        self._room_phases = np.random.default_rng(seed).uniform(0, 2 * math.pi, 2).tolist()
        self._lay_out()
        self._connect()
        self._state = np.zeros(self._size + self._rings)
        self._state[: self._size] = self.room
        self._before = self._state.copy()
        self._linearise()

    @property
    def room(self) -> Celsius:
        slow, quick = self._room_phases
        wander = 0.7 * math.sin(self.time / 2100 + slow) + 0.3 * math.sin(self.time / 590 + quick)
        return self.truth.room + self.truth.room_swing * wander + self.truth.air_conditioning * math.sin(self._cycle)

    @property
    def _cycle(self) -> float:
        """The air conditioning's phase."""
        return 2 * math.pi * self.time / self.truth.air_conditioning_period

    @property
    def conductor(self) -> Celsius:
        """The conductor in the middle of the sample."""
        return self._state.item(self._middle)

    @property
    def ends(self) -> tuple[Celsius, Celsius]:
        """The conductor where it leaves the insulation, left and right."""
        return self._state.item(self._left), self._state.item(self._right)

    @property
    def hottest(self) -> Celsius:
        """The hottest point of the conductor under the insulation."""
        return float(max(self._state[self._left : self._right + 1 : self._rings].tolist()))

    @property
    def resistance(self) -> OhmPerMetre:
        """The a.c. resistance that voltage taps at the two ends of the insulation would see."""
        return float(self._section.resistance(self._state[self._grid[:, 0]]) @ self._widths) / self.length

    def temperatures(self) -> dict[str, Celsius]:
        """The truth at each of the 19 sensors. With no sheath, those of the sheath lie on the insulation."""
        room, at, (left, right) = self.room, self._state.item, self.ends
        top = self.truth.top_excess * (at(self._middle + self._rings - 1) - room)
        found = [self.conductor] * 3 + [left] * 3 + [right] * 3
        for node, share in self._sensed:
            mean, ripple = at(self._middle + node), at(self._size + node) + share * top
            found += [mean + ripple * upward for upward in self._upward]
        return dict(zip(SENSORS, [*found, room], strict=True))

    def step(self, duration: Second, current: Ampere, left_heater: float = 0.0, right_heater: float = 0.0) -> None:
        """Move on with the source asked for `current` and each heater at a share of its power.

        The source lags, except that zero opens its contactor.
        """
        if current <= 0:
            self.current = 0.0
        steps = math.ceil(duration / _LONGEST_STEP)
        for _ in range(steps):
            self._advance(
                duration / steps, self._follow(duration / steps, max(current, 0.0)), left_heater, right_heater
            )

    def _follow(self, step: Second, demand: Ampere) -> float:
        """Move the current towards the demand, and return its mean square over the step."""
        lags, gap = step / max(self.truth.source_lag, 1e-9), self.current - demand
        self.current = demand + gap * math.exp(-lags)
        return demand**2 - (2 * demand * gap * math.expm1(-lags) + gap**2 * math.expm1(-2 * lags) / 2) / lags

    def _advance(self, step: Second, square: float, left: float, right: float) -> None:
        """Solve for the state at `_IMPLICIT` of the step, and carry that change on to its end."""
        state, middle, room, last = self._state, self._middle, self.room, self._size - 1
        (a, b), (then, core, was_a, was_b) = self.ends, self._linearised
        if self.time - then >= _STALE or max(abs(self.conductor - core), abs(a - was_a), abs(b - was_b)) > _DRIFT:
            self._linearise()
        if abs(step - self._step) > 1e-6 * step:
            self._factorise(step)
        heat = self._inertia * state + room * self._to_room
        if square:
            heat += square * (self._loss + self._loss_slope * state)
            heat[1] += square * self.clamp_resistance[0]
            heat[last - 1] += square * self.clamp_resistance[1]
        heat[0] += left * self.truth.heater_power
        heat[last] += right * self.truth.heater_power
        heat[-1] += self._top * (state.item(middle + self._rings - 1) - room)
        if gap := self._section.gap:
            tilted = self._tilt * (state.item(middle + gap) - state.item(middle + gap + 1))
            heat[self._size + gap] -= tilted
            heat[self._size + gap + 1] += tilted
        state += (dpbtrs(self._factor, heat, lower=1, overwrite_b=1)[0] - state) / _IMPLICIT
        self.time += step

    def _slices(self, nodes: Array) -> Array:
        """A view of the insulated length, by slice and ring."""
        return nodes[1 + _BARE_CELLS : self._size - 1 - _BARE_CELLS].reshape(_SLICES, self._rings)

    def _lay_out(self) -> None:
        self._rings = self._section.size
        first = 1 + _BARE_CELLS
        self._size = 2 * first + _SLICES * self._rings
        self._grid = first + np.arange(_SLICES * self._rings).reshape(_SLICES, self._rings)
        self._left, self._middle, self._right = self._grid[:: _SLICES // 2, 0].tolist()  # on the conductor
        # Slices crowd towards the ends, where the gradients are; the stretch grows with the length.
        stretch = math.asinh(self.length)
        along = np.tanh(stretch * np.linspace(-1, 1, _SLICES)) / math.tanh(stretch)
        self._gaps = np.diff(along) * self.length / 2
        self._widths = (np.append(self._gaps, 0) + np.append(0, self._gaps)) / 2
        bare = np.arange(1, first)
        self._core = np.concatenate([bare, self._grid[:, 0], self._size - 1 - bare[::-1]])
        self._core_gaps = np.pad(self._gaps, _BARE_CELLS, constant_values=_BARE / _BARE_CELLS)
        self._core_lengths = (np.append(self._core_gaps, 0) + np.append(0, self._core_gaps)) / 2
        self._bare_lengths = self._core_lengths - np.pad(self._widths, _BARE_CELLS)
        nodes = self._section.nodes
        self._sensed = [(nodes.get(place, nodes[Place.INSULATION]), share) for place, share in _TOP_SHARE.items()]
        self._upward = [math.cos(self.truth.sensor_angle + n * 2 * math.pi / 3) for n in range(3)]

    def _connect(self) -> None:
        """All that does not change with temperature: conduction along and round the cable, and the ends."""
        section, truth, rings, last = self._section, self.truth, self._rings, self._size - 1
        band = np.zeros((rings + 1, self._size + rings), order="F")

        def join(first: NDArray[np.int_] | int, second: NDArray[np.int_] | int, conductance: Array | float) -> None:
            band[0, first] += conductance
            band[0, second] += conductance
            band[second - first, first] -= conductance

        join(self._grid[:-1, 1:], self._grid[1:, 1:], section.axial[1:] / self._gaps[:, None])
        join(self._core[:-1], self._core[1:], section.axial[0] / self._core_gaps)
        contact = truth.heater_capacity / truth.heater_lag / 2
        for under in (2, 3):  # each heater covers the middle of its bare end
            join(0, under, contact)
            join(last - under, last, contact)
        band[0, self._size :] = section.around
        self._conduction = band
        self._end_capacity = np.zeros(self._size + rings)
        self._end_capacity[self._core] = self._bare_lengths * truth.metal_factor * self.cable.conductor.heat_capacity
        self._end_capacity[[1, last - 1]] += truth.clamp_capacity
        self._end_capacity[[0, last]] = truth.heater_capacity

    def _linearise(self) -> None:
        """Take the properties at the temperatures expected half-way to the next call."""
        section, truth, size, core, widths = self._section, self.truth, self._size, self._core, self._widths[:, None]
        about, self._before = 1.5 * self._state - 0.5 * self._before, self._state.copy()
        means, middle = self._slices(about), _SLICES // 2
        self._capacity, capacities = self._end_capacity.copy(), section.capacity(means)
        self._slices(self._capacity)[:] += capacities * widths
        self._capacity[size:] = capacities[middle]

        self._outward = np.zeros_like(about)
        links, self._outward[size:-1], self._tilt = section.conduction(means, about[size:])
        self._slices(self._outward)[:, :-1] = links * widths

        self._to_room, draught = (
            np.zeros_like(about),
            truth.convection_factor * (1 - truth.gusts * math.cos(self._cycle)),
        )
        outer, inner, room = self.cable.outer_diameter, self.cable.conductor.diameter, self.room
        covered = math.pi * outer * film(means[:, -1], room, outer, truth.emissivity, draught)
        self._slices(self._to_room)[:, -1] = covered * self._widths
        self._to_room[core] = (
            math.pi * inner * film(about[core], room, inner, _BARE_EMISSIVITY, draught) * self._bare_lengths
        )
        self._to_room[1] += truth.lead_conductance[0]
        self._to_room[size - 2] += truth.lead_conductance[1]
        self._top = truth.uneven_film * covered.item(middle)
        self._leaving = self._to_room + self._outward
        self._leaving[1:] += self._outward[:-1]
        self._leaving[-1] += covered[middle]

        self._loss, self._loss_slope = np.zeros_like(about), np.zeros_like(about)  # Ω, and Ω/K
        here, warmer = section.resistance(about[core] + [[0.0], [1.0]]) * self._core_lengths
        self._loss[core], self._loss_slope[core] = here - (warmer - here) * about[core], warmer - here
        if sheath := section.nodes.get(Place.SHEATH):
            self._slices(self._loss)[:, sheath] = section.sheath_resistance(means.item(middle, sheath)) * self._widths
        self._linearised, self._step = (self.time, self.conductor, *self.ends), math.inf

    def _factorise(self, step: Second) -> None:
        self._inertia, self._step = self._capacity / (_IMPLICIT * step), step
        matrix = self._conduction.copy(order="F")
        matrix[0] += self._inertia + self._leaving
        matrix[1] -= self._outward
        self._factor = dpbtrf(matrix, lower=1, overwrite_ab=1)[0]
