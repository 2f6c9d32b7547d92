"""Words that several chapters share, in the terms of T/GDWCA 0137."""

from cable.parameters import INPUT_NAMES
from cable.words import Text
from procedures.report.blocks import NOT_APPLICABLE, Column, Words
from procedures.results.schema import Figure

STANDARD_NUMBER = "T/GDWCA 0137—2026"
STANDARD = Text("Standard", "标准法")
REFINED = Text("Refined", "精细法")
NOT_STATED = Text("not stated", "未提供")
NONE = Text("None.", "无。")
CURRENT = Text("Current (A)", "电流 (A)")
TEMPERATURE = Text("Temperature (°C)", "温度 (°C)")
AMPACITY = Text("Ampacity", "载流量")
EMERGENCY_TIME = Text("Emergency time", "应急负荷时间")
EMERGENCY_CURRENT = Text("Emergency current", "应急负荷电流")
TOTAL_RESISTANCE = Text("Resistance, conductor to surface", "导体至表面热阻")
LAYER_RESISTIVITY = Text("{} resistivity", "{}热阻率")
NO_REFINED_FIT = Text(
    "The layered fit gave no result, so there are no refined figures and no uncertainties.",
    "分层拟合未得到结果，故无精细法数值及不确定度。",
)

QUANTITY = Column(Text("Quantity", "参数"), 3.5)
UNIT = Column(Text("Unit", "单位"), 1.2)
STANDARD_COLUMN = Column(STANDARD, 1.75, numeric=True)
REFINED_COLUMN = Column(REFINED, 2.1, numeric=True)
U95_COLUMN = Column("± U95", 1.0, numeric=True)
DOMINANT_COLUMN = Column(Text("Dominant input", "主要不确定度来源"), 3.2)


def input_name(key: str) -> Words:
    return INPUT_NAMES.get(key, key)


def dominant(figure: Figure | None) -> Words:
    """The input that adds most to a figure's uncertainty."""
    if figure is None or figure.value is None or figure.dominant is None:
        return NOT_APPLICABLE
    return input_name(figure.dominant)
