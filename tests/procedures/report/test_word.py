import io
import zipfile

import docx
import pytest
from docx.oxml.ns import qn
from docx.shared import Mm

from cable.errors import InputError
from procedures.report import Document, ReportDetails, read_details, render_document, render_word, save_details
from procedures.report.blocks import Chapter, Paragraphs

NAME = '</w:t><w:fldSimple w:instr="DATE"/> &amp; {{report}} {page} 𠮷\x01'
PRINTED = NAME.replace("\x01", " ")


def small(details):
    chapter = Chapter("Findings", "Findings", [Paragraphs(["One", "Two"], bullets=True)])
    document = Document("A title", NAME, Chapter("", "", []), [chapter], details, simulated=True)
    return docx.Document(io.BytesIO(render_document(document, "en", ["docx"])["docx"]))


def text_of(part):
    return "\n".join(paragraph.text for paragraph in part.paragraphs)


def write_template(path, kind=b"template"):
    """As Chinese Word saves one: its styles' ids are numbers, and it has no lists."""
    file = docx.Document()
    file.styles["Heading 1"].style_id, file.styles["Heading 1"].font.name = "1", "Lab Sans"
    section = file.sections[0]
    section.left_margin, section.different_first_page_header_footer = Mm(40), True
    section.first_page_header.paragraphs[0].text = "Our letterhead"
    for line in ("Before", "{{report}}", "After"):
        file.add_paragraph(line)
    del file.part.rels[next(key for key, each in file.part.rels.items() if each.reltype.endswith("numbering"))]
    file.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"ml.document.main", b"ml." + kind + b".main"))
    return path


@pytest.fixture(scope="module")
def word(made_up):
    return docx.Document(io.BytesIO(render_word(made_up(NAME), "en", ReportDetails(lab_name="Lab & Co"))))


def test_chapters_are_headings_results_are_tables_and_figures_are_pictures(word):
    headings = [each.text for each in word.paragraphs if each.style.name == "Heading 1"]
    assert (headings[0], headings[7], len(headings)) == ("Sample", "Thermal parameters", 13)
    table = next(each for each in word.tables if each.cell(0, 0).text == "Quantity")
    assert [cell.text for cell in table.rows[1].cells] == ["Insulation resistivity", "K·m/W", "3.611", "3.502", "0.071"]
    assert table.style.name == "Report Table" and table.rows[0]._tr.xpath("w:trPr/w:tblHeader")
    assert len(word.inline_shapes) == sum(each.style.name == "Caption" for each in word.paragraphs) == 4
    assert word.paragraphs[-1].text == "— End of report —"
    used = set(word.element.xpath("//w:pStyle/@w:val | //w:rStyle/@w:val | //w:tblStyle/@w:val"))
    assert used <= {style.style_id for style in word.styles}


def test_a_name_that_looks_like_markup_or_a_field_stays_text(word):
    assert PRINTED in [cell.text for cell in word.tables[0].columns[1].cells]
    assert not list(word.element.iter(qn("w:fldSimple")))
    assert {code.split()[0] for code in word.element.xpath("//w:instrText/text()")} == {"SEQ"}


def test_every_page_is_marked_and_numbered(word):
    section = word.sections[0]
    assert "DRAFT" in text_of(section.header) and "0123456789abcdef" * 4 in text_of(section.footer)
    assert section.footer._element.xpath("//w:instrText/text()") == [" PAGE ", " NUMPAGES "]


def test_a_template_keeps_its_styles_page_and_text_and_gains_the_marks(tmp_path):
    file = small(ReportDetails(word_template=write_template(tmp_path / "lab.dotx")))
    lines = [each.text for each in file.paragraphs]
    assert lines == ["Before", "A title", "Findings", "One", "Two", "— End of report —", "After"]
    assert (file.paragraphs[2].style.style_id, file.paragraphs[2].style.font.name) == ("1", "Lab Sans")
    section = file.sections[0]
    assert section.left_margin.mm == pytest.approx(40, abs=0.1) and "Our letterhead" in text_of(
        section.first_page_header
    )
    assert "SIMULATED" in text_of(section.first_page_header) and "SIMULATED" in text_of(section.header)


def test_a_run_keeps_its_template_and_one_that_goes_bad_costs_only_a_warning(tmp_path):
    save_details(ReportDetails(word_template=write_template(tmp_path / "lab.dotx")), tmp_path / "run")
    details = read_details(tmp_path / "run")
    assert details.word_template.parent == tmp_path / "run"
    details.word_template.write_bytes(b"\xd0\xcf\x11\xe0 an old .doc")
    assert "The Word template is not used" in small(details).tables[0].cell(0, 0).text
    with pytest.raises(InputError, match=r"word_template: .* is not a Word file"):
        read_details(tmp_path / "run")


def test_a_template_with_macros_is_refused(tmp_path):
    with pytest.raises(InputError, match="macros"):
        save_details(ReportDetails(word_template=write_template(tmp_path / "a.dotm", b"macroEnabled")), tmp_path)
