"""A page of the manual as HTML, and as sections of plain text for the search."""

import re
from dataclasses import dataclass
from functools import lru_cache

from markdown_it import MarkdownIt
from markdown_it.token import Token

from heatrun.manual.pages import Page

ADDRESS = "/manual"
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_CHINESE = "\u3000-\u9fff\uff00-\uffef"
# A line may end anywhere in Chinese, and a browser would show a blank there.
_BREAK_IN_CHINESE = re.compile(f"(?<=[{_CHINESE}])\n(?=[{_CHINESE}])")


@dataclass(frozen=True)
class Section:
    anchor: str
    heading: str
    text: str


@dataclass(frozen=True)
class Rendered:
    html: str
    sections: tuple[Section, ...]


def _plain(token: Token) -> str:
    if token.children is None:
        return token.content
    return "".join("\n" if child.type == "softbreak" else child.content for child in token.children)


def _anchors(tokens: list[Token]) -> list[str]:
    """The headings' anchors, as GitHub forms them."""
    headings = (_plain(tokens[n + 1]) for n, token in enumerate(tokens) if token.type == "heading_open")
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def _address(link: str) -> str:
    """Where a link between the files of `docs/` leads in the console."""
    if page := re.fullmatch(r"(?:\.\./)?([\w-]+)\.md(#.*)?", link):
        return f"{ADDRESS}/{page[1]}{page[2] or ''}"
    if file := re.fullmatch(r"(?:\.\./)*((?:images|examples|rig)/.+)", link):
        return f"{ADDRESS}/files/{file[1]}"
    return link


def _follow_links(tokens: list[Token]) -> None:
    for token in tokens:
        for child in token.children or ():
            for key in {"href", "src"} & child.attrs.keys():
                child.attrs[key] = _address(str(child.attrs[key]))


@lru_cache(maxsize=128)
def render(page: Page) -> Rendered:
    """A translation takes the anchors of the English headings, so that one link serves every language."""
    tokens = _MARKDOWN.parse(page.markdown)
    own, english = _anchors(tokens), _anchors(_MARKDOWN.parse(page.english))
    anchors = iter(english if len(english) == len(own) else own)
    parts: list[tuple[str, list[str]]] = []
    for token in tokens:
        if token.type == "heading_open":
            token.attrs["id"] = anchor = next(anchors)
            parts.append((anchor, []))
        elif parts and token.content:
            parts[-1][1].append(" ".join(_BREAK_IN_CHINESE.sub("", _plain(token)).split()))
    _follow_links(tokens)
    pieces = re.split(r"(?s)(<pre>.*?</pre>)", _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))
    html = "".join(piece if piece.startswith("<pre>") else _BREAK_IN_CHINESE.sub("", piece) for piece in pieces)
    return Rendered(html, tuple(Section(anchor, words[0], " · ".join(words[1:])) for anchor, words in parts))
