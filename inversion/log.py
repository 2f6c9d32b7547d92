"""A heat run's log in memory."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from cable.places import Place, place_of
from cable.units import Array, Mask, Second
from inversion.series import filled


@dataclass(frozen=True, eq=False)
class Log:
    """Rows in time order, with NaN for a gap. A row's current holds until the next row."""

    time: Array  # s, strictly increasing
    current: Array  # A, r.m.s.
    sensors: Mapping[str, Array]  # °C, named `<place>_<n>`, or `ambient`

    def names(self, place: Place) -> list[str]:
        return [name for name in self.sensors if place_of(name) is place]

    def mean(self, place: Place) -> Array:
        """The mean of a place's sensors, row by row; NaN where none has a reading."""
        total, count = np.zeros(len(self.time)), np.zeros(len(self.time))
        for name in self.names(place):
            read = np.isfinite(self.sensors[name])
            total += np.where(read, self.sensors[name], 0.0)
            count += read
        return np.divide(total, count, out=np.full_like(total, np.nan), where=count > 0)

    def median(self, place: Place) -> Array:
        """The middle one of a place's sensors, which one faulty sensor cannot move, with its gaps bridged."""
        return np.median([filled(self.time, self.sensors[name]) for name in self.names(place)], axis=0)

    def has(self, place: Place) -> bool:
        return any(np.isfinite(self.sensors[name]).any() for name in self.names(place))

    def rows(self, which: Mask | slice) -> "Log":
        return Log(self.time[which], self.current[which], {name: row[which] for name, row in self.sensors.items()})

    def switched(self, moments: Mapping[Second, Second]) -> "Log":
        """The log with each of the given rows' currents starting at an earlier moment, in a row without readings."""
        rows = np.searchsorted(self.time, list(moments))
        return Log(
            np.insert(self.time, rows, list(moments.values())),
            np.insert(self.current, rows, self.current[rows]),
            {name: np.insert(row, rows, np.nan) for name, row in self.sensors.items()},
        )

    def without(self, names: Collection[str]) -> "Log":
        return Log(self.time, self.current, {name: row for name, row in self.sensors.items() if name not in names})
