"""The card on which a report is issued, its revisions are listed, and its folder is verified."""

from nicegui import ui

from cable.errors import InputError
from cable.settings import Settings
from cable.words import msg, sentences
from heatrun.console import jobs
from heatrun.console.actions import action
from heatrun.console.form import Form
from heatrun.console.handover import ISSUED_DOWNLOADS, download_button
from heatrun.console.runs_folder import PastRun
from heatrun.console.visit import Visit, tr
from heatrun.console.widgets import box, card, confirm, heading, muted, notice, table, tag
from procedures.history.changes import CHANGE_HEADINGS, change_rows
from procedures.issuing import Revision, Verification, verify
from procedures.issuing.verify import ALTERED, INTACT, LIMITS

_FINAL = msg("An issued report cannot be changed or taken back. A later correction becomes a new revision.")
_NEEDS_REASON = msg("The results are not usable. They are issued only with a reason, which the report prints.")


class Issuing(Settings):
    report_number: str = ""
    by: str = ""
    reason: str = ""


def show_issuing(visit: Visit, past: PastRun, can_issue: bool) -> None:
    async def check() -> None:
        found = await visit.console.workers.run(verify, visit.console.runs.folder(visit.run))
        with verdict:
            _show_verdict(visit, found)

    with card().classes("issuing"):
        top, verdict = box("line"), box("stack close")
        with top:
            heading(msg("Issued reports")).classes("grow")
            if past.in_force is None:
                tag(msg("The draft is not issued"), "warn")
            action(msg("Verify"), check, verdict, icon="verified", control=False)
        for revision in reversed(past.revisions):
            _show_revision(visit, revision, replaced=revision is not past.revisions[-1])
        if can_issue:
            _show_form(visit, past)


def show_changes(past: PastRun) -> None:
    table(CHANGE_HEADINGS, change_rows(past.history.entries), "changes")


def _show_revision(visit: Visit, revision: Revision, replaced: bool) -> None:
    with box("group revision"):
        with box("line"):
            ui.label(tr(revision.title)).classes("as-typed")
            tag(msg("Replaced") if replaced else msg("In force"), "" if replaced else "good")
        with box("line"):
            for name in ISSUED_DOWNLOADS:
                download_button(visit, name, revision.revision).props("flat dense", remove="outline")
        _, _, *particulars = revision.cells
        muted(" · ".join(filter(None, particulars))).classes("as-typed")
        muted(f"SHA-256 {revision.sha256}").style("overflow-wrap: anywhere")


def _show_form(visit: Visit, past: PastRun) -> None:
    usable = past.results is not None and past.results.usable
    needed = ["report_number", "by", *(["reason"] if past.revisions or not usable else [])]

    async def issue() -> None:
        typed = form.read()
        for key in needed:
            if not getattr(typed, key).strip():
                raise form.pointing_at(InputError(msg("this is empty"), msg("Fill it in"), place=key))
        question = msg(
            "Issue {number} as revision {revision}?", number=typed.report_number, revision=len(past.revisions) + 1
        )
        if not await confirm(question, _FINAL, msg("Issue", context="button")):
            return
        visit.require_control()
        folder = visit.console.runs.folder(visit.run)
        issued = await visit.console.workers.run(
            jobs.issue, folder, past.history.head, typed.report_number, typed.by, typed.reason
        )
        if issued.warnings:
            await confirm(issued.title, sentences(*issued.warnings), msg("Close"))
        ui.navigate.reload()

    if not usable:
        muted(_NEEDS_REASON)
    data = visit.memory.setdefault("issuing", {"report_number": past.number})
    form = Form(Issuing, data, labels={"by": msg("Issued by")}, foldable=False)
    refusal = box("stack")
    with box("line"):
        words = msg("Issue a new revision") if past.revisions else msg("Issue the report")
        action(words, issue, refusal, "outline" if past.in_force else "unelevated")


def _show_verdict(visit: Visit, found: Verification) -> None:
    if found.intact:
        notice(INTACT, "good")
        muted(msg("Checked: {what}.", what=found.checked))
    for difference in found.differences:
        notice(visit.explain(difference), "bad", ALTERED)
    for note in found.notes:
        notice(note, "warn")
    if found.intact:
        muted(LIMITS)
