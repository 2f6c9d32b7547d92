"""The issued revisions of a folder's report, and the numbers that other runs have taken."""

import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from cable.errors import InputError
from cable.words import Text, msg
from procedures.history.entries import Entry, read_history, revision_folder
from procedures.publish import REPORT_NAME, WORD_NAME, WORKBOOK_NAME, details_in
from procedures.run import is_run

SUMS_NAME = "SHA256SUMS.txt"
"""It lists the hash of all that a revision was made from. Its own hash is the one that the report prints."""
REVISION_HEADINGS = (
    msg("Revision"),
    msg("Report number"),
    msg("By"),
    msg("Date and time"),
    msg("Reason", context="for a change"),
)


@dataclass(frozen=True)
class Revision:
    number: str
    revision: int
    by: str
    at: datetime
    reason: str
    usable: bool
    sha256: str  # as printed on each page
    folder: Path
    warnings: tuple[Text, ...] = ()  # from issuing it

    @classmethod
    def of(cls, entry: Entry, folder: Path) -> "Revision":
        assert entry.issue is not None
        issue, place = entry.issue, revision_folder(entry.issue.revision)
        printed = entry.files.get(f"{place}/{SUMS_NAME}", "")
        return cls(
            issue.number, issue.revision, entry.by, entry.at, entry.reason, issue.usable, printed, folder / place
        )

    @property
    def pdf(self) -> Path:
        return self.folder / REPORT_NAME

    @property
    def docx(self) -> Path:
        return self.folder / WORD_NAME

    @property
    def xlsx(self) -> Path:
        return self.folder / WORKBOOK_NAME

    @property
    def cells(self) -> tuple[str, ...]:
        return str(self.revision), self.number, self.by, f"{self.at:%Y-%m-%d %H:%M %z}", self.reason

    @property
    def title(self) -> Text:
        return msg(
            "Report {number}, revision {revision}, of {day}",
            number=self.number,
            revision=self.revision,
            day=f"{self.at:%Y-%m-%d}",
        )


def revisions(folder: Path | str) -> list[Revision]:
    """The oldest first."""
    return [Revision.of(entry, Path(folder)) for entry in read_history(folder).issues]


def folder_of_runs(folder: Path) -> Path:
    """An analysis inside a run's folder belongs with that run."""
    parent = folder.resolve().parent
    return parent.parent if is_run(parent) else parent


def _others(folder: Path) -> Iterator[Path]:
    for run in sorted(folder_of_runs(folder).glob("*/")):
        with suppress(OSError):
            yield from (each for each in [run, *(run.glob("*/") if is_run(run) else ())] if not each.samefile(folder))


def _plain(number: str) -> str:
    """Two numbers that a reader would take for one."""
    signs = unicodedata.normalize("NFKC", number).casefold()
    return "".join("-" if unicodedata.category(sign) == "Pd" else sign for sign in signs if not sign.isspace())


def check_number(folder: Path, number: str) -> list[Text]:
    """Refuse a number under which another run was issued. Returns a warning if another's particulars name it."""
    own, planned = {each.sha256 for each in revisions(folder)}, []  # a copy of this folder is no other run
    for other in _others(folder):
        issued: list[Revision] = []
        with suppress(InputError, OSError):  # a neighbour that cannot be read must not stop this report
            issued = revisions(other)
            if not issued and (details := details_in(other)) and _plain(details.report_number) == _plain(number):
                planned.append(other.name)
        if any(_plain(each.number) == _plain(number) and each.sha256 not in own for each in issued):
            problem = msg("{number} is the number of the report in {other}", number=number, other=other)
            raise InputError(problem, msg("Choose another number"), place="--number")
    warning = msg("The particulars of these runs name the same number, but they were not issued: {runs}", runs=planned)
    return [warning] if planned else []
