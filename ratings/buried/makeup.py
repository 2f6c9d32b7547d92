"""A cable as concentric rings of material, from nominal or from measured properties."""

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from cable.construction import Cable
from cable.dielectric import dielectric_loss
from cable.heat_transfer import layer_resistance, ring_area
from cable.materials import BUFFER, Polymer
from cable.parameters import ThermalModel
from cable.places import Layer
from cable.properties import COLD, SPAN, capacity_factor
from cable.units import FaradPerMetre, JoulePerKelvinCubicMetre, KelvinMetrePerWatt, Metre, WattPerMetre

SCREEN_RESISTIVITY = 2.5  # of semiconducting screens, as CIGRE TB 880 takes it
THREE_CORE_ENVELOPE = 1 + 2 / math.sqrt(3)  # the circle round three touching cores, in core diameters
# A linear model has one heat capacity. That at this share of the way from 20 to 90 °C, about 40 °C, is the insulation's
# mean in an overload from cold, so overloads from warm err low.
_WARM = 0.3
_THINNEST = 2e-5  # metres of diameter; less is rounding, not a layer


class Part(Enum):
    CONDUCTOR = auto()
    SCREEN = auto()
    INSULATION = auto()
    BUFFER = auto()
    SHEATH = auto()
    FILLER = auto()
    OVERSHEATH = auto()
    DUCT_AIR = auto()
    DUCT = auto()


@dataclass(frozen=True)
class Ring:
    part: Part
    inner: Metre  # diameters
    outer: Metre
    resistivity: KelvinMetrePerWatt
    heat_capacity: JoulePerKelvinCubicMetre

    @property
    def resistance(self) -> KelvinMetrePerWatt:
        """Across the ring. The conductor is taken as isothermal."""
        return layer_resistance(self.resistivity, self.inner, self.outer) if self.inner else 0.0

    def with_resistance(self, resistance: KelvinMetrePerWatt) -> "Ring":
        return replace(self, resistivity=resistance / layer_resistance(1.0, self.inner, self.outer))


@dataclass(frozen=True)
class Makeup:
    """One core from conductor to sheath, and what covers it, or covers three of them."""

    cable: Cable
    core: tuple[Ring, ...]
    covering: tuple[Ring, ...]
    cores: int = 1

    @property
    def diameter(self) -> Metre:
        return self.covering[-1].outer

    def resistance(self, *parts: Part) -> KelvinMetrePerWatt:
        return sum(ring.resistance for ring in (*self.core, *self.covering) if ring.part in parts)

    @property
    def t1(self) -> KelvinMetrePerWatt:
        """From conductor to sheath: insulation, screens and buffer."""
        return self.resistance(Part.SCREEN, Part.INSULATION, Part.BUFFER)

    @property
    def capacitance(self) -> FaradPerMetre:
        """With the rounded constant of IEC 60287-1-1, 2.2, which its worked examples rest on."""
        cable = self.cable
        inner = cable.conductor.diameter + 2 * cable.conductor_screen
        outer = cable.insulation_diameter - 2 * cable.insulation_screen
        return 1e-9 * cable.insulation.permittivity / (18 * math.log(outer / inner))

    @property
    def dielectric_loss(self) -> WattPerMetre:
        """Wd of one core."""
        cable = self.cable
        to_earth = cable.voltage / math.sqrt(3)
        return dielectric_loss(cable.frequency, self.capacitance, to_earth, cable.insulation.loss_tangent)

    def corrugated(self, depth: Metre) -> "Makeup":
        """The same cable with a sheath whose troughs lie `depth` below its crests. Only the sheath loss changes."""
        sheath = self.cable.sheath
        return replace(self, cable=replace(self.cable, sheath=sheath and replace(sheath, corrugation=depth)))

    def three_core(self, filler: Polymer, diameter: Metre) -> "Makeup":
        """Three of this core in a filler of the given diameter, under the oversheath."""
        (oversheath,) = self.covering
        fill = Ring(Part.FILLER, 0.0, diameter, filler.thermal_resistivity, filler.heat_capacity)
        return replace(self, covering=(fill, replace(oversheath, inner=diameter)), cores=3)

    def covered(self, *rings: Ring) -> "Makeup":
        return replace(self, covering=(*self.covering, *rings))


def _conductor(cable: Cable, capacity: float = 1.0) -> Ring:
    core = cable.conductor
    per_volume = capacity * core.heat_capacity / ring_area(0.0, core.diameter)
    return Ring(Part.CONDUCTOR, 0.0, core.diameter, 1 / core.metal.conductivity, per_volume)


def _sheath(cable: Cable, capacity: float = 1.0) -> tuple[Ring, ...]:
    if cable.sheath is None:
        return ()
    metal, outer = cable.sheath.metal, cable.sheath.outer_diameter
    inner = outer - 2 * cable.sheath.thickness
    if inner < cable.insulation_diameter + _THINNEST:
        inner = cable.insulation_diameter
    return (Ring(Part.SHEATH, inner, outer, 1 / metal.conductivity, capacity * metal.heat_capacity),)


def nominal_makeup(
    cable: Cable, screens: KelvinMetrePerWatt = SCREEN_RESISTIVITY, buffer: KelvinMetrePerWatt | None = None
) -> Makeup:
    """A cable with tabulated properties. The buffer is whatever lies between insulation and sheath."""
    d1, d2, sheath = cable.conductor.diameter, cable.insulation_diameter, _sheath(cable)
    under, over = d1 + 2 * cable.conductor_screen, d2 - 2 * cable.insulation_screen
    insulation, jacket = cable.insulation, cable.oversheath
    rings = (
        _conductor(cable),
        Ring(Part.SCREEN, d1, under, screens, insulation.heat_capacity),
        Ring(Part.INSULATION, under, over, insulation.thermal_resistivity, insulation.heat_capacity),
        Ring(Part.SCREEN, over, d2, screens, insulation.heat_capacity),
        *(Ring(Part.BUFFER, d2, s.inner, buffer or BUFFER.thermal_resistivity, BUFFER.heat_capacity) for s in sheath),
        *sheath,
    )
    core = tuple(ring for ring in rings if ring.outer > ring.inner)
    cover = Ring(
        Part.OVERSHEATH, core[-1].outer, cable.outer_diameter, jacket.thermal_resistivity, jacket.heat_capacity
    )
    return Makeup(cable, core, (cover,))


def measured_makeup(model: ThermalModel) -> Makeup:
    """A cable with measured layers.

    The measured buffer spans tape, gap and sheath wall. The metal resists nothing, so the whole of that resistance
    goes under the sheath, and the sheath's own loss does not cross it.
    """
    cable, capacity = model.cable, model.heat_capacity
    d1, d2, sheath = cable.conductor.diameter, cable.insulation_diameter, _sheath(cable, model.sheath_capacity)
    curve = np.array([[model.capacity_growth], [model.capacity_bend], [model.capacity_tail], [model.melting]])
    warm = capacity[Layer.INSULATION] * capacity_factor(np.array([COLD + _WARM * SPAN]), *curve).item()
    rings = [Ring(Part.INSULATION, d1, d2, model.resistivity[Layer.INSULATION], warm)]
    if sheath and sheath[0].inner > d2:
        gap = Ring(Part.BUFFER, d2, sheath[0].inner, 1.0, capacity[Layer.BUFFER])
        rings.append(gap.with_resistance(model.resistance(Layer.BUFFER)))
    elif sheath:
        rings[0] = rings[0].with_resistance(rings[0].resistance + model.resistance(Layer.BUFFER))
    core = (_conductor(cable, model.conductor_capacity), *rings, *sheath)
    jacket = model.resistivity[Layer.OVERSHEATH], capacity[Layer.OVERSHEATH]
    return Makeup(cable, core, (Ring(Part.OVERSHEATH, core[-1].outer, cable.outer_diameter, *jacket),))
