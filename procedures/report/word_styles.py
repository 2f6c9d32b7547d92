"""The Word file's styles and lists. A style that the laboratory's template has by the same name is left as it is."""

from typing import TYPE_CHECKING, Any

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.parts.numbering import NumberingPart

from cable.words import Language

if TYPE_CHECKING:
    from docx.document import Document

W = nsdecls("w")
NAVY, RULE = "17365D", "C9CED6"
INKS = {"quiet": "5F6670", "strong": "1A1A1A", "good": "1B6B38", "warn": "8F5400", "bad": "B3261E"}
TINTS = {"good": "EDF3EF", "warn": "F6F1EB", "bad": "F9EEED"}
_USUAL_WIDTH = 481.0  # points, for which the columns of the tables are chosen
_KEEP = "<w:keepNext/><w:keepLines/>"


def _font(size: float | None = None, ink: str = "", bold: bool = False) -> str:
    sized = f'<w:sz w:val="{round(2 * size)}"/>' if size else ""
    return "<w:b/>" * bold + (f'<w:color w:val="{ink}"/>' if ink else "") + sized


def _space(before: float, after: float) -> str:
    gaps = f'w:before="{round(20 * before)}" w:after="{round(20 * after)}"'
    # Chinese templates snap each line to a grid, which would double the height of a table's rows.
    return f'<w:snapToGrid w:val="0"/><w:spacing {gaps} w:line="240" w:lineRule="auto"/>'


def _paragraph_styles(scale: float, narrow: float) -> dict[str, tuple[str, str]]:
    """Each style's paragraph and font settings. `scale` shrinks the first page's, and `narrow` the tables'."""
    quiet, centred = INKS["quiet"], '<w:jc w:val="center"/>'
    styles = {
        "Title": (_KEEP + _space(8 * scale, 6 * scale), _font(16 * scale, NAVY, True)),
        "heading 1": (_KEEP + _space(16, 7) + '<w:outlineLvl w:val="0"/>', _font(12.5, NAVY, True)),
        "heading 2": (_KEEP + _space(10, 4) + '<w:outlineLvl w:val="1"/>', _font(9.5, bold=True)),
        "caption": (_space(2, 8), _font(7.5, quiet)),
        "header": (_space(0, 0), _font(7.5, quiet)),
        "footer": (_space(0, 0), _font(7.5, quiet)),
        "Report Margin": (_space(0, 0), _font(7, quiet)),
        "Report Laboratory": (_space(0, 2), _font(12 * scale, NAVY, True)),
        "Report Figure": ("<w:keepNext/>" + _space(8, 0) + centred, ""),
        "Report End": (_space(12, 0) + centred, _font(8, quiet)),
        "Report Gap": ('<w:spacing w:before="0" w:after="0" w:line="100" w:lineRule="exact"/>', _font(1)),
        "Summary Heading": (_KEEP + _space(4 * scale, 3 * scale), _font(9.5 * scale, bold=True)),
        "Summary Signature": (_space(24 * scale, 0), _font(7.5 * scale, quiet)),
    }
    for part, size in (("Report", 1.0), ("Summary", scale)):
        styles |= {
            f"{part} Text": (_space(0, 5 * size), _font(9 * size)),
            f"{part} List": (_space(0, 3 * size), _font(9 * size)),
            f"{part} Cell": (_space(2 * size**3, 2 * size**3), _font(8.5 * min(size, narrow))),
            f"{part} Note": (_space(2 * size, 3 * size), _font(7.5 * size, quiet)),
        }
    return styles


def _table_styles() -> dict[str, str]:
    line = f'w:val="single" w:sz="4" w:space="0" w:color="{RULE}"'
    margins = '<w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar>'
    ruled = f"<w:tblPr><w:tblBorders><w:bottom {line}/><w:insideH {line}/></w:tblBorders>{margins}</w:tblPr>"
    shade = '<w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="{}"/></w:tcPr>'
    heading = f"<w:rPr>{_font(None, NAVY, True)}</w:rPr>{shade.format('E9EEF5')}"
    head = f'<w:tblStylePr w:type="firstRow">{heading}</w:tblStylePr>'
    styles = {"Report Table": ruled + head, "Report Layout": f"<w:tblPr>{margins}</w:tblPr>"}
    for tone, tint in TINTS.items():
        bar = f'<w:tblBorders><w:left w:val="single" w:sz="20" w:space="0" w:color="{INKS[tone]}"/></w:tblBorders>'
        styles[f"Report Notice {tone.title()}"] = (
            f"<w:tblPr>{bar}{margins.replace('70', '140')}</w:tblPr>{shade.format(tint)}"
        )
    return styles


def add_styles(
    file: "Document", scale: float, width: float, language: Language, *, on_template: bool
) -> dict[str, str]:
    """Give the file the styles that it lacks, and return their ids by name. Ids differ with Word's language."""
    root = file.styles.element
    if not on_template:
        for each in list(root):
            root.remove(each)
        spoken = "en-GB" if language in ("en", "zh") else language.replace("_", "-")
        fonts = '<w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:cs="Arial" w:eastAsia="SimSun"/>'
        run = f'<w:rPr>{fonts}{_font(9)}<w:lang w:val="{spoken}" w:eastAsia="zh-CN"/></w:rPr>'
        root.append(parse_xml(f"<w:docDefaults {W}><w:rPrDefault>{run}</w:rPrDefault></w:docDefaults>"))
        normal = 'w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:qFormat/>'
        root.append(parse_xml(f"<w:style {W} {normal}</w:style>"))
    present = {(each.name_val or "").lower(): each.styleId for each in root.style_lst}
    based = f'<w:basedOn w:val="{present["normal"]}"/>' if str(present.get("normal", "")).isalnum() else ""
    wanted = {
        name: ("paragraph", f"{based}<w:qFormat/><w:pPr>{look}</w:pPr><w:rPr>{font}</w:rPr>")
        for name, (look, font) in _paragraph_styles(scale, max(width / _USUAL_WIDTH, 0.8)).items()
    }
    wanted |= {name: ("table", look) for name, look in _table_styles().items()}
    for tone, ink in INKS.items():
        wanted[f"Report {tone.title()}"] = ("character", f"<w:rPr>{_font(None, ink, tone != 'quiet')}</w:rPr>")
    ids = {}
    for name, (kind, body) in wanted.items():
        ids[name] = present.get(name.lower()) or name.title().replace(" ", "")
        if name.lower() not in present:
            own = ' w:customStyle="1"' * name.startswith(("Report", "Summary"))
            head = f'<w:style {W} w:type="{kind}"{own} w:styleId="{ids[name]}"><w:name w:val="{name}"/>'
            root.append(parse_xml(f"{head}{body}</w:style>"))
    return ids


def add_list(file: "Document", form: str, mark: str, indent: int) -> str:
    """Define a numbered or bulleted list, and return the setting that puts a paragraph in it."""
    root = _numbering(file)
    number = 1 + max((int(each.get(qn("w:abstractNumId"))) for each in root.findall(qn("w:abstractNum"))), default=0)
    level = (
        f'<w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="{form}"/><w:lvlText w:val="{mark}"/>'
        f'<w:pPr><w:ind w:left="{indent}" w:hanging="{indent}"/></w:pPr></w:lvl>'
    )
    definition = parse_xml(f'<w:abstractNum {W} w:abstractNumId="{number}">{level}</w:abstractNum>')
    root.insert_element_before(definition, "w:num", "w:numIdMacAtCleanup")
    return f'<w:numPr><w:ilvl w:val="0"/><w:numId w:val="{root.add_num(number).numId}"/></w:numPr>'


def _numbering(file: "Document") -> Any:
    try:
        return file.part.numbering_part.element
    except NotImplementedError:  # python-docx cannot make the part for a template that has no list
        name, root = PackURI("/word/numbering.xml"), parse_xml(f"<w:numbering {W}/>")
        part = NumberingPart(name, CONTENT_TYPE.WML_NUMBERING, root, file.part.package)
        file.part.relate_to(part, RELATIONSHIP_TYPE.NUMBERING)
        return root
