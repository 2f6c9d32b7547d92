"""Whole tests on the virtual rig, through the drivers and the record, judged by the plant's true temperatures."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from cable.materials import CONDUCTORS
from cable.sample import Sample
from cable.units import Array
from procedures.run import Ending, Particulars, Simulation, Status, TestSettings, run_test, status
from rig.virtual.bench import VirtualRig
from rig.virtual.plant import Plant, Truth

AREAS_MM2 = (240, 400, 630, 1000, 1600, 2500)
INSULATION_MM = {66: 13.5, 110: 19.0, 220: 27.0, 330: 30.0, 500: 35.0}  # with both screens


def sample_of(voltage_kv: int, area_mm2: int, metal: str = "copper", length_m: float = 2.5) -> Sample:
    """A plausible XLPE cable with a corrugated aluminium sheath, segmented from 1000 mm²."""
    conductor = math.sqrt(4 * area_mm2 / math.pi / (0.9 if area_mm2 < 1000 else 0.86))
    insulation = conductor + 2 * INSULATION_MM[voltage_kv]
    sheath = 1.2 * insulation + 4
    return Sample.model_validate(
        {
            "name": f"{voltage_kv} kV {area_mm2} mm² {metal} {length_m:g} m",
            "rated_voltage_kv": voltage_kv,
            "length_m": length_m,
            "conductor": {
                "material": metal,
                "area_mm2": area_mm2,
                "diameter_mm": conductor,
                "dc_resistance_20c_ohm_per_km": 1.035e9 * CONDUCTORS[metal].resistivity / area_mm2,
                "skin_factor_ks": 1.0 if area_mm2 < 1000 else 0.62,
            },
            "insulation": {"material": "xlpe", "outer_diameter_mm": insulation},
            "sheath": {"material": "aluminium", "thickness_mm": 1 + insulation / 65, "outer_diameter_mm": sheath},
            "oversheath": {"material": "pe", "outer_diameter_mm": sheath + 6 + insulation / 25},
        }
    )


def random_sample(draw: random.Random) -> Sample:
    metal, length = draw.choice(("copper", "aluminium")), draw.choice((1.55, 2.5, 6.0))
    return sample_of(draw.choice(list(INSULATION_MM)), draw.choice(AREAS_MM2), metal, length)


def random_truth(sample: Sample, draw: random.Random, realistic: bool = False) -> Truth:
    """Materials and a room that the controller has not been told of."""
    usual = Truth.realistic(sample.cable, draw) if realistic else Truth.typical(sample.cable)
    truth = replace(
        usual,
        resistivity={layer: value * draw.uniform(0.8, 1.3) for layer, value in usual.resistivity.items()},
        heat_capacity={layer: value * draw.uniform(0.85, 1.15) for layer, value in usual.heat_capacity.items()},
    )
    if not realistic:
        truth = replace(truth, resistance_factor=draw.uniform(0.95, 1.05), convection_factor=draw.uniform(0.8, 1.3))
    return replace(truth, room=draw.uniform(12, 33))


@dataclass(frozen=True)
class Trial:
    """How a test ended, and the truth at each step of the plant."""

    ending: Ending
    status: Status
    time: Array
    current: Array
    conductor: Array
    ends_apart: Array  # the further end from the middle
    hottest: float  # anywhere under the insulation, at any time
    is_off: bool  # a minute after the program has let go

    @property
    def overshoot(self) -> float:
        return float(self.conductor.max()) - self.status.target_c

    @property
    def hold_error(self) -> float:
        """The furthest from the target in the last hold."""
        began = {entry.code: entry.time_s for entry in self.status.events if entry.kind == "phase"}
        held = (self.time >= began.get("hold", math.inf)) & (self.time <= began.get("cool", math.inf))
        return float(np.abs(self.conductor[held] - self.status.target_c).max()) if held.any() else math.inf

    @property
    def end_error(self) -> float:
        return float(self.ends_apart[self.current > 0].max(initial=0.0))

    @property
    def alarms(self) -> list[str]:
        return [alarm.code for alarm in self.status.alarms if alarm.kind == "alarm"]


def try_test(
    folder: Path,
    sample: Sample,
    simulation: Simulation | None = None,
    test: TestSettings | None = None,
    truth: Truth | None = None,
    each_step: Callable[[VirtualRig], object] = lambda _: None,
) -> Trial:
    """Run one test, with no report. With no `truth` the cable is the plain one, whose sensors read true."""
    simulation, rows = simulation or Simulation(), []
    truth = truth or Truth.typical(sample.cable)
    simulation = simulation.model_copy(update={"realistic": truth.eccentricity is not None})  # for a resume

    def trace(rig: VirtualRig) -> None:
        middle = rig.conductor
        rows.append((rig.time, rig.current, middle, max(abs(end - middle) for end in rig.plant.ends)))
        each_step(rig)

    with simulation.rig(sample, test, Plant(sample.cable, truth, simulation.seed)) as rig:
        rig.on_step.append(trace)
        around = simulation.surroundings(rig, folder)
        ending = run_test(sample, rig.rig_file, folder, Particulars(report=False), around, simulation.model_dump())
        rig.clock.sleep(60.0)
        is_off = rig.current == 0 and not rig.plc.on
        rig.clock.sleep(120.0)  # a heater's stored heat is still on its way
        return Trial(ending, status(folder), *np.array(rows).T, rig.hottest, is_off)
