"""The virtual Pt100s: the plant's true temperatures with an offset each, noise, and the faults that befall them."""

import random
from collections.abc import Sequence

from cable.places import SENSORS
from cable.units import Celsius, Kelvin
from rig.virtual.faults import Fault
from rig.virtual.plant import Plant
from rig.virtual.sensor_faults import Spoiler

OFFSET_SIGMA: Kelvin = 0.06
NOISE_SIGMA: Kelvin = 0.015


class Sensors:
    def __init__(self, plant: Plant, seed: int = 0) -> None:
        self._plant, self._random = plant, random.Random(f"sensors {seed}")
        # A laboratory weeds out a sensor that lies beyond its class.
        limit = 2.5 * OFFSET_SIGMA
        self.offsets = {name: min(max(self._random.gauss(0, OFFSET_SIGMA), -limit), limit) for name in SENSORS}
        self._faults: dict[Fault, Spoiler] = {}

    def suffer(self, faults: Sequence[Fault]) -> None:
        mine = (fault for fault in faults if fault.kind.befalls_sensors)
        self._faults = {f: self._faults.get(f) or Spoiler(f, self._sound(), self._plant.time) for f in mine}

    def read(self) -> dict[str, Celsius]:
        """A reading of every sensor; NaN for an open one."""
        readings = self._sound()
        for spoiler in self._faults.values():
            spoiler.spoil(readings, self._plant.time, self._plant.room, self._random, NOISE_SIGMA)
        return readings

    def _sound(self) -> dict[str, Celsius]:
        noise, offsets = self._random.gauss, self.offsets
        return {name: noise(true + offsets[name], NOISE_SIGMA) for name, true in self._plant.temperatures().items()}
