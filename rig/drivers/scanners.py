"""Any SCPI logger, by its profile."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

from cable.units import Second
from cable.words import msg
from rig.drivers.logger_settings import ScannerSettings
from rig.drivers.profile import InputName
from rig.drivers.visa import VisaLink
from rig.instruments import Clock, RigError

_IDENTITY = re.compile(r'"?([A-Za-z][^,]*,([^,]+),[^,]*,[^"]*)"?')
_HEADER = re.compile(r"^[:*][A-Za-z0-9:]+ ")  # some loggers repeat the query before their reply
_ERROR = re.compile(r'\s*([+-]?\d+)(,\s*".*")?\s*')
_ERROR_BITS = 0b111100  # of the standard event register, IEEE 488.2
_NUMBER = re.compile(r"\s*([+-]? *(?:\d+\.?\d*|\.\d+)(?:[Ee][+-]?\d+)?)\s*([A-Z][A-Z4]*)?\s*")
# A unit may be glued to a reading. Only the right one is taken: ohms or Fahrenheit would pass for Celsius.
_UNITS = {
    "celsius": ("C", "CEL"),
    "ohms": ("OHM", "OHM4W"),
    "dc-volts": ("V", "VDC"),
    "ac-volts": ("V", "VAC"),
    "dc-amps": ("A", "ADC"),
    "ac-amps": ("A", "AAC"),
}
_OVERLOAD = 1e9  # SCPI's is ±9.9e37
_STALE_LINES = 8
_POLL: Second = 0.1


class Scanner:
    """A `Logger`. It sets the instrument up on every fresh link, since a lost link may have been a power cut."""

    def __init__(self, settings: ScannerSettings, clock: Clock) -> None:
        self._settings, self._clock, self._link = settings, clock, VisaLink(settings, clock)
        self._profile = profile = settings.commands
        self._sensors = settings.wired_sensors()
        self._names = {channel: name for name, channel in sorted(settings.numbers.items(), key=lambda item: item[1])}
        self._numbers = {profile.spell(channel).upper().lstrip("0"): channel for channel in self._names}
        inputs = settings.inputs()
        self._units = {
            name: profile.inputs[kind].reads or "celsius" if name in self._sensors else kind
            for name, kind in inputs.items()
        }
        groups: dict[tuple[InputName, str], list[int]] = defaultdict(list)
        for channel, name in self._names.items():
            groups[inputs[name], self._sensors[name].thermocouple if name in self._sensors else ""].append(channel)
        self._setup = self._filled(profile.before)
        for (kind, letter), channels in groups.items():
            self._setup += self._filled(profile.inputs[kind].setup, channels, type=letter)
        self._setup += [*self._filled(profile.after), *settings.extra_setup]
        self._start, self._reads = self._filled(profile.scan.start), self._filled([profile.scan.read])
        self._identity, self._ready = "", False

    @property
    def reopened(self) -> int:
        return self._link.reopened

    def identity(self) -> str:
        self._link.converse(self._greet)
        return self._identity

    def scan(self) -> dict[str, float]:
        return self._link.converse(self._scan)

    def close(self) -> None:
        self._link.close()

    def _filled(self, templates: Sequence[str], channels: Sequence[int] = (), **blanks: str) -> list[str]:
        settings = self._settings
        blanks |= {"nplc": f"{settings.nplc:g}", "compensation": "ON" if settings.offset_compensation else "OFF"}
        return [*self._profile.commands(templates, channels or [*self._names], **blanks)]

    def _ask(self, *lines: str) -> str:
        return _HEADER.sub("", self._link.ask(*lines))

    def _scan(self) -> dict[str, float]:
        self._greet()
        if not self._ready:
            self._set_up()
        start, channels = self._start, [*self._names]
        if self._profile.scan.ready:
            self._await_sweep(*self._filled([self._profile.scan.ready]))
            start = []
        readings: dict[str, float] = {}
        asked = [channels] if len(self._reads) == 1 else [[channel] for channel in channels]
        for query, expected in zip(self._reads, asked, strict=True):
            readings |= self._parse(self._ask(*start, query), expected)
            start = []
        return readings

    def _await_sweep(self, query: str) -> None:
        deadline, start = self._clock.monotonic() + self._settings.timeout_s, self._start
        while True:
            reply, start = self._ask(*start, query), []
            if not re.fullmatch(r"\s*\+?\d{1,9}\s*", reply):
                raise self._link.garbled(reply)
            if int(reply) & (self._profile.scan.ready_mask or -1):
                return
            if self._clock.monotonic() >= deadline:
                raise self._link.failure(msg("did not finish its scan within timeout_s"))
            self._clock.sleep(_POLL)

    def _greet(self) -> None:
        """On a fresh link, ask who is there. A serial line may first deliver what an old request was owed."""
        if self._link.is_open:
            return
        self._ready, reply = False, self._ask("*IDN?")
        for _ in range(_STALE_LINES):
            if (found := _IDENTITY.fullmatch(reply.strip())) and not self._is_a_scan(reply):
                break
            reply = _HEADER.sub("", self._link.next_line())
        else:
            raise self._link.garbled(reply)
        self._identity, where = found[1], self._settings.resource
        model, known = _plain(found[2]), [each.name for each in self._profile.models]
        if model not in map(_plain, known):
            expected = "/".join(known) if self._settings.profile else self._settings.model
            raise RigError(
                msg(
                    "The logger at {address} is a {model}, not a {expected}. Correct its model or resource.",
                    address=where,
                    model=model,
                    expected=expected,
                )
            )

    def _is_a_scan(self, reply: str) -> bool:
        """A late scan that starts with a channel's name has the shape of an identity."""
        return reply.partition(",")[0].strip().upper() in self._numbers

    def _set_up(self) -> None:
        self._command(*self._filled(self._profile.reset))
        for command in self._setup:
            self._command(command)
        self._ready = True

    def _command(self, *commands: str) -> None:
        query = self._profile.error_query
        reply = self._ask(*commands, query)
        if not (error := _ERROR.fullmatch(reply)):
            raise self._link.garbled(reply)
        if int(error[1]) & (_ERROR_BITS if query.upper() == "*ESR?" else -1):
            where, refused = self._settings.resource, f"'{(query, *commands)[-1]}' ({reply})"
            raise RigError(
                msg(
                    "The logger at {address} refused {refused}. Check its cards, channels and settings: a four-wire "
                    "sensor takes two channels, and only the lower one is named.",
                    address=where,
                    refused=refused,
                )
            )

    def _parse(self, reply: str, expected: Sequence[int]) -> dict[str, float]:
        """Map by the channel's number where one comes with each reading, and otherwise in ascending order."""
        sweep = self._profile.scan
        fields = reply.split(sweep.separator if sweep.separator != " " else None)[sweep.skip_fields :]
        if sweep.all_channels:
            size = len(sweep.fields)
            fields = [field for channel in expected for field in fields[size * (channel - 1) : size * channel]]
        if len(fields) != len(sweep.fields) * len(expected):
            raise self._link.garbled(reply)
        columns = {name: fields[n :: len(sweep.fields)] for n, name in enumerate(sweep.fields)}
        channels = [*map(self._channel, columns["channel"])] if "channel" in columns else expected
        if sorted(channels) != expected:
            raise self._link.garbled(reply)
        readings = {}
        for channel, field in zip(channels, columns["reading"], strict=True):
            name, number = self._names[channel], _NUMBER.fullmatch(field)
            if field.strip() in sweep.markers:
                readings[name] = math.nan
                continue
            if not number or (number[2] and number[2] not in _UNITS[self._units[name]]):
                raise self._link.garbled(reply)
            readings[name] = self._value(name, float(number[1].replace(" ", "")))
        return readings

    def _channel(self, field: str) -> int:
        return self._numbers.get(field.strip(' "').upper().removesuffix("INTCHAN").lstrip("+0"), 0)

    def _value(self, name: str, number: float) -> float:
        if abs(number) >= _OVERLOAD or number in self._profile.scan.markers or number in self._settings.markers:
            return math.nan
        if (sensor := self._sensors.get(name)) is None:
            return number
        return sensor.from_ohms(number) if self._units[name] == "ohms" else sensor.from_celsius(number)


def _plain(model: str) -> str:
    return model.upper().strip().removeprefix("MODEL").strip()
