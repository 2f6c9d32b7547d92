"""Samples against a reference: what changed, whether by more than the uncertainty, and the derating that follows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cable.errors import InputError
from cable.places import LAYER_NAMES, Layer
from cable.words import Language, Text, msg, verbatim
from procedures.display.figures import COLOURS, drawing
from procedures.display.summary import NOT_USABLE
from procedures.rating.rater import Rater
from procedures.results.doubts import doubts_on
from procedures.results.schema import Figure, Results
from ratings.duty import Duty

if TYPE_CHECKING:
    import matplotlib.figure

_PRELOAD, _OVERLOAD, _DURATION_S = 0.5, 1.5, 3600.0  # shares of the reference's ampacity
_LABELS = {
    **{str(layer): (name, "K·m/W") for layer, name in LAYER_NAMES.items()},
    "ampacity": (msg("Ampacity"), "A"),
    "emergency_current": (msg("Current for 1 h"), "A"),
    "emergency_time": (msg("Time at 150 %"), "s"),
}


@dataclass(frozen=True)
class Change:
    """The percentages are None where either figure is not determined or unlimited."""

    key: str
    label: Text
    unit: str
    reference: Figure
    value: Figure
    change_pct: float | None
    u95_pct: float | None
    significant: bool | None


@dataclass(frozen=True)
class Compared:
    name: str
    changes: list[Change]
    derating_factor: float | None  # its ampacity over the reference's
    derating_u95: float | None
    notes: list[Text]


@dataclass(frozen=True)
class Comparison:
    reference: str | None  # None for the median of a batch
    duty: Duty
    preload_a: float | None
    current_a: float | None  # of the emergency time
    rows: list[Compared]
    simulated: bool

    @property
    def against(self) -> Text:
        return verbatim(self.reference) if self.reference else msg("the batch's median")

    def as_json(self) -> dict[str, object]:
        def change(found: Change) -> dict[str, object]:
            return {
                "unit": found.unit,
                "reference": found.reference.value,
                "value": found.value.value,
                "change_pct": found.change_pct,
                "u95_pct": found.u95_pct,
                "significant": found.significant,
            }

        samples = [
            {
                "name": row.name,
                "changes": {found.key: change(found) for found in row.changes},
                "derating_factor": row.derating_factor,
                "derating_factor_u95": row.derating_u95,
                "notes": [note.en for note in row.notes],
            }
            for row in self.rows
        ]
        duty = self.duty
        return {
            "reference": self.reference,
            "simulated": self.simulated,
            "surface_c": duty.surface,
            "ambient_c": duty.ambient,
            "energised": duty.energised,
            "limit_c": duty.limit,
            "preload_a": self.preload_a,
            "current_a": self.current_a,
            "samples": samples,
        }


def compare(
    reference: Results, others: Sequence[Results], duty: Duty | None = None, names: Sequence[str] | None = None
) -> Comparison:
    """Compare refined figures. `names` has one name for each of `others`.

    The tests' errors are taken as independent. On one rig some would cancel, so a change is flagged late, never early.
    """
    return _compared([reference], others, duty, names)


def compare_batch(batch: Sequence[Results], duty: Duty | None = None, names: Sequence[str] | None = None) -> Comparison:
    """Compare each sample with the batch's median, figure by figure. One odd sample cannot move a median."""
    if len(batch) < 3:
        problem = msg("a batch needs three results or more")
        raise InputError(problem, msg("Compare two without --batch"))
    return _compared(batch, batch, duty, names)


def _compared(
    references: Sequence[Results], others: Sequence[Results], duty: Duty | None, names: Sequence[str] | None
) -> Comparison:
    duty = duty or Duty(surface=45.0)
    if not others:
        raise InputError(msg("there is nothing to compare"), msg("Give two results or more"))
    rated = _median([Rater(each, duty).ampacity().refined for each in references]).value
    loads = (round(_PRELOAD * rated), round(_OVERLOAD * rated)) if rated else None
    after = [_figures(other, duty, loads) for other in others]
    among = after if references is others else [_figures(each, duty, loads) for each in references]
    before, rows = {key: _median([figures[key] for figures in among]) for key in _LABELS}, []
    for other, figures, name in zip(others, after, names or [other.sample.name for other in others], strict=True):
        changes = {key: _change(key, before[key], figure) for key, figure in figures.items()}
        change, u95 = changes["ampacity"].change_pct, changes["ampacity"].u95_pct
        factor = None if change is None else 1 + change / 100
        rows.append(Compared(name, list(changes.values()), factor, u95 and u95 / 100, _notes(references[0], other)))
    simulated = any(results.source.simulated for results in (*references, *others))
    reference = references[0].sample.name if len(references) == 1 else None
    return Comparison(reference, duty, loads and loads[0], loads and loads[1], rows, simulated)


def _median(figures: Sequence[Figure]) -> Figure:
    """The middle one of those that have a value, with its own uncertainty; the upper of two."""
    known = sorted((figure for figure in figures if figure.value is not None), key=lambda figure: figure.value or 0.0)
    return known[len(known) // 2] if known else figures[0]


def _figures(results: Results, duty: Duty, loads: tuple[int, int] | None) -> dict[str, Figure]:
    layers = results.refined.resistivity_budget_k_m_per_w if results.refined else {}
    rater = Rater(results, duty)
    return {
        **{str(layer): layers.get(layer, Figure()) for layer in Layer},
        "ampacity": rater.ampacity().refined,
        "emergency_current": rater.emergency_currents([(loads[0], _DURATION_S)])[0].refined if loads else Figure(),
        "emergency_time": rater.emergency_times([loads])[0].refined if loads else Figure(),
    }


def _change(key: str, before: Figure, after: Figure) -> Change:
    if not before.value or after.value is None:
        return Change(key, *_LABELS[key], before, after, None, None, None)
    ratio = after.value / before.value
    u95 = math.hypot(after.u95 or 0.0, ratio * (before.u95 or 0.0)) / before.value
    return Change(key, *_LABELS[key], before, after, 100 * (ratio - 1), 100 * u95, abs(ratio - 1) > u95)


def _notes(reference: Results, other: Results) -> list[Text]:
    first, second = reference.sample.cable, other.sample.cable
    alike = (first.conductor.metal, first.conductor.area, first.voltage) == (
        second.conductor.metal,
        second.conductor.area,
        second.voltage,
    )
    notes = []
    if not alike or abs(second.outer_diameter / first.outer_diameter - 1) > 0.05:
        notes.append(msg("The two cables differ in construction, so the change in the ratings is not one of ageing."))
    if not (reference.compliance.passed and other.compliance.passed):
        notes.append(msg("One of the two tests did not meet the standard's conditions."))
    return sorted(dict.fromkeys([*notes, *doubts_on(reference), *doubts_on(other)]), key=lambda n: n != NOT_USABLE)


def comparison_figure(comparison: Comparison, language: Language = "en") -> "matplotlib.figure.Figure":
    """Each change with its uncertainty. A filled mark exceeds it."""
    rows = comparison.rows
    with drawing(7.0, 3.2 + 0.45 * len(rows)) as figure:
        axes = figure.subplots()
        handles = []
        for n, row in enumerate(rows):
            colour, shift = COLOURS[n % len(COLOURS)], 0.7 * ((n + 0.5) / len(rows) - 0.5)
            handles += axes.plot([], [], "o", color=colour)
            for line, change in enumerate(row.changes):
                if change.change_pct is not None:
                    face = colour if change.significant else "white"
                    axes.errorbar(
                        change.change_pct, line + shift, xerr=change.u95_pct, fmt="o", color=colour, mfc=face, capsize=3
                    )
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_yticks(range(len(_LABELS)), [label(language) for label, _ in _LABELS.values()])
        axes.set_ylim(len(_LABELS) - 0.5, -0.5)
        axes.set_xlabel(msg("Change, %, with 95 % uncertainty (filled: beyond it)")(language))
        against = msg("Resistivities and ratings against ")(language) + comparison.against(language)[:50]
        axes.set_title(against + msg(" (simulated)")(language) * comparison.simulated, fontsize=10)
        figure.legend(handles, [row.name[:90] for row in rows], loc="outside lower center")
    return figure
