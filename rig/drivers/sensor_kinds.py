"""The kinds of temperature sensor, how far each may be wrong, and the Pt100's curve."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from pydantic import Field

from cable.errors import InputError
from cable.places import place_of
from cable.settings import Settings
from cable.units import Celsius, Kelvin
from cable.words import msg

SensorKind: TypeAlias = Literal[
    "pt100-4-wire",
    "pt100-3-wire",
    "pt100-2-wire",
    "thermocouple-t",
    "thermocouple-k",
    "thermocouple-j",
    "thermocouple-e",
    "thermocouple-n",
]
SENSOR_KINDS: tuple[SensorKind, ...] = get_args(SensorKind)
PT100_RANGE = (-200.0, 850.0)  # °C, IEC 60751

_R0, _A, _B = 100.0, 3.9083e-3, -5.775e-7  # IEC 60751
_CLASS_A: tuple[Kelvin, float] = (0.15, 0.2)  # at 0 °C, and per cent of the temperature
_UNKNOWN_LEAD = 0.1  # Ω: the mismatch of three leads, or the error of lead_ohm
_LEAD_CHANGE = 0.04  # of copper leads that warm by 10 K
_RELAY_CHANGE = 0.02  # Ω, in series with a two-wire sensor
_JUNCTION_ERROR: Kelvin = 1.0  # a scanner's own, with its internal reference junction
_JUNCTION_CHANGE: Kelvin = 0.2
_CLASS_1: dict[str, Kelvin] = {"T": 0.5, "K": 1.5, "J": 1.5, "E": 1.5, "N": 1.5}  # IEC 60584-1, to 125 °C
_USUAL_RISE: Kelvin = 70.0


@dataclass(frozen=True)
class SensorError:
    """Expanded uncertainties, at 95 %. None leaves a figure to the analysis's own budget."""

    offset: Kelvin | None  # at room temperature
    span_pct: float | None  # of the rise
    drift: Kelvin  # during a test, so that neither a certificate nor the zeroing at rest removes it


class SensorEntry(Settings):
    """One entry of `[logger.sensors]`. What it leaves out comes from a wider entry."""

    kind: SensorKind | None = None
    lead_ohm: float | None = Field(default=None, ge=0, le=20)
    offset_u95_k: float | None = Field(default=None, ge=0, le=5)
    span_u95_pct: float | None = Field(default=None, ge=0, le=10)
    drift_u95_k: float | None = Field(default=None, ge=0, le=5)


class Sensor(SensorEntry):
    kind: SensorKind = "pt100-4-wire"

    @property
    def thermocouple(self) -> str:
        """The letter of its type, or nothing for an RTD."""
        return self.kind[-1].upper() if self.kind.startswith("thermocouple") else ""

    @property
    def error(self) -> SensorError:
        """As the rig file states it, and otherwise that of a class A Pt100 or a class 1 thermocouple."""
        usual = self._usual_error()
        return SensorError(
            usual.offset if self.offset_u95_k is None else self.offset_u95_k,
            usual.span_pct if self.span_u95_pct is None else self.span_u95_pct,
            usual.drift if self.drift_u95_k is None else self.drift_u95_k,
        )

    def _usual_error(self) -> SensorError:
        if self.thermocouple:
            # The wire adds nothing while both junctions are equally warm, so its whole tolerance is one of span.
            span = 100 * _CLASS_1[self.thermocouple] / _USUAL_RISE
            return SensorError(_JUNCTION_ERROR, round(span, 2), _JUNCTION_CHANGE)
        if self.kind == "pt100-4-wire":
            return SensorError(None, None, 0.0)
        changing = _LEAD_CHANGE * _UNKNOWN_LEAD
        if self.kind == "pt100-2-wire":
            changing = math.hypot(_LEAD_CHANGE * (self.lead_ohm or 1.0), _RELAY_CHANGE)
        offset = math.hypot(_CLASS_A[0], _UNKNOWN_LEAD / (_R0 * _A))
        return SensorError(round(offset, 2), _CLASS_A[1], round(changing / (_R0 * _A), 2))

    def from_celsius(self, shown: float) -> Celsius:
        """The temperature behind what a logger shows, which counts the leads as a part of the sensor."""
        if not PT100_RANGE[0] <= shown <= PT100_RANGE[1]:
            return math.nan
        return self.from_ohms(_R0 * (1 + _A * shown + _B * shown**2)) if self.lead_ohm else shown

    def from_ohms(self, ohms: float) -> Celsius:
        """The curve's term for frost is left out. It is 0.001 K at −20 °C."""
        ratio = (ohms - (self.lead_ohm or 0.0)) / _R0
        if not 0.185 <= ratio <= 3.905:
            return math.nan
        return round((math.sqrt(_A**2 + 4 * _B * (ratio - 1)) - _A) / (2 * _B), 4)


def sensor_named(name: str, entries: Mapping[str, SensorEntry]) -> Sensor:
    """What `all`, then its place, then its own entry say of a sensor. An entry of another kind starts afresh."""
    sensor = Sensor()
    for key in dict.fromkeys(("all", place_of(name), name)):
        if (entry := entries.get(key)) is not None:
            wider = sensor if entry.kind in (None, sensor.kind) else Sensor()
            sensor = wider.model_copy(update=entry.model_dump(exclude_none=True))
    if (sensor.lead_ohm is None) == (sensor.kind == "pt100-2-wire"):
        if sensor.lead_ohm is None:
            raise InputError(
                msg("a two-wire sensor needs lead_ohm: each ohm reads as 2.6 K"),
                msg(
                    "Short the sensor's end and measure both leads through the logger; write 0 if the logger "
                    "subtracts them"
                ),
                place=f"sensors.{name}",
            )
        raise InputError(
            msg("only a two-wire sensor has lead_ohm"),
            msg('Remove it, or write kind = "pt100-2-wire"'),
            place=f"sensors.{name}",
        )
    return sensor
