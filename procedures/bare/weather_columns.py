"""Finding the columns of a weather-and-load file by their headers, and converting their units."""

import re
import unicodedata
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cable.errors import InputError
from cable.units import Array
from cable.words import Text, msg
from procedures.bare.line_case import ColumnsTable

if TYPE_CHECKING:
    from procedures.logs import Column, Table


@dataclass(frozen=True)
class _Unit:
    spellings: str  # blank-separated, as `_words` leaves them when run together
    factor: float = 1.0
    zero: float = 0.0


@dataclass(frozen=True)
class _Role:
    usual: str  # header
    names: str  # a pattern for the header less its unit
    symbol: str  # of the first unit, which the others are converted to
    units: tuple[_Unit, ...]

    def unit(self, spelling: str) -> _Unit | None:
        return next((unit for unit in self.units if spelling in unit.spellings.split()), None)

    def unit_of_usual(self, header: str) -> _Unit | None:
        """None unless the header is one of the names, alone or with one of the units."""
        spellings = "|".join(unit.spellings.replace(" ", "|") for unit in self.units)
        found = re.fullmatch(f"(?:{self.names})(?:(?:in)?({spellings}))?", "".join(_words(header)))
        return (self.unit(found[1]) or self.units[0]) if found else None


_AMPERES = (_Unit("a amps 安"), _Unit("ka 千安", 1e3))
_TEMPERATURES = (_Unit("c degc deg 度 摄氏度"), _Unit("f degf", 1 / 1.8, 32), _Unit("k", 1, 273.15))
_SPEEDS = (
    _Unit("ms mpers mps ms1 米秒 米每秒"),
    _Unit("kmh kmperh kph 千米时 公里小时", 1 / 3.6),
    _Unit("kn kt kts knots 节", 1852 / 3600),
    _Unit("mph", 0.44704),
    _Unit("fts ftpers", 0.3048),
)
_ANGLES = (_Unit("deg degrees 度"), _Unit("rad radians", 180 / np.pi))
_IRRADIANCES = (_Unit("wm2 wperm2 瓦平方米"), _Unit("kwm2 kwperm2", 1e3))
_ROLES = {
    "current": _Role("current_a", "(?:line|load)?current|load|(?:线路|负荷)?电流|负荷", "A", _AMPERES),
    "air": _Role("air_c", "(?:air|ambient)(?:temp|temperature)?|tempair|气温|(?:环境|空气)温度", "°C", _TEMPERATURES),
    "wind": _Role("wind_m_per_s", "wind(?:speed)?|(?:平均)?风速", "m/s", _SPEEDS),
    "wind_angle": _Role("wind_angle_deg", "windangle|angleofattack|风向角", "°", _ANGLES),
    "wind_direction": _Role("wind_direction_deg", "wind(?:direction|dir)|风向", "°", _ANGLES),
    "irradiance": _Role(
        "irradiance_w_per_m2",
        "(?:solar|global)?(?:irradiance|radiation)|solar|sun|ghi|日照(?:强度)?|辐照度|(?:太阳|总)辐射(?:强度)?",
        "W/m²",
        _IRRADIANCES,
    ),
}


def _words(header: str) -> list[str]:
    """Letters and digits only, but for the two signs that tell one quantity from another."""
    plain = unicodedata.normalize("NFKC", header.replace("º", "°")).casefold()
    return re.findall(r"[^\W_]+", plain.replace("°", " deg ").replace("%", " percent "))


class WeatherColumns:
    """A table's columns by their role, which is a key of `[columns]`. `notes` gathers what had to be assumed."""

    def __init__(self, table: "Table", named: ColumnsTable) -> None:
        self._table, self._named = table, named
        self.notes: list[Text] = []
        self.unused = [column.header for column in table.columns]

    def optional(self, role: str) -> Array | None:
        if (column := self._column(role)) is None or np.isnan(column.values).all():
            return None
        self.unused = [header for header in self.unused if header != column.header]
        unit = _ROLES[role].unit_of_usual(column.header) or self._unit_of_other(column, _ROLES[role])
        return (column.values - unit.zero) * unit.factor

    def required(self, role: str) -> Array:
        if (values := self.optional(role)) is not None:
            return values
        if empty := self._column(role):
            problem, remedy = msg("holds no readings"), msg("Export it again")
            raise InputError(problem, remedy, self._table.label, empty.header)
        usual, found = _ROLES[role].usual, ", ".join(column.header for column in self._table.columns[:12])
        raise self._name_it(msg("has no column {usual}, only {found}", usual=usual, found=found), role)

    def _column(self, role: str) -> "Column | None":
        if named := getattr(self._named, role):
            return self._table.column(named)
        found = [column for column in self._table.columns if _ROLES[role].unit_of_usual(column.header)]
        if len(found) > 1:
            headers = ", ".join(column.header for column in found)
            raise self._name_it(msg("any of {headers} could be meant", headers=headers), role)
        return found[0] if found else None

    def _unit_of_other(self, column: "Column", role: _Role) -> _Unit:
        """For a header of the user's own, from its last words."""
        words = _words(column.header)
        for ending in ("".join(words[first:]) for first in range(1, len(words))):
            # A lone letter is a unit only if the table's reader says so: `Mast K` is not in kelvin.
            if (unit := role.unit(ending)) and (len(ending) > 1 or column.unit or not ending.isascii()):
                return unit
        if column.unit not in ("", role.symbol):
            problem = msg("is in {unit}, not {symbol}", unit=column.unit, symbol=role.symbol)
            remedy = msg("Choose another column, or correct its header")
            raise InputError(problem, remedy, self._table.label, column.header)
        if not column.unit:
            self.notes.append(
                msg(
                    "Column '{header}' names no known unit, and is read as {symbol}",
                    header=column.header,
                    symbol=role.symbol,
                )
            )
        return role.units[0]

    def _name_it(self, problem: Text, role: str) -> InputError:
        remedy = msg('Write {role} = "its header" under [columns] in the case', role=role)
        return InputError(problem, remedy, self._table.label)
