"""The mechanical part of a busbar's check: natural frequency, resonance and force."""

import math
from functools import partial

from cable.errors import InputError
from cable.words import Text, msg
from procedures.bare import figures
from procedures.bare.busbar_case import BusbarCase, ForceTable
from procedures.display.panels import Panel
from procedures.display.study import Sheet, titled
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
    band, label = forbidden_band(busbar.section, table.droppers, system), msg("Natural frequency")
    sheet.table(titled(msg("Short-circuit force"), case.name))
    sheet.row("frequency_hz", label, natural, "Hz", ".2f")
    sheet.values["forbidden_band_hz"] = band
    _check_band(sheet, "natural_frequency", label, natural, band)
    if not 0.98 < mass / busbar.mass < 2:
        sheet.warn(msg("The given mass is far from the bar's own, {mass:.3g} kg/m", mass=busbar.mass))
    if system != 50:
        sheet.warn(msg("The forbidden bands are scaled from those for 50 Hz"))

    peak, kappa = _peak(sheet, case, table)
    shape, dynamic = _shape(sheet, case, table), _dynamic(sheet, case, table, natural, kappa)
    force = partial(peak_force, peak, table.span_m, table.spacing_m, shape)
    middle = msg("Force, middle phase")
    sheet.row("force_n", middle, force(dynamic), "N")
    sheet.row("outer_force_n", msg("Force, outer phase"), force(dynamic, "outer"), "N")
    sheet.row("two_phase_force_n", msg("Force, two-phase fault"), force(dynamic, "two-phase"), "N")
    sheet.row("static_force_n", msg("Static force, middle phase"), force(), "N")
    if table.limit_n:
        greatest = float(force(dynamic))
        sheet.verdict("force", middle, quantity(greatest, "N"), f"≤ {table.limit_n:g} N", greatest <= table.limit_n)
    if isinstance(busbar.section, Bars) and busbar.section.count > 1:
        _check_pack(sheet, case, busbar.section, table.spacers_m or table.span_m, modulus, peak)
    return partial(figures.resonance_panel, natural, dynamic, band, system, kappa)


def _check_band(sheet: Sheet, key: str, label: Text, natural: float, band: tuple[float, float]) -> None:
    span, inside = f"{band[0]:g}–{band[1]:g} Hz", band[0] <= natural <= band[1]
    sheet.verdict(key, label, quantity(natural, "Hz"), msg("outside {span}", span=span), not inside)
    if inside:
        sheet.warn(
            msg(
                "{label}: {natural:.1f} Hz lies in the forbidden band of {span}, where the bar resonates",
                label=label,
                natural=natural,
                span=span,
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
    sheet.row("peak_ka", msg("Peak current"), peak, "kA")
    if peak < 0.95 * implied:
        sheet.warn(
            msg("The given peak current is below the {implied:.1f} kA that [short_circuit] implies", implied=implied)
        )
    return peak * 1e3, kappa


def _shape(sheet: Sheet, case: BusbarCase, table: ForceTable) -> float:
    try:
        computed = phase_shape_factor(case.bar.section, table.spacing_m, table.mounting == "flat")
    except InputError as error:
        raise InputError(error.problem, error.remedy, place="force.spacing_m") from None
    shape = table.shape_factor or computed
    sheet.row("shape_factor", msg("Shape factor"), shape, "", ".3f")
    if shape < 0.99 * computed:
        sheet.warn(msg("The given shape factor is below the computed {computed:.3f}", computed=computed))
    return shape


def _dynamic(sheet: Sheet, case: BusbarCase, table: ForceTable, natural: float, kappa: float) -> float:
    system = case.system_frequency_hz
    standard = float(dynamic_factor(natural, system, kappa))
    dynamic = table.dynamic_factor or standard
    if table.damping_ratio:
        duration = case.short_circuit.duration if case.short_circuit else 1.0
        dynamic = float(oscillator_factor(natural, table.damping_ratio, system, _dc_time_constant(case), duration))
    sheet.row("dynamic_factor", msg("Dynamic factor"), dynamic, "", ".2f")
    sheet.values["iec_dynamic_factor"] = standard
    if dynamic < 0.99 * standard:
        sheet.warn(
            msg(
                "The dynamic factor of {dynamic:.3g} is unconservative: IEC 60865-1's is {standard:.3g}, for a force "
                "{ratio:.2f} times as great",
                dynamic=dynamic,
                standard=standard,
                ratio=standard / dynamic,
            )
        )
    elif not (table.dynamic_factor or table.damping_ratio) and standard != 1:
        sheet.warn(
            msg("The dynamic factor follows IEC 60865-1's curve, but has not been checked against the standard's text")
        )
    return dynamic


def _check_pack(sheet: Sheet, case: BusbarCase, pack: Bars, spacers: float, modulus: float, peak: float) -> None:
    """Each bar of a pack is also a beam of its own, clamped at the spacers and bending the weak way."""
    bar, label = Bars(pack.height, pack.thickness), msg("Natural frequency of each bar")
    mass = case.busbar.metal.density * bar.area
    natural = float(natural_frequency(spacers, modulus * second_moment(bar, flat=False), mass, "fixed-fixed"))
    sheet.row("bar_frequency_hz", label, natural, "Hz", ".2f")
    pull = force_within_pack(pack, peak, spacers)
    sheet.row("bar_force_n", msg("Static force within the pack"), pull, "N")
    _check_band(sheet, "bar_frequency", label, natural, forbidden_band(bar, False, case.system_frequency_hz))
