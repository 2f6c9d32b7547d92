"""The cable of a case: its construction written out, or the results of its heat run."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cable.construction import Cable
from cable.errors import InputError
from cable.materials import BUFFER, OVERSHEATHS, Polymer
from cable.sample import ConductorTable, Diameter, InsulationTable, OversheathTable, Sample, SheathTable
from cable.settings import Settings, parse_settings
from cable.words import Text
from procedures.buried.coverage import BEYOND_GROUPS, Covered, idle, not_covered
from procedures.display.study import missing
from procedures.results.schema import Results, read_results
from procedures.results.warnings import doubts_on
from ratings.buried import Makeup, measured_makeup, nominal_makeup
from ratings.buried.makeup import SCREEN_RESISTIVITY, THREE_CORE_ENVELOPE, Part

Resistivity = Annotated[float, Field(ge=0.1, le=100)]
CONTINUOUS_LIMITS = {"xlpe": 90.0, "epr": 90.0, "pe": 70.0, "pvc": 70.0}
_CONSTRUCTION = ("rated_voltage_kv", "frequency_hz", "conductor", "insulation", "sheath", "oversheath")
_NO_ROOM = Text("there is no room for this within the diameters given", "按所填直径容纳不下该尺寸")


class Resistivities(Settings):
    """Thermal resistivities in place of the tabulated ones."""

    insulation: Resistivity | None = None
    screens: Resistivity | None = None
    buffer: Resistivity | None = None
    oversheath: Resistivity | None = None


class CableTable(Covered):
    """Either `results`, or the tables of a sample file."""

    results: str | None = Field(default=None, min_length=1, max_length=1000, pattern=r"^[^\x00]+$")
    rated_voltage_kv: float | None = None
    frequency_hz: float | None = None
    corrugation_mm: float = Field(default=0.0, ge=0, le=20)
    conductor: ConductorTable | None = None
    insulation: InsulationTable | None = None
    sheath: SheathTable | None = None
    oversheath: OversheathTable | None = None
    resistivity_k_m_per_w: Resistivities | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.results is None:
            self.makeups(None)
            return self
        for key in (*_CONSTRUCTION, "resistivity_k_m_per_w"):
            if getattr(self, key) is not None:
                raise idle(key, Text("beside results, which give the whole cable", "results 已给出整根电缆"))
        return self

    def read_results(self, folder: Path | None) -> Results | None:
        """The results that the table names. `folder` is that of the case file."""
        if self.results is None:
            return None
        if folder is None:
            problem = Text("only a case that is read from a file can name another file", "只有算例文件才能引用其他文件")
            raise InputError(problem, Text("Give the results beside the case", "请另行选择试验结果"), place="results")
        return measured_results(folder / self.results)

    def makeups(self, results: Results | None) -> list[Makeup]:
        """The cable, then, if it was measured, each of the variants that carry its uncertainty."""
        made = [measured_makeup(model) for model in results.measured().variants()] if results else [self._nominal()]
        cable = made[0].cable
        if cable.frequency == 0:
            raise not_covered(Text("d.c. cables", "直流电缆"), place="frequency_hz")
        if self.corrugation_mm:
            sheath = cable.sheath
            room = sheath.outer_diameter - 2 * sheath.thickness - cable.insulation_diameter if sheath else 0.0
            if 2 * self.corrugation_mm > 1e3 * room + 1e-6:
                remedy = Text("Give the depth from crest to trough", "请填写波峰至波谷的深度")
                raise InputError(_NO_ROOM, remedy, place="corrugation_mm")
        return [makeup.corrugated(self.corrugation_mm / 1e3) for makeup in made]

    def _cable(self) -> Cable:
        given = {key: value for key in _CONSTRUCTION if (value := getattr(self, key)) is not None}
        if not given:
            raise missing("results", Text("Give it, or the cable's construction", "请给出此键，或给出电缆结构"))
        return parse_settings(Sample, {"name": "nominal", **given}).cable

    def _nominal(self) -> Makeup:
        cable, own = self._cable(), self.resistivity_k_m_per_w or Resistivities()
        cable = replace(
            cable,
            insulation=_with_resistivity(cable.insulation, own.insulation),
            oversheath=_with_resistivity(cable.oversheath, own.oversheath),
        )
        makeup = nominal_makeup(cable, own.screens or SCREEN_RESISTIVITY, own.buffer)
        for key, part in (("screens", Part.SCREEN), ("buffer", Part.BUFFER)):
            if getattr(own, key) and not makeup.resistance(part):
                raise idle(f"resistivity_k_m_per_w.{key}", Text("in a cable without that layer", "电缆没有该层"))
        return makeup

    def notes(self, results: Results | None) -> list[Text]:
        """What a reader of any rating should know about this cable."""
        if results:
            return _notes_on_test(results)
        makeup = self._nominal()
        if (self.resistivity_k_m_per_w or Resistivities()).buffer or makeup.resistance(Part.BUFFER) < 0.1 * makeup.t1:
            return []
        assumed = f"{BUFFER.thermal_resistivity:g} K·m/W"
        return [
            Text(
                f"The buffer under the sheath is taken as {assumed}. No table covers it; a heat run measures it.",
                f"金属套下缓冲层的热阻系数按 {assumed} 假定。该值无表可查，可由热试验测得。",
            )
        ]


class FillerTable(Settings):
    material: Literal["pvc", "pe"] = "pvc"
    outer_diameter_mm: Diameter
    resistivity_k_m_per_w: Resistivity | None = None


class CableTypeTable(CableTable):
    """A cable of a group. With three cores, the tables up to `sheath` describe one core and its screen."""

    excluded = BEYOND_GROUPS

    name: str = Field(default="", max_length=200)
    cores: Literal[1, 3] = 1
    filler: FillerTable | None = None

    def makeups(self, results: Results | None) -> list[Makeup]:
        made, filler = super().makeups(results), self.filler
        if self.cores == 1:
            if filler:
                raise idle("filler", Text("in a single-core cable", "电缆为单芯"))
            return made
        if results:
            what = Text("measured three-core cables", "实测的三芯电缆")
            raise not_covered(what, Text("Write out the construction", "请填写电缆结构"), "cores")
        if filler is None:
            raise missing("filler", Text("Three cores lie in a filler", "三芯电缆须给出填充层"))
        diameter = filler.outer_diameter_mm / 1e3
        if not 1.005 * THREE_CORE_ENVELOPE * made[0].core[-1].outer < diameter < made[0].diameter:
            remedy = Text(
                "It lies round the three cores and under the oversheath", "填充层应包住三根线芯并位于外护套内"
            )
            raise InputError(_NO_ROOM, remedy, place="filler.outer_diameter_mm")
        return [
            made[0].three_core(_with_resistivity(OVERSHEATHS[filler.material], filler.resistivity_k_m_per_w), diameter)
        ]


def measured_results(results: Results | Path | str) -> Results:
    """Results that determine the cable from conductor to surface."""
    opened = results if isinstance(results, Results) else read_results(results)
    try:
        opened.measured()
    except InputError as error:
        raise error.in_file("" if opened is results else results) from None
    return opened


def _with_resistivity(material: Polymer, resistivity: float | None) -> Polymer:
    return replace(material, thermal_resistivity=resistivity or material.thermal_resistivity)


def _notes_on_test(results: Results) -> list[Text]:
    notes = [
        Text(
            "The uncertainty (95 %) is that of the measured cable alone; the surroundings are taken as exact.",
            "不确定度（95 %）仅来自实测电缆；敷设环境按精确值处理。",
        )
    ]
    if results.source.simulated:
        notes.append(Text("The cable's parameters come from a simulated test.", "电缆参数来自仿真试验。"))
    if not results.compliance.passed:
        notes.append(
            Text("The cable's test did not meet the standard's conditions.", "电缆的试验未满足标准规定的条件。")
        )
    return [*doubts_on(results), *notes]
