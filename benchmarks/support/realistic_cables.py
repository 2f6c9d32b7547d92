"""Realistic cables drawn at random: the sample file that a laboratory would believe, a simulated test, and the truth.

The ranges are estimates from the literature. None was fitted to a measurement, or to the analysis.
"""

import json
import math
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from numpy.random import Generator

from benchmarks.support.heat_run_simulator import Instruments, Probe, Procedure, logged, true_run
from benchmarks.support.true_cable import TrueCable
from benchmarks.support.true_materials import METALS, Gap, Melting
from cable.sample import Sample
from inversion.log import Log

_AREAS_MM2 = (240, 300, 400, 500, 630, 800, 1000, 1200, 1400, 1600, 2000, 2500)
_OHM_PER_KM = {  # IEC 60228, class 2
    "copper": (0.0754, 0.0601, 0.047, 0.0366, 0.0283, 0.0221, 0.0176, 0.0151, 0.0129, 0.0113, 0.009, 0.0072),
    "aluminium": (0.125, 0.1, 0.0778, 0.0605, 0.0469, 0.0367, 0.0291, 0.0247, 0.0212, 0.0186, 0.0149, 0.0127),
}
# By kV: the insulation with its screens in mm, and the conductors that are made, in mm².
_BUILDS = {
    66: ((12, 16), (240, 1600)),
    110: ((18, 21.5), (240, 1600)),
    132: ((18, 23), (300, 2000)),
    220: ((26, 30), (400, 2500)),
    330: ((29, 33), (630, 2500)),
    500: ((33, 37), (800, 2500)),
}
_SEGMENTAL_MM2 = 1000
# Preload and current over the ampacity, and the limit.
_EMERGENCIES = ((0.5, 1.2, 90), (0.7, 1.5, 90), (0.8, 2.0, 90), (0.9, 1.5, 105))
_HELD_C = 45.0


@dataclass(frozen=True)
class Drawn:
    """Change an effect with `dataclasses.replace` on `cable`, `procedure` or `instruments`."""

    seed: int
    cable: TrueCable
    procedure: Procedure
    instruments: Instruments

    @property
    def sample(self) -> Sample:
        return self.cable.sample

    @cached_property
    def log(self) -> Log:
        return logged(true_run(self.cable, self.procedure), self.seed, self.instruments)

    @cached_property
    def truth(self) -> dict[str, Any]:
        """Of an endless, de-energised cable with no return conductor near, in still air or with its surface held."""
        cable, room, rated, cases = self.cable, self.procedure.room, [], []
        for named, outside in (({"surface_c": _HELD_C}, (_HELD_C, None)), ({"ambient_c": room}, (None, room))):
            ampacity = cable.ampacity(*outside)
            rated.append(named | {"current_a": round(ampacity, 1)})
            for before, during, limit in _EMERGENCIES:
                preload, current = round(before * ampacity), round(during * ampacity)
                duration = round(cable.emergency_time(preload, current, *outside, limit), 1)
                loads = {"preload_a": preload, "current_a": current}
                cases.append(named | loads | {"limit_c": limit, "duration_s": duration})
        return {
            "resistivity_k_m_per_w": {name: round(x, 4) for name, x in cable.apparent_resistivities(room).items()},
            "ac_resistance_90c_ohm_per_km": round(1e3 * float(cable.resistance(90.0)), 6),
            "de_energised_ampacity": rated[0],
            "de_energised_ampacity_in_air": rated[1],
            "de_energised_emergency": cases,
        }

    @property
    def effects(self) -> dict[str, Any]:
        """What was drawn, and what some of it comes to with the conductor at 90 °C."""
        cable, plan = self.cable, self.procedure
        state, _ = cable.steady(None, ambient=plan.room)
        screen, sheath = state[cable.places["insulation"], 0], state[cable.places["sheath"]].mean()
        induced = cable.sheath_resistance(sheath, plan.return_m) if plan.return_m else 0.0
        drawn = {each.name: getattr(cable, each.name) for each in fields(cable) if each.name != "sample"}
        return {
            "cable": drawn | {name: asdict(drawn[name]) for name in ("melting", "gap") if drawn[name]},
            "procedure": asdict(plan),
            "instruments": asdict(self.instruments),
            "conductor_capacity_j_per_k_m": cable.rings.capacity[0].item(),
            "resistance_over_believed": float(cable.resistance(90.0) / TrueCable(self.sample).resistance(90.0)),
            "sheath_loss_share": float(induced / cable.resistance(90.0)),
            "core_growth_mm": 1e3 * cable.core_growth(state).item(),
            "insulation_top_over_bottom_k": float(screen[0] - screen[-1]),
        }

    def write(self, stem: Path) -> None:
        log = self.log
        table = np.column_stack([log.time, log.current, *log.sensors.values()])
        header, forms = ",".join(["time_s", "current_a", *log.sensors]), ["%g", "%.1f"] + ["%.2f"] * len(log.sensors)
        np.savetxt(stem.with_suffix(".csv"), table, forms, ",", header=header, comments="", encoding="utf-8")
        believed = tomli_w.dumps(self.sample.model_dump(exclude_unset=True))
        stem.with_suffix(".toml").write_text(believed, encoding="utf-8")
        truth = json.dumps(self.truth | {"effects": self.effects}, indent=1)
        stem.with_suffix(".truth.json").write_text(truth, encoding="utf-8")


def draw(seed: int) -> Drawn:
    random = np.random.default_rng([seed, 1])
    cable, instruments = _cable(random), _instruments(random)
    stem = np.mean([instruments.probes[f"conductor_{n}"].stem for n in (1, 2, 3)])
    return Drawn(seed, cable, _procedure(random, float(stem)), instruments)


def _construction(random: Generator) -> tuple[Sample, Gap, float]:
    """The sample file, and what it does not say of the buffer and of the sheath's stretch."""
    between, voltage = random.uniform, int(random.choice(list(_BUILDS)))
    wall, (least, most) = _BUILDS[voltage]
    area = int(random.choice([area for area in _AREAS_MM2 if least <= area <= most]))
    metal, segmental = "copper" if random.random() < 0.7 else "aluminium", area >= _SEGMENTAL_MM2
    d1 = math.sqrt(4 * area / math.pi / (between(0.83, 0.88) if segmental else between(0.87, 0.92)))
    d2 = d1 + 2 * between(*wall)
    if random.random() < 0.85:
        sheath, thickness, stretch = "aluminium", 1 + d2 / 65, between(1.03, 1.12)
        tape, clearance, depth = between(1.5, 4.0), between(0.4, 1.6) + d2 / 110, between(2.0, 3.5) + d2 / 50
    else:
        sheath, thickness, stretch = "lead", 1.3 + d2 / 50, 1.0
        tape, clearance, depth = between(1.0, 2.5), between(0.0, 0.5) + d2 / 150, 0.0
    d3 = d2 + 2 * (tape + clearance + depth + thickness)
    sample = Sample(
        name=f"Simulated {voltage} kV {area} mm² {metal}, {sheath} sheath",
        rated_voltage_kv=voltage,
        frequency_hz=50,
        length_m=round(between(1.6, 4.0), 1),
        conductor={
            "material": metal,
            "area_mm2": area,
            "diameter_mm": round(d1, 1),
            "dc_resistance_20c_ohm_per_km": _OHM_PER_KM[metal][_AREAS_MM2.index(area)],
            "skin_factor_ks": float(random.choice((0.435, 0.62), p=(0.8, 0.2))) if segmental else 1.0,
        },
        insulation={"material": "xlpe", "outer_diameter_mm": round(d2, 1)},
        sheath={"material": sheath, "thickness_mm": round(thickness, 1), "outer_diameter_mm": round(d3, 1)},
        oversheath={
            "material": "pe" if random.random() < 0.65 else "pvc",
            "outer_diameter_mm": round(d3 + 2 * (between(2.5, 3.5) + d3 / 70), 1),
        },
    )
    gap = Gap(
        tape_mm=tape,
        clearance_mm=clearance,
        contact_mm=between(0.1, 0.4),
        emissivity=between(0.1, 0.5),
        expansion=between(5e-4, 7e-4),
        melt_expansion=between(0.05, 0.07),
    )
    return sample, gap, stretch


def _cable(random: Generator) -> TrueCable:
    (sample, gap, stretch), between = _construction(random), random.uniform
    core, is_pe = sample.conductor, sample.oversheath.material == "pe"
    tape = between(5, 8) if random.random() < 0.75 else between(10, 25)
    # The wires' lay adds to a conductor's mass and to its resistance, so the one gives the other within 1.5 %.
    metal_mm2 = between(1.02, 1.05) * METALS[core.material][3] * 1e9 / core.dc_resistance_20c_ohm_per_km
    return TrueCable(
        sample,
        resistivity=(1 / between(0.29, 0.37), tape, between(2.9, 3.9) if is_pe else between(4.8, 6.2)),
        capacity=(
            between(1.8e6, 2.15e6),
            between(0.4e6, 1.2e6),
            between(1.9e6, 2.4e6) if is_pe else between(1.5e6, 1.9e6),
        ),
        emissivity=between(0.85, 0.95),
        resistance_factor=float(np.clip(random.normal(1, 0.008), 0.98, 1.02)),
        melting=Melting(
            at_90c=between(1.65, 2.1),
            peak_c=between(103, 110),
            peak=between(0.8, 2.4),
            foot_k=between(15, 30),
            below_k=between(3, 6),
            above_k=between(1.5, 3),
            slope=between(0.002, 0.004),
        ),
        conductivity_fall=between(0.1, 0.25),
        conductivity_bend=between(-0.3, 0.8),
        gap=gap,
        sheath_stretch=stretch,
        uneven_film=between(0.15, 0.45),
        skin_factor=between(0.35, 0.8) if core.area_mm2 >= _SEGMENTAL_MM2 else 1.0,
        metal_factor=metal_mm2 / core.area_mm2,
    )


def _procedure(random: Generator, stem: float) -> Procedure:
    between = random.uniform
    swing, period, phase = between(0.1, 0.7), between(900, 5400), between(0, 2 * math.pi)
    drift = between(0, 0.5), between(2e4, 9e4), float(random.choice((0, math.pi)))
    return Procedure(
        room=float(random.integers(15, 31)),
        end_excess_k=between(-1.1, 1.1),
        end_imbalance_k=between(-0.6, 0.6),
        rest_s=60.0 * int(random.integers(10, 21)),
        hold_s=between(4.1, 4.4) * 3600,
        cooling_s=between(3, 5) * 3600,
        boost=between(1.35, 1.75),
        stem=stem,
        return_m=between(0.3, 1.0),
        draught=between(1.0, 1.6),  # radiation carries over half of the heat, so the room cools up to a quarter better
        gusts=between(0, 0.15),
        cycles=((swing, period, phase), (swing / 3, period / 2, 2 * phase), drift),  # a rounded saw tooth
        settling_s=3600.0,
    )


def _instruments(random: Generator) -> Instruments:
    between = random.uniform
    first, stem, probes = between(0, 360), between(0.007, 0.018), {}
    for place in ("conductor", "left", "right", "insulation", "sheath", "surface"):
        for n in range(3):
            angle, lag = (first + 120 * n + random.normal(0, 5)) % 360, between(10, 50) / math.log(10)
            probes[f"{place}_{n + 1}"] = Probe(angle, lag, 0.0 if place == "surface" else stem * between(0.7, 1.3))
    probes["ambient"] = Probe(lag_s=between(10, 50) / math.log(10))
    return Instruments(
        noise_k=between(0.01, 0.03), span=0.001, current_factor=between(0.995, 1.005), top={}, probes=probes
    )
