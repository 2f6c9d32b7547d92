"""Modbus requests over TCP, a serial line or a gateway, with no hidden retry and no stale reply."""

import logging
import socket
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import cycle

from pymodbus import FramerType, ModbusException
from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.exceptions import ConnectionException
from pymodbus.framer import FramerRTU
from pymodbus.pdu import ModbusPDU

from cable.words import Text, msg
from rig.drivers.modbus_settings import ModbusDevice
from rig.instruments import Clock, LinkError

# Each failure is raised as a LinkError; pymodbus would also print it, with a dump of frames.
logging.getLogger("pymodbus").addHandler(logging.NullHandler())

_NO_CONNECTION = msg("cannot be reached; check its power, cable and address")
_NO_ANSWER = msg("did not answer; check its cable, unit number and line settings")
_WRONG_ANSWER = msg("sent a reply that does not fit the request")
_REFUSALS = {
    1: msg("it lacks that function"),
    2: msg("it has no such address; 40001 is address 0"),
    3: msg("it does not take that value or count"),
    6: msg("it is busy"),
    11: msg("no device has that unit number"),
}


class Wire:
    """One socket or serial port. Devices on the same line share it."""

    def __init__(self, settings: ModbusDevice) -> None:
        self.client: ModbusSerialClient | ModbusTcpClient
        if settings.serial_port:
            self.client = ModbusSerialClient(
                settings.serial_port,
                baudrate=settings.baud,
                parity=settings.parity,
                stopbits=settings.stop_bits,
                retries=0,
            )
        else:
            framer = FramerType.SOCKET if settings.link == "tcp" else FramerType.RTU
            self.client = ModbusTcpClient(settings.host or "", port=settings.port, framer=framer, retries=0)
        self.in_step: set[int] = set()  # the units that are known to owe no reply

    def open(self, timeout: float) -> None:
        client = self.client
        client.comm_params.timeout_connect = client.transaction.comm_params.timeout_connect = timeout
        if client.connected:
            return
        if not client.connect():
            raise ConnectionException("no connection")
        if isinstance(client.socket, socket.socket):
            client.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def close(self) -> None:
        self.in_step.clear()
        self.client.close()


class ModbusLink:
    """One device, and the blocks of registers, by function, that are read from it."""

    def __init__(
        self, settings: ModbusDevice, reads: Mapping[int, Sequence[range]], clock: Clock, wire: Wire | None = None
    ) -> None:
        self._settings, self._reads, self._clock = settings, reads, clock
        self._wire = wire or Wire(settings)
        self._probes = cycle(_probes(reads))

    def read(self) -> dict[int, dict[int, int]]:
        """Every block, as {function: {address: word}}."""
        found: dict[int, dict[int, int]] = {function: {} for function in self._reads}
        with self._exchange() as client:
            for function, blocks in self._reads.items():
                request = client.read_holding_registers if function == 3 else client.read_input_registers
                for block in blocks:
                    reply = request(block.start, count=len(block), device_id=self._settings.unit)
                    self._verify(reply, function, block.start, len(reply.registers) == len(block))
                    found[function].update(zip(block, reply.registers, strict=True))
        return found

    def write(self, address: int, words: Sequence[int], *, urgent: bool = False) -> None:
        """Write in one request, so that no float is half new. An urgent write goes out even on a doubtful line."""
        with self._exchange(urgent) as client:
            reply = client.write_registers(address, list(words), device_id=self._settings.unit)
            self._verify(reply, 16, address, (reply.address, reply.count) == (address, len(words)))

    def close(self) -> None:
        self._wire.close()

    def failure(self, what: Text) -> LinkError:
        device = f"{self._settings.address} #{self._settings.unit}"
        return LinkError(msg("The Modbus device at {device} {trouble}.", device=device, trouble=what))

    @contextmanager
    def _exchange(self, urgent: bool = False) -> Iterator[ModbusSerialClient | ModbusTcpClient]:
        settings, wire = self._settings, self._wire
        try:
            timeout = self._clock.patience(settings.timeout_s, settings.address)
            wire.open(timeout)
            if settings.link != "tcp" and settings.unit not in wire.in_step and not urgent:
                self._fall_into_step(timeout)
            yield wire.client
        except BaseException as error:  # after Ctrl-C, too, a reply may be on its way
            wire.close()
            if isinstance(error, ConnectionException | ConnectionError):
                raise self.failure(_NO_CONNECTION) from None
            if isinstance(error, ModbusException | OSError):
                raise self.failure(_NO_ANSWER) from None
            raise

    def _fall_into_step(self, timeout: float) -> None:
        """Read past any late reply.

        An RTU frame does not say which request it answers, and a serial line or a gateway delivers a late one even
        after reopening. So ask for a number of registers that no other request asks for, and wait for that reply.
        """
        client, unit = self._wire.client, self._settings.unit
        function, address, count = next(self._probes)
        request = bytes([unit, function]) + address.to_bytes(2) + count.to_bytes(2)
        client.send(request + FramerRTU.compute_CRC(request).to_bytes(2))
        endings = ((bytes([unit, function, 2 * count]), 5 + 2 * count), (bytes([unit, function | 0x80]), 5))
        heard, deadline = b"", time.monotonic() + timeout
        while not any(_is_frame(heard[-size:], start) for start, size in endings):
            if (heard and time.monotonic() > deadline) or not (more := client.recv(None)):
                raise TimeoutError
            heard = heard[-256:] + more
        self._wire.in_step.add(unit)

    def _verify(self, reply: ModbusPDU, function: int, address: int, fits: bool) -> None:
        if reply.isError():
            code = reply.exception_code
            why = _REFUSALS.get(code, msg("it reports a failure"))
            raise self.failure(
                msg(
                    "refused function {function} at address {address} with exception {code}: {why}",
                    function=function,
                    address=address,
                    code=code,
                    why=why,
                )
            )
        if reply.function_code != function or not fits:
            raise self.failure(_WRONG_ANSWER)


def _probes(reads: Mapping[int, Sequence[range]]) -> list[tuple[int, int, int]]:
    """Reads whose replies look like no ordinary one, nor like each other."""
    function, block = max(((f, block) for f, blocks in reads.items() for block in blocks), key=lambda r: len(r[1]))
    usual = {len(other) for other in reads[function]}
    counts = [count for count in range(1, len(block)) if count not in usual] or [len(block) + 1]
    return [(function, block.start, count) for count in counts]


def _is_frame(frame: bytes, start: bytes) -> bool:
    return frame.startswith(start) and FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:]))
