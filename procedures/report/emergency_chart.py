"""The standard's emergency figures against the refined ones."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cable.words import Language, msg
from procedures.display.figures import COLOURS
from procedures.display.plot import Axis, Line, Panel, Pen, Plot
from procedures.display.summary import UNLIMITED
from procedures.report import terms
from procedures.results.schema import Rating

_PENS = {"standard": Pen("#333333", 1, dashed=True, marker="ring"), "refined": Pen("#333333", marker="dot")}


def emergency_plot(ratings: Sequence[Rating], language: Language, alone: bool = False) -> Plot:
    """Time against current, beside current against time, for ratings that share their conditions."""
    pens = {"standard": _PENS["refined"]} if alone else _PENS
    loads = sorted({each.preload_a or 0.0 for each in ratings})
    colours = {load: COLOURS[index % len(COLOURS)] for index, load in enumerate(loads)}
    kinds = [[each for each in ratings if each.quantity == quantity] for quantity in ("duration_s", "current_a")]
    legend = [] if alone else [(terms.STANDARD(language), pens["standard"]), (terms.REFINED(language), pens["refined"])]
    legend += [(msg("After {preload:.0f} A", preload=load)(language), Pen(ink, 4)) for load, ink in colours.items()]
    return Plot([[_panel(cases, colours, pens, language)] for cases in kinds if cases], [1], 3.1, legend)


def _panel(cases: Sequence[Rating], colours: dict[float, str], pens: dict[str, Pen], language: Language) -> Panel:
    """Cases of one kind, each preload in its colour."""
    times = cases[0].quantity == "duration_s"
    scale, lines = 1 / 60 if times else 1.0, []
    for preload, colour in colours.items():
        own = sorted((each for each in cases if (each.preload_a or 0.0) == preload), key=_given)
        given = np.array([_given(each) for each in own])
        for method, pen in pens.items():
            values = np.array([getattr(each, method).value or np.nan for each in own]) * scale
            u95 = np.array([getattr(each, method).u95 or np.nan for each in own]) * scale
            bars = np.column_stack([np.maximum(values - u95, values / 10), values + u95, np.full(len(own), np.nan)])
            lines += [
                Line(given, values, replace(pen, colour=colour)),
                Line(given.repeat(3), bars.ravel(), Pen(colour)),
            ]
    if not times:
        duration = Axis(msg("Duration (min)")(language), logarithmic=True)
        return Panel(lines, duration, Axis(f"{terms.EMERGENCY_CURRENT(language)} (A)"))
    # An unlimited time has no place on the axis, and to drop it would hide the standard's worst error.
    above = [(_given(each), pen) for method, pen in pens.items() for each in cases if getattr(each, method).unlimited]
    minutes = Axis(f"{terms.EMERGENCY_TIME(language)} (min)", logarithmic=True)
    return Panel(lines, Axis(terms.CURRENT(language)), minutes, above=above, above_label=UNLIMITED(language))


def _given(rating: Rating) -> float:
    return (rating.current_a or 0.0) if rating.quantity == "duration_s" else (rating.duration_s or 0.0) / 60
