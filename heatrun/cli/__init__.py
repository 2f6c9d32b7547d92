"""The command line. A command imports what it needs when it runs, so that `--help` answers at once."""

import io
import sys
from itertools import pairwise
from typing import Annotated

import typer

from cable.errors import InputError
from cable.words import Language, msg
from cable.words import Text as Text
from heatrun.cli import analysis, bare, buried, console, logs, rating, resistance, rigs, runs
from heatrun.cli.output import err
from rig.instruments import RigError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
_ERROR = msg("Error: ")
_PANELS = {
    "The test": (runs, console),
    "The results": (logs, analysis, rating),
    "The rig": (rigs, resistance),
    "The circuit in service": (buried, bare),
}
for panel, modules in _PANELS.items():
    for module in modules:
        for command in (*module.app.registered_commands, *module.app.registered_groups):
            command.rich_help_panel = panel
        app.add_typer(module.app)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"heatrun {version('heatrun')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Measure a high-voltage cable's thermal parameters by T/GDWCA 0137, and rate the cable."""


def _language(arguments: list[str]) -> Language:
    return "zh" if "--lang=zh" in arguments or ("--lang", "zh") in pairwise(arguments) else "en"


def main(arguments: list[str] | None = None) -> None:
    """Run one command and exit: 0 when done, 2 on bad input, 3 when the rig tripped or failed."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page may lack Ω or 电
    try:
        app(arguments, prog_name="heatrun")
    except (InputError, RigError) as error:
        language = _language(sys.argv[1:] if arguments is None else arguments)
        message = error.message(language) if isinstance(error, InputError) else error.text(language)
        err.print(_ERROR(language) + message, style="red", soft_wrap=True)
        sys.exit(2 if isinstance(error, InputError) else 3)
