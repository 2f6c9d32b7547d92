import os
import re
import time
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from benchmarks.support.console_harness import BROWSER_VARIABLE, find_browser, open_browser, start_console
from cable.errors import InputError
from procedures.analysis.analyse_log import analyse_import
from procedures.files import read_sample
from procedures.logs import read_log
from procedures.publish import publish
from procedures.report import ReportDetails, save_details
from procedures.run import Action, is_run, send_action, status

PATIENCE_S = 240  # never waited out unless a test fails
expect.set_options(timeout=PATIENCE_S * 1000)

# Every element that shows Chinese must be able to fall back on the bundled font.
_WITHOUT_THE_FONT = """() => [...document.querySelectorAll("body *:not(script)")]
    .filter((e) => [...e.childNodes].some((n) => n.nodeType === 3 && /[\\u4e00-\\u9fff]/.test(n.data)))
    .filter((e) => !getComputedStyle(e).fontFamily.includes("Bundled Chinese")).map((e) => e.textContent)"""


class Screen:
    """One visitor's browser window."""

    def __init__(self, browser, url, locale):
        self.context = browser.new_context(
            base_url=url, locale=locale, reduced_motion="reduce", viewport={"width": 1366, "height": 768}
        )
        self.context.set_default_timeout(PATIENCE_S * 1000)
        self.page, self.faults = self.context.new_page(), []
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        local = re.compile(r"data:|blob:|http://(127\.0\.0\.1|localhost):")
        self.page.on("request", lambda request: local.match(request.url) or self.faults.append(request.url))

    def open(self, address):
        self.page.goto(address)
        self.ready()

    def ready(self, address="**"):
        self.page.wait_for_url(address)
        self.page.wait_for_function("window.did_handshake")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True).or_(
            self.link(name).and_(self.page.locator(".q-btn"))
        )

    def link(self, name):
        return self.page.get_by_role("link", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def field(self, key):
        return self.page.locator(f'.field[data-key="{key}"]')

    def fill(self, **typed):
        for key, text in typed.items():
            self.field(key).locator("input, textarea").first.fill(str(text))

    def choose(self, select, option):
        select.click()
        self.page.get_by_role("option", name=option).first.click()
        expect(self.page.get_by_role("option")).to_have_count(0)

    def upload(self, words, *files):
        with self.page.expect_file_chooser() as chooser:
            self.page.locator(".drop", has_text=words).click()
        chooser.value.set_files(files)

    def download(self, name):
        with self.page.expect_download() as download:
            self.press(name)
        return download.value.path().read_bytes()

    def sees(self, words, within="body"):
        expect(self.page.locator(within).filter(has_text=words).first).to_be_visible()

    def cells(self, label, within=".page"):
        """The other cells of the first table row that starts with these words."""
        row = self.page.locator(f"{within} tr", has_text=re.compile(f"^{re.escape(label)}")).first
        expect(row).to_be_visible()
        return row.locator("td").all_inner_texts()[1:]

    def is_sound(self):
        """Chinese has its font, and nothing sticks out sideways on a laptop or a telephone."""
        assert self.page.evaluate(_WITHOUT_THE_FONT) == []
        for width in (390, 1366):
            self.page.set_viewport_size({"width": width, "height": 768})
            self.page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")


@pytest.fixture(scope="session")
def browser_is_there():
    if find_browser() is None:
        reason = f"no Chromium on PATH or in {BROWSER_VARIABLE}"
        (pytest.fail if os.environ.get("HEATRUN_REQUIRE_BROWSER") == "1" else pytest.skip)(reason)


@pytest.fixture(scope="module")
def chromium(browser_is_there):
    """Not for the whole session: Playwright keeps an event loop running, which other tests' servers cannot share."""
    with open_browser() as opened:
        yield opened


@pytest.fixture
def visit(chromium):
    """Opens a window on a console. No page may raise an error or load anything from elsewhere."""
    screens = []

    def window(console, address=None, locale="en-GB"):
        screens.append(Screen(chromium, console.url, locale))
        if address:
            screens[-1].open(address)
        return screens[-1]

    yield window
    for screen in screens:
        screen.context.close()
    assert [fault for screen in screens for fault in screen.faults] == []


def _until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (answer := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return answer


@pytest.fixture(scope="session")
def until():
    return _until


@contextmanager
def _console(runs, *options, **more):
    with start_console(runs, *options, **more) as console:
        yield console
    assert "Traceback" not in (said := console.errors.read_text(encoding="utf-8")), said


@pytest.fixture(scope="session")
def serve():
    return _console


@pytest.fixture
def own_console(browser_is_there, tmp_path):
    """Starts consoles on one new runs folder. Whatever test is still running there at the end is aborted."""
    runs = tmp_path / "runs"
    with ExitStack() as consoles:
        yield lambda *options, **more: consoles.enter_context(_console(runs, *options, **more))
        for folder in filter(is_run, runs.iterdir()):
            with suppress(InputError):
                send_action(folder, Action("abort"))
            _until(lambda folder=folder: not (status(folder).live or status(folder).reporting))


@pytest.fixture(scope="session")
def past_runs(tmp_path_factory, examples):
    """Two analyses of the simulated example: as it is, and with the current read 5 % low."""
    runs, source = tmp_path_factory.mktemp("past") / "runs", examples / "heat-run"
    imported, sample = read_log(source / "110kv-630-simulated.csv"), read_sample(source / "110kv-630.toml")
    for name, share, customer in (("new", 1.0, "Northern Grid"), ("aged", 0.95, "南方电网")):
        read = replace(imported, log=replace(imported.log, current=share * imported.log.current))
        described = sample.model_copy(update={"name": f"<b>{name}</b> 1×630"})
        save_details(details := ReportDetails(customer=customer), runs / name)
        analysis = analyse_import(read, described, simulated=True)
        if name == "new":
            publish(analysis, runs / name, details=details)
        else:  # a folder may hold no more than this
            (runs / name / "results.json").write_text(analysis.results.to_json(), encoding="utf-8")
    return runs


@pytest.fixture(scope="session")
def console(past_runs):
    """For the tests that start no run."""
    with _console(past_runs) as running:
        yield running
