import pytest

from cable.errors import InputError
from cable.settings import parse_settings
from procedures.report import ReportDetails
from procedures.report.acceptance import acceptance_chapter, decide, judge, summary
from procedures.report.details import Limit
from procedures.results.schema import Figure

INSULATION = "insulation_resistivity_k_m_per_w"


@pytest.mark.parametrize(
    ("value", "u95", "guarded", "simple"),
    [
        (3.5, 0.5, "pass", "pass"),
        (3.75, 0.5, "inconclusive", "pass"),
        (4.0, 0.5, "inconclusive", "pass"),
        (4.5, 0.5, "inconclusive", "fail"),
        (4.75, 0.5, "fail", "fail"),
        (2.25, 0.5, "inconclusive", "pass"),
        (1.25, 0.5, "fail", "fail"),
        (3.0, None, "not judged", "pass"),
        (None, None, "not judged", "not judged"),
    ],
)
def test_the_two_decision_rules(value, u95, guarded, simple):
    figure, limit = Figure(value=value, u95=u95), Limit(quantity=INSULATION, at_least=2, at_most=4)
    assert (decide(figure, limit, "guarded"), decide(figure, limit, "simple")) == (guarded, simple)


def test_the_figure_judged_is_the_one_that_the_report_stands_on(made_up):
    # The standard gives 3.611, and the refined fit 3.502 ± 0.071.
    details = ReportDetails(limits=[Limit(quantity=INSULATION, at_most=3.6)], decision_rule="simple")
    assert [each.decision for each in judge(made_up().results, details)] == ["pass"]
    alone = judge(made_up().results, details.model_copy(update={"methods": "standard"}))
    assert "Insulation resistivity (FAIL)" in str(summary(alone, "simple").lines[0])
    assert "errors of the method" in str(acceptance_chapter(made_up().results, alone, "guarded").blocks[0].lines[1])
    assert [each.decision for each in judge(made_up(usable=False).results, details)] == ["not judged"]


@pytest.mark.parametrize("bounds", [{}, {"at_least": 4, "at_most": 3}, {"at_most": float("nan")}])
def test_a_limit_that_nothing_can_meet_is_refused(bounds):
    with pytest.raises(InputError, match=r"limits\[1\]"):
        parse_settings(ReportDetails, {"limits": [{"quantity": INSULATION, **bounds}]})
