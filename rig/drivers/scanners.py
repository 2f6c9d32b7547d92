"""SCPI scanners with four-wire Pt100s: Keysight 34970A, 34972A and DAQ970A, Keithley 2700 and DAQ6510."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from cable.words import msg
from rig.drivers.logger_settings import ScannerSettings
from rig.drivers.visa import VisaLink
from rig.instruments import Clock, RigError

_IDENTITY = re.compile(r"[A-Za-z][^,]*,([^,]+),[^,]*,.*")
_ERROR = re.compile(r'([+-]?\d+),\s*"(.*)"\s*')
# A 2700 may glue a unit to a field. Only Celsius is taken: a reading in ohms or Fahrenheit would look like one.
_READING = re.compile(r"\s*([+-]?\d+(?:\.\d*)?(?:[Ee][+-]?\d+)?)\s*C?\s*")
_CHANNEL = re.compile(r"\s*\+?(\d{3})(?:INTCHAN)?\s*")
_STALE_LINES = 8
_PT100_RANGE = (-200.0, 850.0)  # IEC 60751; an overload is ±9.9e37


@dataclass(frozen=True)
class Dialect:
    setup: tuple[str, ...]
    sweep: tuple[str, ...]
    channel_first: bool = False


def _keysight(pt100: tuple[str, ...], channels: str, count: int, nplc: str, compensation: str) -> Dialect:
    setup = (
        *(f"{command},{channels}" for command in pt100),
        f"TEMP:TRAN:FRTD:OCOM {compensation},{channels}",
        f"UNIT:TEMP C,{channels}",
        f"TEMP:NPLC {nplc},{channels}",
        f"ROUT:SCAN {channels}",
        "FORM:READ:CHAN ON",  # after CONF, which turns it off
    )
    return Dialect(setup, ("READ?",))


def _keithley_2700(channels: str, count: int, nplc: str, compensation: str) -> Dialect:
    setup = (
        "ROUT:SCAN:LSEL NONE",
        f"SENS:FUNC 'TEMP',{channels}",
        f"SENS:TEMP:TRAN FRTD,{channels}",
        f"SENS:TEMP:FRTD:TYPE PT100,{channels}",
        f"SENS:TEMP:NPLC {nplc},{channels}",
        "UNIT:TEMP C",
        "FORM:ELEM READ,CHAN",
        "INIT:CONT OFF",
        "TRIG:SOUR IMM",
        "TRIG:COUN 1",
        f"ROUT:SCAN {channels}",  # after the functions, which may shorten it
        f"SAMP:COUN {count}",
        "ROUT:SCAN:TSO IMM",
    )
    return Dialect(setup, ("ROUT:SCAN:LSEL NONE", "TRAC:CLE", "ROUT:SCAN:LSEL INT", "READ?"))


def _daq6510(channels: str, count: int, nplc: str, compensation: str) -> Dialect:
    each = ('FUNC "TEMP"', "TEMP:TRAN FRTD", "TEMP:RTD:FOUR PT100", "TEMP:UNIT CELS", f"TEMP:NPLC {nplc}")
    setup = (
        *(f"{command},{channels}" for command in (*each, "TEMP:ODET ON", f"TEMP:OCOM {compensation}", "TEMP:AZER ON")),
        f"ROUT:SCAN:CRE {channels}",
        "ROUT:SCAN:COUN:SCAN 1",
    )
    return Dialect(setup, ("TRAC:CLE", "INIT", "*WAI", f'TRAC:DATA? 1,{count},"defbuffer1",CHAN,READ'), True)


_3497X = partial(_keysight, ("CONF:TEMP FRTD,85", "TEMP:TRAN:FRTD:RES 100"))
_DAQ97X = partial(_keysight, ("CONF:TEMP:FRTD 100",))
_DIALECTS: dict[str, Callable[[str, int, str, str], Dialect]] = {
    "34970A": _3497X,
    "34972A": _3497X,
    "DAQ970A": _DAQ97X,
    "DAQ973A": _DAQ97X,
    "2700": _keithley_2700,
    "DAQ6510": _daq6510,
}


class Scanner:
    """A `Logger`. It sets the instrument up on every fresh link, since a lost link may have been a power cut."""

    def __init__(self, settings: ScannerSettings, clock: Clock) -> None:
        self._settings, self._link = settings, VisaLink(settings, clock)
        # Each channel is named: within a range, one that does not exist is dropped without an error.
        channels = f"(@{','.join(map(str, sorted(settings.channels.values())))})"
        compensation = "ON" if settings.offset_compensation else "OFF"
        self._dialect = _DIALECTS[settings.model](channels, len(settings.channels), f"{settings.nplc:g}", compensation)
        self._identity, self._ready = "", False

    def identity(self) -> str:
        with self._link.exchange():
            self._greet()
        return self._identity

    def scan(self) -> dict[str, float]:
        with self._link.exchange():
            self._greet()
            if not self._ready:
                self._set_up()
            return self._parse(self._link.ask(*self._dialect.sweep))

    def close(self) -> None:
        self._link.close()

    def _greet(self) -> None:
        """On a fresh link, ask who is there. A serial line may first deliver what an old request was owed."""
        if self._link.is_open:
            return
        self._ready, reply = False, self._link.ask("*IDN?")
        for _ in range(_STALE_LINES):
            if found := _IDENTITY.fullmatch(reply.strip()):
                break
            reply = self._link.next_line()
        else:
            raise self._link.garbled(reply)
        self._identity, expected, where = found[0], self._settings.model, self._settings.resource
        model = found[1].upper().removeprefix("MODEL").strip()
        if _DIALECTS.get(model) is not _DIALECTS[expected]:
            raise RigError(
                msg(
                    "The logger at {address} is a {model}, not a {expected}. Correct its model or resource.",
                    address=where,
                    model=model,
                    expected=expected,
                )
            )

    def _set_up(self) -> None:
        self._command("*RST", "*CLS")
        for command in (*self._dialect.setup, *self._settings.extra_setup):
            self._command(command)
        self._ready = True

    def _command(self, *commands: str) -> None:
        reply = self._link.ask(*commands, "SYST:ERR?")
        if not (error := _ERROR.fullmatch(reply)):
            raise self._link.garbled(reply)
        if int(error[1]):
            where, refused = self._settings.resource, f"'{commands[-1]}' ({reply})"
            raise RigError(
                msg(
                    "The logger at {address} refused {refused}. Check its cards, channels and settings: a four-wire "
                    "sensor takes two channels, and only the lower one is named.",
                    address=where,
                    refused=refused,
                )
            )

    def _parse(self, reply: str) -> dict[str, float]:
        """Map by the channel number that comes with each reading; the order differs from model to model."""
        fields, wanted = reply.split(","), self._settings.channels
        if len(fields) != 2 * len(wanted):
            raise self._link.garbled(reply)
        first, readings = int(self._dialect.channel_first), {}
        for value, number in zip(fields[first::2], fields[1 - first :: 2], strict=True):
            if not ((reading := _READING.fullmatch(value)) and (channel := _CHANNEL.fullmatch(number))):
                raise self._link.garbled(reply)
            celsius = float(reading[1])
            readings[int(channel[1])] = celsius if _PT100_RANGE[0] <= celsius <= _PT100_RANGE[1] else math.nan
        if readings.keys() != set(wanted.values()):
            raise self._link.garbled(reply)
        return {sensor: readings[number] for sensor, number in wanted.items()}
