"""What the screening of a log can find."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from cable.words import Text
from inversion.log import Log


class Fault(StrEnum):
    OPEN = "open"
    STUCK = "stuck"
    OFFSET = "offset"
    DRIFTING = "drifting"
    SPIKING = "spiking"
    LOOSE = "loose"
    SWAPPED = "swapped"
    DISAGREEING = "disagreeing"
    DROPOUT = "dropout"
    WARMED = "warmed"


_FAULT_TEXT = {
    Fault.OPEN: Text("open, with no reading for much of the test", "开路，大部分时间无读数"),
    Fault.STUCK: Text("stuck at one value while the cable's temperature moved", "电缆温度变化时读数保持不变"),
    Fault.OFFSET: Text("off by a constant amount from the others", "与其他测点存在恒定偏差"),
    Fault.DRIFTING: Text("drifting or stepping away from its partners", "相对同层其他测点漂移或跳变"),
    Fault.SPIKING: Text("spiking", "读数出现尖峰"),
    Fault.LOOSE: Text("loose, missing a share of its partners' rise", "松动，温升与同层其他测点不一致"),
    Fault.SWAPPED: Text("out of order from conductor to room, so probably swapped", "温度不符合由内向外递减，疑为接反"),
    Fault.DISAGREEING: Text("disagreeing, with no majority to say which is right", "彼此不一致，无法判定哪一个正确"),
    Fault.DROPOUT: Text("dropping to exactly 0 for a time", "部分时段读数突变为 0"),
    Fault.WARMED: Text("rising and falling with the cable's surface", "随电缆表面温度同步升降"),
}


@dataclass(frozen=True)
class Finding:
    sensors: tuple[str, ...]
    fault: Fault
    left_out: bool = True

    @property
    def text(self) -> Text:
        fault = _FAULT_TEXT[self.fault]
        action = Text("Left out", "已剔除") if self.left_out else Text("Kept", "仍予采用")
        if self.fault is Fault.SPIKING and not self.left_out:
            action = Text("The spikes are left out", "已剔除尖峰")
        elif self.fault is Fault.DROPOUT:
            action = Text("Those readings are left out", "已剔除这些读数")
        elif self.fault is Fault.SWAPPED:
            action = Text("Left out; a channel map can put that right", "已剔除，可用通道对照表更正")
        return Text(
            f"{', '.join(self.sensors)}: {fault.en}. {action.en}.",
            f"{'、'.join(self.sensors)}：{fault.zh}。{action.zh}。",
        )


def without_faulty(log: Log, findings: Iterable[Finding]) -> Log:
    return log.without({name for finding in findings if finding.left_out for name in finding.sensors})
