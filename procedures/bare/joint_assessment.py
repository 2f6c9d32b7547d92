"""A joint's temperatures from its resistance, or its resistance from an infrared survey."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from cable.errors import InputError
from cable.words import Text
from procedures.bare import figures
from procedures.bare.joint_case import ConductorTable, InfraredTable, JointCase, JointTable
from procedures.display.study import Sheet, Study, idle, opened, titled
from procedures.display.summary import Table, quantity
from ratings.bare import Diagnosis, JointedConductor, Uncertain, diagnose

LINEAR_UP_TO = 150.0  # °C
SOURCES = {
    "readings": Text("Readings", "测温读数"),
    "camera": Text("Camera and emissivity", "热像仪与辐射系数"),
    "current": Text("Current", "电流"),
    "cooling": Text("Cooling coefficient", "换热系数"),
    "conductivity": Text("Thermal conductivity", "热传导系数"),
}
_EXCESS = Text("Steady excess over the distant conductor", "接头相对远处导线的稳态温差")
_DISTANT = Text("Distant conductor", "远处导线温度")
_FULL_LOAD = Text("Joint at full load", "满负荷时的接头温度")


def assess_joint(case: JointCase | Path | str) -> Study:
    with opened(case, JointCase) as settings:
        conductor, sheet = settings.conductor.build(), Sheet()
        if conductor.biot_number > 0.1:
            sheet.warn(Text("The conductor is too thick for a one-dimensional model", "导体过粗，一维模型不适用"))
        sheet.warn(*_idle_keys(settings.conductor))
        if settings.joint:
            return _predict(sheet, settings, conductor, settings.joint)
        assert settings.infrared
        return _diagnose(sheet, settings, conductor, settings.infrared)


def _idle_keys(table: ConductorTable) -> list[Text]:
    warnings = []
    if table.area_mm2 and table.perimeter_mm:
        reason = Text("area and perimeter are both given", "已给出截面积和周长")
        warnings += idle(table, "conductor", "diameter_mm", reason)
    if (
        table.conductivity_w_per_k_m
        and table.density_kg_per_m3
        and table.specific_heat_j_per_kg_k
        and table.resistivity_ohm_m
    ):
        warnings += idle(table, "conductor", "metal", Text("all its properties are given", "已给出全部材料参数"))
    return warnings


def _predict(sheet: Sheet, case: JointCase, conductor: JointedConductor, joint: JointTable) -> Study:
    resistance, hottest = joint.resistance_uohm / 1e6, Text("Joint, steady", "接头稳态温度")
    field = partial(conductor.temperature, case.current_a, resistance, joint.air_c, start=joint.start_c)
    sheet.table(titled(Text("Faulty joint", "过热接头"), case.name))
    sheet.row("steady_excess_k", _EXCESS, conductor.steady_excess(case.current_a, resistance), "K", ".2f")
    sheet.row("joint_c", hottest, field(), "°C", ".2f")
    sheet.row("distant_c", _DISTANT, joint.air_c + conductor.distant_rise(case.current_a), "°C", ".2f")
    _scales(sheet, conductor)
    reached = [float(field())]
    _judge(sheet, case, "joint_temperature", hottest, reached[0])
    if case.full_load_a:
        reached.append(float(conductor.temperature(case.full_load_a, resistance, joint.air_c)))
        sheet.row("full_load_c", _FULL_LOAD, reached[1], "°C")
        _judge(sheet, case, "full_load_temperature", _FULL_LOAD, reached[1])
    _warn_if_hot(sheet, max(reached))

    grid = field(distance=np.array(joint.distances_m), time=np.array([*joint.times_s, math.inf])[:, None])
    sheet.values |= {
        "times_s": joint.times_s,
        "distances_m": joint.distances_m,
        "temperatures_c": grid[:-1],
        "steady_profile_c": grid[-1],
    }
    times: list[Text | str] = [*(f"{time:g} s" for time in joint.times_s), Text("steady", "稳态")]
    along = Table(
        Text("Temperature along the conductor, °C", "沿导线的温度，°C"),
        tuple((time, *(f"{value:.2f}" for value in row)) for time, row in zip(times, grid, strict=True)),
        (Text("Time", "时间"), *(f"{distance:g} m" for distance in joint.distances_m)),
    )
    summary = sheet.summary()
    draw = partial(figures.joint_field, conductor, field, joint.times_s)
    return Study(replace(summary, tables=(*summary.tables, along)), draw)


def _diagnose(sheet: Sheet, case: JointCase, conductor: JointedConductor, survey: InfraredTable) -> Study:
    try:
        found = diagnose(
            conductor, case.current_a, survey.distances_m, survey.temperatures_c, case.full_load_a, survey.uncertainty
        )
    except InputError as error:
        raise InputError(error.problem, error.remedy, place="infrared.distances_m") from None
    fitted = replace(conductor, cooling=min(max(found.cooling, 0.1), 1000))
    sheet.table(titled(Text("Infrared diagnosis, with 95 % uncertainties", "红外诊断（95 % 扩展不确定度）"), case.name))
    _uncertain(sheet, "resistance", "uohm", Text("Joint resistance", "接头电阻"), found.resistance, "µΩ", 1e6)
    _uncertain(sheet, "steady_excess", "k", _EXCESS, found.excess, "K")
    sheet.row("distant_c", _DISTANT, found.distant, "°C")
    source = (
        Text("Cooling, from the profile", "换热系数（由温度分布拟合）")
        if found.cooling_fitted
        else Text("Cooling, as given", "换热系数（给定值）")
    )
    sheet.row("cooling_w_per_m2_k", source, found.cooling, "W/(m²·K)")
    sheet.values |= {"cooling_fitted": found.cooling_fitted, "rms_error_k": found.rms_error}
    _scales(sheet, fitted)
    hottest = found.distant + max(found.excess.value, 0.0)
    _judge(sheet, case, "joint_temperature", Text("Joint in the survey", "测温时的接头温度"), hottest)
    if full := found.full_load_temperature:
        _uncertain(sheet, "full_load", "c", _FULL_LOAD, full, "°C")
        upper = Text("Joint at full load, plus its uncertainty", "满负荷时的接头温度（含不确定度）")
        _judge(sheet, case, "full_load_temperature", upper, full.value + full.u95)
        hottest = max(hottest, full.value)
    sheet.table(Text("What the resistance's uncertainty comes from", "接头电阻不确定度的来源"))
    parts = {name: part * 1e6 for name, part in found.resistance.contributions.items()}
    sheet.values["resistance_contributions_uohm"] = parts
    for name, part in parts.items():
        sheet.note(SOURCES[name], quantity(part, "µΩ"))
    sheet.warn(*_doubts(case, survey, fitted, found))
    _warn_if_hot(sheet, hottest)
    return Study(
        sheet.summary(), partial(figures.joint_survey, fitted, found, survey.distances_m, survey.temperatures_c)
    )


def _doubts(case: JointCase, survey: InfraredTable, conductor: JointedConductor, found: Diagnosis) -> list[Text]:
    doubts, far = [], f"{conductor.reference_distance:.2g} m"
    if found.excess.value < -found.excess.u95:
        doubts.append(
            Text(
                "The joint reads colder than the conductor, so its resistance is given as zero. "
                "Check the order of the readings, and the emissivity: bright metal reads cold, however hot it is",
                "接头读数低于导线，其电阻按零给出。请核对读数顺序和辐射系数：光亮金属即使很热，读数也会偏低",
            )
        )
    elif found.excess.value <= found.excess.u95:
        doubts.append(Text("The joint is not measurably hotter than the conductor", "接头温度未显著高于导线"))
    if max(map(abs, survey.distances_m)) < conductor.reference_distance:
        doubts.append(
            Text(
                f"No reading is {far} or more from the joint, so the distant temperature is extrapolated",
                f"没有距接头 {far} 以上的读数，远处导线温度为外推值",
            )
        )
    if found.rms_error > 2 * survey.reading_u_k:
        doubts.append(
            Text(
                f"The readings miss the model by {found.rms_error:.1f} K r.m.s.; "
                "check that the distances start at the joint",
                f"读数与模型的均方根偏差为 {found.rms_error:.1f} K；请确认距离自接头起算",
            )
        )
    if case.full_load_a and case.current_a < 0.3 * case.full_load_a:
        doubts.append(
            Text(
                "The survey was below 30 % of full load, so its errors are magnified",
                "测温时负荷低于满负荷的 30 %，误差被放大",
            )
        )
    return doubts


def _scales(sheet: Sheet, conductor: JointedConductor) -> None:
    reach = Text("Least distance for a reference reading", "参考点的最小距离")
    sheet.row("reference_distance_m", reach, conductor.reference_distance, "m", ".2f")
    sheet.row("time_constant_s", Text("Time constant", "时间常数"), conductor.time_constant, "s", ".0f")


def _uncertain(
    sheet: Sheet, stem: str, ending: str, label: Text, found: Uncertain, unit: str, scale: float = 1
) -> None:
    value, u95 = found.value * scale, found.u95 * scale
    sheet.values |= {f"{stem}_{ending}": value, f"{stem}_u95_{'k' if ending == 'c' else ending}": u95}
    digits = max(0, 1 - math.floor(math.log10(u95)))
    sheet.note(label, f"{value:.{digits}f} ± {u95:.{digits}f} {unit}")


def _judge(sheet: Sheet, case: JointCase, key: str, label: Text, temperature: float) -> None:
    if case.limit_c is not None:
        sheet.verdict(key, label, quantity(temperature, "°C"), f"≤ {case.limit_c:g} °C", temperature <= case.limit_c)


def _warn_if_hot(sheet: Sheet, temperature: float) -> None:
    if temperature > LINEAR_UP_TO:
        sheet.warn(
            Text(
                f"{temperature:.0f} °C is beyond the model: above {LINEAR_UP_TO:g} °C radiation and the resistance's "
                "growth matter, and the joint may anneal or melt",
                f"{temperature:.0f} °C 超出模型范围：{LINEAR_UP_TO:g} °C 以上辐射和电阻增长不可忽略，"
                "接头可能退火或熔断",
            )
        )
