"""What surrounds every page: the bar with the stop button, the language switch and the watch for staleness."""

import json
import shutil
import uuid
from collections.abc import Awaitable, Callable, Iterable, Mapping
from urllib.parse import quote, urlencode

from nicegui import run, ui

from cable.catalogues import languages
from cable.errors import InputError
from cable.words import OWN_NAME, Language, msg
from heatrun.console.actions import action, command
from heatrun.console.gate import language_of, session_of
from heatrun.console.readouts import is_late
from heatrun.console.runs_folder import unacknowledged
from heatrun.console.visit import Console, Visit, tr
from heatrun.console.widgets import CANCEL, box, button, dialog, mark, muted, notice, tag
from procedures.run import OUTCOME_NAMES, PHASE_NAMES, Status
from procedures.run.prompts import prompt
from rig.control.actions import ActionKind

REFRESH_S = 1.0
_CALL_FOR_S = 600.0
SIMULATED = msg("Simulated")
MANUAL = msg("Manual rig: heatrun cannot switch off")

# Each section's address, name, and whether it is only for those who control.
_QUASAR_PACK = msg("en-US", context="the name of the language pack of Quasar for this language")
SECTIONS = {
    "/setup": (msg("Set up"), True),
    "/watch": (msg("Watch"), False),
    "/analyse": (msg("Analyse"), True),
    "/runs": (msg("Runs"), False),
    "/calculate": (msg("Calculate"), True),
    "/rigs": (msg("Rig file"), True),
    "/manual": (msg("Manual", context="the book"), False),
}
_STALE = msg(
    "NOT LIVE. The console does not answer; a running test goes on without it. "
    "To stop the test now, press the rig's emergency stop. Last update: "
)


def run_address(name: str, part: str = "") -> str:
    return f"/runs/{quote(name, safe='')}{part}"


def compare_address(names: Iterable[str]) -> str:
    return f"/compare?{urlencode([('run', name) for name in names])}"


def _offer_stop(name: str, state: Status, close: Callable[[], object]) -> None:
    async def send(kind: ActionKind) -> None:
        await command(name, kind)
        close()

    off = not state.phase.powered
    with box("line"):
        ui.label(state.sample_name).classes("as-typed")
        tag(PHASE_NAMES[state.phase])
        if state.simulated:
            tag(SIMULATED, "warn")
    stop, end, abort = msg("Current off, cool and report"), msg("End now and report"), msg("Abort: all off now")
    if state.is_manual:
        notice(msg("Switch the current off by hand. heatrun cannot do it on this rig"), "bad")
        stop, abort = msg("Cool and report"), msg("Abort")
    if state.outcome:
        return
    with box("line"):
        action(end if off else stop, lambda: send("stop"), look="unelevated color=negative")
        action(abort, lambda: send("abort"), look="outline color=negative")


def _urgency(state: Status) -> int:
    """How loudly a run that depends on a person calls for one: 0, 1 for a step that is due, or 2 for an alarm."""
    if state.has_watchdog or not (state.is_manual or state.needs_attendance):
        return 0
    asked = prompt(state)
    if not state.live:  # nothing can clear it any more, so it does not sound for ever
        return 2 * (
            asked is not None and state.age_s < _CALL_FOR_S and (not state.outcome or bool(unacknowledged(state)))
        )
    if unacknowledged(state) or is_late(state):
        return 2
    return ("calm", "due", "urgent").index(asked.urgency) if asked else 0


def _call(active: Mapping[str, Status]) -> dict[str, object]:
    urgency = max(map(_urgency, active.values()), default=0)
    watched = any(state.live and (state.is_manual or state.needs_attendance) for state in active.values())
    return {"watched": watched, "urgency": urgency}


class _RunsInHand:
    """The bar's link to the run that needs attention, and its stop button."""

    def __init__(self, visit: Visit) -> None:
        self.visit = visit
        self.active: dict[str, Status] = {}
        self.call = _call({})  # for the browser's sound
        button(msg("Turn on the sound"), None, "unelevated color=warning text-color=dark", "volume_up").classes("sound")
        self.link = ui.link().classes("running")
        self.stop = button(msg("STOP"), self._ask, "unelevated color=negative", "stop").classes("stop")
        self.link.visible = self.stop.visible = False

    async def refresh(self) -> None:
        self.active = await run.io_bound(self.visit.console.runs.active)
        self.stop.visible = self.visit.controls and any(state.live for state in self.active.values())
        self.link.visible = bool(self.active)
        self.call = _call(self.active)
        if not self.active:
            return
        name = max(self.active, key=lambda name: (_urgency(self.active[name]), bool(unacknowledged(self.active[name]))))
        state = self.active[name]
        alarms = unacknowledged(state)
        words = [
            tr(
                PHASE_NAMES[state.phase]
                if state.live and not state.outcome
                else OUTCOME_NAMES[state.outcome or "unfinished"]
            )
        ]
        words += [f"{state.current_a:.0f} A"] if state.live and state.current_a is not None else []
        asked = prompt(state)
        calling = asked is not None and asked.urgency != "calm"
        words = [tr(asked.now)] if asked and calling else words
        words = [tr(msg("No scan"))] if is_late(state) else words
        words += [tr(msg("Alarms: {alarms}", alarms=alarms))] if alarms else []
        self.link.text = " · ".join(words)
        if self.link.props.get("href") != run_address(name):
            self.link.props["href"] = run_address(name)
        mark(self.link, "alarmed", bool(alarms) or calling or is_late(state) or not state.live)

    def _ask(self) -> None:
        frame, body = dialog(msg("Stop the test?"))
        live = [name for name, state in self.active.items() if state.live]
        with body:
            for name in sorted(live, key=lambda name: name != self.visit.run):
                _offer_stop(name, self.active[name], frame.close)
            with box("line"):
                muted(msg("The record is kept either way.")).classes("grow")
                button(CANCEL, frame.close, "flat")


def _next_language(visit: Visit) -> Language:
    """The switch goes round the languages, and shows the name of the next."""
    return languages()[(languages().index(visit.language) + 1) % len(languages())]


def _bar(visit: Visit, section: str, switch_language: Callable[[], Awaitable[None]]) -> _RunsInHand:
    with box("top"):
        with box("bar"):
            ui.label("heatrun").classes("brand")
            with ui.element("nav"):
                for address, (name, for_control) in SECTIONS.items():
                    if visit.controls or not for_control:
                        ui.link(tr(name), address).classes("here" if address == section else "")
            ui.space()
            if not visit.controls:
                ui.label(tr(msg("Watching only"))).classes("running")
            button(OWN_NAME(_next_language(visit)), switch_language, "flat color=white")
            if visit.console.access.needs_password:
                button(msg("Sign out"), None, "flat color=white").on("click", js_handler="heatrun.signOut")
            in_hand = _RunsInHand(visit)
        with box("stale-banner").props("role=alert"):
            ui.label(tr(_STALE)).classes("stale-since")
    return in_hand


async def show(console: Console, section: str, page: Callable[[Visit], Awaitable[None]], run_name: str = "") -> None:
    """Draw `page` inside the frame, for the visitor whose request is being answered."""
    client = ui.context.client
    request = client.request
    visit = Visit(console, session_of(request), language_of(request), console.scratch / uuid.uuid4().hex, run=run_name)
    client.storage["visit"] = visit
    client.on_delete(lambda: shutil.rmtree(visit.scratch, ignore_errors=True))
    root = ui.element("div")
    in_hand: _RunsInHand | None = None

    async def draw() -> None:
        nonlocal in_hand
        ui.run_javascript(f"heatrun.usePack({json.dumps(tr(_QUASAR_PACK))})")
        ui.page_title(f"{tr(SECTIONS[section][0])} · heatrun")
        with root.clear():
            in_hand = _bar(visit, section, switch_language)
            visit.refreshers = [in_hand.refresh]
            await in_hand.refresh()
            with box("page"):
                try:
                    if SECTIONS[section][1]:
                        visit.require_control()
                    await page(visit)
                except InputError as error:
                    client.status_code = 404 if visit.controls or not SECTIONS[section][1] else 403
                    notice(visit.explain(error), "bad")
            ui.timer(REFRESH_S, refresh, immediate=False)

    async def refresh() -> None:
        if console.access.role(visit.session) is None:
            ui.navigate.to("/sign-in")
            return
        for refresher in visit.refreshers:
            await refresher()
        # Last, so that a refresh that fails or hangs leaves the page stale.
        ui.run_javascript(f"heatrun.beat({json.dumps(in_hand and in_hand.call)})")

    async def switch_language() -> None:
        visit.language = _next_language(visit)
        with client:
            ui.run_javascript(f"heatrun.speak('{visit.language}')")
            await draw()

    ui.add_head_html(f"<script>document.documentElement.lang = '{visit.language}'</script>")
    await draw()
