"""Units that a heat run's headers do not give: °F or K, and a current logged through a transducer."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cable.errors import InputError
from cable.places import Place
from cable.words import Text, msg
from procedures.logs.channels.by_curve import looks_like_current
from procedures.logs.channels.by_name import current_columns
from procedures.logs.channels.channel_map import CURRENT
from procedures.logs.options import TemperatureUnit
from procedures.logs.table.model import Column, Table
from procedures.logs.table.names import split_unit


def with_current_scale(table: Table, scale: float, names: Sequence[str] = ()) -> Table:
    """The table with the columns `names`, or else its only current, in amperes at `scale` for each logged unit."""
    # A map that was written from a scaled table names the column in A.
    named = [table.find(name) or table.column(split_unit(name)[0]) for name in names]
    currents = named or current_columns(table.columns)
    if not names and len(currents) != 1:
        problem = msg("no single column is named as the current to scale")
        remedy = msg("Name it as current_a in a map (--channels)")
        raise InputError(problem, remedy, table.label)
    columns = [
        _in_unit(replace(each, values=each.values * scale), "A") if each in currents else each for each in table.columns
    ]
    headers = ", ".join(each.header for each in currents)
    note = msg("The current is {scale:g} A times '{headers}'.", scale=scale, headers=headers)
    return replace(table, columns=tuple(columns), notes=(*table.notes, note))


def with_temperature_unit(table: Table, unit: TemperatureUnit, currents: Sequence[str] = ()) -> Table:
    """The table with this unit for each column that has none and is not a current."""
    spared = [column for name in currents if (column := table.find(name))] + current_columns(table.columns)
    spared = spared or [each for each in table.columns if looks_like_current(each)]
    stated = {"C": "°C", "F": "°F", "K": "K"}[unit]
    headers = {each.header.lower() for each in table.columns}

    def is_bare(column: Column) -> bool:
        lettered = re.fullmatch(r"(.+)_[ac]", column.header.lower())  # beside conductor_b, these are no units
        return column.unit in ("", "°") or bool(lettered and f"{lettered[1]}_b" in headers)

    columns = (_in_unit(each, stated) if is_bare(each) and each not in spared else each for each in table.columns)
    return replace(table, columns=tuple(columns))


def _in_unit(column: Column, unit: str) -> Column:
    """Its header then tells the truth in a file that is written, and a map may still use the old one."""
    if unit == column.unit:
        return column
    header = f"{column.name if column.unit else column.header} ({unit})"
    return replace(column, header=header, unit=unit, aliases=(*column.aliases, column.header))


def require_celsius(columns: Mapping[str, Sequence[Column]]) -> None:
    """Refuse a conductor without a unit whose whole curve is that of a heat run in °F or K."""
    bare = (each.values[np.isfinite(each.values)] for each in columns[Place.CONDUCTOR] if not each.unit)
    levels = [np.percentile(values[:: len(values) // 2000 + 1], [2, 90]) for values in bare if len(values) >= 10]
    if levels and all(low > 230 or (low > 35 and high > max(140, low + 20)) for low, high in levels):
        low, high = levels[0]
        likely = "K" if low > 230 else "F"
        problem = msg(
            "the conductor's readings, {low:.0f} to {high:.0f}, have no unit and do not look like °C",
            low=low,
            high=high,
        )
        remedy = msg("Give --temperature-unit {unit} (or C if they are), or add the unit to each name", unit=likely)
        raise InputError(problem, remedy)


def about_amperes(columns: Mapping[str, Sequence[Column]]) -> list[Text]:
    """A current without a unit is in amperes. Say so where its numbers suggest otherwise."""
    return [
        msg("'{header}' has no unit and was read in A. If it is in kA, give --current-scale 1000.", header=each.header)
        for each in columns[CURRENT]
        if not each.unit and np.fmax.reduce(np.abs(each.values)) < 10
    ]
