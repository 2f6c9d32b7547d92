"""The whole inversion that T/GDWCA 0137 prescribes."""

from dataclasses import dataclass

from cable.circuit import Circuit, FirstOrderCircuit, Losses
from cable.construction import Cable
from cable.parameters import ThermalModel
from cable.places import Place
from cable.units import Array, Kelvin
from inversion.log import Log
from inversion.series import rms_of
from inversion.stages import Stages
from inversion.standard.first_order import (
    Exponential,
    TwoPointSolution,
    closest_curve,
    computed_conductor,
    fit_exponential,
    least_squares,
    two_points,
)
from inversion.standard.steady import SteadyState, steady_state


@dataclass(frozen=True, eq=False)
class Candidate:
    """A pair T and C, and the conductor temperature that it computes over the time under current."""

    circuit: FirstOrderCircuit
    conductor: Array
    rms_error: Kelvin


@dataclass(frozen=True)
class StandardInversion:
    steady: SteadyState
    outer: Place
    exponential: Exponential | None
    pair: TwoPointSolution | None
    by_two_points: Candidate | None
    by_least_squares: Candidate | None
    reported: Candidate | None  # the closest curve, if the log fixes both T and C
    closest: Candidate | None = None  # the same, if it fixes either
    fixed: tuple[bool, bool] = (False, False)  # T, and C


def invert_standard(log: Log, cable: Cable, stages: Stages) -> StandardInversion:
    """Invert a screened log. Where the surface had no sensor, the nearest place that had one stands in for it."""
    heated, rise = log.rows(stages.heated), log.rows(stages.rise)
    steady = steady_state(log.rows(stages.steady), cable)
    outer = next((p for p in (Place.SURFACE, Place.SHEATH, Place.INSULATION, Place.AMBIENT) if heated.has(p)), None)
    if outer is None or not heated.has(Place.CONDUCTOR):
        return StandardInversion(steady, Place.SURFACE, None, None, None, None, None)

    def tried(circuit: FirstOrderCircuit | None) -> Candidate | None:
        if circuit is None:
            return None
        conductor = computed_conductor(heated, cable, outer, circuit)
        return Candidate(circuit, conductor, rms_of(conductor - heated.mean(Place.CONDUCTOR)))

    exponential = fit_exponential(rise)
    pair = two_points(rise, exponential, cable, outer) if exponential and rise.has(outer) else None
    regressed = least_squares(heated, cable, outer)
    start = Circuit.of(ThermalModel.nominal(cable)).reduced(Losses(1.0))
    closest = closest_curve(heated, cable, outer, start)
    fixed = (closest.fixes_resistance, closest.fixes_capacity) if closest else (False, False)
    best = tried(closest.circuit) if closest and any(fixed) else None
    others = tried(pair.circuit if pair else None), tried(regressed)
    return StandardInversion(steady, outer, exponential, pair, *others, best if all(fixed) else None, best, fixed)
