"""Lines of text to and from a VISA resource. After any failure the resource is closed, with whatever it still owed."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import cast

import pyvisa
from pyvisa.constants import ControlFlow
from pyvisa.resources import MessageBasedResource, SerialInstrument

from cable.words import Text, msg
from rig.drivers.logger_settings import VisaDevice
from rig.instruments import Clock, LinkError

_TERMINATIONS = {"LF": "\n", "CR": "\r", "CRLF": "\r\n"}


class VisaLink:
    def __init__(self, settings: VisaDevice, clock: Clock) -> None:
        self._settings, self._clock = settings, clock
        self._termination = _TERMINATIONS[settings.termination]
        self._resource: MessageBasedResource | None = None
        self._timeout = 0.0

    @property
    def is_open(self) -> bool:
        return self._resource is not None

    @contextmanager
    def exchange(self) -> Iterator[None]:
        """A conversation that either ends well or drops the link. pyvisa's `clear` can hang, or miss a reply."""
        try:
            yield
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
        timeout = self._clock.patience(self._settings.timeout_s, self._settings.address)
        resource = self._resource or self._open(timeout)
        if timeout != self._timeout:
            resource.timeout, self._timeout = 1000 * timeout, timeout
        resource.write_raw("".join(line + self._termination for line in lines).encode("ascii", errors="replace"))
        return self.next_line()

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
