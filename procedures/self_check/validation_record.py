"""A self-check as the record of a software's validation (ISO/IEC 17025, 7.11.2)."""

import json
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from cable.errors import InputError
from cable.words import Language, Text, joined, msg
from procedures.files import write_file
from procedures.history.entries import sha256
from procedures.report import Document, ReportDetails, render_document
from procedures.report.blocks import Block, Cell, Chapter, Column, Marked, Notice, Pairs, Paragraphs, Table, local_time
from procedures.report.document import signatures
from procedures.self_check.checks import Check, SelfCheck

NAMES = ("self-check.json", "self-check.pdf", "self-check.docx")
TITLE = msg("Software validation record")
HEADINGS = (msg("Quantity"), msg("Expected"), msg("Found"), msg("Tolerance"), msg("Verdict"))
_SCOPE = (
    msg(
        "Each case was calculated on this computer by the installed program. Its expected value is a published figure "
        "or a closed form, and does not come from the program's own calculations."
    ),
    msg(
        "The cases check the reading of a log, both analyses and the ratings listed. They do not check the rig, its "
        "instruments or its interlocks, and they do not show that a real cable behaves as the models assume."
    ),
    msg("Repeat the self-check after each installation or upgrade."),
)


def verdict(result: SelfCheck) -> Text:
    count, failed = len(result.checks), sum(not check.passed for check in result.checks)
    if failed:
        return msg(
            "FAILED: {failed} of {count} figures are outside their tolerance. Do not use this installation.",
            failed=failed,
            count=count,
        )
    return msg("Passed: all {count} figures are within their tolerance.", count=count)


def cells(check: Check) -> list[Text | str]:
    expected = check.expected
    found = msg("not determined") if check.found is None else f"{check.found:.6g}"
    return [
        joined([expected.what, expected.unit]),
        f"{expected.value:.6g}",
        check.error or found,
        f"± {expected.tolerance:.2g}",
        msg("pass") if check.passed else msg("FAIL"),
    ]


def by_case(result: SelfCheck) -> list[Sequence[Check]]:
    return [list(checks) for _, checks in groupby(result.checks, lambda check: check.case.key)]


def as_json(result: SelfCheck) -> dict[str, object]:
    checks = [
        {
            "case": check.case.key,
            "key": check.expected.key,
            "source": str(check.case.source),
            "unit": check.expected.unit,
            "expected": float(check.expected.value),
            "found": check.found,
            "tolerance": float(check.expected.tolerance),
            "passed": bool(check.passed),
            "error": check.error or None,
        }
        for check in result.checks
    ]
    about = {"at": result.at.isoformat(), "computer": result.computer, "program_sha256": result.program_sha256}
    return {"format_version": 1, "passed": result.passed, **about, "versions": result.versions, "checks": checks}


def require_new(folder: Path) -> None:
    for name in NAMES:
        if (folder / name).exists():
            raise InputError(msg("exists already"), msg("Choose another folder with --out"), folder / name)


def write_record(
    result: SelfCheck, folder: Path | str, language: Language = "en", by: str = "", details: ReportDetails | None = None
) -> list[Path]:
    """Write the record as JSON, PDF and Word. Of the details, it takes the laboratory's letterhead."""
    require_new(folder := Path(folder))
    data = (json.dumps(as_json(result), indent=1) + "\n").encode()
    write_file(folder / NAMES[0], data)  # first, in case it is the layout that is broken
    letterhead = ("lab_name", "lab_address", "logo", "word_template")
    own = ReportDetails(**{key: value for key, value in details or () if key in letterhead})
    for kind, content in render_document(_document(result, by, own, sha256(data)), language).items():
        write_file(folder / f"self-check.{kind}", content)
    return [folder / name for name in NAMES]


def _document(result: SelfCheck, by: str, details: ReportDetails, digest: str) -> Document:
    software = f"heatrun {result.versions['heatrun']}"
    rows = [
        (msg("Software"), software),
        (msg("SHA-256 of the program"), result.program_sha256),
        (msg("Computer"), result.computer),
        (msg("Date and time"), local_time(result.at)),
        (msg("By"), by),
    ]
    blocks: list[Block] = [
        Notice(verdict(result), [], "good" if result.passed else "bad"),
        Pairs([row for row in rows if row[1]]),
        Paragraphs(_SCOPE),
        Paragraphs([", ".join(f"{name} {number}" for name, number in result.versions.items())], msg("Versions")),
        signatures(details, (msg("Checked by"), msg("Approved by"))),
    ]
    cases = msg("Reference cases")
    chapters = [Chapter(cases, cases, [_table(checks) for checks in by_case(result)])]
    return Document(TITLE, software, Chapter(TITLE, TITLE, blocks), chapters, details, hashes=[(NAMES[0], digest)])


def _table(checks: Sequence[Check]) -> Table:
    columns = [
        Column(HEADINGS[0], 3),
        *(Column(heading, 1.2, numeric=True) for heading in HEADINGS[1:4]),
        Column(HEADINGS[4]),
    ]
    rows: list[list[Cell]] = []
    for check in checks:
        *figures, said = cells(check)
        rows.append([*figures, Marked(said, "good" if check.passed else "bad")])
    return Table(columns, rows, checks[0].case.title, checks[0].case.source)
