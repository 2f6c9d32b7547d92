"""The command that holds a cable's results against another log of it."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from cable.errors import InputError
from heatrun.cli.answers import OutputOptions
from heatrun.cli.blocks import with_blocks
from heatrun.cli.log_options import LogOptions, PlacingOptions
from heatrun.cli.rating import ResultsArgument

app = typer.Typer()


@app.command()
@with_blocks
def validate(
    results: ResultsArgument,
    path: Annotated[Path, typer.Argument(metavar="LOG", help="Another log of that cable, or a run's folder.")],
    energised: Annotated[
        bool, typer.Option("--energised", help="The cable was in service, with dielectric and sheath loss.")
    ] = False,
    *,
    placing: PlacingOptions,
    output: OutputOptions,
    options: LogOptions,
) -> None:
    """Predict the conductor in another log from its current and surface, and show the errors."""
    from procedures.logs import read_log
    from procedures.rating import validation
    from procedures.results.stored import read_results
    from procedures.run.stored import read_run

    found = read_results(results)
    if path.is_dir():
        log, notes = read_run(path).log, []
    else:
        imported = read_log(path, channels=placing.channels, current=placing.current, options=options)
        log, notes = imported.log, list(imported.notes)
    try:
        held = validation.validate(found, log, energised=energised)
    except InputError as error:
        raise error.in_file(results if error.place == "refined" else path) from None
    output.draw(partial(validation.validation_figure, held))
    output.print(validation.validation_summary(held, notes))
