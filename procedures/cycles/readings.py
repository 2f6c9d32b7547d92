"""What was logged of heating cycles: one temperature for each place, row by row, with NaN for a gap."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Self

import numpy as np

from cable.units import Array, Mask, Second
from cable.words import Text, msg
from inversion.agreement import agreed_mean, left_out
from inversion.series import held

CURRENT, TEST_CURRENT, VOLTAGE, TEST_SURFACE = "current_a", "test_current_a", "voltage_kv", "test_surface"
PLACES = ("conductor", "surface", "ambient", TEST_SURFACE)
_LONGEST_BLANK: Second = 600.0


def place_in(column: str) -> str:
    return column.rstrip("0123456789").rstrip("_")


@dataclass(frozen=True, eq=False)
class Readings:
    """All is of the reference loop, unless its name says otherwise. A row's current holds until the next row."""

    time: Array
    current: Array
    conductor: Array
    spread: Array  # between the conductor's sensors
    surface: Array
    room: Array
    test_surface: Array | None = None
    test_current: Array | None = None  # None if the two loops are in series
    voltage: Array | None = None  # kV to earth
    notes: tuple[Text, ...] = ()

    @classmethod
    def of(cls, time: Array, columns: Mapping[str, Array], notes: Sequence[Text] = ()) -> Self:
        """From columns named as in a log: `current_a`, `conductor_1`, `test_surface_2` and so on."""
        if (blank := _long_blanks(time, columns[CURRENT])).any():
            time, columns = time[~blank], {name: values[~blank] for name, values in columns.items()}
            note = msg(
                "{count} rows have no reading of the current, and count as a gap in the log.", count=int(blank.sum())
            )
            notes = [*notes, note]
        names = {place: [name for name in columns if place_in(name) == place] for place in PLACES}
        means, strays = {}, []
        for place in PLACES:
            means[place], odd = agreed_mean(columns, names[place], len(time))
            strays += odd
        highest: Array = np.full(len(time), np.nan)
        lowest = highest
        for name in names["conductor"]:
            if name not in strays:
                sound = np.where(np.abs(columns[name] - means["conductor"]) < 100, columns[name], np.nan)
                highest, lowest = np.fmax(highest, sound), np.fmin(lowest, sound)
        test_current, voltage = (_if_read(columns.get(name)) for name in (TEST_CURRENT, VOLTAGE))
        return cls(
            time,
            held(columns[CURRENT]).astype(float),
            means["conductor"],
            highest - lowest,
            means["surface"],
            means["ambient"],
            _if_read(means[TEST_SURFACE]),
            None if test_current is None else held(test_current).astype(float),
            voltage,
            (*notes, *left_out(strays)),
        )

    def between(self, start: Second, end: Second) -> slice:
        """The rows from the one moment to the other, both included."""
        return slice(int(np.searchsorted(self.time, start)), int(np.searchsorted(self.time, end, side="right")))


def _long_blanks(time: Array, current: Array) -> Mask:
    """The rows for which the last reading of the current is too old to stand. A meter may be read seldom."""
    blank = ~np.isfinite(current)
    read = time[~blank]
    if not blank.any() or len(read) < 2:
        return np.zeros_like(blank)
    apart = np.diff(read, prepend=time[0], append=time[-1])
    blank[blank] = apart[np.searchsorted(read, time[blank])] > max(3 * np.median(apart[1:-1]), _LONGEST_BLANK)
    return blank


def _if_read(values: Array | None) -> Array | None:
    return values if values is not None and np.isfinite(values).any() else None


def gathered(pieces: Iterable[tuple[Array, Mapping[str, Array]]]) -> tuple[Array, dict[str, Array]]:
    """The times and the columns of a long log that was read in pieces. Single precision halves a year's memory."""
    times, parts = [], dict[str, list[Array]]()
    for time, columns in pieces:
        times.append(time)
        for name, values in columns.items():
            parts.setdefault(name, []).append(np.clip(values, -1e30, 1e30).astype(np.float32))
    return np.concatenate(times), {name: np.concatenate(parts.pop(name)) for name in list(parts)}


@dataclass(frozen=True)
class Origin:
    """Where the readings come from, and what a run's record knows beyond them."""

    name: str = ""
    sha256: str = ""
    from_record: bool = False
    simulated: bool = False
    started: datetime | None = None  # at the first row
    began: tuple[Second, ...] = ()  # the moments at which the rig began a cycle
    interrupted: frozenset[Second] = frozenset()  # those of them whose cycle it gave up
    watched: bool = False  # no current can have flowed during a gap in the cooling
    operator: str = ""
    instruments: tuple[str, ...] = ()
    doubts: tuple[Text, ...] = ()
