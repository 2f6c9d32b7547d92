"""Stranded overhead conductors, and a few common ones."""

import math
from dataclasses import dataclass

from cable.errors import InputError
from cable.resistance import dc_resistance, skin_effect
from cable.units import Celsius, Metre, OhmPerMetre, Value
from cable.words import msg
from ratings.bare.arrays import require
from ratings.bare.metals import ALUMINIUM, STEEL


@dataclass(frozen=True)
class Conductor:
    """One subconductor. Its a.c. resistance is linear through two points; only transients need its masses."""

    diameter: Metre
    strand_diameter: Metre  # in the outer layer
    temperatures: tuple[Celsius, Celsius]
    resistances: tuple[OhmPerMetre, OhmPerMetre]
    absorptivity: float
    emissivity: float
    aluminium_mass: float = 0.0  # kg/m
    steel_mass: float = 0.0  # kg/m
    limit: Celsius = 70.0  # continuous
    estimated: bool = False  # the a.c. resistance is worked out from the d.c. value, not published

    def __post_init__(self) -> None:
        require("diameter", self.diameter, 0.002, 0.1, "m")
        require("strand_diameter", self.strand_diameter, 1e-4, self.diameter / 2, "m")
        require("absorptivity", self.absorptivity, 0, 1)
        require("emissivity", self.emissivity, 0, 1)
        require("aluminium_mass", self.aluminium_mass, 0, 30, "kg/m")
        require("steel_mass", self.steel_mass, 0, 30, "kg/m")
        require("limit", self.limit, 0, 250, "°C")
        for resistance in self.resistances:
            require("resistances", resistance, 1e-6, 0.1, "Ω/m")
        if self.temperatures[0] == self.temperatures[1] or not 0 <= self.resistance_slope <= self.resistance(20) / 100:
            raise InputError(
                msg("the resistance must rise by 0 to 1 % a kelvin"),
                msg("Give it at two temperatures, in the same order"),
                place="resistances",
            )

    @property
    def roughness(self) -> float:
        return self.strand_diameter / (2 * (self.diameter - self.strand_diameter))

    @property
    def resistance_slope(self) -> float:
        """Ω/(K·m)."""
        return (self.resistances[1] - self.resistances[0]) / (self.temperatures[1] - self.temperatures[0])

    def resistance(self, temperature: Value) -> Value:
        return self.resistances[0] + self.resistance_slope * (temperature - self.temperatures[0])

    def heat_capacity(self, temperature: Value) -> Value:
        """J/(K·m)."""
        if self.aluminium_mass + self.steel_mass < 1e-3:
            raise InputError(
                msg("a temperature in time needs the conductor's mass"),
                msg("Give aluminium_kg_per_m and steel_kg_per_m"),
                place="conductor",
            )
        aluminium = self.aluminium_mass * ALUMINIUM.specific_heat(temperature)
        return aluminium + self.steel_mass * STEEL.specific_heat(temperature)


def _lgj(diameter_mm: float, strand_mm: float, core_wire_mm: float, mass: float, dc_ohm_per_km: float) -> Conductor:
    """A conductor with a core of seven wires. The 2 % for its core's loss is what LGJ-300/25's values imply."""
    cold, hot = (dc_resistance(dc_ohm_per_km / 1e3, ALUMINIUM.temperature_coefficient, at) for at in (20.0, 70.0))
    resistances = (1.02 * cold * (1 + skin_effect(cold, 50, 1)), 1.02 * hot * (1 + skin_effect(hot, 50, 1)))
    steel = 7 * math.pi / 4 * (core_wire_mm / 1e3) ** 2 * STEEL.density
    return Conductor(
        diameter_mm / 1e3, strand_mm / 1e3, (20, 70), resistances, 0.9, 0.9, mass - steel, steel, estimated=True
    )


CONDUCTORS = {
    "lgj-240/30": _lgj(21.60, 3.60, 2.40, 0.922, 0.1181),
    "lgj-300/25": Conductor(0.0238, 0.00285, (20, 70), (9.7201e-5, 11.6836e-5), 0.9, 0.9, 0.845, 0.212),
    "lgj-400/35": _lgj(26.82, 3.22, 2.50, 1.349, 0.07389),
    "lgj-630/45": _lgj(33.60, 4.20, 2.80, 2.060, 0.04633),
    "drake": Conductor(0.0281, 0.0044, (25, 75), (7.283e-5, 8.688e-5), 0.8, 0.8, 1.116, 0.5119, limit=100),
}
