"""Commands that analyse and compare runs."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cable.errors import InputError
from cable.words import Language, Text, msg
from heatrun.cli.blocks import with_blocks
from heatrun.cli.log_options import LogOptions, PlacingOptions
from heatrun.cli.output import JsonFlag, LanguageOption, err, out, print_error, print_json, print_table, warn
from heatrun.cli.rating import DutyOptions
from heatrun.cli.reporting import ReportOptions
from heatrun.cli.summary import print_summary

if TYPE_CHECKING:
    from procedures.batch import Job
    from procedures.results.schema import Results

app = typer.Typer()

_SEPARATE = msg("The files are analysed as separate runs; --join reads them as one.")
_JOINED = msg("The files fit together and are read as one run; --separate prevents that.")


@app.command()
@with_blocks
def analyse(
    paths: Annotated[list[Path], typer.Argument(metavar="DIR | LOG...", help="Run folders, or loggers' exports.")],
    sample: Annotated[Path | None, typer.Option(help="The sample file. Default: LOG's name with .toml.")] = None,
    *,
    placing: PlacingOptions,
    folder: Annotated[Path | None, typer.Option("--out", help="Output folder. Default: a new one.")] = None,
    language: LanguageOption = "en",
    settings: Annotated[Path | None, typer.Option(help="Uncertainty inputs, tolerances and rating tables.")] = None,
    details: Annotated[Path | None, typer.Option(help="The report's lab, customer and number.")] = None,
    join: Annotated[
        bool | None,
        typer.Option("--join/--separate", help="Whether several files are one run. Default: if their times meet."),
    ] = None,
    simulated: Annotated[bool, typer.Option("--simulated", help="Mark the log as simulated in the report.")] = False,
    replace: Annotated[bool, typer.Option("--replace", help="Replace earlier results in the output folder.")] = False,
    by: Annotated[str, typer.Option(help="Who makes a correction. Default: the user who is logged in.")] = "",
    reason: Annotated[str, typer.Option(help="Why the sample, the settings or the details are corrected.")] = "",
    as_json: JsonFlag = False,
    options: LogOptions,
) -> None:
    """Turn a run or a log into thermal parameters, ratings and a report."""
    from procedures.analysis.settings import AnalysisSettings
    from procedures.batch import Job, plan_jobs, run_job
    from procedures.files import read_settings
    from procedures.history.entries import Author
    from procedures.report import read_details

    whole = Job(
        tuple(paths),
        folder,
        sample,
        placing.channels,
        placing.current,
        options,
        read_settings(settings, AnalysisSettings) if settings else AnalysisSettings(),
        read_details(details) if details else None,
        language,
        simulated,
        replace,
        Author(by, reason),
    )
    jobs = plan_jobs(whole, join)
    if len(jobs) > 1:
        if join is None and not any(path.is_dir() for path in paths):
            err.print(_SEPARATE(language), soft_wrap=True)
        _analyse_many(jobs, as_json, language)
        return
    if len(paths) > 1 and join is None:
        warn(_JOINED(language))
    print_results(run_job(jobs[0]), as_json, language)
    _print_changes(jobs[0], language)
    err.print(_published(jobs[0])(language), soft_wrap=True)


def _print_changes(job: "Job", language: Language) -> None:
    """A correction that is left out of a later analysis is undone, and that must not pass unseen."""
    from procedures.history.changes import as_one_line
    from procedures.history.entries import read_history

    latest = read_history(job.out).latest if job.out else None
    for change in latest.changes if latest else ():
        err.print(msg("Changed: {change}", change=as_one_line(change))(language), soft_wrap=True)
    if latest and latest.changes and not latest.reason:
        warn(msg("These changes are recorded without a reason. Give --by and --reason with a correction."))


def _published(job: "Job") -> Text:
    return msg("Results and report are in {folder}", folder=job.out)


def _analyse_many(jobs: "list[Job]", as_json: bool, language: Language) -> None:
    from cable.places import LAYER_NAMES
    from procedures.analysis.printout import results_summary
    from procedures.batch import run_jobs
    from procedures.results.estimates import show

    entries: list[dict[str, object]] = []
    rows = []
    for job, outcome in zip(jobs, run_jobs(jobs), strict=True):
        source = str(job.paths[0])
        if isinstance(outcome, InputError):
            print_error(outcome.text)
            entries.append({"source": source, "out": None, "results": None, "error": str(outcome)})
            continue
        err.print(f"{source}: {_published(job)(language)}", soft_wrap=True)
        summary = results_summary(outcome)
        for warning in summary.warnings:
            warn(f"{source}: {warning(language)}")
        entries.append({"source": source, "out": str(job.out), "results": summary.values, "error": None})
        layers = outcome.refined.resistivity_budget_k_m_per_w.values() if outcome.refined else ()
        passed = msg("yes") if outcome.compliance.passed else msg("no")
        rows.append([source, passed(language), *(show(figure, "", language) for figure in layers)])
    if as_json:
        print_json({"runs": entries})
    else:
        header = [msg("Run"), msg("Compliant"), *LAYER_NAMES.values()]
        title = msg("Refined resistivities, K·m/W")
        print_table(title(language), [name(language) for name in header], rows)
    if len(rows) < len(jobs):
        raise typer.Exit(2)


def print_results(results: "Results", as_json: bool, language: Language = "en") -> None:
    """What `analyse`, `demo`, `run` and `resume` print at the end."""
    from procedures.analysis.printout import results_summary, unsafe_count

    summary = results_summary(results)
    if as_json:
        print_json(summary.values)
        for warning in summary.warnings:
            warn(warning(language))
        return
    print_summary(summary, as_json, language)
    if unsafe := unsafe_count(results):
        out.print(unsafe(language), style="bold", soft_wrap=True)


@app.command()
@with_blocks
def compare(
    reference: Annotated[Path, typer.Argument(metavar="REFERENCE.json", help="The results to compare against.")],
    others: Annotated[
        list[Path], typer.Argument(metavar="OTHER.json...", help="Aged samples, or the rest of a batch.")
    ],
    batch: Annotated[bool, typer.Option("--batch", help="Compare each, the first too, with their median.")] = False,
    *,
    flags: DutyOptions,
    output: ReportOptions,
) -> None:
    """Show how samples differ from a reference. Ratings are at a surface of 45 °C unless set."""
    from procedures.analysis import comparison as comparing
    from procedures.analysis.printout import comparison_summary
    from procedures.display.study import Study
    from procedures.results.stored import read_results

    duty = flags.at(45.0, None) if flags.surface_c is None and flags.ambient_c is None else flags.as_given()
    paths = [reference, *others]
    every = [read_results(path) for path in paths]
    names = [f"{results.sample.name} ({path})" for results, path in zip(every, paths, strict=True)]
    if batch:
        comparison = comparing.compare_batch(every, duty, names)
    else:
        comparison = comparing.compare(every[0], every[1:], duty, names[1:])
    output.show(Study(comparison_summary(comparison), partial(comparing.comparison_figure, comparison)))
