"""The server's side of Modbus, in TCP or RTU frames.

pymodbus's server runs an event loop of its own and cannot hold a reply back; the drivers are tested against it too.
"""

import struct
from collections.abc import Mapping, Sequence
from typing import Protocol, runtime_checkable

from pymodbus.framer import FramerRTU

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE, NO_SUCH_UNIT = 1, 2, 3, 11


class Refusal(Exception):
    """Carries a Modbus exception code."""


class Registers(Protocol):
    def read(self, function: int, addresses: range) -> Sequence[int]: ...

    def write(self, words: Mapping[int, int]) -> None: ...


@runtime_checkable
class Coils(Protocol):
    def write_coil(self, address: int, level: bool) -> None: ...


def look_up(table: Mapping[int, int], addresses: range) -> list[int]:
    try:
        return [table[address] for address in addresses]
    except KeyError:
        raise Refusal(ILLEGAL_ADDRESS) from None


class ModbusTwin:
    greeting = b""

    def __init__(self, device: Registers, *, rtu: bool = False, unit: int = 1) -> None:
        self._device, self._rtu, self._unit = device, rtu, unit

    def request_length(self, data: bytes) -> int:
        if len(data) < 8:
            return 0
        length = (9 + data[6] if data[1] in (15, 16) else 8) if self._rtu else 6 + max(int.from_bytes(data[4:6]), 2)
        return length if len(data) >= length else 0

    def answer(self, request: bytes) -> bytes:
        if not self._rtu:
            body = self._serve(request[7:]) if request[6] == self._unit else bytes([request[7] | 0x80, NO_SUCH_UNIT])
            return request[:4] + (len(body) + 1).to_bytes(2) + request[6:7] + body
        if request[0] != self._unit or not FramerRTU.check_CRC(request[:-2], int.from_bytes(request[-2:])):
            return b""  # on a shared line, a frame that is not surely ours gets no answer
        frame = request[:1] + self._serve(request[1:-2])
        return frame + FramerRTU.compute_CRC(frame).to_bytes(2)

    def _serve(self, body: bytes) -> bytes:
        try:
            return body[:1] + self._execute(body[0], body[1:])
        except Refusal as refusal:
            return bytes([body[0] | 0x80, refusal.args[0]])

    def _execute(self, function: int, data: bytes) -> bytes:
        if function not in (3, 4, 6, 16) and not (function in (1, 2, 5) and isinstance(self._device, Coils)):
            raise Refusal(ILLEGAL_FUNCTION)
        address, count = int.from_bytes(data[:2]), int.from_bytes(data[2:4])
        if function in (3, 4) and len(data) == 4 and 1 <= count <= 125:
            return struct.pack(f">B{count}H", 2 * count, *self._device.read(function, range(address, address + count)))
        if function in (1, 2) and len(data) == 4 and 1 <= count <= 2000:
            levels = self._device.read(function, range(address, address + count))
            packed = sum(level << n for n, level in enumerate(levels)).to_bytes((count + 7) // 8, "little")
            return bytes([len(packed)]) + packed
        if function == 5 and len(data) == 4 and count in (0, 0xFF00) and isinstance(self._device, Coils):
            self._device.write_coil(address, bool(count))
        elif function == 6 and len(data) == 4:
            self._device.write({address: count})
        elif function == 16 and 1 <= count <= 123 and len(data) == 5 + 2 * count and data[4] == 2 * count:
            self._device.write(dict(enumerate(struct.unpack(f">{count}H", data[5:]), address)))
        else:
            raise Refusal(ILLEGAL_VALUE)
        return data[:4]
