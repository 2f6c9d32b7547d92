"""The virtual Pt100s: each with its own lag, stem error, offset and span, noise, and the faults that befall them."""

import math
import random
from collections.abc import Sequence

from cable.places import SENSORS, Place, place_of
from cable.units import Celsius, Kelvin
from rig.virtual.faults import Fault
from rig.virtual.plant import Plant
from rig.virtual.sensor_faults import Spoiler

OFFSET_SIGMA: Kelvin = 0.06
NOISE_SIGMA: Kelvin = 0.015
_SPAN_FROM: Celsius = 20.0  # where a sensor errs by its offset alone
# A sensor in a hole reads towards the surface over it.
_OVER = {name: f"surface_{name[-1]}" for name in SENSORS if place_of(name) not in (Place.SURFACE, Place.AMBIENT)}


class Sensors:
    def __init__(self, plant: Plant, seed: int = 0) -> None:
        self._plant, self._random = plant, random.Random(f"sensors {seed}")
        # A laboratory weeds out a sensor that lies beyond its class.
        limit = 2.5 * OFFSET_SIGMA
        self.offsets = {name: min(max(self._random.gauss(0, OFFSET_SIGMA), -limit), limit) for name in SENSORS}
        truth, draw = plant.truth, random.Random(f"probes {seed}")
        self.spans = {name: truth.sensor_span * min(max(draw.gauss(0, 1), -2.5), 2.5) for name in SENSORS}
        self.lags = {name: draw.uniform(*truth.sensor_lag) for name in SENSORS}
        self.stems = {name: truth.stem_error * draw.uniform(0.7, 1.3) for name in _OVER}
        self._time, self._met = plant.time, self._meet()
        self._elements = dict(self._met)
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

    def correction(self, name: str, error: Kelvin) -> dict[str, object]:
        """What a calibration that errs by `error` puts into the rig file. It cannot find the lag or the stem error."""
        if not self.spans[name]:
            return {"offset_k": round(error - self.offsets[name], 3)}
        return {"table_c": [(round(self._shown(name, true) - error, 3), true) for true in (0.0, 120.0)]}

    def _shown(self, name: str, true: Celsius) -> Celsius:
        return true + self.offsets[name] + self.spans[name] * (true - _SPAN_FROM)

    def _sound(self) -> dict[str, Celsius]:
        self._follow()
        noise = self._random.gauss
        return {name: noise(self._shown(name, element), NOISE_SIGMA) for name, element in self._elements.items()}

    def _meet(self) -> dict[str, Celsius]:
        """The temperature to which each sensor would settle."""
        met = self._plant.temperatures()
        for name, stem in self.stems.items():
            met[name] -= stem * (met[name] - met[_OVER[name]])
        return met

    def _follow(self) -> None:
        """Bring the elements up to the plant's time, taking each temperature as straight since the last reading."""
        if not (elapsed := self._plant.time - self._time):
            return
        before, met, elements = self._met, self._meet(), self._elements
        for name, lag in self.lags.items():
            trail = (met[name] - before[name]) * lag / elapsed  # by which it would follow a ramp for ever
            left = math.exp(-elapsed / lag) if lag else 0.0
            elements[name] = met[name] - trail + (elements[name] - before[name] + trail) * left
        self._time, self._met = self._plant.time, met
