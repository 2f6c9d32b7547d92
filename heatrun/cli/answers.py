"""What the commands that calculate share: their case file, and how their answer is shown."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cable.errors import InputError
from cable.words import Language, msg
from heatrun.cli.blocks import Block
from heatrun.cli.output import FigureOption, JsonFlag, LanguageOption
from heatrun.cli.summary import print_summary
from procedures.display.summary import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from procedures.display.study import Study

CaseArgument = Annotated[Path, typer.Argument(metavar="CASE.toml", help="The case; start from one of the examples.")]


@dataclass(frozen=True)
class Output:
    figure: FigureOption = None
    language: LanguageOption = "en"
    as_json: JsonFlag = False

    def draw(self, drawer: Callable[[Language], "Figure"]) -> None:
        """Save the figure, if one was asked for."""
        if self.figure:
            from procedures.display.figures import save_figure

            save_figure(drawer(self.language), self.figure)

    def print(self, summary: Summary) -> None:
        print_summary(summary, self.as_json, self.language)

    def show(self, study: "Study") -> None:
        self.draw(study.figure)
        self.print(study.summary)


OutputOptions = Annotated[Output, Block(Output)]


def must_be_new(path: Path | None) -> None:
    """Before the work, and before any other file is written."""
    if path and path.exists():
        raise InputError(msg("exists already"), msg("Choose another name"), path)
