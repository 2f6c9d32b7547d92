"""From a draft to an issued report: corrections, revisions, and the check that nothing was altered."""

from procedures.history.entries import Author, read_history
from procedures.issuing.drafts import analyse_again
from procedures.issuing.issue import issue_report
from procedures.issuing.revisions import Revision, revisions
from procedures.issuing.verify import Verification, verify

__all__ = ["Author", "Revision", "Verification", "analyse_again", "issue_report", "read_history", "revisions", "verify"]
