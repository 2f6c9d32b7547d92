"""The inputs of the uncertainty budget that a lab states."""

from dataclasses import dataclass

from pydantic import Field

from cable.settings import Settings
from cable.units import Kelvin


@dataclass(frozen=True)
class SensorErrors:
    """Of a sensor of another kind than the budget's, at 95 %. None keeps the budget's figure."""

    offset: Kelvin | None = None
    span_pct: float | None = None
    drift: Kelvin = 0.0  # during the test, so neither the rest nor a certificate removes it


class Budget(Settings):
    """Expanded uncertainties, at 95 %. The defaults suit class A Pt100s and a class 0.5 current transformer."""

    sensor_offset_k: float = Field(default=0.15, ge=0, le=5)  # each sensor at room temperature
    sensor_span_pct: float = Field(default=0.2, ge=0, le=10)  # each sensor, of its rise
    current_pct: float = Field(default=0.5, ge=0, le=20)
    calculated_resistance_pct: float = Field(default=2.0, ge=0, le=30)
    measured_resistance_pct: float = Field(default=1.0, ge=0, le=30)
    diameter_mm: float = Field(default=0.1, ge=0, le=5)  # each of d1 to d4
    conductor_capacity_pct: float = Field(default=2.5, gt=0, le=30)  # on which the calorimetry rests
    # A sensor in a hole reads low by this share of the difference to the surface. No test can show it. If it is not
    # given, it is estimated from how far the conductor's sensors disagree.
    expected_stem_error_pct: float | None = Field(default=None, ge=0, le=10)
    stem_error_pct: float = Field(default=1.0, ge=0, le=10)  # the uncertainty of that share
    melting_pct: float = Field(default=100.0, ge=0, le=200)  # of the heat that melting takes beyond the test's range
    still_air_pct: float = Field(default=8.0, ge=0, le=50)  # of the surface's cooling, where the room had a draught
    # Three sensors 120° apart cancel the first two harmonics round the cable, so only a share of their scatter
    # reaches their mean. 1 gives a plain type A evaluation.
    spread_share: float = Field(default=0.25, ge=0, le=1)
    lone_sensor_spread_pct: float = Field(default=2.5, ge=0, le=20)  # of its rise, where a place has one sensor
    unmeasured_ends_k: float = Field(default=2.0, ge=0, le=50)  # at 90 °C, where the ends have no sensors
    model_resistivity_pct: float = Field(default=0.5, ge=0, le=20)
    model_capacity_pct: float = Field(default=2.0, ge=0, le=30)
