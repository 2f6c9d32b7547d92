"""The report as a Word file, on the laboratory's template if it has one."""

import io
import math
import re
from dataclasses import replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

import docx
from docx.oxml import parse_xml
from docx.oxml.ns import qn
from docx.shared import Mm, Twips

from cable.words import Language
from procedures.report import blocks
from procedures.report.blocks import Block, Cell, Marked, as_words, printable, printed_length
from procedures.report.document import Document
from procedures.report.pictures import TALLEST, Pictures
from procedures.report.stationery import Stationery
from procedures.report.word_blocks import RIGHT, Writer, field
from procedures.report.word_styles import W, add_list, add_styles

if TYPE_CHECKING:
    from docx.document import Document as File
    from docx.section import Section

PLACE = "{{report}}"  # a paragraph of the template that the report replaces
_SCALES = (1.0, 0.94, 0.88, 0.82, 0.76, 0.7)
_NEW_PAGE = "<w:pageBreakBefore/>"


def as_word(document: Document, stationery: Stationery, pictures: Pictures, language: Language) -> bytes:
    on_template = stationery.template is not None
    file = docx.Document(io.BytesIO(stationery.template)) if stationery.template else _blank()
    place = _place(file)
    section = file.sections[len(place.xpath("preceding-sibling::w:p/w:pPr/w:sectPr"))]
    width, height = _text_area(section)
    labels = document.labels(language)
    room = height - (70 if on_template else 0)  # a template's own head and foot may reach into the page
    scale = next((each for each in _SCALES if _height(document, language, each, width) <= room), _SCALES[-1])
    styles = add_styles(file, scale, width, language, on_template=on_template)
    writer = Writer(language, styles, round(20 * width), add_list(file, "bullet", "•", 240))
    body = _Body(file, pictures, labels)
    summary = replace(writer, part="Summary")
    parts = [body.letterhead(summary, stationery), summary.paragraph("Title", summary.run(document.title))]
    parts += [body.block(summary, block) for block in document.first_page.blocks]
    numbered = add_list(file, "decimal", "%1", 440)
    for index, chapter in enumerate(document.chapters):
        parts.append(writer.paragraph("heading 1", writer.run(chapter.title), _NEW_PAGE * (not index) + numbered))
        parts += [body.block(writer, block) for block in chapter.blocks]
    parts.append(writer.paragraph("Report End", writer.run(f"— {labels['end']} —")))
    for element in _parsed("".join(parts)):
        place.addprevious(element)
    place.getparent().remove(place)
    _mark_pages(file, writer, document, labels)
    _describe(file, labels)
    saved = io.BytesIO()
    file.save(saved)
    return saved.getvalue()


def _blank() -> "File":
    file = docx.Document()
    for key, relation in list(file.part.rels.items()):
        if relation.reltype.endswith(("stylesWithEffects", "customXml")):
            del file.part.rels[key]
    for key, relation in list(file.part.package.rels.items()):
        if relation.reltype.endswith("thumbnail"):
            del file.part.package.rels[key]
    file.part.numbering_part.element.clear()
    for setting in file.settings.element.xpath("w:compat/w:compatSetting[@w:name='compatibilityMode']"):
        setting.set(qn("w:val"), "15")
    page = file.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
    page.header_distance = page.footer_distance = Mm(10)
    return file


def _place(file: "File") -> Any:
    """The paragraph that the report replaces: the one that the template marks, or else one at its end."""
    paragraphs = [each._p for each in file.paragraphs]
    for each in paragraphs:
        if each.text.strip() == PLACE:
            if each.xpath("w:pPr/w:sectPr"):  # it also ends a section, which must stay
                each.clear_content()
                return each.add_p_before()
            return each
    place = file.add_paragraph()._p
    while (last := place.getprevious()) in paragraphs and not last.xpath(".//w:r/* | .//w:sectPr"):
        last.getparent().remove(last)
    return place


def _text_area(section: "Section") -> tuple[float, float]:
    """Its width and height in points."""

    def between(whole: Any, *margins: Any, default: int) -> float:
        return (whole or Mm(default)).pt - sum(abs((Mm(25) if each is None else each).pt) for each in margins)

    return (
        between(section.page_width, section.left_margin, section.right_margin, default=210),
        between(section.page_height, section.top_margin, section.bottom_margin, default=297),
    )


def _height(document: Document, language: Language, scale: float, width: float) -> float:
    """About how tall the first page is, in points. Only Word can tell, so this errs on the tall side."""

    def tall(cell: Cell, share: float = 1.0) -> float:
        text = printable(as_words(cell), language)
        across = (share * width - 10) / (4.35 * scale)
        lines = sum(max(math.ceil(printed_length(line) / across), 1) for line in text.split("\n"))
        return lines * scale * (12.6 if printed_length(text) > len(text) else 10.2) + 4 * scale**3 + 0.5

    details = document.details
    total = 50 * scale + (55 if details.lab_name or details.lab_address or details.logo else 0)
    for block in document.first_page.blocks:
        total += 5 + (20 * scale if getattr(block, "title", "") and not isinstance(block, blocks.Notice) else 0)
        match block:
            case blocks.Table(columns, rows, _, note):
                shares = [each.width / sum(column.width for column in columns) for each in columns]
                total += tall(note) + sum(max(map(tall, row, shares)) for row in [[c.heading for c in columns], *rows])
            case blocks.Pairs(pairs) if block.abreast:
                heights = [max(tall(label, 30 / 170), tall(value, 55 / 170)) for label, value in pairs]
                total += sum(max(heights[at : at + 2]) for at in range(0, len(heights), 2))
            case blocks.Pairs(pairs):
                share = block.label_mm / 170
                total += sum(max(tall(label, share), tall(value, 1 - share)) for label, value in pairs)
            case blocks.Notice(title, lines):
                total += sum(map(tall, [title, *lines]))
            case blocks.Paragraphs(lines):
                total += sum(map(tall, lines))
            case blocks.Signatures(people):
                total += 5 + 56 * scale * math.ceil(len(people) / 3)
    return total


class _Body:
    """Writes the blocks, and keeps the file's pictures."""

    def __init__(self, file: "File", pictures: Pictures, labels: dict[str, str]) -> None:
        self.file, self.pictures, self.labels = file, pictures, labels
        self.figures, self.next_id = 0, file.part.next_id

    def block(self, writer: Writer, block: Block) -> str:
        match block:
            case blocks.Table():
                return writer.table(block)
            case blocks.Pairs():
                return writer.pairs(block)
            case blocks.Paragraphs():
                return writer.paragraphs(block)
            case blocks.Notice():
                return writer.notice(block)
            case blocks.Signatures():
                return writer.signatures(block, self.labels["signature"])
            case blocks.Picture(_, caption):
                self.figures += 1
                drawn = self.image(
                    self.pictures.png(block),
                    Twips(writer.width),
                    Twips(round(writer.width * TALLEST)),
                    printable(caption, writer.language),
                )
                numbered = writer.run(self.labels["figure"] + " ") + field(r"SEQ Figure \* ARABIC", self.figures)
                below = writer.paragraph("caption", numbered + writer.run("  ") + writer.run(caption))
                return writer.paragraph("Report Figure", drawn) + below

    def letterhead(self, writer: Writer, stationery: Stationery) -> str:
        styles = {"lab": "Report Laboratory", "address": "Note", "accreditation": "Note"}
        lines = "".join(
            writer.paragraph(styles[key], writer.run(self.labels[key])) for key in styles if self.labels[key]
        )
        if stationery.logo is None or stationery.template:  # a template has the laboratory's logo already
            return lines
        logo = writer.paragraph("Cell", self.image(stationery.logo.png, Mm(45), Mm(14), self.labels["lab"]), RIGHT)
        return writer.grid("Report Layout", [120, 50], [[lines or writer.paragraph("Cell"), logo]])

    def image(self, png: bytes, widest: int, tallest: int, description: str) -> str:
        inline = self.file.part.new_pic_inline(io.BytesIO(png), widest, None)
        if inline.extent.cy > tallest:
            inline = self.file.part.new_pic_inline(io.BytesIO(png), None, tallest)
        self.next_id += 1
        inline.docPr.attrib.update({"id": str(self.next_id), "descr": description})
        return f"<w:r><w:drawing>{inline.xml}</w:drawing></w:r>"


def _mark_pages(file: "File", writer: Writer, document: Document, labels: dict[str, str]) -> None:
    """Add the report's number and marks to every header, and its page number and hash to every footer."""
    name = (labels["number"] or labels["subject"]).replace("\n", " ")
    top = writer.run(name if len(name) <= 60 else name[:59] + "…")
    top += "".join(writer.run("    ") + writer.run(Marked(mark, "bad")) for mark in document.marks)
    fields = {"{page}": field("PAGE", 1), "{pages}": field("NUMPAGES", 1)}
    page = "".join(fields.get(part) or writer.run(part) for part in re.split(r"(\{pages?\})", labels["page"]))
    head = writer.paragraph("Report Margin", top, RIGHT)
    foot = writer.paragraph("Report Margin", writer.run(labels["software"] + "    ") + page, RIGHT)
    foot += writer.paragraph("Report Margin", writer.run(labels["hash"]), RIGHT) if labels["hash"] else ""
    kinds = [""]
    kinds += ["first_page_"] * any(each.different_first_page_header_footer for each in file.sections)
    kinds += ["even_page_"] * file.settings.odd_and_even_pages_header_footer
    for index, section in enumerate(file.sections):
        for name, added in [(kind + end, xml) for kind in kinds for end, xml in (("header", head), ("footer", foot))]:
            margin = getattr(section, name)
            if margin.is_linked_to_previous:
                if index:
                    continue
                margin.is_linked_to_previous = False
                margin._element.clear()
            margin._element.extend(_parsed(added))


def _describe(file: "File", labels: dict[str, str]) -> None:
    about = file.core_properties
    about.title, about.subject, about.comments = labels["title"][:255], labels["subject"][:255], labels["software"]
    about.author = about.last_modified_by = labels["lab"][:255]
    about.created = about.modified = datetime.now(UTC)


def _parsed(xml: str) -> list[Any]:
    return list(parse_xml(f"<w:body {W}>{xml}</w:body>"))
