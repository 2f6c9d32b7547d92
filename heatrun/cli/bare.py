"""Commands that rate lines, busbars and joints."""

from pathlib import Path
from typing import Annotated

import typer

from heatrun.cli.log_options import reads_tables
from heatrun.cli.output import FigureOption, JsonFlag, LanguageOption
from heatrun.cli.study import CaseArgument, must_be_new, show_study
from heatrun.cli.summary import print_summary
from procedures.logs.options import ReadOptions

app = typer.Typer()
line = typer.Typer(no_args_is_help=True, help="Rate an overhead line, or follow it through weather and load.")
app.add_typer(line, name="line")


@line.command()
def rate(
    case: CaseArgument, figure: FigureOption = None, language: LanguageOption = "en", as_json: JsonFlag = False
) -> None:
    """Static and dynamic rating in one weather; under a load, the margins and the N−1 check."""
    from procedures.bare import rate_line

    show_study(rate_line(case), figure, language, as_json)


@line.command()
@reads_tables
def track(
    case: CaseArgument,
    record: Annotated[
        Path, typer.Argument(metavar="WEATHER.csv", help="Time, current, air and wind; direction and sun if known.")
    ],
    rows: Annotated[Path | None, typer.Option("--out", help="Write every row's results to this new CSV file.")] = None,
    figure: FigureOption = None,
    language: LanguageOption = "en",
    as_json: JsonFlag = False,
    *,
    options: ReadOptions,
) -> None:
    """Temperature, margins, alarms and the N−1 check over a file of weather and load."""
    from procedures.bare import track_line
    from procedures.display.figures import save_figure
    from procedures.files import write_file

    must_be_new(rows)
    study = track_line(case, record, options)
    if figure:
        save_figure(study.figure(language), figure)
    if rows:  # last, so that a command that failed can be run again
        write_file(rows, study.csv())
    print_summary(study.summary, as_json, language)


@app.command()
def busbar(
    case: CaseArgument, figure: FigureOption = None, language: LanguageOption = "en", as_json: JsonFlag = False
) -> None:
    """A busbar's ampacity, short-circuit heating, force and resonance, each against its limit."""
    from procedures.bare import check_busbar

    show_study(check_busbar(case), figure, language, as_json)


@app.command()
def joint(
    case: CaseArgument, figure: FigureOption = None, language: LanguageOption = "en", as_json: JsonFlag = False
) -> None:
    """The temperatures around a faulty joint, or its resistance from infrared readings."""
    from procedures.bare import assess_joint

    show_study(assess_joint(case), figure, language, as_json)
