"""Printing a calculation's summary."""

from cable.words import Language, say
from heatrun.cli.output import out, print_json, print_table, warn
from procedures.display.summary import NOT_USABLE, Summary


def print_tables(summary: Summary, language: Language) -> None:
    if not summary.usable:
        out.print(NOT_USABLE(language), style="bold red", soft_wrap=True)
    for table in summary.all_tables():
        print_table(say(table.title, language), table.headings(language), table.cells(language))


def print_summary(summary: Summary, as_json: bool, language: Language = "en") -> None:
    """The tables or the JSON object on standard output, and the warnings on standard error."""
    if as_json:
        print_json(summary.as_json())
    else:
        print_tables(summary, language)
    for warning in summary.warnings:
        warn(warning(language))
