"""The conductor's a.c. resistance from a file of sampled voltage and current."""

import math
from pathlib import Path

import numpy as np

from cable.errors import InputError
from cable.resistance import resistance_from_waveforms
from cable.units import Metre
from cable.words import msg
from procedures.display.study import Sheet
from procedures.display.summary import Summary
from procedures.logs import Column, ReadOptions, Table, read_table
from procedures.logs.table.model import TO_AMPERES

_TO_VOLTS = {"": 1.0, "V": 1.0, "mV": 1e-3}


def measure_resistance(
    path: Path | str,
    taps: Metre,
    *,
    voltage_column: str | None = None,
    current_column: str | None = None,
    options: ReadOptions | None = None,
) -> Summary:
    """Eqs. 9 and 10 of the standard, for voltage taps `taps` apart. Columns not named are found by their units."""
    if not (math.isfinite(taps) and 0.05 <= taps <= 200):
        raise InputError(
            msg("{taps:g} is out of range", taps=taps), msg("Give metres, from 0.05 to 200"), place="--tap-spacing-m"
        )
    table = read_table(path, options)
    try:
        voltage = _column(table, voltage_column, _TO_VOLTS, "--voltage-column")
        current = _column(table, current_column, TO_AMPERES, "--current-column")
        volts, amperes = voltage.values * _TO_VOLTS[voltage.unit], current.amperes()
        read = np.isfinite(volts) & np.isfinite(amperes)
        if voltage is current or not read.any():
            raise InputError(msg("no row holds both a voltage and a current"), msg("Name two columns of readings"))
        found = resistance_from_waveforms(table.time[read], volts[read], amperes[read], taps)
    except InputError as error:
        raise error.in_file(path) from None
    sheet = Sheet()
    sheet.table(msg("Measured a.c. resistance"))
    sheet.row("ac_resistance_ohm_per_km", msg("Resistance"), 1e3 * found.resistance, "Ω/km", ".5g")
    sheet.row("current_a", msg("Current, r.m.s."), found.current, "A")
    sheet.row("voltage_v", msg("Voltage, r.m.s."), found.voltage, "V", ".5g")
    sheet.row("frequency_hz", msg("Frequency"), found.frequency, "Hz", ".2f")
    sheet.row("cycles", msg("Whole cycles"), found.cycles, form=".0f")
    sheet.warn(*table.notes)
    for column, unit in ((voltage, "V"), (current, "A")):
        if not column.unit:
            name = column.header
            sheet.warn(msg("'{name}' has no unit and is taken as {unit}.", name=name, unit=unit))
    return sheet.summary()


def _column(table: Table, name: str | None, units: dict[str, float], flag: str) -> Column:
    wanted = ", ".join(filter(None, units))
    if name is not None:
        if (column := table.column(name)).unit not in units:
            raise InputError(
                msg("is in {unit}, not one of {wanted}", unit=column.unit, wanted=wanted),
                msg("Choose another column"),
                place=name,
            )
        return column
    found = [column for column in table.columns if column.unit and column.unit in units]
    if len(found) != 1:
        problem = (
            msg("{count} columns are in one of {units}", count=len(found), units=wanted)
            if found
            else msg("no columns are in one of {units}", units=wanted)
        )
        raise InputError(problem, msg("Name the right one with {flag}", flag=flag))
    return found[0]
