"""The report as a workbook: a sheet for each chapter, with numbers as numbers, and then the data."""

import io
import math
from collections.abc import Sequence
from typing import Any

from cable.words import Language, Text, joined, msg
from procedures.report import blocks
from procedures.report.blocks import Block, Cell, Chapter, Marked, Number, as_words, printable, printed_length, tone_of
from procedures.report.data_sheets import DataSheet, fill_in
from procedures.report.document import Document

_INKS = {"quiet": "#5F6670", "good": "#1B6B38", "warn": "#8F5400", "bad": "#B3261E"}
_HEADING = {"bold": True, "bg_color": "#E9EEF5", "font_color": "#17365D"}
_PAGE_WIDTH = 130  # characters, shared among a sheet's columns
_LINE_HEIGHT, _TALLEST = 15, 409  # points; the second is Excel's limit


def as_workbook(contents: Document, data: Sequence[DataSheet], language: Language) -> bytes:
    import xlsxwriter

    about = blocks.Pairs([(sheet.name, sheet.about) for sheet in data], msg("Data in this workbook"))
    lab = blocks.Paragraphs(
        [
            line
            for line in (contents.details.lab_name, contents.details.lab_address, contents.details.accreditation)
            if line
        ]
    )
    first = Chapter(
        contents.title, contents.first_page.sheet, [lab, *contents.first_page.blocks, *([about] if data else [])]
    )
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": contents.title(language), "comments": f"heatrun {contents.software_version}"})
        for chapter in (first, *contents.chapters):
            _Sheet(book, chapter, language).write(contents.marks)
        numbered = {len(book.worksheets()) + 1 + index: sheet for index, sheet in enumerate(data)}
        for sheet in data:
            _begin_data(book, sheet, language)
        for page in book.worksheets():
            page.set_paper(9)  # A4
            page.fit_to_pages(1, 0)
            page.set_header("&R" + "    ".join(mark(language) for mark in contents.marks) if contents.marks else "")
            page.set_footer("&C&A  &P / &N")
    return fill_in(file.getvalue(), numbered)


def _begin_data(book: Any, data: DataSheet, language: Language) -> None:
    sheet = book.add_worksheet(data.name(language))
    heading = book.add_format(_HEADING)
    for column, name in enumerate(data.columns):
        sheet.write_string(0, column, printable(name, language), heading)
        sheet.set_column(column, column, max(len(name) + 2, 11))
    sheet.freeze_panes(1, 1)


class _Sheet:
    """One chapter, written from the top down. Text goes in by `write_string` alone, so none becomes a formula."""

    def __init__(self, book: Any, chapter: Chapter, language: Language) -> None:
        self.book, self.chapter, self.language = book, chapter, language
        self.sheet = book.add_worksheet(chapter.sheet(language))
        self.formats: dict[tuple[tuple[str, object], ...], Any] = {}
        self.row = 0
        tables = [block.columns for block in chapter.blocks if isinstance(block, blocks.Table)]
        shares = [[column.width / sum(each.width for each in table) for column in table] for table in tables]
        shares = shares or [[0.25, 0.75]]
        count = max(map(len, shares))
        self.widths = [max(14, *(_PAGE_WIDTH * each[n] for each in shares if n < len(each))) for n in range(count)]

    def write(self, marks: Sequence[Text]) -> None:
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        for column, width in enumerate(self.widths):
            self.sheet.set_column(column, column, width)
        self.line([self.chapter.title], bold=True, font_size=14, font_color=_HEADING["font_color"])
        self.sheet.set_row(0, 22)
        if marks:
            self.line([Marked(joined(reversed(marks), "    "), "bad")])
        for block in self.chapter.blocks:
            start = self.row = self.row + 1
            self.block(block)
            self.row -= self.row == start

    def block(self, block: Block) -> None:
        if isinstance(block, blocks.Table | blocks.Pairs | blocks.Paragraphs) and block.title:
            self.line([block.title], bold=True)
        ruled: dict[str, Any] = {"bottom": 1, "bottom_color": "#C9CED6"}
        match block:
            case blocks.Table(columns, rows, _, note):
                right = [column.numeric for column in columns]
                self.line([column.heading for column in columns], right, **_HEADING)
                for row in rows:
                    self.line(row, right, **ruled)
                if note:
                    self.line([Marked(note, "quiet")])
            case blocks.Pairs(pairs):
                for label, value in pairs:
                    self.line([Marked(label, "quiet"), value], **ruled)
            case blocks.Paragraphs(lines):
                for line in lines:
                    self.line([line])
            case blocks.Notice(title, lines, tone):
                for each in (Marked(title, tone), *lines):
                    self.line([each])

    def line(self, cells: Sequence[Cell], right: Sequence[bool] = (), **style: object) -> None:
        """One row. Outside a table, whose columns `right` describes, the last cell takes the rest of the width."""
        lines = 1
        for column, cell in enumerate(cells):
            last = len(self.widths) - 1 if not right and column == len(cells) - 1 else column
            look = self.look(cell, {**style, "align": "right" if right and right[column] else "left"})
            if last > column:
                self.sheet.merge_range(self.row, column, self.row, last, "", look)
            if isinstance(cell, Number):
                self.sheet.write_number(self.row, column, cell.value, look)
            else:
                text = printable(as_words(cell), self.language)
                self.sheet.write_string(self.row, column, text, look)
                lines = max(lines, _lines(text, sum(self.widths[column : last + 1])))
        if lines > 1:  # Excel does not fit a row to a merged cell
            self.sheet.set_row(self.row, min(lines * _LINE_HEIGHT, _TALLEST))
        self.row += 1

    def look(self, cell: Cell, style: dict[str, object]) -> Any:
        style = {"valign": "top", "text_wrap": True, **style}
        if (tone := tone_of(cell)) != "plain":
            style |= {"bold": tone != "quiet", "font_color": _INKS.get(tone, "#000000")}
        style["num_format"] = f"{0:.{cell.decimals}f}" if isinstance(cell, Number) else "General"
        key = tuple(sorted(style.items()))
        if key not in self.formats:
            self.formats[key] = self.book.add_format(style)
        return self.formats[key]


def _lines(text: str, width: float) -> int:
    """About how many lines a text fills in a cell so many characters wide."""
    lengths = map(printed_length, text.split("\n"))
    return sum(max(math.ceil(1.05 * length / width), 1) for length in lengths)
