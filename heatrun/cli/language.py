"""The language in which the command line speaks."""

import io
import locale
import os
import sys
from collections.abc import Sequence
from itertools import pairwise, takewhile

from cable.catalogues import ENGLISH, closest, languages
from cable.words import Language, Text, msg, say

VARIABLE = "HEATRUN_LANG"

_spoken: Language = ENGLISH


def speak(language: Language | None) -> Language:
    """Print help, warnings and errors in this language from now on. None keeps the present one, which is returned."""
    global _spoken
    _spoken = language or _spoken
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            try:
                tr(msg("Source")).encode(stream.encoding)
            except UnicodeEncodeError:  # Windows writes to a file or pipe in a code page, which may lack the language
                stream.reconfigure(encoding="utf-8", errors=stream.errors)
    return _spoken


def tr(words: Text | str) -> str:
    """The words in the language of this command."""
    return say(words, _spoken)


def language_for(arguments: Sequence[str], follow_system: bool) -> Language:
    """`--lang`, or else HEATRUN_LANG, or else the system's language; but with `--json` the default is English.

    It is read ahead of the parser, so that the parser's own refusals come in it.
    """
    words = [part for word in takewhile(lambda word: word != "--", arguments) for part in _split(word)]
    flagged = [value for flag, value in pairwise(words) if flag == "--lang"]
    if flagged and flagged[-1] in languages():
        return flagged[-1]
    system = system_locales() if follow_system and "--json" not in words else []
    return closest([os.environ.get(VARIABLE, ""), *system])


def _split(word: str) -> list[str]:
    return word.split("=", 1) if word.startswith("--lang=") else [word]


def system_locales() -> list[str]:
    """The user's languages in order of choice: by gettext's variables, or else Windows' display language."""
    chosen = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    if chosen in ("C", "POSIX"):
        return []
    wanted = [name for name in (*os.environ.get("LANGUAGE", "").split(":"), chosen) if name]
    if sys.platform == "win32" and not wanted:
        import ctypes

        return [locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")]
    return wanted
