"""What the calculations from a case file share: how a case is opened, and the form of their answer."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, SupportsFloat, TypeAlias

from cable.errors import InputError
from cable.settings import Model, Settings
from cable.units import Array
from cable.words import Language, Text, msg
from procedures.display.figures import drawing
from procedures.display.summary import Summary, Table, Verdict, quantity
from procedures.files import read_settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Panel: TypeAlias = Callable[["Axes", Language], None]


class Drawer(Protocol):
    def __call__(self, language: Language = "en") -> "Figure": ...


@dataclass(frozen=True)
class Study:
    """An answer, and its figure, which is drawn only when called."""

    summary: Summary
    figure: Drawer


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


def titled(title: Text, name: str) -> Text:
    return msg("{title}: {name}", title=title, name=name) if name else title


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


class Sheet:
    """A summary being filled in. Each number is entered once, for its JSON key and its row alike."""

    def __init__(self) -> None:
        self.values: dict[str, object] = {}
        self._tables: list[tuple[Text, list[tuple[Text | str, ...]]]] = []
        self._verdicts: list[Verdict] = []
        self._warnings: list[Text] = []

    def table(self, title: Text) -> None:
        self._tables.append((title, []))

    def note(self, label: Text | str, words: Text | str) -> None:
        self._tables[-1][1].append((label, words))

    def row(self, key: str, label: Text, value: SupportsFloat, unit: str = "", form: str = ".1f") -> None:
        self.values[key] = float(value)
        self.note(label, quantity(float(value), unit, form))

    def verdict(self, key: str, label: Text, value: Text | str, limit: Text | str, passed: object) -> None:
        self._verdicts.append(Verdict(key, label, value, limit, bool(passed)))

    def warn(self, *warnings: Text) -> None:
        self._warnings += warnings

    def summary(self) -> Summary:
        tables = tuple(Table(title, tuple(rows)) for title, rows in self._tables)
        return Summary(self.values, tables, tuple(self._verdicts), tuple(self._warnings))


def finish(axes: "Axes", language: Language, across: Text | None, up: Text, columns: int = 4) -> None:
    """Name the axes, and put the legend above them, where it hides nothing."""
    axes.set(xlabel=across(language) if across else "", ylabel=up(language))
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2)


def stacked(panels: Sequence[Panel], language: Language = "en") -> "Figure":
    """A figure of panels, one above another."""
    with drawing(7, 1 + 2.6 * len(panels)) as figure:
        for axes, panel in zip(figure.subplots(len(panels), squeeze=False)[:, 0], panels, strict=True):
            panel(axes, language)
    return figure
