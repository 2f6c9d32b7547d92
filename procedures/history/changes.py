"""What differs between two analyses' inputs, and how a report words it."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from cable.errors import InputError
from cable.sample import Sample
from cable.settings import parse_settings
from cable.words import Text, joined, msg
from procedures.analysis.settings import AnalysisSettings
from procedures.history.entries import HISTORY_NAME, Difference, Entry, Inputs, sha256
from procedures.labels import LABELS
from procedures.report import Change, ReportDetails
from procedures.report.logo import read_logo
from procedures.report.word_template import read_template

NO_REASON = msg("No reason was given")
CHANGE_HEADINGS = (
    msg("What"),
    msg("Old value"),
    msg("New value"),
    msg("By"),
    msg("Date and time"),
    msg("Reason", context="for a change"),
)
_PARTS = {
    "sample": msg("Sample"),
    "settings": msg("Settings of the analysis"),
    "details": msg("Particulars of the report"),
    "reading": msg("Reading of the log"),
    "language": msg("Language of the report"),
    "simulated": msg("The data are simulated"),
}


def described(details: ReportDetails | None) -> dict[str, Any]:
    """The particulars as the history keeps them: a logo or a template by its content, not by its place."""
    if details is None:
        return {}
    files = {key: _content(key, value) for key, value in details if isinstance(value, Path)}
    return details.model_dump(mode="json", exclude_defaults=True) | files


def _content(key: str, path: Path) -> str:
    """As the folder's copy of it is written."""
    with suppress(InputError):
        return f"SHA-256 {sha256(read_logo(path).png if key == 'logo' else read_template(path))[:16]}"
    return path.name


def _flat(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for name, item in value.items():
            if name != "format_version":
                yield from _flat(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value):
        for number, item in enumerate(value, 1):
            yield from _flat(item, f"{key}[{number}]")
    elif value not in (None, "", []):
        yield key, value


def stated_in(inputs: Inputs) -> tuple[Sample, AnalysisSettings]:
    return parse_settings(Sample, inputs.sample, HISTORY_NAME), parse_settings(
        AnalysisSettings, inputs.settings, HISTORY_NAME
    )


def _in_full(inputs: Inputs) -> dict[str, Any]:
    """With today's defaults filled in, so that a change from a default shows the old value."""
    sample, settings = stated_in(inputs)
    filled = {"sample": sample.model_dump(mode="json"), "settings": settings.model_dump(mode="json")}
    return dict(_flat(inputs.model_dump(mode="json") | filled))


def differences(old: Inputs, new: Inputs) -> tuple[Difference, ...]:
    before, after = _in_full(old), _in_full(new)
    keys = [key for key in after | before if before.get(key) != after.get(key)]
    return tuple(Difference(key=key, old=before.get(key), new=after.get(key)) for key in keys)


def sample_corrections(old: Sample, new: Sample) -> list[Text]:
    found = differences(*(Inputs(sample=each.model_dump(mode="json", exclude_none=True)) for each in (old, new)))
    return [as_one_line(each) for each in found]


def as_one_line(change: Difference) -> Text:
    return msg("{what} {old} → {new}", what=name_of(change.key), old=value_of(change.old), new=value_of(change.new))


def name_of(key: str) -> Text:
    """A key by the labels of the forms. The key itself follows, since it ends in the unit."""
    part, *path = key.split(".")
    bare = [name.partition("[")[0] for name in path]
    names = [LABELS.get(".".join(bare[max(n - 1, 0) : n + 1])) or LABELS.get(name) for n, name in enumerate(bare)]
    label = joined([_PARTS.get(part, part), *filter(None, names)], " › ")
    return msg("{label} ({key})", label=label, key=".".join(path)) if path else label


def value_of(value: Any) -> Text | str:
    if isinstance(value, bool):
        return msg("yes") if value else msg("no")
    if isinstance(value, list):
        return joined([value_of(item) for item in value], "; ")
    return "—" if value is None else value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def of_the_figures(entries: Iterable[Entry]) -> list[Entry]:
    """Only the changes on which results depend. A first issue does not list how its draft's wording came about."""
    return [
        entry.model_copy(
            update={"changes": tuple(c for c in entry.changes if not c.key.startswith(("details", "language")))}
        )
        for entry in entries
    ]


def change_rows(entries: Iterable[Entry]) -> list[tuple[Text | str, ...]]:
    return [(c.what, c.old, c.new, c.by, f"{c.at:%Y-%m-%d %H:%M %z}", c.reason) for c in worded(entries)]


def worded(entries: Iterable[Entry], reason: str = "") -> list[Change]:
    """The entries' changes. `reason` stands for those that were made without one."""
    return [
        Change(
            name_of(each.key),
            value_of(each.old),
            value_of(each.new),
            entry.by,
            entry.at,
            entry.reason or reason or NO_REASON,
        )
        for entry in entries
        for each in entry.changes
    ]
