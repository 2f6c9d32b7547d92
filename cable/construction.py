"""A single-core cable in SI units."""

import math
from dataclasses import dataclass, replace

from cable.dielectric import capacitance, dielectric_loss
from cable.heat_transfer import layer_resistance, ring_area
from cable.materials import BUFFER, Metal, Polymer
from cable.places import Layer, Place
from cable.resistance import dc_resistance, proximity_effect, skin_effect
from cable.sheath_loss import Sheath
from cable.units import (
    Celsius,
    Hertz,
    JoulePerKelvinMetre,
    KelvinMetrePerWatt,
    Metre,
    OhmPerMetre,
    SquareMetre,
    Value,
    Volt,
    WattPerMetre,
)


@dataclass(frozen=True)
class Conductor:
    metal: Metal
    area: SquareMetre
    diameter: Metre
    resistance_20c: OhmPerMetre  # d.c.
    ks: float = 1.0
    kp: float = 1.0
    measured_ratio: float | None = None  # measured a.c. resistance over the calculated one
    measured_at: Celsius | None = None
    segmental: bool = False
    mass: float | None = None  # kg/m of metal, if it was weighed

    @property
    def heat_capacity(self) -> JoulePerKelvinMetre:
        return self.metal.heat_capacity * (self.mass / self.metal.density if self.mass else self.area)

    def dc_resistance(self, temperature: Value) -> Value:
        return dc_resistance(self.resistance_20c, self.metal.temperature_coefficient, temperature)


@dataclass(frozen=True)
class Shell:
    """One thermal layer: the ring between two of the standard's diameters, and the sensors on its two faces."""

    layer: Layer
    material: Polymer
    inner: Metre
    outer: Metre
    inside: Place
    outside: Place

    @property
    def area(self) -> SquareMetre:
        return ring_area(self.inner, self.outer)

    def resistance(self, resistivity: KelvinMetrePerWatt | None = None) -> KelvinMetrePerWatt:
        """Thermal resistance with a measured resistivity, or with the material's nominal one."""
        value = self.material.thermal_resistivity if resistivity is None else resistivity
        return layer_resistance(value, self.inner, self.outer)


@dataclass(frozen=True)
class Cable:
    name: str
    voltage: Volt  # phase to phase
    frequency: Hertz
    conductor: Conductor
    insulation: Polymer
    insulation_diameter: Metre  # over both screens
    sheath: Sheath | None
    oversheath: Polymer
    outer_diameter: Metre
    length: Metre | None = None  # of a sample, between its left and right sensors
    conductor_screen: Metre = 0.0
    insulation_screen: Metre = 0.0
    return_distance: Metre | None = None  # in the test, from the sample's axis to the loop's return conductor
    spacing: Metre | None = None  # in service, between the axes of a circuit's cables; None for a cable on its own

    @property
    def shells(self) -> tuple[Shell, ...]:
        """The thermal layers from the inside out. A cable with no sheath has no buffer."""
        d1, d2, d4 = self.conductor.diameter, self.insulation_diameter, self.outer_diameter
        first = Shell(Layer.INSULATION, self.insulation, d1, d2, Place.CONDUCTOR, Place.INSULATION)
        if self.sheath is None:
            return first, Shell(Layer.OVERSHEATH, self.oversheath, d2, d4, Place.INSULATION, Place.SURFACE)
        d3 = self.sheath.outer_diameter
        return (
            first,
            Shell(Layer.BUFFER, BUFFER, d2, d3, Place.INSULATION, Place.SHEATH),
            Shell(Layer.OVERSHEATH, self.oversheath, d3, d4, Place.SHEATH, Place.SURFACE),
        )

    @property
    def sheath_heat_capacity(self) -> JoulePerKelvinMetre:
        return self.sheath.metal.heat_capacity * self.sheath.area if self.sheath else 0.0

    def ac_resistance(self, temperature: Value) -> Value:
        """Ω/m by IEC 60287-1-1. A measurement scales the cable's own part; the proximity effect is added to that."""
        core = self.conductor
        direct = core.dc_resistance(temperature)
        alone = direct * (1 + skin_effect(direct, self.frequency, core.ks)) * (core.measured_ratio or 1.0)
        if self.spacing is None:
            return alone
        return alone + direct * proximity_effect(direct, self.frequency, core.kp, core.diameter, self.spacing)

    def with_resistance(self, ks: float, ratio: float | None) -> "Cable":
        """The same cable with another skin factor, and another ratio of its resistance to the calculated one."""
        return replace(self, conductor=replace(self.conductor, ks=ks, measured_ratio=ratio))

    @property
    def dielectric_loss(self) -> WattPerMetre:
        """Wd at the rated voltage."""
        inner = self.conductor.diameter + 2 * self.conductor_screen
        outer = self.insulation_diameter - 2 * self.insulation_screen
        farads = capacitance(self.insulation.permittivity, inner, outer)
        return dielectric_loss(self.frequency, farads, self.voltage / math.sqrt(3), self.insulation.loss_tangent)
