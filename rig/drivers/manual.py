"""A source that the operator sets by hand. Nothing here can switch it on or off."""

import math
from contextlib import suppress
from dataclasses import replace

from cable.errors import InputError
from cable.units import Ampere
from cable.words import msg
from rig.clock import LOOPBACK
from rig.drivers.accessories import Accessories
from rig.drivers.modbus import ModbusLink
from rig.drivers.modbus_settings import ModbusDevice
from rig.drivers.register_map import HOLDING, Input, Output
from rig.drivers.source_settings import SourceSettings
from rig.instruments import CURRENT_LIMIT, Clock, Command, LinkError, SourceState

SHOWN, TYPED, ENTRIES = Output(address=0, type="float32"), Input(address=2, type="float32"), Input(address=4)
"""A simulated operator's desk: the current that is shown, the one that was last typed, and a count of the entries."""

_FLOWING: Ampere = 20.0
_MOST_TYPED: Ampere = 1.5 * CURRENT_LIMIT


class ManualSource:
    """A `Source` and a `TypedSource`. A command is the current that the operator is shown."""

    def __init__(self, settings: SourceSettings, clock: Clock, accessories: Accessories | None = None) -> None:
        self._settings, self._accessories = settings, accessories or Accessories()
        self._typed, self._entries = 0.0, 0
        self._desk = None
        if settings.operator_port:
            desk = ModbusDevice(host=LOOPBACK, port=settings.operator_port)
            self._desk = ModbusLink(desk, {HOLDING: [range(TYPED.address, ENTRIES.span.stop)]}, clock)

    def take_over(self) -> None:
        self._accessories.identities()

    def identity(self) -> str:
        return "; ".join([f"{self._settings.name}, manual", *self._accessories.identities()])

    def enter(self, current: Ampere) -> None:
        if not 0 <= current <= _MOST_TYPED:
            problem = msg("{current:g} A is not a current of this rig", current=current)
            raise InputError(problem, msg("Type what the ammeter shows, in amperes"))
        self._typed = current

    def read(self) -> SourceState:
        meter = self._accessories.meter
        if self._desk and not meter:
            *typed, entries = self._desk.read()[HOLDING].values()
            if entries != self._entries:
                self._typed, self._entries = TYPED.quantity(typed, self._settings), entries
        current = meter.read() if meter else self._typed
        return self._accessories.complete(SourceState(current, enabled=current >= _FLOWING))

    def apply(self, command: Command) -> Command:
        wanted = command.current if command.enabled and math.isfinite(command.current) else 0.0
        shown = min(max(wanted, 0.0), self._settings.max_current_a)
        if self._desk:
            with suppress(LinkError):  # nothing tells a real program, either, that its screen goes unread
                self._desk.write(SHOWN.address, SHOWN.words(shown, self._settings))
        return self._accessories.heat(replace(command, current=shown, left_heater=0.0, right_heater=0.0))

    def reset(self) -> None:
        """There is no watchdog to clear."""

    def switch_off(self) -> None:
        """Make the ends' controllers idle. The current is the operator's to switch off."""
        self.apply(Command())

    def close(self) -> None:
        self._accessories.close()
        if self._desk:
            self._desk.close()
