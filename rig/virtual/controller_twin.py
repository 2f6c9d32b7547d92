"""A simulated temperature controller at one end of the sample: a PI loop on a sensor of its own."""

from collections.abc import Mapping, Sequence

from cable.units import Celsius, Second
from rig.drivers.accessory_settings import ControllerSettings
from rig.drivers.register_map import HOLDING
from rig.virtual.modbus_twin import ILLEGAL_ADDRESS, Refusal, look_up
from rig.virtual.plant import Plant

_SENSOR_ERRORS = (0.5, -0.4)  # K, left and right: it is no calibrated sensor
_RESPONSE: Second = 100.0
_INTEGRAL_TIME: Second = 300.0


class ControllerTwin:
    def __init__(self, settings: ControllerSettings, plant: Plant, end: int) -> None:
        self._settings, self._plant, self._end = settings, plant, end
        register, truth = settings.setpoint_c, plant.truth
        self._holding = dict(zip(register.span, register.words(settings.idle_c, settings), strict=True))
        capacity = 0.25 * plant.cable.conductor.heat_capacity + truth.clamp_capacity + truth.heater_capacity
        self._gain, self._integral = capacity / _RESPONSE / truth.heater_power, 0.0
        self.writes = 0

    @property
    def setpoint(self) -> Celsius:
        return self._settings.setpoint_c.quantity([*self._holding.values()], self._settings)

    def read(self, function: int, addresses: range) -> Sequence[int]:
        return look_up(self._holding if function == HOLDING else {}, addresses)

    def write(self, words: Mapping[int, int]) -> None:
        if not words.keys() <= self._holding.keys():
            raise Refusal(ILLEGAL_ADDRESS)
        self._holding.update(words)
        self.writes += 1

    def share(self, duration: Second) -> float:
        """The heater's share of its power over the next step."""
        push = self._gain * (self.setpoint - self._plant.ends[self._end] - _SENSOR_ERRORS[self._end])
        if push + self._integral < 1 or push < 0:
            self._integral = min(max(self._integral + push * duration / _INTEGRAL_TIME, 0.0), 1.0)
        return min(max(push + self._integral, 0.0), 1.0)
