"""From a log to its results: screening, both inversions, compliance and the rating tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import TYPE_CHECKING

import numpy as np

from cable.errors import InputError
from cable.places import Place
from cable.sample import Sample
from cable.units import Array, Kelvin
from cable.words import Text, msg
from inversion.log import Log
from inversion.refined.budget import SensorErrors
from inversion.refined.invert import RefinedInversion, invert_refined
from inversion.screening.screen_log import screen
from inversion.stages import Stages, find_stages
from inversion.standard.invert import StandardInversion, invert_standard
from procedures.analysis.calibration import calibrate
from procedures.analysis.compliance import check_compliance, with_heat_balance
from procedures.analysis.inversion_sections import refined_section, resistance_section, standard_section
from procedures.analysis.proof import measure
from procedures.analysis.settings import AnalysisSettings
from procedures.analysis.standard_budget import standard_budget
from procedures.rating.rater import rating_tables
from procedures.results.doubts import with_doubts
from procedures.results.run_facts import RunFacts
from procedures.results.schema import FORMAT_VERSION, LogSource, Results, SensorFinding
from procedures.results.warnings import warnings_on
from procedures.results.withheld import withheld_from

if TYPE_CHECKING:
    from procedures.logs import ImportedLog

_CURVE_ROWS = 2000


@dataclass(frozen=True, eq=False)
class Curves:
    """What the figures draw."""

    time: Array
    current: Array
    measured: dict[Place, Array]  # means of the sound sensors
    standard: Array  # the conductor by the reported T and C; NaN outside the time under current
    refined_time: Array = field(default_factory=lambda: np.empty(0))
    refined: dict[Place, Array] = field(default_factory=dict)
    refined_residual: dict[Place, Array] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Analysis:
    results: Results
    log: Log  # as it was given, faulty sensors and all
    curves: Curves


def analyse(
    log: Log,
    sample: Sample,
    *,
    source: LogSource | None = None,
    run: RunFacts | None = None,
    settings: AnalysisSettings | None = None,
    with_ratings: bool = True,
    certified: Mapping[str, Kelvin] | None = None,
) -> Analysis:
    """Analyse a log in memory. A test that is not compliant is analysed all the same.

    `certified` has the 95 % uncertainty of each calibrated sensor, for a log that is no run's.
    """
    settings, source, cable = settings or AnalysisSettings(), source or LogSource(), sample.cable
    whole, programme = log, run.programme if run else None
    if programme and programme.fitted_until_s is not None:
        log = log.rows(log.time <= programme.fitted_until_s)
    try:
        sound, findings = screen(log)
        stages = find_stages(sound, settings.compliance.hold_band_k)
    except InputError as error:
        raise error.in_file(source.name) from None
    valid = [each for each in run.certificates if not each.overdue] if run else []
    certificates = {each.sensor: each.u95_k for each in valid if each.u95_k is not None} | dict(certified or {})
    kinds = run.sensor_kinds if run else ()
    sensors = {each.sensor: SensorErrors(each.offset_k, each.span_pct, each.drift_k) for each in kinds}
    refined = invert_refined(sound, cable, stages, settings.uncertainty, certificates, sensors)
    logged = sound, stages
    if refined and refined.switches:
        sound = sound.switched(refined.switches)
        stages = find_stages(sound, settings.compliance.hold_band_k)
        source = source.model_copy(update={"notes": [*source.notes, _on_switches(refined.switches)]})
    standard = invert_standard(sound, cable, stages)
    budget = standard_budget(sound, cable, stages, standard, settings.uncertainty, certificates, sensors)
    results = Results(
        format_version=FORMAT_VERSION,
        software_version=version("heatrun"),
        source=source.model_copy(update={"rows": len(whole.time), "duration_s": float(np.ptp(whole.time))}),
        sample=sample,
        run=run,
        ac_resistance=resistance_section(sample, refined),
        standard=standard_section(standard, sound, stages, cable).model_copy(update={"budget": budget}),
        refined=refined_section(refined, sound, settings.uncertainty, bool(certificates)) if refined else None,
        screening=[
            SensorFinding(sensors=list(found.sensors), fault=found.fault, left_out=found.left_out, text=found.text)
            for found in findings
        ],
        compliance=check_compliance(logged[0], sample, logged[1], run, settings.compliance),
    )
    if programme and programme.predictions:
        proof = measure(results, whole, programme.predictions[-1], programme.overload)
        results = results.model_copy(update={"proof": proof})
    results = with_doubts(results)
    compliance = with_heat_balance(results.compliance, results.doubts)
    results = results.model_copy(update={"compliance": compliance, "withheld": withheld_from(results)})
    results = results.model_copy(update={"warnings": list(warnings_on(results))})
    if with_ratings:
        results = results.model_copy(update={"ratings": rating_tables(results, settings.ratings)})
    return Analysis(results, whole, _curves(sound, stages, standard, refined))


def analyse_import(
    imported: "ImportedLog",
    sample: Sample,
    *,
    name: str | None = None,
    simulated: bool = False,
    settings: AnalysisSettings | None = None,
    with_ratings: bool = True,
) -> Analysis:
    """Analyse a logger's export, as `read_log` gives it."""
    name = name or ", ".join(path.name for path in imported.files)
    read = calibrate(imported, settings.calibration if settings else {})
    source = LogSource(name=name, sha256=imported.sha256, simulated=simulated, notes=[*imported.notes, *read.notes])
    return analyse(
        read.log, sample, source=source, settings=settings, with_ratings=with_ratings, certified=read.certificates
    )


def _on_switches(switches: dict[float, float]) -> Text:
    return msg(
        "The temperatures show that the current switched between two rows. It is taken to have switched at {times}.",
        times=[f"{moment:.0f} s" for moment in switches.values()],
    )


def _curves(log: Log, stages: Stages, standard: StandardInversion, refined: RefinedInversion | None) -> Curves:
    computed = np.full(len(log.time), np.nan)
    if standard.reported:
        computed[stages.heated] = standard.reported.conductor
    rows = np.unique(np.linspace(0, len(log.time) - 1, _CURVE_ROWS).astype(int))
    measured = {place: log.mean(place)[rows] for place in Place if log.has(place)}
    fitted = (refined.time, refined.computed, refined.residual) if refined else ()
    return Curves(log.time[rows], log.current[rows], measured, computed[rows], *fitted)
