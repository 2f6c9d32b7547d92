"""Text that a user reads. The source holds the English, and a text is put into a language only where it is shown."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

from cable.catalogues import ENGLISH, catalogue

Language: TypeAlias = str
"""The code of a language: `en`, or the name of a catalogue in `cable/locale`, such as `zh`."""

PLACEHOLDER = re.compile(r"\{\{|\}\}|\{(?P<name>[a-z][a-z0-9_]*)(?::(?P<form>[^{}]*))?\}")


@dataclass(frozen=True, eq=False)
class Text:
    """A text as files store it, in English and Chinese. Call it with a language; `str` gives the English."""

    en: str
    zh: str

    def __call__(self, language: Language) -> str:
        stored = {"en": self.en, "zh": self.zh}
        if language in stored or self.en == self.zh:
            return stored.get(language, self.en)
        return catalogue(language).get(("", self.en), self.en)

    def __str__(self) -> str:
        return self.en

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Text) and self.en == other.en and self.zh == other.zh

    def __hash__(self) -> int:
        return hash(self.en)


class Message(Text):
    """A text that `word(language, *parts)` puts into any language when asked. It equals its stored form."""

    word: Callable[..., str]
    parts: tuple[Any, ...]

    def __init__(self, word: Callable[..., str], *parts: object) -> None:
        vars(self).update(word=word, parts=parts, en=word(ENGLISH, *parts))

    def __call__(self, language: Language) -> str:
        return self.en if language == ENGLISH else self.word(language, *self.parts)

    @cached_property
    def zh(self) -> str:
        return self("zh")


def say(text: Text | str, language: Language) -> str:
    """The text in one language; a plain string, such as a user's own words, stands as it is."""
    return text if isinstance(text, str) else text(language)


def msg(english: str, /, *, context: str = "", **values: object) -> Text:
    """A message of the catalogues: `msg("{sensor} reads {value:.1f} °C", sensor=name, value=reading)`.

    A value may be a text, or a list of texts and strings. Braces in a value are never read as placeholders.
    `context` tells apart two meanings of the same English. With no values, the message is a pattern for `fill`.
    """
    return Message(_translated, context, english, _shown(english, values) if values else {})


def fill(pattern: Text, /, **values: object) -> Text:
    """A message that was written without its values, with them."""
    if not isinstance(pattern, Message) or pattern.word is not _translated:
        raise TypeError(f"not made by msg: {pattern!r}")
    context, english, _ = pattern.parts
    return Message(_translated, context, english, _shown(english, values))


def verbatim(words: str) -> Text:
    """Words that are the same in every language, such as a name that a user gave."""
    return Text(words, words)


def joined(parts: Iterable[Text | str], between: Text | str | None = None) -> Text:
    """The parts that are not empty, as a list in the reader's language, or with `between` between them."""
    between = msg(", ", context="between the items of a list") if between is None else between
    return Message(_joined, between, *(part for part in parts if part))


def sentences(*parts: Text | str) -> Text:
    """One sentence after another."""
    return Message(_sentences, *(part for part in parts if part))


def as_sentence(words: Text | str) -> Text:
    """The words with one full stop at their end."""
    return Message(_as_sentence, words)


def lowered(name: Text) -> Text:
    """A name for the middle of a sentence. Only the English loses its capitals."""
    return Message(_lowered, name)


def _shown(english: str, values: Mapping[str, object]) -> dict[str, Text | str]:
    """What stands for each placeholder. Numbers are written out now, so a message neither fails nor changes later."""
    shown: dict[str, Text | str] = {}
    for found in PLACEHOLDER.finditer(english):
        if found["name"]:
            value = values[found["name"]]
            if isinstance(value, list | tuple):
                value = joined(each if isinstance(each, Text) else str(each) for each in value)
            elif isinstance(value, Exception) and isinstance(text := getattr(value, "text", None), Text):
                value = text
            shown[found[0]] = value if isinstance(value, Text) else format(value, found["form"] or "")
    return shown


def _translated(language: Language, context: str, english: str, shown: Mapping[str, Text | str]) -> str:
    pattern = english if language == ENGLISH else catalogue(language).get((context, english), english)
    if pattern is not english and placeholders(pattern) != placeholders(english):
        pattern = english  # a slip in a catalogue must not drop a number from an alarm
    return PLACEHOLDER.sub(lambda at: say(shown.get(at[0], at[0]), language) if at["name"] else at[0][0], pattern)


def placeholders(pattern: str) -> set[str]:
    return {found[0] for found in PLACEHOLDER.finditer(pattern) if found["name"]}


def _joined(language: Language, between: Text | str, *parts: Text | str) -> str:
    return say(between, language).join(say(part, language) for part in parts)


def _sentences(language: Language, *parts: Text | str) -> str:
    said, *rest = [say(part, language) for part in parts] or [""]
    for following in rest:
        said = msg("{sentence} {next_sentence}", sentence=said, next_sentence=following)(language)
    return said


def _as_sentence(language: Language, words: Text | str) -> str:
    stop = msg(".")(language)
    return say(words, language).rstrip("." + stop) + stop


def _lowered(language: Language, name: Text) -> str:
    return name.en.lower() if language == ENGLISH else name(language)


OWN_NAME = msg("English", context="the name of this catalogue's language, in that language")
