"""The figures of heating cycles."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from cable.places import PLACE_NAMES, Place
from cable.units import Array
from cable.words import Language, msg
from procedures.cycles.results import Curves, CycleResults
from procedures.display.figures import COLOURS, PLACE_COLOURS, drawing
from procedures.display.panels import Panel, finish

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LINES = {
    "conductor": (PLACE_NAMES[Place.CONDUCTOR], PLACE_COLOURS[Place.CONDUCTOR], "-"),
    "surface": (PLACE_NAMES[Place.SURFACE], PLACE_COLOURS[Place.SURFACE], "-"),
    "room": (PLACE_NAMES[Place.AMBIENT], PLACE_COLOURS[Place.AMBIENT], "-"),
    "test_conductor": (msg("Test loop's conductor, estimated"), COLOURS[0], "--"),
    "test_surface": (msg("Test loop's surface"), COLOURS[2], "--"),
}
_SHADES = {False: "#c62828", None: "#777777"}
_CYCLE = msg("Cycle")


def _temperatures(results: CycleResults, curves: Curves, axes: "Axes", language: Language) -> None:
    hours = np.array(curves.time_h)
    lines: dict[str, Array] = {name: np.array(values, dtype=float) for name, values in curves.lines.items()}
    many = curves is results.overview and len(results.cycles) > 3
    for name, (label, colour, style) in _LINES.items():
        if name in lines:
            axes.plot(hours, lines[name], style, color=colour, label=label(language), linewidth=0.8 if many else 1.3)
    if "u95" in lines and not many:
        middle, u95 = lines["test_conductor"], lines["u95"]
        axes.fill_between(hours, middle - u95, middle + u95, color=COLOURS[0], alpha=0.2, lw=0)
    axes.axhspan(*results.conditions.band_c, color=COLOURS[2], alpha=0.18, lw=0)
    starts = [each.start_s / 3600 for each in results.cycles]
    for cycle, start, stop in zip(results.cycles, starts, [*starts[1:], hours[-1]], strict=True):
        if curves is results.overview and hours[0] < stop:
            if cycle.valid is not True:
                axes.axvspan(start, stop, color=_SHADES[cycle.valid], alpha=0.12, lw=0)
            where = {"xy": ((start + stop) / 2, 0.99), "xycoords": ("data", "axes fraction")}
            axes.annotate(str(cycle.number), **where, ha="center", va="top", fontsize=7)  # type: ignore[arg-type]
    axes.margins(x=0.01, y=0.1)
    finish(axes, language, msg("Time, h"), msg("Temperature, °C"), columns=3)


def _current(curves: Curves, axes: "Axes", language: Language) -> None:
    axes.plot(
        curves.time_h,
        np.array(curves.lines["current"], dtype=float),
        color=COLOURS[6],
        marker="." * (len(curves.time_h) < 60),
    )
    axes.margins(x=0.01)
    axes.set(xlabel=msg("Time, h")(language), ylabel=msg("Current, A")(language))


def _by_cycle(results: CycleResults, key: str) -> Array:
    return np.array([getattr(each, key) for each in results.cycles], dtype=float)


def _number_the_cycles(results: CycleResults, axes: "Axes") -> None:
    axes.set_xlim(0.5, len(results.cycles) + 0.5)
    axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)  # type: ignore[call-arg]


def _holds(results: CycleResults, axes: "Axes", language: Language) -> None:
    numbers, holds = _by_cycle(results, "number"), _by_cycle(results, "hold_h")
    names = {True: msg("valid"), False: msg("not valid"), None: msg("not shown")}
    for verdict, name in names.items():
        if (these := np.array([each.valid is verdict for each in results.cycles])).any():
            look = {"color": _SHADES.get(verdict, COLOURS[2]), "marker": "." if verdict else "x", "linestyle": ""}
            axes.plot(numbers[these], np.nan_to_num(holds[these]), label=name(language), clip_on=False, **look)  # type: ignore[arg-type]
    axes.axhline(results.conditions.hold_h, color="black", linestyle="--", linewidth=0.8)
    axes.set_ylim(0, 1.15 * np.fmax.reduce(holds, initial=results.conditions.hold_h))
    _number_the_cycles(results, axes)
    finish(axes, language, _CYCLE, msg("In band (h)"))


def _resistance(results: CycleResults, axes: "Axes", language: Language) -> None:
    numbers, change, u95 = (
        _by_cycle(results, key) for key in ("number", "resistance_change_pct", "resistance_change_u95_pct")
    )
    numbers, change, u95 = (values[np.isfinite(change)] for values in (numbers, change, u95))
    chance = msg("Not significant, 95 %")(language)
    axes.fill_between(numbers, -u95, u95, color=COLOURS[0], alpha=0.15, lw=0, label=chance)
    axes.plot(numbers, change, ".", color=COLOURS[1], label=msg("Thermal resistance")(language))
    _number_the_cycles(results, axes)
    finish(axes, language, _CYCLE, msg("Change (%)"))


def _figure(panels: list[tuple[Panel, float]], language: Language) -> "Figure":
    heights = [height for _, height in panels]
    with drawing(7.0, sum(heights)) as figure:
        every = figure.subplots(len(panels), squeeze=False, height_ratios=heights)[:, 0]
        for axes, (panel, _) in zip(every, panels, strict=True):
            panel(axes, language)
    return figure


def overview_figure(results: CycleResults, language: Language = "en") -> "Figure":
    return _figure([(partial(_temperatures, results, results.overview), 2.9)], language)


def one_cycle_figure(results: CycleResults, language: Language = "en") -> "Figure":
    curves = results.one_cycle
    return _figure([(partial(_temperatures, results, curves), 3.0), (partial(_current, curves), 1.1)], language)


def holds_figure(results: CycleResults, language: Language = "en") -> "Figure":
    return _figure([(partial(_holds, results), 2.2)], language)


def resistance_figure(results: CycleResults, language: Language = "en") -> "Figure":
    return _figure([(partial(_resistance, results), 2.6)], language)


def cycles_figure(results: CycleResults, language: Language = "en") -> "Figure":
    """The temperatures, then each cycle's time in the band and its change of thermal resistance."""
    panels: list[tuple[Panel, float]] = [(partial(_temperatures, results, results.overview), 3.0)]
    panels.append(
        (partial(_holds, results), 1.4) if len(results.cycles) > 1 else (partial(_current, results.overview), 1.1)
    )
    if results.resistance_change:
        panels.append((partial(_resistance, results), 1.6))
    return _figure(panels, language)
