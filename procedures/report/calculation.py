"""The report of a calculation: a comparison, or the rating of a circuit, line, busbar or joint."""

import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from pathlib import Path
from typing import Any

from cable.errors import InputError
from cable.words import Language, Text, joined, msg, say
from procedures.display import summary as shown
from procedures.display.study import Study
from procedures.display.summary import NOT_USABLE, Summary
from procedures.files import read_keys, write_file
from procedures.report.blocks import (
    Block,
    Cell,
    Chapter,
    Column,
    Marked,
    Notice,
    Pairs,
    Paragraphs,
    Picture,
    Table,
    Words,
    printed_length,
)
from procedures.report.details import ReportDetails
from procedures.report.document import SIMULATED_NOTICE, Document, hash_rows, particulars, signatures
from procedures.report.rendering import render_document

TITLES = {
    "compare": msg("Report: comparison of cable samples"),
    "installed": msg("Calculation report: an installed cable"),
    "group": msg("Calculation report: a group of buried cables"),
    "line": msg("Calculation report: an overhead line"),
    "busbar": msg("Calculation report: a busbar"),
    "joint": msg("Calculation report: a hot joint"),
}
_ROLES = (msg("Calculated by"), msg("Checked by"), msg("Approved by"))
_KINDS = ("docx", "pdf")
_FILES = (".json", ".toml", ".csv")
_MOST_ROWS = 22  # of the tables on the first page, with their titles


@dataclass(frozen=True)
class Inputs:
    """What a calculation was made from."""

    case: Mapping[str, Any] = field(default_factory=dict)  # as its file has it
    files: Sequence[Path] = ()
    options: Sequence[tuple[Words, str]] = ()
    labels: Mapping[str, Text] = field(default_factory=dict)  # of the case's keys, by "table.key" or by "key"


def inputs_of_case(
    path: Path, files: Sequence[Path], options: Sequence[tuple[Words, str]], labels: Mapping[str, Text]
) -> Inputs:
    """With the case's keys, and the files that it names. A saved model has neither."""
    case = read_keys(path) if path.suffix.lower() != ".json" else {}
    named = [path.parent / value for _, value in _flattened(case, "") if value.lower().endswith(_FILES)]
    return Inputs(case, list(dict.fromkeys([*files, *filter(os.path.isfile, named)])), options, labels)


def report_paths(name: Path) -> dict[str, Path]:
    """The Word file and the PDF that go by one name, neither of which may exist yet."""
    if name.suffix.lower().lstrip(".") not in _KINDS:
        remedy = msg("End it in .pdf; the Word file is written beside it")
        raise InputError(msg("is not a report's name"), remedy, name)
    paths = {kind: name if name.suffix.lower() == f".{kind}" else name.with_suffix(f".{kind}") for kind in _KINDS}
    for path in paths.values():
        if path.exists():
            raise InputError(msg("exists already"), msg("Choose another name"), path)
    return paths


def write_report(document: Document, name: Path, language: Language = "en") -> list[Path]:
    paths = report_paths(name)
    for kind, content in render_document(document, language, _KINDS).items():
        write_file(paths[kind], content)
    return list(paths.values())


def calculation_report(kind: str, study: Study, inputs: Inputs, details: ReportDetails | None = None) -> Document:
    """`kind` is a key of `TITLES`."""
    summary, details = study.summary, details or ReportDetails()
    subject = str(inputs.case.get("name") or ", ".join(path.name for path in inputs.files))
    hashes = [(path.name, _sha256(path)) for path in inputs.files]
    answers: list[Block] = [*map(_table, summary.tables), *_verdicts(summary)]
    scope = msg(
        "These results hold only for the inputs listed here. A key that the case leaves out has its default value. "
        "An option, or a measured cable, takes the place of the keys that say the same."
    )
    given: list[Block] = [
        *[Paragraphs([scope])] * bool(inputs.case),
        *_case(inputs),
        Pairs([*inputs.options, *hash_rows(hashes)], label_mm=50),
    ]
    results, sources = msg("Results", context="of a calculation"), msg("Inputs")
    chapters = [Chapter(results, results, [Picture(study.figure, subject), *answers])]
    if remarks := [line for line in details.remarks if line.strip()]:
        title = msg("The laboratory's remarks")
        chapters.append(Chapter(title, title, [Paragraphs(remarks, bullets=True)]))
    chapters.append(Chapter(sources, sources, given))
    first = _first_page(summary, subject, details)
    return Document(TITLES[kind], subject, first, chapters, details, summary.simulated, hashes=hashes)


def _first_page(summary: Summary, subject: str, details: ReportDetails) -> Chapter:
    blocks: list[Block] = [] if summary.usable else [Notice(NOT_USABLE, [], "bad")]
    blocks.append(particulars(details, None, [(msg("Subject", context="of a report"), subject)]))
    blocks += [SIMULATED_NOTICE] * summary.simulated
    if failed := [each.label for each in summary.verdicts if not each.passed]:
        blocks.append(Notice(msg("A check has failed"), [joined(failed, msg("; "))], "bad"))
    if warnings := [each for each in summary.warnings if each != NOT_USABLE]:
        blocks.append(Notice(msg("Warnings"), warnings, "warn"))
    rows = accumulate(len(each.rows) + 2 for each in summary.tables)
    blocks += [_table(each) for each, so_far in zip(summary.tables, rows, strict=True) if so_far <= _MOST_ROWS]
    title = msg("Summary")
    return Chapter(title, title, [*blocks, *_verdicts(summary), signatures(details, _ROLES)])


def _table(table: shown.Table) -> Table | Pairs:
    count = max(map(len, [table.header, *table.rows]))
    rows = [[*row, *[""] * (count - len(row))] for row in table.rows]
    if not table.header:
        return Pairs([(row[0], joined(row[1:], "    ")) for row in rows], table.title, label_mm=75)
    columns = []
    for heading, *cells in zip([*table.header, *[""] * (count - len(table.header))], *rows, strict=True):
        longest = max((printed_length(say(cell, "en")) for cell in cells), default=0)
        columns.append(Column(heading, 3 + min(max(longest, 0.6 * len(str(heading))), 36)))
    return Table(columns, rows, table.title)


def _verdicts(summary: Summary) -> list[Block]:
    if not summary.verdicts:
        return []
    table = summary.all_tables()[-1]
    rows: list[list[Cell]] = [
        [*row[:-1], Marked(row[-1], "good" if verdict.passed else "bad")]
        for row, verdict in zip(table.rows, summary.verdicts, strict=True)
    ]
    columns = [Column(heading, width) for heading, width in zip(table.header, (3.5, 2, 2.5, 1), strict=True)]
    rule = msg("Each value is held against its limit as calculated, with no allowance for uncertainty.")
    return [Table(columns, rows, table.title, rule)]


def _case(inputs: Inputs) -> list[Block]:
    def label(key: str) -> Words:
        parts = [part.partition("[")[0] for part in key.split(".")]
        return inputs.labels.get(".".join(parts[-2:])) or inputs.labels.get(parts[-1], "")

    rows = [[key, label(key), value] for key, value in _flattened(inputs.case, "") if key != "format_version"]
    columns = [Column(msg("Key", context="of a file"), 3.6), Column(msg("Quantity"), 3), Column(msg("Value"), 3)]
    return [Table(columns, rows)] if rows else []


def _flattened(value: Any, key: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, Mapping):
        for name, inner in value.items():
            yield from _flattened(inner, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and any(isinstance(each, Mapping) for each in value):
        for number, inner in enumerate(value, 1):
            yield from _flattened(inner, f"{key}[{number}]")
    else:
        yield key, str(value).lower() if isinstance(value, bool) else str(value)


def _sha256(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:  # it was read a moment ago; the report then names it without a hash
        return ""
