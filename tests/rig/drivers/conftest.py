import socket
import threading
from contextlib import suppress

import pytest

from rig.clock import SteppedClock


class ImpatientClock(SteppedClock):
    """Waits for as long as a busy machine may need, except where a test expects silence."""

    silence_expected = False

    def patience(self, timeout, address):
        return 0.05 if self.silence_expected else 30.0


@pytest.fixture
def clock():
    return ImpatientClock()


class ScriptedInstrument:
    """A socket that answers each line from a table, and shares no code with the twins. A reply of None hangs up."""

    def __init__(self, replies, ending, greeting):
        self.replies, self.heard, self.connections = replies, [], 0
        self._ending, self.greeting = ending, greeting
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.resource = f"TCPIP0::127.0.0.1::{self._listener.getsockname()[1]}::SOCKET"
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while True:
                peer, _ = self._listener.accept()
                self.connections += 1
                self._peer = peer
                threading.Thread(target=self._talk, args=(peer,), daemon=True).start()

    def _talk(self, peer):
        with suppress(OSError), peer, peer.makefile("rb") as lines:
            peer.sendall(self.greeting)
            for line in lines:
                command = line.decode().removesuffix(self._ending)
                self.heard.append(command)
                if (reply := self.replies.get(command, b"")) is None:
                    return
                peer.sendall(reply)

    def hang_up(self):
        self._peer.shutdown(socket.SHUT_RDWR)

    def close(self):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()


@pytest.fixture
def scripted():
    made = []

    def make(replies, ending="\n", greeting=b""):
        made.append(ScriptedInstrument(replies, ending, greeting))
        return made[-1]

    yield make
    for instrument in made:
        instrument.close()


@pytest.fixture
def modbus_server():
    """pymodbus's own server, as a second opinion on the frames: `serve(registers, rtu)` gives its port and a reader."""
    import asyncio

    from pymodbus import FramerType
    from pymodbus.server import ModbusTcpServer
    from pymodbus.simulator import DataType, SimData, SimDevice

    loop, servers = asyncio.new_event_loop(), []
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()

    def wait(coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, loop).result(30)

    async def start(registers, rtu, bits):
        data = [SimData(address, values=words, datatype=DataType.REGISTERS) for address, words in registers.items()]
        if bits:  # the coils and the discrete inputs
            data = (*([SimData(0, values=table, datatype=DataType.BITS)] for table in bits), data, data)
        framer = FramerType.RTU if rtu else FramerType.SOCKET
        servers.append(ModbusTcpServer(SimDevice(1, simdata=data), framer=framer, address=("127.0.0.1", 0)))
        await servers[-1].serve_forever(background=True)
        return servers[-1]

    def serve(registers, rtu=False, bits=None):
        server = wait(start(registers, rtu, bits))
        port = server.transport.sockets[0].getsockname()[1]
        return port, lambda address, count, function=3: wait(server.async_getValues(1, function, address, count))

    yield serve
    for server in servers:
        wait(server.shutdown())
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()
