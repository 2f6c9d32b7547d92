"""What a simulated sample is really made of, as finite volumes, and its true ratings as an endless cable.

Temperatures are arrays by ring, slice and sector. The cable is the same left and right of its vertical plane, so the
sectors run from the top to the bottom and each stands for its mirror image too. A cable that is even all round has one.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import solveh_banded

from benchmarks.support.true_materials import (
    CELSIUS,
    METALS,
    Array,
    Gap,
    Melting,
    eddy_resistance,
    film,
    integral,
    skin_ratio,
)
from cable.sample import Sample

LAYERS = ("insulation", "buffer", "oversheath")
_RINGS, _SECTORS = (20, 4, 4), 6
_HELD = 1e6  # W/(K·m) to a surface that is held


class Rings(NamedTuple):
    """A metre of each ring at 20 °C, from the conductor to the surface."""

    half: Array  # K·m/W from its centre to either face
    capacity: Array  # J/(K·m)
    along: Array  # W·m/K
    around: Array  # W/(K·m) over one radian
    area: Array  # m²


class Links(NamedTuple):
    """Conductances from each cell to the next one outwards, along and round, and from the surface to the outside."""

    outward: Array
    along: Array
    around: Array
    outside: Array

    def gains(self, state: Array, outside: float) -> Array:
        """The heat that flows into each cell."""
        gain = np.zeros_like(state)
        flow = self.outward * (state[:-1] - state[1:])
        gain[:-1] -= flow
        gain[1:] += flow
        flow = self.along * (state[:, :-1] - state[:, 1:])
        gain[:, :-1] -= flow
        gain[:, 1:] += flow
        flow = self.around * (state[..., :-1] - state[..., 1:])
        gain[..., :-1] -= flow
        gain[..., 1:] += flow
        gain[-1] += self.outside * (outside - state[-1])
        return gain

    def bands(self, diagonal: Array) -> Array:
        """The lower bands of the matrix of conduction, with `diagonal` added."""
        _, slices, sectors = diagonal.shape
        bands = np.zeros((slices * sectors + 1, *diagonal.shape))
        bands[0] = diagonal
        bands[0, -1] += self.outside
        for axis, (link, offset) in enumerate(zip(self[:3], (slices * sectors, sectors, 1), strict=True)):
            before = (slice(None),) * axis
            bands[0][*before, :-1] += link
            bands[0][*before, 1:] += link
            bands[offset][*before, :-1] -= link
        return bands.reshape(len(bands), -1)


@dataclass(frozen=True)
class TrueCable:
    """By default it is concentric and its resistivities are constant. The fields from `melting` on make it real."""

    sample: Sample
    resistivity: tuple[float, ...] = (3.7, 10.5, 3.8)  # at 20 °C; with a `gap`, the second is the tape's
    capacity: tuple[float, ...] = (1.95e6, 0.6e6, 2.2e6)
    growth: float = 0.5  # of the insulation's capacity from 20 to 90 °C, if it does not melt
    emissivity: float = 0.88
    resistance_factor: float = 1.0
    capacity_factor: float = 1.0  # on metals and polymers alike
    diameter_errors_mm: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)
    melting: Melting | None = None
    conductivity_fall: float = 0.0  # the share of the insulation's conductivity that is lost from 20 to 90 °C
    conductivity_bend: float = 0.0  # the share of that loss that goes as the square
    gap: Gap | None = None
    sheath_stretch: float = 1.0  # a corrugated sheath's metal is this much longer than the cable
    uneven_film: float = 0.0  # convection is this share weaker at the top, and stronger at the bottom
    skin_factor: float | None = None  # None: the sample file's, by the formula of IEC 60287
    metal_factor: float = 1.0  # the conductor's metal over its nominal area
    fineness: int = 1  # 2 halves every cell, and the step of a run

    @cached_property
    def diameters(self) -> Array:
        s = self.sample
        outer = [layer.outer_diameter_mm for layer in (s.insulation, s.sheath, s.oversheath)]
        return np.add([s.conductor.diameter_mm, *outer], self.diameter_errors_mm) / 1e3

    @cached_property
    def angles(self) -> Array:
        """Of each sector's middle, from the top."""
        sectors = _SECTORS * self.fineness if self.gap or self.uneven_film else 1
        return (np.arange(sectors) + 0.5) * math.pi / sectors

    @cached_property
    def places(self) -> dict[str, int]:
        """The ring at which each place's sensors lie."""
        screen = 1 + _RINGS[0] * self.fineness
        return {"conductor": 0, "insulation": screen, "sheath": screen + _RINGS[1] * self.fineness + 1, "surface": -1}

    @cached_property
    def _corrugation(self) -> float:
        """Its depth: what tape, clearance and wall leave of the space between the insulation and the crests."""
        if not self.gap:
            return 0.0
        filled = self.gap.tape_mm + self.gap.clearance_mm + self.sample.sheath.thickness_mm
        return max((self.diameters[2] - self.diameters[1]) / 2 - filled / 1e3, 0.0)

    @cached_property
    def _tube(self) -> tuple[float, float]:
        """The sheath's mean radius and its wall."""
        wall = self.sample.sheath.thickness_mm / 1e3
        return (self.sample.sheath.outer_diameter_mm / 1e3 - wall - self._corrugation) / 2, wall

    @cached_property
    def rings(self) -> Rings:
        d1, d2, d3, d4 = self.diameters
        _, heat, conductivity, _ = METALS[self.sample.conductor.material]
        area = self.metal_factor * self.sample.conductor.area_mm2 / 1e6
        core = (0.0, heat * area, conductivity * area, conductivity, area)
        _, heat, conductivity, _ = METALS[self.sample.sheath.material]
        (radius, wall), stretch = self._tube, self.sheath_stretch
        area = 2 * math.pi * radius * wall
        sheath = (
            0.0,
            heat * area * stretch,
            conductivity * area / stretch,
            conductivity * wall * stretch / radius,
            area,
        )
        face = (0.0, 1.0, 0.0, 0.0, 0.0)  # a ring of no thickness, for a sensor to lie on
        spans = (d1, d2), (d2, d2 + self.gap.tape_mm / 500 if self.gap else d3), (d3, d4)
        rings = [core]
        for span, count, rho, heat, after in zip(
            spans, _RINGS, self.resistivity, self.capacity, (face, sheath, face), strict=True
        ):
            faces = np.geomspace(*span, count * self.fineness + 1)
            each, areas = math.log(faces[1] / faces[0]), math.pi / 4 * np.diff(faces**2)
            rings += [*((rho * each / (4 * math.pi), heat * a, a / rho, each / rho, a) for a in areas), after]
        half, capacity, *others = np.array(rings).T[..., None, None]
        return Rings(half, self.capacity_factor * capacity, *others)

    @cached_property
    def _insulation(self) -> slice:
        return slice(1, self.places["insulation"])

    @cached_property
    def _curves(self) -> dict[str, Array]:
        """The insulation's properties over those at 20 °C, and the conductor's Ω/m, over `CELSIUS`."""
        rise, core = (CELSIUS - 20) / 70, self.sample.conductor
        capacity = self.melting.capacity if self.melting else 1 + self.growth * np.maximum(rise, 0) ** 1.7
        solid = np.minimum(rise, ((self.melting.peak_c if self.melting else 110) - 20) / 70)  # the melt's is constant
        fall = self.conductivity_fall * solid * (1 + self.conductivity_bend * (np.maximum(solid, 0) - 1))
        direct = core.dc_resistance_20c_ohm_per_km / 1e3 * (1 + METALS[core.material][0] * (CELSIUS - 20))
        if self.skin_factor is None:
            x4 = (8e-7 * math.pi * self.sample.frequency_hz * core.skin_factor_ks / direct) ** 2
            skin = 1 + x4 / (192 + 0.8 * x4)
        else:
            skin = skin_ratio(direct, self.sample.frequency_hz, self.skin_factor)
        swelling = np.zeros_like(rise)
        if self.gap:
            swelling = self.gap.expansion * (CELSIUS - 20)
            swelling += self.gap.melt_expansion * self.melting.molten if self.melting else 0.0
        return {
            "capacity": capacity,
            "enthalpy": integral(capacity),
            "conductivity": 1 - fall,
            "swelling": swelling,
            "resistance": self.resistance_factor * direct * skin,
        }

    def _with_curve(self, name: str, state: Array, elsewhere: Array) -> Array:
        elsewhere[self._insulation] = np.interp(state[self._insulation], CELSIUS, self._curves[name])
        return elsewhere

    def capacities(self, state: Array) -> Array:
        """J/(K·m) of each cell."""
        return self._with_curve("capacity", state, np.ones_like(state)) * (self.rings.capacity / len(self.angles))

    def enthalpies(self, state: Array) -> Array:
        """J/m in each cell, from a zero of no meaning."""
        return self._with_curve("enthalpy", state, state.copy()) * (self.rings.capacity / len(self.angles))

    def resistance(self, temperature: Any) -> Any:
        """The conductor's true Ω/m."""
        return np.interp(temperature, CELSIUS, self._curves["resistance"])

    def sheath_resistance(self, temperature: Any, distance: float) -> Any:
        """W/(m·A²) that a return conductor at `distance` induces in the open sheath."""
        growth, _, _, resistivity = METALS[self.sample.sheath.material]
        resistivity = resistivity * self.sheath_stretch * (1 + growth * (temperature - 20))
        return eddy_resistance(*self._tube, resistivity, self.sample.frequency_hz, distance)

    def core_growth(self, state: Array) -> Array:
        """Metres of radius, by slice. It narrows the gap; the rings keep their cold sizes."""
        swelling = np.interp(state[self._insulation], CELSIUS, self._curves["swelling"])
        gained = (swelling * self.rings.area[self._insulation]).sum(axis=(0, 2)) / len(self.angles)
        return gained / (math.pi * self.diameters[1])

    def links(self, state: Array, air: float | None, draught: float = 1.0) -> Links:
        """For a metre of each slice, with none along. With no `air`, the surface is held."""
        rings, sectors, upward = self.rings, len(self.angles), np.cos(self.angles)
        conductivity = self._with_curve("conductivity", state, np.ones_like(state))
        half = rings.half / conductivity
        series = half[:-1] + half[1:]
        if self.gap:
            tape, growth = self.places["sheath"] - 1, self.core_growth(state)[:, None]
            across = self.gap.conductance(state[tape], state[tape + 1], growth, self._corrugation, upward)
            series[tape] += 1 / (across * math.pi * (self.diameters[1] + self.gap.tape_mm / 500))
        around = rings.around * (sectors / math.pi) * (conductivity[..., 1:] + conductivity[..., :-1])
        outside, outer = np.full_like(state[-1], _HELD), self.diameters[3]
        if air is not None:
            convection = draught * (1 - self.uneven_film * upward)
            outside = math.pi * outer * film(state[-1], air, outer, self.emissivity, convection)
        return Links(1 / (sectors * series), np.zeros(1), around, outside / sectors)

    def steady(
        self, current: float | None, surface: float | None = None, ambient: float | None = None
    ) -> tuple[Array, float]:
        """An endless, de-energised cable and its current. With no current given, its conductor is at 90 °C."""
        outside = surface if ambient is None else ambient
        state = np.full((len(self.rings.half), 1, len(self.angles)), outside + 10.0)
        one_watt = np.zeros_like(state)
        one_watt[0] = 1 / len(self.angles)
        for _ in range(300):
            bands = self.links(state, ambient).bands(np.zeros_like(state))
            rise = solveh_banded(bands, one_watt.ravel(), lower=True).reshape(state.shape)
            heat = (90 - outside) / rise[0].mean() if current is None else current**2 * self.resistance(state[0].mean())
            change = outside + heat * rise - state
            state += 0.8 * change
            if np.abs(change).max() < 1e-6:
                return state, math.sqrt(heat / self.resistance(state[0].mean()))
        raise ArithmeticError(f"{self.sample.name} has no steady state at {current} A")

    def ampacity(self, surface: float | None = None, ambient: float | None = None) -> float:
        """De-energised, as are the emergencies."""
        return self.steady(None, surface, ambient)[1]

    def apparent_resistivities(self, room: float) -> dict[str, float]:
        """At 90 °C in still air, from the temperatures averaged round the cable, the true loss and the diameters."""
        state, current = self.steady(None, ambient=room)
        drops = -np.diff([state[ring].mean() for ring in self.places.values()])
        found = 2 * math.pi * drops / (current**2 * self.resistance(90.0) * np.diff(np.log(self.diameters)))
        return dict(zip(LAYERS, found.tolist(), strict=True))

    def overload(
        self,
        preload: float,
        current: float,
        surface: float | None = None,
        ambient: float | None = None,
        limit: float = 90.0,
        times: Array | None = None,
    ) -> Any:
        """Each ring's course from a steady preload, as scipy gives it: to the limit, or through `times`."""
        start, sectors = self.steady(preload, surface, ambient)[0], len(self.angles)

        def rates(_: float, flat: Array) -> Array:
            state = flat.reshape(start.shape)
            gain = self.links(state, ambient).gains(state, surface if ambient is None else ambient)
            gain[0] += current**2 * self.resistance(state[0]) / sectors
            return (gain / self.capacities(state)).ravel()

        def slopes(_: float, flat: Array) -> Array:
            state = flat.reshape(start.shape)
            bands = self.links(state, ambient).bands(np.zeros_like(state))
            lower = sum(np.diag(band[: flat.size - n], -n) for n, band in enumerate(bands))
            return -(lower + np.tril(lower, -1).T) / self.capacities(state).reshape(-1, 1)

        def reached(_: float, flat: Array) -> float:
            return flat[:sectors].mean() - limit

        reached.terminal = times is None
        span = 0, 1e7 if times is None else times[-1]
        # The faces hold almost no heat, so the solver must start with a step that is short even for them.
        options = {"events": reached, "rtol": 1e-6, "jac": slopes, "first_step": 1e-7}
        course = solve_ivp(rates, span, start.ravel(), "LSODA", times, **options)
        if not course.success:
            raise ArithmeticError(f"{self.sample.name}: {course.message}")
        course.y = course.y.reshape(len(start), sectors, -1).mean(axis=1)
        return course

    def emergency_time(
        self,
        preload: float,
        current: float,
        surface: float | None = None,
        ambient: float | None = None,
        limit: float = 90.0,
    ) -> float:
        return float(self.overload(preload, current, surface, ambient, limit).t[-1])

    def emergencies(self, room: float) -> list[tuple]:
        """Six cases, each as the surface, the air, the preload, the current and the true time."""
        cases = []
        for outside in ((45.0, None), (None, room)):
            rated = self.ampacity(*outside)
            for before, during in ((0.5, 1.2), (0.7, 1.5), (0.8, 2.0)):
                loads = round(before * rated), round(during * rated)
                cases.append((*outside, *loads, self.emergency_time(*loads, *outside)))
        return cases
