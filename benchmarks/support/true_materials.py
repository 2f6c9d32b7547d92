"""The laws by which the benchmarks' simulated cables conduct, melt, grow and lose heat. None comes from heatrun."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, ive

Array = NDArray[np.float64]

# The resistance's growth per kelvin, J/(K·m³), W/(K·m), and Ω·m at 20 °C.
METALS = {
    "copper": (3.93e-3, 3.44e6, 398.0, 1.7241e-8),
    "aluminium": (4.03e-3, 2.44e6, 225.0, 2.8264e-8),
    "lead": (4.0e-3, 1.46e6, 35.0, 21.4e-8),
    "stainless-steel": (0.0, 3.9e6, 15.0, 70e-8),
}
CELSIUS = np.arange(-60, 400, 0.25)  # where the curves are tabulated
_STEFAN, _MU = 5.67e-8, 4e-7 * math.pi


def integral(curve: Array) -> Array:
    """Of a curve over `CELSIUS`, from its cold end."""
    return np.append(0, np.cumsum((curve[1:] + curve[:-1]) / 2 * np.diff(CELSIUS)))


@dataclass(frozen=True)
class Melting:
    """XLPE's heat capacity over that at 20 °C: a gentle slope, a long foot as small crystals melt, and a peak."""

    at_90c: float = 1.9
    peak_c: float = 106.0
    peak: float = 1.6  # its height above the foot
    foot_k: float = 20.0
    below_k: float = 5.0  # the peak's width on each side
    above_k: float = 2.5
    slope: float = 0.003  # per kelvin

    @property
    def latent(self) -> Array:
        """The part of the capacity that melts crystals, over `CELSIUS`."""
        beyond = CELSIUS - self.peak_c
        peak = self.peak * np.exp(-0.5 * (beyond / np.where(beyond < 0, self.below_k, self.above_k)) ** 2)
        foot = np.exp(beyond / self.foot_k) * expit(-2 * beyond / self.above_k)
        foot = np.maximum(foot - np.interp(20, CELSIUS, foot), 0)
        wanted = self.at_90c - 1 - 70 * self.slope - np.interp(90, CELSIUS, peak)
        return peak + foot * wanted / np.interp(90, CELSIUS, foot)

    @property
    def capacity(self) -> Array:
        return 1 + self.slope * (CELSIUS - 20) + self.latent

    @property
    def molten(self) -> Array:
        """The share of the crystals that has melted."""
        absorbed = integral(self.latent)
        return absorbed / absorbed[-1]


@dataclass(frozen=True)
class Gap:
    """A buffer of tape and air. The core lies on the bottom of the sheath, and fills its clearance as it grows.

    The air takes the rest of the space under the sheath, as corrugations of a sine's shape.
    """

    tape_mm: float = 2.5
    clearance_mm: float = 1.8  # at 20 °C: the mean round the cable, between the tape and the sheath's troughs
    contact_mm: float = 0.2  # the air that is left where they touch
    emissivity: float = 0.25  # of the two faces together
    expansion: float = 6e-4  # of the insulation's volume, per kelvin
    melt_expansion: float = 0.06  # and by melting
    eccentricity: float = 1.0  # 0 centres the core

    def conductance(self, tape: Array, sheath: Array, growth: Array, depth: float, upward: Array) -> Array:
        """W/(m²·K), where the core's radius has grown by `growth`, under corrugations `depth` deep, both in metres."""
        free = self.clearance_mm / 1e3 - growth
        free = (free + np.hypot(free, 5e-5)) / 2  # the tape yields, so the gap closes smoothly
        narrowest = self.contact_mm / 1e3 + free * (1 + self.eccentricity * upward)
        hot, cold = tape + 273.15, sheath + 273.15
        conduction = air_conductivity((hot + cold) / 2) / np.sqrt(narrowest * (narrowest + depth))
        return conduction + self.emissivity * _STEFAN * (hot * hot + cold * cold) * (hot + cold)


def air_conductivity(kelvin: Array) -> Array:
    return 0.0263 * (kelvin / 300) ** 0.86


def film(surface: Array, air: float, diameter: float, emissivity: float, convection: Array | float) -> Array:
    """W/(m²·K): Churchill and Chu's convection, times `convection`, and grey radiation."""
    hot, cold = surface + 273.15, air + 273.15
    mean = (hot + cold) / 2
    rayleigh = 0.71 * 9.81 * diameter**3 / mean * np.abs(hot - cold) / (1.57e-5 * (mean / 300) ** 1.75) ** 2
    nusselt = (0.6 + 0.387 / (1 + (0.559 / 0.71) ** (9 / 16)) ** (8 / 27) * rayleigh ** (1 / 6)) ** 2
    radiation = emissivity * _STEFAN * (hot * hot + cold * cold) * (hot + cold)
    return convection * nusselt * air_conductivity(mean) / diameter + radiation


def skin_ratio(direct: Array, frequency: float, skin_factor: float) -> Array:
    """The a.c. resistance of a round conductor over its d.c. resistance `direct`, by Bessel functions."""
    z = np.sqrt(2j * _MU * frequency * skin_factor / direct)
    return (z / 2 * ive(0, z) / ive(1, z)).real


def eddy_resistance(radius: float, wall: float, resistivity: Array, frequency: float, distance: float) -> Array:
    """W/(m·A²) in a thin open tube that lies in the field of a distant conductor, and partly shields itself."""
    omega = 2 * math.pi * frequency
    unshielded = (omega * _MU / (2 * math.pi * distance)) ** 2 * math.pi * radius**3 * wall / resistivity
    return unshielded / (1 + (omega * _MU * radius * wall / (2 * resistivity)) ** 2)
