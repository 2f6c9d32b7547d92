"""Runs against a reference: what changed, and whether by more than the uncertainty."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from nicegui import background_tasks, run, ui

from cable.errors import InputError
from cable.words import msg
from heatrun.console import jobs
from heatrun.console.actions import action, guarded
from heatrun.console.form import Form
from heatrun.console.frame import compare_address
from heatrun.console.visit import Visit
from heatrun.console.what_if import DUTY_LABELS, RATE, Conditions
from heatrun.console.widgets import Toned, Words, box, card, field, heading, mark, muted, notice, picture, table
from procedures.display.summary import NOT_USABLE
from procedures.results.estimates import show
from procedures.results.schema import Figure

if TYPE_CHECKING:
    from procedures.analysis.comparison import Change, Comparison

MOST_RUNS = 12
_TITLE = msg("Comparison")
_REFERENCE = msg("Reference")
_HEADER = ("", _REFERENCE, msg("This run"), msg("Change"), "")
_VERDICTS = {
    True: Toned(msg("changed"), "warn"),
    False: Toned(msg("within the uncertainty"), "quiet"),
    None: Toned(msg("not known"), "quiet"),
}


def _row(visit: Visit, change: "Change") -> list[Words | Toned]:
    figures = (show(figure, change.unit, visit.language) for figure in (change.reference, change.value))
    percent = "" if change.change_pct is None else f"{change.change_pct:+z.1f} ± {change.u95_pct:.1f} %"
    return [change.label, *figures, percent, _VERDICTS[change.significant]]


def _show(visit: Visit, comparison: "Comparison", png: bytes) -> None:
    with box("split even"):
        with box("stack"):
            for compared in comparison.rows:
                with card(compared.name).classes("compared"):
                    for note in compared.notes:
                        notice(note, "bad" if note == NOT_USABLE else "warn")
                    table(_HEADER, [_row(visit, change) for change in compared.changes], numeric=(1, 2, 3))
                    factor = show(Figure(value=compared.derating_factor, u95=compared.derating_u95), "", visit.language)
                    heading(msg("Derating factor: {factor}", factor=factor))
        with card():
            picture(png, _TITLE)
            muted(msg("Refined figures, with 95 % uncertainties."))
            if comparison.preload_a:
                before, during = f"{comparison.preload_a:g} A", f"{comparison.current_a:g} A"
                muted(msg("Emergencies start from {preload}; 150 % is {current}.", preload=before, current=during))


async def page(visit: Visit, names: Sequence[str]) -> None:
    names = list(dict.fromkeys(names))
    runs = [await run.io_bound(visit.console.runs.past_run, name) for name in names[:MOST_RUNS]]
    results = [past.results for past in runs if past.results]
    if len(results) < max(len(names), 2):
        raise InputError(
            msg("A comparison takes 2 to {most_runs} runs with results", most_runs=MOST_RUNS),
            msg("Tick them under Runs"),
        )
    titles = {past.name: past.title for past in runs}

    async def compare() -> None:
        asked = form.read()
        with answer:
            ui.spinner(size="md").classes("self-center")
        others = results[1:], [titles[name] for name in names[1:]]
        found = await visit.console.workers.run(jobs.comparison, results[0], *others, asked.duty, visit.language)
        with answer.clear():
            _show(visit, *found)
        mark(answer, "old", form.read() != asked)

    def choose(reference: str) -> None:
        ui.navigate.to(compare_address([reference, *(name for name in names if name != reference)]))

    heading(_TITLE, 1)
    with card():
        field(_REFERENCE, lambda: ui.select(titles, value=names[0], on_change=lambda event: choose(event.value)))
        conditions = visit.memory.setdefault("conditions", Conditions().model_dump())
        form = Form(
            Conditions, conditions, labels=DUTY_LABELS, changed=lambda: mark(answer, "old", True), foldable=False
        )
        buttons = box("line")
    answer = box("stack")
    with buttons:
        action(RATE, compare, answer, control=False)
    background_tasks.create(guarded(compare, answer, control=False)())
