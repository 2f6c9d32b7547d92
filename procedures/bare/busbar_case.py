"""The case file of a busbar."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from cable.errors import InputError
from cable.settings import Settings, SettingsFile
from cable.words import msg
from procedures.case_file import at_most_one, missing
from ratings.bare import Bars, Busbar, Tube, Weather, continuous_limit
from ratings.bare.line import AIR_RANGE, WIND_RANGE
from ratings.bare.metals import METALS
from ratings.bare.sections import Section
from ratings.bare.short_circuit import LONGEST_FAULT


class BarTable(Settings):
    """Rectangular bars by `height_mm` and `thickness_mm`, or a tube by `diameter_mm` and `wall_mm`."""

    metal: Literal["aluminium", "copper"]
    height_mm: float | None = Field(default=None, ge=5, le=500)
    thickness_mm: float | None = Field(default=None, ge=1, le=100)
    bars: int = Field(default=1, ge=1, le=4)
    diameter_mm: float | None = Field(default=None, ge=5, le=1000)
    wall_mm: float | None = Field(default=None, ge=0.5, le=500)
    contacts: Literal["plain", "tinned", "silvered"] = "plain"
    emissivity: float = Field(default=0.95, ge=0, le=1)
    absorptivity: float = Field(default=0.6, ge=0, le=1)
    skin_factor: float | None = Field(default=None, ge=1, le=20)

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        _ = self.section
        return self

    @property
    def section(self) -> Section:
        if self.diameter_mm and self.wall_mm and not (self.height_mm or self.thickness_mm or self.bars > 1):
            if self.wall_mm > self.diameter_mm / 2:
                problem = msg("is more than half the diameter")
                raise InputError(problem, msg("Give the wall's thickness"), place="wall_mm")
            return Tube(self.diameter_mm / 1e3, self.wall_mm / 1e3)
        if self.height_mm and self.thickness_mm and not (self.diameter_mm or self.wall_mm):
            if self.thickness_mm > self.height_mm:
                problem = msg("is more than the height")
                raise InputError(problem, msg("The height is the wide side"), place="thickness_mm")
            return Bars(self.height_mm / 1e3, self.thickness_mm / 1e3, self.bars)
        raise InputError(
            msg("describes neither bars nor a tube"),
            msg("Give height_mm and thickness_mm, or else diameter_mm and wall_mm"),
        )


class AmpacityTable(Settings):
    air_c: float = Field(ge=AIR_RANGE[0], le=AIR_RANGE[1])
    limit_c: float | None = Field(default=None, ge=20, le=200)
    wind_m_per_s: float = Field(default=0.0, ge=0, le=WIND_RANGE[1])
    wind_angle_deg: float = Field(default=90.0, ge=0, le=180)
    irradiance_w_per_m2: float = Field(default=0.0, ge=0, le=2000)
    load_a: float | None = Field(default=None, ge=0, le=100_000)
    start_c: float | None = Field(default=None, ge=AIR_RANGE[0], le=300)

    @property
    def weather(self) -> Weather:
        return Weather(self.air_c, self.wind_m_per_s, math.radians(self.wind_angle_deg), self.irradiance_w_per_m2)


class ShortCircuitTable(Settings):
    """R.m.s. currents. One that is left out is the one before it: a fault that does not decay."""

    relay_s: float = Field(ge=0, le=LONGEST_FAULT)
    breaker_s: float = Field(ge=0, le=LONGEST_FAULT)
    initial_ka: float = Field(ge=0.01, le=500)
    middle_ka: float | None = Field(default=None, ge=0.01, le=500)
    final_ka: float | None = Field(default=None, ge=0.01, le=500)
    start_c: float | None = Field(default=None, ge=AIR_RANGE[0], le=300)
    limit_c: float | None = Field(default=None, ge=50, le=500)
    x_over_r: float | None = Field(default=None, ge=0.3, le=150)
    dc_time_constant_s: float | None = Field(default=None, ge=0.001, le=1)
    location: Literal["generator", "station", "substation"] | None = None
    constants: Literal["physical", "chart"] = "physical"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        at_most_one(self, "x_over_r", "dc_time_constant_s", "location")
        if not 0.01 <= self.duration <= LONGEST_FAULT:
            raise InputError(
                msg(
                    "the fault lasts {duration:g} s, but the adiabatic model covers 0.01 to {longest_fault:g} s",
                    duration=self.duration,
                    longest_fault=LONGEST_FAULT,
                ),
                msg("Check relay_s and breaker_s"),
            )
        return self

    @property
    def duration(self) -> float:
        return round(self.relay_s + self.breaker_s, 9)  # so that 0.04 + 0.06 is not above 0.1

    @property
    def currents(self) -> tuple[float, float, float]:
        middle = self.middle_ka or self.initial_ka
        return self.initial_ka * 1e3, middle * 1e3, (self.final_ka or middle) * 1e3


class ForceTable(Settings):
    span_m: float = Field(ge=0.05, le=30)
    spacing_m: float = Field(ge=0.005, le=30)
    peak_ka: float | None = Field(default=None, ge=0.01, le=1500)
    mounting: Literal["flat", "on-edge"] | None = None
    supports: Literal["pinned-pinned", "fixed-pinned", "fixed-fixed", "cantilever", "two-spans", "many-spans"]
    droppers: bool = False
    spacers_m: float | None = Field(default=None, ge=0.05, le=30)
    modulus_gpa: float | None = Field(default=None, ge=10, le=300)
    mass_kg_per_m: float | None = Field(default=None, ge=0.01, le=1000)
    shape_factor: float | None = Field(default=None, ge=0.05, le=1.5)
    dynamic_factor: float | None = Field(default=None, ge=0.1, le=20)
    damping_ratio: float | None = Field(default=None, ge=0.001, le=0.9)
    limit_n: float | None = Field(default=None, gt=0, le=1e7)

    @model_validator(mode="after")
    def _one_factor(self) -> Self:
        at_most_one(self, "dynamic_factor", "damping_ratio")
        if self.spacers_m and self.spacers_m > self.span_m:
            problem = msg("is longer than the span")
            raise InputError(problem, msg("Give the distance between spacers"), place="spacers_m")
        return self


class BusbarCase(SettingsFile):
    """A bar, and one or more of the three calculations on it."""

    name: str = Field(default="", max_length=200)
    system_frequency_hz: float = Field(default=50.0, ge=0, le=400)
    bar: BarTable
    ampacity: AmpacityTable | None = None
    short_circuit: ShortCircuitTable | None = None
    force: ForceTable | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not (self.ampacity or self.short_circuit or self.force):
            remedy = msg("Add [ampacity], [short_circuit] or [force]")
            raise InputError(msg("asks for no calculation"), remedy)
        if (self.short_circuit or self.force) and self.system_frequency_hz < 15:
            problem = msg("the short-circuit formulas are for a.c. systems")
            raise InputError(problem, msg("Give 15 Hz or more"), place="system_frequency_hz")
        if self.short_circuit and self.short_circuit.constants == "chart" and self.bar.metal != "aluminium":
            problem = msg("the chart is aluminium's")
            raise InputError(problem, msg("Remove this key"), place="short_circuit.constants")
        if self.force and self.force.peak_ka is None and not self.short_circuit:
            raise missing("force.peak_ka", msg("Add it, or a [short_circuit] table"))
        if self.force and self.force.mounting is None and self.bar.height_mm:
            raise missing("force.mounting", msg('Write "flat" or "on-edge"'))
        return self

    @property
    def busbar(self) -> Busbar:
        bar = self.bar
        return Busbar(
            bar.section, METALS[bar.metal], bar.emissivity, bar.absorptivity, self.system_frequency_hz, bar.skin_factor
        )

    @property
    def limit(self) -> float:
        """The continuous temperature limit."""
        if self.ampacity and self.ampacity.limit_c is not None:
            return self.ampacity.limit_c
        return continuous_limit(self.bar.contacts, bool(self.ampacity and self.ampacity.irradiance_w_per_m2))

    @property
    def dc_time_constant(self) -> float | None:
        fault = self.short_circuit
        if fault and fault.x_over_r:
            return fault.x_over_r / (2 * math.pi * self.system_frequency_hz)
        return fault.dc_time_constant_s if fault else None
