"""How a case says that a circuit lies and is bonded."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cable.errors import InputError
from cable.settings import Settings
from cable.units import Metre
from cable.words import Text
from procedures.buried.cable_table import Resistivity
from procedures.buried.coverage import Covered, idle
from procedures.display.study import missing
from ratings.buried import Bonding, Circuit, Duct, Formation, Makeup
from ratings.buried.circuit import UNKNOWN_SECTIONS

MOST_AMPERES = 20_000
Current = Annotated[float, Field(ge=0, le=MOST_AMPERES)]
Ambient = Annotated[float, Field(ge=-60, le=80)]
Limit = Annotated[float, Field(ge=30, le=250)]
Hours = Annotated[float, Field(ge=0.01, le=1e6)]
Depth = Annotated[float, Field(gt=0, le=40)]
SoilResistivity = Annotated[float, Field(ge=0.1, le=20)]
HeatCapacity = Annotated[float, Field(ge=2e5, le=5e6)]
Length = Annotated[float, Field(gt=0, le=1e5)]
BONDING_KEYS = ("bonding", "eddy_loss", "transposed", "minor_sections_m")


class DuctTable(Settings):
    """One non-magnetic duct a cable. U, V and Y are the constants of IEC 60287-2-1 for what fills it."""

    inner_diameter_mm: float = Field(ge=10, le=1000)
    outer_diameter_mm: float = Field(ge=10, le=1200)
    resistivity_k_m_per_w: Resistivity = Duct.resistivity
    u: float = Field(default=Duct.u, gt=0, le=10)
    v: float = Field(default=Duct.v, ge=0, le=5)
    y: float = Field(default=Duct.y, ge=0, le=0.05)

    @model_validator(mode="after")
    def _has_a_wall(self) -> Self:
        if self.outer_diameter_mm <= self.inner_diameter_mm:
            problem = Text("is not above the inner diameter", "不大于内径")
            raise InputError(problem, Text("Check both", "请核对内径和外径"), place="outer_diameter_mm")
        return self

    def round_about(self, makeup: Makeup) -> Duct:
        if self.inner_diameter_mm < 1.01e3 * makeup.diameter:
            size = f"{1e3 * makeup.diameter:g} mm"
            problem = Text(f"leaves no room for a cable of {size}", f"容纳不下外径 {size} 的电缆")
            raise InputError(problem, Text("Use a wider duct", "请加大管径"), place="duct.inner_diameter_mm")
        sizes = self.inner_diameter_mm / 1e3, self.outer_diameter_mm / 1e3
        return Duct(*sizes, self.resistivity_k_m_per_w, u=self.u, v=self.v, y=self.y)


class CircuitTable(Covered):
    formation: Literal["single", "trefoil", "flat"] = "single"
    spacing_mm: float | None = Field(default=None, gt=0, le=20_000)  # between axes; touching if absent
    bonding: Literal["both-ends", "single-point", "cross"] | None = None
    eddy_loss: bool | None = None
    transposed: bool | None = None
    minor_sections_m: tuple[Length, Length, Length] | None = None
    sheath_loss_factor: float | None = Field(default=None, ge=0, le=10)

    @property
    def sheath_loss_given(self) -> bool:
        return self.sheath_loss_factor is not None

    @property
    def notes(self) -> list[Text]:
        if self.eddy_loss is not False or self.bonding == "both-ends":
            return []
        return [
            Text(
                "Eddy loss is left out, which IEC 60287 allows only with both ends bonded. The cables run hotter.",
                "未计涡流损耗，而 IEC 60287 仅在两端接地时允许如此。电缆的实际温度更高。",
            )
        ]

    def refuse(self, keys: tuple[str, ...], when: Text) -> None:
        for key in keys:
            if getattr(self, key) is not None:
                raise idle(key, when)

    def check(self, makeup: Makeup, diameter: Metre) -> None:
        """That the table suits this cable, whose outside, or whose duct's, has this diameter."""
        if self.formation == "single":
            self.refuse(("spacing_mm",), Text("on a single cable", "只有一根电缆"))
            if self.bonding in ("both-ends", "cross"):
                problem = Text("a single cable has no loop of sheaths", "单根电缆不构成金属套回路")
                remedy = Text("Give a formation of three, or sheath_loss_factor", "请给出三相排列或 sheath_loss_factor")
                raise InputError(problem, remedy, place="bonding")
        if self.spacing_mm and self.spacing_mm < 1e3 * diameter - 1e-6:
            size = f"{1e3 * diameter:g} mm"
            problem = Text(f"is less than the outer diameter, {size}", f"小于外径 {size}")
            remedy = Text("Give the distance between axes, or none for touching", "请填写轴心间距；紧挨敷设则不填")
            raise InputError(problem, remedy, place="spacing_mm")
        if makeup.cable.sheath is None:
            self.refuse((*BONDING_KEYS, "sheath_loss_factor"), Text("without a sheath", "电缆没有金属套"))
        elif self.sheath_loss_given:
            self.refuse(BONDING_KEYS, Text("beside sheath_loss_factor", "已给出 sheath_loss_factor"))
        elif self.bonding is None and self.formation != "single":
            raise missing(
                "bonding", Text("Give both-ends, single-point or cross", "请填写 both-ends、single-point 或 cross")
            )
        if self.transposed and (self.formation != "flat" or self.bonding == "single-point"):
            raise idle("transposed", Text("without a flat loop of sheaths", "不是构成金属套回路的平行排列"))
        if self.bonding != "cross":
            self.refuse(("minor_sections_m",), Text("without cross bonding", "不是交叉互联"))

    def circuit(self, makeup: Makeup, diameter: Metre, scale: float = 1.0) -> Circuit:
        """`scale` keeps a variant's spacing in proportion to its diameter, so that it stays under the same formula."""
        spacing = scale * (self.spacing_mm / 1e3 if self.spacing_mm else diameter)
        return Circuit(
            makeup,
            Formation(self.formation),
            math.inf if self.formation == "single" else spacing,
            Bonding(self.bonding or "single-point"),
            self.eddy_loss is not False,
            bool(self.transposed),
            self.minor_sections_m or UNKNOWN_SECTIONS,
            self.sheath_loss_factor,
        )
