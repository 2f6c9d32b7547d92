"""Answers on a page: the report's own blocks, so that page and paper agree, and a calculation's summary."""

from collections.abc import Iterable, Sequence

from cable.words import joined
from heatrun.console.visit import current_visit
from heatrun.console.widgets import Toned, box, card, folded, heading, muted, notice, picture, table
from procedures.display.summary import NOT_USABLE, Summary, Table
from procedures.report import blocks


def toned(rows: Iterable[Sequence[blocks.Cell]]) -> list[list[Toned]]:
    return [[Toned(blocks.as_words(cell), blocks.tone_of(cell)) for cell in row] for row in rows]


def show_block(block: blocks.Block) -> None:
    """Draw a table, pairs, paragraphs or a notice. Pictures are left to the caller, and signatures to paper."""
    if isinstance(block, blocks.Notice):
        notice(joined(block.lines, "\n"), block.tone, block.title)
    if not isinstance(block, blocks.Table | blocks.Pairs | blocks.Paragraphs):
        return
    with box("block"):
        if block.title:
            heading(block.title)
        if isinstance(block, blocks.Paragraphs):
            for line in block.lines:
                muted(line).classes(replace="as-typed bullet" if block.bullets else "as-typed")
        elif isinstance(block, blocks.Pairs):
            table((), toned(block.rows), "pairs")
        else:
            numeric = [index for index, column in enumerate(block.columns) if column.numeric]
            table([column.heading for column in block.columns], toned(block.rows), numeric=numeric)
            if block.note:
                muted(block.note)


def _show_table(each: Table) -> None:
    table(each.header, each.rows, "" if each.header else "figures")


def show_summary(summary: Summary, figures: Sequence[bytes] = ()) -> None:
    """A calculation's warnings, its first table and verdicts, its figures, and then its working."""
    for warning in sorted(summary.warnings, key=lambda warning: warning != NOT_USABLE):
        notice(current_visit().explain(warning), "bad" if warning == NOT_USABLE else "warn")
    for each in summary.tables[:1]:
        with card(each.title).classes("answer"):
            _show_table(each)
    for each in summary.all_tables()[len(summary.tables) :]:
        judged = zip(each.rows, summary.verdicts, strict=True)
        with card(each.title):
            table(each.header, [(*row[:-1], Toned(row[-1], "good" if v.passed else "bad")) for row, v in judged])
    for figure in figures:
        with card():
            picture(figure, summary.tables[0].title)
    for index, each in enumerate(summary.tables[1:]):
        with folded(each.title) as fold:
            _show_table(each)
        fold.value = index < 3
