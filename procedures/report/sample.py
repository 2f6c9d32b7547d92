"""The chapter on the sample."""

from functools import partial

from cable.places import LAYER_NAMES, Layer
from cable.sample import Sample
from cable.words import Text
from procedures.report.blocks import (
    NOT_APPLICABLE,
    Cell,
    Chapter,
    Column,
    Marked,
    Number,
    Pairs,
    Picture,
    Table,
    Words,
    fill,
    joined,
)
from procedures.report.cross_section import CONDUCTOR, SHEATH, cross_section
from procedures.report.terms import NOT_STATED
from procedures.results.schema import Results

_MATERIALS = {
    "copper": Text("Copper", "铜"),
    "aluminium": Text("Aluminium", "铝"),
    "lead": Text("Lead", "铅"),
    "steel": Text("Steel", "钢"),
    "stainless-steel": Text("Stainless steel", "不锈钢"),
    "xlpe": Text("XLPE", "交联聚乙烯（XLPE）"),
    "pe": Text("PE", "聚乙烯（PE）"),
    "epr": Text("EPR", "乙丙橡胶（EPR）"),
    "pvc": Text("PVC", "聚氯乙烯（PVC）"),
    "hdpe": Text("HDPE", "高密度聚乙烯（HDPE）"),
    "mdpe": Text("MDPE", "中密度聚乙烯（MDPE）"),
    "polychloroprene": Text("Polychloroprene", "氯丁橡胶"),
}
_LAYINGS = {
    "single-point": Text("bonded at a single point", "单点接地"),
    "cross": Text("cross-bonded", "交叉互联"),
    "both-ends": Text("bonded at both ends", "两端接地"),
    "trefoil": Text("in trefoil", "三角形排列"),
    "flat": Text("laid flat", "水平排列"),
}
_COMMA = Text(", ", "，")


def sample_chapter(results: Results) -> Chapter:
    sample, title = results.sample, Text("Sample", "试样")
    core, cable = sample.conductor, sample.cable
    facts: list[tuple[Words, Cell]] = [
        (Text("Name", "名称"), sample.name),
        (Text("Rated voltage", "额定电压"), f"{sample.rated_voltage_kv:g} kV, {sample.frequency_hz:g} Hz"),
        (Text("Length", "长度"), f"{sample.length_m:g} m" if sample.length_m else Marked(NOT_STATED, "quiet")),
        (Text("Conductor's area", "导体截面"), f"{core.area_mm2:g} mm²"),
        (
            Text("D.c. resistance at 20 °C", "20 °C 直流电阻"),
            f"{core.dc_resistance_20c_ohm_per_km:g} Ω/km (ks = {core.skin_factor_ks:g}, "
            f"kp = {core.proximity_factor_kp:g})",
        ),
        (
            Text("Dielectric loss if energised", "带电时绝缘介质损耗"),
            f"{cable.dielectric_loss:.3g} W/m (εr = {cable.insulation.permittivity:g}, "
            f"tan δ = {cable.insulation.loss_tangent:g})",
        ),
    ]
    if sample.sheath:
        facts.append((Text("Sheath if energised", "带电时金属套"), _service(sample)))
    caption = Text(
        "Cross-section to scale. Each dot is a sensor used; its angle is the nominal one.",
        "电缆截面（按比例）。圆点为所用测温点，角度为标称位置。",
    )
    section = Picture(partial(cross_section, sample, results.standard.sensors), caption)
    return Chapter(title, title, [Pairs(facts), _construction(sample), section])


def _service(sample: Sample) -> Words:
    service = sample.service
    if service.sheath_loss_factor is not None:
        return f"λ1 = {service.sheath_loss_factor:g}"
    spacing = Text("touching", "相互接触")
    if service.spacing_mm:
        spacing = fill(Text("{:g} mm between axes", "轴间距 {:g} mm"), service.spacing_mm)
    return joined([_LAYINGS[service.bonding], _LAYINGS[service.formation], spacing], _COMMA)


def _construction(sample: Sample) -> Table:
    def row(name: Text, material: Words, inner: float, outer: float) -> list[Cell]:
        thickness = Number((outer - inner) / 2, 2) if inner else NOT_APPLICABLE
        return [name, _MATERIALS.get(str(material), material), thickness, Number(outer, 2)]

    d1, d2 = sample.conductor.diameter_mm, sample.insulation.outer_diameter_mm
    rows = [
        row(CONDUCTOR, sample.conductor.material, 0, d1),
        row(Text("Insulation, with its screens", "绝缘层（含屏蔽）"), sample.insulation.material, d1, d2),
    ]
    d3 = d2
    if sheath := sample.sheath:
        d3 = sheath.outer_diameter_mm
        under = d3 - 2 * sheath.thickness_mm
        rows.append(row(LAYER_NAMES[Layer.BUFFER], Text("Tape and air gap", "缓冲带及气隙"), d2, under))
        rows.append(row(SHEATH, sheath.material, under, d3))
    oversheath = sample.oversheath
    rows.append(row(LAYER_NAMES[Layer.OVERSHEATH], oversheath.material, d3, oversheath.outer_diameter_mm))
    columns = [
        Column(Text("Layer", "结构层"), 1.5),
        Column(Text("Material", "材料"), 1.5),
        Column(Text("Thickness (mm)", "厚度 (mm)"), numeric=True),
        Column(Text("Outer diameter (mm)", "外径 (mm)"), 1.2, numeric=True),
    ]
    return Table(columns, rows, Text("Construction", "电缆结构"))
