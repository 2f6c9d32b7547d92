"""The cross-sections of busbars: their areas for current and for cooling, and their skin effect."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from cable.errors import InputError
from cable.heat_transfer import ring_area
from cable.units import Array, Hertz, Metre, SquareMetre
from cable.words import msg
from ratings.bare.arrays import require, within

MU_0 = 4e-7 * math.pi
MOST_CELLS = 800  # in a quarter of the section

# A pack's surface for convection, as multiples of a bar's height and thickness, by bars and thickness in mm.
_PACK_SURFACES = {(2, 6): (2, 0), (2, 8): (2.5, 4), (2, 10): (3, 4), (3, 8): (3, 4), (3, 10): (4, 4)}


@dataclass(frozen=True)
class Bars:
    """One rectangular bar, or a pack of them face to face with gaps as wide as a bar is thick."""

    height: Metre
    thickness: Metre
    count: int = 1

    def __post_init__(self) -> None:
        require("height", self.height, 0.005, 0.5, "m")
        require("thickness", self.thickness, 0.001, self.height, "m")
        require("count", self.count, 1, 4)

    @property
    def area(self) -> SquareMetre:
        return self.count * self.height * self.thickness

    @property
    def depth(self) -> Metre:
        """Across the bars and their gaps."""
        return (2 * self.count - 1) * self.thickness

    @property
    def convecting_surface(self) -> Metre:
        """m² a metre. The gaps of a pack count in part, by a table that covers the usual sizes."""
        if self.count == 1:
            return 2 * (self.height + self.thickness)
        for (count, millimetres), (heights, thicknesses) in _PACK_SURFACES.items():
            if count == self.count and math.isclose(self.thickness, millimetres / 1e3):
                return heights * self.height + thicknesses * self.thickness
        raise InputError(
            msg("the cooling surface of this pack is not tabulated"),
            msg("Use two bars of 6, 8 or 10 mm, or three of 8 or 10 mm"),
            place="bar",
        )

    @property
    def radiating_surface(self) -> Metre:
        """m² a metre. A face inside a gap counts for what it sees past its neighbour."""
        ratio = self.thickness / self.height
        escaping = 1 - (math.hypot(1, ratio) - ratio)
        return 2 * self.height + 2 * self.count * self.thickness + 2 * (self.count - 1) * self.height * escaping

    def skin_factor(self, resistivity: ArrayLike, frequency: Hertz) -> Array:
        """A.c. over d.c. resistance, from filaments in parallel. Other phases are left out."""
        rho = _checked(resistivity, frequency)
        if frequency == 0:
            return np.ones(rho.shape)[()]
        x, y, width, height = self._quarter(math.sqrt(rho.min() / (math.pi * frequency * MU_0)))
        # The current is symmetrical about both axes, so each filament stands for its three mirror images too.
        distances = [np.hypot(x[:, None] - i * x, y[:, None] - j * y) for i in (1, -1) for j in (1, -1)]
        np.fill_diagonal(distances[0], 0.2235 * (width + height))
        reactance = -frequency * MU_0 * np.log(distances).sum(axis=0)

        def factor(value: float) -> float:
            impedance = value / (width * height) * np.eye(x.size) + 1j * reactance
            return (1 / (4 * np.linalg.solve(impedance, np.ones(x.size)).sum())).real * self.area / value

        return np.vectorize(factor, otypes=[float])(rho)[()]

    def _quarter(self, skin_depth: Metre) -> tuple[Array, Array, Metre, Metre]:
        """The centres and the size of near-square cells, finer than the bar and the skin depth, in one quadrant."""
        side = max(min(self.thickness, skin_depth) / 4, math.sqrt(self.area / (4 * MOST_CELLS)))
        if side > skin_depth / 2:
            problem = msg("the section is too large for its skin depth")
            raise InputError(problem, msg("Give the skin factor"), place="bar")
        across = 2 * math.ceil(self.thickness / side / 2 - 1e-9)
        up = 2 * math.ceil(self.height * across / self.thickness / 2 - 1e-9)
        width, height = self.thickness / across, self.height / up
        edges = 2 * self.thickness * np.arange(self.count) - self.depth / 2
        xs = (edges[:, None] + width * (np.arange(across) + 0.5)).ravel()
        x, y = np.meshgrid(xs[xs > 0], height * (np.arange(up // 2) + 0.5))
        return x.ravel(), y.ravel(), width, height


@dataclass(frozen=True)
class Tube:
    """A round tube, or with a wall of half its diameter a rod."""

    diameter: Metre
    wall: Metre

    def __post_init__(self) -> None:
        require("diameter", self.diameter, 0.005, 1.0, "m")
        require("wall", self.wall, 0.0005, self.diameter / 2, "m")

    @property
    def bore(self) -> Metre:
        return self.diameter - 2 * self.wall

    @property
    def area(self) -> SquareMetre:
        return ring_area(self.bore, self.diameter)

    @property
    def convecting_surface(self) -> Metre:
        return math.pi * self.diameter

    @property
    def radiating_surface(self) -> Metre:
        return math.pi * self.diameter

    def skin_factor(self, resistivity: ArrayLike, frequency: Hertz) -> Array:
        """A.c. over d.c. resistance of a tube on its own, exactly, in Bessel functions."""
        from scipy.special import ive, kve

        rho = _checked(resistivity, frequency)
        if frequency == 0:
            return np.ones(rho.shape)[()]
        wave = np.sqrt(2j * np.pi * frequency * MU_0 / rho)
        outer, inner = wave * self.diameter / 2, wave * max(self.bore, 1e-9) / 2
        # ive and kve are scaled so that a large tube does not overflow; this puts the scales back.
        returned = ive(1, inner) / kve(1, inner) * np.exp(inner - outer + (inner - outer).real)
        ratio = (ive(0, outer) + returned * kve(0, outer)) / (ive(1, outer) - returned * kve(1, outer))
        return (wave * ratio).real * self.area / (np.pi * self.diameter)


Section: TypeAlias = Bars | Tube


def _checked(resistivity: ArrayLike, frequency: Hertz) -> Array:
    require("frequency", frequency, 0, 1000, "Hz")
    return within("resistivity", resistivity, 5e-9, 2e-6, "Ω·m")
