"""`heatrun run` and `heatrun virtual-rig` as two real programs, judged by the rig's trace."""

import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, suppress

import numpy as np
import pytest

from cable.errors import InputError
from procedures.run import DEMO_SAMPLE, Action, read_run, send_action, status
from rig.virtual.plant import Truth
from tests.processes import send

POSIX = sys.platform != "win32"
# Windows has no limit on a file's size, so there SQLite is given one, until the program frees its reserve.
WITH_A_SMALL_DISK = """
from heatrun.cli import main
from procedures.run.record import Record

def limited(method, pages):
    def call(self, *arguments):
        method(self, *arguments)
        self.database.execute(f"PRAGMA max_page_count = {pages}")
    return call

Record.begin, Record.make_room = limited(Record.begin, 20), limited(Record.make_room, 10_000)
main()
"""


def until(condition):
    deadline = time.monotonic() + 240
    while time.monotonic() < deadline:
        with suppress(InputError, IndexError):
            if found := condition():
                return found
        time.sleep(0.05)
    pytest.fail("timed out")


class Lab:
    def __init__(self, folder, sample, leaving):
        self.folder, self.sample, self._leaving = folder, sample, leaving
        self.out, self.rig = folder / "run", folder / "rig.toml"

    def start(self, *arguments, program=("-m", "heatrun"), **options):
        command = [sys.executable, *program, *map(str, arguments)]
        process = self._leaving.enter_context(subprocess.Popen(command, stdin=subprocess.DEVNULL, **options))
        self._leaving.callback(process.kill)
        return process

    def serve(self, speed, test="rest_check_s = 30"):
        (self.folder / "test.toml").write_text(f"[test]\n{test}", encoding="utf-8")
        files = "--write-rig", self.rig, "--trace", self.folder / "true.csv", "--settings", self.folder / "test.toml"
        self.start("virtual-rig", "--sample", self.sample, "--speed", speed, *files)
        until(self.rig.exists)

    def run(self, **options):
        return self.start("run", "--sample", self.sample, "--rig", self.rig, "--out", self.out, "--yes", **options)

    def trace(self):
        lines = (self.folder / "true.csv").read_text(encoding="utf-8").split("\n")[1:-1]
        return np.array([line.split(",") for line in lines], dtype=float)

    def time_on(self, commanded=False):
        """For how long the current flowed, once the trace shows that it has stopped.

        A command takes effect at a row of the trace. The row after it comes as late as a busy machine makes it.
        """
        until(lambda: self.trace()[-1, 1] == 0)
        trace = self.trace()
        (on,) = np.nonzero(trace[:, 1])
        return trace[on[-1] + (not commanded), 0] - trace[on[0] - 1, 0]

    def heated_in_record(self):
        log = read_run(self.out).log
        return log.time[-1] - log.time[np.argmax(log.current > 0)]


@pytest.fixture
def lab(tmp_path, examples):
    with ExitStack() as leaving:
        yield Lab(tmp_path, examples / "heat-run" / "110kv-630.toml", leaving)


def test_after_a_kill_the_watchdog_drops_the_current_and_the_record_is_whole(lab, heatrun):
    lab.serve(20)
    arguments = "run", "--sample", lab.sample, "--rig", lab.rig, "--out", lab.folder / "other"
    assert heatrun(*arguments).code == 2  # nobody has said yes
    running = lab.run()
    scans = until(lambda: status(lab.out).scans >= 7 and status(lab.out).scans)
    assert "Another program is driving the rig" in heatrun(*arguments, "--yes").err
    assert "another program is running" in heatrun("resume", lab.out, "--yes").err
    running.kill()
    running.wait()
    # The last heartbeat went with the last scan in the record, or with one that was in flight.
    assert 44 < lab.time_on() - lab.heated_in_record() <= 60
    now = status(lab.out)
    assert (now.live, now.resumable, now.outcome) == (False, True, None)
    assert now.scans >= scans
    assert np.diff(read_run(lab.out).log.time) == pytest.approx(10, abs=0.01)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_switches_off_at_once(lab, name):
    lab.serve(20)
    running = lab.run(preexec_fn=(lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL)) if POSIX else None)
    until(lambda: status(lab.out).current_a)
    send(running, name)
    assert running.wait(120) == 3
    now = status(lab.out)
    assert (now.outcome, [entry.code for entry in now.events[-2:]]) == ("aborted", ["signal", "off"])
    assert lab.time_on(commanded=True) - lab.heated_in_record() < 5


def test_a_record_that_cannot_grow_switches_off(lab):
    lab.serve(3000)
    if POSIX:
        import resource

        small = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (700_000, 700_000))}
    else:
        small = {"program": ("-c", WITH_A_SMALL_DISK)}
    running = lab.run(stderr=subprocess.PIPE, **small)
    assert b"The disk is full or cannot be written" in running.communicate(timeout=240)[1]
    assert running.returncode == 3
    assert lab.time_on() - lab.heated_in_record() <= 25
    assert "disk-full" in [alarm.code for alarm in status(lab.out).alarms]


def release_the_new_hold(folder):
    until(lambda: [entry.code for entry in status(folder).events if entry.kind == "phase"].count("hold") == 2)
    send_action(folder, Action("release") if status(folder).paused else Action("abort"))


def test_a_killed_run_is_analysed_and_resumed_to_the_true_parameters(lab, heatrun):
    lab.serve(2000, "cool_h = 0.5")
    running = lab.run()
    until(lambda: status(lab.out).phase == "hold")
    assert heatrun("export", lab.out, "--out", lab.folder / "live.csv", "--json").json["rows"] > 400
    assert heatrun("act", lab.out, "hold").code == 0  # so that a slow machine cannot let it finish
    running.kill()
    running.wait()
    until(lambda: lab.trace()[-1, 2] < 85)  # a resume within the band would rightly keep the hold
    releasing = threading.Thread(target=release_the_new_hold, args=(lab.out,), daemon=True)
    releasing.start()
    assert "still on hold" in heatrun("resume", lab.out, "--yes").err
    assert status(lab.out).outcome == "finished"
    results = heatrun("analyse", lab.out, "--replace", "--json").json
    assert results["compliance"]["passed"]
    assert [gap["hold_restarted"] for gap in results["run"]["interruptions"]] == [True]
    truth = Truth.realistic(DEMO_SAMPLE.cable).resistivity
    assert results["refined"]["resistivity_k_m_per_w"] == pytest.approx(truth, rel=0.06)
    assert lab.trace()[:, 2].max() < 91.1  # the sensors' stems make them read up to 0.8 K low
