"""A whole report, before it is laid out: its first page, then its chapters."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import TYPE_CHECKING

from cable.errors import InputError
from cable.words import Text
from procedures.report import conduct, equipment, parameters, ratings, terms
from procedures.report.blocks import Chapter, Pairs, Paragraphs, Words, clock, fill, joined
from procedures.report.details import ReportDetails
from procedures.report.first_page import first_page, is_simulated
from procedures.report.logo import Logo, read_logo
from procedures.report.sample import sample_chapter
from procedures.results.schema import Results

if TYPE_CHECKING:
    from procedures.analysis.analyse_log import Analysis

TITLE = Text("Test report: a cable's dynamic thermal parameters", "电缆动态热参数测试报告")
SIMULATED = Text("SIMULATED: not a measurement", "仿真数据（SIMULATED），非实测")

_METHODS = (
    Text(
        f"Standard: as {terms.STANDARD_NUMBER} prescribes, with its misprints corrected. In eq. 6 the loss that "
        "crosses all three layers beside the conductor's is Q2, and the sheath loss follows the current; eq. A.1 "
        "takes the inner temperature less the outer. All quantities are per metre of cable.",
        f"标准法：按 {terms.STANDARD_NUMBER} 的规定计算，并更正其印刷错误："
        "式(6)分子中的 Q1 取 Q2，金属套损耗随电流变化；"
        "式(A.1)取内侧温度减外侧温度。各量均按每米电缆计。",
    ),
    Text(
        "Refined: a layered thermal model, with heat flow along the sample, fitted to the whole record. It is not a "
        "method of the standard. Ratings are for an endless cable under the conditions named, not for a route.",
        "精细法：以计及轴向传热的分层热路模型拟合全部记录，不属于标准规定的方法。核算结果针对所列工况下的无限长电缆，不代表具体线路。",
    ),
    Text(
        "The results relate only to the sample tested. This report may be reproduced only in full.",
        "本报告结果仅对被测试样负责。本报告只可完整复制。",
    ),
)


@dataclass(frozen=True)
class Contents:
    details: ReportDetails
    logo: Logo | None
    simulated: bool
    first_page: Chapter
    chapters: Sequence[Chapter]


def gather(analysis: "Analysis", details: ReportDetails | None) -> Contents:
    results, details = analysis.results, details or ReportDetails()
    issued = details.issue_date or datetime.now(UTC).astimezone().date()
    logo, logo_warnings = _logo(details)
    found = [*_calibration_warnings(results, details, issued), *results.warnings, *results.source.notes, *logo_warnings]
    warnings = list(dict.fromkeys(found))
    chapters = [
        sample_chapter(results),
        equipment.instruments_chapter(results, details, issued),
        conduct.compliance_chapter(results),
        conduct.deviations_chapter(results, details, warnings),
        equipment.sensors_chapter(results),
        parameters.curves_chapter(analysis),
        parameters.fits_chapter(analysis),
        parameters.parameters_chapter(results),
        parameters.uncertainty_chapter(results),
        ratings.ampacity_chapter(results),
        ratings.emergency_chapter(results),
        conduct.events_chapter(results.run),
        _provenance(results),
    ]
    return Contents(details, logo, is_simulated(results), first_page(results, details, issued, len(warnings)), chapters)


def _logo(details: ReportDetails) -> tuple[Logo | None, list[Words]]:
    """A test that is over must get its report, even if the logo has since gone bad."""
    if details.logo is None:
        return None, []
    try:
        return read_logo(details.logo), []
    except InputError as error:
        left_out = Text("The logo is left out: {} {}.", "未印出实验室标志：{} {}。")
        return None, [fill(left_out, details.logo.name, error.problem)]


def _calibration_warnings(results: Results, details: ReportDetails, issued: date) -> list[Words]:
    late = equipment.overdue(results, details, issued)
    return [fill(Text("Calibration overdue: {}.", "校准已超期：{}。"), joined(late))] if late else []


def _provenance(results: Results) -> Chapter:
    source = results.source
    extent = fill(
        Text("{} rows over {} (h:mm:ss)", "{} 行，历时 {}（时:分:秒）"), source.rows, clock(source.duration_s)
    )
    rows: list[tuple[Words, Words]] = [
        (Text("Raw data", "原始数据"), source.name or terms.NOT_STATED),
        (Text("Extent", "数据量"), extent),
        (Text("SHA-256 of the raw data", "原始数据 SHA-256"), source.sha256 or terms.NOT_STATED),
        (Text("Software", "软件版本"), f"heatrun {results.software_version}"),
    ]
    title = Text("Methods and traceability", "方法与溯源")
    return Chapter(title, Text("Methods", "方法与溯源"), [Paragraphs(_METHODS), Pairs(rows)])
