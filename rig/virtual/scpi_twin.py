"""What the scanners' twins share: SCPI's grammar, channel lists and the error queue."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, ClassVar, TypeAlias

from rig.virtual.terminals import Setting, measure

Inputs: TypeAlias = Callable[[], Mapping[int, float]]
"""The temperature now at each wired channel of a logger, or the size of its signal; NaN where it is open."""

UNDEFINED_HEADER = (-113, "Undefined header")
MISSING_PARAMETER = (-109, "Missing parameter")
SETTINGS_CONFLICT = (-221, "Settings conflict")
OUT_OF_RANGE = (-222, "Data out of range")
ILLEGAL_VALUE = (-224, "Illegal parameter value")
STALE_DATA = (-230, "Data corrupt or stale")

OVERLOAD = 9.9e37


class ScpiError(Exception):
    """Carries an error's number and text to the queue."""


class ScpiTwin:
    """A subclass maps headers, spelt as in its manual, to methods that take the arguments and the channel list."""

    greeting = b""
    COMMANDS: ClassVar[dict[str, str]] = {}
    NO_ERROR: ClassVar[str] = '+0,"No error"'
    ENDING = "\n"
    SLOTS = (1, 2)
    SLOT_SIZE, CARD_SIZE = 100, 20  # the 34901A, the DAQM901A and the 7700 alike; two current channels follow

    def __init__(self, identity: str, inputs: Inputs, queue_depth: int = 10) -> None:
        self._identity, self._inputs, self._depth = identity, inputs, queue_depth
        self.wiring: Mapping[int, str] = {}  # the kind of sensor or signal, where it is not a four-wire Pt100
        self._errors: list[tuple[int, str]] = []
        self.restarted = False  # and has heard nothing since
        self.reset()

    def restart(self) -> None:
        """As after a power cut."""
        self.restarted = self.restarted or bool(self.scan_list)
        self.reset()

    def reset(self, *_: object) -> None:
        self.settings: dict[int, Setting] = {}
        self.scan_list: list[int] = []

    def request_length(self, data: bytes) -> int:
        return data.find(b"\n") + 1

    def answer(self, request: bytes) -> bytes:
        self.restarted = False
        replies, branch = [], ""
        for command in filter(None, map(str.strip, request.decode("latin-1").split(";"))):
            header, _, rest = command.partition(" ")
            if not header.startswith("*"):
                header = header[1:] if header.startswith(":") else branch + header
                branch = header[: header.rfind(":") + 1]
            try:
                reply = self._execute(header.upper(), rest)
            except ScpiError as error:
                full = len(self._errors) >= self._depth
                self._errors[self._depth - 1 if full else self._depth :] = [
                    (-350, "Queue overflow") if full else error.args
                ]
                break
            if reply is not None:
                replies.append(reply)
        return (";".join(replies) + self.ENDING).encode("latin-1") if replies else b""

    def _execute(self, header: str, rest: str) -> str | None:
        method = _method(tuple(self.COMMANDS.items()), header)
        arguments, _, channels = rest.partition("(@")
        values = [value.strip(" \"'").upper() for value in arguments.split(",") if value.strip()]
        return getattr(self, method)(values, self._channels(channels) if channels else [])

    def _channels(self, written: str) -> list[int]:
        channels: list[int] = []
        for item in filter(None, written.replace(" ", "").rstrip(")").split(",")):
            if not re.fullmatch(r"\d{3,4}(:\d{3,4})?", item):
                raise ScpiError(-102, "Syntax error")
            first, last = int(item.partition(":")[0]), int(item.rpartition(":")[2])
            if not (self._exists(first) and self._exists(last)):
                raise ScpiError(*self.no_such_channel())
            span = range(first, last + 1) if last >= first else range(first, last - 1, -1)
            # What is not there drops out unsaid.
            channels += (n for n in span if n in (first, last) or (self._exists(n) and not self._takes_current(n)))
        return channels

    def _exists(self, channel: int) -> bool:
        slot, number = divmod(channel, self.SLOT_SIZE)
        return slot in self.SLOTS and 1 <= number <= self.CARD_SIZE + 2

    def _takes_current(self, channel: int) -> bool:
        return channel % self.SLOT_SIZE > self.CARD_SIZE

    def no_such_channel(self) -> tuple[int, str]:
        return OUT_OF_RANGE

    def conflict(self) -> tuple[int, str]:
        """The error for a channel that is the sense half of a pair."""
        return SETTINGS_CONFLICT

    def assign(self, function: str, channels: list[int], **more: Any) -> None:
        """Give channels a function, and put all their other settings back."""
        if any(self._takes_current(channel) != function.startswith("CURR") for channel in channels):
            raise ScpiError(*SETTINGS_CONFLICT)
        paired = function in ("FRTD", "TRTD")
        if any(self.senses(n) or (paired and n % self.SLOT_SIZE > self.CARD_SIZE // 2) for n in channels):
            raise ScpiError(*self.conflict())
        self.settings |= dict.fromkeys(channels, Setting(function, **more))

    def adjust(self, channels: list[int], *functions: str, **changes: Any) -> None:
        """Change a setting of channels, which must have one of the functions that it belongs to."""
        if any(self.setting(channel).function not in functions for channel in channels):
            raise ScpiError(*SETTINGS_CONFLICT)
        self.settings |= {channel: replace(self.setting(channel), **changes) for channel in channels}

    def setting(self, channel: int) -> Setting:
        return self.settings.get(channel) or _AFTER_RESET

    def senses(self, channel: int) -> bool:
        lower = self.setting(channel - self.CARD_SIZE // 2)
        return lower.function in ("FRTD", "TRTD") and not self._takes_current(channel)

    def sweep(self) -> list[tuple[float, int]]:
        """A reading of each channel in the scan list, with its number."""
        inputs, wiring, readings = self._inputs(), self.wiring, []
        for channel in self.scan_list:
            value = measure(wiring.get(channel, "pt100-4-wire"), inputs.get(channel, math.nan), self.setting(channel))
            readings.append((OVERLOAD if math.isnan(value) else value, channel))
        return readings

    def identify(self, *_: object) -> str:
        return self._identity

    def clear_errors(self, *_: object) -> None:
        self._errors.clear()

    def next_error(self, *_: object) -> str:
        return '{:+d},"{}"'.format(*self._errors.pop(0)) if self._errors else self.NO_ERROR

    def event_register(self, *_: object) -> str:
        """Bit 5 for an error of syntax, and bit 4 for any other."""
        bits = {32 if -200 < code <= -100 else 16 for code, _ in self._errors}
        self._errors.clear()
        return str(sum(bits))

    def wait(self, *_: object) -> None:
        """A twin's sweep takes no time."""

    def complete(self, *_: object) -> str:
        return "1"


TEMPERATURE = ("FRTD", "TRTD", "RTD", "TC")
THERMOCOUPLES = tuple("BEJKNRST")

_AFTER_RESET = Setting()
_COMMON = {
    "*IDN?": "identify",
    "*RST": "reset",
    "*CLS": "clear_errors",
    "*ESR?": "event_register",
    "*WAI": "wait",
    "*OPC?": "complete",
    "SYSTem:ERRor[:NEXT]?": "next_error",
}


@cache
def _pattern(spelling: str) -> re.Pattern[str]:
    """Capitals are the short form, and square brackets may be left out."""
    escaped = spelling.replace("*", r"\*").replace("?", r"\?").replace("[", "(?:").replace("]", ")?")
    return re.compile(re.sub("[a-z]+", lambda tail: f"(?:{tail[0].upper()})?", escaped))


@lru_cache(maxsize=512)
def _method(commands: tuple[tuple[str, str], ...], header: str) -> str:
    for spelling, method in (*_COMMON.items(), *commands):
        if _pattern(spelling).fullmatch(header):
            return method
    raise ScpiError(*UNDEFINED_HEADER)


def choose(values: list[str], *allowed: str) -> str:
    """The short form of the first argument."""
    if not values:
        raise ScpiError(*MISSING_PARAMETER)
    for spelling in allowed:
        if _pattern(spelling).fullmatch(values[0]):
            return re.sub("[a-z]", "", spelling)
    raise ScpiError(*ILLEGAL_VALUE)


def signal_function(values: list[str]) -> str:
    """The function that a FUNCtion command names, if it is a voltage or a current."""
    name = choose(values, "VOLTage", "VOLTage:DC", "VOLTage:AC", "CURRent", "CURRent:DC", "CURRent:AC")
    return name if ":" in name else f"{name}:DC"


def switch(values: list[str]) -> bool:
    return choose(values, "ON", "OFF", "1", "0") in ("ON", "1")


def number(values: list[str], least: float, most: float) -> float:
    if not values:
        raise ScpiError(*MISSING_PARAMETER)
    try:
        value = float(values[0])
    except ValueError:
        raise ScpiError(-104, "Data type error") from None
    if not least <= value <= most:
        raise ScpiError(*OUT_OF_RANGE)
    return value
