"""The settings file of `heatrun analyse`. Every key is optional."""

from pydantic import Field

from cable.settings import Settings, SettingsFile
from inversion.refined.budget import Budget
from inversion.stages import HOLD_BAND
from procedures.rating.plan import RatingPlan
from rig.calibration import Calibration


class Tolerances(Settings):
    """For the conditions to which the standard gives no figure."""

    hold_band_k: float = Field(default=HOLD_BAND, gt=0, le=5)  # either side of 90 °C
    room_tolerance_k: float = Field(default=2.0, gt=0, le=20)  # either side of the middle of the room's range
    rest_balance_k: float = Field(default=1.0, gt=0, le=10)  # between any layer and the room, before heating
    rest_attested_h: float | None = Field(default=None, ge=0)  # for a log, which cannot show it
    ends_bared: bool | None = None  # likewise: 150 mm at each end, each with a heater


class AnalysisSettings(SettingsFile):
    uncertainty: Budget = Budget()
    compliance: Tolerances = Tolerances()
    ratings: RatingPlan = RatingPlan()
    calibration: dict[str, Calibration] = Field(default={}, max_length=500)  # of a log, by column or sensor
