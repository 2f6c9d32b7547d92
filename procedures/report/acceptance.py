"""Results held against the limits that the customer or a specification sets, by a stated decision rule."""

from dataclasses import dataclass
from typing import Literal

from cable.places import LAYER_NAMES, Layer
from cable.words import Text, fill, joined, msg, sentences
from procedures.rating.standard_uncertainty import standard_figure
from procedures.report import ratings, standard_alone, terms
from procedures.report.blocks import (
    Cell,
    Chapter,
    Column,
    Marked,
    Notice,
    Paragraphs,
    Table,
    Tone,
    Words,
    with_uncertainty,
)
from procedures.report.details import DecisionRule, Limit, ReportDetails
from procedures.results.schema import Figure, Results

Decision = Literal["pass", "fail", "inconclusive", "not judged"]

_DECISIONS: dict[Decision, Marked] = {
    "pass": Marked(msg("pass"), "good"),
    "fail": Marked(msg("FAIL"), "bad"),
    "inconclusive": Marked(msg("inconclusive"), "warn"),
    "not judged": Marked(msg("not judged"), "warn"),
}
_RULE_NAMES = {
    "guarded": msg("Decision rule: a guard band of U95."),
    "simple": msg("Decision rule: simple acceptance."),
}
_RULES = {
    "guarded": msg(
        "A result passes if it is inside its limits by at least U95, and fails if it is outside by more than U95. "
        "Otherwise it is inconclusive. The risk that a pass or a fail is wrong is at most about 2.5 % for each limit."
    ),
    "simple": msg(
        "A result passes if it is inside its limits or on one, whatever its uncertainty. "
        "For a result close to a limit, the risk of a wrong decision is up to 50 %."
    ),
}
_NOT_USABLE = msg("The results are not usable, so none is judged.")
_TITLE = msg("Acceptance limits")


@dataclass(frozen=True)
class Judged:
    name: Words
    unit: str
    method: Text
    figure: Figure
    limit: Limit
    decision: Decision


def decide(figure: Figure, limit: Limit, rule: DecisionRule) -> Decision:
    band = 0.0 if rule == "simple" else figure.u95
    if figure.value is None or band is None:
        return "not judged"
    margins = [limit.at_most - figure.value] if limit.at_most is not None else []
    margins += [figure.value - limit.at_least] if limit.at_least is not None else []
    return "pass" if min(margins) >= band else "fail" if min(margins) < -band else "inconclusive"


def judge(results: Results, details: ReportDetails) -> list[Judged]:
    """On the refined figure, unless the report is by the standard alone or only the standard has the quantity."""
    judged = []
    for limit in details.limits:
        name, unit, standard, refined = _quantity(results, limit.quantity)
        by_standard = details.methods == "standard" or refined is None
        method, figure = (terms.STANDARD, standard) if by_standard or not refined else (terms.REFINED, refined)
        decision = decide(figure, limit, details.decision_rule) if results.usable else "not judged"
        judged.append(Judged(name, unit, method, figure, limit, decision))
    return judged


def _quantity(results: Results, key: str) -> tuple[Words, str, Figure, Figure | None]:
    """Its name, its unit, the standard's figure and the refined one."""
    standard, refined = results.standard, results.refined
    match key:
        case "equivalent_t_k_m_per_w":
            return terms.EQUIVALENT_T, "K·m/W", standard_figure(standard, "t"), None
        case "equivalent_c_j_per_k_m":
            return terms.EQUIVALENT_C, "J/(K·m)", standard_figure(standard, "c"), None
        case "total_resistance_k_m_per_w":
            total = refined.total_resistance_k_m_per_w if refined else Figure()
            return terms.TOTAL_RESISTANCE, "K·m/W", standard_figure(standard, "total"), total
        case "ampacity_a":
            if not results.ratings.ampacity:
                return terms.AMPACITY, "A", Figure(), Figure()
            first = results.ratings.ampacity[0]
            name = msg("{label}: {value}", label=terms.AMPACITY, value=ratings.duty(first))
            return name, "A", first.standard, first.refined
    layer = Layer(key.partition("_")[0])
    figure = refined.resistivity_budget_k_m_per_w.get(layer, Figure()) if refined else Figure()
    name = fill(terms.LAYER_RESISTIVITY, layer=LAYER_NAMES[layer])
    return name, "K·m/W", standard_figure(standard, f"resistivity.{layer}"), figure


def summary(judged: list[Judged], rule: DecisionRule) -> Notice:
    """For the first page."""
    decisions = {each.decision for each in judged}
    tone: Tone
    if "fail" in decisions:
        title, tone = msg("An acceptance limit is not met"), "bad"
    elif decisions == {"pass"}:
        title, tone = msg("All acceptance limits are met"), "good"
    else:
        title, tone = msg("The test does not show that all acceptance limits are met"), "warn"
    others = [
        msg("{result} ({decision})", result=each.name, decision=_DECISIONS[each.decision].words)
        for each in judged
        if each.decision != "pass"
    ]
    listed = joined([joined(others, msg("; ")), msg(".")], "") if others else ""
    return Notice(title, [sentences(listed, _RULE_NAMES[rule])], tone)


def acceptance_chapter(results: Results, judged: list[Judged], rule: DecisionRule) -> Chapter:
    def row(each: Judged) -> list[Cell]:
        bounds = [
            f"{sign} {at:.10g}"
            for sign, at in (("≥", each.limit.at_least), ("≤", each.limit.at_most))
            if at is not None
        ]
        value = with_uncertainty(each.figure, finest=0 if each.unit == "A" else 4)
        limit = joined([", ".join(bounds), each.limit.source], "\n")
        return [each.name, each.unit, each.method, *value, limit, _DECISIONS[each.decision]]

    columns = [
        terms.QUANTITY,
        terms.UNIT,
        Column(msg("Method"), 1.3),
        Column(msg("Value"), 1.5, numeric=True),
        terms.U95_COLUMN,
        Column(msg("Limit"), 2.4),
        Column(msg("Verdict"), 1.7),
    ]
    unrounded = msg("Each decision is made before rounding.")
    lines: list[Words] = [sentences(_RULE_NAMES[rule], _RULES[rule], unrounded)]
    lines += [standard_alone.U95_NOTE] if any(each.method == terms.STANDARD for each in judged) else []
    lines += [] if results.usable else [_NOT_USABLE]
    lines += [] if results.compliance.passed else [msg("The test did not meet the standard's conditions.")]
    sheet = msg("Acceptance")
    return Chapter(_TITLE, sheet, [Paragraphs(lines), Table(columns, [row(each) for each in judged])])
