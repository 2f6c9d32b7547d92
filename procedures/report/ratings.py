"""The chapters on ampacity and emergency load."""

from collections.abc import Sequence
from functools import partial

from cable.words import Text, fill, joined, msg
from procedures.rating.rater import Rater
from procedures.report import terms
from procedures.report.blocks import (
    NOT_APPLICABLE,
    Block,
    Cell,
    Chapter,
    Column,
    Marked,
    Notice,
    Number,
    Paragraphs,
    Picture,
    Table,
    Words,
    as_words,
    number,
    toned,
    with_uncertainty,
)
from procedures.report.emergency_chart import emergency_plot
from procedures.results.schema import Figure, Rating, Results

UNSAFE = msg("The standard's figure is on the unsafe side")
CAUTION = Notice(msg("Caution: by a fuller fit of the same data, this report's figures in red are unsafe."), [], "bad")
_COMMA = msg(", ", context="between clauses")
_NO_RATINGS = Paragraphs([msg("Not determined: the analysis holds no such rating.")])
_PRELOAD = Column(msg("Preload (A)"), 1.5, numeric=True)
_ANSWERS = [
    terms.STANDARD_COLUMN,
    terms.REFINED_COLUMN,
    terms.U95_COLUMN,
    Column(msg("Excess (%)"), 1.3, numeric=True),
    Column("", 1.45),
    terms.DOMINANT_COLUMN,
]
_ALONE = [terms.VALUE_COLUMN, terms.U95_COLUMN, Column("", 1.45), terms.DOMINANT_COLUMN]
_KEY = msg("Excess: the standard's figure over the refined one. Unsafe: by more than U95.")
_UNCHECKED = msg(
    "Eq. 7 has one heat capacity and holds the surface still, so it can overstate the time and the current. "
    "Where there is no refined figure, nothing checks it."
)


def duty(rating: Rating, *, with_limit: bool = True) -> Text:
    """The conditions that a rating is for."""
    if rating.surface_c is not None:
        outside = msg("surface held at {surface_c:g} °C", surface_c=rating.surface_c)
    else:
        outside = msg("still air at {ambient_c:g} °C", ambient_c=rating.ambient_c)
    voltage = msg("energised") if rating.energised else msg("de-energised")
    limit = msg("conductor to {limit_c:g} °C", limit_c=rating.limit_c)
    return joined([outside, voltage, limit if with_limit else ""], _COMMA)


def unit(rating: Rating) -> str:
    return "A" if rating.quantity == "current_a" else "min"


def answers(rating: Rating, alone: bool = False) -> list[Cell]:
    """The standard's figure, the refined one and its uncertainty, in amperes or minutes.

    With `alone`, the standard's figure and its own uncertainty.
    """
    scale, finest = (1.0, 0) if rating.quantity == "current_a" else (1 / 60, 1)
    if alone:
        value, u95 = with_uncertainty(rating.standard, scale=scale, finest=finest)
        return [toned(value, "bad") if rating.standard_unsafe else value, u95]
    refined, u95 = with_uncertainty(rating.refined, scale=scale, finest=finest)
    standard, _ = with_uncertainty(rating.standard, scale=scale, finest=finest)
    if isinstance(standard, Number) and isinstance(refined, Number):
        standard = Number(standard.value, refined.decimals)
    return [toned(standard, "bad") if rating.standard_unsafe else standard, refined, u95]


def excess(rating: Rating) -> float:
    """The standard's figure over the refined one, less one; infinite if only the standard's is unlimited."""
    standard, refined = rating.standard, rating.refined
    if standard.unlimited or not refined.value:
        return float("inf")
    return (standard.value or 0.0) / refined.value - 1


def question(rating: Rating) -> Text:
    """What was asked, as a table's row would be headed."""
    if rating.preload_a is None:
        return terms.AMPACITY
    if rating.quantity == "duration_s":
        asked = msg("Emergency time at {current_a:.0f} A after {preload_a:.0f} A")
        return fill(asked, current_a=rating.current_a or 0.0, preload_a=rating.preload_a)
    asked = msg("Emergency current for {minutes:g} min after {preload_a:.0f} A")
    return fill(asked, minutes=round((rating.duration_s or 0.0) / 60, 2), preload_a=rating.preload_a)


def unsafe_statement(ratings: Sequence[Rating]) -> list[Words]:
    """How many of the standard's figures are unsafe, and the worst that has a number; nothing if none is."""
    unsafe = [each for each in ratings if each.standard_unsafe]
    if not unsafe:
        return []
    # Ampacities and emergency cases are counted apart, so that the first page and each chapter give the same counts.
    counts = []
    for kind, pattern in (
        ([each for each in ratings if each.preload_a is None], msg("{count} of the {total} ampacities")),
        ([each for each in ratings if each.preload_a is not None], msg("{count} of the {total} emergency cases")),
    ):
        if number_unsafe := sum(each.standard_unsafe for each in kind):
            counts.append(fill(pattern, count=number_unsafe, total=len(kind)))
    count = msg(
        "In {cases}, the standard's figure exceeds the refined one by more than the uncertainty. "
        "A cable loaded by it would pass its temperature limit: use the refined figure.",
        cases=joined(counts, msg(" and ", context="between two counts")),
    )
    worst = max(unsafe, key=lambda each: (each.standard.value is not None, excess(each)))
    standard, refined, u95 = map(as_words, answers(worst))
    if worst.standard.value is not None:
        standard = f"{standard} {unit(worst)}"
    example = msg("{question}, {conditions}: {standard} by the standard, against {refined} {unit}.")
    refined = joined([refined, u95 if worst.refined.u95 else ""], " ± ")
    case = fill(
        example,
        question=question(worst),
        conditions=duty(worst, with_limit=False),
        standard=standard,
        refined=refined,
        unit=unit(worst),
    )
    return [count, case]


def unchecked(emergencies: Sequence[Rating], alone: bool = False) -> list[Block]:
    """A warning if the standard gives an emergency figure with no refined one beside it."""

    def answered(figure: Figure) -> bool:
        return figure.value is not None or figure.unlimited

    if not any(answered(each.standard) and not answered(each.refined) for each in emergencies):
        return []
    return [Notice(msg("Eq. 7 can overstate the time"), [] if alone else [_UNCHECKED], "warn")]


def ampacity_chapter(results: Results, alone: bool = False) -> Chapter:
    ratings, title = results.ratings.ampacity, msg("Ampacity", context="chapter of a report")
    if not ratings:
        return Chapter(title, title, [_NO_RATINGS])
    columns = [Column(msg("Conditions"), 5.0), *(_ALONE if alone else _ANSWERS)]
    limits = {each.limit_c for each in ratings}
    rows = [[duty(each, with_limit=len(limits) > 1), *_compared(each, alone)] for each in ratings]
    heading = msg("Continuous current (A), conductor at {limits} °C")
    note = msg("The standard's figures follow eq. 6. Energised: with dielectric and sheath loss. {key}")
    table = Table(
        columns,
        rows,
        fill(heading, limits=joined(f"{limit:g}" for limit in sorted(limits))),
        fill(note, key="" if alone else _KEY),
    )
    return Chapter(title, title, [*_notices(ratings, alone), table, *_notes(results, ratings, alone)])


def emergency_chapter(results: Results, alone: bool = False) -> Chapter:
    tables = results.ratings
    title, sheet = msg("Emergency load"), msg("Emergency")
    ratings = [*tables.emergency_time, *tables.emergency_current]
    if not ratings:
        return Chapter(title, sheet, [_NO_RATINGS])
    start = msg("Each case starts from the steady state of its preload. The standard's figures follow eq. 7. {key}")
    blocks = [
        *_notices(ratings, alone),
        *unchecked(ratings, alone),
        Paragraphs([fill(start, key="" if alone else _KEY)]),
    ]
    for conditions in dict.fromkeys(map(duty, ratings)):
        blocks += _emergency([each for each in ratings if duty(each) == conditions], conditions, alone)
    return Chapter(title, sheet, [*blocks, *_notes(results, ratings, alone)])


def _emergency(ratings: Sequence[Rating], conditions: Text, alone: bool) -> list[Block]:
    def table(given: Text, rows: Sequence[Sequence[Cell]], name: Text, measure: str) -> Table:
        title = msg("{name} ({measure}): {conditions}", name=name, measure=measure, conditions=conditions)
        return Table([_PRELOAD, Column(given, 1.7, numeric=True), *(_ALONE if alone else _ANSWERS)], rows, title)

    blocks: list[Block] = []
    if any(each.standard.value or each.refined.value for each in ratings):
        caption = msg("Emergency load: {conditions}. Bars show U95.", conditions=conditions)
        blocks.append(Picture(partial(emergency_plot, ratings, alone=alone), caption))
    if times := [each for each in ratings if each.quantity == "duration_s"]:
        rows = [[number(each.preload_a, 0), number(each.current_a, 0), *_compared(each, alone)] for each in times]
        blocks.append(table(terms.CURRENT, rows, terms.EMERGENCY_TIME, "min"))
    if currents := [each for each in ratings if each.quantity == "current_a"]:
        rows = [[number(each.preload_a, 0), _minutes(each.duration_s), *_compared(each, alone)] for each in currents]
        blocks.append(table(msg("Duration (min)"), rows, terms.EMERGENCY_CURRENT, "A"))
    return blocks


def _minutes(duration: float | None) -> Cell:
    return number(duration, 2 if (duration or 0) % 60 else 0, scale=1 / 60)


def _compared(rating: Rating, alone: bool) -> list[Cell]:
    flag = Marked(msg("unsafe"), "bad") if rating.standard_unsafe else ""
    if alone:
        return [*answers(rating, alone), flag, terms.dominant(rating.standard)]
    known = rating.standard.value is not None and rating.refined.value
    over = Number(100 * excess(rating), 1, signed=True) if known else NOT_APPLICABLE
    return [*answers(rating), over, flag, terms.dominant(rating.refined)]


def _notices(ratings: Sequence[Rating], alone: bool) -> list[Block]:
    lines = unsafe_statement(ratings)
    return [CAUTION if alone else Notice(UNSAFE, lines, "bad")] if lines else []


def _notes(results: Results, ratings: Sequence[Rating], alone: bool) -> list[Block]:
    # An unsafe rating's first note says so, which its row in the table shows already.
    notes = list(dict.fromkeys(note for each in ratings for note in each.notes[int(each.standard_unsafe) :]))
    if alone:  # the others are about the refined figures
        duties = dict.fromkeys(each.duty for each in ratings)
        notes = list(dict.fromkeys(note for each in duties for note in Rater(results, each).assumptions(each.limit)))
    return [Paragraphs(notes, msg("Notes"), bullets=True)] if notes else []
