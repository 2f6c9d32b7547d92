"""A busbar under load: its ampacity, its steady temperature and its warm-up."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cable import air
from cable.errors import InputError
from cable.heat_transfer import radiation_coefficient
from cable.units import Array, Celsius, Hertz
from cable.words import msg
from ratings.bare.arrays import falling_root, listed, require, within
from ratings.bare.line import AIR_RANGE, ANGLE_RANGE, CURRENT_RANGE, IRRADIANCE_RANGE, WIND_RANGE, Weather
from ratings.bare.metals import BareMetal
from ratings.bare.sections import Section, Tube

HOTTEST: Celsius = 400.0
CONTACT_LIMITS = {"plain": 70.0, "tinned": 85.0, "silvered": 95.0}
SUNSHINE_LIMIT: Celsius = 80.0


@dataclass(frozen=True)
class Busbar:
    section: Section
    metal: BareMetal
    emissivity: float = 0.95  # paint
    absorptivity: float = 0.6
    frequency: Hertz = 50.0
    given_skin_factor: float | None = None  # in place of the computed one

    def __post_init__(self) -> None:
        require("emissivity", self.emissivity, 0, 1)
        require("absorptivity", self.absorptivity, 0, 1)
        if self.given_skin_factor is not None:
            require("given_skin_factor", self.given_skin_factor, 1, 20)

    @property
    def mass(self) -> float:
        """kg/m."""
        return self.metal.density * self.section.area

    @cached_property
    def _skin_curve(self) -> Callable[[Array], Array]:
        """Nine solutions of the section give the factor at any temperature, to about 1e-4."""
        if self.given_skin_factor is not None:
            return np.polynomial.Chebyshev([self.given_skin_factor])
        return np.polynomial.Chebyshev.interpolate(
            lambda at: self.section.skin_factor(self.metal.resistivity_at(at), self.frequency),
            deg=8,
            domain=[AIR_RANGE[0], HOTTEST],
        )

    def skin_factor(self, temperature: ArrayLike) -> Array:
        return self._skin_curve(within("temperature", temperature, AIR_RANGE[0], HOTTEST, "°C"))

    def resistance(self, temperature: ArrayLike) -> Array:
        """A.c. resistance in Ω/m."""
        resistivity = self.metal.resistivity_at(np.asarray(temperature, dtype=float))
        return self.skin_factor(temperature) * resistivity / self.section.area


def indoors(temperature: ArrayLike) -> Weather:
    """Still air and no sun."""
    return Weather(air=temperature, wind=0.0, irradiance=0.0)


def continuous_limit(contacts: str = "plain", sunshine: bool = False) -> Celsius:
    """The permissible temperature, by the plating of the contacts and whether the rating includes the sun."""
    return max(listed("contacts", contacts, CONTACT_LIMITS), SUNSHINE_LIMIT if sunshine else 0.0)


def heat_flows(busbar: Busbar, weather: Weather, temperature: ArrayLike) -> tuple[Array, Array, Array]:
    """Convection and radiation from the bar, and sunshine into it, in W/m."""
    section, hot = busbar.section, np.asarray(temperature, dtype=float)
    ambient, wind = within("air", weather.air, *AIR_RANGE, "°C"), within("wind", weather.wind, *WIND_RANGE, "m/s")
    irradiance = within("irradiance", weather.irradiance, *IRRADIANCE_RANGE, "W/m²")
    excess, film = hot - ambient, (hot + ambient) / 2
    convection = 1.5 * np.abs(excess) ** 0.35 * section.convecting_surface
    radiation = busbar.emissivity * radiation_coefficient(hot, ambient) * section.radiating_surface
    if isinstance(section, Tube):
        nusselt = 0.13 * air.reynolds_number(wind, film, section.diameter, 0.0) ** 0.65
        angle = air.angle_factor(within("wind_angle", weather.wind_angle, *ANGLE_RANGE, "rad"))
        convection = np.maximum(convection, np.pi * nusselt * angle * air.conductivity(film))
        return convection * excess, radiation * excess, busbar.absorptivity * irradiance * section.diameter
    if wind.any() or irradiance.any():
        problem = msg("wind and sun are modelled for tubes only")
        raise InputError(problem, msg("Rate rectangular bars in still air"), place="bar")
    return convection * excess, radiation * excess, irradiance


def ampacity(busbar: Busbar, weather: Weather, limit: ArrayLike = 70.0) -> Array:
    """The current that holds the bar at its limit; zero where the weather alone takes it there."""
    convection, radiation, solar = heat_flows(busbar, weather, within("limit", limit, 0, HOTTEST, "°C"))
    return np.sqrt(np.maximum(convection + radiation - solar, 0) / busbar.resistance(limit))


@dataclass(frozen=True)
class WarmUp:
    """An exponential approach to the steady temperature. All is NaN where that is above 400 °C."""

    start: Array
    steady: Array
    time_constant: Array

    def temperature(self, time: ArrayLike) -> Array:
        return self.steady + (self.start - self.steady) * np.exp(-within("time", time, 0, np.inf) / self.time_constant)

    def time_to(self, limit: ArrayLike) -> Array:
        """Seconds to reach a temperature: 0 if there already, infinite if never."""
        target = np.asarray(limit, dtype=float)
        with np.errstate(divide="ignore", invalid="ignore"):
            time = self.time_constant * np.log((self.steady - self.start) / (self.steady - target))
        return np.where(self.start >= target, 0.0, np.where(self.steady <= target, np.inf, time))[()]


def warm_up(busbar: Busbar, weather: Weather, current: ArrayLike, start: ArrayLike | None = None) -> WarmUp:
    """The bar under a constant current, from `start` or the air's temperature.

    Resistance and cooling keep their values at the steady temperature, so the end is exact and the rise a little fast.
    """
    squared = within("current", current, *CURRENT_RANGE, "A") ** 2
    ambient = within("air", weather.air, *AIR_RANGE, "°C")

    def net(temperature: Array) -> Array:
        convection, radiation, solar = heat_flows(busbar, weather, temperature)
        return squared * busbar.resistance(temperature) + solar - convection - radiation

    steady = falling_root(net, ambient, HOTTEST)
    first = ambient if start is None else within("start", start, AIR_RANGE[0], HOTTEST, "°C")
    rise = np.maximum(steady - ambient, 0.01)  # an idle bar has no rise to divide by
    convection, radiation, _ = heat_flows(busbar, weather, ambient + rise)
    capacity = busbar.mass * busbar.metal.specific_heat((first + steady) / 2)
    return WarmUp(first, steady, capacity * rise / (convection + radiation))
