"""The record's curves, and both fits with their residuals."""

from typing import TYPE_CHECKING, Any

import numpy as np

from cable.places import PLACE_NAMES, Place
from cable.units import Array
from cable.words import Language, msg
from procedures.display.figures import PLACE_COLOURS, drawing
from procedures.display.summary import NOT_DETERMINED
from procedures.report import terms

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from procedures.analysis.analyse_log import Analysis, Curves

WIDTH = 7.4  # inches; the page takes it down to 170 mm
HOURS = msg("Time (h)")
ENDS = (Place.LEFT, Place.RIGHT)
END_BAND = 2.0  # K, annex A
_COMPUTED = msg("Computed")


def panels(figure: "Figure", heights: list[float], columns: int = 1, *, top: float = 0.4) -> np.ndarray:
    """A grid of axes with `top` inches above it. Fixed margins spare the second drawing that a layout engine needs."""
    figure.set_layout_engine(None)
    height = figure.get_figheight()
    margins = {"left": 0.095, "right": 0.985, "bottom": 0.48 / height, "top": 1 - top / height}
    spacing = {"hspace": 0.16, "wspace": 0.28, "height_ratios": heights}
    return figure.subplots(len(heights), columns, sharex="col", squeeze=False, gridspec_kw=margins | spacing)


def measured(curves: "Curves") -> dict[Place, Array]:
    """The places that have any reading, from the conductor outwards."""
    return {place: curves.measured[place] for place in Place if np.isfinite(curves.measured.get(place, [])).any()}


def plot_temperatures(axes: "Axes", curves: "Curves", language: Language) -> None:
    for place, values in measured(curves).items():
        if place not in ENDS:
            _trace(axes, curves.time, values, color=PLACE_COLOURS[place], label=PLACE_NAMES[place](language))
    axes.set_ylabel(terms.TEMPERATURE(language))


def plot_current(axes: "Axes", curves: "Curves", language: Language) -> None:
    axes.plot(curves.time / 3600, curves.current, color="#333333", drawstyle="steps-post", lw=1)
    axes.set(ylabel=terms.CURRENT(language), xlabel=HOURS(language), ylim=(0, None))


def record_chart(curves: "Curves", window: tuple[float, float], language: Language) -> "Figure":
    places = measured(curves)
    ends = [place for place in ENDS if place in places and Place.CONDUCTOR in places]
    with drawing(WIDTH, 4.4 if ends else 3.6) as figure:
        rows = panels(figure, [3, 1.2, 1.2] if ends else [3, 1.1])[:, 0]
        plot_temperatures(rows[0], curves, language)
        rows[0].axvspan(window[0] / 3600, window[1] / 3600, color="#000000", alpha=0.1, lw=0)
        for place in ends:
            # The condition holds only while current flows, and cooling ends would swamp the scale.
            difference = np.where(
                curves.current > 0.02 * np.nanmax(curves.current), places[place] - places[Place.CONDUCTOR], np.nan
            )
            _trace(
                rows[1], curves.time, difference, color=PLACE_COLOURS[place], label=PLACE_NAMES[place](language), lw=1
            )
        if ends:
            for limit in (-END_BAND, END_BAND):
                rows[1].axhline(limit, color="#B3261E", lw=0.7, ls="--")
            rows[1].set_ylabel(msg("Ends (K)")(language))
            rows[1].margins(y=0.1)
            rows[1].locator_params(axis="y", nbins=4, steps=[1, 2, 10])
        plot_current(rows[-1], curves, language)
        figure.align_ylabels()
        figure.legend(loc="upper center", ncols=7, columnspacing=1.0, handlelength=1.3, handletextpad=0.5)
    return figure


def fits_chart(analysis: "Analysis", language: Language = "en") -> "Figure":
    """Measured against computed temperatures, by the standard and by the layered fit, with their residuals."""
    from matplotlib.lines import Line2D

    curves, standard = analysis.curves, analysis.results.standard
    places = measured(curves)
    with drawing(WIDTH, 4.0) as figure:
        (first, layered), (first_error, layered_error) = panels(figure, [2, 1], 2, top=0.65)
        lines = {}

        def show(axes: "Axes", place: Place) -> None:
            if place in places:
                lines[place] = Line2D([], [], color=PLACE_COLOURS[place], lw=2.4, label=PLACE_NAMES[place](language))
                _trace(axes, curves.time, places[place], color=PLACE_COLOURS[place], lw=2.4)

        computed: dict[str, Any] = {"color": "#000000", "lw": 0.8, "ls": "--"}
        show(first, Place.CONDUCTOR)
        show(first, standard.outer_place)
        if np.isfinite(curves.standard).any():
            _trace(first, curves.time, curves.standard, **computed)
            error = places[Place.CONDUCTOR] - curves.standard
            _trace(first_error, curves.time, error, color=PLACE_COLOURS[Place.CONDUCTOR], lw=0.9)
        else:
            _blank(first_error, language)
        fitted = [place for place in places if place in curves.refined_residual and place not in ENDS]
        for place in fitted or [Place.CONDUCTOR]:
            show(layered, place)
        for place in fitted:
            _trace(layered, curves.refined_time, curves.refined[place], **computed)
            _trace(
                layered_error, curves.refined_time, curves.refined_residual[place], color=PLACE_COLOURS[place], lw=0.7
            )
        if not fitted:
            _blank(layered_error, language)
        for above, below, name in ((first, first_error, terms.STANDARD), (layered, layered_error, terms.REFINED)):
            above.set_title(name(language), y=1.0)
            above.set_ylabel(terms.TEMPERATURE(language))
            below.set(xlabel=HOURS(language), ylabel=msg("Residual (K)")(language))
            below.axhline(0, color="#555555", lw=0.6)
        handles = [
            *(lines[place] for place in Place if place in lines),
            Line2D([], [], label=_COMPUTED(language), **computed),
        ]
        figure.align_ylabels()
        figure.legend(handles=handles, loc="upper center", ncols=6)
    return figure


def _trace(axes: "Axes", time: Array, values: Array, **style: Any) -> None:
    """A line that leaves gaps open, with a dot for a reading that has a gap on both sides."""
    axes.plot(time / 3600, values, **style)
    read = np.pad(np.isfinite(values), 1)
    if (alone := read[1:-1] & ~read[:-2] & ~read[2:]).any():
        axes.plot(time[alone] / 3600, values[alone], ".", color=style["color"], markersize=2)


def _blank(axes: "Axes", language: Language) -> None:
    axes.text(0.5, 0.7, NOT_DETERMINED(language), transform=axes.transAxes, ha="center", color="#555555")
    axes.set_yticks([])
