"""A rating and a load profile's answer, as the tables and the JSON that a command prints."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cable.parameters import INPUT_NAMES
from cable.units import Celsius
from cable.words import Text, lowered, msg
from procedures.display.summary import Summary, Table
from procedures.results.estimates import conditions, shown
from procedures.results.schema import Figure, Rating

if TYPE_CHECKING:
    from procedures.rating.load_profile import LoadResponse


def rating_summary(rating: Rating) -> Summary:
    refined, unit = rating.refined, "A" if rating.quantity == "current_a" else "s"
    budget = {
        f"u95_{unit.lower()}": refined.u95,
        f"contributions_{unit.lower()}": refined.contributions,
        "dominant": refined.dominant,
    }
    answers = {"quantity", "standard", "refined", "standard_unsafe", "notes", "usable"}
    values = {
        "standard": _answer(rating.quantity, rating.standard),
        "refined": _answer(rating.quantity, refined) | budget,
        "standard_unsafe": rating.standard_unsafe,
        "conditions": rating.model_dump(exclude=answers, exclude_none=True),
        "notes": [note.en for note in rating.notes],
    }
    name = INPUT_NAMES.get(refined.dominant or "")
    largest = msg("95 %; largest input: {name}", name=lowered(name)) if name else ""
    rows = (
        (msg("Standard"), shown(rating.standard, unit), ""),
        (msg("Refined"), shown(refined, unit), largest),
    )
    asked, where = _question(rating), conditions(rating.duty)
    table = Table(msg("{question}: {conditions}", question=asked, conditions=where), rows)
    return Summary(values, (table,), warnings=tuple(rating.notes))


def _question(rating: Rating) -> Text:
    preload, current, duration = rating.preload_a, rating.current_a, rating.duration_s
    if preload is None:
        return msg("Ampacity")
    if current is not None:
        return msg("Time at {current:g} A after {preload:g} A", current=current, preload=preload)
    return msg("Current for {duration:g} s after {preload:g} A", duration=duration, preload=preload)


def _answer(quantity: str, figure: Figure) -> dict[str, object]:
    """Null stands for both "unlimited" and "not determined", which a script must be able to tell apart."""
    status = "determined" if figure.value is not None else "unlimited" if figure.unlimited else "not determined"
    return {quantity: figure.value, "status": status}


def profile_summary(response: "LoadResponse", limit: Celsius, file_notes: Sequence[Text] = ()) -> Summary:
    over, notes = response.first_over_limit_s, (*file_notes, *response.notes)
    values = {
        "peak_c": response.peak.value,
        "peak_u95_k": response.peak.u95,
        "first_over_limit_s": over,
        "notes": [note.en for note in notes],
        "time_s": response.time,
        "conductor_c": response.conductor,
        "u95_k": response.u95,
    }
    when = msg("never") if over is None else f"{over:.0f} s ({over / 3600:.2f} h)"
    rows = (
        (msg("Peak"), shown(response.peak, "°C")),
        (msg("First above {limit:g} °C", limit=limit), when),
    )
    title = msg("Conductor temperature, by the refined model")
    return Summary(values, (Table(title, rows),), warnings=notes)
