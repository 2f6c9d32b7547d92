"""Ampacity and emergency load as T/GDWCA 0137 prescribes (eqs. 6 and 7, with their misprints corrected)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cable.circuit import Circuit, FirstOrderCircuit, Losses
from cable.parameters import ThermalModel
from cable.units import Ampere, Array, Celsius, Kelvin, KelvinMetrePerWatt, OhmPerMetre, Second, WattPerMetre
from ratings.duty import Duty
from ratings.endless_cable import RUNAWAY


def ampacity(
    rise: Kelvin,
    resistance: OhmPerMetre,
    circuit: Circuit,
    dielectric: WattPerMetre = 0.0,
    sheath_factor: float = 0.0,
    external: KelvinMetrePerWatt = 0.0,
) -> Ampere:
    """Eq. 6. With an `external` resistance, the rise is counted from the air and not from the surface."""
    outer = circuit.oversheath + external
    left = rise - dielectric * (circuit.insulation / 2 + circuit.buffer + outer)
    return math.sqrt(
        max(left, 0.0) / (resistance * (circuit.insulation + circuit.buffer + (1 + sheath_factor) * outer))
    )


def time_to_limit(circuit: FirstOrderCircuit, heat: WattPerMetre, start: Kelvin, limit: Kelvin) -> Second:
    """Eq. 7 solved for the time, with `start` and `limit` as rises above the surface."""
    final = heat * circuit.resistance
    if start >= limit:
        return 0.0
    if final <= limit:
        return math.inf
    return circuit.resistance * circuit.capacity * math.log((final - start) / (final - limit))


def heat_for_time(circuit: FirstOrderCircuit, duration: Second, start: Kelvin, limit: Kelvin) -> WattPerMetre:
    """Eq. 7 solved for Q."""
    reached = -math.expm1(-duration / (circuit.resistance * circuit.capacity))
    return (start + (limit - start) / reached) / circuit.resistance


@dataclass(frozen=True)
class StandardRating:
    """A cable under one duty, rated from the standard's parameters.

    The test gives T and C for one size, with no dielectric or sheath loss. Eqs. 4 and 5 say by what factors they
    change with those losses and with the size, and the measured pair is scaled by these.
    """

    model: ThermalModel  # the cable to rate, with the resistivities of eq. A.1
    duty: Duty
    sheath_factor: float = 0.0
    external: KelvinMetrePerWatt = 0.0  # surface to air, for a duty in air
    measured: FirstOrderCircuit | None = None
    tested: ThermalModel | None = None  # the sample that gave `measured`, if it is of another size

    def _losses(self, current: Ampere, conductor: Celsius) -> Losses:
        joule = current**2 * float(self.model.cable.ac_resistance(conductor))
        if not self.duty.energised:
            return Losses(joule)
        return Losses(joule, self.model.cable.dielectric_loss, self.sheath_factor * joule)

    @cached_property
    def _circuits(self) -> tuple[Circuit, FirstOrderCircuit]:
        """That of the cable to rate, and the reduced one of the test."""
        return Circuit.of(self.model), Circuit.of(self.tested or self.model).reduced(Losses(1.0))

    def _first_order(self, losses: Losses) -> FirstOrderCircuit:
        if self.measured is None:
            raise ValueError("an emergency rating needs the measured T and C")
        circuit, then = self._circuits
        now = circuit.reduced(losses)
        return FirstOrderCircuit(
            self.measured.resistance * now.resistance / then.resistance,
            self.measured.capacity * now.capacity / then.capacity,
        )

    def _before(self, preload: Ampere) -> tuple[Celsius, Celsius]:
        """Conductor and surface under the preload. Eq. 7 then keeps the surface where it is."""
        conductor = surface = self.duty.outside
        for _ in range(100):
            before, losses = conductor, self._losses(preload, min(conductor, self.duty.limit))
            surface = self.duty.outside + self.external * (losses.conductor + losses.dielectric + losses.sheath)
            conductor = surface + losses.equivalent * self._first_order(losses).resistance
            if abs(conductor - before) < 1e-10:
                break
        return conductor, surface

    def ampacity(self) -> Ampere:
        cable, duty = self.model.cable, self.duty
        service = (cable.dielectric_loss, self.sheath_factor) if duty.energised else (0.0, 0.0)
        resistance = float(cable.ac_resistance(duty.limit))
        return ampacity(duty.limit - duty.outside, resistance, Circuit.of(self.model), *service, self.external)

    def emergency_time(self, preload: Ampere, current: Ampere) -> Second:
        conductor, surface = self._before(preload)
        losses = self._losses(current, self.duty.limit)
        return time_to_limit(
            self._first_order(losses), losses.equivalent, conductor - surface, self.duty.limit - surface
        )

    def emergency_current(self, preload: Ampere, duration: Second) -> Ampere:
        conductor, surface = self._before(preload)
        if conductor >= self.duty.limit:
            return 0.0
        resistance, current = float(self.model.cable.ac_resistance(self.duty.limit)), self.ampacity()
        for _ in range(20):  # T and C depend a little on the current, through q1 and q2
            losses = self._losses(current, self.duty.limit)
            heat = heat_for_time(self._first_order(losses), duration, conductor - surface, self.duty.limit - surface)
            current = math.sqrt(max(heat - losses.dielectric / 2, 0.0) / resistance)
        return current

    def follow(self, time: Array, current: Array, surface: Array, start: Celsius) -> Array:
        """The conductor by eq. 7, one short step after another. A row's current and surface hold until the next."""
        course = [start]
        for step, amperes, outside in zip(np.diff(time).tolist(), current.tolist(), surface.tolist(), strict=False):
            before = after = course[-1]
            for _ in range(2):  # the second pass takes R at the step's mean temperature
                losses = self._losses(amperes, (before + after) / 2)
                circuit = self._first_order(losses)
                final = outside + losses.equivalent * circuit.resistance
                after = final + (before - final) * math.exp(-step / (circuit.resistance * circuit.capacity))
                after = min(after, RUNAWAY)
            course.append(after)
        return np.array(course)
