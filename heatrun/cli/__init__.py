"""The command line. A command imports what it needs when it runs, so that `--help` answers at once."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from cable.errors import InputError
from heatrun.cli import (
    analysis,
    bare,
    buried,
    console,
    cycles,
    issuing,
    logs,
    programmes,
    rating,
    resistance,
    rigs,
    runs,
    start,
    validation,
)
from heatrun.cli.language import language_for, speak
from heatrun.cli.output import print_error
from heatrun.cli.usage import refuse, translate

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
_PANELS = {
    "The first day": (start,),
    "The test": (runs, programmes, console),
    "The results": (logs, analysis, rating, validation, cycles),
    "The report": (issuing,),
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


translate(app)


def main(arguments: list[str] | None = None) -> None:
    """Run one command and exit: 0 when done, 2 on bad input, 3 when the rig tripped or failed.

    A program that gives the arguments itself is answered in English, unless they or HEATRUN_LANG name a language.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page may lack Ω or 电
    if from_shell := arguments is None:
        # The libraries make many objects that last until the end. Searching them for cycles takes half a second.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    speak(language_for(sys.argv[1:] if arguments is None else arguments, follow_system=from_shell))
    try:
        code = app(arguments, prog_name="heatrun", standalone_mode=False)
    except InputError as error:
        print_error(error.text)
        code = 2
    except typer.Abort:
        code = 1
    except typer.TyperException as error:
        refuse(error)
        code = error.exit_code
    except Exception as error:
        from rig.instruments import RigError  # only now, because it loads numpy

        if not isinstance(error, RigError):
            raise
        print_error(error.text)
        code = 3
    sys.exit(code or 0)
