"""The card that tells the person at the rig what to do now, and what comes next."""

from functools import partial

from nicegui import ui

from cable.errors import InputError
from cable.words import msg
from heatrun.console import form_values
from heatrun.console.actions import action, command, guarded
from heatrun.console.visit import Visit, tr
from heatrun.console.widgets import box, mark, muted
from procedures.run import Status
from procedures.run.prompts import CANNOT_SWITCH_OFF, prompt

_READING = msg("The ammeter shows")


class PromptCard:
    """It is drawn once, so that a refresh never takes away what is being typed."""

    def __init__(self, visit: Visit, state: Status) -> None:
        self.visit = visit
        with box("card prompt").props("role=status") as self.card:
            with box("line"):
                with box("grow"):
                    self.now, self.then = ui.label().classes("now"), ui.label().classes("then")
                self.answer = box("line")
            self.refusal = box("stack")
            if state.is_manual:
                muted(CANNOT_SWITCH_OFF)
        with self.answer:
            if visit.controls and state.is_manual:
                self.typed = ui.input(label=tr(_READING)).props("outlined suffix=A inputmode=decimal")
                self.typed.on("keydown.enter", guarded(self._enter, self.refusal))
                action(msg("Enter", context="a reading"), self._enter, self.refusal, "unelevated")
            elif visit.controls:
                here = partial(command, visit.run, "present")
                action(msg("I am here"), here, self.refusal, "unelevated")
        self.show(state)

    def show(self, state: Status) -> None:
        asked = prompt(state)
        self.card.visible = asked is not None
        if asked is None:
            return
        self.now.text, self.then.text = tr(asked.now), tr(asked.then or "")
        for urgency in ("due", "urgent"):
            mark(self.card, urgency, asked.urgency == urgency)
        # A meter speaks for itself, but the operator's word counts when it fails while the current should be off.
        needs_word = state.current_is_typed or asked.to_switch_off or not state.is_manual
        self.answer.visible = state.live and needs_word

    async def _enter(self) -> None:
        value = form_values.from_typed([float], self.typed.value or "")
        if not isinstance(value, int | float):
            raise InputError(msg("This is not a number"))
        await command(self.visit.run, "current", float(value))
        self.typed.value = ""
