"""What a report says of its own issue. A report that is given none is a draft."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from procedures.report.blocks import Words


@dataclass(frozen=True)
class Change:
    """One difference from the revision that is replaced."""

    what: Words
    old: Words = ""
    new: Words = ""
    by: str = ""
    at: datetime | None = None
    reason: Words = ""


@dataclass(frozen=True)
class IssueMark:
    """The particulars of one issue of a report."""

    draft: bool = True
    number: str = ""  # in place of the details'
    revision: int = 1
    by: str = ""
    at: datetime | None = None  # printed with its own offset; in place of the details' date of issue
    replaces: Words = ""  # the earlier report, by number, revision and date
    reason: Words = ""  # for a later revision
    unusable_reason: Words = ""  # why results that are not usable were issued
    changes: Sequence[Change] = ()
    hashes: Sequence[tuple[Words, str]] = ()  # what was hashed, and its SHA-256; the first stands on every page
