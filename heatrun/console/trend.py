"""A run's curves for the page: a bounded number of points, however long the run."""

from pathlib import Path
from typing import Any

import numpy as np
from nicegui import run, ui

from cable.places import PLACE_NAMES, Place
from cable.words import msg
from heatrun.console.visit import tr
from heatrun.console.widgets import card
from procedures.display.figures import PLACE_COLOURS
from procedures.run import history
from rig.control.interlocks import LEAST_CURRENT
from rig.control.settings import END_DIFFERENCE_LIMIT

POINTS = 600
CURRENT = msg("Current")
_BLACK, _RED = "#1d2b3a", "#bf2a2a"
_WIDTHS = {Place.CONDUCTOR: 3.5, Place.LEFT: 1, Place.RIGHT: 1}  # the ends are drawn over the middle


class Trend:
    """Rows of hours, amperes and each place's °C. New scans are added; old ones are thinned."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.last = folder, 0
        self.rows = np.empty((2 + len(Place), 0))

    def extend(self) -> bool:
        """Take in what has been recorded since the last call. False if there was nothing."""
        new = history(self.folder, self.last, POINTS)
        if not len(new.time_s):
            return False
        absent = np.full(len(new.time_s), np.nan)
        added = [new.time_s / 3600, new.current_a, *(new.places.get(place, absent) for place in Place)]
        self.last, self.rows = new.last, np.hstack([self.rows, added])
        if self.rows.shape[1] > 2 * POINTS:
            hours = self.rows[0]
            self.rows = self.rows[:, np.unique(np.searchsorted(hours, np.linspace(hours[0], hours[-1], POINTS)))]
        return True

    def temperatures(self) -> np.ndarray:
        return self.rows[[0, *range(2, len(self.rows)), 1]]

    def ends(self) -> np.ndarray:
        """Each end less the middle, and the band: only while current flows, since cooling ends fall far outside."""
        hours, current, middle, left, right = self.rows[:5]
        band = np.full(len(hours), END_DIFFERENCE_LIMIT)
        return np.vstack(
            [hours, np.where(current > LEAST_CURRENT, [left - middle, right - middle, band, -band], np.nan)]
        )


def _series(name: str, colour: str, unit: str, digits: int = 1, **more: Any) -> dict[str, Any]:
    reading = f"(u, v) => v == null ? '' : v.toFixed({digits}) + ' {unit}'"
    return {"label": name, "stroke": colour, "width": 1.5, "points": {"show": False}, ":value": reading, **more}


def _axis(unit: str, **more: Any) -> dict[str, Any]:
    ticks = f"(u, ticks) => ticks.map((v) => +v.toFixed(4) + ' {unit}')"
    return {"font": "12px Roboto", "size": 62, ":values": ticks, **more}


def _plot(series: list[dict[str, Any]], axes: list[dict[str, Any]], scales: dict[str, Any], **more: Any) -> ui.uplot:
    time = _series(tr(msg("Time")), _BLACK, "h", 2)
    options = {
        "series": [time, *series],
        "axes": [_axis("h", size=28), *axes],
        "scales": {"x": {"time": False}, **scales},
        "pxAlign": 0,  # or a slow rise is drawn as stairs
        "cursor": {"y": False, "sync": {"key": "run"}},
        **more,
    }
    return ui.uplot(options, [[] for _ in range(len(series) + 1)]).classes("chart")


def _plain(rows: np.ndarray) -> list[Any]:
    # Tuples, because NiceGUI wraps every list in a prop to watch it for changes.
    return [tuple(None if value != value else value for value in row) for row in rows.round(4).tolist()]


class TrendCharts:
    def __init__(self, folder: Path) -> None:
        self.trend = Trend(folder)
        lines = {place: (tr(PLACE_NAMES[place]), PLACE_COLOURS[place]) for place in Place}
        with card():
            self.temperatures = _plot(
                [
                    *(_series(*lines[place], "°C", width=_WIDTHS.get(place, 1.5)) for place in Place),
                    _series(tr(CURRENT), _BLACK, "A", 0, scale="A", dash=[5, 4], width=1),
                ],
                [_axis("°C"), _axis("A", scale="A", side=1, grid={"show": False})],
                {"A": {":range": "(u, least, most) => [0, Math.max(100, 1.1 * most)]"}},
            )
        limit = f"{END_DIFFERENCE_LIMIT:g} K"
        with card(msg("Ends less the middle under current, in the ±{limit} band", limit=limit)):
            self.ends = _plot(
                [
                    *(_series(*lines[place], "K", 2) for place in (Place.LEFT, Place.RIGHT)),
                    *(_series("", _RED, "K", dash=[5, 4], width=1) for _ in range(2)),
                ],
                [_axis("K", space=20)],
                {"y": {":range": "(u, least, most) => [Math.min(-3, least), Math.max(3, most)]"}},
                legend={"show": False},
                padding=[8, 62, 0, 0],
                bands=[{"series": [3, 4], "fill": "rgba(28, 124, 84, 0.07)"}],
            ).classes("short")

    async def refresh(self) -> None:
        if await run.io_bound(self.trend.extend):
            self.temperatures.data = _plain(self.trend.temperatures())
            self.ends.data = _plain(self.trend.ends())
