"""The editor of rig files, with the wiring check beside it.

A rig file names hosts to command, programs to run and passwords, so only those who control may open this page.
"""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nicegui import ui

from cable.errors import MOST_LISTED, InputError
from cable.words import msg
from heatrun.console.actions import action, guarded
from heatrun.console.rig_files import FILE_NAME, new_path, save_rig
from heatrun.console.runs_folder import RIGS
from heatrun.console.visit import Visit, tr
from heatrun.console.widgets import box, card, confirm, field, link_button, muted, notice
from heatrun.console.wiring import WiringCheck
from heatrun.console.workers import patiently
from heatrun.manual.pages import read_page
from heatrun.shipped import EXAMPLES
from heatrun.starter import templates
from procedures.files import read_settings_text, settings_from_text
from rig.rig_file import RigFile

_STARTER = "starter"


@dataclass
class _Draft:
    origin: str  # its key in the list of files
    name: str
    text: str
    opened: str  # the text as it was opened or last saved
    file: Path | None = None  # None until it is saved


class _RigEditor:
    def __init__(self, visit: Visit) -> None:
        self.visit, self.runs = visit, visit.console.runs
        self.examples = {f"example {path.name}": path for path in sorted((EXAMPLES / "rigs").glob("*.toml"))}
        if "draft" not in visit.memory:
            visit.memory["draft"] = self._first_draft()
        with box("split"):
            left, right = card(msg("Rig file")), box("stack")
        with left:
            with box("line bottom"):
                field(msg("Start from", context="a rig file"), self._list, "grow").props("data-key=rig_origin")
                field(FILE_NAME, self._name, "grow").props("data-key=rig_name")
                save = box("line")
            self.said = box("stack")
            self.editor = ui.codemirror(
                self.draft.text, language="TOML", theme="githubLight", on_change=self._edited, line_wrapping=True
            )
            self.editor.classes("rig-text")
        with save:
            action(msg("Save the rig file"), self._save, self.said, "unelevated", "save")
        with right:
            with card(msg("The file's contents")):
                self.verdict = box("stack close rig-verdict")
            self.wiring = WiringCheck(visit, msg("The wiring"), self, None)
            muted(msg("The check uses the text in the editor, whether it is saved or not."))
            with box("stack close"):
                for name in ("rig", "sources", "loggers", "commissioning"):
                    ui.link(read_page(name, visit.language).title, f"/manual/{name}", new_tab=True)
        self._judged: object = None
        self._judge()
        ui.timer(0.7, self._judge)

    @property
    def draft(self) -> _Draft:
        return self.visit.memory["draft"]

    @property
    def path(self) -> str:
        """For the wiring check, whose result holds for this very text alone."""
        return hashlib.sha256(self.draft.text.encode(errors="replace")).hexdigest()

    def rig_file(self) -> RigFile:
        return settings_from_text(self.draft.text, RigFile, self._place)

    @property
    def _place(self) -> Path:
        return self.draft.file or self.runs.root / RIGS / "rig.toml"

    def _options(self) -> dict[str, str]:
        saved = {str(path): path.name for path in self.runs.rig_files()}
        examples = {key: tr(msg("Example: {name}", name=path.name)) for key, path in self.examples.items()}
        own = {str(self.draft.file): self.draft.file.name} if self.draft.file else {}
        return saved | own | {_STARTER: tr(msg("A new file, with comments"))} | examples

    def _list(self) -> ui.select:
        self.choice = ui.select(self._options(), value=self.draft.origin)
        return self.choice.on_value_change(lambda event: self._on_choice(event.value))

    def _name(self) -> ui.input:
        self.name = ui.input(value=self.draft.name, on_change=lambda event: setattr(self.draft, "name", event.value))
        return self.name

    def _first_draft(self) -> _Draft:
        try:
            return self._opened(next(map(str, self.runs.rig_files()), _STARTER))
        except InputError:  # choosing that file in the list then says why it cannot be read
            return self._opened(_STARTER)

    def _opened(self, origin: str) -> _Draft:
        if file := next((path for path in self.runs.rig_files() if str(path) == origin), None):
            text = read_settings_text(file)
            return _Draft(origin, file.stem, text, text, file)
        if example := self.examples.get(origin):
            text = read_settings_text(example)
            return _Draft(origin, example.stem, text, text)
        text = templates.written(templates.RIG, self.visit.language)
        return _Draft(_STARTER, "rig", text, text)

    async def _on_choice(self, origin: str) -> None:
        if origin != self.draft.origin:
            await guarded(self._open, self.said)(origin)
            self.choice.set_options(self._options(), value=self.draft.origin)

    async def _open(self, origin: str) -> None:
        if self.draft.text != self.draft.opened:
            lost = msg("Your changes to this file are not saved.")
            if not await confirm(msg("Open another file?"), lost, msg("Discard the changes")):
                return
            self.visit.require_control()
        self.visit.memory["draft"] = draft = self._opened(origin)
        self.editor.value, self.name.value = draft.text, draft.name

    def _edited(self, event: Any) -> None:
        self.draft.text = event.value
        self.said.clear()
        self.wiring.follow_rig()

    def _judge(self) -> None:
        """List the text's errors. It may name a profile, which is read from disk, so this too needs control."""
        if self._judged == self.path or not self.visit.controls:
            return
        self._judged = self.path
        with self.verdict.clear():
            try:
                rig = self.rig_file()
            except InputError as error:
                profile = "" if error.file == str(self._place) else error.file
                for each in error.each[:MOST_LISTED]:
                    notice(each.in_file(profile).text, "bad")
                return
            notice(msg("The file has no errors. It names {count} sensors.", count=len(rig.sensors)), "good")
            addresses = list(dict.fromkeys(device.address for device in rig.devices.values()))
            muted(msg("heatrun will connect to: {addresses}", addresses=addresses))
            if rig.test.notify_command:
                notice(
                    msg(
                        "A test on this rig runs the program {program} on this PC.", program=rig.test.notify_command[0]
                    ),
                    "warn",
                )

    async def _save(self) -> None:
        draft, text = self.draft, self.draft.text
        same = draft.file if draft.file and draft.name.strip().removesuffix(".toml") == draft.file.stem else None
        path = same or new_path(self.runs, draft.name)
        await patiently(save_rig, self.runs, path, text, draft.opened if same else None)
        draft.origin, draft.file, draft.opened = str(path), path, text
        self.choice.set_options(self._options(), value=draft.origin)
        with self.said, notice(msg("Saved as {path}", path=path), "good"):
            link_button(msg("Set up a test"), "/setup", "flat")


async def page(visit: Visit) -> None:
    _RigEditor(visit)
