"""Commands that issue a report, and check a folder or the installation."""

import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cable.words import msg
from heatrun.cli.language import tr
from heatrun.cli.output import JsonFlag, LanguageCode, LanguageOption, out, print_json, print_table, warn

if TYPE_CHECKING:
    from procedures.issuing import Revision

app = typer.Typer()

CHECK_FAILED = 4
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a run, or of an analysed log.")]


def _from_here(path: Path) -> str:
    with suppress(ValueError):  # another drive
        return os.path.relpath(path)
    return str(path)


def _described(revision: "Revision") -> dict[str, object]:
    return {
        "revision": revision.revision,
        "number": revision.number,
        "by": revision.by,
        "at": revision.at.isoformat(),
        "reason": revision.reason,
        "usable": revision.usable,
        "sha256": revision.sha256,
        "pdf": _from_here(revision.pdf),
        "docx": _from_here(revision.docx),
        "xlsx": _from_here(revision.xlsx),
    }


@app.command()
def issue(
    folder: Folder,
    number: Annotated[str, typer.Option(help="The report's number.")],
    by: Annotated[str, typer.Option(help="Who issues the report.")],
    reason: Annotated[
        str, typer.Option(help="Why a report is replaced, or results that are not usable are issued.")
    ] = "",
    language: Annotated[LanguageCode | None, typer.Option("--lang", help="Another language than the draft's.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Issue the draft report as a revision that is never overwritten."""
    from procedures.issuing import issue_report

    revision = issue_report(folder, number, by, reason, language)
    if as_json:
        print_json(_described(revision) | {"warnings": [str(each) for each in revision.warnings]})
    else:
        out.print(tr(revision.title), style="bold", soft_wrap=True)
        for line in (*map(_from_here, (revision.pdf, revision.docx, revision.xlsx)), f"SHA-256 {revision.sha256}"):
            out.print(line, soft_wrap=True)
    for warning in revision.warnings:
        warn(warning)


@app.command()
def verify(
    folder: Folder,
    printed: Annotated[str, typer.Option("--hash", help="The hash on a copy of the report, to check as well.")] = "",
    as_json: JsonFlag = False,
) -> None:
    """Check that the record, the raw files and the issued reports are unaltered. Exits with 4 if they are not."""
    from procedures.issuing.verify import ALTERED, INTACT, LIMITS
    from procedures.issuing.verify import verify as check

    found = check(folder, printed)
    if as_json:
        lists = {key: [str(each) for each in getattr(found, key)] for key in ("differences", "checked", "notes")}
        revisions = [_described(each) for each in found.revisions]
        print_json({"intact": found.intact, "complete": found.complete, **lists, "revisions": revisions})
    else:
        out.print(tr(INTACT if found.intact else ALTERED), style="bold" if found.intact else "bold red", soft_wrap=True)
        for line in found.differences or found.checked:
            out.print(f"  {tr(line)}", soft_wrap=True)
        for each in found.revisions:
            out.print(
                f"SHA-256 {each.sha256}  {tr(msg('revision {revision}', revision=each.revision))}", soft_wrap=True
            )
        for note in (*found.notes, *([LIMITS] if found.intact else [])):
            out.print(tr(note), soft_wrap=True)
    if not found.intact:
        raise typer.Exit(CHECK_FAILED)


@app.command()
def history(folder: Folder, as_json: JsonFlag = False) -> None:
    """List a folder's issued reports, and every change to its sample, settings and particulars."""
    from cable.errors import InputError
    from procedures.history.changes import CHANGE_HEADINGS, change_rows
    from procedures.issuing import read_history, revisions
    from procedures.issuing.revisions import REVISION_HEADINGS

    if not (entries := read_history(folder).entries):
        raise InputError(msg("has no history"), msg("Run `heatrun analyse` on it first"), folder)
    if as_json:
        changes = [
            change.model_dump() | {"by": entry.by, "at": entry.at.isoformat(), "reason": entry.reason}
            for entry in entries
            for change in entry.changes
        ]
        print_json({"revisions": [_described(each) for each in revisions(folder)], "changes": changes})
        return
    print_table(msg("Issued reports"), REVISION_HEADINGS, [each.cells for each in revisions(folder)])
    print_table(msg("Changes", context="sheet of a workbook"), CHANGE_HEADINGS, change_rows(entries))


@app.command("self-check")
def self_check(
    folder: Annotated[Path | None, typer.Option("--out", help="Output folder. Default: a new one.")] = None,
    by: Annotated[str, typer.Option(help="Who runs the check.")] = "",
    details: Annotated[Path | None, typer.Option(help="A details file, for the laboratory's letterhead.")] = None,
    language: LanguageOption = "en",
    as_json: JsonFlag = False,
) -> None:
    """Run the reference cases on this computer, and write the validation record. Exits with 4 if one fails."""
    from procedures.history.entries import Author, now
    from procedures.publish import fresh_folder
    from procedures.report import read_details
    from procedures.self_check import self_check as run_cases
    from procedures.self_check import validation_record as record

    record.require_new(folder := folder or fresh_folder(Path(f"self-check-{now():%Y%m%d}")))
    name, letterhead = Author(by).name, read_details(details) if details else None
    result = run_cases()
    paths = record.write_record(result, folder, language, name, letterhead)
    if as_json:
        print_json(record.as_json(result) | {path.suffix[1:]: _from_here(path) for path in paths})
    else:
        for checks in record.by_case(result):
            print_table(checks[0].case.title, record.HEADINGS, map(record.cells, checks))
        out.print(tr(record.verdict(result)), style="bold" if result.passed else "bold red", soft_wrap=True)
        out.print(tr(msg("The validation record is in {folder}", folder=folder)), soft_wrap=True)
    if not result.passed:
        raise typer.Exit(CHECK_FAILED)
