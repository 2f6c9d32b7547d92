import pytest

from procedures.report import ReportDetails
from procedures.results.schema import StandardBudget

# One error, of 1 % standard uncertainty, moves the insulation's resistivity, T and C.
BUDGET = StandardBudget(
    inputs=[], influences=[{"input": "current", "shift": dict.fromkeys(("resistivity.insulation", "t", "c"), 0.01)}]
)
DETAILS = ReportDetails(
    methods="standard",
    maker="Cable works",
    received_date="2026-02-27",
    received_condition="Ends capped",
    from_customer={"maker": True},
    limits=[{"quantity": "equivalent_t_k_m_per_w", "at_most": 0.71}],
)


@pytest.fixture(scope="module")
def analysis(made_up):
    return made_up(standard=made_up().results.standard.model_copy(update={"budget": BUDGET}), ratings={})


@pytest.fixture(scope="module")
def report(analysis, printed):
    return printed(analysis, "en", DETAILS)


@pytest.mark.parametrize(
    "text",
    [
        "Insulation resistivity K·m/W 3.611 0.072",
        "Equivalent resistance T K·m/W 0.701 0.014",
        "T and C are by annex B",
        "Caution: by a fuller fit",
        "Equivalent resistance T (inconclusive). Decision rule: a guard band of U95.",
        "Maker † Cable works",
        "2026-02-27; Ends capped",
        "† Supplied by the customer",
    ],
)
def test_the_first_page(report, text):
    assert text in report.pages[0]


def test_no_refined_figure_is_in_the_report_or_the_workbook(report, made_up, opened):
    assert "refined" not in report.text.lower() and "3.502" not in report.text
    book = opened(made_up(), "en", DETAILS)
    cells = [cell for sheet in book for row in sheet.values for cell in row]
    assert not {"Refined", "Refined fit", 3.50234, 2390} & {*cells, *book.sheetnames}
    assert 1301.4 in cells and 1299.2 not in cells and cells.count("unsafe") == 2
