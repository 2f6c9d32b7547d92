"""Current meters that are no part of the source: one on Modbus, or a transducer on a logger's channel."""

import math
from typing import Protocol

from cable.units import Ampere, Second
from cable.words import Text, msg
from rig.drivers.accessory_settings import MeterSettings
from rig.drivers.modbus import ModbusLink, Wire
from rig.drivers.register_map import Input
from rig.instruments import CURRENT_LIMIT, Clock, LinkError, Logger, RigError

_FRESH: Second = 0.5


class Meter(Protocol):
    def identity(self) -> str: ...

    def read(self) -> Ampere: ...

    def close(self) -> None: ...


def doubt_of(current: Ampere, offset: Ampere) -> Text | None:
    """What is wrong with a reading that cannot be a current. A loop of 4–20 mA counts as broken below 3.6 mA."""
    if offset < 0 and 1.1 * offset < current < min(0.1 * offset, -10.0):
        return msg(
            "gives a current of {current:.4g} A, which is below its live zero; check the transducer and its wires",
            current=current,
        )
    if not -100 < current < 10 * CURRENT_LIMIT:
        return msg(
            "gives a current of {current:.4g} A; check word_order and the type and scale of current_a", current=current
        )
    return None


def settled(current: Ampere) -> Ampere:
    """A transducer idles a little below its zero. More than that is an error for the wiring check to find."""
    return 0.0 if -20 < current < 0 else current


class ModbusMeter:
    def __init__(self, settings: MeterSettings, register: Input, clock: Clock, wire: Wire | None = None) -> None:
        self._settings, self._register = settings, register
        self._link = ModbusLink(settings, {register.function: [register.span]}, clock, wire)

    def identity(self) -> str:
        self.read()
        return (
            f"{self._settings.name}, Modbus {self._settings.link} {self._settings.address}, unit {self._settings.unit}"
        )

    def read(self) -> Ampere:
        register = self._register
        current = register.quantity([*self._link.read()[register.function].values()], self._settings)
        if doubt := doubt_of(current, register.offset):
            raise self._link.failure(doubt)
        return settled(current)

    def close(self) -> None:
        self._link.close()


class SharedLogger:
    """A `Logger` that a meter reads too. One sweep, or one failure, serves both: the heartbeat waits for each."""

    def __init__(self, logger: Logger, clock: Clock) -> None:
        self._logger, self._clock = logger, clock
        self._result: dict[str, float] | RigError = {}
        self._taken, self._unclaimed = -math.inf, False

    def identity(self) -> str:
        return self._logger.identity()

    def scan(self) -> dict[str, float]:
        """No sweep is given out twice, and none that is older than the time it will be recorded under."""
        if not self._unclaimed or self._age > _FRESH:
            self._sweep()
        self._unclaimed = False
        return self._readings()

    def signal(self, name: str) -> float:
        if self._age > _FRESH:
            self._sweep()
        return self._readings()[name]

    def close(self) -> None:
        self._logger.close()

    @property
    def _age(self) -> Second:
        return self._clock.monotonic() - self._taken

    def _sweep(self) -> None:
        try:
            self._result = self._logger.scan()
        except RigError as error:
            self._result = error
        self._taken, self._unclaimed = self._clock.monotonic(), True

    def _readings(self) -> dict[str, float]:
        if isinstance(self._result, RigError):
            raise self._result
        return self._result


class ChannelMeter:
    def __init__(self, settings: MeterSettings, logger: SharedLogger) -> None:
        self._settings, self._logger, self._signal = settings, logger, settings.signal or ""

    def identity(self) -> str:
        self.read()
        return f"{self._settings.name}, signal {self._signal}"

    def read(self) -> Ampere:
        name, offset = self._signal, self._settings.offset
        current = self._settings.scale * self._logger.signal(name) + offset
        if doubt_of(current, offset):
            raise LinkError(
                msg(
                    "The logger's signal '{name}' gives a current of {current:.4g} A; check the transducer, its "
                    "wires, and the meter's scale and offset.",
                    name=name,
                    current=current,
                )
            )
        return settled(current)

    def close(self) -> None:
        """The logger is closed by whoever opened it."""
