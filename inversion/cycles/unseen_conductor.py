"""The conductor of the test loop, which is at high voltage and so has no sensor."""

from dataclasses import dataclass

import numpy as np

from cable.units import Array, Kelvin, Mask
from inversion.cycles.ladder import Drive, Ladder, Loss

# Estimates, at 95 %.
_SENSORS: Kelvin = 0.7  # the offsets of the reference's conductor and of both surfaces
_OF_THE_RISE = 0.03  # where the surface sensors sit round each cable, as a share of its rise over the room
_OF_THE_DROP = 0.025  # the stem error of the reference's sensors (1.5 %), and two lengths of one cable (2 %)
_TWO_METERS = 0.014  # of the drop too: two current meters of class 0.5, each counting twice
_OF_THE_DIFFERENCE = 0.15  # the ladder's own error, in what it is used for


@dataclass(frozen=True, eq=False)
class UnseenConductor:
    time: Array
    conductor: Array
    u95: Array


def unseen_conductor(
    ladder: Ladder,
    loss: Loss,
    reference: Drive,
    measured: Array,
    test: Drive,
    room: Array,
    blind: Mask,
    own_meter: bool = False,
    dielectric: Array | None = None,
) -> UnseenConductor:
    """The reference's `measured` conductor, plus what the ladder makes of the differences between the two loops.

    What the ladder lacks, such as melting or a gap that closes, is much the same in both loops, and so cancels.
    `blind` marks the moments without readings. `dielectric` is the test loop's loss by its voltage in each step, as
    the loss in the conductor that would warm it as much; it is only known to be between nothing and twice that.
    """
    step = reference.time[1] - reference.time[0]
    warmer, known = test.surface - reference.surface, reference.heat(loss, measured)
    by_voltage = 0.0 if dielectric is None else ladder.conductor(step, dielectric, np.zeros_like(warmer))
    conductor = measured
    for _ in range(5):  # the loss follows the temperature
        difference = ladder.conductor(step, test.heat(loss, conductor) - known, warmer)
        conductor = np.clip(measured + difference + by_voltage, -100.0, 1000.0)
    drop, rise = conductor - test.surface, test.surface - room
    variance = _SENSORS**2 + (_OF_THE_RISE * rise) ** 2 + (_OF_THE_DROP**2 + own_meter * _TWO_METERS**2) * drop**2
    guessed = ladder.conductor(step, blind[:-1] * (test.heat(loss, conductor) - known), np.zeros_like(warmer))
    u95 = np.sqrt(variance + (_OF_THE_DIFFERENCE * difference) ** 2 + by_voltage**2 + guessed**2)
    return UnseenConductor(reference.time, np.where(blind, np.nan, conductor), np.where(blind, np.nan, u95))
