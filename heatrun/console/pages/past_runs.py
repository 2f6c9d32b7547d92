"""The list of runs, to search, to open and to pick for a comparison."""

import unicodedata
from typing import Any

from nicegui import run, ui

from cable.places import Layer
from cable.words import msg
from heatrun.console import readouts
from heatrun.console.frame import SIMULATED, compare_address, run_address
from heatrun.console.runs_folder import PastRun
from heatrun.console.visit import Visit, tr
from heatrun.console.widgets import Toned, box, button, card, heading, muted
from procedures.cycles.results import CycleResults
from procedures.cycles.tables import TONES
from procedures.results.estimates import show

_COLUMNS = {
    "when": msg("Date"),
    "sample": msg("Sample"),
    "state": msg("State"),
    "verdict": msg("Test conditions"),
    "insulation": msg("Insulation, K·m/W"),
    "number": msg("Report number"),
    "customer": msg("Customer"),
    "operator": msg("Operator"),
}
_VERDICTS = {True: Toned(msg("None failed"), "good"), False: Toned(msg("Not met"), "bad")}
_SEARCH = msg("Search: sample, customer, operator, date…")
_NOTHING = msg("No run is here. Tests and analyses appear in this list.")
# Vue's own interpolation, which writes a value as text.
_LINK = """<q-td :props="props"><a :href="props.row.address" class="as-typed">{{ props.value }}</a>
<span v-if="props.row.simulated" class="tag warn">{{ props.row.simulated }}</span></q-td>"""
_TONED = """<q-td :props="props" :class="props.row.tones[props.col.name]">{{ props.value }}</q-td>"""


def _folded_case(words: str) -> str:
    return unicodedata.normalize("NFKC", words).casefold().replace("×", "x")


def _of_cycles(results: CycleResults) -> Toned:
    words = msg("Valid cycles: {valid} of {needed}", valid=results.valid_cycles, needed=results.conditions.count)
    return Toned(words, TONES[results.passed])


def _row(visit: Visit, past: PastRun) -> dict[str, Any]:
    results, details = past.results, past.details
    state = readouts.condition(past.status) if past.status else Toned(msg("From a file"), "")
    state = Toned(msg("Cannot be read"), "bad") if past.fault else state
    verdict = _VERDICTS[results.compliance.passed] if results else Toned("", "")
    verdict = Toned(msg("Not usable"), "bad") if results and not results.usable else verdict
    verdict = _of_cycles(past.cycles) if past.cycles else verdict
    insulation = (
        results.refined.resistivity_budget_k_m_per_w.get(Layer.INSULATION) if results and results.refined else None
    )
    shown = {
        "when": f"{past.when.astimezone():%Y-%m-%d %H:%M}",
        "sample": past.sample_name,
        "simulated": tr(SIMULATED) * past.simulated,
        "state": tr(state.words),
        "verdict": tr(verdict.words),
        "insulation": show(insulation, language=visit.language) if insulation else "",
        "number": tr(msg("{number}, revision {revision}", number=past.number, revision=len(past.revisions)))
        if past.revisions
        else past.number,
        "customer": details.customer,
        "operator": past.operator,
    }
    settled = not past.status or ((results or past.cycles) and not past.outdated)
    return shown | {
        "name": past.name,
        "address": run_address(past.name, "/results" if settled else ""),
        "comparable": results is not None,
        "tones": {"state": state.tone, "verdict": verdict.tone},
        "words": _folded_case(" ".join([*shown.values(), past.name, details.sample_id])),
    }


async def page(visit: Visit) -> None:
    rows = [_row(visit, past) for past in await run.io_bound(visit.console.runs.past_runs)]

    def search(typed: str | None) -> None:
        words = _folded_case(typed or "").split()
        listing.rows = [row for row in rows if all(word in row["words"] for word in words)]

    def picked() -> list[str]:
        """The oldest first, as the reference."""
        names = {row["name"] for row in listing.selected}
        return [row["name"] for row in reversed(rows) if row["name"] in names and row["comparable"]]

    with box("line"):
        heading(msg("Runs"), 1)
        typed = ui.input(placeholder=tr(_SEARCH), on_change=lambda event: search(event.value)).classes("search")
        typed.props("dense outlined clearable debounce=150").props["aria-label"] = tr(msg("Search"))
        ui.space()
        muted(msg("Tick two or more with results"))
        compare = button(msg("Compare"), lambda: ui.navigate.to(compare_address(picked())), "unelevated")
        compare.disable()
    columns = [
        {"name": key, "field": key, "label": tr(name), "align": "left", "sortable": True}
        for key, name in _COLUMNS.items()
    ]
    with card().classes("listing"):
        listing = ui.table(rows=rows, columns=columns, row_key="name", selection="multiple", pagination=25)
    listing.on_select(lambda: compare.set_enabled(len(picked()) > 1))
    listing.props("flat dense wrap-cells hide-selected-banner")
    listing.props.update(
        {
            "no-data-label": tr(_NOTHING),
            "rows-per-page-options": [25],
            ":pagination-label": "(first, last, all) => `${first}–${last} / ${all}`",
        }
    )
    listing.add_slot("body-cell-sample", _LINK)
    for key in ("state", "verdict"):
        listing.add_slot(f"body-cell-{key}", _TONED)
