"""Whether a current that only a person can switch off is off. No one witness is believed against another."""

from dataclasses import dataclass, replace

from cable.units import Ampere, Celsius, Kelvin, Second
from rig.control.interlocks import LEAST_CURRENT

_FALL: Kelvin = 0.3  # of the conductor, that shows it to be cooling
_COLD: Kelvin = 5.0  # above the room, within which it cools too slowly to wait for
_WATCHED: Second = 30.0  # for which a reading must have stood, to count as not rising or as frozen


@dataclass(frozen=True)
class Evidence:
    """What has been seen since the meter, or the operator, last began to say that the current is off."""

    off: bool = False
    since: Second | None = None
    first: Celsius | None = None
    highest: Celsius | None = None
    moved: bool = False


def witness(
    last: Evidence, time: Second, meter: Ampere | None, said_off: bool, conductor: Celsius | None, room: Celsius | None
) -> Evidence:
    """The evidence after a scan. `meter` and `conductor` are None where there is no reading.

    A broken meter reads zero too, so the conductor must be seen to cool. Where its sensors say nothing, or are frozen,
    the operator's word decides.
    """
    if (not said_off) if meter is None else meter >= LEAST_CURRENT:
        return Evidence()
    now = replace(last, since=time if last.since is None else last.since)
    watched = time - (now.since or 0.0) >= _WATCHED
    if conductor is None:
        return replace(now, off=said_off and watched)
    first = conductor if now.first is None else now.first
    highest = conductor if now.highest is None else max(now.highest, conductor)
    moved, cold = now.moved or conductor != first, room is not None and conductor < room + _COLD
    off = conductor <= highest - _FALL and (watched or not cold)
    off |= watched and ((cold and highest < first + _FALL) or (said_off and not moved))
    return Evidence(off, now.since, first, highest, moved)
