"""Finding the sections of the manual that answer a query.

Chinese has no blanks between its words, so a query is matched by its pairs of neighbouring characters. That needs no
dictionary, and finds 传感器故障 in 有故障的传感器.
"""

import math
import re
import unicodedata
from dataclasses import dataclass

from cable.words import Language
from heatrun.manual.pages import Page, contents
from heatrun.manual.rendering import Section, render

MOST_HITS = 15
_LONGEST_QUERY = 100
_LEAST_SHARE = 0.6  # of the query's Chinese characters
_HAN = "\u4e00-\u9fff"


@dataclass(frozen=True)
class Hit:
    page: Page
    section: Section
    before: str
    match: str
    after: str


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).lower()


def _stem(word: str) -> str:
    return re.sub(r"(?<=[a-z]{4})(ing|ed|s)$", "", word)


def _score(section: Section, words: list[str], runs: list[str]) -> tuple[float, list[str]]:
    """How well a section answers, and the terms that it has. It must have every word, and most of the Chinese."""
    heading, text = _folded(section.heading), _folded(f"{section.heading} {section.text}")
    pairs = [(n, at, run[at : at + 2]) for n, run in enumerate(runs) for at in range(max(len(run) - 1, 1))]
    pairs = [(n, at, pair) for n, at, pair in pairs if pair in text]
    covered = {(n, at + step) for n, at, pair in pairs for step in range(len(pair))}
    share = len(covered) / sum(map(len, runs)) if runs else 1.0
    if share < _LEAST_SHARE or not all(word in text for word in words):
        return 0.0, []
    terms = [*(run for run in runs if run in text), *words, *(pair for _, _, pair in pairs)]
    return share**3 * sum(1 + math.log(text.count(term)) / 2 + 3 * (term in heading) for term in terms), terms


def _hit(page: Page, section: Section, terms: list[str]) -> Hit:
    text = section.text
    found = next(filter(None, (re.search(re.escape(term), text, re.IGNORECASE) for term in terms)), None)
    start, end = found.span() if found else (0, 0)
    first, last = max(start - 50, 0), end + 110
    return Hit(
        page, section, "…" * (first > 0) + text[first:start], text[start:end], text[end:last] + "…" * (last < len(text))
    )


def search(query: str, language: Language) -> list[Hit]:
    """The best sections first. A page that has no translation is searched in English."""
    query = _folded(query[:_LONGEST_QUERY])
    words = [_stem(word) for word in re.findall(rf"[^\W{_HAN}]+(?:[-.][^\W{_HAN}]+)*", query)]
    runs = re.findall(f"[{_HAN}]+", query)
    scored = [
        (*_score(section, words, runs), page, section)
        for pages in contents(language).values()
        for page in pages
        for section in render(page).sections
    ]
    best = sorted((each for each in scored if each[0]), key=lambda each: (each[2].language != language, -each[0]))
    return [_hit(page, section, terms) for _, terms, page, section in best[:MOST_HITS]]
