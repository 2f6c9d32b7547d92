"""A whole report, before it is laid out: its first page, then its chapters."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import TYPE_CHECKING

from cable.errors import InputError
from cable.words import fill, joined, msg
from procedures.report import conduct, equipment, parameters, ratings, terms
from procedures.report.blocks import Chapter, Pairs, Paragraphs, Words, clock
from procedures.report.details import ReportDetails
from procedures.report.first_page import first_page, is_simulated
from procedures.report.logo import Logo, read_logo
from procedures.report.sample import sample_chapter
from procedures.results.schema import Results

if TYPE_CHECKING:
    from procedures.analysis.analyse_log import Analysis

TITLE = msg("Test report: a cable's dynamic thermal parameters")
SIMULATED = msg("SIMULATED: not a measurement")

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
        left_out = msg("The logo is left out: {name} {problem}.")
        return None, [fill(left_out, name=details.logo.name, problem=error.problem)]


def _calibration_warnings(results: Results, details: ReportDetails, issued: date) -> list[Words]:
    late = equipment.overdue(results, details, issued)
    return [msg("Calibration overdue: {instruments}.", instruments=joined(late))] if late else []


def _provenance(results: Results) -> Chapter:
    source = results.source
    extent = msg("{rows} rows over {duration} (h:mm:ss)", rows=source.rows, duration=clock(source.duration_s))
    rows: list[tuple[Words, Words]] = [
        (msg("Raw data"), source.name or terms.NOT_STATED),
        (msg("Extent"), extent),
        (msg("SHA-256 of the raw data"), source.sha256 or terms.NOT_STATED),
        (msg("Software"), f"heatrun {results.software_version}"),
    ]
    title = msg("Methods and traceability")
    return Chapter(title, msg("Methods"), [Paragraphs(_METHODS), Pairs(rows)])
