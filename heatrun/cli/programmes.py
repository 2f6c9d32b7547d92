"""The command that lists the programmes and copies one."""

from pathlib import Path
from typing import Annotated

import typer

from cable.errors import InputError
from cable.words import msg
from heatrun.cli.language import tr
from heatrun.cli.output import JsonFlag, out, print_json

app = typer.Typer()


@app.command()
def programmes(
    name: Annotated[str | None, typer.Argument(help="The programme to copy. Without it, all are listed.")] = None,
    copy: Annotated[Path | None, typer.Option("--out", help="The new file for the copy.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """List the test programmes, or copy one to a file that you can change."""
    from procedures.programmes import TITLES, copy_programme

    if (name is None) != (copy is None):
        problem = msg("a copy needs both a programme and a file")
        raise InputError(problem, msg("Write it like `heatrun programmes proof --out ours.toml`"))
    if name and copy:
        copy_programme(name, copy)
        done = msg("Change {file}, then run it with --programme {file}", file=copy)
        print_json({"out": str(copy)}) if as_json else out.print(tr(done), soft_wrap=True)
    elif as_json:
        print_json({"programmes": {key: words.en for key, words in TITLES.items()}})
    else:
        for key, words in TITLES.items():
            out.print(f"{key:<18}{tr(words)}", soft_wrap=True)
