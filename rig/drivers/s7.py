"""A Siemens PLC's data block, read and written as 16-bit words through python-snap7."""

import logging
import struct
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from cable.errors import InputError
from cable.words import Text, msg
from rig.drivers.modbus import Refused, Tables, hung_up, read_with_retry
from rig.drivers.register_map import HOLDING
from rig.drivers.source_settings import SourceSettings
from rig.instruments import Clock, LinkError

try:
    from snap7 import Client
    from snap7.connection import ISOTCPConnection
    from snap7.error import S7ConnectionError, S7Error, S7TimeoutError
except ImportError:
    raise InputError(
        msg("a Siemens S7 link needs the package python-snap7"),
        msg('Install it with: pip install "heatrun[s7]"'),
        place="source.link",
    ) from None

# Each failure is raised as a LinkError; python-snap7 would also print it.
logging.getLogger("snap7").addHandler(logging.NullHandler())

_PDU = 240  # bytes, which every CPU takes
_AS_PROGRAMMER = 0x0100


class S7Link:
    """Stands in for a `ModbusLink`. Its addresses count words, so they are half of the data block's."""

    def __init__(self, settings: SourceSettings, reads: Mapping[int, Sequence[range]], clock: Clock) -> None:
        self._settings, self._blocks, self._clock = settings, reads[HOLDING], clock
        self._number, self._client = settings.data_block or 0, Client()
        self.reopened = 0

    def read(self) -> Tables:
        found, retried = read_with_retry(self._read, self._client.connected)
        self.reopened += retried
        return found

    def write(self, address: int, words: Sequence[int], *, urgent: bool = False) -> None:
        with self._exchange() as client:
            client.db_write(self._number, 2 * address, bytearray(struct.pack(f">{len(words)}H", *words)))

    def write_coil(self, address: int, level: bool, *, urgent: bool = False) -> None:
        raise TypeError("a data block has no coils")

    def close(self) -> None:
        self._client.disconnect()

    def failure(self, what: Text, kind: type[LinkError] = LinkError) -> LinkError:
        device = self._settings.address
        return kind(msg("The Siemens PLC at {device} {what}.", device=device, what=what))

    def _read(self) -> Tables:
        words: dict[int, int] = {}
        with self._exchange() as client:
            for block in self._blocks:
                data = client.db_read(self._number, 2 * block.start, 2 * len(block))
                words.update(zip(block, struct.unpack(f">{len(block)}H", data), strict=True))
        return {HOLDING: words}

    @contextmanager
    def _exchange(self) -> Iterator[Client]:
        try:
            self._open(self._clock.patience(self._settings.timeout_s, self._settings.address))
            yield self._client
        except BaseException as error:  # after Ctrl-C, too, a reply may be on its way
            self.close()
            if isinstance(error, S7ConnectionError | S7TimeoutError | OSError):
                silent = msg("did not answer; check its power, cable, address, rack and slot")
                raise self.failure(silent) from None
            if isinstance(error, S7Error | struct.error):
                refusal = msg(
                    "refused access to DB{number} ({error}); check that the block exists, is long enough and is not "
                    "optimized, and that PUT/GET access is permitted",
                    number=self._number,
                    error=error,
                )
                raise self.failure(refusal, Refused) from None
            raise

    def _open(self, timeout: float) -> None:
        """`Client.connect` always waits 5 s for each step, which the heartbeat cannot spare."""
        client, settings = self._client, self._settings
        if client.connection and hung_up(client.connection.socket):
            self.close()
            self.reopened += 1
        if client.connection and client.connection.socket:
            client.connection.socket.settimeout(timeout)
            return
        cpu = _AS_PROGRAMMER | settings.rack << 5 | settings.slot
        line = client.connection = ISOTCPConnection(settings.host or "", settings.port, remote_tsap=cpu)
        line.connect(timeout)
        line.send_data(client.protocol.build_setup_communication_request(1, 1, _PDU))
        client.protocol.parse_response(line.receive_data())
        client.pdu_length, client.connected = _PDU, True
