"""The mechanical part of a busbar's check: natural frequency, resonance and force."""

import math
from functools import partial

from cable.errors import InputError
from cable.words import Text
from procedures.bare import figures
from procedures.bare.busbar_case import BusbarCase, ForceTable
from procedures.display.study import Panel, Sheet, titled
from procedures.display.summary import quantity
from ratings.bare import (
    Bars,
    dynamic_factor,
    forbidden_band,
    force_within_pack,
    natural_frequency,
    oscillator_factor,
    peak_factor,
    peak_force,
    phase_shape_factor,
    second_moment,
)
from ratings.bare.forces import USUAL_DC_TIME_CONSTANT
from ratings.bare.short_circuit import EQUIVALENT_TIMES


def check_force(sheet: Sheet, case: BusbarCase, table: ForceTable) -> Panel:
    busbar, system, flat = case.busbar, case.system_frequency_hz, table.mounting == "flat"
    modulus = table.modulus_gpa * 1e9 if table.modulus_gpa else busbar.metal.modulus
    mass, stiffness = table.mass_kg_per_m or busbar.mass, modulus * second_moment(busbar.section, flat)
    natural = float(natural_frequency(table.span_m, stiffness, mass, table.supports))
    band, label = forbidden_band(busbar.section, table.droppers, system), Text("Natural frequency", "固有频率")
    sheet.table(titled(Text("Short-circuit force", "短路电动力"), case.name))
    sheet.row("frequency_hz", label, natural, "Hz", ".2f")
    sheet.values["forbidden_band_hz"] = band
    _check_band(sheet, "natural_frequency", label, natural, band)
    if not 0.98 < mass / busbar.mass < 2:
        sheet.warn(
            Text(
                f"The given mass is far from the bar's own, {busbar.mass:.3g} kg/m",
                f"给定质量与导体自重 {busbar.mass:.3g} kg/m 不符",
            )
        )
    if system != 50:
        sheet.warn(
            Text("The forbidden bands are scaled from those for 50 Hz", "共振频率范围由 50 Hz 系统的数值按比例换算")
        )

    peak, kappa = _peak(sheet, case, table)
    shape, dynamic = _shape(sheet, case, table), _dynamic(sheet, case, table, natural, kappa)
    force = partial(peak_force, peak, table.span_m, table.spacing_m, shape)
    middle = Text("Force, middle phase", "中间相最大电动力")
    sheet.row("force_n", middle, force(dynamic), "N")
    sheet.row("outer_force_n", Text("Force, outer phase", "外边相最大电动力"), force(dynamic, "outer"), "N")
    sheet.row(
        "two_phase_force_n", Text("Force, two-phase fault", "两相短路最大电动力"), force(dynamic, "two-phase"), "N"
    )
    sheet.row("static_force_n", Text("Static force, middle phase", "中间相静态电动力"), force(), "N")
    if table.limit_n:
        greatest = float(force(dynamic))
        sheet.verdict("force", middle, quantity(greatest, "N"), f"≤ {table.limit_n:g} N", greatest <= table.limit_n)
    if isinstance(busbar.section, Bars) and busbar.section.count > 1:
        _check_pack(sheet, case, busbar.section, table.spacers_m or table.span_m, modulus, peak)
    return partial(figures.resonance_panel, natural, dynamic, band, system, kappa)


def _check_band(sheet: Sheet, key: str, label: Text, natural: float, band: tuple[float, float]) -> None:
    span, inside = f"{band[0]:g}–{band[1]:g} Hz", band[0] <= natural <= band[1]
    sheet.verdict(key, label, quantity(natural, "Hz"), Text(f"outside {span}", f"{span} 以外"), not inside)
    if inside:
        sheet.warn(
            Text(
                f"{label.en}: {natural:.1f} Hz lies in the forbidden band of {span}, where the bar resonates",
                f"{label.zh} {natural:.1f} Hz 位于应避开的 {span} 范围内，可能发生共振",
            )
        )


def _dc_time_constant(case: BusbarCase) -> float:
    location = case.short_circuit.location if case.short_circuit else None
    # A long fault's equivalent time is the time constant itself.
    return case.dc_time_constant or (EQUIVALENT_TIMES[location][1] if location else USUAL_DC_TIME_CONSTANT)


def _peak(sheet: Sheet, case: BusbarCase, table: ForceTable) -> tuple[float, float]:
    kappa = float(peak_factor(_dc_time_constant(case), case.system_frequency_hz))
    implied = kappa * math.sqrt(2) * case.short_circuit.initial_ka if case.short_circuit else 0.0
    peak = table.peak_ka or implied
    sheet.row("peak_ka", Text("Peak current", "短路冲击电流"), peak, "kA")
    if peak < 0.95 * implied:
        sheet.warn(
            Text(
                f"The given peak current is below the {implied:.1f} kA that [short_circuit] implies",
                f"给定的冲击电流低于由 [short_circuit] 算得的 {implied:.1f} kA",
            )
        )
    return peak * 1e3, kappa


def _shape(sheet: Sheet, case: BusbarCase, table: ForceTable) -> float:
    try:
        computed = phase_shape_factor(case.bar.section, table.spacing_m, table.mounting == "flat")
    except InputError as error:
        raise InputError(error.problem, error.remedy, place="force.spacing_m") from None
    shape = table.shape_factor or computed
    sheet.row("shape_factor", Text("Shape factor", "形状系数"), shape, "", ".3f")
    if shape < 0.99 * computed:
        sheet.warn(
            Text(
                f"The given shape factor is below the computed {computed:.3f}",
                f"给定的形状系数低于计算值 {computed:.3f}",
            )
        )
    return shape


def _dynamic(sheet: Sheet, case: BusbarCase, table: ForceTable, natural: float, kappa: float) -> float:
    system = case.system_frequency_hz
    standard = float(dynamic_factor(natural, system, kappa))
    dynamic = table.dynamic_factor or standard
    if table.damping_ratio:
        duration = case.short_circuit.duration if case.short_circuit else 1.0
        dynamic = float(oscillator_factor(natural, table.damping_ratio, system, _dc_time_constant(case), duration))
    sheet.row("dynamic_factor", Text("Dynamic factor", "动态应力系数"), dynamic, "", ".2f")
    sheet.values["iec_dynamic_factor"] = standard
    if dynamic < 0.99 * standard:
        sheet.warn(
            Text(
                f"The dynamic factor of {dynamic:.3g} is unconservative: IEC 60865-1's is {standard:.3g}, "
                f"for a force {standard / dynamic:.2f} times as great",
                f"动态应力系数 {dynamic:.3g} 偏于不安全：按 IEC 60865-1 为 {standard:.3g}，"
                f"电动力为其 {standard / dynamic:.2f} 倍",
            )
        )
    elif not (table.dynamic_factor or table.damping_ratio) and standard != 1:
        sheet.warn(
            Text(
                "The dynamic factor follows IEC 60865-1's curve, but has not been checked against the standard's text",
                "动态应力系数按 IEC 60865-1 的曲线计算，但未与标准原文核对",
            )
        )
    return dynamic


def _check_pack(sheet: Sheet, case: BusbarCase, pack: Bars, spacers: float, modulus: float, peak: float) -> None:
    """Each bar of a pack is also a beam of its own, clamped at the spacers and bending the weak way."""
    bar, label = Bars(pack.height, pack.thickness), Text("Natural frequency of each bar", "各条导体的固有频率")
    mass = case.busbar.metal.density * bar.area
    natural = float(natural_frequency(spacers, modulus * second_moment(bar, flat=False), mass, "fixed-fixed"))
    sheet.row("bar_frequency_hz", label, natural, "Hz", ".2f")
    pull = force_within_pack(pack, peak, spacers)
    sheet.row("bar_force_n", Text("Static force within the pack", "条间静态电动力"), pull, "N")
    _check_band(sheet, "bar_frequency", label, natural, forbidden_band(bar, False, case.system_frequency_hz))
