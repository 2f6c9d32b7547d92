"""The results of heating cycles, as the tables and the JSON that a command prints."""

from cable.words import Text, joined, msg
from procedures.cycles.results import CycleResults
from procedures.cycles.tables import (
    OUTCOMES,
    about_resistance,
    reasons_table,
    resistance_table,
    test_loop_table,
    times_table,
)
from procedures.display.summary import Summary, Table
from procedures.report import blocks

_NOT_PRINTED = {"overview", "one_cycle", "shown_cycle", "sample", "doubts", "programme_title"}


def cycles_summary(results: CycleResults) -> Summary:
    values = results.model_dump(mode="json", exclude=_NOT_PRINTED)
    values |= {"verdict": results.verdict.en, "doubts": [doubt.en for doubt in results.doubts]}
    for printed, cycle in zip(values["cycles"], results.cycles, strict=True):
        printed["reason"] = cycle.reason.en
    tables = [times_table(results), reasons_table(results), test_loop_table(results), resistance_table(results)]
    verdict: list[tuple[Text | str, ...]] = [
        (msg("Programme"), results.programme_title),
        (msg("Verdict"), joined([OUTCOMES[results.passed], results.verdict], "\n")),
        (msg("Thermal resistance"), about_resistance(results)),
    ]
    shown = (*(_plain(table) for table in tables if table), Table(msg("Heating cycles"), tuple(verdict)))
    return Summary(values, shown, warnings=(*results.doubts, *results.source.notes))


def _plain(table: blocks.Table) -> Table:
    rows = tuple(tuple(map(blocks.as_words, row)) for row in table.rows)
    return Table(table.title, rows, tuple(column.heading for column in table.columns))
