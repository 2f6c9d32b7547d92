"""Sets each kind of instrument up on the switchboard, and gives the rig file's table that reaches it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import datetime
from typing import Any

from cable.errors import InputError
from cable.settings import parse_settings
from cable.words import msg
from rig.clock import LOOPBACK
from rig.drivers.logger_settings import RecorderSettings
from rig.drivers.modbus_settings import LinkKind
from rig.drivers.sensor_kinds import SENSOR_KINDS
from rig.virtual.equipment import source_table as source_table
from rig.virtual.faults import Fault, FaultKind
from rig.virtual.fluke_twin import FlukeTwin
from rig.virtual.hioki_twin import HiokiTwin
from rig.virtual.keithley_twins import Daq6510Twin, Keithley2700Twin
from rig.virtual.keysight_twin import IDENTITIES, KeysightTwin
from rig.virtual.modbus_twin import ModbusTwin, Registers
from rig.virtual.recorder_twins import RecorderRegisters, YokogawaRegisters, YokogawaTwin
from rig.virtual.scpi_twin import ScpiTwin
from rig.virtual.sensors import Sensors
from rig.virtual.switchboard import Port, Switchboard
from rig.virtual.terminals import LEADS, WiringErrors, measure, setting_for

_RECORDERS = ("yokogawa", "yokogawa-modbus", "modbus")
LOGGER_KINDS = (*IDENTITIES, "2700", "2701", "2750", "DAQ6510", "2638A", "1586A", "LR8450", "LR8450-01", *_RECORDERS)

_WITHOUT_LAN = ("34970A", "2700", "2750")  # a socket to one is a serial server, with a serial line's ways
_RECORDER_MAP = {"function": 4, "first_address": 0, "type": "float32", "word_order": "low-first", "markers": [-9999]}


def serve_modbus(board: Switchboard, device: Registers, link: LinkKind) -> tuple[Port, dict[str, Any]]:
    twin = ModbusTwin(device, rtu=link != "tcp")
    if link == "rtu":
        port = board.terminal(twin)
        return port, {"link": link, "serial_port": port.device, "baud": 115200}
    port = board.listen(twin, serial=link == "rtu-over-tcp")
    return port, {"link": link, "host": LOOPBACK, "port": port.number}


class LoggerStation:
    """One logger with its sensors wired in order: `port` is its wire, and `table` its part of the rig file.

    `kind` is a model, and after a colon the kind of its sensors if they are not four-wire Pt100s. Each of the `signals`
    gives the volts on a further channel.
    """

    def __init__(
        self,
        board: Switchboard,
        kind: str,
        names: Sequence[str],
        sensors: Sensors,
        utc: Callable[[], datetime],
        signals: Mapping[str, Callable[[], float]] | None = None,
    ) -> None:
        model, sensor_kind = _model_and_sensors(kind)
        self._sensors, self._utc, self._began = sensors, utc, utc()
        self._frozen: tuple[dict[int, float], datetime] | None = None
        first, step = (1, 100) if model in _RECORDERS else (1001, 1000) if model == "34980A" else (101, 100)
        bank = len(names) if model == "modbus" else 10
        self._channels = {name: first + step * (n // bank) + n % bank for n, name in enumerate(names)}
        self.table: dict[str, Any] = {"model": model, "channels": self._channels}
        # The second card's tenth channel is free, and so is the one that would sense for it.
        spare = (20, 21) if model == "modbus" else (110, 201) if first == 1 else (first + step + 9, first + step + 19)
        numbers = dict(zip(signals or {}, spare, strict=False))
        self._signals = {numbers[name]: volts for name, volts in (signals or {}).items()}
        self._wiring = dict.fromkeys(self._channels.values(), sensor_kind) | dict.fromkeys(self._signals, "dc-volts")
        self._errors: WiringErrors | None = None
        if numbers:
            self.table["signals"] = numbers
        if sensor_kind != SENSOR_KINDS[0]:
            self._errors = WiringErrors(sensor_kind, names, repr([sensors.offsets[name] for name in names]))
            leads = {"lead_ohm": LEADS} if sensor_kind == "pt100-2-wire" else {}
            self.table["sensors"] = {"all": {"kind": sensor_kind, **leads}}
        self.port = self._serve(board, model)

    @property
    def certifiable(self) -> Collection[str]:
        """The sensors whose whole error is their offset, which a simulated certificate can state."""
        return () if self._errors else self._channels.keys()

    def suffer(self, faults: Sequence[Fault], begun: Sequence[Fault]) -> None:
        kinds = {fault.kind for fault in faults}
        self._frozen = (self._inputs(), self._scanned()) if FaultKind.LOGGER_FROZEN in kinds else None
        self.port.silent = FaultKind.LOGGER_LINK_LOST in kinds
        idle = [fault.magnitude for fault in faults if fault.kind is FaultKind.LOGGER_IDLE_CLOSE]
        self.port.idle_limit = min(idle, default=None)
        for fault in begun:
            self.port.late_replies += fault.kind is FaultKind.LOGGER_LATE_REPLY
            if fault.kind is FaultKind.LOGGER_RESTART and isinstance(self.port.twin, ScpiTwin):
                self.port.twin.restart()

    @property
    def mute(self) -> bool:
        """Whether the next request may go unanswered. A scanner that has lost its scan list answers no sweep."""
        return self.port.impaired or (isinstance(self.port.twin, ScpiTwin) and self.port.twin.restarted)

    def _inputs(self) -> dict[int, float]:
        if self._frozen:
            return self._frozen[0]
        readings = self._sensors.read()
        if self._errors:
            time = (self._utc() - self._began).total_seconds()
            readings = {name: self._errors.added_to(name, readings[name], time) for name in self._channels}
        inputs = {channel: readings[name] for name, channel in self._channels.items()}
        return inputs | {channel: volts() for channel, volts in self._signals.items()}

    def _shown(self) -> dict[int, float]:
        """The display of a recorder, whose channels have been set on its own panel."""
        wiring = self._wiring
        return {
            n: round(measure(wiring[n], value, setting_for(wiring[n])), 4 if n in self._signals else 2)
            for n, value in self._inputs().items()
        }

    def _scanned(self) -> datetime:
        return self._frozen[1] if self._frozen else self._utc()

    def _serve(self, board: Switchboard, model: str) -> Port:
        if model.endswith("modbus"):
            registers: Registers = YokogawaRegisters(self._shown)
            if model == "modbus":
                self.table |= _RECORDER_MAP | {"name": "Simulated recorder"}
                layout = parse_settings(RecorderSettings, self.table | {"host": LOOPBACK})
                registers = RecorderRegisters(layout, self._shown)
            port, link = serve_modbus(board, registers, "tcp")
            self.table |= link
            return port
        if model == "yokogawa":
            recorder = YokogawaTwin(self._shown, self._scanned)
            recorder.volts = self._signals
            port = board.listen(recorder)
        else:
            twin = self._scanner(model)
            twin.wiring = self._wiring
            port = board.listen(twin, serial=model in _WITHOUT_LAN)
        self.table["resource"] = f"TCPIP0::{LOOPBACK}::{port.number}::SOCKET"
        return port

    def _scanner(self, model: str) -> ScpiTwin:
        if model in IDENTITIES:
            return KeysightTwin(model, self._inputs)
        if model == "DAQ6510":
            return Daq6510Twin(self._inputs)
        if model.startswith("27"):
            return Keithley2700Twin(self._inputs, model)
        return HiokiTwin(model, self._shown) if model.startswith("LR") else FlukeTwin(model, self._inputs)


def _model_and_sensors(kind: str) -> tuple[str, str]:
    written, _, sensors = kind.lower().partition(":")
    model = next((model for model in LOGGER_KINDS if model.lower() == written), None)
    if model is None or (sensors and sensors not in SENSOR_KINDS):
        remedy = msg(
            "Choose one of {models}. A colon and one of {sensors} may follow",
            models=list(LOGGER_KINDS),
            sensors=list(SENSOR_KINDS),
        )
        raise InputError(msg("unknown logger '{written}'", written=kind), remedy)
    return model, sensors or SENSOR_KINDS[0]
