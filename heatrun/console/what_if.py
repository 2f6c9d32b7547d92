"""Rating a measured cable under conditions that the reader types."""

from typing import Literal, Self

from pydantic import Field, model_validator

from cable.errors import InputError
from cable.settings import Settings
from cable.words import msg
from heatrun.console import jobs
from heatrun.console.actions import action
from heatrun.console.answers import show_block
from heatrun.console.form import Form
from heatrun.console.visit import Visit
from heatrun.console.widgets import box, card, mark, muted
from procedures.display.summary import NOT_USABLE
from procedures.rating.rater import MOST_AMPERES
from procedures.report import blocks, ratings, terms
from procedures.results.schema import Rating, Results
from ratings.duty import COLDEST, HOTTEST, Duty

RATE = msg("Calculate", context="button")
DUTY_LABELS = {
    "outside": msg("Outside the cable"),
    "surface": msg("Surface held"),
    "air": msg("Still air"),
    "outside_c": msg("At a temperature of"),
    "limit_c": msg("Conductor's limit"),
    "energised": msg("Energised"),
}
_LABELS = DUTY_LABELS | {
    "preload_a": msg("Preload"),
    "current_a": terms.EMERGENCY_CURRENT,
    "duration_min": terms.EMERGENCY_TIME,
}


class Conditions(Settings):
    outside: Literal["surface", "air"] = "surface"
    outside_c: float = Field(default=45.0, ge=COLDEST, le=HOTTEST)
    limit_c: float = Field(default=90.0, ge=COLDEST, le=HOTTEST)
    energised: bool = True

    @model_validator(mode="after")
    def _room_to_warm(self) -> Self:
        if self.outside_c >= self.limit_c:
            problem = msg("this is not below the conductor's limit")
            raise InputError(problem, msg("Lower it"), place="outside_c")
        return self

    @property
    def duty(self) -> Duty:
        surface, air = (None, self.outside_c) if self.outside == "air" else (self.outside_c, None)
        return Duty(surface, air, self.energised, self.limit_c)


class _Question(Conditions):
    preload_a: float = Field(ge=0, le=MOST_AMPERES)
    current_a: float = Field(gt=0, le=MOST_AMPERES)
    duration_min: float = Field(ge=0.1, le=40_000)


def _first_question(results: Results) -> dict[str, object]:
    rated = next((each.refined.value or each.standard.value for each in results.ratings.ampacity), None) or 1000.0
    loads = {"preload_a": round(0.5 * rated, -1), "current_a": round(1.5 * rated, -1), "duration_min": 60}
    return Conditions().model_dump() | loads


def _show(found: list[Rating]) -> None:
    columns = [terms.QUANTITY, terms.UNIT, terms.STANDARD_COLUMN, terms.REFINED_COLUMN, terms.U95_COLUMN]
    rows = [[ratings.question(each), ratings.unit(each), *ratings.answers(each)] for each in found]
    if not all(each.usable for each in found):
        show_block(blocks.Notice(NOT_USABLE, [], "bad"))
    show_block(blocks.Table(columns, rows))
    if unsafe := ratings.unsafe_statement(found):
        show_block(blocks.Notice(ratings.UNSAFE, unsafe[:1], "bad"))
    # The first notes say again what the notices do.
    for note in dict.fromkeys(
        note for each in found for note in each.notes[each.standard_unsafe + (not each.usable) :]
    ):
        muted(note)


def what_if(visit: Visit, results: Results) -> None:
    async def rate() -> None:
        asked = form.read()
        loads = (asked.preload_a, asked.current_a, 60 * asked.duration_min)
        found = await visit.console.workers.run(jobs.what_if, results, asked.duty, *loads)
        with answer:
            _show(found)
        mark(answer, "old", form.read() != asked)

    with card(msg("What if")):
        question = visit.memory.setdefault("what if", _first_question(results))
        form = Form(_Question, question, labels=_LABELS, changed=lambda: mark(answer, "old", True), foldable=False)
        buttons, answer = box("line"), box("stack what-if")
        with buttons:
            action(RATE, rate, answer, "unelevated", control=False)
