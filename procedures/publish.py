"""Writing an analysis into its output folder, as results and a draft report, and into that folder's history."""

from contextlib import suppress
from importlib.metadata import version
from itertools import count
from pathlib import Path

from cable.errors import InputError
from cable.words import Language, msg
from procedures.analysis.analyse_log import Analysis
from procedures.files import ISSUE_NAME, write_file
from procedures.history.changes import described, differences, of_the_figures, worded
from procedures.history.entries import (
    Author,
    Entry,
    History,
    Inputs,
    append,
    file_sha256,
    now,
    read_history,
    sha256,
    writing,
)
from procedures.history.origin import Origin, seen_from
from procedures.report import DETAILS_NAME, IssueMark, ReportDetails, read_details, render_files, save_details
from procedures.results.schema import RESULTS_NAME, Results
from procedures.results.stored import read_results

REPORT_NAME = "report.pdf"
WORD_NAME = "report.docx"
WORKBOOK_NAME = "results.xlsx"
# In the order of writing. Excel or Word may hold theirs open, and a refusal then leaves the results as they were.
DRAFT_NAMES = {WORKBOOK_NAME: "xlsx", WORD_NAME: "docx", REPORT_NAME: "pdf"}
_LOG_NAME = "log.csv"


def require_unused(folder: Path) -> None:
    """Refuse a folder in which publishing would overwrite something."""
    another = msg("Choose another folder with --out")
    if folder.exists() and not folder.is_dir():
        raise InputError(msg("is a file, not a folder"), another, folder)
    for name in (RESULTS_NAME, *reversed(DRAFT_NAMES)):
        if (folder / name).exists():
            raise InputError(msg("already holds a run's {name}", name=name), another, folder)


def fresh_folder(stem: Path) -> Path:
    """`stem`, or the first of `stem-2`, `stem-3`… that does not exist."""
    names = (stem if n == 1 else stem.with_name(f"{stem.name}-{n}") for n in count(1))
    return next(name for name in names if not name.exists())


def publish(
    analysis: Analysis,
    folder: Path | str,
    language: Language = "en",
    details: ReportDetails | None = None,
    replace: bool = False,
    *,
    origin: Origin | None = None,
    author: Author | None = None,
) -> None:
    """Write results.json and a draft of the report. Earlier ones are kept unless `replace` is set.

    Only a folder that was given the analysis's `origin` holds its raw data, and can be issued.
    """
    folder, origin = Path(folder), origin or Origin()
    if (folder / ISSUE_NAME).exists():
        problem = msg("holds an issued report, which is never overwritten")
        raise InputError(problem, msg("Choose another folder with --out"), folder)
    if not replace:
        require_unused(folder)
    with writing(folder):
        history, results = read_history(folder), analysis.results.to_json().encode()
        entry = _entry(folder, history, analysis.results, language, details, origin, author or Author())
        raw = entry.inputs.reading.raw_files if entry.inputs.reading else ()
        files = {RESULTS_NAME: sha256(results)} | {name: file_sha256(folder / name) or "" for name in raw}
        since = [*history.since_issue, entry]
        mark = IssueMark(changes=worded(since if history.issues else of_the_figures(since)), hashes=[*files.items()])
        for name, content in (rendered(analysis, language, details, mark) | {RESULTS_NAME: results}).items():
            write_file(folder / name, content, replace=replace)
            files[name] = sha256(content)
        if digest := file_sha256(folder / _LOG_NAME):
            files[_LOG_NAME] = digest
        append(folder, entry.model_copy(update={"files": files}))
        _keep_details(folder, details)


def rendered(
    analysis: Analysis, language: Language, details: ReportDetails | None, mark: IssueMark
) -> dict[str, bytes]:
    """The report's files, by name."""
    files = render_files(analysis, language, details, mark)
    return {name: files[kind] for name, kind in DRAFT_NAMES.items()}


def _entry(
    folder: Path,
    history: History,
    results: Results,
    language: Language,
    details: ReportDetails | None,
    origin: Origin,
    author: Author,
) -> Entry:
    inputs = Inputs(
        sample=(origin.sample or results.sample).model_dump(mode="json", exclude_none=True),
        settings=origin.settings.model_dump(mode="json", exclude_defaults=True),
        details=described(details),
        reading=origin.log.keep_in(folder) if origin.log else None,
        language=language,
        simulated=results.source.simulated,
    )
    return Entry(
        previous=history.head,
        at=now(),
        by=author.signed,
        reason=author.reason.strip(),
        software=f"heatrun {version('heatrun')}",
        inputs=inputs,
        changes=differences(history.latest.inputs if history.latest else _held(folder, inputs, origin), inputs),
        record=origin.record and seen_from(folder, origin.record),
        adopted=origin.adopted,
    )


def _held(folder: Path, inputs: Inputs, origin: Origin) -> Inputs:
    """What a folder with no history says of the inputs."""
    held: dict[str, object] = {}
    with suppress(InputError):
        sample = origin.recorded_sample or read_results(folder).sample
        held["sample"] = sample.model_dump(mode="json", exclude_none=True)
    with suppress(InputError):
        held["details"] = described(read_details(folder))
    return inputs.model_copy(update=held)


def _keep_details(folder: Path, details: ReportDetails | None) -> None:
    """An issue reads them from the folder. A file that says the same is left alone, with its comments."""
    with suppress(InputError):
        if described(details_in(folder)) == described(details):
            return
    if details is not None:
        with suppress(InputError):  # a logo that has gone bad, of which the draft warns
            save_details(details, folder, replace=True)


def details_in(folder: Path) -> ReportDetails | None:
    """The report's particulars that were saved with a run."""
    return read_details(folder / DETAILS_NAME) if (folder / DETAILS_NAME).is_file() else None
