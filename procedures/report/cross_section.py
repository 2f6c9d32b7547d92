"""The sample's cross-section, to scale, with its sensors."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from cable.places import LAYER_NAMES, Layer, Place
from cable.sample import Sample
from cable.words import Language, Text, msg
from procedures.display.figures import PLACE_COLOURS, drawing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CONDUCTOR = msg("Conductor")
SHEATH = msg("Metal sheath")


def cross_section(sample: Sample, sensors: Mapping[Place, Sequence[str]], language: Language) -> "Figure":
    from matplotlib.patches import Circle

    rings = _rings(sample)
    outside = rings[-1][2]
    with drawing(6.7, 2.3) as figure:
        figure.set_layout_engine(None)
        axes = figure.add_axes((0, 0, 1, 1), xlim=(-2.3, 4.1), ylim=(-1.1, 1.1), aspect="equal")
        axes.set_axis_off()
        inner = 0.0
        for index, (name, colour, diameter, place, symbol) in enumerate(rings):
            radius = diameter / outside
            axes.add_patch(Circle((0, 0), radius, facecolor=colour, edgecolor="#444444", lw=0.4, zorder=1 - index / 10))
            height = -0.8 + 1.6 * index / (len(rings) - 1)
            middle, angle = (inner + radius) / 2 if index else radius / 2, math.asin(0.6 * height)
            leader = [middle * math.cos(angle), 1.2, 1.4], [middle * math.sin(angle), height, height]
            axes.plot(*leader, color="#777777", lw=0.6, marker=".", markevery=[0], markersize=3)
            label = name(language) + (f"   {symbol} = {diameter:g} mm" if symbol else "")
            axes.text(1.47, height, label, va="center")
            inner = radius
            if place:
                turns = [math.radians(90 + 120 * _position(sensor)) for sensor in sensors.get(place, ())]
                dots = [radius * math.cos(turn) for turn in turns], [radius * math.sin(turn) for turn in turns]
                axes.plot(*dots, "o", color=PLACE_COLOURS[place], markeredgecolor="white", markersize=6)
    return figure


def _position(sensor: str) -> int:
    suffix = sensor.rpartition("_")[2]
    return int(suffix) - 1 if suffix.isdecimal() else 0


def _rings(sample: Sample) -> list[tuple[Text, str, float, Place | None, str]]:
    """From the centre: name, colour, outer diameter in mm, the sensors on it and the standard's symbol."""
    metal = "#E0A878" if sample.conductor.material == "copper" else "#C4CAD0"
    rings: list[tuple[Text, str, float, Place | None, str]] = [
        (CONDUCTOR, metal, sample.conductor.diameter_mm, Place.CONDUCTOR, "d₁"),
        (LAYER_NAMES[Layer.INSULATION], "#F6F3EA", sample.insulation.outer_diameter_mm, Place.INSULATION, "d₂"),
    ]
    if sheath := sample.sheath:
        rings.append(
            (LAYER_NAMES[Layer.BUFFER], "#D8CDB4", sheath.outer_diameter_mm - 2 * sheath.thickness_mm, None, "")
        )
        rings.append((SHEATH, "#AEB8C2", sheath.outer_diameter_mm, Place.SHEATH, "d₃"))
    return [
        *rings,
        (LAYER_NAMES[Layer.OVERSHEATH], "#33373B", sample.oversheath.outer_diameter_mm, Place.SURFACE, "d₄"),
    ]
