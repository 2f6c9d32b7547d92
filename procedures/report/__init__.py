"""The test report, as a PDF, a Word file and a workbook, and the particulars that a laboratory puts on it."""

from procedures.report.charts import fits_chart
from procedures.report.details import (
    DETAILS_NAME,
    Equipment,
    ReportDetails,
    Signatory,
    read_details,
    save_details,
)
from procedures.report.document import Document
from procedures.report.issue_mark import Change, IssueMark
from procedures.report.rendering import render_document, render_files, render_report, render_word, render_workbook

__all__ = [
    "DETAILS_NAME",
    "Change",
    "Document",
    "Equipment",
    "IssueMark",
    "ReportDetails",
    "Signatory",
    "fits_chart",
    "read_details",
    "render_document",
    "render_files",
    "render_report",
    "render_word",
    "render_workbook",
    "save_details",
]
