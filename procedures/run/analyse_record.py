"""From a run's record to its results and report."""

from pathlib import Path
from typing import TYPE_CHECKING

from cable.errors import InputError
from cable.sample import Sample
from cable.words import Language, msg
from procedures.analysis.analyse_log import Analysis, analyse
from procedures.analysis.settings import AnalysisSettings
from procedures.results.schema import LogSource, Results
from procedures.run.chain import check_chain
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
    with open_record(folder) as database:
        facts = stored.facts.model_copy(update={"alterations": check_chain(database).faults})
    if sample is not None and sample.conductor.measured is None:  # keep the resistance that the rig measured
        core = sample.conductor.model_copy(update={"measured": stored.sample.conductor.measured})
        sample = sample.model_copy(update={"conductor": core})
    source = LogSource(name=folder.resolve().name, sha256=stored.sha256, simulated=stored.facts.simulated)
    return analyse(
        stored.log,
        sample or stored.sample,
        source=source,
        run=facts,
        settings=settings,
        with_ratings=with_ratings,
    )


def finish_run(folder: Path | str, language: Language = "en", details: "ReportDetails | None" = None) -> Results:
    """Analyse a run and publish into its own folder, in place of what was made from the record before."""
    from procedures.publish import details_in, publish  # the report's libraries are slow to load

    folder = Path(folder)
    analysis = analyse_run(folder)
    publish(analysis, folder, language, details or details_in(folder), replace=True)
    return analysis.results
