"""What a report is made of. The PDF, Word file and workbook lay out the same blocks, so they cannot disagree."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Literal, TypeAlias, TypeVar

from cable.words import Language, Text, msg, say
from procedures.display.summary import NOT_DETERMINED, UNLIMITED
from procedures.results.schema import Figure

if TYPE_CHECKING:
    import matplotlib.figure

    from procedures.display.plot import Plot

Words: TypeAlias = Text | str
Tone: TypeAlias = Literal["plain", "quiet", "strong", "good", "warn", "bad"]

Row = TypeVar("Row")

NOT_APPLICABLE = "–"
MOST_ROWS = 600  # of one table or list on paper: some fifteen pages
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Number:
    """A value that a workbook keeps whole and a page rounds."""

    value: float
    decimals: int
    tone: Tone = "plain"
    signed: bool = False

    def __str__(self) -> str:
        rounded = round(self.value, self.decimals) + 0.0  # adding zero turns -0.0 into 0.0
        return f"{rounded:{'+' if self.signed and rounded else ''}.{max(self.decimals, 0)}f}".replace("-", "−")


@dataclass(frozen=True)
class Marked:
    words: Words
    tone: Tone


Cell: TypeAlias = Words | Number | Marked


@dataclass(frozen=True)
class Column:
    heading: Words
    width: float = 1.0  # a share of the table's
    numeric: bool = False


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    title: Words = ""
    note: Words = ""


@dataclass(frozen=True)
class Pairs:
    """Labels with their values."""

    rows: Sequence[tuple[Words, Cell]]
    title: Words = ""
    label_mm: float = 44.0  # the labels' share of a page 170 mm wide
    abreast: bool = False  # two to a line on paper


@dataclass(frozen=True)
class Paragraphs:
    lines: Sequence[Words]
    title: Words = ""
    bullets: bool = False


@dataclass(frozen=True)
class Notice:
    """A statement that the reader must not miss."""

    title: Words
    lines: Sequence[Words]
    tone: Tone


@dataclass(frozen=True, eq=False)
class Picture:
    draw: Callable[[Language], "Plot | matplotlib.figure.Figure | str"]  # a str is SVG
    caption: Words


@dataclass(frozen=True)
class Signatures:
    signatories: Sequence[tuple[Words, Words]]  # role and name


Block: TypeAlias = Table | Pairs | Paragraphs | Notice | Picture | Signatures


@dataclass(frozen=True)
class Chapter:
    title: Text
    sheet: Text  # its name in a workbook
    blocks: Sequence[Block]


def printable(words: Words, language: Language) -> str:
    """The words in one language, with a space for each character that neither a PDF nor XML can hold."""
    return _UNPRINTABLE.sub(" ", say(words, language).replace("\r\n", "\n"))


def printed_length(text: str) -> int:
    """In Latin letters, of which a Chinese character takes two."""
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(each) in "WF") for each in text)


def abridged(rows: Sequence[Row], marker: Callable[[Text], Row]) -> Sequence[Row]:
    """The start and the end of a list too long to print, with a row between that says so."""
    if len(rows) <= MOST_ROWS:
        return rows
    gap = msg("{count} rows are left out here; the workbook has them all.", count=len(rows) - MOST_ROWS)
    return [*rows[: MOST_ROWS // 2], marker(gap), *rows[-MOST_ROWS // 2 :]]


def abridged_rows(table: Table) -> Sequence[Sequence[Cell]]:
    return abridged(table.rows, lambda gap: [*[""] * (len(table.columns) - 1), Marked(gap, "warn")])


def number(value: float | None, decimals: int | None = None, *, scale: float = 1.0) -> Cell:
    """A value to some decimals, or else to four significant figures."""
    if value is None or not math.isfinite(value):
        return Marked(NOT_DETERMINED, "quiet")
    return Number(value * scale, max(_decimals(value * scale, 4), 0) if decimals is None else decimals)


def with_uncertainty(figure: Figure | None, *, scale: float = 1.0, finest: int = 4) -> tuple[Cell, Cell]:
    """A value and its expanded uncertainty, both rounded at the uncertainty's second figure (GUM, 7.2.6)."""
    if figure is None or figure.value is None:
        unlimited = figure is not None and figure.unlimited
        return (UNLIMITED if unlimited else Marked(NOT_DETERMINED, "quiet")), NOT_APPLICABLE
    value = figure.value * scale
    if not figure.u95:
        unknown = Marked(NOT_DETERMINED, "quiet") if figure.u95 is None else NOT_APPLICABLE
        return Number(value, min(max(_decimals(value, 4), 0), finest)), unknown
    u95 = figure.u95 * scale
    decimals = min(max(_decimals(u95, 2), 0), max(finest, _decimals(u95, 1)))
    return Number(value, decimals), Number(u95, decimals)


def as_words(cell: Cell) -> Words:
    return str(cell) if isinstance(cell, Number) else cell.words if isinstance(cell, Marked) else cell


def tone_of(cell: Cell) -> Tone:
    return cell.tone if isinstance(cell, Number | Marked) else "plain"


def toned(cell: Cell, tone: Tone) -> Cell:
    if isinstance(cell, Number):
        return Number(cell.value, cell.decimals, tone, cell.signed)
    return cell if isinstance(cell, Marked) else Marked(cell, tone)


def clock(seconds: float) -> str:
    """Time into the record as h:mm:ss."""
    minutes, second = divmod(round(abs(seconds)), 60)
    return f"{'−' if seconds <= -0.5 else ''}{minutes // 60}:{minutes % 60:02}:{second:02}"


def local_time(moment: datetime, *, seconds: bool = False, keep_offset: bool = False) -> str:
    """Such as 2026-03-02 16:00 +08:00, in this computer's time zone. A moment without a zone is in UTC."""
    moment = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    written = (moment if keep_offset else moment.astimezone()).isoformat(" ", "seconds")
    return f"{written[: 19 if seconds else 16]} {written[19:]}"


def _decimals(value: float, figures: int) -> int:
    """How many decimals show so many significant figures, once the value is rounded to them."""
    return figures - 1 - int(f"{value:.{figures - 1}e}".partition("e")[2]) if value else 0
