"""Yokogawa GX, GP and GM recorders through their command port (TCP 34434). The recorder's own set-up is left alone."""

import math
import os
import re

from cable.units import Second
from cable.words import msg
from rig.drivers.logger_settings import YokogawaSettings
from rig.drivers.visa import VisaLink
from rig.instruments import Clock, RigError

# Status, channel, four alarms, a unit of 6 or 10 characters by edition, and the value.
_CHANNEL = re.compile(r"([A-Z]) ([0-9A-Z]\d{3}).{4}(.*)([+-]\d{8}E[+-]\d\d)", re.DOTALL)
# The recorder writes a degree sign as ^, or in its language's own encoding; ℃ is spelt out for UTF-8, GBK, Shift-JIS.
_CELSIUS = re.compile(r"(\^|deg ?|[\x80-\xff]{0,3})C|\xe2\x84\x83|\xa1\xe6|\x81\x8e")
_MAKER, _PRODUCT, _SCAN = re.compile("(?i)yokogawa"), re.compile("[^,]+,[^,]*,"), re.compile("DATE")
_LONGEST_REPLY = 2000
_STOPPED_CLOCK: Second = 15.0  # its slowest scan interval is 5 s


class Yokogawa:
    """A `Logger`."""

    def __init__(self, settings: YokogawaSettings, clock: Clock) -> None:
        self._settings, self._clock, self._link = settings, clock, VisaLink(settings, clock)
        self._sensors, self._identity = settings.wired_sensors(), ""
        self._stamp, self._stamp_seen = "", 0.0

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

    def _scan(self) -> dict[str, float]:
        self._greet()
        channels = self._settings.numbers
        lines = self._block(_SCAN, f"FData,0,{min(channels.values()):04},{max(channels.values()):04}")
        if len(lines) < 2 or not lines[1].startswith("TIME"):
            raise self._link.garbled(" ".join(lines))
        self._require_fresh(lines[0] + lines[1])
        found = {}
        for line in lines[2:]:
            if fields := _CHANNEL.fullmatch(line):
                found[fields[2]] = fields
            elif not line.startswith("S "):  # a skipped channel has blanks in place of its value
                raise self._link.garbled(line)
        return {name: self._reading(name, found.get(f"{number:04}")) for name, number in channels.items()}

    def _greet(self) -> None:
        if self._link.is_open:
            return
        if self._settings.user:
            self._log_in()
        maker, product = self._block(_MAKER, "_MFG"), self._block(_PRODUCT, "_INF")
        self._identity = ",".join(part.strip(" '") for line in maker + product for part in line.split(","))

    def _log_in(self) -> None:
        """The recorder takes no command until it has answered the last one (IM 04L51B01-17EN, 2.1.4)."""
        name = self._settings.password_variable
        if not re.fullmatch(r"[^,;'\s]+", password := os.environ.get(name, "")):
            raise RigError(msg("Put the recorder's password in the variable {name}.", name=name))
        self._link.hear_greeting()  # it is an E0, like the assent to the login
        line = self._link.ask(f"CLogin,{self._settings.user},{password}")
        for _ in range(_LONGEST_REPLY):
            if line.strip() == "E0":
                return
            if line.startswith("E1,"):
                raise self._refusal(line)
            line = self._link.next_line()
        raise self._link.garbled("")  # a line that echoes would put the password into the message

    def _block(self, opening: re.Pattern[str], command: str) -> list[str]:
        """The lines between EA and EN, of the first block whose first line fits.

        Before it may come an E0 as a greeting, and on a serial line a late reply.
        """
        block: list[str] | None = None
        line = self._link.ask(command)
        for _ in range(_LONGEST_REPLY):
            if line.startswith("E1,"):
                raise self._refusal(line)
            if line.strip() == "EA":
                block = []
            elif block and line.strip() == "EN" and opening.match(block[0]):
                return block
            elif block is not None:
                block.append(line)
            line = self._link.next_line()
        raise self._link.garbled(line)

    def _refusal(self, line: str) -> RigError:
        where, reply = self._settings.resource, ascii(line[:60])
        return RigError(
            msg(
                "The recorder at {address} refused a command ({reply}). Check its login and channel numbers.",
                address=where,
                reply=reply,
            )
        )

    def _require_fresh(self, stamp: str) -> None:
        now = self._clock.monotonic()
        if stamp != self._stamp:
            self._stamp, self._stamp_seen = stamp, now
        elif now - self._stamp_seen > _STOPPED_CLOCK:
            raise self._link.failure(msg("repeats an old scan; it has stopped measuring"))

    def _reading(self, name: str, fields: re.Match[str] | None) -> float:
        # D, a difference between two channels, is no temperature either.
        if fields is None or fields[1] != "N":
            return math.nan
        if name not in self._sensors:
            return float(fields[4])
        if not _CELSIUS.fullmatch(unit := fields[3].strip(" ")):
            where = f"{fields[2]} ({self._settings.resource})"
            raise RigError(
                msg(
                    "Channel {channel} reads in {unit}, not °C. Set it to its sensor's range in °C.",
                    channel=where,
                    unit=str(unit),
                )
            )
        return self._sensors[name].from_celsius(float(fields[4]))
