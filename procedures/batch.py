"""`heatrun analyse` from paths to published folders, for one run or for many on all cores."""

import multiprocessing
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

from cable.errors import InputError
from cable.sample import Sample
from cable.words import Language, msg
from procedures.analysis.analyse_log import Analysis, analyse_import
from procedures.analysis.settings import AnalysisSettings
from procedures.files import read_sample
from procedures.history.changes import stated_in
from procedures.history.entries import Author, file_sha256, read_history
from procedures.history.origin import LogFiles, Origin
from procedures.logs import ImportedLog, ReadOptions, Table, read_map, read_table
from procedures.logs.channels.by_name import current_columns
from procedures.publish import REPORT_NAME, details_in, fresh_folder, publish, require_unused
from procedures.report import ReportDetails
from procedures.results.schema import RESULTS_NAME, Results
from procedures.run import is_run, status
from procedures.run.analyse_record import analysed_record

_LONGEST_JOIN_S = 600.0


@dataclass(frozen=True)
class Job:
    """One run to analyse: its folder, or the files of its log."""

    paths: tuple[Path, ...]
    out: Path | None = None
    sample: Path | None = None
    channels: Path | None = None
    current: Path | str | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    settings: AnalysisSettings = field(default_factory=AnalysisSettings)
    details: ReportDetails | None = None
    language: Language = "en"
    simulated: bool = False
    replace: bool = False
    author: Author = field(default_factory=Author)


def plan_jobs(whole: Job, join: bool | None = None) -> list[Job]:
    """One job for each run among the paths, each with its output folder.

    With `join` None, files are one run if each takes up where the one before left off, or each has other channels.
    """
    if len(whole.paths) == 1 or (_one_run(whole) if join is None else join):
        return [_with_folder(whole)]
    jobs: list[Job] = []
    for path in whole.paths:
        name = path.resolve().name if path.is_dir() else path.stem
        job = _with_folder(replace(whole, paths=(path,), out=whole.out and whole.out / name))
        assert job.out is not None
        if any(job.out == other.out for other in jobs):
            job = replace(job, out=job.out.with_name(f"{job.out.name}-{len(jobs) + 1}"))
        jobs.append(job)
    return jobs


def _one_run(job: Job) -> bool:
    try:
        tables = [read_table(path, job.options) for path in job.paths if path.is_file()]
    except InputError:
        return False  # analysed on its own, the file at fault is named and the others go through
    if len(tables) < len(job.paths):
        return False
    if not any(table.starts for table in tables):
        return _side_by_side(tables) or _follow_on(tables, [table.offset for table in tables])
    # Where the order of day and month is in doubt, any that all the files allow will do.
    orders = [order for order in tables[0].starts if all(order in table.starts for table in tables)]
    return _side_by_side(tables) or any(
        _follow_on(tables, [(table.starts[order] - tables[0].starts[order]).total_seconds() for table in tables])
        for order in orders
    )


def _side_by_side(tables: Sequence[Table]) -> bool:
    """Two loggers at one test share no channel, and only one of them has the current."""
    names = [column.name for table in tables for column in table.columns]
    return len(set(names)) == len(names) and sum(bool(current_columns(table.columns)) for table in tables) <= 1


def _follow_on(tables: Sequence[Table], starts: Sequence[float]) -> bool:
    spans = sorted((start, table.duration) for start, table in zip(starts, tables, strict=True))
    return all(
        0.5 * length < later - start <= length + _LONGEST_JOIN_S for (start, length), (later, _) in pairwise(spans)
    )


def _with_folder(job: Job) -> Job:
    first = job.paths[0]
    if job.out is not None:
        return job
    if not first.is_dir():
        return replace(job, out=fresh_folder(Path(f"{first.stem}-analysis")))
    if job.replace or not any((first / name).exists() for name in (RESULTS_NAME, REPORT_NAME)):
        return replace(job, out=first, replace=True)
    return replace(job, out=fresh_folder(first / "analysis"))


def run_job(job: Job) -> Results:
    """Analyse one planned job and publish it."""
    assert job.out is not None
    first = job.paths[0]
    if is_run(job.out) and job.out.resolve() != first.resolve():
        raise InputError(msg("already holds a run"), msg("Choose another folder with --out"), job.out)
    if not job.replace:
        require_unused(job.out)
    analysis, origin = _analysis(job)
    details = job.details or details_in(job.out) or (details_in(first) if first.is_dir() else None)
    publish(analysis, job.out, job.language, details, job.replace, origin=origin, author=job.author)
    return analysis.results


def _analysis(job: Job) -> tuple[Analysis, Origin]:
    first = job.paths[0]
    if first.is_dir():
        if len(job.paths) > 1:
            raise InputError(msg("a run's folder cannot be joined to other files"), msg("Leave out --join"), first)
        if job.channels or job.current or job.options != ReadOptions():
            raise InputError(
                msg("a run's record is read as it stands, without a channel map, another current or reading options"),
                msg("Leave them out, or analyse the log that `heatrun export` writes"),
                first,
            )
        if not is_run(first) and (latest := read_history(first).latest) and latest.inputs.reading:
            sample = read_sample(job.sample) if job.sample else stated_in(latest.inputs)[0]
            _require_unchanged(first, latest.inputs.reading.raw_files)
            log = LogFiles.kept_in(first, latest.inputs.reading)
            return _of_log(job, log, log.read(), sample, latest.inputs.simulated)
        return analysed_record(first, read_sample(job.sample) if job.sample else None, job.settings)
    beside = first.with_suffix(".toml")
    if job.sample is None and first.exists() and not beside.is_file():
        raise InputError(
            msg("a log needs its sample file"),
            msg("Give --sample, or put {name} beside the log", name=beside.name),
            first,
        )
    log = LogFiles(job.paths, read_map(job.channels) if job.channels else None, job.current, job.options)
    imported = log.read()
    simulated = (is_run(first.parent) and status(first.parent).simulated) or _was_simulated(job)
    return _of_log(job, log, imported, read_sample(job.sample or beside), simulated)


def _of_log(job: Job, log: LogFiles, imported: ImportedLog, sample: Sample, simulated: bool) -> tuple[Analysis, Origin]:
    analysis = analyse_import(imported, sample, simulated=job.simulated or simulated, settings=job.settings)
    return analysis, Origin(job.settings, log)


def _require_unchanged(folder: Path, raw: Sequence[str]) -> None:
    kept = {name: digest for entry in read_history(folder).entries for name, digest in entry.files.items()}
    for name in raw:
        if file_sha256(folder / name) not in (None, kept.get(name)):
            raise InputError(msg("{name} was changed", name=name), msg("Restore the folder from a backup"), folder)


def _was_simulated(job: Job) -> bool:
    """A correction that forgets --simulated must not turn the same file into a measurement."""
    entries = read_history(job.out).entries if job.out else ()
    marked = {digest for entry in entries if entry.inputs.simulated for digest in entry.files.values()}
    return bool(marked) and any(file_sha256(path) in marked for path in job.paths)


def _outcome(job: Job) -> Results | InputError:
    try:
        return run_job(job)
    except InputError as error:
        return error


def run_jobs(jobs: Sequence[Job]) -> Iterator[Results | InputError]:
    """Each job's results or error, in order. One bad run does not stop the others."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores
    workers = min(len(jobs), os.cpu_count() or 1, 60)  # Windows waits on 61 handles at most
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        yield from pool.map(_outcome, jobs)
