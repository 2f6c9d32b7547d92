"""The fits that a running programme waits for: a prediction, or the uncertainty so far.

`python -m procedures.run.fits` answers one pickled question on its standard input, for the loop's `Adviser`.
"""

import pickle
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from cable.errors import InputError
from cable.sample import Sample
from cable.units import Ampere, Second
from cable.words import Text, joined, msg
from inversion.log import Log
from procedures.results.run_facts import Prediction, RunFacts
from rig.control.course import HOUR, Findings
from rig.control.notices import Notice, Phase
from rig.control.plan import Plan, plan_test

if TYPE_CHECKING:
    from procedures.results.schema import Results

_AMPERES = 10.0  # to which a share of the ampacity is rounded down


@dataclass(frozen=True)
class Question:
    plan: Plan
    stage: int
    findings: Findings  # so far
    most: Ampere  # that the rig may give now
    time_above: Second  # the limit for prolonged running


@dataclass(frozen=True)
class Answer:
    """Its words are whole, in both languages, so that it can pass from one program to another."""

    words: tuple[str, str]
    done: bool = False  # the stage may end
    findings: Findings | None = None
    prediction: Prediction | None = None
    failed: bool = False

    @classmethod
    def failure(cls, reason: Text) -> "Answer":
        return cls((reason.en, reason.zh), failed=True)

    @property
    def notice(self) -> Notice:
        if self.prediction:
            return Notice("phase", "prediction", Text(*self.words), self.prediction.model_dump_json())
        return Notice("phase", "uncertainty", Text(*self.words))


def answer_from(folder: Path, question: Question) -> Answer:
    from procedures.run.stored import read_run

    try:
        stored = read_run(folder)
        return answer(question, stored.log, stored.sample, stored.facts)
    except InputError as error:
        return Answer.failure(joined([error.problem]))


def answer(question: Question, log: Log, sample: Sample, facts: RunFacts) -> Answer:
    from procedures.analysis.analyse_log import analyse

    results = analyse(log, sample, run=facts, with_ratings=False).results
    if question.plan.steps[question.stage].stage.do == "predict":
        return _predicted(question, log, results)
    return _certain(question, results)


def _certain(question: Question, results: "Results") -> Answer:
    from procedures.run.design import against_the_standard, budgets_of, expected_budgets, in_percent

    plan, measured = question.plan, results.measured()
    assert results.refined is not None
    live = budgets_of(measured, [layer for layer, value in results.refined.resistivity_k_m_per_w.items() if value])
    standard = expected_budgets(plan_test(plan.cable, plan.settings, plan.hardware))
    ratio, goal = against_the_standard(live, standard), plan.steps[question.stage].stage.until_uncertainty_ratio or 1.0
    words = msg(
        "The resistivities so far: {uncertainties}. "
        "At worst that is {ratio:.2f} times what the standard's test should give, and {goal:g} ends the hold",
        uncertainties=in_percent(live),
        ratio=ratio,
        goal=goal,
    )
    return Answer((words.en, words.zh), done=ratio <= goal and results.usable)


def _predicted(question: Question, log: Log, results: "Results") -> Answer:
    from procedures.analysis.proof import ampacity_in, predict, room_of

    plan, steps = question.plan, question.plan.steps
    last = next(n for n in range(question.stage, len(steps)) if steps[n].stage.until_c is not None)
    overload, coming = steps[last], [n for n in range(question.stage, last + 1) if steps[n].stage.do == "current"]
    ampacity = question.findings.ampacity or ampacity_in(results, room_of(log), overload.target)
    currents = dict(question.findings.currents)
    for index in coming:
        stage = steps[index].stage
        wanted = stage.current_a or (stage.of_ampacity or 0.0) * ampacity // _AMPERES * _AMPERES
        ceiling = plan.ceiling(question.time_above + steps[index].length * (index != last), Phase.LOAD)
        currents[index] = min(wanted, min(question.most, ceiling) // _AMPERES * _AMPERES)
    earlier = [n for n in range(last) if steps[n].stage.do != "predict"][-1]
    preload = currents.get(earlier, steps[earlier].stage.current_a or 0.0)
    before = [(steps[n].length, currents[n]) for n in coming[:-1]]
    found = predict(results, log, before, preload, currents[last], overload.target, overload.length)
    allowed = plan.settings.prolonged_after_h * HOUR - question.time_above
    lasting = plan.ceiling(float("inf"), Phase.LOAD) // _AMPERES * _AMPERES
    if currents[last] > lasting and (found.refined_s or overload.length) + (found.refined_u95_s or 0.0) > allowed:
        currents[last] = lasting  # or the limit for prolonged running would cut the current on the way
        found = predict(results, log, before, preload, lasting, overload.target, overload.length)
    if found.refined_s is None:
        problem = msg("{current:.0f} A would not take the conductor to its limit in time", current=found.current_a)
        return Answer.failure(problem)
    assert results.refined is not None
    stem, lag = (results.refined.stem_error_pct or 0.0) / 100, results.refined.sensor_lag_s or 0.0
    words = found.text
    return Answer((words.en, words.zh), True, Findings(ampacity, tuple(currents.items()), stem, lag), found)


if __name__ == "__main__":
    from procedures.run import fits  # so that what is pickled names this module, and not __main__

    sys.stdout.buffer.write(pickle.dumps(fits.answer_from(*pickle.load(sys.stdin.buffer))))
