"""A report's blocks as Word's paragraphs and tables.

They are written as XML, because python-docx takes a millisecond a cell. All text goes through `run`, which escapes it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from xml.sax.saxutils import escape, quoteattr

from cable.words import Language
from procedures.report import blocks
from procedures.report.blocks import Cell, Marked, Words, abridged, abridged_rows, as_words, printable, tone_of
from procedures.report.word_styles import RULE, TINTS

KEEP = "<w:keepNext/>"
RIGHT = '<w:jc w:val="right"/>'
_APART = '<w:ind w:left="100"/>'  # words that follow a number
_SHORT = 12  # rows of a table that stays on one page


def field(code: str, shown: object) -> str:
    """A number that Word keeps up to date."""
    begin, separate, end = (f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end"))
    instruction = f'<w:r><w:instrText xml:space="preserve"> {code} </w:instrText></w:r>'
    return f"{begin}{instruction}{separate}<w:r><w:t>{shown}</w:t></w:r>{end}"


@dataclass(frozen=True)
class Writer:
    language: Language
    styles: Mapping[str, str]  # ids by name
    width: int  # of the text, in twentieths of a point
    bullet: str
    part: str = "Report"  # or "Summary", for the first page's styles

    def run(self, cell: Cell) -> str:
        tone = tone_of(cell)
        look = "" if tone == "plain" else f"<w:rPr>{self._style('r', f'Report {tone.title()}')}</w:rPr>"
        lines = escape(printable(as_words(cell), self.language)).split("\n")
        text = "<w:br/>".join(f'<w:t xml:space="preserve">{line}</w:t>' for line in lines)
        return f"<w:r>{look}{text}</w:r>"

    def paragraph(self, style: str, runs: str = "", settings: str = "") -> str:
        name = style if style in self.styles else f"{self.part} {style}"
        return f"<w:p><w:pPr>{self._style('p', name)}{settings}</w:pPr>{runs}</w:p>"

    def grid(self, style: str, shares: Sequence[float], rows: Sequence[Sequence[str]], headed: bool = False) -> str:
        """A table of cells that hold paragraphs."""
        widths = [round(self.width * share / sum(shares)) for share in shares]
        settings = (
            f'{self._style("tbl", style)}<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
            f'<w:tblLook w:val="{"0620" if headed else "0600"}" w:firstRow="{int(headed)}"/>'
        )
        columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
        starts = [f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/></w:tcPr>' for width in widths]
        lines = []
        for index, row in enumerate(rows):
            cells = "".join(f"{start}{cell}</w:tc>" for start, cell in zip(starts, row, strict=True))
            whole = "<w:cantSplit/>" * (max(map(len, row)) < 1500)  # a row taller than a page would be cut off
            lines.append(f"<w:tr><w:trPr>{whole}{'<w:tblHeader/>' * (headed and not index)}</w:trPr>{cells}</w:tr>")
        # Word joins two tables that have no paragraph between them.
        table = f"<w:tbl><w:tblPr>{settings}</w:tblPr><w:tblGrid>{columns}</w:tblGrid>{''.join(lines)}</w:tbl>"
        return table + self.paragraph("Report Gap")

    def table(self, table: blocks.Table) -> str:
        body: list[Sequence[Cell]] = [[each.heading for each in table.columns], *abridged_rows(table)]
        numeric = [each.numeric for each in table.columns]
        sides = [RIGHT if own else _APART * before for before, own in pairwise([False, *numeric])]
        rows = []
        for index, row in enumerate(body):
            keep = KEEP * (index < 2 or len(body) <= _SHORT + 1) * (index < len(body) - 1)
            rows.append([self.paragraph("Cell", self.run(c), keep + side) for c, side in zip(row, sides, strict=True)])
        grid = self.grid("Report Table", [each.width for each in table.columns], rows, headed=True)
        return self._title(table.title) + grid + (self.paragraph("Note", self.run(table.note)) if table.note else "")

    def pairs(self, pairs: blocks.Pairs) -> str:
        cells: list[Sequence[Cell]] = [(Marked(label, "quiet"), value) for label, value in pairs.rows]
        across = 2 if pairs.abreast else 1
        if pairs.abreast:
            cells = [
                [*cells[at], *(cells[at + 1] if at + 1 < len(cells) else ("", ""))] for at in range(0, len(cells), 2)
            ]
        rows = [[self.paragraph("Cell", self.run(cell)) for cell in row] for row in cells]
        shares = [30, 55] * across if pairs.abreast else [pairs.label_mm, 170 - pairs.label_mm]
        return self._title(pairs.title) + (self.grid("Report Table", shares, rows) if rows else "")

    def paragraphs(self, block: blocks.Paragraphs) -> str:
        style, settings = ("List", self.bullet) if block.bullets else ("Text", "")
        lines = [self.paragraph(style, self.run(line), settings) for line in abridged(block.lines, lambda gap: gap)]
        return self._title(block.title) + "".join(lines)

    def notice(self, notice: blocks.Notice) -> str:
        lines: list[Cell] = [Marked(notice.title, notice.tone), *notice.lines]
        style = f"Report Notice {notice.tone.title()}" if notice.tone in TINTS else "Report Layout"
        return self.grid(style, [1], [["".join(self.paragraph("Cell", self.run(line)) for line in lines)]])

    def signatures(self, block: blocks.Signatures, label: str) -> str:
        line = f'<w:pBdr><w:top w:val="single" w:sz="6" w:space="2" w:color="{RULE}"/></w:pBdr><w:ind w:right="300"/>'
        below = self.paragraph("Summary Signature", self.run(label), line)
        cells = [
            self.paragraph("Cell", self.run(Marked(role, "quiet")) + self.run("  ") + self.run(name)) + below
            for role, name in block.signatories
        ]
        cells += [self.paragraph("Cell")] * (-len(cells) % 3)
        rows = [cells[at : at + 3] for at in range(0, len(cells), 3)]
        return self.paragraph("Report Gap") + self.grid("Report Layout", [1, 1, 1], rows) if rows else ""

    def _title(self, title: Words) -> str:
        style = "Summary Heading" if self.part == "Summary" else "heading 2"
        return self.paragraph(style, self.run(title)) if title else ""

    def _style(self, of: str, name: str) -> str:
        return f"<w:{of}Style w:val={quoteattr(self.styles[name])}/>"
