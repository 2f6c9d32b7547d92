"""The report as a PDF. Everything reaches the template as JSON, so a user's text is never read as markup."""

import base64
import json
from collections.abc import Callable, Sequence
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from pylopdf_fonts_zh_cn import sans_path

from cable.words import Language, Text, fill, msg
from procedures.display.figures import render
from procedures.report import blocks
from procedures.report.blocks import Block, Cell, Words, as_words, printable, tone_of
from procedures.report.contents import SIMULATED, TITLE, Contents, gather
from procedures.report.details import ReportDetails
from procedures.report.logo import Logo

if TYPE_CHECKING:
    from procedures.analysis.analyse_log import Analysis

MOST_ROWS = 600  # of one table or list: some fifteen pages
_LEFT_OUT = msg("{count} rows are left out here; the workbook has them all.")
_LABELS = {
    "title": TITLE,
    "simulated": SIMULATED,
    "watermark": msg("SIMULATED"),
    "page": msg("Page {page} of {pages}"),
    "figure": msg("Figure"),
    "signature": msg("Signature and date"),
    "end": msg("End of report"),
}


def render_report(analysis: "Analysis", language: Language = "en", details: ReportDetails | None = None) -> bytes:
    """The test report as the bytes of a PDF file."""
    import matplotlib
    import typst

    document = _document(gather(analysis, details), analysis, language)
    fonts = typst.Fonts(
        include_system_fonts=False,
        include_embedded_fonts=False,
        font_paths=[str(Path(sans_path()).parent), str(Path(matplotlib.get_data_path(), "fonts", "ttf"))],
    )
    template = files(__package__).joinpath("report.typ").read_bytes()
    inputs = {"report": json.dumps(document, ensure_ascii=False)}
    return typst.compile(template, font_paths=fonts, ignore_system_fonts=True, sys_inputs=inputs)


def _document(contents: Contents, analysis: "Analysis", language: Language) -> dict[str, Any]:
    details, results = contents.details, analysis.results
    words: dict[str, Words] = {
        **_LABELS,
        "lab": details.lab_name,
        "address": details.lab_address,
        "accreditation": details.accreditation,
        "number": details.report_number,
        "sample": results.sample.name,
        "software": f"heatrun {results.software_version}",
        "hash": f"SHA-256 {results.source.sha256}" if results.source.sha256 else "",
    }
    return {
        "language": language,
        "is-simulated": contents.simulated,
        "logo": _logo(contents.logo) if contents.logo else None,
        "words": {key: printable(value, language) for key, value in words.items()},
        "first-page": [_block(block, language) for block in contents.first_page.blocks],
        "chapters": [
            {"title": chapter.title(language), "blocks": [_block(block, language) for block in chapter.blocks]}
            for chapter in contents.chapters
        ],
    }


def _logo(logo: Logo) -> str:
    """Wrapped as SVG, which is text and so can travel with the rest: the template opens no file."""
    size = f'width="{logo.width}" height="{logo.height}"'
    source = "data:image/png;base64," + base64.b64encode(logo.png).decode()
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="{source}"/></svg>'


def _block(block: Block, language: Language) -> dict[str, Any]:
    def say(words: Words) -> str:
        return printable(words, language)

    def cell(value: Cell) -> list[str]:
        return [say(as_words(value)), tone_of(value)]

    match block:
        case blocks.Table(columns, rows, title, note):
            heads = [{"heading": say(each.heading), "width": each.width, "numeric": each.numeric} for each in columns]
            shown = _abridged(rows, lambda gap: [*[""] * (len(columns) - 1), blocks.Marked(gap, "warn")])
            cells = [[cell(value) for value in row] for row in shown]
            return {"kind": "table", "title": say(title), "columns": heads, "rows": cells, "note": say(note)}
        case blocks.Pairs(pairs, title):
            return {"kind": "pairs", "title": say(title), "rows": [[say(label), cell(value)] for label, value in pairs]}
        case blocks.Paragraphs(lines, title, bullets):
            listed = [say(line) for line in _abridged(lines, lambda gap: gap)]
            return {"kind": "paragraphs", "title": say(title), "lines": listed, "bullets": bullets}
        case blocks.Notice(title, lines, tone):
            return {"kind": "notice", "title": say(title), "lines": [say(line) for line in lines], "tone": tone}
        case blocks.Picture(draw, caption):
            return {"kind": "picture", "svg": render(draw(language), "svg").decode(), "caption": say(caption)}
        case blocks.Signatures(signatories):
            return {"kind": "signatures", "people": [[say(role), say(name)] for role, name in signatories]}


Row = TypeVar("Row")


def _abridged(rows: Sequence[Row], marker: Callable[[Text], Row]) -> Sequence[Row]:
    """The start and the end of a list too long to print, with a row between that says so."""
    if len(rows) <= MOST_ROWS:
        return rows
    half = MOST_ROWS // 2
    return [*rows[:half], marker(fill(_LEFT_OUT, count=len(rows) - MOST_ROWS)), *rows[-half:]]
