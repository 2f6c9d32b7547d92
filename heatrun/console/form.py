"""A form drawn from a settings model, so that the page and the file can never disagree on what may be set."""

import copy
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any, Generic, get_origin

import tomli_w
from nicegui import ui
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from cable.errors import InputError
from cable.settings import Model, parse_settings
from cable.words import Text, msg, say
from heatrun.console import form_values as values
from heatrun.console.actions import guarded
from heatrun.console.uploads import file_drop, keep
from heatrun.console.visit import current_visit, tr
from heatrun.console.widgets import REMOVE, Words, box, button, field
from procedures.files import SETTINGS_LIMIT, read_settings
from procedures.labels import CHOICES, LABELS

MOST_ITEMS = 200  # of a list that is drawn field by field
# A key, unless it is quoted as what was typed. The blanks that part it from Chinese go with it.
_KEY = re.compile(r"(?:(?<=[^ -~]) )?(?<![\w'“./-])([a-z][a-z0-9]*(?:_[a-z0-9]+)+)\b(?: (?=[^ -~]))?", re.ASCII)
_YES_NO = {True: msg("Yes"), False: msg("No")}
_WIDE = {"name", "lab_name", "lab_address", "customer", "customer_address"}
_WIDE |= {"current_steps", "temperature_unit", "rest_h", "fault", "reason", "rest_attested_h"}


def as_data(settings: BaseModel) -> dict[str, Any]:
    """The keys that were given, for a form to edit."""
    return settings.model_dump(mode="json", by_alias=True, exclude_unset=True)


class Form(Generic[Model]):
    """Edits `data` in place. Optional fields that `data` lacks stay folded away until all fields are asked for."""

    def __init__(
        self,
        model: type[Model],
        data: dict[str, Any],
        *,
        labels: Mapping[str, Text] | None = None,
        choices: Mapping[str, Sequence[str]] | None = None,
        hidden: Collection[str] = (),
        changed: Callable[[], object] = lambda: None,
        foldable: bool = True,
    ) -> None:
        self.model, self.data, self.changed = model, data, changed
        self.labels, self.choices = {**LABELS, **(labels or {})}, {**CHOICES, **(choices or {})}
        self.hidden = {"format_version", *hidden}
        self._all = not foldable
        self._fields: dict[str, tuple[ui.element, str]] = {}
        self._body = box("stack")
        if foldable:
            ui.switch(tr(msg("All fields")), on_change=lambda event: self._unfold(event.value)).props(
                "dense size=sm"
            ).classes("muted")
        self._draw()

    def fill(self, data: Mapping[str, Any]) -> None:
        self.data.clear()
        self.data.update(copy.deepcopy(dict(data)))
        self._redraw()

    def hide(self, key: str, hidden: bool) -> None:
        """Take a table out of sight, or bring it back. It keeps its values."""
        self.hidden = self.hidden | {key} if hidden else self.hidden - {key}
        self._draw()

    def read(self) -> Model:
        """The checked values, or an `InputError` that names the field in the page's words and marks it."""
        for frame, _ in self._fields.values():
            frame.classes(remove="wrong")
        try:
            return parse_settings(self.model, values.without_blanks(self.data))
        except InputError as error:
            raise self.pointing_at(error) from None

    def pointing_at(self, error: InputError) -> InputError:
        place = say(error.place, "en")
        known = [path for path in self._fields if place == path or place.startswith((f"{path}.", f"{path}["))]
        if error.file or not known:
            return error
        frame, name = self._fields[max(known, key=len)]
        frame.classes("wrong")
        if say(error.problem, "en") == "this key is missing":
            return InputError(msg("this is empty"), msg("Fill it in"), place=name)
        problem, remedy = (self._with_labels(words, place) for words in (error.problem, error.remedy))
        return InputError(problem, remedy, place=name)

    def _with_labels(self, words: Words, place: str) -> str:
        """A refusal names other keys as the file does; on a page they go by their labels."""

        def label(key: re.Match[str]) -> str:
            found = self._lookup(self.labels, f"{place.rpartition('.')[0]}.{key[1]}")
            return tr(msg("“{label}”", label=found)) if found else key[0]

        return _KEY.sub(label, tr(words))

    def text(self) -> str:
        """The form as its TOML file."""
        version = {key: value for key, value in self.read() if key == "format_version"}
        return tomli_w.dumps(version | values.without_blanks(self.data))

    def file_buttons(self, file_name: str, to_open: Text | None = None, to_save: Text | None = None) -> None:
        async def opened(files: Sequence[ui.upload.FileUpload]) -> None:
            given = read_settings(await keep(files[0], current_visit().new_folder()), self.model)
            self.fill(as_data(given))

        save = guarded(lambda: ui.download.content(self.text(), file_name))
        file_drop(to_open or msg("Open"), guarded(opened), SETTINGS_LIMIT)
        button(to_save or msg("Save"), save, "outline dense padding='4px 10px'", "download")

    def _unfold(self, everything: bool) -> None:
        self._all = everything
        self._draw()

    def _redraw(self) -> None:
        self._draw()
        self.changed()

    def _draw(self) -> None:
        self._fields = {}
        with self._body.clear():
            self._table(self.model, self.data, "", "")

    def _lookup(self, table: Mapping[str, Any], path: str) -> Any:
        """The entry for a key under its table's name, or else for the key alone."""
        parts = [part.partition("[")[0] for part in path.split(".")]
        return next((table[key] for key in (".".join(parts[-2:]), parts[-1]) if key in table), None)

    def _label(self, path: str) -> Words:
        bare, _ = values.split_unit(path.rpartition(".")[2])
        return self._lookup(self.labels, path) or bare.replace("_", " ").capitalize()

    def _table(self, model: type[BaseModel], data: dict[str, Any], prefix: str, title: str) -> None:
        grid = box("fields")
        for name, info in sorted(model.model_fields.items(), key=lambda item: item[0] != "name"):
            key, kinds = info.alias or name, values.alternatives(info.annotation)
            path, optional_table = prefix + key, values.is_table(kinds[0]) and info.default is None
            if key in self.hidden or not (
                self._all or key in data or info.is_required() or (optional_table and not prefix)
            ):
                continue
            if values.is_table(kinds[0]):
                self._group(kinds[0], data, key, path, optional_table)
            elif values.is_table(values.item_of(kinds[0])):
                self._list(values.item_of(kinds[0]), data, key, path)
            else:
                with grid:
                    self._field(info, data, key, path, title)
        grid.visible = bool(grid.default_slot.children)

    def _group(self, model: type[BaseModel], data: dict[str, Any], key: str, path: str, optional: bool) -> None:
        def switched(on: bool) -> None:
            data[key] = {} if on else None
            self._redraw()

        name = tr(self._label(path))
        with box("group") as frame:
            self._fields[path] = (frame, name)
            with box("line"):
                if optional:
                    ui.checkbox(name, value=data.get(key) is not None, on_change=lambda e: switched(e.value)).props(
                        "dense size=sm"
                    )
                else:
                    ui.label(name)
            if not optional or data.get(key) is not None:
                self._table(model, data.setdefault(key, {}), f"{path}.", name)

    def _list(self, model: type[BaseModel], data: dict[str, Any], key: str, path: str) -> None:
        given = data.get(key) or []
        items: list[dict[str, Any]] = [given] if isinstance(given, dict) else list(given)

        def become(new: list[dict[str, Any]]) -> None:
            data[key] = new or None
            self._redraw()

        name = tr(self._label(path))
        for index, item in enumerate(items[:MOST_ITEMS]):
            with box("group"):
                with box("line"):
                    ui.label(f"{name} {index + 1}").classes("grow")
                    rest = items[:index] + items[index + 1 :]
                    button(REMOVE, partial(become, rest), "flat dense size=sm")
                self._table(model, item, f"{path}[{index + 1}].", f"{name} {index + 1}")
        with box("line") as frame:
            self._fields[path] = (frame, name)
            button(name, lambda: become([*items, copy.deepcopy(items[-1]) if items else {}]), "flat dense", "add")

    def _field(self, info: FieldInfo, data: dict[str, Any], key: str, path: str, title: str) -> None:
        kinds = values.alternatives(info.annotation)
        default = None if info.is_required() or info.default_factory else info.default

        def store(value: Any) -> None:
            data[key] = value
            self.changed()

        listed = self._lookup(self.choices, path) or (values.choices_of(kinds[0]) if len(kinds) == 1 else [])
        item = values.item_of(kinds[0])
        tall = item is str or values.item_of(item) is not None or get_origin(kinds[0]) in (dict, Mapping)

        def select() -> ui.element:
            given = data.get(key)
            given = getattr(default, "value", default) if given is None else given
            options = {each: tr(self._lookup(self.labels, f"{key}.{each}") or str(each)) for each in listed}
            options = options or {flag: tr(words) for flag, words in _YES_NO.items()}
            options |= {} if given is None or given in options else {given: str(given)}
            optional = default is None and not info.is_required()
            return ui.select(options, value=given, clearable=optional, on_change=lambda event: store(event.value))

        def entry() -> ui.element:
            made = (ui.textarea if tall else ui.input)(
                value=values.to_typed(data.get(key)),
                placeholder="YYYY-MM-DD" if date in kinds else values.to_typed(default),
                on_change=lambda event: store(values.from_typed(kinds, event.value)),
            )
            made.props["suffix"] = values.split_unit(key)[1]
            return made.props("autogrow" if tall else "")

        name = tr(self._label(path))
        size = "whole" if item or tall else "wide" if key in _WIDE and "[" not in path else ""
        frame = field(name, select if listed or kinds == [bool] else entry, size)
        frame.props["data-key"] = path
        self._fields[path] = (frame, f"{title} › {name}" if title else name)
