"""pydantic's findings in our own words, by their type."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from cable.errors import InputError
from cable.words import Text, fill, joined, msg

CORRECT = msg("Correct the value")
_UNIT = msg("Check the value, and the unit that ends the key's name")
_AS_NUMBER = msg("Write the number alone, with a point for decimals, such as 30.5")

# The types of finding, the problem and the remedy. A problem may name `given`, and what pydantic has in its context.
_FINDINGS: dict[str, tuple[Text, Text]] = {
    "missing": (msg("this key is missing"), msg("Add it")),
    "extra_forbidden unexpected_keyword_argument": (msg("unknown key"), msg("Remove it")),
    "greater_than": (msg("{given} must be above {bound:g}"), _UNIT),
    "greater_than_equal": (msg("{given} must be at least {bound:g}"), _UNIT),
    "less_than": (msg("{given} must be below {bound:g}"), _UNIT),
    "less_than_equal": (msg("{given} must be at most {bound:g}"), _UNIT),
    "float_parsing float_type": (msg("{given} is not a valid number"), _AS_NUMBER),
    "finite_number": (msg("{given} is not a finite number"), CORRECT),
    "int_parsing int_type int_from_float int_parsing_size": (msg("{given} is not a whole number"), CORRECT),
    "bool_parsing bool_type": (msg("{given} is neither true nor false"), CORRECT),
    "string_type path_type": (msg("{given} is not text"), msg("Put it in quotation marks")),
    "string_too_short": (msg("the text must have at least {min_length} characters"), CORRECT),
    "string_too_long": (msg("the text must have at most {max_length} characters"), CORRECT),
    "string_pattern_mismatch": (msg("{given} does not have the form {pattern}"), CORRECT),
    "literal_error enum": (msg("input should be {expected}, not {given}"), CORRECT),
    "list_type tuple_type set_type frozen_set_type": (
        msg("{given} is not a list"),
        msg("Put the items in square brackets"),
    ),
    "too_short": (msg("the list must have at least {min_length} items"), CORRECT),
    "too_long": (msg("the list must have at most {max_length} items"), CORRECT),
    "dict_type mapping_type model_type model_attributes_type dataclass_type": (
        msg("{given} is not a table"),
        msg("Give its keys and their values"),
    ),
    "date_type date_parsing date_from_datetime_parsing date_from_datetime_inexact "
    "datetime_type datetime_parsing datetime_from_date_parsing": (
        msg("{given} is not a valid date or time"),
        msg("Write it like 2026-01-31 or 2026-01-31 14:30"),
    ),
}
_BY_TYPE = {kind: words for kinds, words in _FINDINGS.items() for kind in kinds.split()}


class UnknownKey:
    """Stands in for the value of a key that its table does not have."""

    def __init__(self, key: str, known: Sequence[str]) -> None:
        self.meant = next(iter(get_close_matches(key.lower(), known, n=1)), None)
        remedy = (
            msg("Did you mean '{suggestion}'? Correct it or remove it", suggestion=self.meant)
            if self.meant
            else msg("Remove it; the keys here are {known}", known=", ".join(known))
        )
        self.error = InputError(msg("unknown key"), remedy)

    def __repr__(self) -> str:
        return str(self.error)


def _value_place(place: tuple[str | int, ...], data: Any) -> tuple[str | int, ...]:
    """A value that may have several types gets a finding for each, with the type's name added to its place."""
    for depth, part in enumerate(place):
        if isinstance(part, str) and not isinstance(data, Mapping):
            return place[:depth]
        try:
            data = data[part]
        except (LookupError, TypeError):
            break
    return place


def distinct(faults: Sequence[Mapping[str, Any]], data: object) -> list[Mapping[str, Any]]:
    """One finding for each mistake. A misspelt key is not also missing, and a list with a bad item not also short."""
    unknown = [fault for fault in faults if isinstance(fault["input"], UnknownKey)]
    meant = {(*fault["loc"][:-1], fault["input"].meant) for fault in unknown}
    parents = {fault["loc"][:depth] for fault in faults for depth in range(len(fault["loc"]))}
    found: dict[object, Mapping[str, Any]] = {fault["loc"]: fault for fault in unknown}
    for fault in faults:
        if fault["loc"] not in {"missing": meant, "too_short": parents}.get(fault["type"], ()):
            found.setdefault(_value_place(fault["loc"], data), fault)
    return list(found.values())


def explain(fault: Mapping[str, Any]) -> InputError:
    """One of a `ValidationError`'s errors, without its place."""
    if isinstance(fault["input"], UnknownKey):
        return fault["input"].error
    context, given = dict(fault.get("ctx", {})), repr(fault["input"])[:60]
    if isinstance(context.get("error"), InputError):
        return context["error"]
    if fault["type"] not in _BY_TYPE:
        reason = fault["msg"].removeprefix("Value error, ")
        if not isinstance(fault["input"], Mapping):
            reason += f", not {given}"
        return InputError(msg("the value is refused ({reason})", reason=reason[:1].lower() + reason[1:]), CORRECT)
    if "expected" in context:
        others, _, last = context["expected"].rpartition(" or ")
        context["expected"] = joined([joined(others.split(", ")), last], msg(" or "))
    bound = next((context[key] for key in ("gt", "ge", "lt", "le") if key in context), None)
    problem, remedy = _BY_TYPE[fault["type"]]
    return InputError(fill(problem, given=given, bound=bound, **context), remedy)
