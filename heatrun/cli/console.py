"""The command that starts the browser console."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from cable.errors import InputError
from cable.words import msg
from heatrun.cli.language import tr
from heatrun.cli.output import JsonFlag, err, out, print_json, warn

app = typer.Typer()


@app.command()
def console(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8137,
    runs: Annotated[Path, typer.Option(help="The folder of runs; made if absent.")] = Path("runs"),
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any but loopback needs HEATRUN_CONTROL_PASSWORD.")
    ] = "127.0.0.1",
    rig: Annotated[
        list[Path] | None, typer.Option(help="A rig file to offer, beside those in RUNS/rigs. May be repeated.")
    ] = None,
    allow_name: Annotated[
        list[str] | None, typer.Option(help="Another DNS name of this machine that visitors use. May be repeated.")
    ] = None,
    certificate: Annotated[Path | None, typer.Option(help="A PEM certificate, to serve HTTPS.")] = None,
    key: Annotated[Path | None, typer.Option(help="The certificate's private key.")] = None,
    browser: Annotated[bool, typer.Option(help="Open the page in the browser, when started from a terminal.")] = True,
    as_json: JsonFlag = False,
) -> None:
    """Start the operator's console: set up, watch and analyse tests in a browser."""
    from heatrun.console.access import CONTROL_VARIABLE, WATCH_VARIABLE, Access, is_loopback

    control, watch = (os.environ.get(variable, "") for variable in (CONTROL_VARIABLE, WATCH_VARIABLE))
    access = Access(host, control, watch, allow_name or ())
    if key and not certificate:
        raise InputError(msg("a key needs its certificate"), msg("Add --certificate"), place="--key")
    if not is_loopback(host) and not certificate:
        warn(msg("passwords and data cross the network unencrypted; give --certificate and --key to use HTTPS"))

    import threading
    import webbrowser

    from heatrun.console.runs_folder import RunsFolder
    from procedures.files import read_settings
    from rig.rig_file import RigFile

    for path in rig or ():
        read_settings(path, RigFile)
    folder = RunsFolder(runs, tuple(rig or ()))

    def ready(address: str) -> None:
        if as_json:
            print_json({"url": address, "runs": str(folder.root)})
        else:
            out.print(tr(msg("The console is at {address}", address=address)), soft_wrap=True)
        sys.stdout.flush()
        err.print(
            tr(msg("Runs are kept in {folder}. Ctrl+C ends the console; a running test goes on.", folder=folder.root)),
            soft_wrap=True,
        )
        # Without a desktop, Python would start a text browser in this very terminal.
        desktop = sys.platform != "linux" or bool({"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys())
        if browser and desktop and sys.stdout.isatty():
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    from heatrun.console.server import serve

    with suppress(KeyboardInterrupt):
        serve(folder, access, port, ready, certificate, key)
