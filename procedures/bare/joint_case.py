"""The case file of a joint."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cable.errors import InputError
from cable.settings import Settings, SettingsFile
from cable.words import msg
from procedures.case_file import missing
from ratings.bare import JointedConductor, SurveyUncertainty
from ratings.bare.line import AIR_RANGE
from ratings.bare.metals import METALS

Distance = Annotated[float, Field(ge=-100, le=100)]
Reading = Annotated[float, Field(ge=AIR_RANGE[0], le=660)]


class ConductorTable(Settings):
    """Round, unless `perimeter_mm` and `area_mm2` say otherwise. A property that is left out is the metal's."""

    metal: Literal["aluminium", "copper"] = "aluminium"
    diameter_mm: float | None = Field(default=None, ge=1, le=500)
    area_mm2: float | None = Field(default=None, ge=0.5, le=200_000)
    perimeter_mm: float | None = Field(default=None, ge=3, le=4000)
    cooling_w_per_m2_k: float = Field(ge=1, le=500)
    conductivity_w_per_k_m: float | None = Field(default=None, ge=5, le=500)
    density_kg_per_m3: float | None = Field(default=None, ge=1000, le=12_000)
    specific_heat_j_per_kg_k: float | None = Field(default=None, ge=100, le=1500)
    resistivity_ohm_m: float | None = Field(default=None, ge=5e-9, le=2e-6)

    @model_validator(mode="after")
    def _has_a_shape(self) -> Self:
        if self.diameter_mm is None and not (self.area_mm2 and self.perimeter_mm):
            raise missing("diameter_mm", msg("Give it, or area_mm2 and perimeter_mm"))
        conductor = self.build()
        if conductor.area > 1.02 * conductor.perimeter**2 / (4 * math.pi):
            problem = msg("does not fit inside the conductor's outline")
            raise InputError(problem, msg("Check the sizes"), place="area_mm2")
        return self

    def build(self) -> JointedConductor:
        metal, diameter = METALS[self.metal], self.diameter_mm or 0.0
        return JointedConductor(
            (self.perimeter_mm or math.pi * diameter) / 1e3,
            (self.area_mm2 or math.pi * diameter**2 / 4) / 1e6,
            self.conductivity_w_per_k_m or metal.conductivity,
            (self.density_kg_per_m3 or metal.density) * (self.specific_heat_j_per_kg_k or metal.specific_heat(20.0)),
            self.resistivity_ohm_m or metal.resistivity,
            self.cooling_w_per_m2_k,
        )


class JointTable(Settings):
    """A joint of known resistance, and the times and distances at which to give its temperature."""

    resistance_uohm: float = Field(ge=0, le=1e6)
    air_c: float = Field(ge=AIR_RANGE[0], le=AIR_RANGE[1])
    start_c: float | None = Field(default=None, ge=AIR_RANGE[0], le=300)
    times_s: tuple[Annotated[float, Field(ge=0, le=1e7)], ...] = Field(default=(10, 60, 600), max_length=50)
    distances_m: tuple[Distance, ...] = Field(default=(0, 0.1, 0.5, 2), min_length=1, max_length=12)


class InfraredTable(Settings):
    """Steady readings at distances from the joint, and standard uncertainties."""

    distances_m: tuple[Distance, ...] = Field(min_length=2, max_length=5000)
    temperatures_c: tuple[Reading, ...] = Field(min_length=2, max_length=5000)
    reading_u_k: float = Field(default=0.5, ge=0.001, le=20)
    camera_u_percent: float = Field(default=5.0, ge=0, le=50)
    current_u_percent: float = Field(default=2.0, ge=0, le=50)
    cooling_u_percent: float = Field(default=25.0, ge=0, le=50)
    conductivity_u_percent: float = Field(default=5.0, ge=0, le=50)

    @property
    def uncertainty(self) -> SurveyUncertainty:
        shares = (self.camera_u_percent, self.current_u_percent, self.cooling_u_percent, self.conductivity_u_percent)
        return SurveyUncertainty(self.reading_u_k, *(share / 100 for share in shares))


class JointCase(SettingsFile):
    """With `[joint]` the temperatures follow from the resistance; with `[infrared]`, the resistance from them."""

    name: str = Field(default="", max_length=200)
    current_a: float = Field(ge=0, le=100_000)
    full_load_a: float | None = Field(default=None, gt=0, le=100_000)
    limit_c: float | None = Field(default=None, ge=20, le=400)
    conductor: ConductorTable
    joint: JointTable | None = None
    infrared: InfraredTable | None = None

    @model_validator(mode="after")
    def _one_direction(self) -> Self:
        if (self.joint is None) == (self.infrared is None):
            problem = msg("needs either [joint] or [infrared]")
            raise InputError(problem, msg("Give exactly one of them"))
        if self.infrared and self.current_a < 1:
            problem = msg("a joint without current shows nothing")
            raise InputError(problem, msg("Give the current during the survey"), place="current_a")
        return self
