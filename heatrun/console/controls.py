"""All that the operator may do to a run, but for the stop, which is in the bar."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from cable.errors import InputError
from cable.words import Text, joined, msg
from heatrun.console import form_values, jobs
from heatrun.console.actions import action, command
from heatrun.console.frame import run_address
from heatrun.console.handover import download_button
from heatrun.console.launcher import launch
from heatrun.console.visit import Visit, tr
from heatrun.console.widgets import CANCEL, SWITCH_ON, box, button, confirm, dialog, link_button
from heatrun.console.workers import patiently
from procedures.labels import LABELS
from procedures.run import Status
from procedures.run.attendance import PROMISE
from procedures.run.prompts import CANNOT_SWITCH_OFF
from rig.control.actions import ActionKind

_HEAT_NOW = msg("The current comes on without waiting for the layers to equal the room. The report will show it.")
GO_ON = msg("Go on")
_RESUME = msg(
    "The current will be switched on again. "
    "Make sure that the cause is put right, the emergency stop is released and nobody is near the loop."
)


class Controls:
    """The buttons are drawn once and then shown or hidden, or a click could land on one that has just been replaced."""

    def __init__(self, visit: Visit, state: Status, refusals: ui.element) -> None:
        self.visit, self.state, self.has_results = visit, state, False
        self.folder = visit.console.runs.folder(visit.run)
        self._offered: dict[ui.button, Callable[[Status], bool]] = {}
        if visit.controls:
            self._draw_for_operator(refusals)
        results = link_button(msg("Results"), run_address(visit.run, "/results"), "unelevated")
        self._offered |= {
            download_button(visit, "report.pdf"): lambda now: self._reported(now) and self._has_report(),
            results: lambda now: self._reported(now) or bool(now.cycles and now.phase != "rest"),
        }

    def _draw_for_operator(self, refusals: ui.element) -> None:
        def sends(words: Text, kind: ActionKind, look: str, icon: str) -> ui.button:
            return action(words, partial(command, self.visit.run, kind), refusals, look, icon)

        def asks(kind: ActionKind, key: str) -> ui.button:
            return button(LABELS[key], partial(self._ask, kind, key))

        def running(now: Status) -> bool:
            return now.live and not now.outcome

        def before_cooling(now: Status) -> bool:
            return running(now) and (now.phase != "cool" or now.comes_on_again)

        def offer(made: ui.button, when: Callable[[Status], bool]) -> None:
            self._offered[made] = when

        offer(action(msg("Heat now"), self._heat_now, refusals), lambda now: running(now) and now.phase == "rest")
        offer(sends(msg("Pause"), "hold", "outline", "pause"), lambda now: running(now) and not now.paused)
        offer(sends(msg("Go on"), "release", "unelevated", "play_arrow"), lambda now: running(now) and now.paused)
        offer(asks("holding-current", "holding_current_a"), before_cooling)
        offer(asks("lead", "end_lead_k"), lambda now: before_cooling(now) and now.drives_heaters)
        asks("note", "note")
        offer(action(msg("Resume"), self._resume, refusals, icon="replay"), lambda now: now.resumable)
        analyse = action(msg("Analyse what was recorded"), self._analyse, refusals)
        offer(analyse, lambda now: not (now.live or now.reporting or (self.has_results and self._has_report())))

    def show(self, state: Status, has_results: bool) -> None:
        self.state, self.has_results = state, has_results
        for each, offered in self._offered.items():
            each.visible = offered(state)

    def _reported(self, now: Status) -> bool:
        return self.has_results and not now.reporting

    def _has_report(self) -> bool:
        return (self.folder / "report.pdf").is_file()

    async def _heat_now(self) -> None:
        if await confirm(msg("Heat now?"), _HEAT_NOW, GO_ON if self.state.is_manual else SWITCH_ON):
            await command(self.visit.run, "start")

    async def _resume(self) -> None:
        state = self.state
        words = joined(
            [CANNOT_SWITCH_OFF if state.is_manual else _RESUME, PROMISE if state.needs_attendance else ""], "\n\n"
        )
        if await confirm(msg("Resume the test?"), words, GO_ON if state.is_manual else SWITCH_ON):
            self.visit.require_control()
            arguments = ["resume", str(self.folder), "--yes", f"--lang={state.language or self.visit.language}"]
            arguments += ["--attended"] * state.needs_attendance
            await patiently(launch, arguments, self.folder)

    async def _analyse(self) -> None:
        job = jobs.write_cycles if self.state.cycles else jobs.write_report
        await self.visit.console.workers.run(job, self.folder, self.visit.language)

    def _ask(self, kind: ActionKind, key: str) -> None:
        now = {"holding-current": self.state.holding_current_a, "lead": self.state.lead_k}.get(kind)
        frame, body = dialog(LABELS[key])

        async def send() -> None:
            if kind == "note":
                await command(self.visit.run, kind, text=typed.value or "")
            elif isinstance(value := form_values.from_typed([float], typed.value or ""), int | float):
                await command(self.visit.run, kind, float(value))
            else:
                raise InputError(msg("This is not a number"))
            frame.close()

        with body:
            typed = ui.input(value="" if now is None else f"{round(now, 1):g}").props("autofocus dense outlined")
            typed.props.update({"suffix": form_values.split_unit(key)[1], "aria-label": tr(LABELS[key])})
            refusal = box("stack")
            with box("line"):
                ui.space()
                button(CANCEL, frame.close, "flat")
                action(msg("Send"), send, refusal, "unelevated")
