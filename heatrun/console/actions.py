"""A button that does something: checked on the server, once at a time, with its refusal shown in place."""

import inspect
import logging
from collections.abc import Awaitable, Callable
from typing import Any

from nicegui import Client, ui

from cable.errors import InputError
from cable.words import msg
from heatrun.console.visit import current_visit, tr
from heatrun.console.widgets import Words, button, notice
from heatrun.console.workers import patiently
from procedures.run import Action, send_action
from rig.control.actions import ActionKind
from rig.instruments import RigError

_UNFORESEEN = msg("Something unforeseen went wrong; the console's window has the details")
_NOT_TAKEN = msg("The test's program has not taken this action. If it was to stop, press the rig's emergency stop.")
_PATIENCE_S = 35.0  # two of the longest scans


def _complain(words: Words, outlet: ui.element | None) -> None:
    if outlet is None or outlet.is_deleted:
        ui.notify(tr(words), type="negative", position="top", multi_line=True, timeout=10_000)
        return
    with outlet.clear():
        shown = notice(words, "bad")
    ui.run_javascript(f"Vue.nextTick(() => getHtmlElement({shown.id})?.scrollIntoView({{block: 'nearest'}}))")


def guarded(
    work: Callable[..., Any], outlet: ui.element | None = None, *, control: bool = True
) -> Callable[..., Awaitable[None]]:
    """`work` as a handler. Its errors go to `outlet`, or to a notification if there is none."""
    client: Client = ui.context.client

    async def handler(*arguments: Any) -> None:
        with client:
            visit = current_visit()
            try:
                if control:
                    visit.require_control()
                if outlet is not None:
                    outlet.clear()
                if inspect.isawaitable(answer := work(*arguments)):
                    await answer
            except InputError as error:
                _complain(visit.explain(error), outlet)
            except RigError as error:
                _complain(error.text, outlet)
            except Exception as error:
                if not client.is_deleted:
                    logging.getLogger(__name__).exception("A button failed")
                    _complain(f"{tr(_UNFORESEEN)} ({type(error).__name__})", outlet)

    return handler


def action(
    words: Words,
    work: Callable[[], Any],
    outlet: ui.element | None = None,
    look: str = "outline",
    icon: str = "",
    *,
    control: bool = True,
) -> ui.button:
    """A button that spins while `work` is done, and ignores a second press."""
    handler = guarded(work, outlet, control=control)

    async def pressed() -> None:
        if "loading" in made.props:
            return
        made.props("loading")
        try:
            await handler()
        finally:
            if not made.is_deleted:
                made.props(remove="loading")

    made = button(words, pressed, look, icon)
    return made


async def command(run_name: str, kind: ActionKind, value: float | None = None, text: str = "") -> None:
    """Send one of the operator's actions to a run. Every command to the rig goes through here."""
    visit = current_visit()
    visit.require_control()
    folder = visit.console.runs.folder(run_name)
    wait = 0.0 if kind == "acknowledge" else _PATIENCE_S  # an alarm shows by itself whether it was acknowledged
    if await patiently(send_action, folder, Action(kind, value, text), wait) is None and wait:
        raise RigError(_NOT_TAKEN)
