"""A simulated current meter, with the faults that meters have."""

import random
from collections.abc import Mapping, Sequence

from cable.units import Ampere, Second
from rig.drivers.accessory_settings import MeterSettings
from rig.virtual.faults import Fault, FaultKind
from rig.virtual.modbus_twin import ILLEGAL_ADDRESS, Refusal, look_up
from rig.virtual.plant import Plant

_NOISE: Ampere = 0.3
_USUAL_CLIP = 0.9  # of the current as the fault begins


class Ammeter:
    """The rig's meter, or with `second` the one that checks it."""

    def __init__(self, plant: Plant, noise: random.Random, second: bool = False) -> None:
        self._plant, self._random, self._second = plant, noise, second
        self._faults: dict[Fault, tuple[Second, Ampere]] = {}  # each with the time and the current as it began

    def suffer(self, faults: Sequence[Fault]) -> None:
        mine = (f for f in faults if f.kind.startswith("meter") and (f.target == "check") == self._second)
        self._faults = {fault: self._faults.get(fault, (self._plant.time, self._plant.current)) for fault in mine}

    def ratio(self, target: str | None = None) -> float:
        """The reading over the true current, from every fault or from those with one target."""
        ratio = 1.0
        for fault, (began, _) in self._faults.items():
            if target in (None, fault.target) and fault.kind is FaultKind.METER_RATIO:
                ratio *= fault.magnitude
            elif target in (None, fault.target) and fault.kind is FaultKind.METER_DRIFT:
                ratio *= max(1 - fault.magnitude / 100 * (self._plant.time - began) / 3600, 0.01)
        return ratio

    def read(self) -> Ampere:
        true = self._plant.current * (1.0 if self._second else self._plant.truth.meter_gain)
        reading = abs(true * self.ratio() + self._random.gauss(0, _NOISE)) if true else 0.0
        for fault, (_, first) in self._faults.items():
            if fault.kind is FaultKind.METER_STUCK:
                return first
            if fault.kind is FaultKind.METER_CLIPS:
                reading = min(reading, fault.size or _USUAL_CLIP * first)
        return reading


class MeterTwin:
    """An ammeter as its table in the rig file describes it: Modbus registers, or a transducer's signal."""

    def __init__(self, settings: MeterSettings, ammeter: Ammeter) -> None:
        self._settings, self._ammeter = settings, ammeter

    def signal(self) -> float:
        return (self._ammeter.read() - self._settings.offset) / self._settings.scale

    def read(self, function: int, addresses: range) -> Sequence[int]:
        register = self._settings.current_a
        if register is None or function != register.function:
            raise Refusal(ILLEGAL_ADDRESS)
        words = register.words(register.nearest(self._ammeter.read()), self._settings)
        return look_up(dict(zip(register.span, words, strict=True)), addresses)

    def write(self, words: Mapping[int, int]) -> None:
        raise Refusal(ILLEGAL_ADDRESS)
