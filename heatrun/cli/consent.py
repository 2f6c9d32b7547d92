"""Asking the operator before any current is switched on."""

import sys
from collections.abc import Iterable

from cable.errors import InputError
from cable.words import Language, Text, msg
from heatrun.cli.output import err

_QUESTION = msg("May the current be switched on? [y/N] ")


def ask_consent(points: Iterable[Text], language: Language) -> None:
    """Show what must be so, and raise `InputError` at any answer but yes, or at none."""
    for point in points:
        err.print(f"  - {point(language)}", soft_wrap=True)
    err.print(_QUESTION(language), end="", soft_wrap=True)
    try:
        answer = sys.stdin.readline() if sys.stdin else ""
    except (OSError, UnicodeError):
        answer = ""
    if answer.strip().lower() not in ("y", "yes", msg("yes")(language)):
        err.print()
        raise InputError(msg("Nothing was switched on"), msg("Answer y, or give --yes"))
