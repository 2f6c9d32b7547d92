"""From a document, or from an analysis, to the bytes of its files."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from cable.words import Language, msg
from procedures.report.blocks import Notice
from procedures.report.contents import gather
from procedures.report.data_sheets import DataSheet, data_sheets
from procedures.report.details import ReportDetails
from procedures.report.document import Document
from procedures.report.issue_mark import IssueMark
from procedures.report.pdf import as_pdf
from procedures.report.pictures import Pictures
from procedures.report.stationery import stationery_of
from procedures.report.workbook import as_workbook

if TYPE_CHECKING:
    from procedures.analysis.analyse_log import Analysis


def render_document(
    document: Document,
    language: Language = "en",
    kinds: Sequence[str] = ("pdf", "docx"),
    data: Sequence[DataSheet] = (),
) -> dict[str, bytes]:
    """Any report as the bytes of its `pdf`, `docx` or `xlsx` files. `data` are a workbook's further sheets."""
    from procedures.report.word import as_word

    if (stationery := document.stationery) is None:
        stationery = stationery_of(document.details)
        if stationery.warnings:
            blocks = [Notice(msg("Warnings"), stationery.warnings, "warn"), *document.first_page.blocks]
            document = replace(document, first_page=replace(document.first_page, blocks=blocks))
    pictures, writers = Pictures(language), {"pdf": as_pdf, "docx": as_word}
    return {
        kind: as_workbook(document, data, language)
        if kind == "xlsx"
        else writers[kind](document, stationery, pictures, language)
        for kind in kinds
    }


def render_files(
    analysis: "Analysis",
    language: Language = "en",
    details: ReportDetails | None = None,
    issue: IssueMark | None = None,
) -> dict[str, bytes]:
    """The test report as the bytes of its `pdf`, `docx` and `xlsx` files. Without `issue` it is a draft."""
    document = gather(analysis, details, issue)
    return render_document(document, language, ("pdf", "docx", "xlsx"), _data(analysis, document))


def render_report(
    analysis: "Analysis",
    language: Language = "en",
    details: ReportDetails | None = None,
    issue: IssueMark | None = None,
) -> bytes:
    """The test report as the bytes of a PDF file."""
    return render_document(gather(analysis, details, issue), language, ["pdf"])["pdf"]


def render_word(
    analysis: "Analysis",
    language: Language = "en",
    details: ReportDetails | None = None,
    issue: IssueMark | None = None,
) -> bytes:
    """The test report as the bytes of a .docx file."""
    return render_document(gather(analysis, details, issue), language, ["docx"])["docx"]


def render_workbook(
    analysis: "Analysis",
    language: Language = "en",
    details: ReportDetails | None = None,
    issue: IssueMark | None = None,
) -> bytes:
    """The results and the data as the bytes of an .xlsx file."""
    document = gather(analysis, details, issue)
    return as_workbook(document, _data(analysis, document), language)


def _data(analysis: "Analysis", document: Document) -> list[DataSheet]:
    return data_sheets(analysis, document.simulated, with_refined=document.details.methods == "both")
