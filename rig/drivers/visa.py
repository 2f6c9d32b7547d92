"""Lines of text to and from a VISA resource. After any failure the resource is closed, with whatever it still owed."""

import math
import select
import socket
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

import pyvisa
from pyvisa.constants import ControlFlow, StatusCode
from pyvisa.resources import MessageBasedResource, SerialInstrument

from cable.words import Text, msg
from rig.drivers.logger_settings import VisaDevice
from rig.instruments import Clock, LinkError

_TERMINATIONS = {"LF": "\n", "CR": "\r", "CRLF": "\r\n"}
_GREETING_WAIT = 2.0  # real seconds

T = TypeVar("T")


class VisaLink:
    def __init__(self, settings: VisaDevice, clock: Clock) -> None:
        self._settings, self._clock = settings, clock
        self._termination = _TERMINATIONS[settings.termination]
        self._resource: MessageBasedResource | None = None
        self._timeout = 0.0
        self.reopened = 0  # how often the far end was found to have closed the link

    @property
    def is_open(self) -> bool:
        return self._resource is not None

    def converse(self, talk: Callable[[], T]) -> T:
        """A conversation that either ends well or drops the link. pyvisa's `clear` can hang, or miss a reply.

        A link that the far end has closed, as a server does with an idle one, is replaced once. Silence is never
        waited out twice, because the heartbeat waits too.
        """
        try:
            if self.is_open:
                with suppress(ConnectionError):
                    self._require_peer()
                    return talk()
                self.close()
                self.reopened += 1
            return talk()
        except BaseException as error:
            self.close()
            if isinstance(error, ConnectionError):
                what = msg("cannot be reached; check its power, cable and address")
            elif isinstance(error, pyvisa.Error | OSError):
                what = msg("did not answer; check its cable and line settings")
            else:
                raise
            raise self.failure(what) from None

    def ask(self, *lines: str) -> str:
        """Send lines, and read the first line of the reply. One write spares a socket the wait between small ones."""
        resource = self._waiting(math.inf)
        resource.write_raw("".join(line + self._termination for line in lines).encode("ascii", errors="replace"))
        return self.next_line()

    def hear_greeting(self) -> None:
        """Open the link, and take the line that the instrument may send unasked."""
        self._waiting(_GREETING_WAIT)
        try:
            self.next_line()
        except pyvisa.VisaIOError as error:
            if error.error_code != StatusCode.error_timeout:
                raise

    def next_line(self) -> str:
        assert self._resource is not None
        # Latin-1 takes any byte, such as a degree sign in a unit.
        return self._resource.read_raw().decode("latin-1").strip("\r\n\x11\x13")

    def close(self) -> None:
        resource, self._resource, self._timeout = self._resource, None, 0.0
        if resource is not None:
            with suppress(pyvisa.Error, OSError):
                resource.close()

    def failure(self, what: Text) -> LinkError:
        where = self._settings.resource
        return LinkError(msg("The logger at {address} {trouble}.", address=where, trouble=what))

    def garbled(self, reply: str) -> LinkError:
        shown = ascii(reply[:60])
        return self.failure(msg("sent a reply that does not fit the request: {reply}", reply=shown))

    def _waiting(self, longest: float) -> MessageBasedResource:
        """The open resource, with its timeout set."""
        patience = self._clock.patience(self._settings.timeout_s, self._settings.address)
        resource, timeout = self._resource or self._open(patience), min(patience, longest)
        if timeout != self._timeout:
            resource.timeout, self._timeout = 1000 * timeout, timeout
        return resource

    def _require_peer(self) -> None:
        """pyvisa-py does not see that a socket has been closed: it would spin until the timeout."""
        assert self._resource is not None
        session = getattr(self._resource.visalib, "sessions", {}).get(self._resource.session)
        line = getattr(session, "interface", None)
        if (
            isinstance(line, socket.socket)
            and select.select([line], [], [], 0)[0]
            and not line.recv(1, socket.MSG_PEEK)
        ):
            raise ConnectionResetError

    def _open(self, timeout: float) -> MessageBasedResource:
        settings = self._settings
        try:
            library = pyvisa.ResourceManager(settings.visa_library)
            opened = library.open_resource(settings.resource, open_timeout=max(round(1000 * timeout), 1))
        except Exception as error:  # pyvisa-py raises bare Exception, and ValueError for a missing backend
            reason = " ".join(str(error).split())
            raise self.failure(msg("cannot be opened ({reason})", reason=reason)) from None
        resource = self._resource = cast(MessageBasedResource, opened)
        resource.read_termination = self._termination[-1]
        if isinstance(resource, SerialInstrument):
            resource.baud_rate = settings.baud
            resource.flow_control = ControlFlow[settings.flow_control.replace("-", "_")]
        return resource
