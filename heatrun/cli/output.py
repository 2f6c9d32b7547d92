"""What every command prints: a table, or one JSON object, on standard output, and all else on standard error."""

import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer
from rich import box
from rich.console import Console
from rich.table import Table

from cable.catalogues import languages
from cable.words import Language, Text, msg
from heatrun.cli.language import tr

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
if TYPE_CHECKING:
    LanguageCode = Language
else:
    LanguageCode = Literal[languages()]
_LANGUAGE_HELP = "The language of messages, tables and reports. Default: HEATRUN_LANG, or else the system's."
LanguageOption = Annotated[LanguageCode, typer.Option("--lang", help=_LANGUAGE_HELP, show_default=False)]
FigureOption = Annotated[Path | None, typer.Option("--figure", help="Draw a figure to this .png, .svg or .pdf file.")]

# Markup is off, so that a user's square brackets stay square brackets.
out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


def _plain(value: object) -> object:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(answer: Mapping[str, object]) -> None:
    """Print one object in ASCII, which every code page carries. Infinity and NaN become null."""
    sys.stdout.write(json.dumps(_plain(answer), indent=2, default=str) + "\n")


def print_table(title: Text | str, header: Sequence[Text | str], rows: Iterable[Sequence[object]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_header=any(header))
    for name in header:
        table.add_column(tr(name), overflow="fold")
    for row in rows:
        table.add_row(*map(_said, row))
    out.print(tr(title), style="bold", soft_wrap=True)
    out.print(table)


def _said(words: object) -> str:
    return tr(words) if isinstance(words, Text) else str(words)


def warn(message: object) -> None:
    err.print(tr(msg("Warning: {message}", message=message)), style="yellow", soft_wrap=True)


def print_error(message: Text) -> None:
    err.print(tr(msg("Error: ")) + tr(message), style="red", soft_wrap=True)
