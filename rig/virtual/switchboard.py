"""Serves the twins on loopback sockets and pseudo-terminals, from one thread, and breaks their links on request."""

import os
import selectors
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Protocol

from cable.errors import InputError
from cable.words import msg
from rig.clock import LOOPBACK

_LONGEST_REQUEST = 65536


class Twin(Protocol):
    greeting: bytes

    def request_length(self, data: bytes) -> int:
        """The length of the first request in the data, or 0 while it is incomplete."""

    def answer(self, request: bytes) -> bytes: ...


@dataclass
class Port:
    """Where a twin is reached, and the state of the wire to it."""

    twin: Twin
    serial: bool  # a serial line, bare or behind a gateway, delivers a late reply to whoever listens next
    number: int = 0
    device: str = ""
    silent: bool = False
    late_replies: int = 0  # this many more are held back until the next request
    idle_limit: float | None = None  # a connection that is unused for this many seconds of rig time is closed
    connections: int = 0
    held: dict[int, bytes] = field(default_factory=dict)

    @property
    def impaired(self) -> bool:
        return self.silent or self.late_replies > 0

    def carry(self, request: bytes, connection: int) -> bytes:
        if self.silent or not (reply := self.twin.answer(request)):
            return b""
        listener = 0 if self.serial else connection
        reply = self.held.pop(listener, b"") + reply
        if not self.late_replies:
            return reply
        self.late_replies -= 1
        self.held[listener] = reply
        return b""


class Switchboard:
    """Add ports, then `start`. Each twin answers with `lock` held."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.failure: Exception | None = None  # what ended the serving, if `close` did not
        self._tick: Callable[[], None] | None = None
        self._interval: float | None = None
        self._selector = selectors.DefaultSelector()
        self._bell, self._bell_push = socket.socketpair()
        self._selector.register(self._bell, selectors.EVENT_READ)
        self._thread = threading.Thread(target=self._run, name="virtual rig", daemon=True)
        self._idle, self._stopping, self._accepted = threading.Event(), False, 0
        self._terminals: list[int] = []
        self._time = 0.0
        self._last_used: dict[socket.socket, tuple[Port, float]] = {}

    def listen(self, twin: Twin, *, serial: bool = False) -> Port:
        listener = socket.create_server((LOOPBACK, 0))
        listener.setblocking(False)
        port = Port(twin, serial, number=listener.getsockname()[1])
        self._selector.register(listener, selectors.EVENT_READ, lambda: self._accept(listener, port))
        return port

    def terminal(self, twin: Twin) -> Port:
        if sys.platform == "win32":
            raise InputError(msg("Windows has no pseudo-terminal for a virtual serial port"), msg("Use rtu-over-tcp"))
        import tty

        # Our copy of the far end stays open, so that the line outlives a driver's closing it.
        near, far = os.openpty()
        self._terminals += [near, far]
        tty.setraw(far)
        os.set_blocking(near, False)
        port, pending = Port(twin, serial=True, device=os.ttyname(far)), bytearray()

        def ready() -> None:
            with suppress(OSError):
                os.write(near, self._hear(port, pending, os.read(near, 4096), 0))

        self._selector.register(near, selectors.EVENT_READ, ready)
        return port

    def repeat(self, tick: Callable[[], None], interval: float) -> None:
        """Call `tick`, with `lock` held, after each request and at least once in an interval of real seconds."""
        self._tick, self._interval = tick, interval

    def pass_time(self, now: float) -> None:
        """Give the rig's time, with `lock` held, so that connections which lie idle for too long are closed."""
        self._time = now
        for peer, (port, used) in self._last_used.items():
            if port.idle_limit is not None and now - used > port.idle_limit:
                with suppress(OSError):
                    peer.shutdown(socket.SHUT_RDWR)

    def start(self) -> None:
        self._thread.start()

    def settle(self) -> None:
        """Wait until every request already sent has been dealt with, even one that its sender has given up."""
        self._idle.clear()
        self._bell_push.send(b".")
        while self._thread.is_alive() and not self._idle.wait(1.0):
            continue

    def close(self) -> None:
        self._stopping = True
        if self._thread.is_alive():
            self._bell_push.send(b".")
            self._thread.join()
        self._bell_push.close()
        for key in list((self._selector.get_map() or {}).values()):
            if isinstance(key.fileobj, socket.socket):
                key.fileobj.close()
        self._selector.close()
        while self._terminals:
            os.close(self._terminals.pop())
        if self.failure:
            raise self.failure

    def _run(self) -> None:
        try:
            self._serve()
        except Exception as error:
            self.failure = error

    def _serve(self) -> None:
        rung = False
        while not self._stopping:
            events = self._selector.select(0 if rung else self._interval)
            if rung and not events:
                rung = False
                self._idle.set()
            for key, _ in events:
                if key.fileobj is self._bell:
                    rung = bool(self._bell.recv(64))
                else:
                    key.data()
            if self._tick:
                with self.lock:
                    self._tick()

    def _accept(self, listener: socket.socket, port: Port) -> None:
        try:
            peer, _ = listener.accept()
        except OSError:
            return
        self._accepted += 1
        port.connections += 1
        connection, pending = self._accepted, bytearray()

        def ready() -> None:
            with suppress(OSError):
                if data := peer.recv(4096):
                    with self.lock:
                        self._last_used[peer] = port, self._time
                    if reply := self._hear(port, pending, data, connection):
                        peer.sendall(reply)
                    return
            with self.lock:
                self._last_used.pop(peer, None)
            self._selector.unregister(peer)
            peer.close()
            port.connections -= 1
            port.held.pop(connection, None)

        self._selector.register(peer, selectors.EVENT_READ, ready)
        with suppress(OSError):
            peer.settimeout(5.0)  # a client that never reads must not stall the others for ever
            peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if port.twin.greeting and not port.silent:
                peer.sendall(port.twin.greeting)

    def _hear(self, port: Port, pending: bytearray, data: bytes, connection: int) -> bytes:
        pending += data
        replies = b""
        with self.lock:
            while pending and (length := port.twin.request_length(bytes(pending))):
                replies += port.carry(bytes(pending[:length]), connection)
                del pending[:length]
        if len(pending) > _LONGEST_REQUEST:
            pending.clear()
        return replies
