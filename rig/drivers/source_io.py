"""A source's quantities and flags by name, wherever the rig file puts them and whatever link carries them."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

from rig.drivers.modbus import ModbusLink, Wire
from rig.drivers.register_map import HOLDING, Flag
from rig.drivers.registers import blocks, encode
from rig.drivers.source_settings import SourceSettings
from rig.instruments import Clock, LinkError

if TYPE_CHECKING:
    from rig.drivers.s7 import S7Link


class SourceIo:
    def __init__(self, settings: SourceSettings, clock: Clock, wire: Wire | None = None) -> None:
        self._settings, self._inputs, self._outputs = settings, settings.registers.inputs, settings.registers.outputs
        self._controls, self._statuses = settings.controls, settings.statuses
        self._spans = {name: settings.span(register) for name, register in (self._outputs | self._inputs).items()}
        self._writes = self._in_order()
        values: dict[int, list[range]] = {}
        for name, register in self._inputs.items():
            values.setdefault(register.function, []).append(self._spans[name])
        if not values:  # reading an output back shows at least that the device is there
            values[HOLDING] = [next(iter(self._spans.values()))]
        for function, address in (flag.cell for flag in self._statuses.values() if flag.cell):
            values.setdefault(function, []).append(range(address, address + 1))
        reads = {function: blocks((span.start, len(span)) for span in spans) for function, spans in values.items()}
        self.link: ModbusLink | S7Link
        if settings.link == "s7":
            from rig.drivers import s7  # python-snap7 is an extra

            self.link = s7.S7Link(settings, reads, clock)
        else:
            self.link = ModbusLink(settings, reads, clock, wire, values, settings.write_function)

    def read(self) -> tuple[dict[str, float], set[str]]:
        """Every input, scaled but not judged, and the status flags that are raised."""
        tables = self.link.read()
        values = {
            name: register.quantity([tables[register.function][a] for a in self._spans[name]], self._settings)
            for name, register in self._inputs.items()
        }

        def level(flag: Flag) -> int:
            return tables[flag.cell[0]][flag.cell[1]] if flag.cell else int(values["status"]) >> (flag.bit or 0) & 1

        return values, {name for name, flag in self._statuses.items() if level(flag) != flag.active_low}

    def words(self, name: str) -> list[int]:
        """One input as it comes."""
        table = self.link.read()[self._inputs[name].function]
        return [table[address] for address in self._spans[name]]

    def write(self, values: Mapping[str, float], raised: Collection[str] = ()) -> None:
        """Write every output, as zero unless it is given, and every control flag."""
        words: dict[int, int] = {}
        for name, register in self._outputs.items():
            value = values.get(name, 0.0)
            encoded = self._control_word(raised) if name == "control" else register.words(value, self._settings)
            words.update(zip(self._spans[name], encoded, strict=True))
        # Flags are cleared before the values change and raised after, so two that conflict are never up together.
        self._write_coils([name for name in self._controls if name not in raised], up=False)
        beating = [block for block in self._writes if self._holds(block, "heartbeat")]
        for block in (block for block in self._writes if block not in beating):
            self.link.write(block.start, [words[address] for address in block])
        self._write_coils(raised, up=True)
        for block in beating:
            self.link.write(block.start, [words[address] for address in block])

    def drop_enable(self) -> None:
        """The one write that matters most, alone and at once. The caller follows it with `write`, as a second try."""
        enable = self._controls.get("enable")
        with suppress(LinkError):
            if enable and enable.coil is not None:
                self.link.write_coil(enable.coil, enable.active_low, urgent=True)
            elif enable:
                self.link.write(self._spans["control"].start, self._control_word(()), urgent=True)
            else:  # a source that takes nothing but a setpoint
                name = self._settings.drive
                self.link.write(self._spans[name].start, self._outputs[name].words(0, self._settings), urgent=True)

    def _control_word(self, raised: Collection[str]) -> tuple[int, ...]:
        high = (flag.bit for name, flag in self._controls.items() if (name in raised) != flag.active_low)
        word = sum(1 << bit for bit in high if bit is not None)
        return encode(word, "uint16", self._settings.word_order, self._settings.swap_bytes)

    def _write_coils(self, names: Collection[str], up: bool) -> None:
        for name, flag in self._controls.items():
            if name in names and flag.coil is not None:
                self.link.write_coil(flag.coil, up != flag.active_low)

    def _in_order(self) -> list[range]:
        """The PLC acts on a new heartbeat, so it goes last, after the enable, which goes after the values."""
        spans = [self._spans[name] for name in self._outputs]
        whole = self._settings.write_function == 16 and not any(flag.cell for flag in self._controls.values())
        writes = blocks((span.start, len(span)) for span in spans) if whole else spans
        return sorted(writes, key=lambda block: (self._holds(block, "heartbeat"), self._holds(block, "control")))

    def _holds(self, block: range, name: str) -> bool:
        return name in self._spans and self._spans[name].start in block
