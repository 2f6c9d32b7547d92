"""From a rig file to its instruments."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Literal

from rig.clock import SharedClock
from rig.drivers.loggers import open_logger
from rig.drivers.modbus import Wire
from rig.drivers.modbus_settings import ModbusDevice
from rig.drivers.plc import Plc
from rig.instruments import Clock, Logger, RigError, Source
from rig.lock import rig_lock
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

    def identities(self) -> list[tuple[Literal["source", "logger"], str]]:
        return [("source", self.source.identity()), *(("logger", logger.identity()) for logger in self.loggers)]


@contextmanager
def connect(rig_file: RigFile, clock: Clock, *, read_only: bool = False) -> Iterator[Rig]:
    """Hold the rig against other programs, and switch it off on the way out.

    With `read_only` the caller promises to command nothing, and no link opens until it is used.
    """
    wires: dict[str, Wire] = {}

    def wire(device: ModbusDevice) -> Wire:
        return wires.setdefault(device.address, Wire(device))

    test = rig_file.test
    source = Plc(rig_file.source, clock, test.scan_interval_s, test.source_lag_s, wire(rig_file.source))
    loggers = tuple(open_logger(settings, clock, wire) for settings in rig_file.logger)
    rig = Rig(source, loggers, MergedLogger(loggers, rig_file.sensors))
    with rig_lock(rig_file.source), ExitStack() as leaving:
        if isinstance(clock, SharedClock):
            leaving.enter_context(clock.leading())
        leaving.callback(rig.logger.close)
        leaving.callback(source.close)
        if not read_only:
            source.take_over()  # nothing is written, not even a zero, to a device that is not the PLC
            leaving.callback(_switch_off, source)
        yield rig


def _switch_off(source: Source) -> None:
    # The heartbeat has stopped, so the PLC's watchdog does it otherwise; an error here would hide the first one.
    with suppress(RigError):
        source.switch_off()
