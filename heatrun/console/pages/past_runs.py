"""The list of runs, to search, to open and to pick for a comparison."""

import unicodedata
from typing import Any

from nicegui import run, ui

from cable.places import Layer
from cable.words import Text
from heatrun.console import readouts
from heatrun.console.frame import SIMULATED, compare_address, run_address
from heatrun.console.runs_folder import PastRun
from heatrun.console.visit import Visit, tr
from heatrun.console.widgets import Toned, box, button, card, heading, muted
from procedures.results.estimates import show

_COLUMNS = {
    "when": Text("Date", "日期"),
    "sample": Text("Sample", "试样"),
    "state": Text("State", "状态"),
    "verdict": Text("Test conditions", "试验条件"),
    "insulation": Text("Insulation, K·m/W", "绝缘层热阻率，K·m/W"),
    "number": Text("Report number", "报告编号"),
    "customer": Text("Customer", "委托单位"),
    "operator": Text("Operator", "试验人员"),
}
_VERDICTS = {True: Toned(Text("None failed", "无不符合项"), "good"), False: Toned(Text("Not met", "不符合"), "bad")}
_SEARCH = Text("Search: sample, customer, operator, date…", "搜索：试样、委托单位、试验人员、日期……")
_NOTHING = Text(
    "No run is here. Tests and analyses appear in this list.", "没有记录。完成的试验和数据分析将显示在这里。"
)
# Vue's own interpolation, which writes a value as text.
_LINK = """<q-td :props="props"><a :href="props.row.address" class="as-typed">{{ props.value }}</a>
<span v-if="props.row.simulated" class="tag warn">{{ props.row.simulated }}</span></q-td>"""
_TONED = """<q-td :props="props" :class="props.row.tones[props.col.name]">{{ props.value }}</q-td>"""


def _folded_case(words: str) -> str:
    return unicodedata.normalize("NFKC", words).casefold().replace("×", "x")


def _row(visit: Visit, past: PastRun) -> dict[str, Any]:
    results, details = past.results, past.details
    state = readouts.condition(past.status) if past.status else Toned(Text("From a file", "导入数据"), "")
    state = Toned(Text("Cannot be read", "无法读取"), "bad") if past.fault else state
    verdict = _VERDICTS[results.compliance.passed] if results else Toned("", "")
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
        "number": details.report_number,
        "customer": details.customer,
        "operator": past.operator,
    }
    settled = not past.status or (results and not past.outdated)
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
        heading(Text("Runs", "试验记录"), 1)
        typed = ui.input(placeholder=tr(_SEARCH), on_change=lambda event: search(event.value)).classes("search")
        typed.props("dense outlined clearable debounce=150").props["aria-label"] = tr(Text("Search", "搜索"))
        ui.space()
        muted(Text("Tick two or more with results", "勾选两条及以上有结果的记录"))
        compare = button(Text("Compare", "比较"), lambda: ui.navigate.to(compare_address(picked())), "unelevated")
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
