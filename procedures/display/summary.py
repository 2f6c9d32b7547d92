"""A calculation's answer as people read it, in both languages, for the command line and the console alike."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from cable.words import Language, Text, msg, say

UNLIMITED = msg("unlimited")
NOT_DETERMINED = msg("not determined")
NOT_USABLE = msg(
    "NOT USABLE: the test's figures may be wrong by more than their stated uncertainty. Do not rate a cable with them."
)
"""The warning that stands above everything made from results that are not usable."""
FROM_SIMULATION = msg("The cable's parameters come from a simulated test.")
_CHECKS = (msg("Check"), msg("Value"), msg("Limit"), msg("Verdict"))
_PASS, _FAIL = msg("pass"), msg("FAIL")


def quantity(value: float, unit: str = "", form: str = ".1f") -> Text | str:
    """A number with its unit; infinity reads "unlimited" and NaN "not determined"."""
    if math.isnan(value):
        return NOT_DETERMINED
    return UNLIMITED if math.isinf(value) else f"{value:{form}} {unit}".rstrip()


@dataclass(frozen=True)
class Table:
    """Rows of cells under a title. Without a header, each row is a label and its value."""

    title: Text | str
    rows: tuple[tuple[Text | str, ...], ...]
    header: tuple[Text | str, ...] = ()

    def cells(self, language: Language) -> list[list[str]]:
        return [[say(cell, language) for cell in row] for row in self.rows]

    def headings(self, language: Language) -> list[str]:
        """One heading a column, empty where the table has no header."""
        return [say(name, language) for name in self.header] or [""] * max(map(len, self.rows), default=0)


@dataclass(frozen=True)
class Verdict:
    """One value held against one limit. `key` names it in JSON and never changes."""

    key: str
    label: Text
    value: Text | str
    limit: Text | str
    passed: bool


@dataclass(frozen=True)
class Summary:
    """Tables, verdicts and warnings to show, and in `values` the same answer under its JSON keys."""

    values: Mapping[str, object] = field(default_factory=dict)
    tables: tuple[Table, ...] = ()
    verdicts: tuple[Verdict, ...] = ()
    warnings: tuple[Text, ...] = ()

    @property
    def usable(self) -> bool:
        return NOT_USABLE not in self.warnings

    @property
    def simulated(self) -> bool:
        return FROM_SIMULATION in self.warnings or bool(self.values.get("simulated"))

    def all_tables(self) -> tuple[Table, ...]:
        """The tables, with the verdicts as the last of them."""
        rows = tuple((v.label, v.value, v.limit, _PASS if v.passed else _FAIL) for v in self.verdicts)
        return (*self.tables, Table(msg("Verdicts"), rows, _CHECKS)) if rows else self.tables

    def as_json(self) -> dict[str, object]:
        """`values`, then `passed` and `checks` if there are verdicts, then `warnings`; all in English."""
        checks = [
            {"name": v.key, "value": str(v.value), "limit": str(v.limit), "passed": bool(v.passed)}
            for v in self.verdicts
        ]
        verdicts: dict[str, object] = (
            {"passed": all(v.passed for v in self.verdicts), "checks": checks} if checks else {}
        )
        verdicts |= {} if self.usable else {"usable": False}
        return {**self.values, **verdicts, "warnings": [str(warning) for warning in self.warnings]}
