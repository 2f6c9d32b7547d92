"""Paperless recorders over Modbus: any one by its map, and Yokogawa's with its status words."""

import math
from collections.abc import Sequence

from rig.drivers.logger_settings import RecorderSettings, YokogawaModbusSettings
from rig.drivers.modbus import ModbusLink, Wire
from rig.drivers.registers import LAYOUTS, DataType, Layout, blocks, decode, width
from rig.instruments import Clock


class ModbusRecorder:
    """A `Logger`."""

    def __init__(
        self, settings: RecorderSettings | YokogawaModbusSettings, clock: Clock, wire: Wire | None = None
    ) -> None:
        self._settings, self._sensors = settings, settings.wired_sensors()
        self.layout: Layout = settings.word_order, settings.swap_bytes
        self._statuses: dict[str, int] = {}
        self._type: DataType
        if isinstance(settings, RecorderSettings):
            self._name, self._function, self._type = settings.name, settings.function, settings.type
            self._scale, self._markers = settings.scale, settings.markers
            self._values = {name: settings.address_of(channel) for name, channel in settings.numbers.items()}
        else:
            self._name, self._function, self._type = "Yokogawa GX/GP/GM", 3, "float32"
            self._scale, self._markers, self._values = 1.0, (), {}
            for name, channel in settings.numbers.items():
                module, index = divmod(channel - 1, 100)
                self._values[name] = settings.value_address + 100 * module + 2 * index
                # A channel that is absent reads 0 with no error; only its status tells.
                self._statuses[name] = settings.status_address + 50 * module + index
        spans = [(address, width(self._type)) for address in self._values.values()]
        spans += [(address, 1) for address in self._statuses.values()]
        self._link = ModbusLink(settings, {self._function: blocks(spans)}, clock, wire)

    def identity(self) -> str:
        self._link.read()
        return f"{self._name}, Modbus {self._settings.link} {self._settings.address}, unit {self._settings.unit}"

    def scan(self) -> dict[str, float]:
        return {name: self._reading(name, words, self.layout) for name, words in self._words().items()}

    def scan_in_each_layout(self) -> dict[Layout, dict[str, float]]:
        """One scan as each order of words and bytes would read it, to find the right one."""
        scan = self._words()
        return {layout: {s: self._reading(s, scan[s], layout) for s in self._sensors} for layout in LAYOUTS}

    def close(self) -> None:
        self._link.close()

    def _words(self) -> dict[str, list[int] | None]:
        """Each sensor's registers as they came, or None where its status word says that it has no reading."""
        found = self._link.read()[self._function]
        bad = {sensor for sensor, address in self._statuses.items() if found[address] & 0x1F}
        return {
            sensor: None if sensor in bad else [found[address + n] for n in range(width(self._type))]
            for sensor, address in self._values.items()
        }

    def _reading(self, name: str, words: Sequence[int] | None, layout: Layout) -> float:
        if words is None:
            return math.nan
        number = decode(words, self._type, *layout)
        if not math.isfinite(number) or any(math.isclose(number, marker, rel_tol=1e-7) for marker in self._markers):
            return math.nan
        if name not in self._sensors:
            return number
        celsius = number * self._scale
        # A float in the wrong word order is often a tiny number, which would pass for 0 °C. No recorder resolves it.
        return math.nan if 0 < abs(celsius) < 1e-4 else self._sensors[name].from_celsius(celsius)
