"""The metals of bare conductors: hard-drawn, and taken far enough above 20 °C that their heat capacity grows."""

from dataclasses import dataclass, field

from cable.materials import CONDUCTORS, SHEATHS, Metal
from cable.resistance import dc_resistance
from cable.units import Celsius, OhmMetre, PerKelvin, Value


@dataclass(frozen=True)
class BareMetal(Metal):
    density: float = field()  # kg/m³; required here, though Metal has a default
    capacity_growth: PerKelvin  # of the heat capacity, at 20 °C
    modulus: float  # Young's, Pa
    short_circuit_limit: Celsius
    melting_point: Celsius

    def resistivity_at(self, temperature: Value) -> Value:
        return dc_resistance(self.resistivity, self.temperature_coefficient, temperature)

    def specific_heat(self, temperature: Value) -> Value:
        """J/(kg·K)."""
        return self.heat_capacity / self.density * (1 + self.capacity_growth * (temperature - 20))


def _bare(
    nominal: Metal, resistivity: OhmMetre, coefficient: PerKelvin, specific_heat: float, density: float, *rest: float
) -> BareMetal:
    capacity = specific_heat * density
    return BareMetal(nominal.name, resistivity, coefficient, capacity, nominal.conductivity, density, *rest)


ALUMINIUM = _bare(CONDUCTORS["aluminium"], 2.9e-8, 4.03e-3, 897, 2700, 3.8e-4, 70e9, 200, 660)
COPPER = _bare(CONDUCTORS["copper"], 1.79e-8, 3.85e-3, 385, 8900, 3.35e-4, 110e9, 300, 1083)
STEEL = _bare(SHEATHS["steel"], 13.8e-8, 4.5e-3, 481, 7800, 1e-4, 200e9, 300, 1400)  # a line's core
METALS = {"aluminium": ALUMINIUM, "copper": COPPER}
