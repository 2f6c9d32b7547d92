"""Judging a run's folder or a log as heating cycles, and publishing the outcome."""

from dataclasses import replace
from pathlib import Path

from cable.errors import InputError
from cable.words import msg
from procedures.batch import Job
from procedures.cycles.analysis import CycleAnalysis, analyse_cycles, conditions_of
from procedures.cycles.log_file import read_cycle_log
from procedures.cycles.report import NAMES, publish_cycles
from procedures.cycles.results import CycleResults
from procedures.files import read_sample
from procedures.logs.options import ReadOptions
from procedures.publish import details_in, fresh_folder
from procedures.results.schema import RESULTS_NAME
from procedures.run import is_run, status
from procedures.run.cycle_record import analyse_cycle_run
from rig.programme import Programme


def judge_cycles(job: Job, programme: Programme | None = None) -> tuple[CycleResults, Path]:
    """The results, and the folder that has them and the report. A run needs no programme, since it has its own."""
    first = job.paths[0]
    folder = job.out or _default_folder(job)
    _require_free(folder, job)
    analysis = _of_run(job, programme) if first.is_dir() else _of_log(job, programme)
    publish_cycles(analysis, folder, job.language, job.details or (details_in(first) if first.is_dir() else None))
    return analysis.results, folder


def _default_folder(job: Job) -> Path:
    first = job.paths[0]
    if not first.is_dir():
        return fresh_folder(Path(f"{first.stem}-cycles"))
    unused = job.replace or not any((first / name).exists() for name in NAMES)
    return first if unused and not (first / RESULTS_NAME).exists() else fresh_folder(first / "cycles")


def _require_free(folder: Path, job: Job) -> None:
    another = msg("Choose another folder with --out")
    if folder.exists() and not folder.is_dir():
        raise InputError(msg("is a file, not a folder"), another, folder)
    if is_run(folder) and folder.resolve() != job.paths[0].resolve():
        raise InputError(msg("already holds a run"), another, folder)
    for name in (RESULTS_NAME, *(() if job.replace else NAMES)):  # a heat run's report is never replaced by this one
        if (folder / name).exists():
            raise InputError(msg("already holds a run's {name}", name=name), another, folder)


def _of_run(job: Job, programme: Programme | None) -> CycleAnalysis:
    first = job.paths[0]
    if len(job.paths) > 1 or job.channels or job.current or job.options != ReadOptions():
        raise InputError(
            msg("a run's record is read as it stands, without a channel map, another current or reading options"),
            msg("Leave them out, or analyse the log that `heatrun export` writes"),
            first,
        )
    return analyse_cycle_run(first, programme, read_sample(job.sample) if job.sample else None)


def _of_log(job: Job, programme: Programme | None) -> CycleAnalysis:
    first, beside = job.paths[0], job.paths[0].with_suffix(".toml")
    if not first.exists():
        raise InputError(msg("does not exist"), msg("Check the path"), first)
    if programme is None:
        problem = msg("a log does not say by which conditions to judge it")
        raise InputError(problem, msg("Give --programme, such as iec-60840"), first)
    conditions_of(programme)
    is_map = job.channels and job.channels.resolve() == beside.resolve()
    sample = read_sample(job.sample or beside) if job.sample or (beside.is_file() and not is_map) else None
    readings, origin = read_cycle_log(job.paths, job.channels, job.current, job.options)
    simulated = job.simulated or (is_run(first.parent) and status(first.parent).simulated)
    try:
        return analyse_cycles(readings, programme, sample, replace(origin, simulated=simulated))
    except InputError as error:
        raise error.in_file(first) from None
