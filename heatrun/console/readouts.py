"""A run's status in the words and figures of the panel."""

from dataclasses import dataclass

from cable.places import PLACE_NAMES, OtherLoop, Place, place_of
from cable.words import Language, msg
from heatrun.console.widgets import Tone, Toned, Words
from procedures.run import OUTCOME_NAMES, PHASE_NAMES, Status
from rig.control.settings import END_DIFFERENCE_LIMIT

NOTHING = "–"
LATE_S = 20.0
_TONES: dict[str | None, Tone] = {"finished": "good", "stopped": "warn"}


def condition(state: Status) -> Toned:
    """Running, or how the run ended."""
    if state.live and not state.outcome:
        return Toned(msg("Running"), "good")
    return Toned(OUTCOME_NAMES[state.outcome or "unfinished"], _TONES.get(state.outcome, "bad"))


def is_late(state: Status) -> bool:
    """Whether a program holds the run but has stopped scanning."""
    return state.live and state.age_s > max(LATE_S, 3 * state.scan_interval_s)


def clock(seconds: float | None) -> str:
    if seconds is None:
        return NOTHING
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def _number(value: float | None, form: str, unit: str = "") -> str:
    return NOTHING if value is None or value != value else f"{value:{form}} {unit}".strip()


@dataclass(frozen=True)
class Tile:
    name: Words
    value: Words
    remark: Words
    tone: Tone = ""


def _phase(state: Status) -> Tile:
    name, held, elapsed = msg("Phase"), f"{clock(state.held_s)} / {clock(state.hold_s)}", clock(state.time_s)
    remark = msg("{elapsed} since the start", elapsed=elapsed)
    if state.outcome or not state.live:
        ending = condition(state)
        return Tile(name, ending.words, remark, ending.tone)
    if state.paused:
        remark = msg("Paused at this temperature")
    elif state.phase == "hold":
        remark = msg("{held}", held=held)
    elif state.phase_left_s is not None:
        remark = msg("{time} to go", time=clock(state.phase_left_s))
    return Tile(name, PHASE_NAMES[state.phase], remark)


def _time_left(state: Status) -> Tile:
    form = "%Y-%m-%d %H:%M" if (state.time_left_s or 0.0) > 86400 else "%H:%M"
    end = f"{state.expected_finish_utc.astimezone():{form}}" if state.expected_finish_utc else NOTHING
    remark = msg("Ends at {end}", end=end)
    return Tile(msg("Time left"), clock(state.time_left_s), remark)


def _ends(state: Status) -> Tile:
    if state.cycles and state.test_surface_c is not None:
        surfaces = " / ".join(
            _number(value, ".1f") for value in (state.places.get(Place.SURFACE), state.test_surface_c)
        )
        return Tile(msg("Surfaces"), f"{surfaces} °C", msg("Reference loop, test loop"))
    middle = state.places.get(Place.CONDUCTOR)
    ends = (state.places.get(place) for place in (Place.LEFT, Place.RIGHT))
    gaps = [None if end is None or middle is None else end - middle for end in ends]
    outside = state.phase.powered and any(abs(gap or 0) > END_DIFFERENCE_LIMIT for gap in gaps)
    limit = f"±{END_DIFFERENCE_LIMIT:g} K"
    return Tile(
        msg("Ends: left, right"),
        " / ".join(_number(gap, "+z.1f") for gap in gaps) + " K",
        msg("Outside {limit}", limit=limit) if outside else msg("{limit} under current", limit=limit),
        "bad" if outside else "",
    )


def tiles(state: Status) -> list[Tile]:
    """The six large figures. A run that is not live shows none of its last readings as if they were present ones."""
    wanted, lead, target = (
        _number(state.command_a, ".0f", "A"),
        _number(state.lead_k, "g", "K"),
        f"{state.target_c:g} °C",
    )
    about_current = msg("Set to {wanted}", wanted=wanted)
    if state.is_manual:
        about_current = msg("As typed, not measured") if state.current_is_typed else msg("Set by hand")
    readings = [
        _time_left(state),
        Tile(msg("Current"), _number(state.current_a, ".0f", "A"), about_current),
        Tile(
            PLACE_NAMES[Place.CONDUCTOR],
            _number(state.places.get(Place.CONDUCTOR), ".1f", "°C"),
            msg("Target {target}", target=target),
        ),
        _ends(state),
        Tile(
            msg("Heaters: left, right"),
            f"{100 * state.left_heater:.0f} / {100 * state.right_heater:.0f} %",
            msg("Slow-down lead {lead}", lead=lead),
        )
        if state.drives_heaters
        else Tile(msg("Heaters: left, right"), NOTHING, msg("Not driven by heatrun")),
    ]
    idle = msg("Not running")
    return [_phase(state), *(tile if state.live else Tile(tile.name, NOTHING, idle) for tile in readings)]


def sensor_rows(state: Status, language: Language) -> list[list[Words | Toned]]:
    """For each place: its name, its mean and each sensor, with a sick one marked in words as well as colour."""

    def cell(sensor: str) -> Words | Toned:
        reading, health = _number(state.readings.get(sensor), ".2f"), state.sensors.get(sensor, "good")
        if health == "dropped":
            return Toned(msg("{reading} dropped", reading=reading)(language), "bad")
        return reading if health == "good" else Toned(msg("no reading"), "bad")

    sensors = {
        place: [sensor for sensor in state.sensors if place_of(sensor) is place]
        for place in (*Place, OtherLoop.SURFACE)
    }
    names = dict([*PLACE_NAMES.items(), (OtherLoop.SURFACE, msg("Test loop's surface"))])
    means = dict([*state.places.items(), (OtherLoop.SURFACE, state.test_surface_c)])
    width = max(3, *map(len, sensors.values()))
    return [
        [names[place], _number(means.get(place), ".2f"), *map(cell, here), *[""] * (width - len(here))]
        for place, here in sensors.items()
        if here
    ]
