"""The manual. It is drawn inside the console's frame, so the stop button and the alarms stay in view."""

from nicegui import run, ui
from nicegui.elements.mixins.text_element import TextElement

from cable.errors import InputError
from cable.words import msg
from heatrun.console.visit import Visit, tr
from heatrun.console.widgets import box, heading, muted, notice
from heatrun.manual.pages import contents, page_names, read_page
from heatrun.manual.rendering import ADDRESS, render
from heatrun.manual.search import Hit, search

_SEARCH = msg("Search the manual")


def _show_hit(hit: Hit) -> None:
    title = dict.fromkeys([hit.page.title, hit.section.heading])
    with box("hit"):
        ui.link(" › ".join(title), f"{ADDRESS}/{hit.page.name}#{hit.section.anchor}")
        with box("muted"):
            for tag, words in (("span", hit.before), ("mark", hit.match), ("span", hit.after)):
                TextElement(tag=tag, text=words)


def _show_contents(visit: Visit, here: str) -> None:
    for title, pages in contents(visit.language).items():
        heading(title)
        for each in pages:
            ui.link(each.title, f"{ADDRESS}/{each.name}").classes("here" if each.name == here else "")


def _show_text(visit: Visit, name: str) -> None:
    shown = read_page(name, visit.language)
    if shown.language != visit.language:
        notice(msg("This page has not been translated, and is shown in English."))
    elif shown.lags:
        notice(msg("The English page has changed since this one was translated."), "warn")
    ui.html(render(shown).html, sanitize=False, tag="article").props["lang"] = shown.language
    ui.run_javascript("Vue.nextTick(() => document.getElementById(location.hash.slice(1))?.scrollIntoView())")


async def page(visit: Visit, name: str) -> None:
    if name not in page_names():
        raise InputError(msg("the manual has no such page"), msg("Choose one under Manual"))

    async def find() -> None:
        query = (asked.value or "").strip()
        hits = await run.io_bound(search, query, visit.language) if query else []
        if asked.is_deleted or query != (asked.value or "").strip():
            return
        found.visible = bool(query)
        with found.clear():
            for hit in hits or ():
                _show_hit(hit)
            if not hits:
                muted(msg("Nothing was found. Try fewer words."))
        if query:
            ui.run_javascript("scrollTo(0, 0)")

    with box("manual"):
        with box("card side"):
            asked = ui.input(placeholder=tr(_SEARCH), on_change=find).props("dense outlined clearable debounce=250")
            asked.props["aria-label"] = tr(_SEARCH)
            with box("contents"):
                _show_contents(visit, name)
        with box("stack"):
            found = box("card found")
            found.visible = False
            with box("card"):
                _show_text(visit, name)
