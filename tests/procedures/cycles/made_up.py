"""Logs of straight heatings and exponential coolings, whose times can be read off their arguments."""

import numpy as np

from procedures.cycles import Readings, analyse_cycles
from procedures.programmes import load_programme


def cycle(heating=8.0, cooling=16.0, top=97.5, rise=5.0, settling=2.5):
    """Rising to `top` in `rise` hours, it passes 95 °C at rise · 75 / (top − 20)."""
    return heating, cooling, top, rise, settling


def columns_of(*cycles, step=60.0, rest=0.5):
    hours = np.arange(0, round(3600 * (rest + sum(each[0] + each[1] for each in cycles))), step) / 3600
    current, conductor, start = np.full(len(hours), 3.0), np.full(len(hours), 20.0), rest
    for heating, cooling, top, rise, settling in cycles:
        since = hours - start + 1e-9
        hot = 20 + (top - 20) * np.minimum(np.minimum(since, heating) / rise, 1)
        course = 20 + (hot - 20) * np.exp(-np.maximum(since - heating, 0) / settling)
        conductor = np.where(since >= 0, course, conductor)
        current[(since >= 0) & (since < heating)] = 1500.0
        start += heating + cooling
    return {
        "time_s": 3600 * hours,
        "current_a": current,
        "conductor_1": conductor,
        "surface_1": 20 + 0.4 * (conductor - 20),
        "ambient": np.full(len(hours), 20.0),
    }


def without_rows(columns, start_h, end_h):
    kept = (columns["time_s"] < 3600 * start_h) | (columns["time_s"] >= 3600 * end_h)
    return {name: values[kept] for name, values in columns.items()}


def analysed(columns, programme="iec-60840", **options):
    readings = Readings.of(columns["time_s"], {name: each for name, each in columns.items() if name != "time_s"})
    return analyse_cycles(readings, load_programme(programme), **options)


def judged(columns, programme="iec-60840", **options):
    return analysed(columns, programme, **options).results


def write_csv(path, columns):
    table = np.column_stack(list(columns.values()))
    np.savetxt(path, table, "%.8g", ",", header=",".join(columns), comments="", encoding="utf-8")
    return path
