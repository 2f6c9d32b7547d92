"""The case file of one installed circuit."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from cable.errors import InputError
from cable.settings import Settings, SettingsFile
from cable.words import msg
from procedures.buried.cable_table import CableTable
from procedures.buried.circuit_table import (
    Ambient,
    CircuitTable,
    Current,
    Depth,
    DuctTable,
    HeatCapacity,
    Hours,
    Limit,
    SoilResistivity,
)
from procedures.buried.coverage import USE_GROUP, Covered, idle, not_covered, within
from procedures.case_file import missing
from ratings.buried import Air, Circuit, Drying, Ground, Installation, Makeup
from ratings.buried.short_circuit import LONGEST
from ratings.buried.surroundings import SHALLOWEST_TOUCHING, SOIL_HEAT_CAPACITY

_ABSORPTION = {"pvc": 0.6, "polychloroprene": 0.8}  # of sunlight, by oversheath; the others are polyethylene


class GroundTable(Covered):
    depth_m: Depth  # to the centre of the circuit
    soil_resistivity_k_m_per_w: SoilResistivity
    soil_heat_capacity_j_per_k_m3: HeatCapacity = SOIL_HEAT_CAPACITY


class DryingTable(Settings):
    dry_resistivity_k_m_per_w: SoilResistivity
    critical_c: float = Field(ge=-20, le=100)


class AirTable(Covered):
    on_wall: bool = False
    irradiance_w_per_m2: float = Field(default=0.0, ge=0, le=1400)
    absorptivity: float | None = Field(default=None, ge=0, le=1)


class EmergencyTable(Settings):
    """From the steady state of the preload: the current for each duration, and the time for each current."""

    preload_a: Current
    limit_c: Limit | None = None
    durations_h: tuple[Hours, ...] = Field(default=(0.5, 2, 8, 24, 100), max_length=24)
    currents_a: tuple[Current, ...] = Field(default=(), max_length=24)


class CycleTable(Settings):
    """The current in equal parts of the day from midnight, in any unit."""

    load: tuple[Annotated[float, Field(ge=0, le=1e9)], ...] = Field(min_length=2, max_length=288)

    @model_validator(mode="after")
    def _has_a_peak(self) -> Self:
        if not any(self.load):
            raise InputError(msg("is zero all day"), msg("Give the load"), place="load")
        return self


class ShortCircuitTable(Settings):
    """The start is the state at the continuous rating, unless `start_c` gives the conductor's."""

    duration_s: float = Field(default=1.0, ge=0.01, le=LONGEST)
    start_c: float | None = Field(default=None, ge=-60, le=250)
    final_c: float | None = Field(default=None, ge=30, le=400)
    sheath_final_c: float | None = Field(default=None, ge=30, le=400)


class InstalledCase(Covered, SettingsFile):
    """One circuit, with either `[ground]` or `[air]` round it."""

    name: str = Field(default="", max_length=200)
    ambient_c: Ambient
    limit_c: Limit | None = None
    cable: CableTable | None = None  # results may be given beside the case
    circuit: CircuitTable = CircuitTable()
    ground: GroundTable | None = None
    duct: DuctTable | None = None
    drying: DryingTable | None = None
    air: AirTable | None = None
    emergency: EmergencyTable | None = None
    cycle: CycleTable | None = None
    short_circuit: ShortCircuitTable | None = None

    @model_validator(mode="after")
    def _one_surrounding(self) -> Self:
        if self.ground is None and self.air is None:
            raise missing("ground", msg("Give [ground] or [air]"))
        if self.air and self.duct:
            raise not_covered(msg("ducts in air"), place="duct")
        for key in ("ground", "drying") if self.air else ():
            if getattr(self, key):
                raise idle(key, msg("beside [air]"))
        if self.air and self.air.on_wall and self.circuit.formation == "flat":
            raise not_covered(msg("flat formations on a wall"), place="air.on_wall")
        if self.drying and self.ground:
            if not 1 <= self.drying.dry_resistivity_k_m_per_w / self.ground.soil_resistivity_k_m_per_w <= 10:
                problem = msg("is not 1 to 10 times that of the moist soil")
                raise InputError(problem, msg("Check both"), place="drying.dry_resistivity_k_m_per_w")
            if self.drying.critical_c < self.ambient_c:
                problem = msg("is below ambient_c, so all the soil is dry")
                remedy = msg("Give the dry resistivity as the soil's")
                raise InputError(problem, remedy, place="drying.critical_c")
        return self

    def installations(self, makeups: list[Makeup]) -> list[Installation]:
        """The case with each variant of its cable."""
        best = makeups[0]
        duct = self.duct.round_about(best) if self.duct else None
        diameter = duct.outer if duct else best.diameter
        with within("circuit"):
            self.circuit.check(best, diameter)
        circuits = [self.circuit.circuit(m, diameter, 1.0 if duct else m.diameter / diameter) for m in makeups]
        around: Air | Ground
        if ground := self.ground:
            drying = Drying(dry.dry_resistivity_k_m_per_w, dry.critical_c) if (dry := self.drying) else None
            soil = ground.soil_resistivity_k_m_per_w, ground.soil_heat_capacity_j_per_k_m3
            around = Ground(ground.depth_m, *soil, duct, drying)
            _deep_enough(around, circuits[0])
        else:
            air = self.air or AirTable()
            usual = _ABSORPTION.get(best.cable.oversheath.name, Air.absorption)
            around = Air(air.irradiance_w_per_m2, usual if air.absorptivity is None else air.absorptivity, air.on_wall)
        return [Installation(circuit, self.ambient_c, around) for circuit in circuits]


def _deep_enough(ground: Ground, circuit: Circuit) -> None:
    diameter = ground.diameter(circuit)
    if ground.axes(circuit)[:, 1].min() < diameter:
        problem = msg("leaves a cable too near the surface, or above it")
        remedy = msg("Give the depth of the circuit's centre, in metres")
        raise InputError(problem, remedy, place="ground.depth_m")
    if ground.touching(circuit) and ground.depth < (least := SHALLOWEST_TOUCHING * diameter):
        what = msg("touching cables less than {least:.2f} m deep", least=least)
        raise not_covered(what, USE_GROUP, "ground.depth_m")
