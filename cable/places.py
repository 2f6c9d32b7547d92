"""Where the sensors sit, and what the cable's layers are called (T/GDWCA 0137, annex A)."""

from collections.abc import Iterable
from enum import StrEnum

from cable.catalogues import ENGLISH
from cable.words import Language, Message, Text, joined, msg


class Place(StrEnum):
    CONDUCTOR = "conductor"
    LEFT = "left"
    RIGHT = "right"
    INSULATION = "insulation"
    SHEATH = "sheath"
    SURFACE = "surface"
    AMBIENT = "ambient"


class OtherLoop(StrEnum):
    """The test loop of heating cycles is at high voltage, so only its surface has sensors."""

    SURFACE = "test_surface"


TEST_CURRENT = "test_current_a"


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


def on_test_loop(sensor: str) -> bool:
    return sensor.startswith(OtherLoop.SURFACE)


def place_of(sensor: str) -> Place | OtherLoop:
    """The place of a sensor named `<place>` or `<place>_<n>`."""
    return OtherLoop.SURFACE if on_test_loop(sensor) else Place(sensor.partition("_")[0])


def sensor_name(sensor: str) -> Text:
    """A sensor as an operator reads it. English has the rig file's name; other languages put the place before it."""
    return Message(_sensor_name, sensor)


def sensor_names(sensors: Iterable[str]) -> Text:
    """Many sensors, for a table. English has the rig file's names; other languages name each place once."""
    return Message(_sensor_names, *sensors)


def _sensor_names(language: Language, *sensors: str) -> str:
    numbers: dict[str, list[str]] = {}
    for sensor in sensors:
        place, _, number = sensor.partition("_")
        numbers.setdefault(place, []).append(number)
    if language == ENGLISH or not numbers.keys() <= PLACE_NAMES.keys():
        return joined(map(sensor_name, sensors))(language)
    places = (joined([PLACE_NAMES[Place(place)], joined(each)(language)], " ") for place, each in numbers.items())
    return joined(places, msg("; "))(language)


def _sensor_name(language: Language, sensor: str) -> str:
    place, _, number = sensor.partition("_")
    if language == ENGLISH or place not in PLACE_NAMES:
        return sensor
    name = f"{PLACE_NAMES[Place(place)](language)} {number}".strip()
    return msg("{name} ({sensor})", name=name, sensor=sensor)(language)
