"""Commands that run a test, steer it and export its record."""

from dataclasses import replace as with_changes
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from cable.errors import InputError
from cable.words import Language, msg
from heatrun.cli.blocks import Block, with_blocks
from heatrun.cli.consent import ask_consent
from heatrun.cli.language import speak, tr
from heatrun.cli.output import JsonFlag, LanguageCode, LanguageOption, err, out, print_json, warn

if TYPE_CHECKING:
    from procedures.run import Ending, Particulars

app = typer.Typer()

RunFolder = Annotated[Path, typer.Argument(metavar="DIR", help="The run's folder.")]
YesFlag = Annotated[bool, typer.Option("--yes", help="Switch on without asking.")]
OperatorOption = Annotated[str, typer.Option(help="Who does it, for the record.")]
AttendedFlag = Annotated[
    bool, typer.Option("--attended", help="With --yes: somebody stays at a rig that has no watchdog.")
]
ProgrammeOption = Annotated[
    str, typer.Option(metavar="NAME|FILE.toml", help="The test programme. `heatrun programmes` lists them.")
]
SpeedOption = Annotated[float | None, typer.Option(help="A demo's rig seconds to the second. Default: flat out.")]


def _particulars(
    operator: OperatorOption = "",
    rest_h: Annotated[float | None, typer.Option(help="Hours for which the sample has rested in the room.")] = None,
    language: LanguageOption = "en",
    details: Annotated[Path | None, typer.Option(help="The report's lab, customer and number.")] = None,
) -> "Particulars":
    from procedures.report import read_details
    from procedures.run import Particulars

    return Particulars(operator, rest_h, language, read_details(details) if details else None)


ParticularsOptions = Annotated["Particulars", Block(_particulars)]


@app.command()
@with_blocks
def demo(
    sample: Annotated[Path | None, typer.Option(help="The sample file. Default: 110 kV, 630 mm² copper.")] = None,
    folder: Annotated[Path | None, typer.Option("--out", help="Output folder. Default: a new one.")] = None,
    settings: Annotated[Path | None, typer.Option(help="A file with the test table of a rig file.")] = None,
    speed: SpeedOption = None,
    fault: Annotated[
        list[str] | None, typer.Option(help="A fault to inject, such as emergency-stop@1200. May be repeated.")
    ] = None,
    source: Annotated[
        Literal["setpoint", "raise-lower", "voltage", "manual"], typer.Option(help="The kind of source.")
    ] = "setpoint",
    logger: Annotated[list[str] | None, typer.Option(help="The logger's model. May be repeated.")] = None,
    voltage_taps: Annotated[bool, typer.Option("--voltage-taps", help="Measure the a.c. resistance.")] = False,
    seed: Annotated[int, typer.Option(help="Of the sensors' offsets and noise.")] = 0,
    programme: ProgrammeOption = "standard",
    *,
    particulars: ParticularsOptions,
    as_json: JsonFlag = False,
) -> None:
    """Run a whole simulated test on a virtual rig, and write its report."""
    from cable.settings import parse_settings
    from heatrun.cli.progress import following
    from procedures.files import read_sample
    from procedures.programmes import load_programme
    from procedures.publish import fresh_folder
    from procedures.run import DEMO_SAMPLE, Simulation, read_test_settings, simulate

    chosen = {"seed": seed, "speed": speed, "source": source, "faults": fault or (), "voltage_taps": voltage_taps}
    simulation = parse_settings(Simulation, chosen | ({"loggers": logger} if logger else {}))
    described = read_sample(sample) if sample else DEMO_SAMPLE
    test = read_test_settings(settings) if settings else None
    language = particulars.language
    course = load_programme(programme)
    folder = folder or fresh_folder(Path("heatrun-demo"))
    with following(folder, language):
        ending = simulate(folder, described, simulation, test, particulars, course)
    _print_ending(ending, folder, as_json, language)


@app.command()
@with_blocks
def run(
    sample: Annotated[Path, typer.Option(help="The sample file.")],
    rig: Annotated[Path, typer.Option(help="The rig file.")],
    folder: Annotated[Path, typer.Option("--out", help="A folder that holds no run yet.")],
    yes: YesFlag = False,
    attended: AttendedFlag = False,
    checklist: Annotated[
        bool, typer.Option("--checklist", help="With --yes: the operator confirms each line of the checklist.")
    ] = False,
    programme: ProgrammeOption = "standard",
    *,
    particulars: ParticularsOptions,
    as_json: JsonFlag = False,
) -> None:
    """Run a test on a rig, and report it: the standard's test, or another programme."""
    from heatrun.cli.progress import following, print_plan
    from procedures.files import read_sample, read_settings
    from procedures.programmes import load_programme
    from procedures.run import checklist_for, plan_for, run_test
    from procedures.run.attendance import require_attendance
    from procedures.run.folder import require_free
    from procedures.run.launch import ready_to_notify
    from rig.rig_file import RigFile

    described, rig_file = read_sample(sample), read_settings(rig, RigFile)
    language = particulars.language
    require_free(folder)
    require_attendance(rig_file, attended or not yes)
    try:
        rig_file = ready_to_notify(rig_file)
    except InputError as error:
        raise error.in_file(rig) from None
    course = load_programme(programme)
    print_plan(plan_for(described, rig_file, course), rig_file, language)
    if particulars.rest_attested_h is None and not course.cycles:
        warn(msg("Without --rest-h the report cannot say that the sample rested for 24 h."))
    if not yes:
        ask_consent(checklist_for(rig_file, course), language)
    elif not (checklist or course.cycles):
        warn(msg("Without --checklist the report cannot say that the ends were bared."))
    with following(folder, language):
        ending = run_test(
            described,
            rig_file,
            folder,
            with_changes(particulars, attended=attended or not yes, checklist=checklist or not yes),
            programme=course,
        )
    _print_ending(ending, folder, as_json, language)


@app.command()
def resume(
    folder: RunFolder,
    yes: YesFlag = False,
    attended: AttendedFlag = False,
    rig: Annotated[Path | None, typer.Option(help="A rig file in place of the recorded one.")] = None,
    speed: SpeedOption = None,
    operator: OperatorOption = "",
    language: Annotated[
        LanguageCode | None, typer.Option("--lang", help="Another language than the run's own.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Go on with a test after a crash, a power cut, a trip or an abort."""
    from heatrun.cli.progress import following, print_status
    from procedures.files import read_settings
    from procedures.run import checklist_for, resume_simulation, resume_test, status
    from procedures.run.launch import find_interrupted
    from rig.rig_file import RigFile

    language = speak(language or status(folder).language)
    rig_file = read_settings(rig, RigFile) if rig else None
    particulars = with_changes(_particulars(operator, language=language), attended=attended or not yes)
    found = find_interrupted(folder, rig_file)
    is_demo = found.header.simulation is not None
    if rig if is_demo else speed is not None:
        raise InputError(msg("--rig is for a test on a rig, and --speed is for a demo"), msg("Leave it out"), folder)
    if not yes:
        print_status(status(folder), language, err)
        for remark in found.remarks:
            warn(remark.text)
        ask_consent(checklist_for(found.rig_file, found.header.programme), language)
    with following(folder, language):
        if is_demo:
            ending = resume_simulation(folder, particulars, speed)
        else:
            ending = resume_test(folder, rig_file, particulars)
    _print_ending(ending, folder, as_json, language)


@app.command("status")
def show_status(folder: RunFolder, language: LanguageOption = "en", as_json: JsonFlag = False) -> None:
    """Show where a test stands: its phase, temperatures, alarms and expected finish."""
    from heatrun.cli.progress import print_status
    from procedures.run import status

    _warn_of_secrets(folder)
    if as_json:
        print_json(status(folder).as_json())
    else:
        print_status(status(folder), language, out)


@app.command()
def act(
    folder: RunFolder,
    action: Annotated[
        str,
        typer.Argument(
            help="hold, release, start, holding-current, lead, current, present, note, acknowledge, stop or abort."
        ),
    ],
    value: Annotated[
        str | None, typer.Argument(help="Amperes, the lead in kelvin, the note's text, or an alarm's number.")
    ] = None,
    operator: OperatorOption = "",
    as_json: JsonFlag = False,
) -> None:
    """Send an operator's action to a running test. Each one is recorded."""
    from procedures.run import Action, send_action, status
    from procedures.run.prompts import CANNOT_SWITCH_OFF
    from rig.instruments import RigError

    entry = send_action(folder, Action.parse(action, value, operator), wait_s=60.0)
    if entry is None:
        raise RigError(msg("The test's program has not taken the action. If it was to stop, press the emergency stop."))
    if as_json:
        print_json(entry.as_json())
    else:
        out.print(tr(msg("Recorded at {time:.0f} s: {action}", time=entry.time_s, action=entry.text)), soft_wrap=True)
    if action in ("stop", "abort") and status(folder).is_manual:
        warn(CANNOT_SWITCH_OFF)


@app.command()
def export(
    folder: RunFolder,
    log: Annotated[Path, typer.Option("--out", help="The CSV file to write.")],
    raw: Annotated[bool, typer.Option("--raw", help="Every reading uncorrected, with the commands.")] = False,
    replace: Annotated[bool, typer.Option("--replace", help="Replace a CSV file that exists.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Write a run's log as CSV, whether the run is live, has ended or was killed."""
    from procedures.run import export_log

    rows = export_log(folder, log, raw=raw, replace=replace)
    _warn_of_secrets(folder)
    if as_json:
        print_json({"out": str(log), "rows": rows})
    else:
        out.print(tr(msg("{rows} rows are in {file}", rows=rows, file=log)), soft_wrap=True)


@app.command()
def notify(
    rig: Annotated[Path, typer.Option(help="The rig file.")],
    language: LanguageOption = "en",
    as_json: JsonFlag = False,
) -> None:
    """Send a trial message to each of a rig file's notification addresses."""
    from procedures.files import read_settings
    from procedures.run.launch import ready_to_notify
    from procedures.run.notify.notifier import try_out
    from rig.rig_file import RigFile

    try:
        answers = try_out(ready_to_notify(read_settings(rig, RigFile)).test, language)
    except InputError as error:
        raise error.in_file(rig) from None
    if not answers:
        problem = msg("names nobody to notify")
        raise InputError(problem, msg("Add notify_services to its [test] table"), rig)
    if as_json:
        print_json({"failures": {name: failure and str(failure.reason) for name, failure in answers.items()}})
    else:
        sent = msg("sent; check that it has arrived")
        for name, failure in answers.items():
            out.print(f"{name}: {tr(failure.reason if failure else sent)}", soft_wrap=True)
    if any(answers.values()):
        raise typer.Exit(3)


@app.command()
def clean(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="The runs' folders.")],
    as_json: JsonFlag = False,
) -> None:
    """Take tokens and passwords out of runs that an earlier heatrun recorded."""
    from procedures.run import clean_run

    cleaned = {str(folder): clean_run(folder) for folder in folders}
    if as_json:
        print_json({"cleaned": cleaned})
    else:
        said = {True: msg("its secrets were taken out"), False: msg("it holds no secret")}
        for folder, had in cleaned.items():
            out.print(f"{folder}: {tr(said[had])}", soft_wrap=True)


def _warn_of_secrets(folder: Path) -> None:
    from procedures.run.cleaning import holds_secrets

    if holds_secrets(folder):
        warn(
            msg(
                "This record may hold a token or a password. Run `heatrun clean {folder}` before you pass it on.",
                folder=folder,
            )
        )


def _print_ending(ending: "Ending", folder: Path, as_json: bool, language: Language) -> None:
    from heatrun.cli.analysis import print_results
    from procedures.run import status
    from procedures.run.prompts import MAY_BE_ON

    if ending.cycles is not None:
        from heatrun.cli.summary import print_summary
        from procedures.cycles import cycles_summary

        print_summary(cycles_summary(ending.cycles), as_json, language)
    elif ending.results is not None:
        print_results(ending.results, as_json, language)
    if ending.results or ending.cycles:
        where = msg("The record, the log, the results and the report are in {folder}", folder=folder)
        err.print(where(language), soft_wrap=True)
    elif as_json:
        about = {"code": ending.reason.code, "reason": str(ending.reason.text)}
        print_json({"outcome": ending.outcome, **about, "switched_off": ending.switched_off, "out": str(folder)})
    if ending.unreported is not None:
        warn(msg("The record is whole, but not all could be made from it. {reason}", reason=ending.unreported))
    if ending.outcome in ("tripped", "aborted"):
        err.print(msg("Error: {reason}.", reason=ending.reason.text)(language), style="red", soft_wrap=True)
        onwards = msg("Go on with `heatrun resume {folder}`, or report with `heatrun analyse {folder}`.", folder=folder)
        if status(folder).cycles:
            onwards = msg(
                "Go on with `heatrun resume {folder}`, or judge the cycles so far with `heatrun cycles {folder}`.",
                folder=folder,
            )
        err.print(onwards(language), soft_wrap=True)
    if not ending.switched_off:
        unconfirmed = msg("the PLC has not confirmed that the current is off. Check at the rig")
        reason = unconfirmed if ending.watchdog else MAY_BE_ON
        err.print(msg("Error: {reason}.", reason=reason)(language), style="bold red", soft_wrap=True)
    if ending.outcome in ("tripped", "aborted") or not ending.switched_off:
        raise typer.Exit(3)
    if ending.outcome == "finished" and not (ending.results or ending.cycles):
        raise typer.Exit(2)
