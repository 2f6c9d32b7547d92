"""An end heater's own temperature controller, which is sent a setpoint over Modbus."""

import math

from cable.units import Celsius
from cable.words import msg
from rig.drivers.accessory_settings import ControllerSettings
from rig.drivers.modbus import ModbusLink, Wire
from rig.drivers.register_map import HOLDING
from rig.instruments import Clock

_STEP = 0.1  # K. Many controllers store each setpoint in a memory that wears out, so small changes are not sent.


class EndController:
    def __init__(self, settings: ControllerSettings, clock: Clock, wire: Wire | None = None) -> None:
        self._settings, self._register = settings, settings.setpoint_c
        reads = {HOLDING: [self._register.span]}
        self._link = ModbusLink(settings, reads, clock, wire, write_function=settings.write_function)
        self._written: Celsius | None = None

    def identity(self) -> str:
        self._held()
        return (
            f"{self._settings.name}, Modbus {self._settings.link} {self._settings.address}, unit {self._settings.unit}"
        )

    def send(self, setpoint: Celsius | None) -> Celsius | None:
        """Set it, or with None make it idle, and return the setpoint that it now has."""
        settings, held, written = self._settings, self._held(), self._written
        idle = setpoint is None or not math.isfinite(setpoint)
        wanted = settings.idle_c if idle or setpoint is None else min(max(setpoint, settings.idle_c), settings.max_c)
        words = self._register.words(round(wanted / _STEP) * _STEP, settings)
        now = self._register.quantity(words, settings)
        if now != held and not abs(wanted - held) < 0.75 * _STEP:
            self._written = None
            self._link.write(self._register.address, words)
        else:
            now = held
        self._written = now
        if written is not None and not abs(held - written) < _STEP:
            raise self._link.failure(
                msg(
                    "was sent a setpoint of {written:.1f} °C but holds {held:.1f} °C; check its limits and its lock",
                    written=written,
                    held=held,
                )
            )
        return None if idle else now

    def close(self) -> None:
        self._link.close()

    def _held(self) -> Celsius:
        return self._register.quantity([*self._link.read()[HOLDING].values()], self._settings)
