"""What each error of measurement does to the standard's figures (GUM, 5.1.4): it is made, and they are found again."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from cable.construction import Cable
from cable.parameters import DIAMETERS, Influence, ThermalModel
from cable.places import Place
from inversion.log import Log
from inversion.stages import Stages
from inversion.standard.first_order import closest_curve
from inversion.standard.invert import StandardInversion
from inversion.standard.steady import steady_state

_IN_HOLES = (Place.CONDUCTOR, Place.INSULATION, Place.SHEATH)
_ROWS = 150  # enough to show how T and C move, if not what they are
_NUDGE, _NUDGE_K = 0.002, 0.05
OF_THE_CABLE = ("ac_resistance", *DIAMETERS)


def standard_influences(
    log: Log, cable: Cable, stages: Stages, found: StandardInversion, errors: Iterable[tuple[str, str, float]]
) -> list[Influence]:
    """Each error's effect on the logarithms of `resistivity.<layer>`, `total`, `surface`, `t` and `c`.

    An error is its input's name, what it shifts, and its standard uncertainty. One in the cable's description also
    keeps its own shift, because a rating uses the same description.
    """
    means = Log(log.time, log.current, {str(place): log.mean(place) for place in Place if log.has(place)})
    room = min(float(row[np.isfinite(row)][0]) for row in means.sensors.values())
    window, heated = means.rows(stages.steady), _thinned(means.rows(stages.heated))
    fitted = (Place.CONDUCTOR, found.outer)

    def figures(key: str, size: float) -> dict[str, float]:
        other = ThermalModel.nominal(cable).shifted({key: size}).cable if key in OF_THE_CABLE else cable
        steady = steady_state(_with_error(window, key, size, room), other)
        values = {f"resistivity.{layer}": value for layer, value in steady.resistivity.items()}
        values |= {"total": steady.total_resistance, "surface": steady.surface_resistance}
        place = key.partition(".")[2]
        if found.closest and key not in DIAMETERS and (not place or place in fitted):
            curve = closest_curve(_with_error(heated, key, size, room), other, found.outer, found.closest.circuit)
            values |= {"t": curve.circuit.resistance, "c": curve.circuit.capacity} if curve else {}
        return {name: math.log(value) for name, value in values.items() if value}

    def slopes(key: str) -> Mapping[str, float]:
        step = _NUDGE_K if key.startswith("offset") else _NUDGE
        moved = {name: (value - base[name]) / step for name, value in figures(key, step).items() if name in base}
        return moved | ({key: 1.0} if key in OF_THE_CABLE else {})

    base, errors = figures("", 0.0), [each for each in errors if each[2] > 0]
    by_key = {key: slopes(key) for key in dict.fromkeys(key for _, key, _ in errors)}
    shifts = [(name, {of: round(slope * size, 7) for of, slope in by_key[key].items()}) for name, key, size in errors]
    return [Influence(name, kept) for name, shift in shifts if (kept := {of: by for of, by in shift.items() if by})]


def _with_error(means: Log, key: str, size: float, room: float) -> Log:
    kind, _, place = key.partition(".")
    readings = dict(means.sensors)
    outside = next((readings[p] for p in (Place.SURFACE, Place.AMBIENT) if p in readings), room)
    for name in readings.keys() & ([place] if place else _IN_HOLES):
        row = readings[name]
        readings[name] = row + size * (
            row - room if kind == "span" else row - outside if kind == "stem" else kind == "offset"
        )
    return Log(means.time, means.current * (math.exp(size) if key == "current" else 1.0), readings)


def _thinned(log: Log) -> Log:
    """Fewer rows, each with the current that gives the same heat until the next."""
    read = np.flatnonzero(np.isfinite(log.mean(Place.CONDUCTOR)))
    if len(read) < 2 * _ROWS:
        return log
    rows = read[:: len(read) // _ROWS]
    heat = np.concatenate([[0.0], np.cumsum(log.current[:-1] ** 2 * np.diff(log.time))])
    current = np.sqrt(np.diff(heat[rows]) / np.diff(log.time[rows]))
    return Log(log.time[rows], np.append(current, current[-1]), {name: row[rows] for name, row in log.sensors.items()})
