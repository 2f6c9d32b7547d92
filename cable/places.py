"""Where the sensors sit, and what the cable's layers are called (T/GDWCA 0137, annex A)."""

from enum import StrEnum

from cable.words import msg


class Place(StrEnum):
    CONDUCTOR = "conductor"
    LEFT = "left"
    RIGHT = "right"
    INSULATION = "insulation"
    SHEATH = "sheath"
    SURFACE = "surface"
    AMBIENT = "ambient"


class Layer(StrEnum):
    INSULATION = "insulation"
    BUFFER = "buffer"
    OVERSHEATH = "oversheath"


SENSORS = (*(f"{place}_{n}" for place in Place if place is not Place.AMBIENT for n in (1, 2, 3)), "ambient")
"""The standard's 19 sensors, in the order of a log's columns."""

PLACE_NAMES = {
    Place.CONDUCTOR: msg("Conductor", context="place of a sensor"),
    Place.LEFT: msg("Left end"),
    Place.RIGHT: msg("Right end"),
    Place.INSULATION: msg("Insulation", context="place of a sensor"),
    Place.SHEATH: msg("Sheath", context="place of a sensor"),
    Place.SURFACE: msg("Surface", context="place of a sensor"),
    Place.AMBIENT: msg("Room", context="place of a sensor"),
}

LAYER_NAMES = {
    Layer.INSULATION: msg("Insulation"),
    Layer.BUFFER: msg("Buffer"),
    Layer.OVERSHEATH: msg("Oversheath"),
}


def place_of(sensor: str) -> Place:
    """The place of a sensor named `<place>` or `<place>_<n>`."""
    return Place(sensor.partition("_")[0])
