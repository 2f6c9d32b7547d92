"""A line's weather and load, from a file's columns and, for those that it lacks, from the case."""

from dataclasses import dataclass
from datetime import timedelta, timezone
from typing import TYPE_CHECKING

import numpy as np

from cable.errors import InputError
from cable.units import Array
from cable.words import Text, msg
from procedures.bare.line_case import BRIGHTEST, LineCase
from procedures.bare.weather_columns import WeatherColumns
from procedures.case_file import doubts_on_current
from ratings.bare import Weather

if TYPE_CHECKING:
    from procedures.logs import Table

_NIGHT_OFFSET = -30.0  # W/m²; a pyranometer reads a little below zero in the dark
_IN_KILOWATTS = msg("The irradiance never passes 2 W/m² in a whole day. If it is in kW/m², say so in its header")
_IN_RADIANS = msg("The wind's angle or direction never passes 6.3°. If it is in radians, say so in its header")


@dataclass(frozen=True)
class Record:
    weather: Weather
    current: Array
    assumptions: tuple[Text, ...]  # about what the file does not say


def read_record(table: "Table", case: LineCase) -> Record:
    columns = WeatherColumns(table, case.columns)
    current, air, wind = (columns.required(role) for role in ("current", "air", "wind"))
    (angle, about_wind), (irradiance, about_sun) = _wind_angle(columns, case), _irradiance(columns, table, case)
    # A vane gives no direction in a calm, and none is needed.
    weather = Weather(air, wind, np.where(wind == 0, 0.0, angle), irradiance)
    notes = [*columns.notes, *doubts_on_current(current), *about_wind, *about_sun]
    if (about_wind or about_sun) and (unused := ", ".join(f"'{header}'" for header in columns.unused[:12])):
        notes.append(
            msg("These columns are not used: {unused}. To use one, name it under [columns] in the case", unused=unused)
        )
    return Record(weather, np.abs(current), tuple(notes))


def _never_above(values: Array, most: float) -> bool:
    """Whether a column has readings that vary, and all are so small that its unit is in doubt."""
    return bool(np.nanmin(values) < np.nanmax(values) <= most and np.nanmax(values) > 0)


def _on_the_compass(degrees: Array) -> Array:
    return np.where(np.abs(degrees) <= 360.001, degrees, np.nan)


def _wind_angle(columns: WeatherColumns, case: LineCase) -> tuple[Array, list[Text]]:
    if not case.columns.wind_direction and (angle := columns.optional("wind_angle")) is not None:
        return np.radians(_on_the_compass(angle)), [_IN_RADIANS] if _never_above(angle, 6.3) else []
    if (direction := columns.optional("wind_direction")) is not None:
        return case.site.wind_angle(_on_the_compass(direction)), [_IN_RADIANS] if _never_above(direction, 6.3) else []
    degrees = case.static.wind_angle_deg
    note = msg(
        "No column gives the wind's angle in degrees, so it is {degrees:g}° throughout, as under [static]. "
        "A wind along the line cools less than half as well as one across it",
        degrees=degrees,
    )
    return np.radians(degrees), [note]


def _irradiance(columns: WeatherColumns, table: "Table", case: LineCase) -> tuple[Array, list[Text]]:
    if (measured := columns.optional("irradiance")) is not None:
        possible = (measured >= _NIGHT_OFFSET) & (measured <= BRIGHTEST)
        doubts = [_IN_KILOWATTS] if table.duration > 20 * 3600 and _never_above(measured, 2) else []
        return np.where(possible, np.maximum(measured, 0), np.nan), [*doubts, *case.site.idle_sun()]
    if table.starts and (case.site.latitude_deg is not None or case.site.longitude_deg is not None):
        note = msg("No column gives the irradiance, so the sky is taken as clear")
        return _clear_sky(table, case), [note]
    fixed = case.static.irradiance_w_per_m2
    note = msg(
        "No column gives the irradiance, so it is {irradiance:g} W/m² day and night, as under [static]. "
        "With dated rows and a position under [site], it would follow the sun",
        irradiance=fixed,
    )
    return np.asarray(fixed), [note]


def _clear_sky(table: "Table", case: LineCase) -> Array:
    if (start := table.start) is None:
        problem = msg("the order of day and month is in doubt")
        remedy = msg("The sun's position needs it: give --date-order")
        raise InputError(problem, remedy, table.label)
    if table.zone is not None:
        start = start.replace(tzinfo=timezone(timedelta(seconds=table.zone)))
    return case.site.sunshine(case.line, start, table.time)
