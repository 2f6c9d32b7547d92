"""A cable's thermal parameters, nominal or measured, and how their uncertainty carries into anything computed."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from cable.construction import Cable
from cable.places import Layer
from cable.units import Array, JoulePerKelvinCubicMetre, KelvinMetrePerWatt
from cable.words import msg

COVERAGE_FACTOR = 2.0  # about 95 % (GUM, 6.3.3)
DIAMETERS = ("d1", "d2", "d3", "d4")
_NUDGE = 2e-3

INPUT_NAMES = {
    "sensors": msg("Temperature sensors"),
    "current": msg("Current"),
    "ac_resistance": msg("A.c. resistance"),
    "diameters": msg("Diameters"),
    "spread": msg("Spread round the cable"),
    "ends": msg("Unmeasured ends"),
    "fit": msg("Fit"),
    "model": msg("Form of the model"),
    "starting_values": msg("Starting values"),
}
"""The inputs of the uncertainty budget."""


@dataclass(frozen=True)
class ThermalModel:
    """All that sets an endless cable's temperatures."""

    cable: Cable
    resistivity: Mapping[Layer, KelvinMetrePerWatt]
    heat_capacity: Mapping[Layer, JoulePerKelvinCubicMetre]  # at 20 °C
    capacity_growth: float = 0.0  # of the insulation, from 20 to 90 °C, as a share
    capacity_bend: float = 0.0  # how much of that growth comes late, as the crystals melt
    conductor_capacity: float = 1.0  # these three multiply the nominal value
    sheath_capacity: float = 1.0
    convection: float = 1.0
    emissivity: float = 0.9

    @classmethod
    def nominal(cls, cable: Cable) -> Self:
        """The cable with tabulated properties."""
        return cls(
            cable,
            {shell.layer: shell.material.thermal_resistivity for shell in cable.shells},
            {shell.layer: shell.material.heat_capacity for shell in cable.shells},
        )

    def resistance(self, layer: Layer) -> KelvinMetrePerWatt:
        """Ti, Tb or To; zero for a layer that the cable lacks."""
        return sum(shell.resistance(self.resistivity[layer]) for shell in self.cable.shells if shell.layer is layer)

    @property
    def total_resistance(self) -> KelvinMetrePerWatt:
        return sum(self.resistance(layer) for layer in Layer)

    def shifted(self, change: Mapping[str, float]) -> "ThermalModel":
        """The model with some values changed: growth and bend by the amount given, all others by its exponential.

        The keys are the scalar fields' names, `resistivity.<layer>`, `heat_capacity.<layer>`, `ac_resistance`
        and `d1` to `d4`.
        """

        def times(key: str) -> float:
            return math.exp(change.get(key, 0.0))

        cable, core, sheath = self.cable, self.cable.conductor, self.cable.sheath
        if "ac_resistance" in change:
            core = replace(core, measured_ratio=(core.measured_ratio or 1.0) * times("ac_resistance"))
        cable = replace(
            cable,
            conductor=replace(core, diameter=core.diameter * times("d1")),
            insulation_diameter=cable.insulation_diameter * times("d2"),
            sheath=replace(sheath, outer_diameter=sheath.outer_diameter * times("d3")) if sheath else None,
            outer_diameter=cable.outer_diameter * times("d4"),
        )
        return ThermalModel(
            cable,
            {layer: value * times(f"resistivity.{layer}") for layer, value in self.resistivity.items()},
            {layer: value * times(f"heat_capacity.{layer}") for layer, value in self.heat_capacity.items()},
            self.capacity_growth + change.get("capacity_growth", 0.0),
            self.capacity_bend + change.get("capacity_bend", 0.0),
            self.conductor_capacity * times("conductor_capacity"),
            self.sheath_capacity * times("sheath_capacity"),
            self.convection * times("convection"),
            self.emissivity * times("emissivity"),
        )


@dataclass(frozen=True)
class Influence:
    """What one independent error, of one standard uncertainty, does to the measured model."""

    input: str  # a key of INPUT_NAMES
    shift: dict[str, float]  # as ThermalModel.shifted takes it


@dataclass(frozen=True)
class Estimate:
    """A value with its expanded uncertainty, and each input's part in that. The parts add in squares."""

    value: float
    u95: float
    contributions: Mapping[str, float]

    @property
    def dominant(self) -> str | None:
        return max(self.contributions, key=self.contributions.__getitem__) if self.u95 > 0 else None

    @property
    def rests_on_starting_values(self) -> bool:
        """Whether the data had too little say in the value for it to be called measured."""
        return self.contributions.get("starting_values", 0.0) > max(0.1 * abs(self.value), 0.5 * self.u95)


@dataclass(frozen=True)
class MeasuredCable:
    """A fitted model and its uncertainty.

    Influences are kept whole, not as one uncertainty for each parameter, because they are correlated: an error in R
    moves every resistivity, and then cancels in an ampacity that uses the same R.
    """

    model: ThermalModel
    influences: Sequence[Influence] = ()

    @property
    def _keys(self) -> list[str]:
        return sorted({key for influence in self.influences for key in influence.shift})

    def variants(self) -> list[ThermalModel]:
        """The model, then one with each uncertain value nudged."""
        return [self.model, *(self.model.shifted({key: _NUDGE}) for key in self._keys)]

    def estimate(self, values: Sequence[float]) -> Estimate:
        """Combine a quantity's values on `variants` by the law of propagation (GUM, 5.1.2)."""
        value = float(values[0])
        if not math.isfinite(value):
            return Estimate(value, math.nan, {})
        slope = {key: (float(other) - value) / _NUDGE for key, other in zip(self._keys, values[1:], strict=True)}
        parts: dict[str, float] = {}
        for influence in self.influences:
            effect = COVERAGE_FACTOR * sum(slope[key] * amount for key, amount in influence.shift.items())
            parts[influence.input] = math.hypot(parts.get(influence.input, 0.0), effect)
        return Estimate(value, math.hypot(*parts.values()), parts)

    def u95(self, values: Array) -> Array:
        """The expanded uncertainty alone, of many quantities at once: one row of values on `variants` for each."""
        keys = self._keys
        shifts = np.array([[influence.shift.get(key, 0.0) for influence in self.influences] for key in keys])
        slopes = (values[:, 1:] - values[:, :1]) / _NUDGE
        return COVERAGE_FACTOR * np.linalg.norm(slopes @ shifts.reshape(len(keys), len(self.influences)), axis=1)

    def propagate(self, quantity: Callable[[ThermalModel], float]) -> Estimate:
        return self.estimate([quantity(model) for model in self.variants()])

    def for_cable(self, cable: Cable) -> "MeasuredCable":
        """The same materials in another size, whose resistance and diameters have errors of their own."""
        influences = []
        for influence in self.influences:
            own = {key: size for key, size in influence.shift.items() if key in (*DIAMETERS, "ac_resistance")}
            carried = {key: size for key, size in influence.shift.items() if key not in own}
            influences += [Influence(influence.input, shift) for shift in (carried, own) if shift]
        return MeasuredCable(replace(self.model, cable=cable), influences)
