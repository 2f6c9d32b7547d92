"""The conductor's a.c. resistance, calculated (IEC 60287-1-1) or measured (T/GDWCA 0137, eqs. 9 and 10)."""

import math
from dataclasses import dataclass

import numpy as np

from cable.errors import InputError
from cable.units import Ampere, Array, Hertz, Metre, OhmPerMetre, PerKelvin, Radian, Value, Volt
from cable.words import msg


def dc_resistance(at_20c: float, coefficient: PerKelvin, temperature: Value) -> Value:
    """A metal's resistance or resistivity at a temperature (IEC 60287-1-1, 2.1.1)."""
    return at_20c * (1 + coefficient * (temperature - 20))


def skin_effect(resistance: Value, frequency: Hertz, ks: float) -> Value:
    """The factor ys for a d.c. resistance in Ω/m, over all three ranges of xs (IEC 60287-1-1, 2.1.2)."""
    square = 8e-7 * math.pi * frequency * ks / resistance
    small = square**2 / (192 + 0.8 * square**2)
    if np.all(square <= 2.8**2):
        return small
    xs = np.sqrt(square)
    large = np.where(xs <= 3.8, -0.136 - 0.0177 * xs + 0.0563 * square, 0.354 * xs - 0.733)
    return np.where(xs <= 2.8, small, large)[()]  # type: ignore[return-value]


def proximity_effect(resistance: Value, frequency: Hertz, kp: float, diameter: Metre, spacing: Metre) -> Value:
    """The factor yp of three single-core cables, or of a three-core cable (IEC 60287-1-1, 2.1.4)."""
    fourth = (8e-7 * math.pi * frequency * kp / resistance) ** 2
    shape, ratio = fourth / (192 + 0.8 * fourth), (diameter / spacing) ** 2
    return shape * ratio * (0.312 * ratio + 1.18 / (shape + 0.27))


def resistance_from_rms(voltage: Volt, current: Ampere, phase: Radian, taps: Metre) -> OhmPerMetre:
    """Resistance from r.m.s. readings at voltage taps a known length apart (eq. 9)."""
    return voltage * math.cos(phase) / (current * taps)


@dataclass(frozen=True)
class WaveformReading:
    resistance: OhmPerMetre
    current: Ampere  # r.m.s.
    voltage: Volt  # r.m.s.
    frequency: Hertz
    cycles: int


def resistance_from_waveforms(time: Array, voltage: Array, current: Array, taps: Metre) -> WaveformReading:
    """Resistance from sampled waveforms: active power over the square of the r.m.s. current (eqs. 9 and 10).

    The loop is mostly inductive, so a part cycle or a probe's offset would leak much reactive power into the mean.
    Only whole cycles count, found from the current's own zero crossings, and each offset is removed.
    """
    crossings = _rising_crossings(time, current)
    periods = np.diff(crossings)
    if len(periods) < 2:
        raise InputError(msg("the current shows fewer than two whole cycles"), msg("Record a longer waveform"))
    if np.ptp(periods) > 0.1 * np.median(periods):
        raise InputError(
            msg("the current's cycles differ in length"), msg("Record a steady alternating current, with no gap")
        )
    inside = time[(time > crossings[0]) & (time < crossings[-1])]
    knots = np.concatenate([crossings[:1], inside, crossings[-1:]])
    if np.diff(knots).max() > 1.001 * np.median(periods) / 20:
        raise InputError(msg("there are fewer than 20 samples in a cycle"), msg("Sample faster, with no gap"))

    def mean(values: Array) -> float:
        return float(np.trapezoid(np.interp(knots, time, values), knots) / (knots[-1] - knots[0]))

    u, i = voltage - mean(voltage), current - mean(current)
    if (power := mean(u * i)) <= 0:
        raise InputError(
            msg("the waveforms show no heat in the conductor"), msg("Check the polarity of the voltage taps")
        )
    square = mean(i * i)
    frequency = float(1 / periods.mean())
    return WaveformReading(power / (square * taps), math.sqrt(square), math.sqrt(mean(u * u)), frequency, len(periods))


def _rising_crossings(time: Array, wave: Array) -> Array:
    centred = wave - (wave.max() + wave.min()) / 2
    # Noise near zero must not count as a cycle: a crossing counts once the wave has gone from one half to the other.
    clear = np.flatnonzero(np.abs(centred) > centred.max() / 4)
    rising = np.flatnonzero((centred[clear[:-1]] < 0) & (centred[clear[1:]] > 0))
    below, above = clear[rising], clear[rising + 1]
    return time[below] + (time[above] - time[below]) * centred[below] / (centred[below] - centred[above])
