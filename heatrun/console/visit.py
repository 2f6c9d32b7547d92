"""What the console shares between its pages, and what belongs to one open page."""

import re
import uuid
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nicegui import ui

from cable.errors import InputError
from cable.words import Language, Text, msg, say
from heatrun.console.access import Access, Role
from heatrun.console.remedies import for_a_page
from heatrun.console.runs_folder import RunsFolder
from heatrun.console.workers import Workers

ONLY_WATCHING = msg("Your password lets you watch, not control")


@dataclass(frozen=True)
class Console:
    access: Access
    runs: RunsFolder
    workers: Workers
    scratch: Path  # removed when the console ends


@dataclass
class Visit:
    console: Console
    session: str
    language: Language
    scratch: Path  # removed when the page closes
    memory: dict[str, Any] = field(default_factory=dict)  # outlives a change of language, which draws the page anew
    refreshers: list[Callable[[], Awaitable[None]]] = field(default_factory=list)  # called about once a second
    run: str = ""  # the run that the page is about

    @property
    def controls(self) -> bool:
        """Asked afresh each time, so that signing out disarms the pages that are still open."""
        return self.console.access.role(self.session) is Role.CONTROL

    def new_folder(self) -> Path:
        """A place for uploads, which goes when the page closes."""
        return self.scratch / uuid.uuid4().hex

    def explain(self, words: InputError | Text) -> str:
        """A message for the page: with an upload under its own name, and a field where the command line has a flag."""
        return re.sub(rf"{re.escape(str(self.scratch))}[/\\]\w+[/\\]", "", for_a_page(words, self.language))

    def require_control(self) -> None:
        if not self.controls:
            raise InputError(ONLY_WATCHING, msg("Sign in with the other one"))


def current_visit() -> Visit:
    return ui.context.client.storage["visit"]


def tr(words: Text | str) -> str:
    """The words in the language of the page being drawn."""
    return say(words, current_visit().language)
