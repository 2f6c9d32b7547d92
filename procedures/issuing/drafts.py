"""Making a folder's draft again: with a corrected sample or settings, or only with other particulars."""

from dataclasses import replace
from pathlib import Path

from cable.errors import InputError
from cable.sample import Sample
from cable.words import Language, msg
from procedures.analysis.analyse_log import Analysis, analyse, analyse_import
from procedures.analysis.settings import AnalysisSettings
from procedures.history.changes import stated_in
from procedures.history.entries import Author, read_history
from procedures.history.origin import LogFiles, Origin
from procedures.issuing.verify import require_intact
from procedures.publish import details_in, publish
from procedures.report import ReportDetails
from procedures.results.schema import RESULTS_NAME, Results
from procedures.results.stored import read_results
from procedures.run import is_run, read_run, status
from procedures.run.analyse_record import analysed_record
from procedures.run.folder import LOG_NAME
from procedures.run.marks import record_mark, recorded_sample


def run_of(folder: Path) -> Path | None:
    """The run that the folder's results were made from."""
    latest = read_history(folder).latest
    return folder / latest.record.folder if latest and latest.record else folder if is_run(folder) else None


def _log_of(folder: Path) -> LogFiles | None:
    latest = read_history(folder).latest
    if latest and latest.inputs.reading:
        return LogFiles.kept_in(folder, latest.inputs.reading)
    return LogFiles((folder / LOG_NAME,)) if (folder / LOG_NAME).is_file() else None


def has_data(folder: Path) -> bool:
    return bool(run_of(folder) or _log_of(folder))


def _required_log(folder: Path) -> LogFiles:
    if (log := _log_of(folder)) is None:
        raise InputError(msg("this folder holds results but not their log"), msg("Analyse the logger's file again"))
    return log


def chosen(folder: Path) -> tuple[Sample, AnalysisSettings]:
    """The sample and the settings of the folder's latest analysis, as a person stated them."""
    if latest := read_history(folder).latest:
        return stated_in(latest.inputs)
    held = read_results(folder).sample if (folder / RESULTS_NAME).exists() else recorded_sample(folder)
    if is_run(folder) and held == read_run(folder).sample:
        held = recorded_sample(folder)
    return held, AnalysisSettings()


def is_outdated(folder: Path, results: Results) -> bool:
    """Whether the test went on after the results were made."""
    return (run := run_of(folder)) is not None and record_mark(run).readings != results.source.sha256


def require_ended(folder: Path) -> None:
    if (run := run_of(folder)) and is_run(run) and ((state := status(run)).live or state.reporting):
        raise InputError(msg("The test is still running"), msg("Wait for its end"))


def as_published(folder: Path) -> Analysis:
    """The stored results, figure for figure, with the curves that their file does not hold and the latest notes."""
    results, (_, settings) = read_results(folder), chosen(folder)
    if run := run_of(folder):
        stored = read_run(run)
        again = analyse(stored.log, results.sample, run=results.run, settings=settings, with_ratings=False)
        if results.run and stored.sha256 == results.source.sha256:
            results = results.model_copy(update={"run": results.run.model_copy(update={"events": stored.facts.events})})
    else:
        again = analyse_import(_required_log(folder).read(), results.sample, settings=settings, with_ratings=False)
    return replace(again, results=results)


def analyse_again(
    folder: Path | str,
    author: Author | None = None,
    *,
    sample: Sample | None = None,
    settings: AnalysisSettings | None = None,
    details: ReportDetails | None = None,
    language: Language | None = None,
) -> Results:
    """Replace the folder's results and draft. What is not given stays, and the history keeps each change.

    If neither a sample nor settings are given, results that are up to date keep their figures.
    """
    folder = Path(folder)
    require_ended(folder)
    require_intact(folder)
    latest, run, (kept_sample, kept_settings) = read_history(folder).latest, run_of(folder), chosen(folder)
    held = read_results(folder) if (folder / RESULTS_NAME).exists() else None
    keeps = held is not None and sample is None and settings is None and not is_outdated(folder, held)
    sample, settings = sample or kept_sample, settings or kept_settings
    if keeps:
        log = None if run or not (latest and latest.inputs.reading) else _log_of(folder)
        analysis = as_published(folder)
        mark, recorded = (record_mark(run), recorded_sample(run)) if run else (None, None)
        origin = Origin(settings, log, mark, sample, recorded, adopted=not latest or latest.adopted)
    elif run:
        analysis, origin = analysed_record(run, sample, settings)
    else:
        log, simulated = _required_log(folder), bool(held and held.source.simulated)
        analysis, origin = (
            analyse_import(log.read(), sample, simulated=simulated, settings=settings),
            Origin(settings, log),
        )
    language = language or (latest.inputs.language if latest else "en")
    publish(analysis, folder, language, details or details_in(folder), replace=True, origin=origin, author=author)
    return analysis.results
