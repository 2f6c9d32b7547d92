"""Starting and resuming a test: all that is checked and opened before the loop takes over."""

import math
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

from cable.errors import InputError
from cable.sample import Sample
from cable.settings import parse_settings
from cable.units import Second
from cable.words import msg
from procedures.run.checkpoint import restore
from procedures.run.conclusion import Ending, Particulars, conclude
from procedures.run.folder import RECORD_NAME, claim, in_use, is_claimed, require_free
from procedures.run.loop import Loop, Surroundings
from procedures.run.record import Header, Record, Session, open_record, read_header
from rig.clock import clock_for
from rig.connection import Rig, connect
from rig.control.notices import Alarm, Phase, Trip, notice
from rig.control.plan import Hardware, Plan, plan_test
from rig.control.settings import TestSettings
from rig.control.state import State
from rig.instruments import Clock, RigError
from rig.rig_file import RigFile
from rig.scan_time import require_scan_fits

__all__ = ["CHECKLIST", "TestSettings", "plan_for", "plan_test", "resume_test", "run_test"]

CHECKLIST = (
    msg("The sample is the one in the sample file, and its sheath is open"),
    msg("It is over 1.5 m long, with 150 mm of conductor bared at each end"),
    msg("The conductor's sensors are in place, and the wiring check passes"),
    msg("The clamps are tight, and an end heater is on each bare end"),
    msg("Nobody is at the loop, and the emergency stop works"),
)


@dataclass(frozen=True)
class Interrupted:
    """A run that can be resumed."""

    header: Header
    sample: Sample
    rig_file: RigFile


def plan_for(sample: Sample, rig_file: RigFile) -> Plan:
    """Plan the test of a sample on a rig, or refuse it."""
    source = rig_file.source
    hardware = Hardware(
        source.max_current_a,
        source.nominal_heater_power_w,
        source.fall_rate,
        rig_file.sensors,
        source.is_manual,
        source.heaters,
    )
    return plan_test(sample.cable, rig_file.test, hardware)


def run_test(
    sample: Sample,
    rig_file: RigFile,
    folder: Path | str,
    particulars: Particulars | None = None,
    around: Surroundings | None = None,
    simulation: object = None,
) -> Ending:
    """Run a whole test into a folder, and report it. This switches the current on: the caller has the consent."""
    folder, particulars = Path(folder), particulars or Particulars()
    around = around or _surroundings(rig_file, folder)
    require_free(folder)
    plan = plan_for(sample, rig_file)
    particulars = particulars.with_details_in(folder)
    with ExitStack() as holding:
        with connect(rig_file, around.clock) as rig:
            identities = _greet(rig, rig_file, around.clock, switching_on=True)
            holding.enter_context(claim(folder))  # only now, so that a rig which does not answer leaves no folder
            require_free(folder)
            particulars.keep_in(folder)
            with _writing(folder, rig_file, around) as record:
                record.create(
                    sample.model_dump(mode="json", exclude_none=True), particulars.rest_attested_h, simulation
                )
                session = _session(0.0, around.clock.utc(), particulars.operator, rig_file, identities)
                state = State(lead=rig_file.test.end_lead_k, time=-0.001)
                ending = Loop(plan, state, rig_file, rig, record, around).run(session, [notice(Phase.REST)])
        return conclude(folder, ending, particulars, plan)


def find_interrupted(folder: Path, rig_file: RigFile | None = None) -> Interrupted:
    """What a resume needs. A new rig file may have other addresses and calibration, but the test stays the same."""
    found = _read_interrupted(folder, rig_file)
    if is_claimed(folder):
        raise in_use(folder)
    return found


def _read_interrupted(folder: Path, rig_file: RigFile | None) -> Interrupted:
    with open_record(folder) as database:
        header = read_header(database)
    if header.checkpoint["outcome"] in ("finished", "stopped"):
        raise InputError(
            msg("this test has ended, and there is nothing to resume"),
            msg("`heatrun analyse` makes its report again"),
            folder,
        )
    path = folder / RECORD_NAME
    recorded = parse_settings(RigFile, header.latest.rig, path)
    if rig_file and (rig_file.sensors != header.sensors or rig_file.simulated != recorded.simulated):
        raise InputError(
            msg("was started on a rig with other sensors, or of another kind"),
            msg("Give the rig file of the same rig"),
            folder,
        )
    if rig_file:
        course = {key: getattr(recorded.test, key) for key in ("target_c", "hold_h", "hold_band_k")}
        rig_file = rig_file.model_copy(update={"test": rig_file.test.model_copy(update=course)})
    return Interrupted(header, parse_settings(Sample, header.sample, path), rig_file or recorded)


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
    with claim(folder):
        found = _read_interrupted(folder, rig_file)  # again, now that nobody else can change it
        saved, rig_file = found.header.checkpoint, found.rig_file
        around, plan = around or _surroundings(rig_file, folder), plan_for(found.sample, rig_file)
        with connect(rig_file, around.clock) as rig:
            identities = _greet(rig, rig_file, around.clock, switching_on=saved["phase"] != Phase.COOL)
            with _writing(folder, rig_file, around) as record:
                utc = around.clock.utc()
                gap = utc.timestamp() - saved["unix_time_s"]
                state = restore(plan, saved, max(gap, 1.0))
                operator = particulars.operator or found.header.latest.operator
                opening = [notice("resumed", kind="interruption", since=saved["time_s"], value=max(gap, 1.0))]
                opening += [notice(Alarm.CLOCK_BACK)] if gap < 0 else []
                session = _session(state.time, utc, operator, rig_file, identities)
                ending = Loop(plan, state, rig_file, rig, record, around).run(session, opening)
        return conclude(folder, ending, particulars, plan)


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
    start: Second, utc: datetime, operator: str, rig_file: RigFile, identities: list[tuple[str, str]]
) -> Session:
    described = rig_file.model_dump(mode="json", exclude_none=True)
    return Session(start, utc, operator, f"heatrun {version('heatrun')}", described, identities)


@contextmanager
def _writing(folder: Path, rig_file: RigFile, around: Surroundings) -> Iterator[Record]:
    remedy = msg("Free some space, or choose another disk")
    if (free := around.free_space() / 1e6) < rig_file.test.min_free_disk_mb:
        raise InputError(msg("has only {free:.0f} MB free", free=free), remedy, folder)
    try:
        with closing(Record(folder, rig_file.sensors, durable=not rig_file.simulated)) as record:
            yield record
    except (OSError, sqlite3.Error) as error:
        raise InputError(msg("cannot be written ({error})", error=error), remedy, folder) from None
