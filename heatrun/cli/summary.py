"""Printing a calculation's summary."""

from cable.words import Language, say
from heatrun.cli.output import print_json, print_table, warn
from procedures.display.summary import Summary


def print_summary(summary: Summary, as_json: bool, language: Language = "en") -> None:
    """The tables or the JSON object on standard output, and the warnings on standard error."""
    if as_json:
        print_json(summary.as_json())
    else:
        for table in summary.all_tables():
            print_table(say(table.title, language), table.headings(language), table.cells(language))
    for warning in summary.warnings:
        warn(warning(language))
