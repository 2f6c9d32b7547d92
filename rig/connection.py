"""From a rig file to its instruments."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from typing import Literal

from rig.clock import SharedClock
from rig.control.settings import TestSettings
from rig.drivers.accessories import Accessories
from rig.drivers.accessory_settings import MeterSettings
from rig.drivers.end_controller import EndController
from rig.drivers.loggers import open_logger
from rig.drivers.manual import ManualSource
from rig.drivers.meters import ChannelMeter, Meter, ModbusMeter, SharedLogger
from rig.drivers.modbus import Wire
from rig.drivers.modbus_settings import ModbusDevice
from rig.drivers.paired_source import PairedSource
from rig.drivers.plc import Plc
from rig.drivers.source_settings import SourceSettings
from rig.instruments import Clock, Logger, RigError, Source
from rig.lock import lock_path, rig_lock
from rig.rig_file import RigFile


class MergedLogger:
    """Several loggers as one `Logger`. A scan is whole or it fails."""

    def __init__(self, loggers: Sequence[Logger], sensors: Sequence[str]) -> None:
        self._loggers, self._sensors = loggers, sensors

    def identity(self) -> str:
        return "; ".join(logger.identity() for logger in self._loggers)

    def scan(self) -> dict[str, float]:
        readings: dict[str, float] = {}
        for logger in self._loggers:
            readings |= logger.scan()
        return {sensor: readings[sensor] for sensor in self._sensors}

    def close(self) -> None:
        for logger in self._loggers:
            logger.close()


@dataclass
class Rig:
    source: Source
    loggers: tuple[Logger, ...]
    logger: Logger
    links: Mapping[str, Wire | Plc] = field(default_factory=dict)

    def reopened(self) -> dict[str, int]:
        """How often each Modbus or S7 address was found to have dropped its connection."""
        return {address: link.reopened for address, link in self.links.items() if link.reopened}

    def identities(self) -> list[tuple[Literal["source", "logger"], str]]:
        return [("source", self.source.identity()), *(("logger", logger.identity()) for logger in self.loggers)]


@contextmanager
def connect(rig_file: RigFile, clock: Clock, *, read_only: bool = False, test_loop: bool = False) -> Iterator[Rig]:
    """Hold the rig against other programs, and switch it off on the way out.

    With `read_only` the caller promises to command nothing, and no link opens until it is used. Without
    `test_loop`, a second source is left alone.
    """
    wires: dict[str, Wire] = {}

    def wire(device: ModbusDevice) -> Wire:
        return wires.setdefault(device.address, Wire(device))

    loggers = tuple(open_logger(settings, clock, wire) for settings in rig_file.logger)
    scanned = list(loggers)
    signals: dict[str, SharedLogger] = {}
    for number, settings in enumerate(rig_file.logger):
        if names := settings.signals:
            scanned[number] = shared = SharedLogger(loggers[number], clock)
            signals |= dict.fromkeys(names, shared)
    source = _source(rig_file.source, rig_file.test, clock, wire, signals)
    second = rig_file.test_source if test_loop else None
    rig = Rig(source, loggers, MergedLogger(scanned, rig_file.sensors), wires)
    if isinstance(source, Plc) and rig_file.source.link == "s7":
        rig.links = {**wires, rig_file.source.address: source}
    if second:
        rig.source = source = PairedSource(source, _source(second, rig_file.test, clock, wire, signals))
    with rig_lock(rig_file.main_device), ExitStack() as leaving:
        if second and lock_path(second) != lock_path(rig_file.main_device):
            leaving.enter_context(rig_lock(second))
        if isinstance(clock, SharedClock):
            leaving.enter_context(clock.leading())
        leaving.callback(rig.logger.close)
        leaving.callback(source.close)
        if not read_only:
            source.take_over()  # nothing is written, not even a zero, to a device that is not the PLC
            leaving.callback(_switch_off, source)
        yield rig


def _source(
    settings: SourceSettings,
    test: TestSettings,
    clock: Clock,
    wire: Callable[[ModbusDevice], Wire],
    signals: Mapping[str, SharedLogger],
) -> Source:
    def meter(table: MeterSettings | None) -> Meter | None:
        if table and table.current_a:
            return ModbusMeter(table, table.current_a, clock, wire(table))
        return ChannelMeter(table, signals[table.signal]) if table and table.signal else None

    ends = [
        EndController(end, clock, wire(end)) for end in (settings.left_controller, settings.right_controller) if end
    ]
    beside = Accessories(meter(settings.meter), meter(settings.check_meter), ends)
    if settings.is_manual:
        return ManualSource(settings, clock, beside)
    line = None if settings.link == "s7" else wire(settings)
    return Plc(settings, clock, test.scan_interval_s, test.source_lag_s, line, beside, test.max_current_a)


def _switch_off(source: Source) -> None:
    # The heartbeat has stopped, so the PLC's watchdog does it otherwise; an error here would hide the first one.
    with suppress(RigError):
        source.switch_off()
