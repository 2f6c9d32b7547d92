"""A busbar against its limits: under load, heated by a short circuit, and pulled by it."""

import math
from functools import partial
from pathlib import Path

from cable.words import Text, msg
from procedures.bare import figures
from procedures.bare.busbar_case import AmpacityTable, BusbarCase, ShortCircuitTable
from procedures.bare.busbar_force import check_force
from procedures.case_file import idle, opened
from procedures.display.panels import Panel, stacked
from procedures.display.study import Sheet, Study, titled
from procedures.display.summary import quantity
from ratings.bare import (
    ALUMINIUM_CHART,
    Bars,
    HeatingCurve,
    ampacity,
    equivalent_time,
    heat_flows,
    joule_integral,
    tabulated_equivalent_time,
    warm_up,
)
from ratings.bare.forces import USUAL_DC_TIME_CONSTANT


def check_busbar(case: BusbarCase | Path | str) -> Study:
    """Each calculation that the case has a table for, with one panel of the figure for each."""
    with opened(case, BusbarCase) as settings:
        sheet, panels = Sheet(), []
        if settings.ampacity:
            panels.append(_check_load(sheet, settings, settings.ampacity))
        if settings.short_circuit:
            panels.append(_check_heating(sheet, settings, settings.short_circuit))
        if settings.force:
            panels.append(check_force(sheet, settings, settings.force))
        sheet.warn(*_idle_keys(settings))
    return Study(sheet.summary(), partial(stacked, panels))


def _idle_keys(case: BusbarCase) -> list[Text]:
    bar, load, warnings = case.bar, case.ampacity, []
    if load is None:
        reason = msg("there is no [ampacity]")
        warnings += idle(bar, "bar", "emissivity absorptivity skin_factor", reason)
    if load and load.limit_c is not None:
        warnings += idle(bar, "bar", "contacts", msg("ampacity.limit_c is given"))
    if load and not load.irradiance_w_per_m2:
        warnings += idle(bar, "bar", "absorptivity", msg("there is no sun"))
    if load and not load.wind_m_per_s:
        warnings += idle(load, "ampacity", "wind_angle_deg", msg("there is no wind"))
    if case.force and bar.diameter_mm:
        warnings += idle(case.force, "force", "mounting droppers", msg("the bar is a tube"))
    if case.force and bar.bars == 1:
        warnings += idle(case.force, "force", "spacers_m", msg("the bar is single"))
    return warnings


def _check_load(sheet: Sheet, case: BusbarCase, table: AmpacityTable) -> Panel:
    busbar, weather, limit = case.busbar, table.weather, case.limit
    current = float(ampacity(busbar, weather, limit))
    convection, radiation, solar = heat_flows(busbar, weather, limit)
    sheet.table(titled(msg("Continuous load"), case.name))
    sheet.row("current_a", msg("Ampacity"), current, "A", ".0f")
    sheet.row("limit_c", msg("Temperature limit"), limit, "°C")
    sheet.row("skin_factor", msg("Skin factor"), busbar.skin_factor(limit), "", ".3f")
    resistance = busbar.resistance(limit) * 1e3
    sheet.row("resistance_ohm_per_km", msg("A.c. resistance"), resistance, "Ω/km", ".4g")
    sheet.row("convection_w_per_m", msg("Convection"), convection, "W/m", ".2f")
    sheet.row("radiation_w_per_m", msg("Radiation"), radiation, "W/m", ".2f")
    sheet.row("solar_w_per_m", msg("Solar heating"), solar, "W/m", ".2f")
    sheet.warn(*_doubts_about_cooling(case, current))

    load = current if table.load_a is None else table.load_a
    warming, steady = warm_up(busbar, weather, load, table.start_c), msg("Steady temperature", context="of a busbar")
    sheet.table(msg("Warm-up at {load:.0f} A", load=load))
    sheet.row("steady_c", steady, warming.steady, "°C")
    sheet.row("time_constant_s", msg("Time constant", context="of a busbar"), warming.time_constant, "s", ".0f")
    if table.load_a is not None:
        sheet.row("time_to_limit_s", msg("Time to the limit"), warming.time_to(limit), "s", ".0f")
        reached = float(warming.steady)
        sheet.verdict("continuous_temperature", steady, quantity(reached, "°C"), f"≤ {limit:g} °C", reached <= limit)
    if math.isnan(warming.steady):
        sheet.warn(msg("This load takes the bar above 400 °C, beyond the model"))
        warming, load = warm_up(busbar, weather, current, table.start_c), current
    return partial(figures.warm_up_panel, warming, load, limit)


def _doubts_about_cooling(case: BusbarCase, current: float) -> list[Text]:
    doubts, section = [], case.bar.section
    if current == 0:
        doubts.append(msg("Air and sun alone take the bar to its limit"))
    if isinstance(section, Bars) and section.count == 2 and case.bar.thickness_mm == 8:
        doubts.append(
            msg(
                "The cooling surface of two 8 mm bars, 2.5·H + 4·w, is unconfirmed; the source prints 2.5·H + w, "
                "which gives about 2 % less current"
            )
        )
    if isinstance(section, Bars) and case.force and case.force.mounting == "flat":
        doubts.append(msg("The ampacity is that of a bar on edge; laid flat, it cools less well"))
    return doubts


def _equivalent_time(sheet: Sheet, case: BusbarCase, fault: ShortCircuitTable) -> float:
    if case.dc_time_constant is not None:
        return float(equivalent_time(fault.duration, case.dc_time_constant))
    if fault.location:
        sheet.warn(msg("The tabulated time of the d.c. component is unconfirmed; give x_over_r if it is known"))
        return float(tabulated_equivalent_time(fault.duration, fault.location))
    if fault.duration > 1:
        return 0.0
    sheet.warn(msg("The d.c. component is taken to decay in 0.05 s, which is too fast near a generator; give x_over_r"))
    return float(equivalent_time(fault.duration, USUAL_DC_TIME_CONSTANT))


def _check_heating(sheet: Sheet, case: BusbarCase, fault: ShortCircuitTable) -> Panel:
    metal, area = case.busbar.metal, case.bar.section.area
    curve = ALUMINIUM_CHART if fault.constants == "chart" else HeatingCurve.of(metal)
    start, limit = case.limit if fault.start_c is None else fault.start_c, fault.limit_c or metal.short_circuit_limit
    loaded = sheet.values.get("steady_c")
    if fault.start_c is None and isinstance(loaded, float) and loaded > start + 0.01:
        start = loaded
    equivalent = _equivalent_time(sheet, case, fault)
    heat = float(joule_integral(fault.duration, *fault.currents, equivalent))
    final, least = float(curve.final_temperature(start, heat, area)), float(curve.least_section(start, heat, limit))
    hottest, section = msg("Final temperature"), msg("Least section")
    sheet.table(titled(msg("Short-circuit heating"), case.name))
    sheet.row("duration_s", msg("Duration", context="of a short circuit"), fault.duration, "s", "g")
    sheet.row("equivalent_time_s", msg("Equivalent time of the d.c. part"), equivalent, "s", ".3f")
    sheet.row("joule_integral_ka2_s", msg("Joule integral"), heat / 1e6, "kA²·s")
    sheet.row("start_c", msg("Starting temperature", context="before a short circuit"), start, "°C")
    sheet.row("final_c", hottest, final, "°C")
    sheet.row("least_section_mm2", section, least * 1e6, "mm²", ".0f")
    sheet.verdict("short_circuit_temperature", hottest, quantity(final, "°C"), f"≤ {limit:g} °C", final <= limit)
    sheet.verdict("section", section, quantity(least * 1e6, "mm²", ".0f"), f"≤ {area * 1e6:.0f} mm²", least <= area)
    if math.isnan(final):
        sheet.warn(msg("The bar melts before the fault is cleared"))
    return partial(figures.heating_panel, curve, start, heat, area, limit)
