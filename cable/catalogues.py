"""The gettext catalogues in `cable/locale`, one `.po` file for each language but English.

They are read as translators write them, so there is no compiled copy to go stale. Babel keeps them
(`tools/catalogues.py`), but does not read them here: it would take longer than all the rest of `heatrun --help`.
"""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.resources import files

ENGLISH = "en"
FOLDER = files("cable") / "locale"

_STRINGS = r'(?:[ \t]*".*"[ \t]*\n)+'
_ENTRY = re.compile(rf"^((?:#.*\n)*)(?:msgctxt({_STRINGS}))?msgid({_STRINGS})msgstr({_STRINGS})", re.MULTILINE)
_FUZZY = re.compile(r"^#,.*\bfuzzy\b", re.MULTILINE)
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}


@cache
def languages() -> tuple[str, ...]:
    """English, and each language that has a catalogue."""
    return (ENGLISH, *sorted(each.name.removesuffix(".po") for each in FOLDER.iterdir() if each.name.endswith(".po")))


def closest(wanted: Iterable[str]) -> str:
    """The language for the first of some locales, such as `zh_CN.UTF-8` or `zh-Hans-CN`, that has one; else English."""
    known = {language.lower(): language for language in languages()}
    for name in wanted:
        base, *variants = re.split("[-_.@]", name.strip().lower())
        for code in (*(f"{base}_{variant}" for variant in variants), base):
            if code in known:
                return known[code]
    return ENGLISH


@cache
def catalogue(language: str) -> Mapping[tuple[str, str], str]:
    """The translations by context and English. An empty or fuzzy one is left out, so that the English is shown."""
    if language == ENGLISH or language not in languages():
        return {}
    entries = _ENTRY.findall((FOLDER / f"{language}.po").read_text(encoding="utf-8-sig") + "\n")
    return {
        (_unquoted(context), key): translation
        for comments, context, english, words in entries
        if (key := _unquoted(english)) and (translation := _unquoted(words)) and not _FUZZY.search(comments)
    }


def _unquoted(lines: str) -> str:
    whole = "".join([line.strip()[1:-1] for line in lines.split("\n")])
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), whole) if "\\" in whole else whole
