"""The command that measures the conductor's a.c. resistance."""

from pathlib import Path
from typing import Annotated

import typer

from heatrun.cli.blocks import with_blocks
from heatrun.cli.log_options import TableOptions
from heatrun.cli.output import JsonFlag, LanguageOption
from heatrun.cli.summary import print_summary

app = typer.Typer()


@app.command()
@with_blocks
def resistance(
    file: Annotated[Path, typer.Argument(metavar="WAVEFORMS.csv", help="Time, voltage and current, sampled together.")],
    tap_spacing_m: Annotated[float, typer.Option(help="The length between the voltage taps.")],
    voltage_column: Annotated[str | None, typer.Option(help="Default: the one column in V or mV.")] = None,
    current_column: Annotated[str | None, typer.Option(help="Default: the one column in A or kA.")] = None,
    language: LanguageOption = "en",
    as_json: JsonFlag = False,
    *,
    options: TableOptions,
) -> None:
    """Measure the a.c. resistance from sampled waveforms."""
    from procedures.analysis.ac_resistance import measure_resistance

    found = measure_resistance(
        file, tap_spacing_m, voltage_column=voltage_column, current_column=current_column, options=options
    )
    print_summary(found, as_json, language)
