"""How a polymer's properties change with temperature. Every argument may be an array."""

import numpy as np

from cable.units import Array, Celsius, Kelvin

COLD: Celsius = 20.0
RATED: Celsius = 90.0
SPAN: Kelvin = RATED - COLD

# Polyethylene's melting peak lies between 103 and 110 °C, and the last crystals are gone about 10 K later.
_PEAK: Celsius = 106.0
_MOLTEN: Celsius = 116.0
_OF_THE_MELT = 1.15  # its heat capacity, over that of the solid at 20 °C
_TAIL_POWER = 6


def resistivity_factor(temperature: Array, reference: Array, slope: Array, bend: Array) -> Array:
    """A resistivity over its value at `reference`. `slope` is that of the chord from 20 °C, whatever the bend.

    Below any test's room and above the melting peak, the value of the nearer end is kept.
    """
    within = np.clip(temperature, 5.0, _PEAK)
    return np.exp((within - reference) * (slope / SPAN + bend / SPAN**2 * (within - COLD)))


def capacity_factor(temperature: Array, growth: Array, bend: Array, tail: Array, melting: Array) -> Array:
    """The insulation's heat capacity over its value at 20 °C.

    A test shows the curve up to 90 °C. From there it goes on at its last slope, times `melting`, up to the peak,
    and then falls to the capacity of the melt. Where `melting` is zero it keeps the value of 90 °C.
    """
    x = np.clip((temperature - COLD) / SPAN, 0, 1)
    square = x * x
    factor = 1 + x * (growth - bend - tail + bend * x + tail * square * square * x)
    if temperature.max() > RATED:
        rising = melting * np.maximum(growth + bend + (_TAIL_POWER - 1) * tail, 0.0) / SPAN
        factor += rising * np.clip(temperature - RATED, 0, _PEAK - RATED)
        if temperature.max() > _PEAK:
            molten = (melting > 0) * np.clip((temperature - _PEAK) / (_MOLTEN - _PEAK), 0, 1)
            factor -= molten * np.maximum(factor - _OF_THE_MELT, 0.0)
    return np.maximum(factor, 0.2)
