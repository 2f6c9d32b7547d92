"""The programme of a new test: one of heatrun's, or a file of the laboratory's."""

from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

from nicegui import ui

from cable.words import msg
from heatrun.console.actions import action
from heatrun.console.runs_folder import LABORATORY
from heatrun.console.visit import Visit, tr
from heatrun.console.widgets import box, field, notice
from procedures.files import SETTINGS_LIMIT, read_bytes, write_file
from procedures.programmes import TITLES, copy_programme, load_programme
from rig.programme import Programme

_KEPT_NAME = "programme.toml"


class ProgrammeChoice:
    def __init__(self, visit: Visit, changed: Callable[[], object]) -> None:
        self.visit, self.changed = visit, changed
        self.folder = visit.console.runs.root / LABORATORY / "programmes"
        names = self._names()
        if visit.memory.get("programme") not in names:
            visit.memory["programme"] = "standard"
        field(msg("Programme"), lambda: self._offer(names))
        line, self.said = box("line"), box("stack")
        with line:
            action(msg("Copy it, to change it"), self._copy, self.said, "flat")

    def _offer(self, names: dict[str, str]) -> ui.select:
        self.select = ui.select(names, value=self.visit.memory["programme"], on_change=self._choose)
        return self.select

    @property
    def _chosen(self) -> Path | str:
        name: str = self.visit.memory["programme"]
        return name if name in TITLES else self.folder / Path(name).name

    def read(self) -> Programme:
        return load_programme(self._chosen)

    def argument(self, folder: Path) -> str:
        """A laboratory's file goes into the run's folder, so that the test runs what the page has shown."""
        if isinstance(chosen := self._chosen, Path):
            write_file(folder / _KEPT_NAME, read_bytes(chosen, SETTINGS_LIMIT))
            return f"--programme={folder / _KEPT_NAME}"
        return f"--programme={chosen}"

    def _names(self) -> dict[str, str]:
        shipped = {name: tr(msg("{name}: {title}", name=name, title=words)) for name, words in TITLES.items()}
        return shipped | {path.name: path.name for path in sorted(self.folder.glob("*.toml"))}

    def _choose(self, event: Any) -> None:
        if event.value in self._names():
            self.visit.memory["programme"] = event.value
            self.changed()

    def _copy(self) -> None:
        stem = Path(self._chosen).stem
        path = next(path for n in count(2) if not (path := self.folder / f"{stem}-{n}.toml").exists())
        copy_programme(self._chosen, path)
        self.select.set_options(self._names(), value=path.name)
        with self.said.clear():
            notice(msg("Change {file} in a text editor, then open this page again.", file=path))
