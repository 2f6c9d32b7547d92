"""Rigs that depend on a person, from a real browser."""

import sys
from urllib.parse import unquote

from playwright.sync_api import expect

from heatrun.console.runs_folder import RIGS
from procedures.run import DEMO_SAMPLE, TestSettings, status
from rig.virtual.bench import VirtualRig
from rig.virtual.equipment import Equipment

# Keeps the pitch at which each sound begins: a chime's is 880 Hz, and an alarm's 1400 Hz.
# The sound starts out forbidden, as it is on a page that nobody has clicked.
LISTEN = """window.heard = [];
const set = AudioParam.prototype.setValueAtTime;
AudioParam.prototype.setValueAtTime = function (...given) { heard.push(given[0]); return set.apply(this, given); };
AudioContext = class extends AudioContext { constructor() { super(); this.suspend(); } };"""


def start(console, visit, rig, promise, consent):
    (console.runs / RIGS).mkdir(parents=True)
    (console.runs / RIGS / "hall.toml").write_text(rig.rig_file.to_toml(), encoding="utf-8")
    screen = visit(console)
    screen.context.add_init_script(LISTEN)
    screen.open("/setup")
    screen.fill(max_current_a=3000)
    screen.sees(promise, ".checklist")
    for line in screen.page.locator(".checklist .q-checkbox").all():
        line.click()
    for button in ("Start the test", "Use them", consent):
        screen.press(button)
    screen.ready("**/runs/*")
    return screen, console.runs / unquote(screen.page.url.rpartition("/")[2])


def test_it_shows_the_step_sounds_for_a_trip_and_waits_to_see_the_current_off(own_console, visit, until):
    console = own_console()
    test = TestSettings(rest_check_s=30, notify_command=(sys.executable, "-S", "-c", "pass", "TOKEN-4711"))
    with VirtualRig(DEMO_SAMPLE.cable, source="manual", speed=15, test=test) as rig:
        rig.operator.present = False
        screen, folder = start(console, visit, rig, "heatrun cannot switch this rig off", "Go on")
        screen.sees("Set the current to", ".prompt")
        screen.sees("heatrun cannot switch this rig off", ".prompt")
        screen.sees(status(folder).held_back.en[:20], ".held-back")  # until the meter is proved
        screen.press("Turn on the sound")
        screen.page.wait_for_function("heard.length")
        expect(screen.page.locator(".bar .sound")).to_be_hidden()
        reading = screen.page.get_by_label("The ammeter shows")
        reading.fill("many")
        screen.press("Enter")
        screen.sees("This is not a number", ".prompt")
        reading.fill(f"{status(folder).instruction.current_a:g}")  # which does not flow, so the conductor stays cold
        screen.press("Enter")

        screen.sees("Switch the current off now", ".prompt.urgent")
        screen.press("Acknowledge all")
        until(lambda: all(alarm.acknowledged for alarm in status(folder).alarms))
        screen.page.evaluate("heard.length = 0")
        screen.page.wait_for_function("heard.includes(1400)")  # acknowledging is not switching off
        assert (status(folder).outcome, status(folder).live) == ("tripped", True)
        screen.press("中文")
        screen.sees("请立即切断电流", ".prompt")
        screen.is_sound()
        screen.page.get_by_label("电流表示值").fill("0")
        screen.page.keyboard.press("Enter")
        expect(screen.page.locator(".prompt")).to_be_hidden()
        until(lambda: status(folder).resumable)
    assert status(folder).confirmed_off
    assert [path.name for path in folder.iterdir() if path.is_file() and b"TOKEN" in path.read_bytes()] == []
    assert "notify-failed" not in [alarm.code for alarm in status(folder).alarms]


def test_a_source_with_no_watchdog_needs_the_operators_promise_and_presence(own_console, visit, until):
    console = own_console()
    test = TestSettings(scan_interval_s=0.5, rest_check_s=100_000)
    with VirtualRig(DEMO_SAMPLE.cable, equipment=Equipment(watchdog=False), speed=1, test=test) as rig:
        screen, folder = start(console, visit, rig, "This source has no watchdog", "Switch on")
        screen.sees("Stay at the rig", ".prompt")
        screen.press("I am here")
        until(lambda: status(folder).events[-1].code == "present")
        screen.press("STOP")
        screen.press("Abort: all off now")
        until(lambda: status(folder).resumable)
