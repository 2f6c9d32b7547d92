"""From a run's record to its results and report."""

from pathlib import Path
from typing import TYPE_CHECKING

from cable.errors import InputError
from cable.sample import Sample
from cable.words import Language, msg
from procedures.analysis.analyse_log import Analysis, analyse
from procedures.analysis.settings import AnalysisSettings
from procedures.history.changes import sample_corrections, stated_in
from procedures.history.entries import read_history
from procedures.history.origin import Origin
from procedures.results.schema import LogSource, Results
from procedures.run.marks import alterations, record_mark, recorded_sample
from procedures.run.record import open_record, read_header
from procedures.run.stored import read_run

if TYPE_CHECKING:
    from procedures.report import ReportDetails


def analyse_run(
    folder: Path | str,
    *,
    sample: Sample | None = None,
    settings: AnalysisSettings | None = None,
    with_ratings: bool = True,
) -> Analysis:
    """Analyse a run's record, finished or not. `sample` stands in for the recorded one, to correct a dimension."""
    folder = Path(folder)
    with open_record(folder) as database:
        if read_header(database).programme.cycles:
            problem = msg("holds heating cycles, which are judged and not fitted as one heat run")
            raise InputError(problem, msg("Use `heatrun cycles`"), folder)
    stored = read_run(folder)
    if settings and settings.calibration:
        problem = msg("a run is corrected by the calibration in its record")
        raise InputError(problem, msg("Leave it out", context="an option"), place="calibration")
    facts = stored.facts.model_copy(update={"alterations": alterations(folder)})
    if sample is not None and sample.conductor.measured is None:  # keep the resistance that the rig measured
        sample = _with_measured(sample, stored.sample.conductor.measured)
    corrected = sample_corrections(stored.sample, sample) if sample else []
    notes = [msg("The sample differs from the one that was recorded with the test: {changes}.", changes=corrected)]
    source = LogSource(
        name=folder.resolve().name, sha256=stored.sha256, simulated=facts.simulated, notes=notes if corrected else []
    )
    return analyse(
        stored.log,
        sample or stored.sample,
        source=source,
        run=facts,
        settings=settings,
        with_ratings=with_ratings,
    )


def analysed_record(folder: Path, sample: Sample | None, settings: AnalysisSettings) -> tuple[Analysis, Origin]:
    """The analysis, and what the history keeps of it. The rig's measured resistance outranks the recorded one."""
    recorded = recorded_sample(folder)
    stated = sample or recorded
    unchanged = stated.conductor.measured in (None, recorded.conductor.measured)
    analysis = analyse_run(folder, sample=_with_measured(stated, None) if unchanged else stated, settings=settings)
    stated = _with_measured(stated, recorded.conductor.measured) if unchanged else stated
    return analysis, Origin(settings, record=record_mark(folder), sample=stated, recorded_sample=recorded)


def _with_measured(sample: Sample, measured: object) -> Sample:
    return sample.model_copy(update={"conductor": sample.conductor.model_copy(update={"measured": measured})})


def finish_run(folder: Path | str, language: Language = "en", details: "ReportDetails | None" = None) -> Results:
    """Analyse a run and publish into its own folder, in place of what was made from the record before.

    A correction that was made before the run was resumed stays.
    """
    from procedures.publish import details_in, publish  # the report's libraries are slow to load

    folder = Path(folder)
    latest = read_history(folder).latest
    analysis, origin = analysed_record(folder, *(stated_in(latest.inputs) if latest else (None, AnalysisSettings())))
    publish(analysis, folder, language, details or details_in(folder), replace=True, origin=origin)
    return analysis.results
