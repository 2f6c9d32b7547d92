"""A line chart as plain values. A report draws it by `svg.py`; `as_figure` gives it to matplotlib for other uses."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from cable.units import Array
from procedures.display.figures import drawing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

WIDTH = 7.4  # inches; the page takes it down to 170 mm


@dataclass(frozen=True)
class Pen:
    colour: str
    width: float = 1.3  # points
    dashed: bool = False
    marker: Literal["", "dot", "ring"] = ""


@dataclass(frozen=True, eq=False)
class Line:
    x: Array
    y: Array  # NaN leaves a gap
    pen: Pen


@dataclass(frozen=True)
class Axis:
    label: str = ""
    logarithmic: bool = False
    from_zero: bool = False


@dataclass(frozen=True)
class Panel:
    lines: Sequence[Line]
    x: Axis
    y: Axis
    title: str = ""
    band: tuple[float, float] | None = None  # shaded, from one x to another
    note: str = ""  # in the middle, where there is nothing to draw
    above: Sequence[tuple[float, Pen]] = ()  # the x of each value that is beyond the top of any scale
    above_label: str = ""


@dataclass(frozen=True)
class Plot:
    """Columns of panels. Those of a column share their x axis, and the lowest names it."""

    columns: Sequence[Sequence[Panel]]
    heights: Sequence[float]  # the rows' shares
    height: float  # inches
    legend: Sequence[tuple[str, Pen]]


def as_figure(plot: Plot) -> "Figure":
    with drawing(WIDTH, plot.height) as figure:
        grid = figure.subplots(
            len(plot.heights), len(plot.columns), sharex="col", squeeze=False, height_ratios=plot.heights
        )
        for column, panels in zip(grid.T, plot.columns, strict=True):
            for axes, panel in zip(column, panels, strict=True):
                draw_panel(axes, panel)
        figure.align_ylabels()
        figure.legend(handles=legend_handles(plot.legend), loc="outside upper center", ncols=6)
    return figure


def draw_panel(axes: "Axes", panel: Panel) -> None:
    from matplotlib import ticker

    for line in panel.lines:
        axes.plot(line.x, line.y, **_style(line.pen))
        if (alone := lone_points(line)).any() and not line.pen.marker:
            axes.plot(line.x[alone], line.y[alone], ".", color=line.pen.colour, markersize=2)
    axes.set(title=panel.title, xlabel=panel.x.label, ylabel=panel.y.label)
    for name, axis in (("x", panel.x), ("y", panel.y)):
        if axis.logarithmic:
            axes.set(**{f"{name}scale": "log"})
            ticks = getattr(axes, f"{name}axis")
            ticks.set(
                major_locator=ticker.LogLocator(subs=(1, 2, 5)), major_formatter=ticker.StrMethodFormatter("{x:g}")
            )
            ticks.minorticks_off()
        if axis.from_zero:
            axes.set(**{f"{name}lim": (0, None)})
    if panel.band:
        axes.axvspan(*panel.band, color="#000000", alpha=0.1, lw=0)
    axes.text(0.5, 0.7, panel.note, transform=axes.transAxes, ha="center", color="#555555")
    for x, pen in panel.above:
        axes.plot(x, 1.04, transform=axes.get_xaxis_transform(), clip_on=False, **_style(pen))[0].set_marker("^")
    if panel.above:
        axes.text(-0.02, 1.04, panel.above_label, transform=axes.transAxes, ha="right", va="center", size=8)


def legend_handles(legend: Sequence[tuple[str, Pen]]) -> list["Line2D"]:
    from matplotlib.lines import Line2D

    return [Line2D([], [], label=label, **_style(pen)) for label, pen in legend]


def lone_points(line: Line) -> np.ndarray:
    """Those with a gap on both sides, which a line alone would not show."""
    read = np.pad(np.isfinite(line.y), 1)
    return read[1:-1] & ~read[:-2] & ~read[2:]


def _style(pen: Pen) -> dict[str, Any]:
    style = {"color": pen.colour, "lw": pen.width, "ls": "--" if pen.dashed else "-"}
    marks = {"dot": {"marker": "o", "ms": 3}, "ring": {"marker": "o", "ms": 5, "markerfacecolor": "white"}}
    return style | marks.get(pen.marker, {})
