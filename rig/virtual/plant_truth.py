"""What the simulated sample is really made of, and its cross-section as finite volumes."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cable.construction import Cable
from cable.places import Layer, Place
from cable.units import Array, Celsius, JoulePerKelvinCubicMetre, Kelvin, KelvinMetrePerWatt, Metre, Second

_CELLS = {Layer.INSULATION: 14, Layer.BUFFER: 3, Layer.OVERSHEATH: 3}


@dataclass(frozen=True)
class Truth:
    """The plant's true parameters. Change some with `dataclasses.replace(Truth.typical(cable), ...)`."""

    resistivity: dict[Layer, KelvinMetrePerWatt]
    heat_capacity: dict[Layer, JoulePerKelvinCubicMetre]  # at 20 °C
    heater_power: float  # W, each end
    lead_conductance: tuple[float, float]  # W/K from the left and the right clamp to the room
    clamp_capacity: float  # J/K
    heater_capacity: float  # J/K
    heater_lag: Second = 15.0
    capacity_growth: float = 0.5  # of the insulation, from 20 to 90 °C
    capacity_curvature: float = 0.3  # the share of that growth that goes as the square
    resistance_factor: float = 1.0  # true a.c. resistance over the sample file's
    convection_factor: float = 1.0
    emissivity: float = 0.9
    top_excess: float = 0.03  # the top of the surface runs this much further above the room than its mean
    source_lag: Second = 2.0
    room: Celsius = 23.0
    room_swing: Kelvin = 0.3
    clamp_resistance: tuple[float, float] = (0.0, 0.0)  # Ω of the contact at the left and the right clamp

    @classmethod
    def typical(cls, cable: Cable) -> "Truth":
        """Near the nominal values, but not equal to them.

        Heaters and clamps are sized to the conductor. The leads are the rig's own, heavy enough for 4000 A.
        """
        resistive = {Layer.INSULATION: 1.04, Layer.BUFFER: 0.92, Layer.OVERSHEATH: 1.07}
        capacitive = {Layer.INSULATION: 0.83, Layer.BUFFER: 1.1, Layer.OVERSHEATH: 0.93}
        diameter = cable.conductor.diameter
        return cls(
            resistivity={s.layer: s.material.thermal_resistivity * resistive[s.layer] for s in cable.shells},
            heat_capacity={s.layer: s.material.heat_capacity * capacitive[s.layer] for s in cable.shells},
            heater_power=round(30 + 2500 * diameter),
            lead_conductance=(0.3 + 7 * diameter, 0.35 + 8 * diameter),
            clamp_capacity=120 + 0.07 * cable.conductor.heat_capacity,
            heater_capacity=1200 * diameter,
        )


class CrossSection:
    """A metre of cable as rings, with a node on every boundary between them. Node 0 is the conductor."""

    def __init__(self, cable: Cable, truth: Truth) -> None:
        self.truth = truth
        size = 1 + sum(_CELLS[shell.layer] for shell in cable.shells)
        self.radial = np.zeros(size - 1)  # W/(K·m), from each node to the next
        self.axial = np.zeros(size)  # W·m/K
        self.fixed, self.growing = np.zeros(size), np.zeros(size)  # J/(K·m)
        self.nodes = {Place.CONDUCTOR: 0}
        node = 0
        for shell in cable.shells:
            resistivity = truth.resistivity[shell.layer]
            capacity = self.growing if shell.layer is Layer.INSULATION else self.fixed
            radii = np.geomspace(shell.inner / 2, shell.outer / 2, _CELLS[shell.layer] + 1)
            for inner, outer in pairwise(radii):
                middle = math.sqrt(inner * outer)
                halves = math.pi * np.array([middle**2 - inner**2, outer**2 - middle**2])
                self.radial[node] = 2 * math.pi / (resistivity * math.log(outer / inner))
                capacity[node : node + 2] += truth.heat_capacity[shell.layer] * halves
                self.axial[node : node + 2] += halves / resistivity
                node += 1
            self.nodes[shell.outside] = node
        metals = [(0, cable.conductor.metal, cable.conductor.area)]
        if cable.sheath:
            metals.append((self.nodes[Place.SHEATH], cable.sheath.metal, cable.sheath.area))
        for node, metal, area in metals:
            self.fixed[node] += metal.heat_capacity * area
            self.axial[node] += metal.conductivity * area
        self._temperatures = np.arange(-50.0, 501.0, 5.0)
        self._resistances = truth.resistance_factor * cable.ac_resistance(self._temperatures)

    def resistance(self, temperature: Array) -> Array:
        """The conductor's true Ω/m."""
        return np.interp(temperature, self._temperatures, self._resistances)

    def capacity(self, temperature: Array) -> Array:
        """J/(K·m) of each node; the last axis of `temperature` runs outwards."""
        rise, curvature = (temperature - 20) / 70, self.truth.capacity_curvature
        growth = self.truth.capacity_growth * rise * (1 - curvature + curvature * rise)
        return self.fixed + self.growing * (1 + growth)


def film(surface: Array, room: Celsius, diameter: Array | Metre, emissivity: Array | float, factor: float) -> Array:
    """W/(m²·K) from a horizontal cylinder to still air: Churchill and Chu's correlation, and grey radiation."""
    hot, cold = surface + 273.15, room + 273.15
    mean = (hot + cold) / 600  # the film's temperature over 300 K, at which the air's properties are given
    rayleigh = 9.15e7 * np.abs(hot - cold) * diameter**3 * mean**-4.5
    nusselt = (0.6 + 0.321 * rayleigh ** (1 / 6)) ** 2
    radiation = emissivity * 5.670374e-8 * (hot * hot + cold * cold) * (hot + cold)
    return factor * nusselt * 0.0263 * mean**0.85 / diameter + radiation
