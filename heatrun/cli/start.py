"""The command that gives a new user a folder to start from."""

from pathlib import Path
from typing import Annotated

import typer

from cable.words import msg
from heatrun.cli.language import tr
from heatrun.cli.output import JsonFlag, LanguageOption, out, print_json, print_table

app = typer.Typer()

_NEXT = (
    "heatrun analyse simulated-log.csv --sample sample.toml --simulated --out runs/example",
    "heatrun console --rig rig.toml",
)


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to start in; made if absent.")],
    language: LanguageOption = "en",
    as_json: JsonFlag = False,
) -> None:
    """Write commented files to start from, and a simulated log. No file is overwritten."""
    from heatrun.starter.folder import starter_files, write_missing

    files = starter_files(language)
    written = write_missing(folder, files)
    if as_json:
        kept = [file.name for file in files if file.name not in written]
        print_json({"folder": str(folder), "written": written, "kept": kept})
        return
    new, old = msg("written", context="of a file"), msg("kept as it was")
    rows = [(file.name, file.purpose, new if file.name in written else old) for file in files if file.purpose]
    examples = msg("The examples that the manual names")
    rows.append(("examples/", examples, new if any(name.startswith("examples/") for name in written) else old))
    print_table(str(folder), ("", "", ""), rows)
    out.print(tr(msg("Go to that folder and try these commands. The console has the manual.")), soft_wrap=True)
    for command in _NEXT:
        out.print(f"  {command}", soft_wrap=True)
