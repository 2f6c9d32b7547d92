"""`results.json`: all that a rating, a comparison or a report's tables need. None stands for "not determined"."""

import json
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat

from cable.errors import InputError
from cable.parameters import Influence, MeasuredCable, ThermalModel
from cable.places import Layer, Place
from cable.sample import Sample
from cable.settings import parse_settings, refuse_newer
from cable.words import Text, msg
from procedures.files import decode, read_bytes
from procedures.results.run_facts import RunFacts
from ratings.duty import Duty

FORMAT_VERSION = 1
RESULTS_NAME = "results.json"
SIZE_LIMIT = 32 * 2**20


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class LogSource(Section):
    name: str = ""
    sha256: str = ""  # of the raw data
    simulated: bool = False
    rows: int = 0
    duration_s: float = 0.0
    notes: list[Text] = []  # from reading the file


class AcResistance(Section):
    origin: Literal["measured", "IEC 60287-1-1"]
    at_90c_ohm_per_km: float


class Figure(Section):
    """One answer. `value` is None when it is unlimited or not determined."""

    value: float | None = None
    unlimited: bool = False
    u95: float | None = None
    contributions: dict[str, float] = {}  # to u95, by the keys of cable.parameters.INPUT_NAMES; they add in squares
    dominant: str | None = None


class ExponentialFit(Section):
    """Eq. B.3 on the constant-current rise, with time counted from `start_s`."""

    start_s: float
    end_s: float
    final_c: float  # x1
    time_constant_s: float  # x2
    initial_c: float  # x3
    rms_error_k: float


class FirstOrder(Section):
    t_k_m_per_w: float | None = None
    c_j_per_k_m: float | None = None
    rms_error_k: float | None = None  # of the conductor temperature that this pair computes


class TwoPoints(FirstOrder):
    times_s: tuple[float, float] | None = None
    ill_conditioned: bool = True


class Standard(Section):
    """What T/GDWCA 0137 prescribes."""

    resistivity_k_m_per_w: dict[Layer, PositiveFloat | None]
    equivalent_t_k_m_per_w: PositiveFloat | None
    equivalent_c_j_per_k_m: PositiveFloat | None
    rms_error_k: float | None
    total_resistance_k_m_per_w: PositiveFloat | None  # conductor to surface, in the window
    surface_resistance_k_m_per_w: PositiveFloat | None  # surface to room, in the window
    window_s: tuple[float, float]  # over which eq. A.1 was averaged
    window_current_a: float
    window_temperature_c: dict[Place, float]
    outer_place: Place  # the θo of T and C: the surface, if it had a sensor
    sensors: dict[Place, list[str]]  # those used
    exponential: ExponentialFit | None
    two_points: TwoPoints
    least_squares: FirstOrder


class FittedModel(Section):
    """The values that ratings compute with. Those not determined stay near their starting values: never quote them."""

    resistivity_k_m_per_w: dict[Layer, PositiveFloat]
    heat_capacity_j_per_k_m3: dict[Layer, PositiveFloat]
    capacity_growth: float = Field(ge=-20, le=20)
    capacity_bend: float = Field(ge=-20, le=20)
    conductor_capacity: PositiveFloat
    sheath_capacity: PositiveFloat
    convection: PositiveFloat
    emissivity: PositiveFloat
    influences: list[Influence]


class BudgetInput(Section):
    """One input of the uncertainty budget, as it was stated or found."""

    input: str  # a key of cable.parameters.INPUT_NAMES
    stated: Text


class Refined(Section):
    """The layered fit of the whole record, with 95 % uncertainties."""

    resistivity_k_m_per_w: dict[Layer, float | None]
    resistivity_u95_k_m_per_w: dict[Layer, float | None]
    rms_error_k: float  # at the conductor
    rms_error_by_place_k: dict[Place, float]
    resistivity_budget_k_m_per_w: dict[Layer, Figure]
    total_resistance_k_m_per_w: Figure
    heat_capacity_j_per_k_m3: dict[Layer, Figure]  # at 20 °C
    capacity_growth_pct: Figure  # of the insulation, from 20 to 90 °C
    surface_coefficient_w_per_m2_k: Figure  # convection and radiation together, 20 K above a room at 20 °C
    convection_factor: Figure
    emissivity: Figure
    hottest_c: float
    converged: bool = True
    sensors: dict[Place, list[str]]  # those used
    offsets_k: dict[str, float]  # from the rest period, taken off the readings
    budget: list[BudgetInput]
    model: FittedModel


class SensorFinding(Section):
    sensors: list[str]
    fault: str  # open, stuck, offset, drifting, spiking, loose, swapped or disagreeing
    left_out: bool
    text: Text


class Check(Section):
    key: str
    condition: Text
    required: Text
    measured: Text
    verdict: Literal["met", "not met", "not known", "rig limit"]


class Compliance(Section):
    passed: bool  # no condition is "not met"
    checks: list[Check]


class Rating(Section):
    """The standard's answer and the refined one to the same question."""

    quantity: Literal["current_a", "duration_s"]  # what the two figures are
    surface_c: float | None = None
    ambient_c: float | None = None
    energised: bool
    limit_c: float
    preload_a: float | None = None
    current_a: float | None = None  # given, when a time is asked for
    duration_s: float | None = None  # given, when an emergency current is asked for
    standard: Figure
    refined: Figure
    standard_unsafe: bool  # above the refined figure by more than its uncertainty
    notes: list[Text] = []

    @property
    def duty(self) -> Duty:
        return Duty(self.surface_c, self.ambient_c, self.energised, self.limit_c)


class RatingTables(Section):
    ampacity: list[Rating] = []
    emergency_current: list[Rating] = []  # each preload at each duration
    emergency_time: list[Rating] = []  # each preload at each overload


class Results(Section):
    format_version: int = Field(ge=1, le=FORMAT_VERSION)
    software_version: str
    source: LogSource
    sample: Sample
    run: RunFacts | None = None
    ac_resistance: AcResistance
    standard: Standard
    refined: Refined | None
    screening: list[SensorFinding] = []
    compliance: Compliance
    ratings: RatingTables = RatingTables()
    warnings: list[Text] = []

    def fitted(self) -> MeasuredCable | None:
        """The refined model, whatever it determines."""
        if self.refined is None:
            return None
        fit = self.refined.model
        model = ThermalModel(
            self.sample.cable,
            fit.resistivity_k_m_per_w,
            fit.heat_capacity_j_per_k_m3,
            fit.capacity_growth,
            fit.capacity_bend,
            fit.conductor_capacity,
            fit.sheath_capacity,
            fit.convection,
            fit.emissivity,
        )
        return MeasuredCable(model, fit.influences)

    def measured(self) -> MeasuredCable:
        """The refined model, for a calculation that needs the cable from conductor to surface."""
        fitted = self.fitted()
        if fitted is None or self.refined is None or self.refined.total_resistance_k_m_per_w.value is None:
            raise InputError(
                msg("the test did not determine the resistance from conductor to surface"),
                msg("Use a longer test with a surface sensor, or a nominal cable"),
                place="refined",
            )
        return fitted

    def to_json(self) -> str:
        return self.model_dump_json(indent=1) + "\n"


def read_results(path: Path | str) -> Results:
    """Open a `results.json`, or the one in a folder."""
    path = Path(path)
    if path.is_dir():
        path /= RESULTS_NAME
    again = msg("Give the results.json that `heatrun analyse` wrote")
    try:
        data = json.loads(decode(read_bytes(path, SIZE_LIMIT)))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(msg("is not valid JSON: {error}", error=error), again, path) from None
    version = data.get("format_version") if isinstance(data, dict) else None
    if not isinstance(version, int) or "standard" not in data:
        raise InputError(msg("is not a heatrun results file"), again, path)
    try:
        refuse_newer(version, FORMAT_VERSION)
    except InputError as error:
        raise error.in_file(path) from None
    try:
        results = parse_settings(Results, data, path)
    except InputError as error:
        raise InputError(error.problem, again, path, error.place) from None
    layers = {shell.layer for shell in results.sample.cable.shells}
    fit = results.refined.model if results.refined else None
    if fit and not layers == set(fit.resistivity_k_m_per_w) == set(fit.heat_capacity_j_per_k_m3):
        raise InputError(msg("its layers are not the sample's"), again, path, "refined.model")
    return results
