"""The base of every table in a settings file."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from cable.errors import InputError
from cable.validation import CORRECT, UnknownKey, distinct, explain
from cable.words import joined, msg


def keyword(written: str) -> str:
    """A choice as the files spell it, whatever its case, its width and its hyphens."""
    return re.sub(r"[\s_]+", "-", unicodedata.normalize("NFKC", written).strip().lower())


class Settings(BaseModel):
    """A table that a person writes. Unknown keys are refused, with a suggestion.

    A validator may raise `InputError` with the key as its `place`; `parse_settings` adds the table's path.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        """An unknown key's value becomes its error, which pydantic then reports together with all the others."""
        if not isinstance(data, Mapping):
            return data
        known = [field.alias or name for name, field in cls.model_fields.items()]
        return {key: value if key in known else UnknownKey(str(key), known) for key, value in data.items()}

    @field_validator("*", mode="wrap")
    @classmethod
    def _as_meant(cls, value: Any, handler: Any) -> Any:
        try:
            parsed = handler(value)
        except ValidationError as invalid:
            if not isinstance(value, str) or invalid.errors()[0]["type"] not in ("literal_error", "enum"):
                raise
            parsed = handler(keyword(value))
        if isinstance(value, bool) and not isinstance(parsed, bool):
            raise InputError(msg("true or false is not a number"), CORRECT)
        return parsed


def refuse_newer(version: object, latest: int) -> None:
    """Refuse a file's `format_version` if a later release wrote it."""
    if isinstance(version, int) and version > latest:
        problem = msg("format {version} comes from a newer heatrun", version=version)
        raise InputError(problem, msg("Upgrade heatrun"), place="format_version")


class SettingsFile(Settings):
    """The top table of a file. The default of `format_version` is the latest version of that file's format."""

    format_version: int = Field(default=1, ge=1)

    @model_validator(mode="before")
    @classmethod
    def _not_newer(cls, data: Any) -> Any:
        # This runs before the keys are checked, or a newer file would be blamed for its new keys.
        if isinstance(data, Mapping):
            refuse_newer(data.get("format_version"), cls.model_fields["format_version"].default)
        return data

    @classmethod
    def with_files(cls, data: dict[str, Any], read: Callable[[str, Any], Any]) -> dict[str, Any]:
        """The data with the files that it names read in, by `read(name, model)`. Most kinds of file name none."""
        return data


Model = TypeVar("Model", bound=BaseModel)


def parse_settings(model: type[Model], data: object, file: object = "") -> Model:
    """Check `data` against `model`, or raise an `InputError` that names every key at fault, unknown ones first.

    A check that compares keys is made only once each of them is right by itself.
    """
    try:
        return model.model_validate(data)
    except ValidationError as invalid:
        faults = distinct(invalid.errors(), data)
    errors = []
    for fault in faults:
        path = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in fault["loc"])
        for error in explain(fault).each:
            errors.append(InputError(error.problem, error.remedy, file, joined([path.strip("."), error.place], ".")))
    raise errors[0].along_with(errors[1:])
