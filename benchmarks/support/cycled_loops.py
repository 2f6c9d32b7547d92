"""Simulated heating cycles of two endless loops, with the test loop's true conductor. The physics is its own."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import solveh_banded

from benchmarks.support.heat_run_simulator import Instruments, Run, logged
from benchmarks.support.true_cable import TrueCable
from benchmarks.support.true_materials import Array

HOUR = 3600.0
_HEATING, _RISE, _COOLING, _AIM = 8.1 * HOUR, 5 * HOUR, 16.1 * HOUR, 97.5


@dataclass(frozen=True)
class Hall:
    cycles: int = 20
    step_s: float = 180.0
    room: float = 22.0
    swing_k: float = 8.0  # from lowest to highest, in a period that drifts against the cycles
    cut_in: int | None = None  # the cycle whose heating a power cut ends after 3 h; it is made up
    ageing: float = 0.0  # the share by which the buffer tape's resistivity has grown at the last cycle
    # How the test loop differs from the reference.
    warmer_k: float = 2.0
    draught: float = 1.3
    current_share: float = 1.0
    resistivity_share: float = 1.0
    dielectric_w_per_m: float = 0.0

    def air(self, time: float) -> float:
        return self.room + self.swing_k / 2 * math.sin(2 * math.pi * time / (31 * HOUR))


class _Loop:
    def __init__(self, cable: TrueCable, air: float) -> None:
        self.cable, self.rows = cable, []
        self.state = self._earlier = np.full((len(cable.rings.half), 1, len(cable.angles)), air)

    def advance(self, step: float, current: float, air: float, draught: float, dielectric: float = 0.0) -> None:
        """One backward step of the enthalpy, linearised about the extrapolated state."""
        cable, sectors = self.cable, len(self.cable.angles)
        self.rows.append(self.state[[0, -1], 0])
        about = 2 * self.state - self._earlier
        links = cable.links(about, air, draught)
        heat = links.gains(about, air) - (cable.enthalpies(about) - cable.enthalpies(self.state)) / step
        heat[0] += current**2 * cable.resistance(about[0]) / sectors
        heat[1 : cable.places["insulation"]] += dielectric / (cable.places["insulation"] - 1) / sectors
        change = solveh_banded(links.bands(cable.capacities(about) / step), heat.ravel(), lower=True)
        self._earlier, self.state = self.state, about + change.reshape(about.shape)

    def run(self, time: Array, current: Array, air: Array) -> Run:
        conductor, surface = np.moveaxis(self.rows, 1, 0)
        return Run(time, current, {"conductor": conductor, "surface": surface, "ambient": air[:, None]})


def cycled(cable: TrueCable, hall: Hall, instruments: Instruments, seed: int = 0) -> tuple[dict[str, Array], Array]:
    """The log's columns, and the test loop's true conductor in each row."""
    other = replace(cable, resistivity=tuple(hall.resistivity_share * each for each in cable.resistivity))
    reference, test = _Loop(cable, hall.air(0)), _Loop(other, hall.air(0) + hall.warmer_k)
    rated, step, rows, dark = cable.ampacity(ambient=hall.room), hall.step_s, [], []
    gain, count = rated / 25, hall.cycles + (hall.cut_in is not None)
    for number in range(1, count + 1):
        insulation, tape, jacket = cable.resistivity
        aged = insulation, tape * (1 + hall.ageing * (number - 1) / max(count - 1, 1)), jacket
        reference.cable = replace(cable, resistivity=aged)
        test.cable = replace(cable, resistivity=tuple(hall.resistivity_share * each for each in aged))
        heating, cold, base = 3 * HOUR if number == hall.cut_in else _HEATING, reference.state[0].mean(), 1.2 * rated
        for moment in np.arange(0, heating + _COOLING, step):
            time, current = step * len(rows), 0.0
            if moment < heating:
                short = cold + (_AIM - cold) * min(moment / _RISE, 1) - reference.state[0].mean()
                base += gain * short * step / 1800
                current = max(base + gain * short, 0.3 * rated)
            rows.append((time, current, air := hall.air(time)))
            dark.append(number == hall.cut_in and heating <= moment < heating + HOUR)
            reference.advance(step, current, air, 1.0)
            warm = air + hall.warmer_k
            test.advance(step, hall.current_share * current, warm, hall.draught, hall.dielectric_w_per_m)
    (time, current, air), instruments = np.array(rows).T, replace(instruments, interval_s=step)
    true_test = test.run(time, hall.current_share * current, air)
    turned = {name: replace(probe, angle_deg=probe.angle_deg + 50) for name, probe in instruments.probes.items()}
    first = logged(reference.run(time, current, air), seed, instruments)
    second = logged(
        true_test, seed + 1, replace(instruments, probes=turned, current_factor=2 - instruments.current_factor)
    )
    columns = {"time_s": time, "current_a": first.current, **first.sensors}
    columns |= {f"test_{name}": values for name, values in second.sensors.items() if name.startswith("surface")}
    columns |= {"test_current_a": second.current} if hall.current_share != 1 else {}
    lit = ~np.array(dark)
    return {name: values[lit] for name, values in columns.items()}, true_test.places["conductor"].mean(axis=1)[lit]
