"""The simulated sample: finite volumes across and along the whole cable, with its bare ends, heaters and leads."""

import math

import numpy as np
from scipy.linalg.blas import dsbmv
from scipy.linalg.lapack import dpbtrf, dpbtrs

from cable.construction import Cable
from cable.places import Place
from cable.units import Ampere, Celsius, Metre, OhmPerMetre, Second
from rig.virtual.plant_truth import CrossSection, Truth, film

__all__ = ["Plant", "Truth"]

_BARE, _BARE_CELLS = 0.15, 3
_SLICES = 17
_USUAL_LENGTH = 2.5
_LONGEST_STEP = 15.0
_IMPLICIT = 0.55  # near Crank and Nicolson's half, but enough above it to damp the thinnest cells
_DRIFT = 0.2  # K that any node may move before capacities and films are worked out again
_BARE_EMISSIVITY = 0.3
_TOP_SHARE = {Place.INSULATION: 0.2, Place.SHEATH: 0.3, Place.SURFACE: 1.0}


class Plant:
    """A sample at rest in the room. `step` moves it on; all else reads the truth, with no sensor error.

    The nodes are numbered from the left heater, along the bare end, slice by slice through the cable and out to the
    right heater, so that the matrix is banded and one Cholesky factor serves many steps.
    """

    def __init__(self, cable: Cable, truth: Truth | None = None, seed: int = 0) -> None:
        self.cable, self.truth = cable, truth or Truth.typical(cable)
        self.length: Metre = cable.length or _USUAL_LENGTH
        self.time: Second = 0.0
        self.current: Ampere = 0.0
        self.clamp_resistance = self.truth.clamp_resistance  # Ω, left and right; may be changed during a run
        self._section = CrossSection(cable, self.truth)
        self._room_phases = np.random.default_rng(seed).uniform(0, 2 * math.pi, 2).tolist()
        self._lay_out()
        self._connect()
        self._state = np.full(self._size, self.room)
        self._linearise(1.0)

    @property
    def room(self) -> Celsius:
        slow, quick = self._room_phases
        wander = 0.7 * math.sin(self.time / 2100 + slow) + 0.3 * math.sin(self.time / 590 + quick)
        return self.truth.room + self.truth.room_swing * wander

    @property
    def conductor(self) -> Celsius:
        """The conductor in the middle of the sample."""
        return float(self._state[self._grid[_SLICES // 2, 0]])

    @property
    def ends(self) -> tuple[Celsius, Celsius]:
        """The conductor where it leaves the insulation, left and right."""
        return float(self._state[self._grid[0, 0]]), float(self._state[self._grid[-1, 0]])

    @property
    def hottest(self) -> Celsius:
        """The hottest point of the conductor under the insulation."""
        return float(self._state[self._grid[:, 0]].max())

    @property
    def resistance(self) -> OhmPerMetre:
        """The a.c. resistance that voltage taps at the two ends of the insulation would see."""
        return float(self._section.resistance(self._state[self._grid[:, 0]]) @ self._widths) / self.length

    def temperatures(self) -> dict[str, Celsius]:
        """The truth at each of the 19 sensors; sensor 1 is on top. With no sheath, those lie on the insulation."""
        room, nodes, (left, right) = self.room, self._section.nodes, self.ends
        middle = self._state[self._grid[_SLICES // 2]].tolist()
        top = self.truth.top_excess * (middle[-1] - room)
        places = [(Place.CONDUCTOR, middle[0], 0.0), (Place.LEFT, left, 0.0), (Place.RIGHT, right, 0.0)]
        for place, share in _TOP_SHARE.items():
            places.append((place, middle[nodes.get(place, nodes[Place.INSULATION])], share * top))
        found = {}
        for place, mean, excess in places:
            found[f"{place}_1"] = mean + excess
            found[f"{place}_2"] = found[f"{place}_3"] = mean - excess / 2
        return found | {"ambient": room}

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
        state = self._state
        if abs(step - self._step) > 1e-6 * step or np.abs(state - self._linearised_at).max() > _DRIFT:
            self._linearise(step)
        heat = dsbmv(self._rings, -1.0, self._conduction, state, lower=1)
        heat += self._to_room * (self.room - state)
        heat[self._core] += square * self._core_lengths * self._section.resistance(state[self._core])
        heat[1] += square * self.clamp_resistance[0]
        heat[-2] += square * self.clamp_resistance[1]
        heat[0] += left * self.truth.heater_power
        heat[-1] += right * self.truth.heater_power
        state += dpbtrs(self._factor, heat, lower=1)[0]
        self.time += step

    def _lay_out(self) -> None:
        self._rings = len(self._section.fixed)
        first = 1 + _BARE_CELLS
        self._size = 2 * first + _SLICES * self._rings
        self._grid = first + np.arange(_SLICES * self._rings).reshape(_SLICES, self._rings)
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

    def _connect(self) -> None:
        band, section, truth = np.zeros((self._rings + 1, self._size), order="F"), self._section, self.truth

        def join(first: int, second: int, conductance: float) -> None:
            band[0, [first, second]] += conductance
            band[second - first, first] -= conductance

        for index, ring in np.ndindex(_SLICES, self._rings):
            node = int(self._grid[index, ring])
            if ring + 1 < self._rings:
                join(node, node + 1, section.radial[ring] * self._widths[index])
            if ring and index + 1 < _SLICES:
                join(node, node + self._rings, float(section.axial[ring] / self._gaps[index]))
        for first, second, gap in zip(self._core[:-1], self._core[1:], self._core_gaps, strict=True):
            join(first, second, section.axial[0] / gap)
        contact = truth.heater_capacity / truth.heater_lag / 2
        for under in (2, 3):  # each heater covers the middle of its bare end
            join(0, under, contact)
            join(self._size - 1 - under, self._size - 1, contact)
        self._conduction = band
        self._end_capacity = np.zeros(self._size)
        self._end_capacity[self._core] = self._bare_lengths * self.cable.conductor.heat_capacity
        self._end_capacity[[1, -2]] += truth.clamp_capacity
        self._end_capacity[[0, -1]] = truth.heater_capacity

    def _linearise(self, step: Second) -> None:
        state, truth, room = self._state, self.truth, self.room
        skin, outer, inner = self._grid[:, -1], self.cable.outer_diameter, self.cable.conductor.diameter
        to_room = np.zeros(self._size)
        covered = film(state[skin], room, outer, truth.emissivity, truth.convection_factor)
        bare = film(state[self._core], room, inner, _BARE_EMISSIVITY, truth.convection_factor)
        to_room[skin] = covered * math.pi * outer * self._widths
        to_room[self._core] = bare * math.pi * inner * self._bare_lengths
        to_room[1] += truth.lead_conductance[0]
        to_room[-2] += truth.lead_conductance[1]
        capacity = self._end_capacity.copy()
        capacity[self._grid] += self._section.capacity(state[self._grid]) * self._widths[:, None]
        matrix = _IMPLICIT * self._conduction
        matrix[0] += capacity / step + _IMPLICIT * to_room
        self._factor = dpbtrf(matrix, lower=1, overwrite_ab=1)[0]
        self._to_room, self._step, self._linearised_at = to_room, step, state.copy()
