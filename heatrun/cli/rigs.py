"""Commands that check a rig or stand in for one."""

import sys
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Literal

import typer

from cable.errors import InputError
from cable.words import as_sentence, msg, sentences
from heatrun.cli.consent import ask_consent
from heatrun.cli.language import tr
from heatrun.cli.output import JsonFlag, LanguageOption, err, out, print_json

app = typer.Typer()


@app.command()
def check(
    rig: Annotated[Path, typer.Option(help="The rig file.")],
    live: Annotated[
        bool, typer.Option("--live", help="Also prove read-back, heaters and watchdog, with a small current.")
    ] = False,
    current_a: Annotated[float | None, typer.Option(help="The current of --live. Default: 200.")] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Switch on for --live without asking.")] = False,
    language: LanguageOption = "en",
    as_json: JsonFlag = False,
    sample: Annotated[
        Path | None, typer.Option(help="The sample file. With it, --live also measures the clamps, at a large current.")
    ] = None,
) -> None:
    """Check a rig's wiring: every instrument and channel, and with --live the source."""
    from heatrun.cli.summary import print_summary
    from procedures.files import read_sample, read_settings
    from procedures.run.signals import Signals
    from procedures.run.wiring import check_wiring, live_warning
    from rig.rig_file import RigFile

    rig_file = read_settings(rig, RigFile)
    for flag, value in {"--current-a": current_a, "--sample": sample}.items():
        if value is not None and not live:
            raise InputError(msg("no current flows without --live"), msg("Add --live, or leave this out"), place=flag)
    tested = read_sample(sample) if sample else None
    if live and not yes:
        ask_consent([live_warning(rig_file, tested)], language)
    signals = Signals()
    with signals.caught():
        signals.armed = True  # SIGTERM, like Ctrl-C, then leaves by way of the switch-off
        report = check_wiring(
            rig_file, live=live, current_a=current_a, sample=tested, progress=lambda step: err.print(step(language))
        )
    print_summary(report.summary(), as_json, language)
    if not report.passed:
        failures = (
            msg("{place}: {problem}", place=each.label, problem=as_sentence(each.detail)) for each in report.failures
        )
        from rig.instruments import RigError

        raise RigError(sentences(msg("The wiring check failed."), *failures))


@app.command("virtual-rig")
def virtual_rig(
    sample: Annotated[Path, typer.Option(help="The sample file.")],
    write_rig: Annotated[Path, typer.Option(help="Where to write the rig file that reaches this rig.")],
    speed: Annotated[float, typer.Option(help="Rig seconds to the second.")] = 1.0,
    trace: Annotated[Path | None, typer.Option(help="A CSV file for the true current and temperature.")] = None,
    fault: Annotated[
        list[str] | None, typer.Option(help="A fault to inject, such as emergency-stop@1200. May be repeated.")
    ] = None,
    source: Annotated[
        Literal["setpoint", "raise-lower", "voltage", "manual"], typer.Option(help="The kind of source.")
    ] = "setpoint",
    link: Annotated[Literal["tcp", "rtu", "rtu-over-tcp", "s7"], typer.Option(help="The link to the PLC.")] = "tcp",
    logger: Annotated[
        list[str] | None, typer.Option(help="The logger's model. Default: 34970A. May be repeated.")
    ] = None,
    voltage_taps: Annotated[bool, typer.Option("--voltage-taps", help="Measure the a.c. resistance.")] = False,
    calibrated: Annotated[bool, typer.Option(help="Give each sensor a simulated certificate.")] = True,
    settings: Annotated[Path | None, typer.Option(help="A file with the test table of a rig file.")] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**32 - 1, help="Of the sensors' offsets and noise.")] = 0,
    as_json: JsonFlag = False,
    like: Annotated[
        Path | None, typer.Option(help="A rig file whose source, meters and heaters are to be simulated.")
    ] = None,
    test_loop: Annotated[
        Literal["none", "series", "own-source"], typer.Option(help="A test loop beside the sample, for heating cycles.")
    ] = "none",
) -> None:
    """Serve a simulated PLC and logger on this machine, until Ctrl-C."""
    from procedures.run.signals import Signals

    signals = Signals()
    with signals.caught(), ExitStack() as stack:
        from procedures import run
        from procedures.files import read_sample, read_settings
        from procedures.run.virtual_rig import offer
        from rig.rig_file import RigFile
        from rig.virtual.bench import VirtualRig
        from rig.virtual.equipment import Equipment
        from rig.virtual.faults import Fault

        if like and ((source, link) != ("setpoint", "tcp") or voltage_taps):
            problem = msg("the rig file already describes the source")
            remedy = msg("Leave out --source, --link and --voltage-taps")
            raise InputError(problem, remedy, place="--like")
        rig = VirtualRig(
            read_sample(sample).cable,
            seed=seed,
            source=source,
            link=link,
            loggers=logger or ["34970A"],
            test=run.read_test_settings(settings) if settings else None,
            faults=map(Fault.parse, fault or ()),
            speed=speed,
            calibrated=calibrated,
            voltage_taps=voltage_taps,
            equipment=Equipment(test_loop=test_loop),
            like=read_settings(like, RigFile) if like else None,
        )
        stack.enter_context(offer(rig, write_rig, trace))
        addresses = [table.address for table in rig.rig_file.logger]
        if as_json:
            source_address = rig.rig_file.source.address
            print_json({"rig": str(write_rig), "speed": speed, "source": source_address, "loggers": addresses})
        else:
            out.print(
                tr(
                    msg(
                        "A virtual rig is running at {speed:g} times real time. Its rig file: {write_rig}",
                        speed=speed,
                        write_rig=write_rig,
                    )
                ),
                soft_wrap=True,
            )
        sys.stdout.flush()
        err.print(
            tr(msg("Use it from another terminal with `heatrun check` or `heatrun run`. Ctrl-C ends it.")),
            soft_wrap=True,
        )
        while rig.serving and not signals.received:
            time.sleep(0.05)


@app.command("plc-program")
def plc_program(
    out_file: Annotated[Path, typer.Option("--out", help="Where to write it.")] = Path("heatrun_source.st"),
    as_json: JsonFlag = False,
) -> None:
    """Write the PLC's logic as IEC 61131-3 Structured Text. It is untried on hardware."""
    from importlib.resources import files

    from procedures.files import write_file

    write_file(out_file, (files("rig") / "plc" / "heatrun_source.st").read_text(encoding="ascii"))
    if as_json:
        print_json({"file": str(out_file)})
    else:
        written = msg(
            "{file} is written. It is untried on hardware: review it, and prove it with `heatrun check --live`.",
            file=out_file,
        )
        out.print(tr(written), soft_wrap=True)
