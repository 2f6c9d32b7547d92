"""A `Plot` as SVG. Importing matplotlib and drawing a report's five figures with it would double the report's time."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from cable.units import Array
from procedures.display.plot import WIDTH, Axis, Line, Panel, Pen, Plot, lone_points

_SIZE = 9.0  # of the lettering; every length here is in points
_LEFT, _RIGHT, _BOTTOM, _BETWEEN_ROWS, _LEGEND_ROW = 52.0, 10.0, 33.0, 13.0, 14.0
_INK, _GRID = "#1a1a1a", "#e6e6e6"


def picture(width: float, height: float, parts: Sequence[str]) -> str:
    size = f'width="{width:g}pt" height="{height:g}pt" viewBox="0 0 {width:g} {height:g}"'
    look = f'font-family="Noto Sans SC" font-size="{_SIZE}" fill="{_INK}" stroke-linejoin="round"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {look}>{"".join(parts)}</svg>'


def text(x: float, y: float, words: str, anchor: str = "middle", *, upright: bool = False) -> str:
    """Words whose middle height is at `y`."""
    place = f'transform="translate({x:.1f} {y:.1f}){" rotate(-90)" * upright}" y="{0.36 * _SIZE:.1f}"'
    return f'<text {place} text-anchor="{anchor}" xml:space="preserve">{escape(words)}</text>' if words else ""


def circle(x: float, y: float, radius: float, fill: str, edge: str = "none", width: float = 1.0) -> str:
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.2f}" fill="{fill}" stroke="{edge}" stroke-width="{width}"/>'


def stroke(x: Sequence[float] | Array, y: Sequence[float] | Array, pen: Pen) -> str:
    """A line through points on the page, with its markers. A point that is not finite leaves a gap."""
    points = np.column_stack([x, y])
    read = np.isfinite(points).all(axis=1)
    starts = read & ~np.append(False, read[:-1])
    kept = read if pen.marker else read & (starts | ~np.append(read[1:], False) | _turning(points))
    steps = zip(starts[kept].tolist(), points[kept].tolist(), strict=True)
    path = "".join([f"{'M' if start else 'L'}{across:.1f} {down:.1f}" for start, (across, down) in steps])
    dashes = f' stroke-dasharray="{3.7 * pen.width:.1f} {1.6 * pen.width:.1f}"' * pen.dashed
    drawn = f'<path d="{path}" fill="none" stroke="{pen.colour}" stroke-width="{pen.width}"{dashes}/>' if path else ""
    radius, fill = (2.5, "white") if pen.marker == "ring" else (1.5, pen.colour)
    return drawn + "".join(circle(at[0], at[1], radius, fill, pen.colour) for at in points[read] if pen.marker)


def _turning(points: Array) -> np.ndarray:
    """Of the points in each half point of width: the first, the last, the highest and the lowest. No peak is lost."""
    column = np.floor(2 * np.nan_to_num(points[:, 0], posinf=0, neginf=0))
    first = np.append(True, column[1:] != column[:-1])
    starts, group, y = np.flatnonzero(first), np.cumsum(first) - 1, points[:, 1]
    extreme = (y == np.fmax.reduceat(y, starts)[group]) | (y == np.fmin.reduceat(y, starts)[group])
    return first | np.append(first[1:], True) | extreme


@dataclass(frozen=True)
class Scale:
    """From values to the page."""

    low: float  # these two are logarithms on a logarithmic axis
    high: float
    start: float
    end: float
    logarithmic: bool

    @classmethod
    def of(cls, axis: Axis, series: Sequence[Array], start: float, end: float) -> "Scale":
        values = _along(np.concatenate([np.empty(0), *series]), axis.logarithmic)
        values = values[np.isfinite(values)]
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        low = min(low, 0.0) if axis.from_zero else low
        margin = 0.05 * (high - low) if high - low > 1e-9 * max(abs(high), 1.0) else max(0.05 * abs(high), 0.1)
        return cls(low if axis.from_zero else low - margin, high + margin, start, end, axis.logarithmic)

    def __call__(self, values: Array | Sequence[float]) -> Array:
        share = (_along(np.asarray(values, float), self.logarithmic) - self.low) / (self.high - self.low)
        return self.start + share * (self.end - self.start)

    def ticks(self, apart: float) -> list[float]:
        """Round values, at least about `apart` from each other on the page."""
        most, low, high = max(abs(self.end - self.start) / apart, 2.5), self.low, self.high
        if self.logarithmic:
            low, high, decades = 10**low, 10**high, range(math.floor(low), math.ceil(high) + 1)
            for digits in ((1, 2, 5), (1,)):
                ticks = [tick for n in decades for digit in digits if low <= (tick := digit * 10.0**n) <= high]
                if 2 <= len(ticks) <= 1.5 * most:
                    return ticks
        least = (high - low) / most
        step = next(step for digit in (1, 2, 5, 10) if (step := digit * 10.0 ** math.floor(math.log10(least))) >= least)
        return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _along(values: Array, logarithmic: bool) -> Array:
    return np.log10(np.where(values > 0, values, np.nan)) if logarithmic else values


def as_svg(plot: Plot) -> str:
    width, height = 72 * WIDTH, 72 * plot.height
    parts, rows = _legend(plot.legend, width)
    headed = any(column[0].title or column[0].above for column in plot.columns)
    top = 10 + rows * _LEGEND_ROW + 14 * headed
    room = height - top - _BOTTOM - _BETWEEN_ROWS * (len(plot.heights) - 1)
    across = width / len(plot.columns)
    for index, panels in enumerate(plot.columns):
        series = [line.x for panel in panels for line in panel.lines]
        series += [np.array([x]) for panel in panels for x, _ in panel.above]
        x, down = Scale.of(panels[-1].x, series, index * across + _LEFT, (index + 1) * across - _RIGHT), top
        for panel, share in zip(panels, plot.heights, strict=True):
            bottom = down + room * share / sum(plot.heights)
            y = Scale.of(panel.y, [line.y for line in panel.lines], bottom, down)
            parts += [*_frame(panel, x, y, lowest=panel is panels[-1]), *_contents(panel, x, y)]
            down = bottom + _BETWEEN_ROWS
    return picture(width, height, parts)


def _frame(panel: Panel, x: Scale, y: Scale, lowest: bool) -> Iterator[str]:
    def written(value: float) -> str:
        return f"{value:.8g}".replace("-", "−")

    x_ticks, y_ticks = x.ticks(32), y.ticks(17) if any(np.isfinite(line.y).any() for line in panel.lines) else []
    grid, marks = "", f"M{x.start:.1f} {y.end:.1f}V{y.start:.1f}H{x.end:.1f}"
    for value, at in zip(x_ticks, x(x_ticks), strict=True):
        grid, marks = f"{grid}M{at:.1f} {y.start:.1f}V{y.end:.1f}", f"{marks}M{at:.1f} {y.start:.1f}v3.5"
        yield text(at, y.start + 11, written(value) * lowest)
    for value, at in zip(y_ticks, y(y_ticks), strict=True):
        grid, marks = f"{grid}M{x.start:.1f} {at:.1f}H{x.end:.1f}", f"{marks}M{x.start:.1f} {at:.1f}h-3.5"
        yield text(x.start - 6, at, written(value), "end")
    for path, ink in ((grid, _GRID), (marks, _INK)):
        yield f'<path d="{path}" fill="none" stroke="{ink}" stroke-width="0.7"/>'
    middle = (x.start + x.end) / 2
    yield text(middle, y.start + 25, panel.x.label * lowest) + text(middle, y.end - 9, panel.title)
    yield text(x.start - 40, (y.start + y.end) / 2, panel.y.label, upright=True)
    yield text(middle, (y.start + y.end) / 2, panel.note)


def _contents(panel: Panel, x: Scale, y: Scale) -> Iterator[str]:
    if panel.band:
        start, end = x(panel.band)
        area = f'x="{start:.1f}" y="{y.end:.1f}" width="{max(end - start, 1):.1f}" height="{y.start - y.end:.1f}"'
        yield f'<rect {area} fill="black" fill-opacity="0.1"/>'
    for line in panel.lines:
        yield stroke(x(line.x), y(line.y), line.pen)
        yield from _lone(line, x, y)
    for value, pen in panel.above:
        size, fill = (4.5, "white") if pen.marker == "ring" else (2.2, pen.colour)
        triangle = f"M{x([value])[0]:.1f} {y.end - 7 - size:.1f}l{size} {1.7 * size:.1f}h{-2 * size}z"
        yield f'<path d="{triangle}" fill="{fill}" stroke="{pen.colour}"/>'
    yield text(x.start - 4, y.end - 8, panel.above_label * bool(panel.above), "end")


def _lone(line: Line, x: Scale, y: Scale) -> Iterator[str]:
    if not line.pen.marker:
        alone = lone_points(line)
        for across, down in zip(x(line.x[alone]), y(line.y[alone]), strict=True):
            yield circle(across, down, 0.5 + line.pen.width / 2, line.pen.colour)


def _legend(entries: Sequence[tuple[str, Pen]], width: float) -> tuple[list[str], int]:
    """Centred rows at the top, and how many there are."""
    rows: list[list[tuple[str, Pen, float]]] = [[]]
    for label, pen in entries:
        room = 34 + sum(_SIZE * (1 if unicodedata.east_asian_width(each) in "WF" else 0.53) for each in label)
        if sum(each[2] for each in rows[-1]) + room > width:
            rows.append([])
        rows[-1].append((label, pen, room))
    parts = []
    for index, row in enumerate(rows):
        x, y = (width - sum(each[2] for each in row)) / 2 + 6, 10 + index * _LEGEND_ROW
        for label, pen, room in row:
            parts.append(stroke([x, x + 17], [y, y], Pen(pen.colour, pen.width, pen.dashed)))
            parts += [stroke([x + 8.5], [y], pen) if pen.marker else "", text(x + 21, y, label, "start")]
            x += room
    return parts, len(rows)
