"""The server's side of the S7 protocol, as far as reading and writing one data block needs it.

python-snap7's server runs threads of its own and cannot hold a reply back; the driver is tested against it too.
"""

import struct

from rig.drivers.register_map import HOLDING
from rig.virtual.modbus_twin import Refusal, Registers

_CONNECT, _CONFIRM, _DATA = 0xE0, 0xD0, 0xF0
_SET_UP, _READ, _WRITE = 0xF0, 0x04, 0x05
_DONE, _OUT_OF_RANGE, _NO_SUCH_BLOCK = 0xFF, 0x05, 0x0A
_DATA_BLOCKS = 0x84


class S7Twin:
    greeting = b""

    def __init__(self, device: Registers, data_block: int) -> None:
        self._device, self._number = device, data_block

    def request_length(self, data: bytes) -> int:
        length = max(int.from_bytes(data[2:4]), 7)
        return length if len(data) >= length else 0

    def answer(self, request: bytes) -> bytes:
        if request[5] == _CONNECT and len(request) >= 11:
            return _packet(bytes([request[4], _CONFIRM]) + request[8:10] + b"\0\1\0" + request[11:])
        if request[5] != _DATA or len(request) < 25:
            return b""
        reference, size = struct.unpack(">2H", request[11:15])
        parameters, data = request[17 : 17 + size], request[17 + size :]
        if parameters[:1] == bytes([_SET_UP]):
            data = b""
        elif len(parameters) == 14 and parameters[0] in (_READ, _WRITE):
            parameters, data = parameters[:2], self._access(parameters, data)
        else:
            return b""
        header = struct.pack(">BB5H", 0x32, 3, 0, reference, len(parameters), len(data), 0)
        return _packet(bytes([2, _DATA, 0x80]) + header + parameters + data)

    def _access(self, parameters: bytes, data: bytes) -> bytes:
        size, number, area = struct.unpack(">2HB", parameters[6:11])
        first, reading = int.from_bytes(parameters[11:14]) // 16, parameters[0] == _READ
        count, code = size // 2, _NO_SUCH_BLOCK
        try:
            if (area, number) == (_DATA_BLOCKS, self._number) and reading:
                words = self._device.read(HOLDING, range(first, first + count))
                return struct.pack(f">BB{count + 1}H", _DONE, 4, 16 * count, *words)
            if (area, number) == (_DATA_BLOCKS, self._number):
                self._device.write(dict(enumerate(struct.unpack(f">{count}H", data[4:]), first)))
                code = _DONE
        except (Refusal, struct.error):
            code = _OUT_OF_RANGE
        return bytes([code, 0, 0, 0] if reading else [code])


def _packet(body: bytes) -> bytes:
    return b"\3\0" + (len(body) + 4).to_bytes(2) + body
