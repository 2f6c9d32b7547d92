"""Short-circuit forces between busbars, their natural frequency, and how resonance magnifies the force."""

import math

import numpy as np
from numpy.typing import ArrayLike

from cable.errors import InputError
from cable.units import Array, Hertz, Metre, Second
from cable.words import msg
from ratings.bare.arrays import listed, require, within
from ratings.bare.sections import Bars, Section, Tube

# The greatest force over 1e-7·ish²·L/a, always with the three-phase peak current.
FAULT_FACTORS = {"middle": 1.73, "outer": 1.616, "two-phase": 1.5}
FREQUENCY_FACTORS = {
    "pinned-pinned": 1.57,
    "fixed-pinned": 2.45,
    "fixed-fixed": 3.56,
    "cantilever": 0.56,
    "two-spans": 2.45,
    "many-spans": 3.56,
}
USUAL_DC_TIME_CONSTANT: Second = 0.05


def shape_factor(spacing: ArrayLike, along: ArrayLike, across: ArrayLike) -> Array:
    """Dwight's factor for two equal rectangles, by their sides along and across the line of their centres."""
    a, p, q = np.broadcast_arrays(
        within("spacing", spacing, 1e-4, np.inf), within("along", along, 1e-4, 1e3), within("across", across, 1e-4, 1e3)
    )
    if (a <= p).any():
        raise _overlap()

    def primitive(u: Array) -> Array:
        logarithms = 3 * u * q**2 * np.log(u**2 + q**2) - u**3 * np.log1p((q / u) ** 2)
        return logarithms + 6 * u**2 * q * np.arctan(q / u) + 2 * q**3 * np.arctan(u / q)

    exact = a * (primitive(a + p) - 2 * primitive(a) + primitive(a - p)) / (6 * p**2 * q**2)
    # Far apart, the second difference loses its digits, and the first term of its series is exact enough.
    return np.where(a > 100 * np.maximum(p, q), 1 + (p**2 - q**2) / (6 * a**2), exact)[()]


def _overlap() -> InputError:
    problem = msg("the conductors touch or overlap")
    return InputError(problem, msg("Give the spacing from centre to centre"), place="spacing")


def phase_shape_factor(section: Section, spacing: Metre, flat: bool) -> float:
    """The factor between phases. `flat` bars have their wide side in the plane of the phases; a pack is its outline."""
    if isinstance(section, Tube):
        if spacing <= section.diameter:
            raise _overlap()
        return 1.0
    sides = (section.height, section.depth) if flat else (section.depth, section.height)
    return float(shape_factor(spacing, *sides))


def pair_force(first: ArrayLike, second: ArrayLike, span: ArrayLike, spacing: ArrayLike, shape: ArrayLike = 1) -> Array:
    """Ampère's force in N between two parallel conductors, from their instantaneous currents; positive attracts."""
    currents = within("current", first, -3e6, 3e6, "A") * within("current", second, -3e6, 3e6, "A")
    geometry = within("span", span, 0.01, 100, "m") / within("spacing", spacing, 1e-3, 100, "m")
    return 2e-7 * within("shape", shape, 0, 2) * currents * geometry


def peak_force(
    peak: ArrayLike,
    span: ArrayLike,
    spacing: ArrayLike,
    shape: ArrayLike = 1.0,
    dynamic: ArrayLike = 1.0,
    fault: str = "middle",
) -> Array:
    """The greatest force in N on a span of three phases in one plane. The middle phase governs."""
    return (
        listed("fault", fault, FAULT_FACTORS)
        / 2
        * within("dynamic", dynamic, 0, 1e3)
        * pair_force(peak, peak, span, spacing, shape)
    )


def force_within_pack(bars: Bars, peak: ArrayLike, spacers: ArrayLike) -> Array:
    """The static pull in N on a pack's outer bar between two spacers, with the current shared equally."""
    share, force = np.asarray(peak, dtype=float) / bars.count, np.zeros(())
    for spacing in 2 * bars.thickness * np.arange(1, bars.count):
        force = force + pair_force(share, share, spacers, spacing, shape_factor(spacing, bars.thickness, bars.height))
    return force


def peak_factor(dc_time_constant: ArrayLike, frequency: Hertz = 50.0) -> Array:
    """κ, the peak current over the amplitude of its a.c. part: 1.82 for 0.05 s at 50 Hz."""
    require("frequency", frequency, 1, 1000, "Hz")
    return 1 + np.exp(-1 / (2 * frequency * within("dc_time_constant", dc_time_constant, 1e-4, 2, "s")))


def second_moment(section: Section, flat: bool) -> float:
    """m⁴, for bending in the plane of the phases. A pack's bars bend separately: spacers add no stiffness."""
    if isinstance(section, Tube):
        return math.pi * (section.diameter**4 - section.bore**4) / 64
    return section.area * (section.height if flat else section.thickness) ** 2 / 12


def natural_frequency(span: ArrayLike, stiffness: ArrayLike, mass: ArrayLike, supports: str = "pinned-pinned") -> Array:
    """The first mode in Hz, from E·J in N·m² and the mass in kg/m."""
    ratio = within("stiffness", stiffness, 1e-3, 1e11, "N·m²") / within("mass", mass, 1e-3, 1e4, "kg/m")
    return listed("supports", supports, FREQUENCY_FACTORS) / within("span", span, 0.01, 100, "m") ** 2 * np.sqrt(ratio)


def forbidden_band(section: Section, droppers: bool = False, frequency: Hertz = 50.0) -> tuple[Hertz, Hertz]:
    """The natural frequencies to avoid. They are stated for 50 Hz, and scaled for another system."""
    if isinstance(section, Tube):
        low, high = 30, 160
    else:
        low, high = 35, (155 if droppers or section.count > 1 else 135)
    return low * frequency / 50, high * frequency / 50


def dynamic_factor(natural: ArrayLike, frequency: Hertz = 50.0, kappa: ArrayLike = 1.82) -> Array:
    """V_F of IEC 60865-1 for a three-phase fault: the dynamic over the static force on the supports.

    Its curve starts at a fiftieth of the system's frequency; a slower bar gets the value there.
    """
    require("frequency", frequency, 1, 1000, "Hz")
    ratio = np.maximum(within("natural", natural, 0, np.inf, "Hz") / frequency, 0.02)
    lg, decay = np.log10(ratio), 3.52 * np.exp(-1.45 * np.minimum(within("kappa", kappa, 1, 2), 1.6))
    pieces = [
        (ratio < 0.04, 0.232 + decay + 0.166 * lg),
        (ratio < 0.8, np.maximum(0.839 + decay + 0.6 * lg, 2.38 + 6 * lg)),
        (ratio < 1.2, 1.8),
        (ratio < 1.6, 1.23 + 7.2 * lg),
        (ratio < 2.4, 2.7),
        (ratio < 3, 8.59 - 15.5 * lg),
        (ratio < 6, 1.5 - 0.646 * lg),
        (ratio >= 6, 1.0),
    ]
    return np.select([where for where, _ in pieces], [value for _, value in pieces], np.nan)[()]


def oscillator_factor(
    natural: ArrayLike,
    damping: float,
    frequency: Hertz = 50.0,
    dc_time_constant: Second = USUAL_DC_TIME_CONSTANT,
    duration: Second = 1.0,
) -> Array:
    """The dynamic factor of a damped oscillator under the middle phase's force, at the worst instant of closing.

    That force is the imaginary part of e^(2jφ)·(e^(jωt) − e^(−t/Tdc))², so the worst over φ is a modulus, and the
    response to each of its three exponentials is known. A short fault leaves the bar swinging, which counts too.
    """
    require("damping", damping, 1e-3, 0.9)
    require("frequency", frequency, 1, 1000, "Hz")
    require("dc_time_constant", dc_time_constant, 1e-4, 2, "s")
    require("duration", duration, 0.01, 10, "s")
    spin, decay = 2j * np.pi * frequency, -1 / dc_time_constant
    rates, weights = np.array([2 * spin, spin + decay, 2 * decay]), np.array([1, -2, 1])
    time = np.linspace(0, duration, math.ceil(200 * frequency * min(duration, 2)) + 1)
    waves = np.exp(time[:, None] * rates)

    def factor(hertz: float) -> float:
        omega = 2 * np.pi * hertz
        poles = omega * (-damping + np.array([1j, -1j]) * math.sqrt(1 - damping**2))
        gains = weights / (rates - poles[:, None])
        modes = waves @ gains.T - np.exp(time[:, None] * poles) * gains.sum(axis=1)
        swinging = modes[-1] * np.exp(np.linspace(0, 1 / hertz, 100)[:, None] * poles)
        response = omega**2 * (np.concatenate([modes, swinging]) @ [1, -1]) / (poles[0] - poles[1])
        return np.abs(response).max() / np.abs(waves @ weights).max()

    return np.vectorize(factor, otypes=[float])(within("natural", natural, 1e-4, 1e8, "Hz"))[()]
