"""A test on a virtual rig inside this program, reached through the same drivers as a real one."""

import math
import re
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
from pydantic import Field, field_validator

from cable.errors import InputError
from cable.sample import Sample
from cable.settings import Settings, SettingsFile, parse_settings
from cable.units import Second
from cable.words import msg
from procedures.files import read_settings
from procedures.programmes import Chosen, load_programme
from procedures.run.conclusion import Ending, Particulars
from procedures.run.folder import RECORD_NAME
from procedures.run.launch import find_interrupted, free_space, resume_test, run_test
from procedures.run.loop import Surroundings
from procedures.run.record import open_record, read_header
from procedures.run.scans import held_current, read_scans
from rig.control.settings import TestSettings
from rig.drivers.source_settings import SourceKind, SourceLink
from rig.instruments import Clock
from rig.rig_file import FASTEST
from rig.virtual.bench import VirtualRig
from rig.virtual.equipment import Equipment
from rig.virtual.faults import FAULT_NAMES as FAULT_NAMES
from rig.virtual.faults import Fault
from rig.virtual.plant import Plant, Truth
from rig.virtual.second_loop import beside

DEMO_SAMPLE = Sample.model_validate(
    {
        "name": "YJLW03 64/110 kV 1x630",
        "rated_voltage_kv": 110,
        "length_m": 2.5,
        "conductor": {"material": "copper", "area_mm2": 630, "diameter_mm": 30, "dc_resistance_20c_ohm_per_km": 0.0283},
        "insulation": {"material": "xlpe", "outer_diameter_mm": 68},
        "sheath": {"material": "aluminium", "thickness_mm": 2, "outer_diameter_mm": 86},
        "oversheath": {"material": "pe", "outer_diameter_mm": 95},
    }
)

_REFERENCE_M = 8.0
_UNPACED_GAP: Second = 120.0  # for which a rig that runs flat out counts as having been left alone
_LONGEST_GAP: Second = 86400.0  # by then any sample is cold


class Simulation(Settings):
    """What the virtual rig is made of, and what befalls it."""

    seed: int = Field(default=0, ge=0, lt=2**32)
    speed: float | None = Field(default=None, ge=0.01, le=FASTEST)  # rig time over wall time; without it, flat out
    source: SourceKind = "setpoint"
    link: SourceLink = "tcp"
    loggers: tuple[str, ...] = ("34970A",)
    faults: tuple[str, ...] = ()  # each KIND[:TARGET][=SIZE][@START_S[+DURATION_S]]
    calibrated: bool = True
    voltage_taps: bool = False
    equipment: Equipment = Equipment()
    realistic: bool = True  # or a plain, concentric cable with quick sensors

    @field_validator("faults")
    @classmethod
    def _readable(cls, faults: tuple[str, ...]) -> tuple[str, ...]:
        for written in faults:
            _fault(written)
        return faults

    def plant(self, sample: Sample) -> Plant:
        return Plant(sample.cable, (Truth.realistic if self.realistic else Truth.typical)(sample.cable), self.seed)

    def rig(
        self,
        sample: Sample,
        test: TestSettings | None = None,
        plant: Plant | None = None,
        test_plant: Plant | None = None,
    ) -> VirtualRig:
        """The virtual rig, on a stepped clock, to be entered with `with`."""
        return VirtualRig(
            sample.cable,
            seed=self.seed,
            source=self.source,
            link=self.link,
            loggers=self.loggers,
            test=test,
            faults=[_fault(written) for written in self.faults if not written.startswith("disk-full")],
            plant=plant or self.plant(sample),
            calibrated=self.calibrated,
            voltage_taps=self.voltage_taps,
            equipment=self.equipment,
            test_plant=test_plant,
        )

    def surroundings(self, rig: VirtualRig, folder: Path, start: datetime | None = None) -> Surroundings:
        spells = [_fault(written) for written in self.faults if written.startswith("disk-full")]
        speed = self.speed or math.inf
        return Surroundings(
            _PacedClock(rig.clock, speed, start or rig.clock.utc()),
            speed,
            lambda: 0.0 if any(spell.at <= rig.time < spell.end for spell in spells) else free_space(folder),
        )


def _fault(written: str) -> Fault:
    """A full disk befalls the PC and not the rig, but its times are written like those of any fault."""
    if (kind := re.split("[:=@]", written)[0]) not in FAULT_NAMES:
        raise InputError(
            msg("unknown fault '{kind}'", kind=kind),
            msg("Choose one of {choices}", choices=list(FAULT_NAMES)),
        )
    return Fault.parse(written.replace("disk-full", "source-fault"))


class _TestFile(SettingsFile):
    test: TestSettings


def read_test_settings(path: Path | str) -> TestSettings:
    """A file with a rig file's `[test]` table and nothing else."""
    return read_settings(path, _TestFile).test


def simulate(
    folder: Path | str,
    sample: Sample = DEMO_SAMPLE,
    simulation: Simulation | None = None,
    test: TestSettings | None = None,
    particulars: Particulars | None = None,
    programme: Chosen = None,
) -> Ending:
    """Run a whole test on a virtual rig, into a folder."""
    simulation, particulars = simulation or Simulation(), particulars or Particulars()
    programme = load_programme(programme)
    if programme.cycles:
        sample, simulation, test = for_cycles(sample, simulation, test)
    if particulars.rest_attested_h is None:
        particulars = replace(particulars, rest_attested_h=24.0)  # the simulated sample begins in balance
    particulars = replace(particulars, checklist=True)  # and is made as the checklist says
    with simulation.rig(sample, test) as rig:
        around = simulation.surroundings(rig, Path(folder))
        return run_test(
            sample, rig.rig_file, folder, particulars, around, simulation.model_dump(mode="json"), programme
        )


def for_cycles(
    sample: Sample, simulation: Simulation, test: TestSettings | None
) -> tuple[Sample, Simulation, TestSettings]:
    """Heating cycles get a test loop, fewer scans, and no end heaters if the reference is long."""
    sample = sample.model_copy(update={"length_m": _REFERENCE_M}) if sample == DEMO_SAMPLE else sample
    usual = {"test_loop": "series"} | ({"heaters": "none"} if (sample.length_m or 0.0) >= 5 else {})
    equipment = parse_settings(Equipment, usual | simulation.equipment.model_dump(exclude_defaults=True))
    return sample, simulation.model_copy(update={"equipment": equipment}), test or TestSettings(scan_interval_s=15)


def resume_simulation(folder: Path | str, particulars: Particulars | None = None, speed: float | None = None) -> Ending:
    """Go on with a test that `simulate` began. Its faults are mended, and its sample has cooled meanwhile."""
    folder = Path(folder)
    found = find_interrupted(folder)
    if found.header.simulation is None:
        raise InputError(msg("is not a demo"), msg("Resume it on its rig"), folder)
    stored = {"realistic": False, **found.header.simulation}  # a record that does not say began on the plain cable
    before, saved = parse_settings(Simulation, stored, folder / RECORD_NAME), found.header.checkpoint
    simulation = parse_settings(Simulation, before.model_dump() | {"faults": (), "speed": speed or saved["speed"]})
    gap = (time.time() - saved["wall_time_s"]) * saved["speed"] if saved["speed"] else _UNPACED_GAP
    gap = min(max(gap, 1.0), _LONGEST_GAP)
    plant = simulation.plant(found.sample)
    second = None if simulation.equipment.test_loop == "none" else beside(plant, simulation.seed)
    _replay(plant, folder, saved["time_s"] + gap)
    if second:
        _replay(second, folder, saved["time_s"] + gap, heated=False)
    with simulation.rig(found.sample, found.rig_file.test, plant, second) as rig:
        start = datetime.fromtimestamp(saved["unix_time_s"] + gap, UTC)
        return resume_test(folder, rig.rig_file, particulars, simulation.surroundings(rig, folder, start))


def _replay(plant: Plant, folder: Path, until: Second, heated: bool = True) -> None:
    """Put a new plant through what the record says was done to the one that ended with its program."""
    with open_record(folder) as database:
        header = read_header(database)
        scans = read_scans(database, header)
    fields, watchdog = scans.fields, header.latest.rig["source"]["watchdog_s"]
    steps = np.diff(fields["time_s"], append=until)
    rows = zip(steps, held_current(header, scans), fields["left_heater"], fields["right_heater"], strict=True)
    for step, current, left, right in rows:
        plant.step(min(step, watchdog), current, left * heated, right * heated)
        if step > watchdog:
            plant.step(step - watchdog, 0.0)


class _PacedClock:
    """A stepped clock, held back to a speed. A busy machine slows the whole rig, and so never trips it."""

    def __init__(self, stepped: Clock, speed: float, start: datetime) -> None:
        self._stepped, self._speed, self._start = stepped, speed, start
        self._due = time.monotonic()

    def monotonic(self) -> Second:
        return self._stepped.monotonic()

    def utc(self) -> datetime:
        return self._start + timedelta(seconds=self.monotonic())

    def sleep(self, duration: Second) -> None:
        if math.isfinite(self._speed):
            self._due = max(self._due, time.monotonic() - 0.5) + duration / self._speed
            time.sleep(max(self._due - time.monotonic(), 0.0))
        self._stepped.sleep(duration)

    def patience(self, timeout: Second, address: str) -> Second:
        return self._stepped.patience(timeout, address)
