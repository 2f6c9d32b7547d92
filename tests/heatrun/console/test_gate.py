"""The guards, against a console of our own on loopback. Another loopback port plays the other site."""

import http.client
import shutil
import threading
from contextlib import closing
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlencode, urlsplit

import pytest
from playwright.sync_api import expect

from heatrun.console.access import CONTROL_VARIABLE, WATCH_VARIABLE
from heatrun.console.gate import UPLOAD_LIMIT
from procedures.run import Simulation, simulate, status

PASSWORDS = {CONTROL_VARIABLE: "for the operator", WATCH_VARIABLE: "for the watchers"}
REPORT, UPLOAD = "/runs/new/files/report.pdf", "/_nicegui/client/x/upload/1"
SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport="


def ask(console, path, method="GET", body=None, **headers):
    with closing(http.client.HTTPConnection(urlsplit(console.url).netloc, timeout=120)) as connection:
        connection.request(method, path, body, {name.replace("_", "-"): value for name, value in headers.items()})
        answer = connection.getresponse()
        answer.body = answer.read()
        return answer


def signed_in(console, variable):
    answer = ask(console, "/sign-in", "POST", urlencode({"password": PASSWORDS[variable]}))
    cookie = answer.headers["set-cookie"]
    assert "httponly" in cookie.lower() and "samesite=strict" in cookie.lower()
    return cookie.partition(";")[0]


@pytest.fixture(scope="module")
def locked(serve, past_runs, tmp_path_factory):
    runs = tmp_path_factory.mktemp("locked") / "runs"
    shutil.copytree(past_runs / "new", runs / "new")
    simulate(runs / "tripped", simulation=Simulation(faults=("emergency-stop@400",)))
    with serve(runs, environment=PASSWORDS) as running:
        yield running


def test_it_listens_on_loopback_and_a_taken_port_is_refused(console, heatrun, tmp_path):
    address = urlsplit(console.url)
    assert address.hostname == "127.0.0.1"
    outcome = heatrun("console", "--port", address.port, "--runs", tmp_path)
    assert outcome.code == 2 and "--port" in outcome.err


def test_a_report_is_served_but_not_kept_or_framed(console):
    answer = ask(console, REPORT)
    assert answer.body == (console.runs / "new" / "report.pdf").read_bytes()
    assert (answer.headers["cache-control"], answer.headers["x-frame-options"]) == ("no-store", "DENY")


@pytest.mark.parametrize("path", [REPORT, "/runs", SOCKET + "polling"])
@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "same-site", "Sec_Fetch_Dest": "script"},
    ],
)
def test_another_site_is_refused(console, path, headers):
    assert ask(console, path, **headers).status == 403


@pytest.mark.parametrize(
    "path",
    [
        "/runs/new/files/report.toml",
        "/runs/new/files/..%2Faged%2Fresults.json",
        "/runs/../files/report.pdf",
        "/runs/%2E%2E/files/report.pdf",
        "/runs/..%5Cruns%5Cnew/files/report.pdf",
        "/runs/new%00/files/report.pdf",
        "/runs/%2E%2E/results",
        "/runs/absent",
        "/static/../gate.py",
        "/compare?run=new&run=..",
    ],
)
def test_no_name_leaves_the_runs_folder(console, path):
    (console.runs.parent / "report.pdf").write_bytes(b"outside")
    assert ask(console, path).status == 404


def test_a_body_past_the_limit_is_refused_unread(console):
    assert ask(console, UPLOAD, "POST", Content_Length=str(UPLOAD_LIMIT + 1)).status == 413
    assert ask(console, SOCKET + "polling", "POST", Content_Length=str(2**21)).status == 413
    assert ask(console, UPLOAD, "POST", Transfer_Encoding="chunked").status == 411


def test_without_a_password_nothing_is_shown(locked):
    for path in ("/", "/runs", REPORT, SOCKET + "polling"):
        assert ask(locked, path).headers["location"] == "/sign-in"
    assert ask(locked, "/sign-in", "POST", "password=wrong").status == 401


def test_a_watcher_reads_but_does_not_upload_or_set_up(locked):
    watcher, operator = (signed_in(locked, variable) for variable in (WATCH_VARIABLE, CONTROL_VARIABLE))
    assert ask(locked, REPORT, Cookie=watcher).status == 200
    assert ask(locked, UPLOAD, "POST", "x", Cookie=watcher).status == 403
    for page in ("/setup", "/analyse", "/calculate", "/rigs"):
        assert [ask(locked, page, Cookie=cookie).status for cookie in (watcher, operator)] == [403, 200]


def test_only_the_operator_gets_buttons_and_only_until_signing_out(visit, locked):
    def sign_in(variable):
        screen = visit(locked)
        screen.page.goto("/")
        screen.page.get_by_label("Password").fill(PASSWORDS[variable])
        screen.press("Sign in")
        screen.ready("**/runs/tripped")
        screen.sees("emergency stop", ".alarm")
        return screen

    watcher, operator = sign_in(WATCH_VARIABLE), sign_in(CONTROL_VARIABLE)
    watcher.sees("Watching only")
    expect(watcher.page.locator(".page").get_by_role("button")).to_have_count(0)
    expect(operator.button("Acknowledge")).to_be_visible()
    second = operator.context.new_page()
    second.goto("/runs")
    second.get_by_role("button", name="Sign out").click()
    operator.page.wait_for_url("**/sign-in")
    assert not any(alarm.acknowledged for alarm in status(locked.runs / "tripped").alarms)


def test_another_site_in_the_same_browser_can_neither_read_nor_connect(visit, console, tmp_path):
    (tmp_path / "index.html").write_text("<title>another site</title>", encoding="utf-8")
    tries = """async ([url, report, socket]) => ({
        read: await fetch(url + report).then(() => true, () => false),
        loaded: await fetch(url + report, {mode: "no-cors"}).then(() => true, () => false),
        connected: await new Promise((answer) => Object.assign(new WebSocket(url.replace("http", "ws") + socket),
            {onopen: () => answer(true), onerror: () => answer(false)})),
    })"""
    arguments = [console.url, REPORT, SOCKET + "websocket"]
    screen = visit(console, "/runs")
    assert screen.page.evaluate(tries, arguments)["read"]
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        try:
            for name in ("127.0.0.1", "localhost"):
                screen.page.goto(f"http://{name}:{site.server_port}/")
                assert screen.page.evaluate(tries, arguments) == {"read": False, "loaded": False, "connected": False}
        finally:
            site.shutdown()
