"""Layer resistivities from the temperatures late in the hold (T/GDWCA 0137, annex A)."""

import math
from dataclasses import dataclass

from cable.construction import Cable
from cable.places import Layer, Place
from cable.units import Ampere, Celsius, Kelvin, KelvinMetrePerWatt, Metre, WattPerMetre
from inversion.log import Log
from inversion.series import mean_of


def thermal_resistivity(drop: Kelvin, heat: WattPerMetre, inner: Metre, outer: Metre) -> KelvinMetrePerWatt:
    """Resistivity of a cylindrical layer in steady state (eq. A.1)."""
    return 2 * math.pi * drop / (heat * math.log(outer / inner))


@dataclass(frozen=True)
class SteadyState:
    """None where a face has no sensor, or the temperature does not fall across the layer."""

    current: Ampere
    temperature: dict[Place, Celsius]
    resistivity: dict[Layer, KelvinMetrePerWatt | None]
    total_resistance: KelvinMetrePerWatt | None
    surface_resistance: KelvinMetrePerWatt | None


def steady_state(log: Log, cable: Cable) -> SteadyState:
    """Eq. A.1 on the means over all rows of `log`, which the caller has cut to the steady window."""
    temperature = {place: mean for place in Place if math.isfinite(mean := mean_of(log.mean(place)))}
    square = mean_of(log.current**2)
    heat = float(square * cable.ac_resistance(temperature.get(Place.CONDUCTOR, math.nan)))

    def drop(inside: Place, outside: Place) -> Kelvin | None:
        difference = temperature.get(inside, math.nan) - temperature.get(outside, math.nan)
        return difference if difference > 0 and heat > 0 else None

    resistivity: dict[Layer, KelvinMetrePerWatt | None] = dict.fromkeys(Layer)
    for shell in cable.shells:
        if across := drop(shell.inside, shell.outside):
            resistivity[shell.layer] = thermal_resistivity(across, heat, shell.inner, shell.outer)
    total, surface = drop(Place.CONDUCTOR, Place.SURFACE), drop(Place.SURFACE, Place.AMBIENT)
    return SteadyState(math.sqrt(square), temperature, resistivity, total and total / heat, surface and surface / heat)
