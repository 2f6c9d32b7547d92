"""The current that flowed, from the one that was logged."""

import numpy as np

from cable.units import Array, Second
from inversion.screening.findings import Fault, Finding
from inversion.series import held

_ONE_TIME: Second = 1.0
_SLOW: Second = 60.0
_STEP = 0.1  # of the greatest current


def sound_current(time: Array, logged: Array) -> tuple[Array, list[Finding]]:
    """The current with its gaps filled, and without single readings far above all that flowed for longer."""
    current = held(np.abs(logged))
    lasting = np.minimum(current[:-1], current[1:]).max(initial=0.0)
    wild = (current > 1.5 * lasting) & (lasting > 0)
    findings = [Finding(("current_a",), Fault.SPIKING, left_out=False)] if wild.any() else []
    return _with_marked_steps(time, held(np.where(wild, np.nan, current))), findings


def _with_marked_steps(time: Array, current: Array) -> Array:
    """In a slow log, two rows with one time mark a step, even if the new current shows only in the row after them."""
    interval, stepped = np.diff(time), np.abs(np.diff(current)) > _STEP * current.max(initial=0.0)
    marked = np.flatnonzero((interval[:-1] <= _ONE_TIME) & (interval[1:] > _SLOW) & ~stepped[:-1] & stepped[1:]) + 1
    if len(marked) and np.median(interval) > _SLOW:
        current[marked] = current[marked + 1]
    return current
