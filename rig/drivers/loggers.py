"""From a `[[logger]]` table to its driver."""

from collections.abc import Callable

from rig.drivers.logger_settings import LoggerSettings, ScannerSettings, YokogawaSettings
from rig.drivers.modbus import Wire
from rig.drivers.modbus_settings import ModbusDevice
from rig.drivers.recorders import ModbusRecorder
from rig.instruments import Clock, Logger


def open_logger(settings: LoggerSettings, clock: Clock, wire: Callable[[ModbusDevice], Wire]) -> Logger:
    """No link opens until it is used. `wire` gives the line that a Modbus device may share with others."""
    # pyvisa is slow to import, and a rig with only Modbus recorders never needs it.
    if isinstance(settings, ScannerSettings):
        from rig.drivers.scanners import Scanner

        return Scanner(settings, clock)
    if isinstance(settings, YokogawaSettings):
        from rig.drivers.yokogawa import Yokogawa

        return Yokogawa(settings, clock)
    return ModbusRecorder(settings, clock, wire(settings))
