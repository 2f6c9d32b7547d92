"""What the wiring check found, and how it is shown."""

import math
from dataclasses import asdict, dataclass
from typing import Literal, TypeAlias

from cable.units import Celsius
from cable.words import Text
from procedures.display.summary import Summary, Table

Verdict: TypeAlias = Literal["pass", "warning", "fail"]

_VERDICTS = {"pass": Text("pass", "通过"), "warning": Text("warning", "注意"), "fail": Text("FAIL", "不通过")}
_VERDICT = Text("Verdict", "结论")
_FINDING_HEADER = (Text("Check", "检查项"), _VERDICT, Text("Detail", "说明"))
_CHANNEL_HEADER = (
    Text("Sensor", "传感器"),
    Text("Logger", "记录仪"),
    Text("Channel", "通道"),
    Text("Raw °C", "示值 °C"),
    Text("Corrected °C", "修正后 °C"),
    _VERDICT,
    Text("Remark", "备注"),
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
class WiringReport:
    findings: tuple[Finding, ...]
    channels: tuple[ChannelReading, ...]
    live: bool = False  # whether the source was switched on
    simulated: bool = False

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
        }
        title = Text("Wiring check (simulated rig)", "接线检查（仿真试验台）")
        findings = Table(
            title if self.simulated else Text("Wiring check", "接线检查"),
            tuple((f.label, _VERDICTS[f.verdict], f.detail) for f in self.findings),
            _FINDING_HEADER,
        )
        channels = Table(Text("Channels", "通道读数"), tuple(map(_row, self.channels)), _CHANNEL_HEADER)
        return Summary(values, (channels, findings) if self.channels else (findings,))


def _row(reading: ChannelReading) -> tuple[Text | str, ...]:
    shown = ("–" if math.isnan(value) else f"{value:.2f}" for value in (reading.raw_c, reading.corrected_c))
    return reading.sensor, str(reading.logger), str(reading.channel), *shown, _VERDICTS[reading.verdict], reading.remark
