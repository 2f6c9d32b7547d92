"""The report of a heat run, before it is laid out: its first page, then its chapters."""

from datetime import date
from typing import TYPE_CHECKING

from cable.words import joined, msg
from procedures.rating.standard_uncertainty import with_standard_uncertainty
from procedures.report import acceptance, conduct, equipment, parameters, ratings, standard_alone, terms
from procedures.report.blocks import Chapter, Pairs, Paragraphs, Words, clock
from procedures.report.details import ReportDetails
from procedures.report.document import Document, changes, date_of_issue, hash_rows
from procedures.report.first_page import first_page, is_simulated
from procedures.report.issue_mark import IssueMark
from procedures.report.sample import sample_chapter
from procedures.report.stationery import stationery_of
from procedures.results.schema import Results

if TYPE_CHECKING:
    from procedures.analysis.analyse_log import Analysis

TITLE = msg("Test report: a cable's dynamic thermal parameters")

_METHODS = (
    msg(
        "Standard: as {standard} prescribes, with its misprints corrected. In eq. 6 the loss that crosses all three "
        "layers beside the conductor's is Q2, and the sheath loss follows the current; eq. "
        "A.1 takes the inner temperature less the outer. All quantities are per metre of cable.",
        standard=terms.STANDARD_NUMBER,
    ),
    msg(
        "Refined: a layered thermal model, with heat flow along the sample, fitted to the whole record. It is not a "
        "method of the standard. Ratings are for an endless cable under the conditions named, not for a route."
    ),
    msg("The results relate only to the sample tested. This report may be reproduced only in full."),
)


def gather(analysis: "Analysis", details: ReportDetails | None, issue: IssueMark | None = None) -> Document:
    results, details, issue = analysis.results, details or ReportDetails(), issue or IssueMark()
    if alone := details.methods == "standard":
        results = results.model_copy(update={"ratings": with_standard_uncertainty(results)})
    issued, stationery = date_of_issue(details, issue), stationery_of(details)
    found = [*_calibration_warnings(results, details, issued), *results.warnings, *results.source.notes]
    found += stationery.warnings
    warnings = list(dict.fromkeys(found))
    chapters = [
        sample_chapter(results, details),
        equipment.instruments_chapter(results, details, issued),
        conduct.compliance_chapter(results),
        conduct.deviations_chapter(results, details, warnings),
        equipment.sensors_chapter(results, alone),
        parameters.curves_chapter(analysis),
        parameters.fits_chapter(analysis, alone),
        (standard_alone if alone else parameters).parameters_chapter(results),
        (standard_alone if alone else parameters).uncertainty_chapter(results),
        ratings.ampacity_chapter(results, alone),
        ratings.emergency_chapter(results, alone),
    ]
    if judged := acceptance.judge(results, details):
        chapters.append(acceptance.acceptance_chapter(results, judged, details.decision_rule))
    chapters.append(conduct.events_chapter(results.run))
    if changed := changes(issue):
        title = msg("Changes and corrections")
        chapters.append(Chapter(title, msg("Changes", context="sheet of a workbook"), changed))
    chapters.append(_provenance(results, issue, alone))
    return Document(
        TITLE,
        results.sample.name,
        first_page(results, details, issue, len(warnings)),
        chapters,
        details,
        is_simulated(results),
        issue,
        issue.hashes or [("", results.source.sha256)],
        results.software_version,
        stationery,
    )


def _calibration_warnings(results: Results, details: ReportDetails, issued: date) -> list[Words]:
    late = equipment.overdue(results, details, issued)
    return [msg("Calibration overdue: {instruments}.", instruments=joined(late))] if late else []


def _provenance(results: Results, issue: IssueMark, alone: bool) -> Chapter:
    source = results.source
    extent = msg("{rows} rows over {duration} (h:mm:ss)", rows=source.rows, duration=clock(source.duration_s))
    rows: list[tuple[Words, Words]] = [
        (msg("Raw data"), source.name or terms.NOT_STATED),
        (msg("Extent"), extent),
        *(hash_rows(issue.hashes) or [(msg("SHA-256 of the raw data"), source.sha256 or terms.NOT_STATED)]),
        (msg("Software"), f"heatrun {results.software_version}"),
    ]
    ratings_only = msg("Ratings are for an endless cable under the conditions named, not for a route.")
    methods = [_METHODS[0], ratings_only, _METHODS[-1]] if alone else _METHODS
    title = msg("Methods and traceability")
    return Chapter(title, msg("Methods"), [Paragraphs(methods), Pairs(rows)])
