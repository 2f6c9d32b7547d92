"""What the wiring check found, and how it is shown."""

import math
from dataclasses import asdict, dataclass
from typing import Literal, TypeAlias

from cable.units import Celsius
from cable.words import Text, msg
from procedures.display.summary import Summary, Table

Verdict: TypeAlias = Literal["pass", "warning", "fail"]

_VERDICTS = {
    "pass": msg("pass", context="wiring check"),
    "warning": msg("warning"),
    "fail": msg("FAIL", context="wiring check"),
}
_VERDICT = msg("Verdict")
_FINDING_HEADER = (msg("Check", context="wiring check"), _VERDICT, msg("Detail"))
_CHANNEL_HEADER = (
    msg("Sensor"),
    msg("Logger"),
    msg("Channel"),
    msg("Raw °C"),
    msg("Corrected °C"),
    _VERDICT,
    msg("Remark", context="on a channel"),
)


@dataclass(frozen=True)
class Finding:
    """`key` names it in JSON and never changes."""

    key: str
    label: Text
    verdict: Verdict
    detail: Text | str


@dataclass(frozen=True)
class ChannelReading:
    sensor: str
    logger: int  # from 1, in the order of the rig file
    channel: int
    raw_c: Celsius  # NaN with no reading
    corrected_c: Celsius
    verdict: Verdict
    remark: Text | str


@dataclass(frozen=True)
class ClampReading:
    end: str
    resistance_uohm: float
    uncertainty_uohm: float
    limit_uohm: float  # of a well-made clamp on this conductor


@dataclass(frozen=True)
class WiringReport:
    findings: tuple[Finding, ...]
    channels: tuple[ChannelReading, ...]
    live: bool = False  # whether the source was switched on
    simulated: bool = False
    clamps: tuple[ClampReading, ...] = ()

    @property
    def failures(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.verdict == "fail")

    @property
    def passed(self) -> bool:
        return not self.failures

    def summary(self) -> Summary:
        values = {
            "passed": self.passed,
            "live": self.live,
            "simulated": self.simulated,
            "checks": [{"name": f.key, "verdict": f.verdict, "detail": str(f.detail)} for f in self.findings],
            "channels": [asdict(channel) | {"remark": str(channel.remark)} for channel in self.channels],
            "clamps": [asdict(clamp) for clamp in self.clamps],
        }
        title = msg("Wiring check (simulated rig)")
        findings = Table(
            title if self.simulated else msg("Wiring check"),
            tuple((f.label, _VERDICTS[f.verdict], f.detail) for f in self.findings),
            _FINDING_HEADER,
        )
        channels = Table(msg("Channels", context="table of readings"), tuple(map(_row, self.channels)), _CHANNEL_HEADER)
        return Summary(values, (channels, findings) if self.channels else (findings,))


def _row(reading: ChannelReading) -> tuple[Text | str, ...]:
    shown = ("–" if math.isnan(value) else f"{value:.2f}" for value in (reading.raw_c, reading.corrected_c))
    return reading.sensor, str(reading.logger), str(reading.channel), *shown, _VERDICTS[reading.verdict], reading.remark
