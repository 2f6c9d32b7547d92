"""What a fault makes of a virtual sensor's reading."""

import math
import random

from cable.units import Celsius, Second
from rig.virtual.faults import Fault, FaultKind

SPIKE_EVERY: Second = 600.0
_SPIKE_LASTS: Second = 10.0


class Spoiler:
    """One fault of sensors, from the time at which it began with the sound readings `first`."""

    def __init__(self, fault: Fault, first: dict[str, Celsius], time: Second) -> None:
        self._fault, self._began, self._time = fault, time, time
        self._shown = {name: first[name] for name in fault.sensors}
        self._sound = dict(self._shown)

    def spoil(
        self, readings: dict[str, Celsius], time: Second, room: Celsius, noise: random.Random, sigma: float
    ) -> None:
        """Replace the readings that the fault befalls."""
        size, age, step = self._fault.magnitude, time - self._began, time - self._time
        for name, shown in self._shown.items():
            match self._fault.kind:
                case FaultKind.SENSOR_OPEN:
                    readings[name] = math.nan
                case FaultKind.SENSOR_STUCK | FaultKind.CHANNELS_FROZEN:
                    readings[name] = shown
                case FaultKind.SENSOR_OFFSET:
                    readings[name] += size
                case FaultKind.SENSOR_DRIFT:
                    readings[name] += size * age / 3600
                case FaultKind.SENSOR_SPIKE:
                    readings[name] += size * ((age + 1e-3) % SPIKE_EVERY < _SPIKE_LASTS)
                case FaultKind.SENSOR_FALLEN_OUT:
                    readings[name] = noise.gauss(room + (shown - room) * math.exp(-age / size), sigma)
                case FaultKind.SENSOR_SLOW:
                    if step > 0 and not math.isnan(readings[name]):
                        self._follow(name, readings[name], step / size)
                    if not math.isnan(readings[name]):
                        readings[name] = noise.gauss(self._shown[name], sigma)
        self._time = time

    def _follow(self, name: str, sound: Celsius, lags: float) -> None:
        """A first-order lag, exact for a temperature that has moved evenly since the last reading."""
        trail = (sound - self._sound[name]) / lags
        self._shown[name] = sound - trail + (self._shown[name] - self._sound[name] + trail) * math.exp(-lags)
        self._sound[name] = sound
