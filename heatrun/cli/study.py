"""What the commands that take a case file share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cable.errors import InputError
from cable.words import Language
from heatrun.cli.summary import print_summary

if TYPE_CHECKING:
    from procedures.display.study import Study

CaseArgument = Annotated[Path, typer.Argument(metavar="CASE.toml", help="The case; start from one of the examples.")]


def must_be_new(path: Path | None) -> None:
    """Before the work, and before any other file is written."""
    if path and path.exists():
        raise InputError("exists already", "Choose another name", path)


def show_study(study: "Study", figure: Path | None, language: Language, as_json: bool) -> None:
    from procedures.display.figures import save_figure

    if figure:
        save_figure(study.figure(language), figure)
    print_summary(study.summary, as_json, language)
