"""Opening a case file, and the checks that the cases of cables, lines, busbars and joints share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cable.errors import InputError
from cable.settings import Model, Settings
from cable.units import Array
from cable.words import Text, msg
from procedures.files import read_settings


@contextmanager
def opened(case: Model | Path | str, model: type[Model]) -> Iterator[Model]:
    """The case, read if it is a path. An error raised while working on it names that file."""
    if not isinstance(case, Path | str):
        yield case
        return
    try:
        yield read_settings(case, model)
    except InputError as error:
        raise error.in_file(case) from None


def missing(key: str, reason: Text) -> InputError:
    return InputError(msg("this key is missing"), reason, place=key)


def at_most_one(table: Settings, *keys: str) -> None:
    """Refuse a table that gives one thing in two ways."""
    given = [key for key in keys if getattr(table, key) is not None]
    if len(given) > 1:
        problem = msg("says the same as {given} in another way", given=given[0])
        raise InputError(problem, msg("Keep one of them"), place=given[1])


def idle(table: Settings, path: str, keys: str, reason: Text) -> list[Text]:
    """A warning of those of the blank-separated keys that were set, for a caller that will not use them."""
    fields = type(table).model_fields
    names = ", ".join(f"{path}.{key}".lstrip(".") for key in keys.split() if getattr(table, key) != fields[key].default)
    return [msg("No effect from {names}: {reason}", names=names, reason=reason)] if names else []


def doubts_on_current(amperes: Array) -> list[Text]:
    """About a file's column of load, whose size is what counts."""
    doubts = []
    if (amperes < 0).any():
        doubts.append(msg("Negative currents count by their size, as power in reverse"))
    if (abs(amperes) > 0).any() and not (abs(amperes) > 5).any():
        doubts.append(msg("A column of current never passes 5 A. If it is in kA, say so in its header"))
    return doubts
