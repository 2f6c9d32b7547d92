"""What is on a virtual logger's terminals, and what its meter makes of that under each setting, right or wrong."""

import math
import random
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from cable.units import Celsius, Second

LEADS = 1.24  # Ω, of both leads of an RTD: 4.5 m of 0.125 mm² copper
JUNCTION: Celsius = 27.0  # the terminals are warmer than the room

_SEEBECK = {"T": 42.8e-6, "K": 41.0e-6, "J": 52.7e-6, "E": 63.2e-6, "N": 27.7e-6}  # V/K, the mean from 0 to 100 °C
_WANDER_PERIOD: Second = 6 * 3600
_STRAY = 1.2e-6  # V


@dataclass(frozen=True)
class Setting:
    """`function` is as Keithley spells it: FRTD, TRTD, RTD, TC, RES, VOLT:DC, VOLT:AC, CURR:DC or CURR:AC."""

    function: str = "VOLT:DC"
    type: str = "J"
    internal_junction: bool = False  # otherwise it is taken to be at 0 °C
    open_detection: bool = False


_SIGNALS = {"dc-volts": "VOLT:DC", "ac-volts": "VOLT:AC", "dc-amps": "CURR:DC", "ac-amps": "CURR:AC"}
_WIRES = {"FRTD": 4, "TRTD": 3, "RTD": 2, "RES": 2}


@cache
def setting_for(wired: str) -> Setting:
    """How a technician sets a channel on a recorder's own panel."""
    if wired.startswith("thermocouple"):
        return Setting("TC", wired[-1].upper(), internal_junction=True, open_detection=True)
    return Setting(_SIGNALS.get(wired) or {"4": "FRTD", "3": "TRTD", "2": "RTD"}[wired[6]])


def measure(wired: str, value: float, setting: Setting) -> float:
    """The reading of a sensor at `value` °C, or of a signal of that size; NaN for an overload. An open one is NaN."""
    function = setting.function
    if wired.startswith("pt100") and function in _WIRES:
        if _WIRES[function] > int(wired[6]):
            return math.nan  # a sense lead is missing
        ohms = _pt100(value) + LEADS * (_WIRES[function] == 2)
        return round(ohms, 4) if function == "RES" else round(_celsius(ohms, value), 3)
    if function in _WIRES:
        return math.nan
    if wired in _SIGNALS:
        return value if function == _SIGNALS[wired] else _STRAY
    is_couple = wired.startswith("thermocouple") and not math.isnan(value)
    volts = _SEEBECK[wired[-1].upper()] * (value - JUNCTION) if is_couple else _STRAY
    if function != "TC":
        return volts if function == "VOLT:DC" else _STRAY
    if math.isnan(value) and setting.open_detection:
        return math.nan
    # Without that detection, an open thermocouple reads the terminals' own temperature.
    return round(volts / _SEEBECK.get(setting.type, 6e-6) + JUNCTION * setting.internal_junction, 3)


class WiringErrors:
    """What thermocouples, and RTDs with fewer than four wires, add to the errors of good four-wire sensors."""

    def __init__(self, kind: str, names: Iterable[str], seed: str) -> None:
        self._random = chance = random.Random(f"wiring {seed}")
        gauss = chance.gauss
        if kind.startswith("thermocouple"):
            # They are cut from one reel of class 1 wire, and share a reference junction.
            tolerance = (0.5 if kind.endswith("t") else 1.5) / 70
            reel, junction = chance.uniform(-0.8, 0.8) * tolerance, gauss(0, 0.3)
            self._errors = {name: (gauss(junction, 0.08), gauss(reel, tolerance / 8)) for name in names}
            self._wander, self._noise = 0.08, 0.03
        else:
            self._errors = {name: (gauss(0, 0.08), 0.0) for name in names}
            self._wander, self._noise = 0.05 if kind == "pt100-2-wire" else 0.005, 0.0
        self._phases = {name: chance.uniform(0, math.tau) for name in self._errors}

    def added_to(self, name: str, reading: Celsius, time: Second) -> Celsius:
        offset, span = self._errors[name]
        wander = self._wander * math.sin(self._phases[name] + math.tau * time / _WANDER_PERIOD)
        return self._random.gauss(reading + offset + span * (reading - JUNCTION) + wander, self._noise)


def _pt100(celsius: Celsius) -> float:
    """Callendar's form, with the α and δ of IEC 60751."""
    return 100 * (1 + 0.00385055 * (celsius - 1.49979 * (celsius / 100 - 1) * celsius / 100))


def _celsius(ohms: float, near: Celsius) -> Celsius:
    for _ in range(4):
        if not abs(miss := ohms - _pt100(near)) > 1e-6:
            break
        near += miss / 0.382
    return near
