"""Tests that are set up, watched and steered from a real browser."""

import io
import re
from urllib.parse import unquote, urlsplit

import openpyxl
import pypdf
import pytest
from playwright.sync_api import expect

from procedures.files import read_sample
from procedures.results.stored import read_results
from procedures.run import DEMO_SAMPLE, TestSettings, status
from rig.virtual.bench import VirtualRig

NAME = '<script>#read("x") =1+1 电缆'


def tick_the_checklist(screen):
    for line in screen.page.locator(".checklist .q-checkbox").all():
        line.click()


def started(screen, console):
    screen.ready("**/runs/*")
    return console.runs / unquote(screen.page.url.rpartition("/")[2])


def tile(screen, name):
    return screen.page.locator(".tile", has_text=re.compile(f"^{name}")).locator(".value")


def test_a_whole_test_with_a_reload_a_trip_and_the_report(own_console, visit):
    console = own_console()
    screen = visit(console, "/")
    assert screen.page.url.endswith("/setup")
    screen.fill(name=NAME, hold_h=0.5, cool_h=0.3, speed=1000, fault_min=70, operator="张伟", rest_h=26)
    screen.fill(lab_name="Cable Laboratory", report_number="R-17")
    screen.choose(screen.field("fault"), "The emergency stop is pressed")
    screen.press("Check the wiring")
    screen.sees("The wiring check passed")
    screen.press("Start the test")
    screen.sees("The checklist is not complete")
    assert not list(console.runs.iterdir())
    screen.is_sound()
    tick_the_checklist(screen)
    screen.press("Start the test")
    folder = started(screen, console)
    assert read_sample(folder / "sample.toml").name == NAME

    screen.page.reload()
    expect(screen.page.locator("h1")).to_have_text(NAME)
    expect(tile(screen, "Phase")).to_have_text("Tripped")
    expect(tile(screen, "Current")).to_have_text("–")
    screen.open("/")  # an alarm stays, and leads to its run, until it is acknowledged
    screen.sees("emergency stop", ".alarm")
    screen.press("Acknowledge")
    expect(screen.page.locator(".alarm")).to_have_count(0)
    assert all(alarm.acknowledged for alarm in status(folder).alarms)

    screen.press("Resume")
    screen.press("Switch on")
    expect(tile(screen, "Phase")).to_have_text("Finished")
    pdf = pypdf.PdfReader(io.BytesIO(screen.download("Report (PDF)"))).pages[0].extract_text()
    for words in (NAME, "张伟", "R-17", "Cable Laboratory"):
        assert words.replace(" ", "") in "".join(pdf.split())
    results = read_results(folder)
    assert (results.run.outcome, results.run.rest_attested_h, len(results.run.interruptions)) == ("finished", 26, 1)

    screen.press("Results")
    screen.ready("**/results")
    expect(screen.page.locator("h1")).to_have_text(NAME)
    book = openpyxl.load_workbook(io.BytesIO(screen.download("Workbook")))
    assert {cell.data_type for row in book.worksheets[0].iter_rows() for cell in row if cell.value == NAME} == {"s"}
    screen.open("/setup")
    expect(screen.field("lab_name").locator("input")).to_have_value("Cable Laboratory")
    expect(screen.field("report_number").locator("input")).to_have_value("")


def test_a_run_outlives_its_page_and_its_console_and_takes_every_action(own_console, visit, until):
    console = own_console()
    screen = visit(console, "/setup")
    screen.fill(hold_h=700, cool_h=700, speed=200)
    tick_the_checklist(screen)
    screen.press("Start the test")
    folder = started(screen, console)
    expect(tile(screen, "Current")).to_have_text(re.compile(r"1\d\d\d A"))
    screen.page.reload()
    expect(tile(screen, "Current")).to_have_text(re.compile(r"1\d\d\d A"))

    console.process.kill()
    screen.sees("NOT LIVE", ".stale-banner")
    expect(screen.page.locator(".page")).to_have_css("opacity", "0.45")
    screen.page.close()
    scans = status(folder).scans
    until(lambda: status(folder).scans > scans + 5)

    console = own_console(f"--port={urlsplit(console.url).port}")
    screen = visit(console, "/")
    assert started(screen, console) == folder
    expect(screen.page.locator(".stale-banner")).to_be_hidden()
    screen.sees("Provisional")
    assert float(screen.cells("Insulation", ".so-far")[1]) == pytest.approx(3.6, abs=0.8)  # the plant's XLPE
    screen.press("Pause")
    expect(screen.button("Go on")).to_be_visible()
    assert status(folder).paused
    screen.press("Go on")
    expect(screen.button("Pause")).to_be_visible()
    for button, refused, typed, recorded in (
        ("End slow-down lead", "five", "7", lambda state: state.lead_k == 7),
        ("Holding current", "9000", "1200", lambda state: any("1200 A" in each.text.en for each in state.events)),
        ("Note", " ", NAME, lambda state: any(each.text.en == NAME for each in state.events)),
    ):
        screen.press(button)
        dialog = screen.page.get_by_role("dialog")
        for text, then in (
            (refused, dialog.get_by_role("alert")),
            (typed, screen.page.locator("body:not(:has(.ask))")),
        ):
            dialog.get_by_label(button).fill(text)
            screen.press("Send")
            expect(then).to_be_visible()
        assert recorded(status(folder))
    screen.sees(NAME, ".events")

    screen.press("中文")
    screen.sees("中间导体", ".u-legend")
    screen.is_sound()
    screen.open("/calculate/busbar")  # the stop is on every page, however far it is scrolled
    screen.page.mouse.wheel(0, 2000)
    expect(screen.button("停止")).to_be_in_viewport()
    screen.press("停止")
    screen.press("切断电流，冷却后出报告")
    until(lambda: status(folder).phase == "cool" and status(folder).command_a == 0)


def test_a_rig_from_a_file_is_checked_started_and_aborted(own_console, visit, until):
    settings = TestSettings(scan_interval_s=0.5, max_current_a=3000, rest_check_s=100_000)
    with VirtualRig(DEMO_SAMPLE.cable, speed=1, test=settings) as rig:
        console = own_console()
        (console.runs / "rigs").mkdir()
        (console.runs / "rigs" / "hall.toml").write_text(rig.rig_file.to_toml(), encoding="utf-8")
        screen = visit(console, "/setup")
        screen.sees("hall.toml", ".q-select")
        screen.fill(max_current_a=3500)
        screen.sees("the rig file allows 3000 A at most")
        screen.fill(max_current_a=300)
        screen.sees("cannot bring this sample")
        screen.fill(max_current_a=1600)

        screen.press("Check with a small current")
        screen.press("Switch on")
        until(lambda: rig.current > 10)
        screen.press("Current off")
        until(lambda: rig.current < 1)
        screen.sees("The wiring check failed")

        other = visit(console, "/setup")  # closing the page also ends the small current
        other.press("Check with a small current")
        other.press("Switch on")
        until(lambda: rig.current > 10)
        other.page.close()
        until(lambda: rig.current < 1)

        tick_the_checklist(screen)
        screen.press("Start the test")
        screen.press("Use them")
        screen.sees("has not passed the wiring check")
        screen.press("Switch on")
        folder = started(screen, console)
        assert status(folder).max_current_a == 1600
        screen.press("Heat now")
        screen.press("Switch on")
        until(lambda: rig.current > 100)

        other = visit(console, "/setup")  # the rig is taken: a second start says so, and leaves no folder
        other.fill(**{"conductor.diameter_mm": 30.1})
        tick_the_checklist(other)
        other.press("Start the test")
        other.press("Switch on")
        other.sees("The test did not start")
        assert {path.name for path in console.runs.iterdir()} == {"rigs", "laboratory", folder.name}

        screen.press("STOP")
        screen.press("Abort: all off now")
        expect(tile(screen, "Phase")).to_have_text("Aborted")
        until(lambda: rig.current < 1)
