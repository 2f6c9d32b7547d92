"""The record's curves, and both fits with their residuals."""

from typing import TYPE_CHECKING

import numpy as np

from cable.places import PLACE_NAMES, Place
from cable.units import Array
from cable.words import Language, Text, msg
from procedures.display.figures import PLACE_COLOURS
from procedures.display.plot import Axis, Line, Panel, Pen, Plot, as_figure
from procedures.display.summary import NOT_DETERMINED
from procedures.report import terms

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from procedures.analysis.analyse_log import Analysis, Curves

HOURS = msg("Time (h)")
ENDS = (Place.LEFT, Place.RIGHT)
END_BAND = 2.0  # K, annex A
_COMPUTED = Pen("#000000", 0.8, dashed=True)


def measured(curves: "Curves") -> dict[Place, Array]:
    """The places that have any reading, from the conductor outwards."""
    return {place: curves.measured[place] for place in Place if np.isfinite(curves.measured.get(place, [])).any()}


def record_plot(curves: "Curves", window: tuple[float, float], language: Language) -> Plot:
    places, hours = measured(curves), curves.time / 3600
    ends = [place for place in ENDS if place in places and Place.CONDUCTOR in places]
    pens = {place: Pen(PLACE_COLOURS[place]) for place in [*(each for each in places if each not in ENDS), *ends]}
    lines = [Line(hours, places[place], pen) for place, pen in pens.items() if place not in ENDS]
    panels = [Panel(lines, Axis(), Axis(terms.TEMPERATURE(language)), band=(window[0] / 3600, window[1] / 3600))]
    if ends:
        # The condition holds only while current flows, and cooling ends would swamp the scale.
        middle = np.where(curves.current > 0.02 * np.nanmax(curves.current), places[Place.CONDUCTOR], np.nan)
        lines = [_level(hours, limit, Pen("#B3261E", 0.7, dashed=True)) for limit in (-END_BAND, END_BAND)]
        lines += [Line(hours, places[place] - middle, Pen(PLACE_COLOURS[place], 1)) for place in ends]
        panels.append(Panel(lines, Axis(), Axis(msg("Ends (K)")(language))))
    steps = Line(np.repeat(hours, 2)[1:], np.repeat(curves.current, 2)[:-1], Pen("#333333", 1))
    panels.append(Panel([steps], Axis(HOURS(language)), Axis(terms.CURRENT(language), from_zero=True)))
    legend = [(PLACE_NAMES[place](language), pen) for place, pen in pens.items()]
    return Plot([panels], [3, 1.2, 1.2] if ends else [3, 1.1], 4.4 if ends else 3.6, legend)


def fits_plot(analysis: "Analysis", language: Language, alone: bool = False) -> Plot:
    """Measured against computed temperatures, with their residuals. `alone` leaves the layered fit out."""
    curves, places = analysis.curves, measured(analysis.curves)
    hours, pens = curves.time / 3600, {}

    def column(name: Text, shown: list[Place], time: Array, fits: dict[Place, tuple[Array, Array]]) -> list[Panel]:
        shown = [place for place in shown if place in places]
        pens.update({place: Pen(PLACE_COLOURS[place], 2.4) for place in shown})
        lines = [Line(hours, places[place], pens[place]) for place in shown]
        lines += [Line(time, computed, _COMPUTED) for computed, _ in fits.values()]
        errors = [Line(time, error, Pen(PLACE_COLOURS[place], 0.8)) for place, (_, error) in fits.items()]
        errors += [_level(hours, 0.0, Pen("#555555", 0.6))] if fits else []
        residual, blank = Axis(msg("Residual (K)")(language)), "" if fits else NOT_DETERMINED(language)
        return [
            Panel(lines, Axis(), Axis(terms.TEMPERATURE(language)), "" if alone else name(language)),
            Panel(errors, Axis(HOURS(language)), residual, note=blank),
        ]

    first = {}
    if np.isfinite(curves.standard).any():
        first[Place.CONDUCTOR] = curves.standard, places[Place.CONDUCTOR] - curves.standard
    columns = [column(terms.STANDARD, [Place.CONDUCTOR, analysis.results.standard.outer_place], hours, first)]
    if not alone:
        fitted = [place for place in places if place in curves.refined_residual and place not in ENDS]
        layered = {place: (curves.refined[place], curves.refined_residual[place]) for place in fitted}
        columns.append(column(terms.REFINED, fitted or [Place.CONDUCTOR], curves.refined_time / 3600, layered))
    legend = [(PLACE_NAMES[place](language), pens[place]) for place in Place if place in pens]
    return Plot(columns, [2, 1], 3.7, [*legend, (msg("Computed")(language), _COMPUTED)])


def fits_chart(analysis: "Analysis", language: Language = "en") -> "Figure":
    """Measured against computed temperatures, by the standard and by the layered fit, with their residuals."""
    return as_figure(fits_plot(analysis, language))


def _level(hours: Array, value: float, pen: Pen) -> Line:
    return Line(hours[[0, -1]], np.full(2, value), pen)
