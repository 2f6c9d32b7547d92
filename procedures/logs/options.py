"""What a user can say about a file that the file does not say itself."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from cable.errors import InputError
from cable.words import msg

Decimal: TypeAlias = Literal["point", "comma"]
DateOrder: TypeAlias = Literal["dmy", "mdy", "ymd"]
TimeUnit: TypeAlias = Literal["ms", "s", "min", "h", "d"]
TemperatureUnit: TypeAlias = Literal["C", "F", "K"]

SECONDS = {"µs": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}


@dataclass(frozen=True)
class ReadOptions:
    """Each field is the command-line option of the same name. None leaves the matter to the reader."""

    encoding: str | None = None
    decimal: Decimal | None = None
    date_order: DateOrder | None = None
    time_unit: TimeUnit | None = None
    time_column: str | None = None
    interval_s: float | None = None
    sheet: str | None = None
    temperature_unit: TemperatureUnit | None = None  # this and the next are for a heat run's log alone
    current_scale: float | None = None

    def __post_init__(self) -> None:
        for option, value, choices in (
            ("--decimal", self.decimal, get_args(Decimal)),
            ("--date-order", self.date_order, get_args(DateOrder)),
            ("--time-unit", self.time_unit, get_args(TimeUnit)),
            ("--temperature-unit", self.temperature_unit, get_args(TemperatureUnit)),
        ):
            if value is not None and value not in choices:
                known = ", ".join(choices)
                problem = msg("'{value}' is not a choice", value=value)
                raise InputError(problem, msg("Use one of {known}", known=known), place=option)
        if self.interval_s is not None and not (math.isfinite(self.interval_s) and 0 < self.interval_s <= 1e7):
            problem = msg("{interval_s:g} is not a time between rows", interval_s=self.interval_s)
            raise InputError(problem, msg("Give seconds, above 0"), place="--interval-s")
        if self.current_scale is not None and not 1e-6 <= self.current_scale <= 1e9:
            problem = msg("{current_scale:g} is not a scale", current_scale=self.current_scale)
            remedy = msg("Give the amperes for a reading of 1, above 0")
            raise InputError(problem, remedy, place="--current-scale")
        try:
            b"0000".decode(self.encoding or "ascii", errors="replace")
        except (LookupError, ValueError):
            problem = msg("'{encoding}' is not a known encoding", encoding=self.encoding)
            remedy = msg("Use a name such as utf-8, gbk or cp1252")
            raise InputError(problem, remedy, place="--encoding") from None
