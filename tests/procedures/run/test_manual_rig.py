"""A rig with no PLC, against a simulated operator and instruments on real sockets."""

import io
import signal
from itertools import pairwise

import numpy as np
import pypdf
import pytest

from benchmarks.support.virtual_tests import try_test
from cable.errors import InputError
from heatrun.cli.keyboard import take
from procedures.run import (
    Action,
    Particulars,
    Simulation,
    TestSettings,
    read_run,
    resume_simulation,
    resume_test,
    run_test,
    send_action,
    status,
)
from procedures.run.loop import Loop
from procedures.run.prompts import prompt
from rig.virtual.equipment import Equipment
from rig.virtual.faults import Fault

QUIET = Particulars(report=False)
BRIEF = TestSettings(rest_check_s=30, target_c=40, hold_h=0.05, cool_h=0.02, scan_interval_s=15)


def manual(meter, *faults, heaters="none"):
    return Simulation(source="manual", equipment=Equipment(meter=meter, heaters=heaters), faults=faults)


def once_each(at):
    due = sorted(at.items())

    def each_step(rig):
        while due and rig.time >= due[0][0]:
            due.pop(0)[1](rig)

    return each_step


def leave(rig):
    rig.operator.present = False


def come_back(rig):
    rig.operator.present = True


def test_a_whole_test_is_held_in_few_steps_and_its_report_says_how_it_was_done(tmp_path, thin, heatrun):
    test = TestSettings(rest_check_s=30, hold_h=0.3, cool_h=0.1, scan_interval_s=15)
    trial = try_test(tmp_path, thin, manual("typed", heaters="controllers"), test)
    assert (trial.ending.outcome, trial.ending.switched_off, trial.alarms) == ("finished", True, [])
    assert trial.hold_error < 0.6
    steps = [entry for entry in trial.status.events if entry.code == "set-current"]
    assert len(steps) <= 15 and min(second.time_s - first.time_s for first, second in pairwise(steps)) >= 60
    assert all(step.text.en.endswith("0 A") for step in steps)
    log = read_run(tmp_path).log
    logged = (log.current[:-1] ** 2 * np.diff(log.time)).sum()
    assert logged == pytest.approx((trial.current[1:] ** 2 * np.diff(trial.time)).sum(), rel=0.005)
    results = heatrun("analyse", tmp_path, "--replace", "--json").json
    unmet = [check["key"] for check in results["compliance"]["checks"] if check["verdict"] == "not met"]
    assert unmet == ["hold"]  # which is cut short here
    assert results["run"]["by_hand"] and results["run"]["current_typed"]
    first_page = pypdf.PdfReader(io.BytesIO((tmp_path / "report.pdf").read_bytes())).pages[0].extract_text()
    assert "couldnotswitchtherigoff" in "".join(first_page.split())
    assert "heatrun cannot switch this rig off" in heatrun("status", tmp_path).out


@pytest.mark.parametrize("meter", ["modbus", "logger", "typed"])
def test_a_trip_calls_and_logs_until_the_current_is_seen_off(tmp_path, thin, web, meter):
    seen = []
    at = {100: leave, 1800: lambda _: seen.append(status(tmp_path)), 1810: come_back}
    test = BRIEF.model_copy(update={"notify_url": web.address})
    trial = try_test(tmp_path, thin, manual(meter), test, each_step=once_each(at))
    (away,) = seen
    assert (away.live, away.outcome, away.resumable, away.time_s > 1750) == (True, "tripped", False, True)
    assert (prompt(away).now.en, prompt(away).urgency) == ("Switch the current off now", "urgent")
    assert away.places["conductor"] == pytest.approx(np.interp(away.time_s, trial.time, trial.conductor), abs=0.5)
    assert "current-not-set" in trial.alarms and not any(a.active for a in away.alarms if a.code == "current-not-set")
    tripped = next(alarm.time_s for alarm in away.alarms if alarm.kind == "trip")
    calls = [alarm.time_s - tripped for alarm in away.alarms if alarm.code == "switch-off"]
    assert calls[:2] == pytest.approx([0, 300], abs=16)
    assert (trial.ending.reason.code, trial.ending.switched_off, trial.is_off) == ("over-temperature", True, True)
    assert trial.status.time_s > trial.time[trial.current > 0].max() > 1800
    assert read_run(tmp_path).log.current[-8] > 500  # the log goes by what flowed, and not by what was asked
    assert (web.bodies[0]["code"], web.bodies[0]["current"]) == ("switch-off", "unconfirmed")
    assert (web.bodies[-1]["event"], web.bodies[-1]["current"]) == ("end", "off")


@pytest.mark.parametrize("meter", ["modbus", "typed"])
def test_a_zero_is_not_believed_while_the_conductor_warms(tmp_path, thin, meter):
    def mislead(rig):
        leave(rig)
        rig.inject(Fault.parse("meter-ratio=0.001"))
        send_action(tmp_path, Action("abort"))
        send_action(tmp_path, Action("current", 0))

    trial = try_test(tmp_path, thin, manual(meter), BRIEF, each_step=once_each({150: mislead, 500: come_back}))
    assert trial.ending.switched_off and trial.status.time_s > trial.time[trial.current > 0].max() > 500


def test_a_current_that_was_never_typed_is_not_taken_for_off(tmp_path, thin, monkeypatch):
    monkeypatch.setattr("rig.virtual.operator_twin.Operator._type", lambda *_: None)
    at = {100: leave, 2400: come_back}
    trial = try_test(tmp_path, thin, manual("typed"), BRIEF, each_step=once_each(at))
    assert (trial.ending.outcome, trial.ending.switched_off) == ("tripped", True)
    assert trial.status.time_s > trial.time[trial.current > 0].max() >= 2400


def test_ctrl_c_goes_on_watching_and_only_a_second_one_lets_go(tmp_path, thin):
    def interrupt(rig):
        leave(rig)
        signal.raise_signal(signal.SIGINT)

    trial = try_test(tmp_path, thin, manual("modbus"), BRIEF, each_step=once_each({150: interrupt, 300: interrupt}))
    assert (trial.ending.outcome, trial.ending.switched_off, trial.status.time_s > 280) == ("aborted", False, True)
    assert "MAY STILL BE ON" in prompt(trial.status).now.en
    assert "no watchdog will drop it" in trial.status.alarms[-1].text.en


def test_the_cooling_counts_from_when_the_current_is_off(tmp_path, thin):
    def stop(rig):
        leave(rig)
        send_action(tmp_path, Action("stop"))

    trial = try_test(tmp_path, thin, manual("modbus"), BRIEF, each_step=once_each({100: stop, 300: come_back}))
    assert (trial.ending.outcome, "switch-off" in trial.alarms) == ("stopped", True)
    assert trial.status.time_s - trial.time[trial.current > 0].max() >= 72


def test_a_current_that_stayed_on_while_the_pc_was_dead_is_in_the_log_and_in_doubt(tmp_path, thin, monkeypatch):
    def die(self):
        raise SystemExit

    simulation, scan = manual("modbus"), Loop._scan
    with simulation.rig(thin, BRIEF) as rig:
        around = simulation.surroundings(rig, tmp_path)
        with monkeypatch.context() as patch, pytest.raises(SystemExit):
            patch.setattr(Loop, "_scan", lambda self: scan(self) if rig.time < 100 else leave(rig) or die(self))
            run_test(thin, rig.rig_file, tmp_path, QUIET, around)
        assert prompt(status(tmp_path)).urgency == "urgent"
        rig.clock.sleep(130)
        flowing = rig.current
        rig.on_step.append(once_each({260: come_back}))
        assert resume_test(tmp_path, None, QUIET, around).outcome == "finished"
    run = read_run(tmp_path)
    assert run.log.current[np.searchsorted(run.log.time, 200) - 1] == pytest.approx(flowing, rel=0.02)
    assert flowing > 500 and not run.facts.interruptions[0].current_known


def test_the_terminal_takes_a_reading_and_a_driven_rig_takes_none(tmp_path, thin, play, capsys):
    at = {100: lambda _: [take(tmp_path / "manual", line) for line in ("７９５ A", "many", "99999", "")]}
    at[130] = lambda _: send_action(tmp_path / "manual", Action("abort"))
    trial = try_test(tmp_path / "manual", thin, manual("typed"), BRIEF, each_step=once_each(at))
    assert [entry.text.en for entry in trial.status.events if entry.code == "current"] == ["The operator reads 795 A"]
    assert capsys.readouterr().err.count("Warning") == 2
    play(faults=("emergency-stop@10",))
    with pytest.raises(InputError, match="heatrun sets the current"):
        send_action(tmp_path, Action("current", 0))


def test_a_record_of_format_2_opens_and_resumes(stored):
    folder = stored("format-2-manual")
    assert (status(folder).is_manual, status(folder).language, status(folder).outcome) == (True, "zh", "aborted")
    assert resume_simulation(folder, QUIET).outcome == "finished"
