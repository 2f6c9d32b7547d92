"""A joint's temperatures from its resistance, or its resistance from an infrared survey."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from cable.errors import InputError
from cable.words import Text, msg
from procedures.bare import figures
from procedures.bare.joint_case import ConductorTable, InfraredTable, JointCase, JointTable
from procedures.case_file import idle, opened
from procedures.display.study import Sheet, Study, titled
from procedures.display.summary import Table, quantity
from ratings.bare import Diagnosis, JointedConductor, Uncertain, diagnose

LINEAR_UP_TO = 150.0  # °C
SOURCES = {
    "readings": msg("Readings"),
    "camera": msg("Camera and emissivity"),
    "current": msg("Current"),
    "cooling": msg("Cooling coefficient"),
    "conductivity": msg("Thermal conductivity"),
}
_EXCESS = msg("Steady excess over the distant conductor")
_DISTANT = msg("Distant conductor", context="temperature")
_FULL_LOAD = msg("Joint at full load")


def assess_joint(case: JointCase | Path | str) -> Study:
    with opened(case, JointCase) as settings:
        conductor, sheet = settings.conductor.build(), Sheet()
        if conductor.biot_number > 0.1:
            sheet.warn(msg("The conductor is too thick for a one-dimensional model"))
        sheet.warn(*_idle_keys(settings.conductor))
        if settings.joint:
            return _predict(sheet, settings, conductor, settings.joint)
        assert settings.infrared
        return _diagnose(sheet, settings, conductor, settings.infrared)


def _idle_keys(table: ConductorTable) -> list[Text]:
    warnings = []
    if table.area_mm2 and table.perimeter_mm:
        reason = msg("area and perimeter are both given")
        warnings += idle(table, "conductor", "diameter_mm", reason)
    if (
        table.conductivity_w_per_k_m
        and table.density_kg_per_m3
        and table.specific_heat_j_per_kg_k
        and table.resistivity_ohm_m
    ):
        warnings += idle(table, "conductor", "metal", msg("all its properties are given"))
    return warnings


def _predict(sheet: Sheet, case: JointCase, conductor: JointedConductor, joint: JointTable) -> Study:
    resistance, hottest = joint.resistance_uohm / 1e6, msg("Joint, steady")
    field = partial(conductor.temperature, case.current_a, resistance, joint.air_c, start=joint.start_c)
    sheet.table(titled(msg("Faulty joint"), case.name))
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
    times: list[Text | str] = [*(f"{time:g} s" for time in joint.times_s), msg("steady")]
    along = Table(
        msg("Temperature along the conductor, °C"),
        tuple((time, *(f"{value:.2f}" for value in row)) for time, row in zip(times, grid, strict=True)),
        (msg("Time"), *(f"{distance:g} m" for distance in joint.distances_m)),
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
    sheet.table(titled(msg("Infrared diagnosis, with 95 % uncertainties"), case.name))
    _uncertain(sheet, "resistance", "uohm", msg("Joint resistance"), found.resistance, "µΩ", 1e6)
    _uncertain(sheet, "steady_excess", "k", _EXCESS, found.excess, "K")
    sheet.row("distant_c", _DISTANT, found.distant, "°C")
    source = msg("Cooling, from the profile") if found.cooling_fitted else msg("Cooling, as given")
    sheet.row("cooling_w_per_m2_k", source, found.cooling, "W/(m²·K)")
    sheet.values |= {"cooling_fitted": found.cooling_fitted, "rms_error_k": found.rms_error}
    _scales(sheet, fitted)
    hottest = found.distant + max(found.excess.value, 0.0)
    _judge(sheet, case, "joint_temperature", msg("Joint in the survey"), hottest)
    if full := found.full_load_temperature:
        _uncertain(sheet, "full_load", "c", _FULL_LOAD, full, "°C")
        upper = msg("Joint at full load, plus its uncertainty")
        _judge(sheet, case, "full_load_temperature", upper, full.value + full.u95)
        hottest = max(hottest, full.value)
    sheet.table(msg("What the resistance's uncertainty comes from"))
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
            msg(
                "The joint reads colder than the conductor, so its resistance is given as zero. "
                "Check the order of the readings, and the emissivity: bright metal reads cold, however hot it is"
            )
        )
    elif found.excess.value <= found.excess.u95:
        doubts.append(msg("The joint is not measurably hotter than the conductor"))
    if max(map(abs, survey.distances_m)) < conductor.reference_distance:
        doubts.append(
            msg(
                "No reading is {distance} or more from the joint, so the distant temperature is extrapolated",
                distance=far,
            )
        )
    if found.rms_error > 2 * survey.reading_u_k:
        doubts.append(
            msg(
                "The readings miss the model by {rms_error:.1f} K r.m.s.; check that the distances start at the joint",
                rms_error=found.rms_error,
            )
        )
    if case.full_load_a and case.current_a < 0.3 * case.full_load_a:
        doubts.append(msg("The survey was below 30 % of full load, so its errors are magnified"))
    return doubts


def _scales(sheet: Sheet, conductor: JointedConductor) -> None:
    reach = msg("Least distance for a reference reading")
    sheet.row("reference_distance_m", reach, conductor.reference_distance, "m", ".2f")
    sheet.row("time_constant_s", msg("Time constant"), conductor.time_constant, "s", ".0f")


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
            msg(
                "{temperature:.0f} °C is beyond the model: above {linear_up_to:g} °C radiation and the resistance's "
                "growth matter, and the joint may anneal or melt",
                temperature=temperature,
                linear_up_to=LINEAR_UP_TO,
            )
        )
