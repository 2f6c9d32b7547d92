"""Paperless recorders: a Yokogawa GX on its command port and on Modbus, and any other by its map."""

import math
from collections.abc import Callable, Container, Mapping, Sequence
from datetime import datetime

from rig.drivers.logger_settings import RecorderSettings
from rig.drivers.registers import encode
from rig.virtual.modbus_twin import ILLEGAL_ADDRESS, ILLEGAL_FUNCTION, Refusal, look_up
from rig.virtual.scpi_twin import Inputs

_YOKOGAWA_CHANNELS = (*range(1, 11), *range(101, 111), *range(201, 211))  # three modules of ten
_GOOD, _SKIPPED, _BURNT_OUT = 0, 1, 4


class YokogawaTwin:
    """`scanned` gives the time of the recorder's newest scan. With `login`, a (user, password), it asks for one.

    Its manual guarantees nothing to a program that sends a command before the last one is answered. Here it is lost.
    """

    greeting = b"E0\r\n"

    def __init__(self, inputs: Inputs, scanned: Callable[[], datetime], login: tuple[str, str] | None = None) -> None:
        self._inputs, self._scanned, self._login = inputs, scanned, login
        self._admitted = login is None
        self.volts: Container[int] = ()  # the channels that are not temperatures

    def request_length(self, data: bytes) -> int:
        return data.rfind(b"\n") + 1

    def answer(self, request: bytes) -> bytes:
        name, *arguments = request.decode("latin-1").partition("\n")[0].strip().split(",")
        return "".join(f"{line}\r\n" for line in self._reply(name.upper(), arguments)).encode("latin-1")

    def _reply(self, name: str, arguments: list[str]) -> list[str]:
        if name == "CLOGIN":
            self._admitted = self._login in (None, tuple(arguments))
            return ["E0" if self._admitted else "E1,251:1:0"]
        if not self._admitted:
            return ["E1,350:1:0"]
        if name == "_MFG":
            return ["EA", "YOKOGAWA", "EN"]
        if name == "_INF":
            return ["EA", "'GX20/GP20',SIMULATED,00-00-00-00-00-00,R4.01.01 ", "EN"]
        if name != "FDATA":
            return ["E1,302:1:0"]
        limits = arguments[1:] or ["0001", "9999"]
        numeric = all(len(limit) == 4 and limit.isascii() and limit.isdigit() for limit in limits)
        if arguments[:1] != ["0"] or len(limits) != 2 or not numeric or limits[0] > limits[1]:
            return ["E1,1:1:2"]
        inputs, time = self._inputs(), self._scanned()
        asked = (n for n in _YOKOGAWA_CHANNELS if int(limits[0]) <= n <= int(limits[1]))
        lines = [_line(n, inputs.get(n), *(("V", 4) if n in self.volts else ("^C", 2))) for n in asked]
        stamp = [f"DATE {time:%y/%m/%d}", f"TIME {time:%H:%M:%S}.{time.microsecond // 1000:03} "]
        return ["EA", *stamp, *lines, "EN"]


def _line(channel: int, value: float | None, unit: str, decimals: int) -> str:
    if value is None:
        return f"S {channel:04}".ljust(33)
    status, digits = ("B", 99999999) if math.isnan(value) else ("N", round(value * 10**decimals))
    return f"{status} {channel:04}    {unit:<10}{digits:+09d}E-{decimals:02}"


class _ReadOnly:
    def write(self, words: Mapping[int, int]) -> None:
        raise Refusal(ILLEGAL_ADDRESS)


class YokogawaRegisters(_ReadOnly):
    """Floats from 401001, low word first, and statuses from 402501. An absent channel reads 0 with no error."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs

    def read(self, function: int, addresses: range) -> Sequence[int]:
        statuses = addresses.start >= 2500 and addresses.stop <= 3000
        if function != 3 or not (statuses or (addresses.start >= 1000 and addresses.stop <= 2000)):
            raise Refusal(ILLEGAL_ADDRESS)
        table: dict[int, int] = {}
        for channel, celsius in self._inputs().items():
            module, index = divmod(channel - 1, 100)
            table[2500 + 50 * module + index] = _BURNT_OUT if math.isnan(celsius) else _GOOD
            words = encode(0.0 if math.isnan(celsius) else celsius, "float32", "low-first")
            table.update(enumerate(words, 1000 + 100 * module + 2 * index))
        return [table.get(address, _SKIPPED if statuses else 0) for address in addresses]


class RecorderRegisters(_ReadOnly):
    """Lays its channels out as a map says. An open sensor reads as the map's first marker."""

    def __init__(self, settings: RecorderSettings, inputs: Inputs) -> None:
        self._settings, self._inputs = settings, inputs

    def read(self, function: int, addresses: range) -> Sequence[int]:
        settings = self._settings
        if function != settings.function:
            raise Refusal(ILLEGAL_FUNCTION)
        table: dict[int, int] = {}
        for channel, celsius in self._inputs().items():
            value = celsius / settings.scale if -200 <= celsius <= 850 else settings.markers[0]
            words = encode(value, settings.type, settings.word_order, settings.swap_bytes)
            table.update(enumerate(words, settings.address_of(channel)))
        return look_up(table, addresses)
