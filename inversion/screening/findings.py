"""What the screening of a log can find."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from cable.words import Text, joined, msg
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
    FROZEN = "frozen"


_FAULT_TEXT = {
    Fault.OPEN: msg("open, with no reading for much of the test"),
    Fault.STUCK: msg("stuck at one value while the cable's temperature moved"),
    Fault.OFFSET: msg("off by a constant amount from the others"),
    Fault.DRIFTING: msg("drifting or stepping away from its partners"),
    Fault.SPIKING: msg("spiking"),
    Fault.LOOSE: msg("loose, missing a share of its partners' rise"),
    Fault.SWAPPED: msg("out of order from conductor to room, so probably swapped"),
    Fault.DISAGREEING: msg("disagreeing, with no majority to say which is right"),
    Fault.DROPOUT: msg("dropping to exactly 0 for a time"),
    Fault.FROZEN: msg("all frozen at one value for a time in which the cable's temperature had to move"),
    Fault.WARMED: msg("rising and falling with the cable's surface"),
}


@dataclass(frozen=True)
class Finding:
    sensors: tuple[str, ...]
    fault: Fault
    left_out: bool = True

    @property
    def text(self) -> Text:
        fault = _FAULT_TEXT[self.fault]
        action = msg("Left out") if self.left_out else msg("Kept")
        if self.fault is Fault.SPIKING and not self.left_out:
            action = msg("The spikes are left out")
        elif self.fault in (Fault.DROPOUT, Fault.FROZEN):
            action = msg("Those readings are left out")
        elif self.fault is Fault.SWAPPED:
            action = msg("Left out; a channel map can put that right")
        return msg("{sensors}: {fault}. {action}.", sensors=joined(self.sensors), fault=fault, action=action)


def without_faulty(log: Log, findings: Iterable[Finding]) -> Log:
    return log.without({name for finding in findings if finding.left_out for name in finding.sensors})
