"""The equivalent T and C of a cable by the standard's three methods (T/GDWCA 0137, clause 6 and annex B)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize
from scipy.linalg import solve_banded

from cable.circuit import FirstOrderCircuit
from cable.construction import Cable
from cable.places import Place
from cable.units import Array, Celsius, Kelvin, Second
from inversion.log import Log
from inversion.series import filled, rms_of

_ILL_CONDITIONED = 30.0  # a 1 % error in a slope may then move T or C by 30 %
_FARTHEST = math.log(50)  # from the starting pair


@dataclass(frozen=True)
class Exponential:
    """θc = x1 + (x3 − x1)·exp(−t/x2), with t counted from `start` (eq. B.3)."""

    start: Second
    end: Second
    final: Celsius
    time_constant: Second
    initial: Celsius
    rms_error: Kelvin

    def temperature(self, time: Array) -> Array:
        return self.final + (self.initial - self.final) * np.exp((self.start - time) / self.time_constant)

    def slope(self, time: Array) -> Array:
        """dθc/dt (eq. B.4)."""
        return (self.final - self.temperature(time)) / self.time_constant


@dataclass(frozen=True)
class TwoPointSolution:
    circuit: FirstOrderCircuit | None
    times: tuple[Second, Second]
    ill_conditioned: bool


def _physical(resistance: float, capacity: float) -> FirstOrderCircuit | None:
    sound = 0 < resistance < math.inf and 0 < capacity < math.inf
    return FirstOrderCircuit(float(resistance), float(capacity)) if sound else None


def fit_exponential(rise: Log) -> Exponential | None:
    """Fit eq. B.3 to a rise at constant current. None if the rows are too few or show no rise that levels off."""
    conductor = rise.mean(Place.CONDUCTOR)
    read = np.isfinite(conductor)
    time, conductor = rise.time[read], conductor[read]
    if len(time) < 6 or conductor[-1] - conductor[0] < 1:
        return None
    share = (time - time[0]) / (time[-1] - time[0])

    # Fitted as a first slope and a rate, which stay finite when the rise is nearly straight and x1 and x2 do not.
    def misfit(x: Array) -> Array:
        return x[0] - x[1] * np.expm1(-x[2] * share) / x[2] - conductor

    start = [conductor[0], 1.5 * (conductor[-1] - conductor[0]), 1.0]
    fit = optimize.least_squares(misfit, start, bounds=([-np.inf, -np.inf, 1e-3], [np.inf, np.inf, 1e3]), x_scale="jac")
    initial, slope, rate = fit.x.tolist()
    if rate < 2e-3:
        return None
    first, last = float(time[0]), float(time[-1])
    return Exponential(first, last, initial + slope / rate, (last - first) / rate, initial, rms_of(fit.fun))


def two_points(rise: Log, curve: Exponential, cable: Cable, outer: Place) -> TwoPointSolution:
    """Eq. 17 at the best-conditioned pair of times. The first and last tenths, where B.3 fits worst, are not used."""
    times = np.linspace(curve.start, curve.end, 21)[2:-2]
    conductor = curve.temperature(times)
    k1, k2 = curve.slope(times), conductor - np.interp(times, rise.time, filled(rise.time, rise.mean(outer)))
    heat = np.mean(rise.current**2) * cable.ac_resistance(conductor)
    crossed = np.outer(k2, k1)
    soundness = np.abs(crossed - crossed.T) / np.maximum(np.abs(crossed) + np.abs(crossed.T), 1e-300)
    a, b = sorted(np.unravel_index(soundness.argmax(), soundness.shape))
    determinant = k2[a] * k1[b] - k2[b] * k1[a]
    divisor = k1[b] * heat[a] - k1[a] * heat[b]
    circuit = None
    if determinant and divisor:
        circuit = _physical(determinant / divisor, (k2[a] * heat[b] - k2[b] * heat[a]) / determinant)
    # T's divisor vanishes too, when the slope hardly changes between the two times.
    weakest = min(soundness[a, b], abs(divisor) / (abs(k1[b] * heat[a]) + abs(k1[a] * heat[b])))
    return TwoPointSolution(circuit, (float(times[a]), float(times[b])), not circuit or weakest * _ILL_CONDITIONED < 1)


def least_squares(log: Log, cable: Cable, outer: Place) -> FirstOrderCircuit | None:
    """Eqs. B.7 and B.8, over every pair of rows that follow each other."""
    conductor, step = log.mean(Place.CONDUCTOR), np.diff(log.time)
    heat = log.current**2 * cable.ac_resistance(conductor)
    beta = np.column_stack([heat[:-1] * step, (log.mean(outer) - conductor)[:-1] * step])
    change = np.diff(conductor)
    usable = np.isfinite(beta).all(axis=1) & np.isfinite(change) & (step <= 10 * np.median(step))
    if usable.sum() < 3:
        return None
    (per_capacity, per_time), _, rank, _ = np.linalg.lstsq(beta[usable], change[usable])
    return _physical(per_capacity / per_time, 1 / per_capacity) if rank == 2 and per_capacity * per_time else None


def conductor_temperature(
    time: Array, current: Array, surface: Array, cable: Cable, circuit: FirstOrderCircuit, start: Celsius
) -> Array:
    """Integrate eq. 14 from current and surface temperature alone, with R following the computed temperature."""
    step, square = np.diff(time), current[:-1] ** 2
    about = np.full(len(step), float(start))
    for _ in range(2):  # R is nearly straight in temperature: the second pass takes up its slight bend
        resistance = cable.ac_resistance(about)
        gradient = cable.ac_resistance(about + 1) - resistance
        rate = (1 / circuit.resistance - square * gradient) / circuit.capacity
        exponent = np.clip(rate * step, -1.0, None)
        # The surface goes straight from row to row, and a conductor that settles quickly knows only where it ends.
        forgetting = np.maximum(exponent, 1e-3)
        outside = surface[:-1] + np.diff(surface) * (-1 / np.expm1(-forgetting) - 1 / forgetting)
        drive = (square * (resistance - gradient * about) + outside / circuit.resistance) / circuit.capacity
        gain = step * np.divide(-np.expm1(-exponent), exponent, out=np.ones_like(step), where=exponent != 0)
        # The exact step from each row to the next is one bidiagonal system.
        bands = np.array([np.ones(len(time)), np.append(-np.exp(-exponent), 0.0)])
        conductor = solve_banded((1, 0), bands, np.concatenate([[start], gain * drive]), check_finite=False)
        conductor = np.clip(np.nan_to_num(conductor, nan=1e3), -100.0, 1e3)
        about = (conductor[:-1] + conductor[1:]) / 2
    return conductor


def computed_conductor(log: Log, cable: Cable, outer: Place, circuit: FirstOrderCircuit) -> Array:
    """`conductor_temperature` through a log, from its first conductor reading."""
    start = filled(log.time, log.mean(Place.CONDUCTOR))[0]
    return conductor_temperature(log.time, log.current, filled(log.time, log.mean(outer)), cable, circuit, start)


@dataclass(frozen=True)
class ClosestCurve:
    """A log may fix one of T and C, and leave the other open."""

    circuit: FirstOrderCircuit
    fixes_resistance: bool
    fixes_capacity: bool


def closest_curve(log: Log, cable: Cable, outer: Place, start: FirstOrderCircuit) -> ClosestCurve | None:
    """The pair whose computed conductor temperature lies closest to the measured; None if the rows are too few."""
    measured = log.mean(Place.CONDUCTOR)
    read = np.isfinite(measured)
    if read.sum() < 5:
        return None
    surface, first = filled(log.time, log.mean(outer)), filled(log.time, measured)[0]

    def circuit(x: Array) -> FirstOrderCircuit:
        return FirstOrderCircuit(start.resistance * math.exp(x[0]), start.capacity * math.exp(x[1]))

    def misfit(x: Array) -> Array:
        return (conductor_temperature(log.time, log.current, surface, cable, circuit(x), first) - measured)[read]

    fit = optimize.least_squares(misfit, [0.01, 0.01], bounds=(-_FARTHEST, _FARTHEST), xtol=1e-6, ftol=1e-9)
    variance = max(2 * fit.cost / (read.sum() - 2), 1e-6)
    deviation = np.sqrt(np.diag(np.linalg.inv(fit.jac.T @ fit.jac / variance + np.eye(2) / _FARTHEST**2)))
    fixes_resistance, fixes_capacity = ((deviation < 0.2) & (np.abs(fit.x) < 0.99 * _FARTHEST)).tolist()
    found = circuit(fit.x)
    # A conductor that settles between two rows shows how far it moves, and not how fast.
    followed = found.resistance * found.capacity > np.median(np.diff(log.time[read])) / 2
    return ClosestCurve(found, fixes_resistance, fixes_capacity and bool(followed))
