"""A core that lies on the bottom of its sheath, as the first harmonic of the temperature round the insulation."""

import math

from cable.parameters import ThermalModel
from cable.places import Layer
from cable.units import Second

_MOST_UNEVEN = 0.9  # of the gap's conductance; at 1 none would be left at the top


def gap_lead(model: ThermalModel, amplitude: float) -> Second:
    """How far the heat across the gap runs ahead of the mean drop, for a pattern of this share of that drop.

    The gap conducts as g·(1 − e·cos φ). That drives a pattern a·cos φ into the insulation, which resists with the
    admittance Y of a ring round an even conductor, so a = e·g/(g + Y). The pattern takes away the share e·a/2 of the
    heat, once it has had the time to form.
    """
    if Layer.BUFFER not in model.resistivity:
        return 0.0
    ring, gap = model.cable.shells[0], 1 / model.resistance(Layer.BUFFER)
    admittance = 2 * math.pi / model.resistivity[Layer.INSULATION] / math.tanh(math.log(ring.outer / ring.inner))
    uneven = min(amplitude * (gap + admittance) / gap, _MOST_UNEVEN)
    lost = uneven**2 * gap / (gap + admittance) / 2
    # The pattern fades nearly straight toward the conductor, so about a third of the ring stores it.
    stored = model.heat_capacity[Layer.INSULATION] * (1 + model.capacity_growth / 2) * ring.area / 3
    return lost / (1 - lost) * stored / (gap + admittance)
