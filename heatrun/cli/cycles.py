"""The command that judges heating cycles."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from cable.words import msg
from heatrun.cli.answers import OutputOptions
from heatrun.cli.blocks import with_blocks
from heatrun.cli.log_options import LogOptions, PlacingOptions
from heatrun.cli.output import err

app = typer.Typer()


@app.command()
@with_blocks
def cycles(
    paths: Annotated[
        list[Path], typer.Argument(metavar="DIR | LOG...", help="A run's folder, or the files of one log.")
    ],
    programme: Annotated[
        str | None, typer.Option(help="The conditions: a name such as iec-60840, or a file. Default: the run's own.")
    ] = None,
    sample: Annotated[Path | None, typer.Option(help="The sample file, if there is one.")] = None,
    *,
    placing: PlacingOptions,
    folder: Annotated[Path | None, typer.Option("--out", help="Output folder. Default: a new one.")] = None,
    details: Annotated[Path | None, typer.Option(help="The report's lab, customer and number.")] = None,
    simulated: Annotated[bool, typer.Option("--simulated", help="Mark the log as simulated in the report.")] = False,
    replace: Annotated[bool, typer.Option("--replace", help="Replace earlier results in the output folder.")] = False,
    output: OutputOptions,
    options: LogOptions,
) -> None:
    """Judge the heating cycles of a run or a log, and write their report."""
    from procedures.batch import Job
    from procedures.cycles import cycles_summary
    from procedures.cycles.figures import cycles_figure
    from procedures.judge_cycles import judge_cycles
    from procedures.programmes import load_programme
    from procedures.report import read_details

    job = Job(
        tuple(paths),
        out=folder,
        sample=sample,
        channels=placing.channels,
        current=placing.current,
        options=options,
        details=read_details(details) if details else None,
        language=output.language,
        simulated=simulated,
        replace=replace,
    )
    results, written = judge_cycles(job, load_programme(programme) if programme else None)
    output.draw(partial(cycles_figure, results))
    output.print(cycles_summary(results))
    err.print(msg("Results and report are in {folder}", folder=written)(output.language), soft_wrap=True)
