"""A joint's resistance, with its uncertainty, from steady infrared readings, and its temperature at full load."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cable.errors import InputError
from cable.units import Ampere, Array, Celsius, Kelvin
from cable.words import msg
from ratings.bare.arrays import require, within
from ratings.bare.joint import JointedConductor
from ratings.bare.line import CURRENT_RANGE

FEWEST_FOR_A_FIT = 5


@dataclass(frozen=True)
class SurveyUncertainty:
    """Standard uncertainties. All but the first are fractions of their value."""

    reading: Kelvin = 0.5  # of each reading by itself
    camera: float = 0.05  # of temperature differences, from emissivity and spot size
    current: float = 0.02
    cooling: float = 0.25
    conductivity: float = 0.05

    def __post_init__(self) -> None:
        require("reading", self.reading, 1e-3, 20, "K")
        for name in ("camera", "current", "cooling", "conductivity"):
            require(name, getattr(self, name), 0, 0.5)


@dataclass(frozen=True)
class Uncertain:
    """A value, its expanded uncertainty (k = 2), and the part of that from each input."""

    value: float
    u95: float
    contributions: dict[str, float]


@dataclass(frozen=True)
class Diagnosis:
    resistance: Uncertain  # Ω
    excess: Uncertain  # K, of the joint over the distant conductor
    full_load_temperature: Uncertain | None  # °C, in the survey's weather
    distant: Celsius
    cooling: float  # W/(m²·K)
    cooling_fitted: bool  # from the profile's decay, not the conductor's stated value
    rms_error: Kelvin


def diagnose(
    conductor: JointedConductor,
    current: Ampere,
    distances: ArrayLike,
    temperatures: ArrayLike,
    full_load: Ampere | None = None,
    uncertainty: SurveyUncertainty | None = None,
) -> Diagnosis:
    """Fit T∞ + excess·exp(−√a·|x|) to readings at distances from the joint; two are enough.

    Five or more can fix √a too, and so measure the cooling, which is otherwise the largest uncertainty.
    """
    from uncertainties import ufloat, umath

    budget = uncertainty or SurveyUncertainty()
    require("current", current, 1e-3, CURRENT_RANGE[1], "A")
    x, readings = _checked(conductor, distances, temperatures)

    def around(value: float, deviation: float, source: str) -> Any:
        return ufloat(value, deviation, source) if deviation > 0 else value

    conductivity = conductor.conductivity * around(1, budget.conductivity, "conductivity")
    fitted = _fitted_decay(x, readings, conductor.decay, budget)
    rate = conductor.decay if fitted is None else fitted
    (level, height), jacobian, residuals = _linear_fit(x, readings, rate)
    free = jacobian[:, :2] if fitted is None else jacobian
    scatter = max(budget.reading, float(np.sqrt(residuals @ residuals / max(x.size - free.shape[1], 1))))
    gain = np.linalg.pinv(free)
    errors = np.linalg.cholesky(gain @ gain.T) @ [ufloat(0, scatter, "readings") for _ in gain]
    if fitted is None:
        cooling = conductor.cooling * around(1, budget.cooling, "cooling")
        decay = umath.sqrt(cooling * conductor.perimeter / (conductivity * conductor.area))
        errors = errors - gain @ jacobian[:, 2] * (decay - rate)  # another decay fits another level and height
    else:
        decay = rate + errors[2]
        cooling = decay**2 * conductivity * conductor.area / conductor.perimeter
    distant, excess = level + errors[0], (height + errors[1]) * around(1, budget.camera, "camera")
    load = current * around(1, budget.current, "current")
    heating = excess - min(excess.nominal_value, 0.0)  # a joint may read cold, but its resistance is not negative
    hottest = None
    if full_load is not None:
        require("full_load", full_load, *CURRENT_RANGE, "A")
        added = (full_load**2 - load**2) * conductor.resistivity / (conductor.area * conductor.perimeter * cooling)
        hottest = _expanded(distant + added + heating * (full_load / load) ** 2)
    return Diagnosis(
        resistance=_expanded(2 * conductivity * conductor.area * decay * heating / load**2),
        excess=_expanded(excess),
        full_load_temperature=hottest,
        distant=float(level),
        cooling=rate**2 * conductor.conductivity * conductor.area / conductor.perimeter,
        cooling_fitted=fitted is not None,
        rms_error=float(np.sqrt(np.mean(residuals**2))),
    )


def _checked(conductor: JointedConductor, distances: ArrayLike, temperatures: ArrayLike) -> tuple[Array, Array]:
    x = np.abs(within("distances", distances, -1e3, 1e3, "m"))
    readings = within("temperatures", temperatures, -70, 1000, "°C")
    if x.ndim != 1 or x.shape != readings.shape or x.size < 2 or np.isnan(x + readings).any():
        problem = msg("two readings at least are needed, each with its distance")
        raise InputError(problem, msg("Give two lists of equal length"), place="distances")
    if np.ptp(np.exp(-conductor.decay * x)) < 0.05:
        far = f"{conductor.reference_distance:.2g} m"
        raise InputError(
            msg("the readings do not span the joint's hot zone"),
            msg("Take one at the joint and one {distance} or more away", distance=far),
            place="distances",
        )
    return x, readings


def _linear_fit(x: Array, readings: Array, decay: float) -> tuple[Array, Array, Array]:
    """Level and height for a known decay, the model's derivatives by level, height and decay, and the residuals."""
    basis = np.column_stack([np.ones(x.size), np.exp(-decay * x)])
    solution = np.linalg.lstsq(basis, readings)[0]
    return solution, np.column_stack([basis, -solution[1] * x * basis[:, 1]]), readings - basis @ solution


def _fitted_decay(x: Array, readings: Array, stated: float, budget: SurveyUncertainty) -> float | None:
    """√a from the profile; None if the profile fixes it to no better than 15 %, as that of a sound joint does not."""
    from scipy.optimize import minimize_scalar

    if x.size < FEWEST_FOR_A_FIT or np.unique(x).size < 4:
        return None

    def misfit(log_ratio: float) -> float:
        return float(np.sum(_linear_fit(x, readings, stated * np.exp(log_ratio))[2] ** 2))

    best = minimize_scalar(misfit, bounds=(-2.5, 2.5), options={"xatol": 1e-9})
    decay = stated * float(np.exp(best.x))
    jacobian = _linear_fit(x, readings, decay)[1]
    # What the decay does to the profile that level and height cannot imitate.
    signal = np.linalg.norm(_linear_fit(x, jacobian[:, 2], decay)[2])
    scatter = max(budget.reading, np.sqrt(best.fun / (x.size - 3)))
    return decay if abs(best.x) < 2.49 and scatter < 0.15 * decay * signal else None


def _expanded(quantity: Any) -> Uncertain:
    variances: dict[str, float] = {}
    for variable, deviation in quantity.error_components().items():
        variances[variable.tag] = variances.get(variable.tag, 0.0) + deviation**2
    ranked = sorted(variances.items(), key=lambda item: -item[1])
    parts = {source: 2 * float(np.sqrt(variance)) for source, variance in ranked}
    return Uncertain(float(quantity.nominal_value), 2 * float(quantity.std_dev), parts)
