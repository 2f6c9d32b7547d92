"""The standard's emergency figures against the refined ones."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cable.words import Language, fill, msg
from procedures.display.figures import COLOURS, drawing
from procedures.display.summary import UNLIMITED
from procedures.report import terms
from procedures.report.charts import WIDTH, panels
from procedures.results.schema import Rating

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

_MINUTES = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)
_STANDARD: dict[str, Any] = {"ls": "--", "marker": "o", "markerfacecolor": "white", "markersize": 5, "lw": 1}
_REFINED: dict[str, Any] = {"ls": "-", "marker": "o", "markersize": 3}


def emergency_chart(ratings: Sequence[Rating], language: Language) -> "Figure":
    """Time against current, beside current against time, for ratings that share their conditions."""
    kinds = [[each for each in ratings if each.quantity == quantity] for quantity in ("duration_s", "current_a")]
    kinds = [cases for cases in kinds if cases]
    with drawing(WIDTH, 3.3) as figure:
        for axes, cases in zip(panels(figure, [1], len(kinds), top=0.55)[0], kinds, strict=True):
            plot_emergency(axes, cases, preload_colours(ratings), language)
        handles = legend_lines(ratings, language)
        figure.legend(handles=handles, loc="upper center", ncols=min(len(handles), 5), columnspacing=1.2)
    return figure


def legend_lines(ratings: Sequence[Rating], language: Language) -> list["Line2D"]:
    from matplotlib.lines import Line2D

    after = msg("After {preload:.0f} A")
    return [
        Line2D([], [], color="#333333", label=terms.STANDARD(language), **_STANDARD),
        Line2D([], [], color="#333333", label=terms.REFINED(language), **_REFINED),
        *(
            Line2D([], [], color=colour, lw=4, label=fill(after, preload=load)(language))
            for load, colour in preload_colours(ratings).items()
        ),
    ]


def plot_emergency(axes: "Axes", cases: Sequence[Rating], colours: dict[float, str], language: Language) -> None:
    """Cases of one kind, each preload in its colour."""
    times = cases[0].quantity == "duration_s"
    scale = 1 / 60 if times else 1.0
    for preload, colour in colours.items():
        own = sorted((each for each in cases if (each.preload_a or 0.0) == preload), key=_given)
        given = np.array([_given(each) for each in own])
        standard = np.array([each.standard.value or np.nan for each in own]) * scale
        refined = np.array([each.refined.value or np.nan for each in own]) * scale
        u95 = np.array([each.refined.u95 or 0.0 for each in own]) * scale
        axes.plot(given, standard, color=colour, **_STANDARD)
        axes.plot(given, refined, color=colour, **_REFINED)
        axes.vlines(given, np.maximum(refined - u95, refined / 10), refined + u95, color=colour, lw=1.3)
    if times:
        axes.set(xlabel=terms.CURRENT(language), ylabel=f"{terms.EMERGENCY_TIME(language)} (min)")
        if any(each.standard.value or each.refined.value for each in cases):
            _logarithmic(axes, "y")
        _mark_unlimited(axes, cases, language)
    else:
        duration = msg("Duration (min)")(language)
        axes.set(xlabel=duration, ylabel=f"{terms.EMERGENCY_CURRENT(language)} (A)")
        _logarithmic(axes, "x")


def preload_colours(ratings: Sequence[Rating]) -> dict[float, str]:
    loads = sorted({each.preload_a or 0.0 for each in ratings})
    return {load: COLOURS[index % len(COLOURS)] for index, load in enumerate(loads)}


def _given(rating: Rating) -> float:
    return (rating.current_a or 0.0) if rating.quantity == "duration_s" else (rating.duration_s or 0.0) / 60


def _logarithmic(axes: "Axes", which: str) -> None:
    """A logarithmic axis whose minutes are written out."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    ticks = [tick for tick in _MINUTES if low <= tick <= high]
    ticks = ticks if len(ticks) > 1 else [float(f"{tick:.3g}") for tick in np.geomspace(low, high, 5)[1:-1]]
    axis.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
    axis.minorticks_off()


def _mark_unlimited(axes: "Axes", cases: Sequence[Rating], language: Language) -> None:
    """An unlimited time has no place on the axis, and to drop it would hide the standard's worst error."""
    marked = False
    for method, face, size in (("standard", "white", 8), ("refined", "#333333", 4)):
        if currents := sorted({_given(each) for each in cases if getattr(each, method).unlimited}):
            marked = True
            style: dict[str, Any] = {"color": "#333333", "markerfacecolor": face, "markersize": size, "clip_on": False}
            axes.plot(currents, [1.04] * len(currents), "^", transform=axes.get_xaxis_transform(), **style)
    if marked:
        axes.text(-0.02, 1.04, UNLIMITED(language), transform=axes.transAxes, ha="right", va="center", size=8)
