"""What an analysis is told beside the sample: the hours of rest, the calibration and the uncertainty inputs."""

from typing import Any

from pydantic import Field

from cable.errors import InputError
from cable.settings import Settings, parse_settings
from cable.words import msg
from heatrun.console.form import Form
from heatrun.console.visit import Visit
from heatrun.console.widgets import muted
from inversion.refined.budget import Budget
from procedures.analysis.settings import AnalysisSettings
from rig.calibration import Calibration

INPUTS = msg("Rest, calibration and uncertainty")
_ABOUT = msg("Uncertainties are at 95 %. An empty field keeps the value that it shows in grey.")
_CALIBRATION = msg(
    "Name a calibrated sensor by its column. "
    "Give its correction, or a table with a reading and the true temperature on each line."
)


class _Sensor(Calibration):
    name: str = Field(min_length=1)


class Inputs(Settings):
    rest_attested_h: float | None = Field(default=None, ge=0)
    calibration: tuple[_Sensor, ...] = Field(default=(), max_length=500)
    uncertainty: Budget = Budget()


class InputsEditor:
    """Settings that it does not show, such as the rating tables, stay as they are in `start`."""

    def __init__(self, visit: Visit, start: AnalysisSettings | None = None, of_a_run: bool = False) -> None:
        self.start = start or AnalysisSettings()
        given = self.start.model_dump(mode="json", exclude_defaults=True)
        data: dict[str, Any] = {
            "rest_attested_h": self.start.compliance.rest_attested_h,
            "calibration": [{"name": name, **each} for name, each in given.get("calibration", {}).items()],
            "uncertainty": given.get("uncertainty", {}),
        }
        muted(_ABOUT)
        if not of_a_run:
            muted(_CALIBRATION)
        hidden = {"calibration", "rest_attested_h"} if of_a_run else set()
        self.form = Form(Inputs, visit.memory.setdefault("inputs", data), hidden=hidden, foldable=False)

    def read(self) -> AnalysisSettings:
        typed, calibration = self.form.read(), {}
        for number, each in enumerate(typed.calibration, 1):
            if (name := each.name.strip()) in calibration:
                twice = InputError(msg("was given twice"), msg("Keep one"), place=f"calibration[{number}].name")
                raise self.form.pointing_at(twice)
            calibration[name] = each.model_dump(exclude={"name"})
        compliance = self.start.compliance.model_dump() | {"rest_attested_h": typed.rest_attested_h}
        changed = {"calibration": calibration, "uncertainty": typed.uncertainty, "compliance": compliance}
        return parse_settings(AnalysisSettings, self.start.model_dump() | changed)
