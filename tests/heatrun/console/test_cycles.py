from playwright.sync_api import expect

from procedures.cycles.readings import Origin
from procedures.cycles.report import publish_cycles
from tests.procedures.cycles.made_up import analysed, columns_of, cycle


def test_judged_cycles_are_listed_and_shown_with_their_figure_and_reasons(own_console, visit):
    console = own_console()
    columns = columns_of(cycle(), cycle(heating=7), cycle(), step=600)
    publish_cycles(analysed(columns, origin=Origin(name="<b>loop</b>.csv")), console.runs / "type-test")
    screen = visit(console, "/runs")
    screen.sees("Valid cycles: 2 of 20")
    screen.link("<b>loop</b>.csv").click()
    screen.ready("**/results")
    screen.sees("The cycles do not meet the programme")
    expect(screen.page.locator(".summary img")).to_be_visible()
    screen.page.get_by_text("1 Heating cycles").click()
    screen.sees("The heating lasted 7.00 h, and 8 h are needed.")
    screen.is_sound()
    assert screen.download("Report (PDF)").startswith(b"%PDF")
