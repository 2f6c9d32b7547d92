"""Every intermediate value of a continuous rating, for whoever has to check it by hand."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cable.resistance import skin_effect
from cable.sheath_loss import Position
from cable.units import Array
from cable.words import Text
from procedures.display.summary import Table
from ratings.buried import Air, Formation, Installation, Steady
from ratings.buried.makeup import Part

_POSITIONS = {
    Position.LEADING: Text("Outer, leading", "边相（超前）"),
    Position.MIDDLE: Text("Middle", "中相"),
    Position.LAGGING: Text("Outer, lagging", "边相（滞后）"),
}
# A key's ending, the unit shown, and the factor to it. The first that fits is meant.
_UNITS = (
    ("_ohm_per_m", "µΩ/m", 1e6),
    ("_f_per_m", "pF/m", 1e12),
    ("_w_per_m", "W/m", 1.0),
    ("_k_m_per_w", "K·m/W", 1.0),
    ("_w_per_m2_k125", "W/(m²·K^1.25)", 1.0),
    ("_c", "°C", 1.0),
    ("_k", "K", 1.0),
    ("", "", 1.0),
)


class Line(NamedTuple):
    key: str
    en: str
    zh: str
    values: Array | float | list[float]  # one for all, or one a cable


def _losses(laid: Installation, state: Steady) -> Iterator[Line]:
    circuit, makeup, cable = laid.circuit, laid.circuit.makeup, laid.circuit.makeup.cable
    direct, r, square = cable.conductor.dc_resistance(state.conductor), state.resistance, state.current**2
    yield Line("dc_resistance_ohm_per_m", "D.c. resistance R′", "直流电阻 R′", direct)
    yield Line("ys", "Skin effect ys", "集肤效应因数 ys", skin_effect(direct, cable.frequency, cable.conductor.ks))
    yield Line("yp", "Proximity effect yp", "邻近效应因数 yp", [circuit.proximity(t) for t in state.conductor])
    if ratio := cable.conductor.measured_ratio:
        yield Line("measured_ratio", "Measured over calculated R′(1 + ys)", "R′(1 + ys) 实测值与计算值之比", ratio)
    yield Line("ac_resistance_ohm_per_m", "A.c. resistance R", "交流电阻 R", r)
    yield Line("capacitance_f_per_m", "Capacitance C", "电容 C", makeup.capacitance)
    if sheath := cable.sheath:
        own = [sheath.resistance(t) for t in state.sheath]
        yield Line("sheath_resistance_ohm_per_m", "Sheath's resistance Rs", "金属套电阻 Rs", own)
    if circuit.reactance is not None:
        yield Line("sheath_reactance_ohm_per_m", "Sheath's reactance X", "金属套电抗 X", circuit.reactance)
    yield Line("lambda1_circulating", "Circulating loss λ1′", "环流损耗因数 λ1′", state.circulating_resistance / r)
    yield Line("lambda1_eddy", "Eddy loss λ1″", "涡流损耗因数 λ1″", state.eddy_resistance / r)
    yield Line("lambda1", "Sheath loss factor λ1", "金属套损耗因数 λ1", state.sheath_resistance / r)
    yield Line("conductor_loss_w_per_m", "Conductor loss Wc", "导体损耗 Wc", square * r)
    yield Line("sheath_loss_w_per_m", "Sheath loss Ws", "金属套损耗 Ws", square * state.sheath_resistance)
    yield Line("dielectric_loss_w_per_m", "Dielectric loss Wd", "介质损耗 Wd", makeup.dielectric_loss)


def _heat_path(laid: Installation, state: Steady) -> Iterator[Line]:
    circuit, around = laid.circuit, laid.surroundings
    duct = None if isinstance(around, Air) else around.duct
    yield Line("t1_k_m_per_w", "Conductor to sheath T1", "导体至金属套热阻 T1", circuit.makeup.t1)
    if buffer := circuit.makeup.resistance(Part.BUFFER):
        yield Line("t1_buffer_k_m_per_w", "  of which the buffer", "　其中缓冲层", buffer)
    yield Line("t3_k_m_per_w", "Oversheath T3", "外护套热阻 T3", laid.t3)
    if isinstance(around, Air):
        yield Line("dissipation_w_per_m2_k125", "Dissipation h", "散热系数 h", around.dissipation(circuit))
        yield Line("solar_gain_w_per_m", "Heat from the sun", "日照吸热", around.solar_gain(circuit))
    if duct:
        yield Line("t4_duct_air_k_m_per_w", "Air in the duct T4′", "管内空气热阻 T4′", state.t4_duct_air)
        yield Line("t4_duct_wall_k_m_per_w", "Duct's wall T4″", "管壁热阻 T4″", duct.wall_resistance)
        yield Line("t4_soil_k_m_per_w", "Soil T4‴", "土壤热阻 T4‴", state.t4_outside)
    t4 = state.t4_duct_air + (duct.wall_resistance if duct else 0.0) + state.t4_outside
    yield Line("t4_k_m_per_w", "Surroundings T4", "外部热阻 T4", t4)
    if state.dry:
        relief = -np.asarray(laid.outside(state.dry, state.loss)[1])
        yield Line("moist_zone_relief_k", "Less for the moist zone (ν − 1)Δθx", "湿土区修正 (ν − 1)Δθx", relief)
    yield Line("conductor_c", "Conductor", "导体温度", state.conductor)
    if circuit.makeup.cable.sheath:
        yield Line("sheath_c", "Sheath", "金属套温度", state.sheath)
    yield Line("surface_c", "Surface", "表面温度", state.surface)
    if duct:
        yield Line("duct_air_c", "Air in the duct", "管内空气温度", state.duct_air)


def working(laid: Installation, state: Steady) -> tuple[list[dict[str, float]], list[Table]]:
    """Each cable's values under their JSON keys, and tables of all three if flat, else of the hottest."""
    positions, flat = laid.circuit.positions, laid.circuit.formation is Formation.FLAT
    shown = range(3) if flat else [state.hottest]
    header: tuple[Text | str, ...] = ("", *(_POSITIONS[position] for position in positions), "") if flat else ()
    cables: list[dict[str, float]] = [{} for _ in positions]
    tables = []
    for title, lines in (
        (Text("Losses", "损耗"), _losses(laid, state)),
        (Text("Thermal resistances and temperatures", "热阻与温度"), _heat_path(laid, state)),
    ):
        rows: list[tuple[Text | str, ...]] = []
        for line in lines:
            values = np.broadcast_to(line.values, len(positions))
            for cable, value in zip(cables, values, strict=True):
                cable[line.key] = float(value)
            unit, factor = next((unit, factor) for ending, unit, factor in _UNITS if line.key.endswith(ending))
            form = ".2f" if unit == "°C" else ".6g"
            rows.append((Text(line.en, line.zh), *(f"{factor * values[n]:{form}}" for n in shown), unit))
        tables.append(Table(title, tuple(rows), header))
    return cables, tables
