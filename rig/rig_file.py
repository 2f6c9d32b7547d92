"""The rig file: the one file in which a laboratory describes its source, loggers, calibration and test settings."""

import re
from collections.abc import Callable, Mapping
from typing import Any, Self

import tomli_w
from pydantic import Field, model_validator

from cable.errors import InputError
from cable.places import OtherLoop, Place, place_of
from cable.settings import SettingsFile
from cable.words import msg
from rig.calibration import Calibration
from rig.control.settings import TestSettings
from rig.drivers.logger_settings import LoggerSettings, LoggerTable, with_profiles
from rig.drivers.modbus_settings import ModbusDevice
from rig.drivers.source_settings import SourceSettings

FASTEST = 10_000.0
LONGEST_WATCHDOG_S = 120.0
_ON_THIS_MACHINE = re.compile(r"(TCPIP\d*::)?(127\.|localhost:)|/dev/pts/|/dev/ttys")  # or a pseudo-terminal


class RigFile(SettingsFile):
    format_version: int = Field(default=2, ge=1)  # 2 added keys and changed none, so 1 needs no migration
    name: str = ""
    simulated: bool = False
    time_scale: float = Field(1.0, ge=0.01, le=FASTEST)
    clock_port: int | None = Field(None, ge=1, le=65535)
    test: TestSettings = Field(default_factory=TestSettings)
    source: SourceSettings
    test_source: SourceSettings | None = None  # of a test loop that is not in series with its reference
    logger: tuple[LoggerTable, ...] = Field(min_length=1, max_length=16)
    calibration: dict[str, Calibration] = Field(default_factory=dict)

    @model_validator(mode="before")
    @classmethod
    def _one_logger(cls, data: Any) -> Any:
        """`[logger]` is as good as one `[[logger]]`."""
        lone = isinstance(data, Mapping) and isinstance(data.get("logger"), Mapping)
        return {**data, "logger": [data["logger"]]} if lone else data

    @model_validator(mode="after")
    def _sensors_agree(self) -> Self:
        seen: set[str] = set()
        for number, logger in enumerate(self.logger, 1):
            if twice := sorted(seen & logger.channels.keys()):
                problem = msg("is on two loggers")
                raise InputError(problem, msg("Keep one"), place=f"logger[{number}].channels.{twice[0]}")
            seen |= logger.channels.keys()
        if not any(place_of(sensor) is Place.CONDUCTOR for sensor in seen):
            problem = msg("no channel has a conductor sensor")
            raise InputError(problem, msg("Add conductor_1"), place="logger")
        if stray := sorted(self.calibration.keys() - seen):
            problem = msg("no logger has this sensor")
            remedy = msg("Use the sensor's name from a channels table")
            raise InputError(problem, remedy, place=f"calibration.{stray[0]}")
        return self

    @model_validator(mode="after")
    def _meters_agree(self) -> Self:
        signals = [name for logger in self.logger for name in logger.signals]
        for key, meter in self.source.meters.items():
            if meter.signal is not None and signals.count(meter.signal) != 1:
                problem = msg("exactly one logger must have this signal")
                remedy = msg("Name it in that logger's signals table")
                raise InputError(problem, remedy, place=f"source.{key}.signal")
        first, second = self.source.meter, self.source.check_meter
        if first and second and first.signal and first.signal == second.signal:
            problem = msg("a meter cannot check itself")
            remedy = msg("Give the signal of a second transducer")
            raise InputError(problem, remedy, place="source.check_meter.signal")
        return self

    @model_validator(mode="after")
    def _second_source_follows(self) -> Self:
        first, second = self.source, self.test_source
        if second is None:
            return self
        if not (first.has_watchdog and second.has_watchdog):
            problem = msg("two sources must each have a watchdog")
            raise InputError(problem, msg("Remove it"), place="test_source")
        if second.heaters != "none" or second.check_meter or (second.meter and not second.meter.is_linked):
            problem = msg("a test loop has no end heaters, no second meter and no meter on a logger")
            raise InputError(problem, msg("Remove it"), place="test_source")
        if second.address == first.address and second.unit == first.unit:
            problem = msg("{address} is given twice", address=second.address)
            raise InputError(problem, msg("Remove it"), place="test_source")
        if (
            second.rise_rate < first.rise_rate
            or second.fall_rate < first.fall_rate
            or second.watchdog_s != first.watchdog_s
        ):
            problem = msg("it must ramp at least as fast as [source], and have the same watchdog_s")
            raise InputError(problem, msg("Make them equal"), place="test_source")
        return self

    @model_validator(mode="after")
    def _lines_agree(self) -> Self:
        """Devices on one Modbus line share its settings, and a scanner takes one scan list."""
        first: dict[str, object] = {}
        for place, device in self.devices.items():
            other = first.setdefault(device.address, device)
            if other is device:
                continue
            if not (isinstance(device, ModbusDevice) and isinstance(other, ModbusDevice)):
                problem = msg("{address} is given twice", address=device.address)
                remedy = msg("List all its channels in one table")
                raise InputError(problem, remedy, place=place)
            for key in ("link", "baud", "parity", "stop_bits"):
                if getattr(device, key) != getattr(other, key):
                    problem = msg("differs from another device's on {address}", address=device.address)
                    raise InputError(problem, msg("Make them equal"), place=f"{place}.{key}")
        return self

    @model_validator(mode="after")
    def _simulated_or_real(self) -> Self:
        """A virtual rig's file is a tempting start for a real one, which must not inherit its fast clock."""
        driven = [
            device.address
            for device in (self.main_device, *self.source.accessories.values(), *self._of_test_loop.values())
        ]
        if self.simulated and (real := [address for address in driven if not _ON_THIS_MACHINE.match(address)]):
            problem = msg("the device at {address} is no virtual one", address=real[0])
            remedy = msg("For a real rig remove simulated, time_scale, clock_port and the simulated calibration")
            raise InputError(problem, remedy, place="simulated")
        if (self.time_scale != 1 or self.clock_port) and not self.simulated:
            problem = msg("only a simulated rig runs on scaled time")
            raise InputError(problem, msg("Remove it"), place="clock_port" if self.clock_port else "time_scale")
        if self.source.operator_port and not self.simulated:
            problem = msg("only a simulated rig has a simulated operator")
            raise InputError(problem, msg("Remove it"), place="source.operator_port")
        return self

    @model_validator(mode="after")
    def _watchdog_fits(self) -> Self:
        if not self.source.has_watchdog:
            return self
        watchdog, least = self.source.watchdog_s, 2 * self.test.scan_interval_s
        if watchdog < least:
            problem = msg(
                "{watchdog:g} s is less than two scan intervals ({least:g} s), so it would trip in a sound test",
                watchdog=watchdog,
                least=least,
            )
            remedy = msg("Scan faster, or lengthen it here and in the PLC")
            raise InputError(problem, remedy, place="source.watchdog_s")
        if watchdog > LONGEST_WATCHDOG_S:
            most = f"{LONGEST_WATCHDOG_S:g} s"
            problem = msg("more than {most} does not protect the sample", most=most)
            raise InputError(problem, msg("Shorten it here and in the PLC"), place="source.watchdog_s")
        return self

    @property
    def main_device(self) -> ModbusDevice | LoggerSettings:
        """What the rig is known by: its source, or its first logger if the source is set by hand."""
        return self.source if self.source.is_linked else self.logger[0]

    @property
    def devices(self) -> dict[str, ModbusDevice | LoggerSettings]:
        """All that is connected to, by its place in the file."""
        loggers = {f"logger[{number}]": logger for number, logger in enumerate(self.logger, 1)}
        own: dict[str, ModbusDevice | LoggerSettings] = {"source": self.source} if self.source.is_linked else {}
        beside = {f"source.{key}": device for key, device in self.source.accessories.items()}
        return own | loggers | beside | self._of_test_loop

    @property
    def _of_test_loop(self) -> dict[str, ModbusDevice]:
        if self.test_source is None:
            return {}
        beside = {f"test_source.{key}": device for key, device in self.test_source.accessories.items()}
        return {"test_source": self.test_source, **beside}

    @property
    def sensors(self) -> tuple[str, ...]:
        """Every sensor's name, in the order of a log's columns."""
        names = (sensor for logger in self.logger for sensor in logger.channels)
        return tuple(sorted(names, key=lambda name: ([*Place, *OtherLoop].index(place_of(name)), len(name), name)))

    @classmethod
    def with_files(cls, data: dict[str, Any], read: Callable[[str, Any], Any]) -> dict[str, Any]:
        return {key: with_profiles(value, read) if key == "logger" else value for key, value in data.items()}

    def corrected(self, raw: Mapping[str, float]) -> dict[str, float]:
        """A scan with each sensor's calibration applied."""
        known = self.calibration
        return {name: known[name].corrected(value) if name in known else value for name, value in raw.items()}

    def to_toml(self) -> str:
        return tomli_w.dumps(self.model_dump(mode="json", exclude_none=True))
