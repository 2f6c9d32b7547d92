"""Any report before it is laid out, and the blocks that every kind of report has."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from importlib.metadata import version

from cable.words import Language, Text, joined, msg
from procedures.report.blocks import (
    NOT_APPLICABLE,
    Block,
    Cell,
    Chapter,
    Column,
    Marked,
    Notice,
    Pairs,
    Signatures,
    Table,
    Words,
    local_time,
    printable,
)
from procedures.report.details import ReportDetails
from procedures.report.issue_mark import IssueMark
from procedures.report.stationery import Stationery

SIMULATED = msg("SIMULATED: not a measurement")
DRAFT = msg("DRAFT: not issued")
SIMULATED_NOTICE = Notice(
    msg("Simulated test"), [msg("These data come from a simulation. They describe no real cable.")], "warn"
)
_ROLES = (msg("Tested by"), msg("Checked by"), msg("Approved by"))
_COMMA = msg(", ", context="between clauses")


@dataclass(frozen=True)
class Document:
    title: Text
    subject: Words  # the sample or the case; it heads each page of a report that has no number
    first_page: Chapter
    chapters: Sequence[Chapter]
    details: ReportDetails = field(default_factory=ReportDetails)
    simulated: bool = False
    issue: IssueMark | None = None  # None for a kind of report that heatrun does not issue
    hashes: Sequence[tuple[Words, str]] = ()  # what was hashed, and its SHA-256; the first stands on every page
    software_version: str = field(default_factory=lambda: version("heatrun"))
    stationery: Stationery | None = None  # if it has been read from the details already

    @property
    def marks(self) -> list[Text]:
        """What every page must say."""
        return [mark for mark, due in ((DRAFT, self.issue and self.issue.draft), (SIMULATED, self.simulated)) if due]

    def labels(self, language: Language) -> dict[str, str]:
        """The words that stand outside the blocks: the letterhead, the head and foot of a page, and the end."""
        what, sha256 = self.hashes[0] if self.hashes else ("", "")
        words: dict[str, Words] = {
            "title": self.title,
            "subject": self.subject,
            "lab": self.details.lab_name,
            "address": self.details.lab_address,
            "accreditation": self.details.accreditation,
            "number": report_number(self.details, self.issue),
            "software": f"heatrun {self.software_version}",
            "hash": joined([what, f"SHA-256 {sha256}"], " · ") if sha256 else "",
            "watermark": msg("SIMULATED") if self.simulated else msg("DRAFT") if self.marks else "",
            "page": msg("Page {page} of {pages}"),
            "figure": msg("Figure"),
            "signature": msg("Signature and date"),
            "end": msg("End of report"),
        }
        return {key: printable(value, language) for key, value in words.items()}


def report_number(details: ReportDetails, issue: IssueMark | None) -> Words:
    number = (issue and issue.number) or details.report_number
    if issue is None or issue.draft:
        return number
    return joined([number, msg("revision {revision}", revision=issue.revision)], _COMMA)


def date_of_issue(details: ReportDetails, issue: IssueMark | None) -> date:
    return issue.at.date() if issue and issue.at else details.issue_date or datetime.now(UTC).astimezone().date()


def particulars(details: ReportDetails, issue: IssueMark | None, rows: Sequence[tuple[Words, Words]]) -> Pairs:
    """The number and the customer, then `rows`, then the issue. Empty rows are left out."""
    every: list[tuple[Words, Words]] = [
        (msg("Report number"), report_number(details, issue)),
        (msg("Customer"), joined([details.customer, details.customer_address], _COMMA)),
        *rows,
    ]
    day = str(date_of_issue(details, issue))
    if issue and issue.draft and not details.issue_date:
        every.append((msg("Date of issue"), msg("not issued; draft of {day}", day=day)))
    else:
        every.append((msg("Date of issue"), local_time(issue.at, keep_offset=True) if issue and issue.at else day))
    if issue:
        every += [
            (msg("Issued by"), issue.by),
            (msg("Replaces"), issue.replaces),
            (msg("Reason for the revision"), issue.reason),
        ]
    given = [(label, value) for label, value in every if str(value)]
    return Pairs(given, abreast=len(given) > 7)


def signatures(details: ReportDetails, roles: Sequence[Text] = _ROLES) -> Signatures:
    return Signatures([(each.role, each.name) for each in details.signatories] or [(role, "") for role in roles])


def hash_rows(hashes: Sequence[tuple[Words, str]]) -> list[tuple[Words, Words]]:
    return [(joined([what, "SHA-256"], " · "), sha256) for what, sha256 in hashes]


def changes(issue: IssueMark | None) -> list[Block]:
    """What was corrected, or differs from the revision that is replaced."""
    if issue is None or not issue.changes:
        return []

    def stated(words: Words) -> Cell:
        return words if str(words) else Marked(NOT_APPLICABLE, "quiet")

    columns = [
        Column(msg("What changed"), 2.4),
        Column(msg("Before", context="a change"), 2),
        Column(msg("After", context="a change"), 2),
        Column(msg("Who and when"), 1.9),
        Column(msg("Reason", context="for a change"), 2),
    ]
    rows = []
    for each in issue.changes:
        who = joined([each.by, local_time(each.at) if each.at else ""], "\n")
        rows.append([each.what, *map(stated, (each.old, each.new, who, each.reason))])
    return [Table(columns, rows)]
