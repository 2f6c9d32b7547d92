"""Issuing a folder's draft as a revision that is never overwritten."""

import shutil
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from filelock import FileLock

from cable.errors import InputError
from cable.foreign import why
from cable.places import LAYER_NAMES
from cable.words import Language, Text, msg
from procedures.analysis.analyse_log import Analysis
from procedures.cycles.results import CYCLES_NAME
from procedures.files import ISSUE_NAME, write_file
from procedures.history.changes import described, differences, of_the_figures, worded
from procedures.history.entries import (
    ISSUED_FOLDER,
    Author,
    Entry,
    History,
    Inputs,
    Issue,
    append,
    file_sha256,
    now,
    read_history,
    revision_folder,
    sha256,
    writing,
)
from procedures.history.origin import RAW_FOLDER, seen_from
from procedures.issuing.drafts import as_published, chosen, is_outdated, require_ended, run_of
from procedures.issuing.revisions import SUMS_NAME, Revision, check_number, folder_of_runs
from procedures.issuing.verify import require_intact
from procedures.publish import REPORT_NAME, WORD_NAME, details_in, rendered
from procedures.report import Change, IssueMark, ReportDetails
from procedures.results.estimates import conditions
from procedures.results.schema import RESULTS_NAME, Results
from procedures.results.stored import read_results
from procedures.run import export_log
from procedures.run.cleaning import chain_run
from procedures.run.folder import LOG_NAME
from procedures.run.marks import record_mark

READINGS_NAME = "readings.csv"


def issue_report(
    folder: Path | str, number: str, by: str, reason: str = "", language: Language | None = None
) -> Revision:
    """Issue the folder's results with its particulars, in the draft's language unless another is given."""
    folder, author, number = Path(folder), Author(by, reason), number.strip()
    if not by.strip():
        raise InputError(msg("this is empty"), msg("Name the person who issues the report"), place="--by")
    if not 0 < len(number) <= 100 or not number.replace("\u3000", " ").isprintable():
        raise InputError(
            msg("this is not a report's number"), msg("Give one line of up to 100 characters"), place="--number"
        )
    if not (folder / RESULTS_NAME).is_file():
        if (folder / CYCLES_NAME).exists():
            problem = msg("heatrun does not issue reports on heating cycles")
            raise InputError(problem, msg("Sign its report.pdf by your own procedure"), folder)
        raise InputError(msg("holds no results to issue"), msg("Run `heatrun analyse` on it first"), folder)
    require_ended(folder)
    with _one_at_a_time(folder), writing(folder):
        warnings = [*require_intact(folder).notes, *check_number(folder, number)]
        history, results = read_history(folder), read_results(folder)
        _require_issuable(folder, history, results, author)
        if run := run_of(folder):
            chain_run(run)
        details = details_in(folder) or ReportDetails()
        entry = _entry(folder, history, results, details, number, author, language)
        entry = _write(folder, history, entry, as_published(folder), details)
    return replace(Revision.of(entry, folder), warnings=(*warnings, *_doubts(folder, history, entry)))


@contextmanager
def _one_at_a_time(folder: Path) -> Iterator[None]:
    """Or two people could take one number."""
    with ExitStack() as holding:
        with suppress(OSError):  # a folder of runs that cannot be written still has its numbers checked
            holding.enter_context(FileLock(folder_of_runs(folder) / ".issuing.lock"))
        yield


def _require_issuable(folder: Path, history: History, results: Results, author: Author) -> None:
    if is_outdated(folder, results):
        remedy = msg("Analyse the run again, and read the new draft")
        raise InputError(msg("the test went on after these results were written"), remedy, folder)
    if author.reason.strip():
        return
    if not results.usable:
        blocking = (each.text for each in results.doubts if each.blocking)
        problem = msg("the results are not usable: {doubt}", doubt=next(blocking, ""))
        raise InputError(problem, msg("To issue them all the same, say why with --reason"), folder)
    if history.issues:
        problem = msg("was issued already: {report}", report=Revision.of(history.issues[-1], folder).title)
        raise InputError(problem, msg("For a new revision, say why with --reason"), folder)


def _entry(
    folder: Path,
    history: History,
    results: Results,
    details: ReportDetails,
    number: str,
    author: Author,
    language: Language | None,
) -> Entry:
    """Particulars that were edited in their file since the draft are put down to the person who issues."""
    latest, run = history.latest, run_of(folder)
    sample = chosen(folder)[0].model_dump(mode="json", exclude_none=True)
    before = latest.inputs if latest else Inputs(sample=sample, simulated=results.source.simulated)
    inputs = before.model_copy(update={"details": described(details), "language": language or before.language})
    return Entry(
        previous=history.head,
        at=now(),
        by=author.signed,
        reason=author.reason.strip(),
        software=f"heatrun {version('heatrun')}",
        issue=Issue(number=number, revision=len(history.issues) + 1, usable=results.usable),
        inputs=inputs,
        changes=differences(before, inputs) if latest else (),
        record=seen_from(folder, record_mark(run)) if run else None,
        adopted=not latest or latest.adopted,
    )


def _write(folder: Path, history: History, entry: Entry, analysis: Analysis, details: ReportDetails) -> Entry:
    """The revision appears whole, with its line in the history, or not at all."""
    assert entry.issue is not None
    place, stage = revision_folder(entry.issue.revision), folder / ISSUED_FOLDER / ".unfinished"
    shutil.rmtree(stage, ignore_errors=True)
    try:
        write_file(stage / ISSUE_NAME, entry.model_dump_json(indent=1) + "\n")
        write_file(stage / RESULTS_NAME, analysis.results.to_json())
        if entry.record:
            export_log(folder / entry.record.folder, stage / READINGS_NAME, raw=True)
        outside = {name: file_sha256(folder / name) or "" for name in _made_from(folder, history, entry)}
        listed = _hashes(stage) | {f"../../{name}": digest for name, digest in outside.items()}
        write_file(stage / SUMS_NAME, sums := "".join(f"{digest}  {name}\n" for name, digest in listed.items()))
        data = [name for name in listed if name == READINGS_NAME or name.startswith(f"../../{RAW_FOLDER}/")]
        hashes = [(f"{place}/{SUMS_NAME}", sha256(sums.encode()))]
        hashes += [(name[6:] if name[0] == "." else f"{place}/{name}", listed[name]) for name in data]
        mark = replace(_mark(folder, history, entry, analysis.results), hashes=hashes)
        for name, content in rendered(analysis, entry.inputs.language, details, mark).items():
            write_file(stage / name, content)
        files = {f"{place}/{name}": digest for name, digest in _hashes(stage).items()}
        if not history.entries:
            files[RESULTS_NAME] = file_sha256(folder / RESULTS_NAME) or ""
        stage = stage.rename(folder / place)
        append(folder, entry := entry.model_copy(update={"files": files}))
    except BaseException as error:
        shutil.rmtree(stage, ignore_errors=True)
        if isinstance(error, OSError):
            raise InputError(
                msg("cannot be written ({reason})", reason=why(error)), msg("Check the disk"), folder
            ) from None
        raise
    for path in stage.iterdir():
        with suppress(OSError):  # against a slip in Word or Excel; it stops nobody who means it
            path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    return entry


def _hashes(folder: Path) -> dict[str, str]:
    return {path.name: file_sha256(path) or "" for path in sorted(folder.iterdir())}


def _made_from(folder: Path, history: History, entry: Entry) -> Iterator[str]:
    """The files outside the revision's own folder for which its hash vouches."""
    if entry.inputs.reading:
        yield from entry.inputs.reading.raw_files
    elif not entry.record:  # an upload from before the history
        raw = sorted(path for path in (folder / RAW_FOLDER).rglob("*") if path.is_file())
        yield from (LOG_NAME, *(path.relative_to(folder).as_posix() for path in raw))
    if earlier := len(history.issues):
        yield from (f"{revision_folder(earlier)}/{name}" for name in (SUMS_NAME, REPORT_NAME, WORD_NAME))


def _mark(folder: Path, history: History, entry: Entry, results: Results) -> IssueMark:
    assert entry.issue is not None
    since = [*history.since_issue, entry]
    mark = IssueMark(
        draft=False,
        number=entry.issue.number,
        revision=entry.issue.revision,
        by=entry.by,
        at=entry.at,
        unusable_reason="" if results.usable else entry.reason,
    )
    if not history.issues:
        return replace(mark, changes=worded(of_the_figures(since), entry.reason))
    earlier = Revision.of(history.issues[-1], folder)
    both = entry.inputs.details.get("methods") != "standard"
    before = {msg("Report number"): earlier.number} | _findings(read_results(earlier.folder), both)
    after = {msg("Report number"): entry.issue.number} | _findings(results, both)
    followed = [
        Change(what, before.get(what, "—"), after.get(what, "—"), entry.by, entry.at, entry.reason)
        for what in after | before
        if before.get(what) != after.get(what)
    ]
    return replace(mark, replaces=earlier.title, reason=entry.reason, changes=[*worded(since, entry.reason), *followed])


def _findings(results: Results, with_refined: bool) -> dict[Text, Text | str]:
    """The main results, as a reader of two revisions would compare them."""
    standard, refined = msg("Standard"), msg("Refined")
    figures: list[tuple[Text, Text, float | None, str]] = [
        (msg("Equivalent resistance T"), standard, results.standard.equivalent_t_k_m_per_w, "{:.4f} K·m/W"),
        (msg("Equivalent capacity C"), standard, results.standard.equivalent_c_j_per_k_m, "{:.0f} J/(K·m)"),
    ]
    for method, section in ((standard, results.standard), (refined, results.refined)):
        for layer, value in section.resistivity_k_m_per_w.items() if section else ():
            figures.append((msg("{layer} resistivity", layer=LAYER_NAMES[layer]), method, value, "{:.3f} K·m/W"))
    for rating in results.ratings.ampacity:
        name = msg("Ampacity ({conditions})", conditions=conditions(rating.duty))
        figures += [
            (name, standard, rating.standard.value, "{:.0f} A"),
            (name, refined, rating.refined.value, "{:.0f} A"),
        ]
    found: dict[Text, Text | str] = {
        msg("Usable results"): msg("yes") if results.usable else msg("no"),
        msg("Compliant"): msg("yes") if results.compliance.passed else msg("no"),
        msg("Rows of the log"): str(results.source.rows),
        msg("Events"): str(len(results.run.events) if results.run else 0),
        msg("Software"): f"heatrun {results.software_version}",
    }
    return found | {
        msg("{figure}: {method}", figure=name, method=method): form.format(value)
        for name, method, value, form in figures
        if value is not None and (with_refined or method == standard)
    }


def _doubts(folder: Path, history: History, entry: Entry) -> Iterator[Text]:
    if not entry.reason and any(each.changes and not each.reason for each in of_the_figures(history.since_issue)):
        yield msg("The sample or the settings were changed without a reason, and the report says so.")
    made = (folder / RESULTS_NAME).stat().st_mtime
    for path in sorted(folder.glob(f"analysis*/{RESULTS_NAME}")):
        if path.stat().st_mtime > made:
            yield msg(
                "The newer analysis in {folder} was not issued. Analyse with --replace to correct this report.",
                folder=path.parent,
            )
