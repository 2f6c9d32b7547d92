"""Starting and resuming a test: all that is checked and opened before the loop takes over."""

import math
import shutil
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, nullcontext
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cable.errors import InputError
from cable.foreign import why
from cable.sample import Sample
from cable.units import Second
from cable.words import Text, joined, msg
from procedures.programmes import Chosen, load_programme, title
from procedures.run.attendance import PROMISE, require_attendance
from procedures.run.awake import staying_awake
from procedures.run.checkpoint import restore
from procedures.run.cleaning import clean_claimed
from procedures.run.conclusion import Ending, Particulars, conclude
from procedures.run.folder import claim, in_use, is_claimed, require_free
from procedures.run.interrupted import Interrupted, read_interrupted
from procedures.run.loop import Bench, Loop, Surroundings
from procedures.run.manual_loop import ManualLoop
from procedures.run.notify.destinations import destinations
from procedures.run.notify.notifier import Notifier
from procedures.run.prompts import CANNOT_SWITCH_OFF
from procedures.run.record import Record, Session
from procedures.run.secrets import Censor, concealed, revealed, tables
from rig.clock import clock_for
from rig.connection import Rig, connect
from rig.control.course import Design
from rig.control.forecast import plan_programme
from rig.control.notices import Alarm, Notice, Phase, Trip, notice
from rig.control.plan import Hardware, Plan, plan_test
from rig.control.settings import TestSettings
from rig.control.stages import after_interruption
from rig.control.state import State
from rig.instruments import Clock, RigError
from rig.programme import STANDARD, Programme
from rig.rig_file import RigFile
from rig.scan_time import require_scan_fits

if TYPE_CHECKING:
    from procedures.run.design import Expectation

__all__ = ["CHECKLIST", "TestSettings", "plan_for", "plan_test", "resume_test", "run_test"]

CHECKLIST = (
    msg("The sample is the one in the sample file, and its sheath is open"),
    msg("It is over 1.5 m long, with 150 mm of conductor bared at each end"),
    msg("The conductor's sensors are in place, and the wiring check passes"),
    msg("The clamps are tight, and an end heater is on each bare end"),
    msg("Nobody is at the loop, and the emergency stop works"),
)


_STAYING = msg("heatrun cannot switch this rig off. I stay at it, and switch off by hand when I am told to")
_ASLEEP = msg("heatrun cannot keep this PC awake. The test goes on: turn off sleep in the system's settings")


def checklist_for(rig_file: RigFile | None, programme: Programme = STANDARD) -> tuple[Text, ...]:
    """What must be so before a start or a resume. None stands for the virtual rig."""
    if rig_file is None:
        return CHECKLIST
    source, points = rig_file.source, list(CHECKLIST)
    if source.heaters == "none":
        points[3] = msg("The clamps are tight")
    if programme.cycles:
        points[1] = msg("The reference loop is at least 5 m long, is not at high voltage, and lies like the test loop")
    if sum(stage.do in ("cool", "repeat") for stage in programme.stage) > 1:
        points.append(msg("The loop stays fenced off while it cools, because the current comes on again by itself"))
    return (*points, *[_STAYING] * source.is_manual, *[PROMISE] * source.needs_attendance)


def plan_for(sample: Sample, rig_file: RigFile, programme: Chosen = None, design: Design | None = None) -> Plan:
    """Plan a programme for a sample on a rig, or refuse it. A short test takes seconds to design."""
    programme = load_programme(programme)
    hardware = hardware_of(rig_file, programme)
    plan = plan_programme(sample.cable, programme, rig_file.test, hardware, design)
    if design or (expected := expectation(plan)) is None:
        return plan
    return plan_programme(sample.cable, programme, rig_file.test, hardware, expected.design)


def expectation(plan: Plan) -> "Expectation | None":
    """The uncertainty that a programme should end with, if that is what ends it."""
    if not plan.programme.ends_on_uncertainty:
        return None
    from procedures.run.design import design_test  # the fit's libraries are slow to load

    return design_test(plan.cable, plan.programme, plan.settings, plan.hardware)


def hardware_of(rig_file: RigFile, programme: Programme) -> Hardware:
    source, second = rig_file.source, rig_file.test_source if programme.cycles else None
    return Hardware(
        min(source.max_current_a, second.max_current_a if second else math.inf),
        source.nominal_heater_power_w,
        source.fall_rate,
        rig_file.sensors,
        by_hand=source.is_manual,
        heaters=source.heaters,
    )


def ready_to_notify(rig_file: RigFile) -> RigFile:
    """A rig file for a new test, with its secrets. It is refused if its notifications could never be sent."""
    rig_file = revealed(rig_file)
    if rig_file.test.secrets_id:
        raise InputError(
            msg("this copy of a rig file lacks its notifications, which were kept for another user or on another PC"),
            msg("Use the original rig file, or remove this key"),
            place="test.secrets_id",
        )
    destinations(rig_file.test)
    return rig_file


def run_test(
    sample: Sample,
    rig_file: RigFile,
    folder: Path | str,
    particulars: Particulars | None = None,
    around: Surroundings | None = None,
    simulation: object = None,
    programme: Chosen = None,
) -> Ending:
    """Run a whole test into a folder, and report it. This switches the current on: the caller has the consent."""
    folder, particulars = Path(folder), (particulars or Particulars()).or_in(None)
    around = around or _surroundings(rig_file, folder)
    require_free(folder)
    plan, rig_file = plan_for(sample, rig_file, programme), ready_to_notify(rig_file)
    require_attendance(rig_file, particulars.attended)
    particulars, described = particulars.with_details_in(folder), concealed(tables(rig_file))
    notifier = Notifier(rig_file.test, sample.name, folder, particulars.language)
    with ExitStack() as holding:
        opening = [
            *holding.enter_context(_awake(rig_file, around)),
            *_warnings(rig_file),
            *_named(plan),
            notice(Phase.REST),
        ]
        opening[:0] = [_confirmed(rig_file, plan.programme)] * particulars.checklist
        with _connected(rig_file, around, plan) as rig:
            identities = _greet(rig, rig_file, around.clock, switching_on=True)
            holding.enter_context(claim(folder))  # only now, so that a rig which does not answer leaves no folder
            require_free(folder)
            particulars.keep_in(folder)
            _require_room(plan, around, folder)
            with _writing(folder, rig_file, around, plan) as record:
                record.create(
                    sample.model_dump(mode="json", exclude_none=True),
                    particulars.rest_attested_h,
                    simulation,
                    plan.programme,
                    plan.design if plan.programme.ends_on_uncertainty else None,
                )
                session = _session(0.0, around.clock.utc(), particulars.operator, described, identities)
                state = State(lead=rig_file.test.end_lead_k, time=-0.001)
                bench = Bench(rig_file, rig, record, notifier, around, particulars.language)
                ending = _loop(plan, state, bench, {}).run(session, opening)
        return conclude(folder, ending, particulars, notifier)


def find_interrupted(folder: Path, rig_file: RigFile | None = None) -> Interrupted:
    """What a resume needs. A new rig file may have other addresses and calibration, but the test stays the same."""
    found = read_interrupted(folder, rig_file)
    if is_claimed(folder):
        raise in_use(folder)
    return found


def resume_test(
    folder: Path | str,
    rig_file: RigFile | None = None,
    particulars: Particulars | None = None,
    around: Surroundings | None = None,
) -> Ending:
    """Go on with a test that was killed, aborted or tripped. The caller has the operator's consent."""
    folder = Path(folder)
    find_interrupted(folder, rig_file)
    particulars = (particulars or Particulars()).with_details_in(folder)
    with claim(folder), ExitStack() as holding:
        found = read_interrupted(folder, rig_file)  # again, now that nobody else can change it
        saved, rig_file = found.header.checkpoint, found.rig_file
        around, plan = (
            around or _surroundings(rig_file, folder),
            plan_for(found.sample, rig_file, found.header.programme, found.header.design),
        )
        switching_on, particulars = not restore(plan, saved, 1.0).winding_down, particulars.or_in(saved.get("language"))
        require_attendance(rig_file, particulars.attended or not switching_on)
        notifier = Notifier(rig_file.test, found.sample.name, folder, particulars.language)
        described, remarks = concealed(tables(rig_file)), holding.enter_context(_awake(rig_file, around))
        clean_claimed(folder)
        with _connected(rig_file, around, plan) as rig:
            identities = _greet(rig, rig_file, around.clock, switching_on)
            with _writing(folder, rig_file, around, plan) as record:
                utc = around.clock.utc()
                gap = utc.timestamp() - saved["unix_time_s"]
                state, marks = after_interruption(plan, restore(plan, saved, max(gap, 1.0)), max(gap, 1.0))
                operator = particulars.operator or found.header.latest.operator
                opening = [notice("resumed", kind="interruption", since=saved["time_s"], value=max(gap, 1.0))]
                opening += [notice(Alarm.CLOCK_BACK)] if gap < 0 else []
                session = _session(state.time, utc, operator, described, identities)
                bench = Bench(rig_file, rig, record, notifier, around, particulars.language)
                ending = _loop(plan, state, bench, saved).run(session, [*opening, *marks, *found.remarks, *remarks])
        return conclude(folder, ending, particulars, notifier)


def _loop(plan: Plan, state: State, bench: Bench, saved: Mapping[str, Any]) -> Loop:
    if bench.rig_file.source.is_manual:
        return ManualLoop(plan, state, bench, saved.get("flowing_a", 0.0))
    return Loop(plan, state, bench)


def _confirmed(rig_file: RigFile, programme: Programme) -> Notice:
    points = joined(checklist_for(rig_file, programme), msg("; "))
    return Notice("action", "checklist", msg("Checklist confirmed: {points}", points=points))


def _named(plan: Plan) -> list[Notice]:
    words = msg("Programme {title}", title=title(plan.programme))
    return [] if plan.programme == STANDARD else [Notice("phase", "programme", words)]


def _warnings(rig_file: RigFile) -> list[Notice]:
    return [Notice("note", "manual", CANNOT_SWITCH_OFF)] if rig_file.source.is_manual else []


@contextmanager
def _awake(rig_file: RigFile, around: Surroundings) -> Iterator[list[Notice]]:
    """What there is to say about it. A simulation that never waits is over in seconds, and needs none."""
    with staying_awake() if math.isfinite(around.speed) else nullcontext(True) as promised:
        yield [] if promised else [Notice("phase" if rig_file.simulated else "alarm", "may-sleep", _ASLEEP)]


@contextmanager
def _connected(rig_file: RigFile, around: Surroundings, plan: Plan) -> Iterator[Rig]:
    try:
        with connect(rig_file, around.clock, test_loop=plan.programme.cycles is not None) as rig:
            yield rig
    except RigError as error:  # an instrument that refuses a login may repeat it
        if (censored := Censor(tables(rig_file))(error.text)) != error.text:
            raise type(error)(censored) from None
        raise


def _surroundings(rig_file: RigFile, folder: Path) -> Surroundings:
    return Surroundings(clock_for(rig_file), rig_file.time_scale, lambda: free_space(folder))


def free_space(folder: Path) -> float:
    try:
        return shutil.disk_usage(folder).free
    except OSError:
        return math.inf  # a failed commit will still show it


def _greet(rig: Rig, rig_file: RigFile, clock: Clock, switching_on: bool) -> list[tuple[str, str]]:
    """Hear from every instrument, and clear the PLC's latched watchdog."""
    identities: list[tuple[str, str]] = [*rig.identities()]
    rig.source.switch_off()
    if not switching_on:
        rig.logger.scan()
    else:
        require_scan_fits(rig, rig_file, clock)
        if rig.source.read().emergency_stop:
            pressed = notice(Trip.EMERGENCY_STOP).text
            raise RigError(msg("{pressed}. Release it, then start again.", pressed=pressed))
        rig.source.reset()
    return identities


def _session(
    start: Second, utc: datetime, operator: str, described: Mapping[str, Any], identities: list[tuple[str, str]]
) -> Session:
    return Session(start, utc, operator, f"heatrun {version('heatrun')}", described, identities)


def _require_room(plan: Plan, around: Surroundings, folder: Path) -> None:
    """A year of cycles should not trip in its tenth month for want of a disk."""
    needed = plan.duration / plan.settings.scan_interval_s * (150 + 20 * len(plan.hardware.sensors)) / 1e6
    if plan.repeat and (free := around.free_space() / 1e6) < needed + plan.settings.min_free_disk_mb:
        problem = msg(
            "has {free:.0f} MB free, and this programme writes about {needed:.0f} MB", free=free, needed=needed
        )
        raise InputError(problem, msg("Free some space, or choose another disk"), folder)


@contextmanager
def _writing(folder: Path, rig_file: RigFile, around: Surroundings, plan: Plan) -> Iterator[Record]:
    remedy = msg("Free some space, or choose another disk")
    if (free := around.free_space() / 1e6) < rig_file.test.min_free_disk_mb:
        raise InputError(msg("has only {free:.0f} MB free", free=free), remedy, folder)
    try:
        with closing(
            Record(folder, rig_file.sensors, not rig_file.simulated, plan.programme.cycles is not None)
        ) as record:
            yield record
    except (OSError, sqlite3.Error) as error:
        raise InputError(msg("cannot be written ({error})", error=why(error)), remedy, folder) from None
