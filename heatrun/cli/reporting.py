"""`--report`, for the commands whose answer a laboratory hands to a customer."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cable.errors import InputError
from cable.words import Text, msg
from heatrun.cli.answers import Output
from heatrun.cli.blocks import Block
from heatrun.cli.output import FigureOption, JsonFlag, LanguageOption, err

if TYPE_CHECKING:
    from procedures.display.study import Study
    from procedures.report import ReportDetails
    from procedures.report.calculation import Inputs

_NOT_INPUTS = {"--figure", "--report", "--details", "--out", "--save-state", "--lang", "--json"}


@dataclass(frozen=True, kw_only=True)
class Reporting(Output):
    context: typer.Context
    report: Path | None
    details: "ReportDetails | None"

    def keep(self, study: "Study") -> None:
        """Save the figure and the report, if they were asked for."""
        self.draw(study.figure)
        if self.report:
            from procedures.report.calculation import TITLES, calculation_report, write_report

            kind = next(word for word in self.context.command_path.split() if word in TITLES)
            paths = write_report(
                calculation_report(kind, study, self._inputs(kind), self.details), self.report, self.language
            )
            err.print(msg("The report is in {files}", files=paths)(self.language), soft_wrap=True)

    def show(self, study: "Study") -> None:
        self.keep(study)
        self.print(study.summary)

    def _inputs(self, kind: str) -> "Inputs":
        """The files and the options on the command line."""
        from procedures.labels import LABELS
        from procedures.report.calculation import Inputs, inputs_of_case
        from procedures.results.schema import RESULTS_NAME

        files: list[Path] = []
        options: list[tuple[Text | str, str]] = [(msg("Command", context="of heatrun"), self.context.command_path)]
        for each in self.context.command.params:
            value = self.context.params.get(each.name or "")
            if value in (None, (), [], each.default) or _NOT_INPUTS & set(each.opts):
                continue
            values = value if isinstance(value, list | tuple) else [value]
            if isinstance(values[0], Path):
                files += [path / RESULTS_NAME if path.is_dir() else path for path in values]
            else:
                options.append((each.opts[0], ", ".join(map(str, values))))
        if kind == "compare":
            return Inputs(files=files, options=options)
        from procedures import bare, buried

        labels = {**LABELS, **(buried.LABELS if kind in ("installed", "group") else bare.LABELS)}
        return inputs_of_case(self.context.params["case"], files, options, labels)


def _reporting(
    context: typer.Context,
    figure: FigureOption = None,
    report: Annotated[
        Path | None, typer.Option(help="Write a report to this new .pdf file, and a Word file beside it.")
    ] = None,
    details: Annotated[Path | None, typer.Option(help="The report's lab, customer and number.")] = None,
    language: LanguageOption = "en",
    as_json: JsonFlag = False,
) -> Reporting:
    """A bad name or details file is refused before the work."""
    particulars = None
    if details and not report:
        raise InputError(msg("--details is for a report"), msg("Give --report too"))
    if report:
        from procedures.report import read_details
        from procedures.report.calculation import report_paths

        report_paths(report)
        particulars = read_details(details) if details else None
    return Reporting(figure, language, as_json, context=context, report=report, details=particulars)


ReportOptions = Annotated[Reporting, Block(_reporting)]
