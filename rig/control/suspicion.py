"""What an interlock reports: something wrong in this scan, which trips once it has lasted."""

from collections.abc import Callable
from typing import NamedTuple

from cable.units import Second
from rig.control.notices import Notice


class Suspicion(NamedTuple):
    """It trips once it has lasted for both `scans` and `time`."""

    key: str
    trip: Callable[..., Notice]
    scans: int = 1
    time: Second = 0.0
