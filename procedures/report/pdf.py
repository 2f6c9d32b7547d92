"""The report as a PDF. Everything reaches the template as JSON, so a user's text is never read as markup."""

import base64
import json
from importlib.resources import files
from typing import Any

from cable.words import Language
from procedures.report import blocks
from procedures.report.blocks import Block, Cell, Words, abridged, abridged_rows, as_words, printable, tone_of
from procedures.report.document import Document
from procedures.report.fonts import code_of, lacking, lacking_warning, typst_fonts
from procedures.report.logo import Logo
from procedures.report.pictures import Pictures
from procedures.report.stationery import Stationery


def as_pdf(document: Document, stationery: Stationery, pictures: Pictures, language: Language) -> bytes:
    import typst

    first = [_block(block, pictures, language) for block in document.first_page.blocks]
    report = {
        "language": language,
        "marks": [mark(language) for mark in document.marks],
        "hashes": [sha256 for _, sha256 in document.hashes if sha256],
        "logo": _logo(stationery.logo) if stationery.logo else None,
        "words": document.labels(language),
        "first-page": first,
        "chapters": [
            {"title": printable(each.title, language), "blocks": [_block(b, pictures, language) for b in each.blocks]}
            for each in document.chapters
        ],
    }
    text = json.dumps(report, ensure_ascii=False)
    if letters := lacking(text):
        warning = blocks.Notice(lacking_warning(letters), [], "warn")
        first.insert(
            len(first) - bool(first and first[-1]["kind"] == "signatures"), _block(warning, pictures, language)
        )
        text = json.dumps(report, ensure_ascii=False).translate({ord(letter): code_of(letter) for letter in letters})
    template = files(__package__).joinpath("report.typ").read_bytes()
    return typst.compile(template, font_paths=typst_fonts(), ignore_system_fonts=True, sys_inputs={"report": text})


def _logo(logo: Logo) -> str:
    """Wrapped as SVG, which is text and so can travel with the rest: the template opens no file."""
    size = f'width="{logo.width}" height="{logo.height}"'
    source = "data:image/png;base64," + base64.b64encode(logo.png).decode()
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="{source}"/></svg>'


def _block(block: Block, pictures: Pictures, language: Language) -> dict[str, Any]:
    def say(words: Words) -> str:
        return printable(words, language)

    def cell(value: Cell) -> list[str]:
        return [say(as_words(value)), tone_of(value)]

    match block:
        case blocks.Table(columns, _, title, note):
            heads = [{"heading": say(each.heading), "width": each.width, "numeric": each.numeric} for each in columns]
            cells = [[cell(value) for value in row] for row in abridged_rows(block)]
            return {"kind": "table", "title": say(title), "columns": heads, "rows": cells, "note": say(note)}
        case blocks.Pairs(pairs, title, label_mm, abreast):
            named = [[say(label), cell(value)] for label, value in pairs]
            return {"kind": "pairs", "title": say(title), "rows": named, "label-mm": label_mm, "abreast": abreast}
        case blocks.Paragraphs(lines, title, bullets):
            listed = [say(line) for line in abridged(lines, lambda gap: gap)]
            return {"kind": "paragraphs", "title": say(title), "lines": listed, "bullets": bullets}
        case blocks.Notice(title, lines, tone):
            return {"kind": "notice", "title": say(title), "lines": [say(line) for line in lines], "tone": tone}
        case blocks.Picture(_, caption):
            return {
                "kind": "picture",
                "svg": pictures.svg(block),
                "share": pictures.share(block),
                "caption": say(caption),
            }
        case blocks.Signatures(signatories):
            return {"kind": "signatures", "people": [[say(role), say(name)] for role, name in signatories]}
