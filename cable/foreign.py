"""What the system and the libraries say in English, recognised so that it can be shown in the reader's language."""

import re
from collections.abc import Iterable

from cable.words import PLACEHOLDER, Text, fill, msg

_REASONS = (
    # The system
    msg("No such file or directory"),
    msg("Permission denied"),
    msg("Operation not permitted"),
    msg("Is a directory"),
    msg("Not a directory"),
    msg("File exists"),
    msg("File name too long"),
    msg("No space left on device"),
    msg("Read-only file system"),
    msg("Input/output error"),
    msg("Invalid argument"),
    msg("Address already in use{detail}"),
    msg("Cannot assign requested address{detail}"),
    msg("Connection refused"),
    msg("timed out"),
    # SQLite
    msg("database or disk is full"),
    msg("database is locked"),
    msg("database disk image is malformed"),
    msg("file is not a database"),
    msg("unable to open database file"),
    msg("disk I/O error"),
    # TOML
    msg("Invalid value"),
    msg("Invalid statement"),
    msg("Expected newline or end of document after a statement"),
    msg("Expected '=' after a key in a key/value pair"),
    msg("Expected ']' at the end of a table declaration"),
    msg("Invalid initial character for a key part"),
    msg("Cannot overwrite a value"),
    msg("Cannot declare {table} twice"),
    msg("Illegal character {character}"),
    msg("Unescaped '\\' in a string"),
    msg("Invalid hex value"),
    msg("Invalid date or datetime"),
    msg("Unclosed array"),
    msg("Unclosed inline table"),
    msg("Unterminated string{place}"),
    # JSON
    msg("Expecting value: {place}"),
    msg("Extra data: {place}"),
)


def recognised(english: str, patterns: Iterable[Text]) -> Text | str:
    """The message whose pattern this English fits, or else the English as it stands."""
    for pattern in patterns:
        literals = PLACEHOLDER.split(pattern.en)[:: PLACEHOLDER.groups + 1]
        if found := re.fullmatch("(.*?)".join(map(re.escape, literals)), english, re.DOTALL):
            names = [each["name"] for each in PLACEHOLDER.finditer(pattern.en)]
            return fill(pattern, **dict(zip(names, found.groups(), strict=True)))
    return english


def why(error: BaseException | str) -> Text | str:
    """Why a file, a connection or a parser failed, for the brackets of a message."""
    return recognised(getattr(error, "strerror", None) or str(error), _REASONS)
