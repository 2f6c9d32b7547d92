"""Correcting a report's particulars or its sample, with who does it and why."""

from nicegui import run, ui

from cable.errors import InputError
from cable.sample import Sample
from cable.settings import Settings
from cable.words import msg
from heatrun.console import jobs
from heatrun.console.actions import action
from heatrun.console.analysis_inputs import INPUTS, InputsEditor
from heatrun.console.form import Form
from heatrun.console.handover import DetailsEditor
from heatrun.console.runs_folder import PastRun
from heatrun.console.sample_editor import SampleEditor
from heatrun.console.visit import Visit
from heatrun.console.widgets import box, card, muted, notice
from procedures.analysis.settings import AnalysisSettings
from procedures.history.changes import described
from procedures.history.entries import Author
from procedures.issuing.drafts import chosen, run_of

_KEPT = msg(
    "The new draft takes the place of the old. Issued reports stay as they are, and the history keeps each change."
)


class Signed(Settings):
    by: str = ""
    reason: str = ""


def signed(form: Form[Signed], required: bool = True) -> Author:
    typed = form.read()
    for key, words in typed:
        if required and not words.strip():
            raise form.pointing_at(InputError(msg("this is empty"), msg("Fill it in"), place=key))
    return Author(typed.by, typed.reason)


def show_details(visit: Visit, past: PastRun) -> None:
    """A particular that was empty may be filled in without a reason, until the report is issued."""

    async def write() -> None:
        new = details.read()
        old, now = await run.io_bound(lambda: (described(past.details), described(new))) or ({}, {})
        overwrites = any(now.get(key) != value for key, value in old.items())
        author = signed(signature, required=overwrites or bool(past.revisions))
        await visit.console.workers.run(jobs.write_report, folder, details.language, new, author)
        ui.navigate.reload()

    folder, details = visit.console.runs.folder(visit.run), DetailsEditor(visit, past.details)
    signature = Form(Signed, visit.memory.setdefault("details signed", {}), foldable=False)
    muted(_KEPT)
    refusal = box("stack")
    with box("line"):
        action(msg("Write the report again"), write, refusal, "unelevated")


def show_sample(visit: Visit) -> None:
    async def analyse() -> None:
        arguments: tuple[Sample, AnalysisSettings, Author] = sample.read(), inputs.read(), signed(signature)
        await visit.console.workers.run(jobs.correct, folder, *arguments)
        ui.navigate.reload()

    folder = visit.console.runs.folder(visit.run)
    try:
        described_sample, settings = chosen(folder)
    except InputError as error:
        notice(visit.explain(error), "bad")
        return
    visit.memory.setdefault("sample", described_sample.model_dump(mode="json", exclude_defaults=True))
    with box("split even"):
        left, right = box("stack"), box("stack")
    with left:
        sample = SampleEditor(visit, msg("The sample"), right)
    with right, card(INPUTS):
        inputs = InputsEditor(visit, settings, of_a_run=run_of(folder) is not None)
    signature = Form(Signed, visit.memory.setdefault("sample signed", {}), foldable=False)
    muted(_KEPT)
    refusal = box("stack")
    with box("line"):
        action(msg("Analyse again"), analyse, refusal, "unelevated")
