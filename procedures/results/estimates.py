"""A figure and its uncertainty: from an estimate into the results, and from there into words."""

import math

from cable.parameters import Estimate
from cable.words import Language, Text, msg, verbatim
from procedures.display.summary import NOT_DETERMINED, UNLIMITED
from procedures.results.schema import AcResistance, Figure
from ratings.duty import Duty


def figure_of(estimate: Estimate | float | None) -> Figure:
    if estimate is None:
        return Figure()
    value = estimate.value if isinstance(estimate, Estimate) else float(estimate)
    if not math.isfinite(value):
        return Figure(unlimited=value == math.inf)
    if not isinstance(estimate, Estimate):
        return Figure(value=value)
    if not math.isfinite(estimate.u95):
        return Figure()
    parts = {name: float(f"{part:.5g}") for name, part in estimate.contributions.items()}
    return Figure(value=value, u95=estimate.u95, contributions=parts, dominant=estimate.dominant)


def show(figure: Figure, unit: str = "", language: Language = "en") -> str:
    """Such as "1167 ± 9 A". The uncertainty keeps two digits and sets the value's (GUM, 7.2.6); amperes stay whole."""
    if figure.value is None:
        return (UNLIMITED if figure.unlimited else NOT_DETERMINED)(language)
    value, u95 = figure.value, figure.u95
    if unit == "s" and value >= 120:
        value, u95, unit = value / 60, u95 and u95 / 60, "min"
    size, digits = (u95, 2) if u95 else (abs(value), 3)
    places = max(0, digits - 1 - math.floor(math.log10(size))) if size else 0
    if unit == "A" and size >= 1:
        places = 0
    return f"{value:.{places}f}{f' ± {u95:.{places}f}' if u95 else ''} {unit}".rstrip()


def shown(figure: Figure, unit: str = "") -> Text:
    if figure.value is None:
        return UNLIMITED if figure.unlimited else NOT_DETERMINED
    return verbatim(show(figure, unit))


def resistance_rows(resistance: AcResistance) -> list[tuple[Text, Figure, Text | str]]:
    """Each value of the a.c. resistance: its name, its figure, and what uses it."""
    by_standard = msg("used by the standard's figures")
    calculated = msg("Calculated by IEC 60287-1-1")
    stated = Figure(value=resistance.at_90c_ohm_per_km)
    rows: list[tuple[Text, Figure, Text | str]] = [(calculated, stated, by_standard)]
    if resistance.origin == "measured":
        rows = [(msg("Measured on the sample"), stated, by_standard)]
        if resistance.calculated_ohm_per_km:
            rows.insert(0, (calculated, Figure(value=resistance.calculated_ohm_per_km), ""))
    if resistance.range_ohm_per_km:
        weighed = msg("Both, weighed together")
        rows += [
            (msg("By calorimetry"), resistance.calorimetric_ohm_per_km, ""),
            (weighed, resistance.refined_ohm_per_km, msg("used by the refined figures")),
        ]
    return rows


def surroundings(duty: Duty) -> Text:
    where = msg("still air") if duty.in_air else msg("surface")
    return msg("{surroundings} at {temperature:g} °C", surroundings=where, temperature=duty.outside)


def conditions(duty: Duty) -> Text:
    where, state = surroundings(duty), msg("energised") if duty.energised else msg("de-energised")
    return msg("{surroundings}, {voltage}, limit {limit:g} °C", surroundings=where, voltage=state, limit=duty.limit)
