"""The few shapes that every page is made of. Words reach the browser as text, never as markup."""

import base64
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, Literal, TypeAlias

from nicegui import ui
from nicegui.elements.mixins.text_element import TextElement

from cable.words import Text, msg
from heatrun.console.visit import tr

Words: TypeAlias = Text | str
Tone: TypeAlias = Literal["", "plain", "quiet", "strong", "good", "warn", "bad"]


def box(classes: str) -> ui.element:
    return ui.element("div").classes(classes)


def mark(element: ui.element, name: str, on: bool) -> None:
    """Give an element a class, or take it away."""
    element.classes(add=name if on else None, remove=None if on else name)


def heading(words: Words, level: int = 2) -> TextElement:
    return TextElement(tag=f"h{level}", text=tr(words))


def step(number: int, title: Text) -> Text:
    return msg("{number} · {title}", number=number, title=title)


def card(title: Words = "") -> ui.element:
    with box("card") as frame:
        if title:
            heading(title)
    return frame


def muted(words: Words = "") -> ui.label:
    return ui.label(tr(words)).classes("muted")


def tag(words: Words, tone: Tone = "") -> ui.label:
    return ui.label(tr(words)).classes(f"tag {tone}")


def notice(words: Words, tone: Tone = "", title: Words = "") -> ui.element:
    with box(f"notice {tone}").props("role=alert" if tone == "bad" else "role=status") as frame, box("grow"):
        if title:
            heading(title)
        ui.label(tr(words))
    return frame


def button(words: Words, pressed: Callable[[], Any] | None = None, look: str = "outline", icon: str = "") -> ui.button:
    """`look` is Quasar's: outline, flat, or unelevated for the one button that a page leads to."""
    return ui.button(tr(words), on_click=pressed, icon=icon or None).props(f"{look} no-caps no-wrap")


def link_button(words: Words, address: str, look: str = "outline", icon: str = "") -> ui.button:
    made = button(words, None, look, icon)
    made.props["href"] = address
    return made


def field(name: Words, control: Callable[[], ui.element], classes: str = "") -> ui.element:
    """A control under its name."""
    with box(f"field {classes}") as frame:
        ui.label(tr(name)).classes("name")
        control().props("dense outlined hide-bottom-space options-dense").props["aria-label"] = tr(name)
    return frame


def tick_box(words: Words, memory: dict[str, Any], key: str) -> ui.checkbox:
    """A box whose state is kept in `memory`."""
    made = ui.checkbox(tr(words), value=memory.setdefault(key, False)).props("dense")
    return made.on_value_change(lambda event: memory.update({key: event.value}))


@dataclass(frozen=True)
class Toned:
    """A table's cell in the colour of its verdict."""

    words: Words
    tone: Tone


Rows: TypeAlias = Iterable[Sequence[Words | Toned]]


def table_markup(header: Sequence[Words], rows: Rows, classes: str = "", numeric: Collection[int] = ()) -> str:
    """A table as one escaped string, which costs far less than an element for each cell."""

    def line(name: str, cells: Sequence[Words | Toned]) -> str:
        toned = (each if isinstance(each, Toned) else Toned(each, "") for each in cells)
        marked = (
            f'<{name} class="{each.tone}{" number" * (column in numeric)}">{escape(tr(each.words))}</{name}>'
            for column, each in enumerate(toned)
        )
        return f"<tr>{''.join(marked)}</tr>"

    head, body = line("th", header) if any(header) else "", "".join(line("td", row) for row in rows)
    return f'<table class="plain {classes}">{head}{body}</table>'


def table(header: Sequence[Words] = (), rows: Rows = (), classes: str = "", numeric: Collection[int] = ()) -> ui.html:
    return ui.html(table_markup(header, rows, classes, numeric), sanitize=False).classes("scrolls")


def folded(title: Words, opened: Callable[[], Any] | None = None) -> ui.expansion:
    """A card that shows only its title until it is clicked. `opened` fills it, the first time."""
    waiting = [opened] if opened else []

    def toggled() -> Any:
        with made:
            return waiting.pop()() if waiting else None

    made = ui.expansion(tr(title), on_value_change=toggled).props("dense :duration=120").classes("fold")
    return made


def picture(png: bytes, description: Words) -> ui.element:
    image = ui.element("img").classes("figure")
    image.props.update(src=f"data:image/png;base64,{base64.b64encode(png).decode()}", alt=tr(description))
    return image


def dialog(title: Words) -> tuple[ui.dialog, ui.element]:
    """An open dialog, which is deleted when it closes, and its body."""
    with ui.context.client.content, ui.dialog(value=True) as frame, box("card ask") as body:
        heading(title, 1)
    frame.on("hide", frame.delete)
    return frame, body


CANCEL, REMOVE, SWITCH_ON = msg("Cancel"), msg("Remove"), msg("Switch on")


async def confirm(title: Words, explanation: Words, yes: Words) -> bool:
    frame, body = dialog(title)
    with body:
        ui.label(tr(explanation)).classes("as-typed")
        with box("line"):
            ui.space()
            button(CANCEL, frame.close, "flat")
            button(yes, lambda: frame.submit(True), "unelevated")
    return bool(await frame)
