"""Sets a source, its meters and its ends' controllers up on the switchboard, as a `[source]` table describes them."""

from collections.abc import Callable, Sequence
from typing import Any

from cable.units import Second
from rig.clock import LOOPBACK
from rig.drivers.modbus_settings import LinkKind, ModbusDevice
from rig.drivers.source_settings import SourceLink, SourceSettings
from rig.virtual.faults import Fault, FaultKind
from rig.virtual.meter_twin import MeterTwin
from rig.virtual.modbus_twin import ModbusTwin, Registers
from rig.virtual.s7_twin import S7Twin
from rig.virtual.source_twin import SourceTwin
from rig.virtual.stations import serve_modbus
from rig.virtual.switchboard import Port, Switchboard

_LINE_KEYS = {"link", "host", "port", "serial_port", "baud", "parity", "stop_bits", "unit"}


class SourceStation:
    """`table` is the `[source]` table that reaches it all, and `signals` are what is wired to a logger."""

    def __init__(self, board: Switchboard, settings: SourceSettings, twin: SourceTwin, link: SourceLink) -> None:
        self._board = board
        self.table = _unlinked(settings)
        self.port = self._serve_source(settings, twin, link)
        self.address = self.port.device or f"{LOOPBACK}:{self.port.number}"
        self.signals: dict[str, Callable[[], float]] = {}
        self.ports: dict[str, Port] = {}
        ammeters = {"meter": twin.meter, "check_meter": twin.check_meter}
        devices: dict[str, Registers] = dict(
            zip(("left_controller", "right_controller"), twin.controllers, strict=False)
        )
        for key, meter in settings.meters.items():
            devices[key] = wired = MeterTwin(meter, ammeters[key])
            if meter.signal:
                self.signals[meter.signal] = wired.signal
        for key, device in settings.accessories.items():
            # Each gets a line of its own, and a serial one is put behind a gateway, which Windows can serve too.
            kind: LinkKind = "tcp" if device.link == "tcp" else "rtu-over-tcp"
            self.ports[key], keys = serve_modbus(board, devices[key], kind)
            self.table[key] = _unlinked(device) | keys

    def suffer(self, faults: Sequence[Fault], begun: Sequence[Fault]) -> None:
        self.port.silent = any(fault.kind is FaultKind.SOURCE_LINK_LOST for fault in faults)
        self.port.late_replies += sum(fault.kind is FaultKind.SOURCE_LATE_REPLY for fault in begun)
        limits: list[Second] = [fault.magnitude for fault in faults if fault.kind is FaultKind.SOURCE_IDLE_CLOSE]
        self.port.idle_limit = min(limits, default=None)

    @property
    def mute(self) -> list[str]:
        """The addresses at which the next request goes unanswered."""
        cut = [f"{LOOPBACK}:{port.number}" for port in self.ports.values() if port.impaired]
        return [*cut, self.address] if self.port.impaired else cut

    def _serve_source(self, settings: SourceSettings, twin: SourceTwin, link: SourceLink) -> Port:
        if settings.is_manual:
            port = self._board.listen(ModbusTwin(twin))
            self.table["operator_port"] = port.number
        elif link == "s7":
            port = self._board.listen(S7Twin(twin, settings.data_block or 0))
            self.table |= {"link": link, "host": LOOPBACK, "port": port.number}
        else:
            port, keys = serve_modbus(self._board, twin, link)
            self.table |= keys
        return port


def _unlinked(device: ModbusDevice) -> dict[str, Any]:
    return device.model_dump(exclude=_LINE_KEYS, exclude_none=True)
