"""What the interlocks and the loops have learnt, as plain data that a resume can bring back."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rig.control.calorimetry import Calorimetry
from rig.control.course import Findings, Progress
from rig.control.state import State


def remembered(state: State) -> dict[str, Any]:
    found = state.calorimetry
    return {
        "heat_ratio": found.ratio,
        "sensor_lag_s": found.lag,
        "controller_trims_k": list(state.trims),
        "course": vars(state.course) | {"findings": vars(state.course.findings)},
        "clamps_ohm": {
            place: [clamp.resistance, clamp.uncertainty]
            for place, clamp in state.clamps.found.items()
            if math.isfinite(clamp.uncertainty)
        },
    }


def recalled(state: State, saved: Mapping[str, Any] | None) -> State:
    """`saved` is None in a record of release 0.1.0.

    A sample that has gone cold proves the meter afresh. The clamps may have been tightened, so they are weighed again.
    """
    if not saved:
        return state
    found = Calorimetry(saved["heat_ratio"], saved["sensor_lag_s"])
    course = saved.get("course", {})
    told = course.get("findings", {})
    findings = Findings(**told | {"currents": tuple(map(tuple, told.get("currents", ())))})
    progress = Progress(**course | {"findings": findings})
    return replace(state, trims=tuple(saved["controller_trims_k"]), calorimetry=found, course=progress)
