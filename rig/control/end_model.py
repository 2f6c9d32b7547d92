"""A nominal end of the sample: how far the heat that it is given moves its sensors from those of the middle."""

import math
from dataclasses import dataclass

import numpy as np

from cable.construction import Cable
from cable.units import Kelvin, Metre, Second
from rig.control.model import LossModel

BARE: Metre = 0.15  # of conductor at each end
_USUAL_LENGTH: Metre = 2.5
_TIMES = (20.0, 80.0, 320.0, 1280.0)  # s; these four lags can be mixed into the response of any end

Response = tuple[float, ...]
"""A flow of heat as each of the lags has followed it."""

AT_REST: Response = (0.0,) * len(_TIMES)


@dataclass(frozen=True)
class EndModel:
    capacity: float  # J/K of the bare conductor, with its clamp and heater
    conductance: float  # W/K from them to the room, through the air and the lead
    weights: tuple[float, ...]  # K/W of each lag

    @classmethod
    def of(cls, cable: Cable, model: LossModel) -> "EndModel":
        """The bare and the insulated conductor are two transmission lines, fed at the clamp."""
        conductor = cable.conductor
        capacity = 1.7 * BARE * model.capacity + 1000 * conductor.diameter + 60
        conductance = 0.2 + 14 * conductor.diameter
        along, half = conductor.metal.conductivity * conductor.area, (cable.length or _USUAL_LENGTH) / 2
        s = 1j * np.geomspace(3e-5, 0.03, 40)
        leak = model.conductance + sum(weight * s / (s + rate) for rate, weight in model.modes)
        inside, bare = np.sqrt((model.capacity * s + leak) / along), np.sqrt(model.capacity * s / along)
        cable_takes = along * inside * np.tanh(inside * half)
        clamp_takes = (capacity - BARE * model.capacity) * s + conductance
        taken = (clamp_takes + cable_takes) * np.cosh(bare * BARE)
        taken += (along * bare + clamp_takes * cable_takes / (along * bare)) * np.sinh(bare * BARE)
        exact = (1 - 1 / np.cosh(inside * half)) / taken
        lags = 1 / (1 + np.outer(s, _TIMES))
        weights = np.linalg.lstsq(np.vstack([lags.real, lags.imag]), np.append(exact.real, exact.imag), rcond=None)[0]
        return cls(capacity, conductance, tuple(weights.tolist()))

    @property
    def resistance(self) -> float:
        """K/W: how far a watt that lasts moves the end."""
        return sum(self.weights)

    def gap(self, response: Response) -> Kelvin:
        return sum([weight * followed for weight, followed in zip(self.weights, response, strict=True)])


def follow(response: Response, watts: float, step: Second) -> Response:
    return tuple([watts + (was - watts) * math.exp(-step / time) for was, time in zip(response, _TIMES, strict=True)])
