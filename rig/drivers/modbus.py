"""Modbus requests over TCP, a serial line or a gateway, with no repeated write and no stale reply."""

import logging
import select
import socket
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import TypeAlias

from pymodbus import FramerType, ModbusException
from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.exceptions import ConnectionException
from pymodbus.framer import FramerRTU
from pymodbus.pdu import ModbusPDU

from cable.words import Text, msg
from rig.drivers.modbus_settings import ModbusDevice
from rig.instruments import Clock, LinkError

Tables: TypeAlias = dict[int, dict[int, int]]
"""What was read, as {function: {address: word or bit}}."""

# Each failure is raised as a LinkError; pymodbus would also print it, with a dump of frames.
logging.getLogger("pymodbus").addHandler(logging.NullHandler())

_NO_CONNECTION = msg("cannot be reached; check its power, cable and address")
_NO_ANSWER = msg("did not answer; check its cable, unit number and line settings")
_WRONG_ANSWER = msg("sent a reply that does not fit the request")
_PASSING = (6, 10, 11)  # busy, or a gateway that got no answer
_REFUSALS = {
    1: msg("it lacks that function"),
    2: msg("it has no such address; 40001 is address 0"),
    3: msg("it does not take that value or count"),
    6: msg("it is busy"),
    11: msg("no device has that unit number"),
}


class Refused(LinkError):
    """The device answered, but not with what was asked for. The link works, so a fresh one is no remedy."""


def hung_up(line: object) -> bool:
    """Whether a socket that owes no reply has something to read, which is mostly the news that it is closed."""
    return isinstance(line, socket.socket) and bool(select.select([line], [], [], 0)[0])


def read_with_retry(read: Callable[[], Tables], was_open: bool) -> tuple[Tables, bool]:
    """A link that has lain idle may be dead with no sign of it, so it gets a second try. Says if it needed that."""
    try:
        return read(), False
    except LinkError as error:
        if isinstance(error, Refused) or not was_open:
            raise
    return read(), True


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
        self.reopened = 0  # how often the link was found dead, and a fresh one was needed

    def open(self, timeout: float) -> None:
        client = self.client
        client.comm_params.timeout_connect = client.transaction.comm_params.timeout_connect = timeout
        if hung_up(client.socket):
            self.close()
            self.reopened += 1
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
    """One device, and the blocks of registers or bits, by function, that are read from it.

    `values` are the registers of each value, by function. They are needed only where a block mixes 16 and 32 bits.
    """

    def __init__(
        self,
        settings: ModbusDevice,
        reads: Mapping[int, Sequence[range]],
        clock: Clock,
        wire: Wire | None = None,
        values: Mapping[int, Iterable[range]] | None = None,
        write_function: int = 16,
    ) -> None:
        self._settings, self._reads, self._clock = settings, reads, clock
        self._wire = wire or Wire(settings)
        self._singly = write_function == 6
        self._probes = cycle(_probes(reads, values or {}))

    @property
    def reopened(self) -> int:
        return self._wire.reopened

    def read(self) -> Tables:
        found, retried = read_with_retry(self._read, self._wire.client.connected)
        self._wire.reopened += retried
        return found

    def _read(self) -> Tables:
        found: Tables = {function: {} for function in self._reads}
        with self._exchange() as client:
            requests = (
                *(client.read_coils, client.read_discrete_inputs),
                *(client.read_holding_registers, client.read_input_registers),
            )
            for function, blocks in self._reads.items():
                for block in blocks:
                    reply = requests[function - 1](block.start, count=len(block), device_id=self._settings.unit)
                    # Bits come in whole bytes.
                    got, due = (
                        (reply.bits, len(block) + -len(block) % 8) if function < 3 else (reply.registers, len(block))
                    )
                    self._verify(reply, function, block.start, len(got) == due)
                    found[function].update(zip(block, map(int, got), strict=False))
        return found

    def write(self, address: int, words: Sequence[int], *, urgent: bool = False) -> None:
        """Function 16 writes in one request, so no float is half new. An urgent write goes out on a doubtful line."""
        with self._exchange(urgent) as client:
            if not self._singly:
                reply = client.write_registers(address, list(words), device_id=self._settings.unit)
                self._verify(reply, 16, address, (reply.address, reply.count) == (address, len(words)))
                return
            for place, word in enumerate(words, address):
                reply = client.write_register(place, word, device_id=self._settings.unit)
                self._verify(reply, 6, place, (reply.address, reply.registers) == (place, [word]))

    def write_coil(self, address: int, level: bool, *, urgent: bool = False) -> None:
        with self._exchange(urgent) as client:
            reply = client.write_coil(address, level, device_id=self._settings.unit)
            self._verify(reply, 5, address, (reply.address, reply.bits[:1]) == (address, [level]))

    def close(self) -> None:
        self._wire.close()

    def failure(self, what: Text, kind: type[LinkError] = LinkError) -> LinkError:
        device = f"{self._settings.address} #{self._settings.unit}"
        return kind(msg("The Modbus device at {device} {trouble}.", device=device, trouble=what))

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
                ),
                LinkError if code in _PASSING else Refused,
            )
        if reply.function_code != function or not fits:
            raise self.failure(_WRONG_ANSWER, Refused)


def _probes(reads: Mapping[int, Sequence[range]], values: Mapping[int, Iterable[range]]) -> list[tuple[int, int, int]]:
    """Reads whose replies look like no ordinary one, nor like each other. A device may refuse half of a float."""
    registers = ((function, block) for function, blocks in reads.items() if function >= 3 for block in blocks)
    function, block = max(registers, key=lambda read: len(read[1]))
    usual = {len(other) for other in reads[function]}
    ends = {value.stop for value in values[function]} if function in values else set(block[::2])
    counts = [end - block.start for end in block[1:] if end in ends and end - block.start not in usual]
    # With nothing shorter to ask for, it asks for too much. A refusal of that shows the end of the late replies too.
    return [(function, block.start, count) for count in counts or [len(block) + 2]]


def _is_frame(frame: bytes, start: bytes) -> bool:
    return frame.startswith(start) and FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:]))
