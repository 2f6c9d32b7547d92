"""A PC that is closed or would sleep, and a source with no watchdog."""

import sys
import threading

import pytest

from cable.errors import InputError
from procedures.run import Action, Particulars, Simulation, TestSettings, run_test, send_action, status
from procedures.run.prompts import prompt
from procedures.run.signals import Signals
from rig.connection import MergedLogger
from rig.virtual.equipment import Equipment

QUIET, BRIEF = Particulars(report=False), TestSettings(rest_check_s=30)
CLOSE = 2


def close_the_window(signals):
    """On Windows, through the very callback that the system was given."""
    if sys.platform != "win32":
        return signals.console_event(CLOSE)
    from procedures.run.signals import _handlers

    return _handlers[-1](CLOSE)


def test_a_closed_window_cuts_the_current_while_the_loop_hangs_in_a_scan(tmp_path, thin, monkeypatch, until):
    made, scan, init, threads = [], MergedLogger.scan, Signals.__init__, []
    monkeypatch.setattr(Signals, "__init__", lambda self, *more: made.append(self) or init(self, *more))
    monkeypatch.setattr("procedures.run.signals._GRACE", 0.0)
    simulation = Simulation()
    with simulation.rig(thin, BRIEF) as rig:

        def slow_scan(self):
            if rig.time > 100 and not threads:
                assert rig.plc.on and rig.current > 100
                threads.append(threading.Thread(target=close_the_window, args=made))
                threads[0].start()
                until(lambda: not rig.plc.on)  # the loop does nothing meanwhile
            return scan(self)

        monkeypatch.setattr(MergedLogger, "scan", slow_scan)
        ending = run_test(thin, rig.rig_file, tmp_path, QUIET, simulation.surroundings(rig, tmp_path))
        threads[0].join()
        assert (ending.outcome, ending.switched_off, rig.plc.on) == ("aborted", True, False)
    assert "CTRL_CLOSE_EVENT" in ending.reason.text.en and status(tmp_path).resumable


def test_ctrl_c_is_left_to_the_signal_handler():
    signals = Signals()
    assert (signals.console_event(0), signals.console_event(1), signals.received) == (False, False, "")


@pytest.mark.parametrize("can", [True, False])
def test_the_pc_is_kept_awake_or_the_record_says_that_it_is_not(tmp_path, thin, monkeypatch, can):
    import wakepy

    if not can:
        monkeypatch.setenv("WAKEPY_FORCE_FAILURE", "1")
    simulation, awake = Simulation(speed=10_000, faults=("emergency-stop@60",)), set()
    with simulation.rig(thin, BRIEF) as rig:
        rig.on_step.append(lambda _: awake.add(any(mode.active for mode in wakepy.global_modes())))
        ending = run_test(thin, rig.rig_file, tmp_path, QUIET, simulation.surroundings(rig, tmp_path))
    assert (awake, wakepy.global_modes(), ending.reason.code) == ({can}, [], "emergency-stop")
    assert ("may-sleep" in [entry.code for entry in status(tmp_path).events]) is not can


def test_a_source_with_no_watchdog_is_refused_unless_somebody_stays(play, tmp_path):
    with pytest.raises(InputError, match="does not run unattended"):
        play(rig={"equipment": Equipment(watchdog=False)})
    assert not list(tmp_path.iterdir())


def test_the_words_in_the_rig_file_let_it_run_alone(play):
    trial = play(rig={"equipment": Equipment(watchdog=False, unattended=True)}, target_c=50)
    assert (trial.ending.outcome, trial.alarms, trial.time[-1] > 1200) == ("finished", [], True)


def test_it_is_switched_off_twenty_minutes_after_the_operator_was_last_heard(tmp_path, thin):
    simulation, asked = Simulation(equipment=Equipment(watchdog=False)), {}

    def operate(rig):
        if round(rig.time) in (300, 700, 950, 1000) and round(rig.time) not in asked:
            asked[round(rig.time)] = prompt(status(tmp_path)).urgency
            if round(rig.time) == 950:
                send_action(tmp_path, Action("present"))

    with simulation.rig(thin, BRIEF) as rig:
        rig.on_step.append(operate)
        attended = Particulars(report=False, attended=True)
        ending = run_test(thin, rig.rig_file, tmp_path, attended, simulation.surroundings(rig, tmp_path))
        assert (ending.reason.code, ending.switched_off, rig.plc.on) == ("unattended", True, False)
    assert asked == {300: "calm", 700: "due", 950: "urgent", 1000: "calm"}
    alarms = [(alarm.code, alarm.time_s) for alarm in status(tmp_path).alarms]
    near = lambda time: pytest.approx(time, abs=15)  # noqa: E731
    assert alarms == [("operator-absent", near(900)), ("operator-absent", near(1850)), ("unattended", near(2150))]


def test_the_terminal_says_why_the_current_is_held_back(play, tmp_path, heatrun):
    shown = []

    def look():
        shown.extend([status(tmp_path).held_back, heatrun("status", tmp_path, "--lang", "zh").out.splitlines()[1]])
        send_action(tmp_path, Action("abort"))

    play({60: look}, max_current_a=900)
    reason, line = shown
    assert "486 A" in reason.en and reason.zh in line  # 54 % of the limit, until the meter is proved


def test_yes_alone_does_not_start_a_source_with_no_watchdog(tmp_path, thin, heatrun, examples):
    with Simulation(equipment=Equipment(watchdog=False)).rig(thin) as rig:
        (tmp_path / "rig.toml").write_text(rig.rig_file.to_toml(), encoding="utf-8")
        files = "--sample", examples / "heat-run" / "110kv-630.toml", "--rig", tmp_path / "rig.toml"
        refused, asked = (heatrun("run", *files, "--out", tmp_path / "run", *yes) for yes in (["--yes"], []))
    assert (refused.code, "--attended" in refused.err, "I stay at the rig" in asked.err) == (2, True, True)
    assert not (tmp_path / "run").exists()
