"""What the test asks of a clock, a current source and a temperature logger."""

from dataclasses import dataclass
from datetime import datetime
from typing import Protocol, runtime_checkable

from cable.units import Ampere, Celsius, Radian, Second, Volt
from cable.words import Text, msg, verbatim

CURRENT_LIMIT: Ampere = 4000.0
"""No command ever asks for more (T/GDWCA 0137, annex A)."""


class RigError(Exception):
    """The rig failed or tripped. The command line exits with 3."""

    @property
    def text(self) -> Text:
        """The message in both languages, where it was raised with both."""
        return self.args[0] if self.args and isinstance(self.args[0], Text) else verbatim(str(self))


class RigBusy(RigError):
    """Another program drives this rig."""

    @classmethod
    def at(cls, address: str) -> "RigBusy":
        return cls(msg("Another program is driving the rig at {address}. Stop that one first.", address=address))


class LinkError(RigError):
    """An instrument gave no usable answer. The driver has dropped the link, and its next call opens a fresh one."""


class Clock(Protocol):
    def monotonic(self) -> Second: ...

    def utc(self) -> datetime: ...

    def sleep(self, duration: Second) -> None: ...

    def patience(self, timeout: Second, address: str) -> Second:
        """How many real seconds to wait for the instrument at an address, whose timeout is given in rig time."""


@dataclass(frozen=True)
class Command:
    enabled: bool = False
    current: Ampere = 0.0
    left_heater: float = 0.0  # share of full power, 0 to 1
    right_heater: float = 0.0
    left_setpoint: Celsius | None = None  # for an end with its own temperature controller; None leaves it idle
    right_setpoint: Celsius | None = None


@dataclass(frozen=True)
class SourceState:
    current: Ampere
    enabled: bool
    emergency_stop: bool = False
    watchdog_tripped: bool = False
    fault: bool = False
    voltage: Volt | None = None  # across the taps, where wired
    phase: Radian | None = None
    check_current: Ampere | None = None  # by a second meter
    reckoned: Ampere | None = None  # the most that can be flowing, going by how the driver has moved the source
    unresponsive: bool = False  # the source was raised and the reading did not follow, so it is raised no further
    trouble: Text | None = None  # why the second meter or an end's controller is out of use
    test_current: Ampere | None = None  # of a test loop that has a source of its own
    ends_heated: bool = False  # an end's controller has a setpoint, or has not confirmed that it is idle


class Source(Protocol):
    def take_over(self) -> None:
        """Prove that this is the source and that no other program drives it, before anything is written to it."""

    def identity(self) -> str: ...

    def read(self) -> SourceState: ...

    def apply(self, command: Command) -> Command:
        """Send a command within the ramp and current limits, advance the heartbeat, and return what was sent."""

    def reset(self) -> None:
        """Clear a latched watchdog, with the output off. Only an operator's start may call this."""

    def switch_off(self) -> None:
        """Current and heaters off at once, with no ramp."""

    def close(self) -> None: ...


@runtime_checkable
class TypedSource(Protocol):
    """A source that is set by hand. If it has no meter, the operator types the current."""

    def enter(self, current: Ampere) -> None: ...


class Logger(Protocol):
    def identity(self) -> str: ...

    def scan(self) -> dict[str, float]:
        """One fresh raw reading in °C for each sensor name; NaN for an open or overloaded one."""

    def close(self) -> None: ...
