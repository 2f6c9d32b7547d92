from datetime import timedelta

import pytest

from benchmarks.support.virtual_tests import try_test
from cable.errors import InputError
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
    simulate,
    status,
)
from procedures.run.launch import find_interrupted
from rig.instruments import RigError
from rig.virtual.faults import Fault

QUIET = Particulars(report=False)


@pytest.fixture
def tripped(tmp_path, thin):
    """A rig whose test has tripped 600 s into a hold of 1800 s, and a way to resume after a gap."""
    simulation = Simulation(faults=("disk-full@3700+1",), realistic=False)
    with simulation.rig(thin, TestSettings(rest_check_s=30, hold_h=0.5, cool_h=0)) as rig:
        around = simulation.surroundings(rig, tmp_path)
        assert run_test(thin, rig.rig_file, tmp_path, QUIET, around).outcome == "tripped"

        def resume(gap, rig_file=None, start=None):
            rig.clock.sleep(gap)
            again = around if start is None else simulation.surroundings(rig, tmp_path, start)
            return resume_test(tmp_path, rig_file, QUIET, again)

        yield rig, resume


def phases(folder):
    return [(entry.code, entry.time_s) for entry in status(folder).events if entry.code in ("hold", "cool")]


def test_a_conductor_that_stayed_in_its_band_keeps_its_hours(tmp_path, tripped):
    assert tripped[1](2).outcome == "finished"
    (_, began), (_, ended) = phases(tmp_path)
    assert 1800 < ended - began < 1860
    assert not read_run(tmp_path).facts.interruptions[0].hold_restarted


@pytest.mark.parametrize("gap", [120, 20000])
def test_a_conductor_that_left_its_band_starts_its_hold_again(tmp_path, tripped, gap):
    rig, resume = tripped
    assert resume(gap).outcome == "finished"
    _, (_, began), (_, ended) = phases(tmp_path)
    assert ended - began >= 1800
    facts = read_run(tmp_path).facts
    (interruption,) = facts.interruptions
    assert (interruption.duration_s, interruption.hold_restarted) == (pytest.approx(gap, abs=2), True)
    assert facts.largest_end_difference_k < 1.5
    assert rig.hottest < 90.5
    with pytest.raises(InputError, match="nothing to resume"):
        resume(1)


def test_a_test_that_tripped_at_rest_checks_the_rest_again(play, tmp_path):
    play(faults=("logger-link-lost@15",))
    assert resume_simulation(tmp_path, QUIET).outcome == "finished"
    began = {entry.code: entry.time_s for entry in status(tmp_path).events}
    assert began["heat"] - began["resumed"] >= 30


def test_a_pressed_emergency_stop_refuses_the_resume_and_spoils_nothing(tmp_path, tripped):
    rig, resume = tripped
    scans = status(tmp_path).scans
    rig.inject(Fault.parse("emergency-stop"))
    with pytest.raises(RigError, match="emergency stop is pressed"):
        resume(5)
    assert (rig.current, status(tmp_path).scans, status(tmp_path).resumable) == (0, scans, True)


def test_a_new_rig_file_cannot_change_the_test_or_its_sensors(tmp_path, tripped):
    rig, resume = tripped
    (logger,) = rig.rig_file.logger
    fewer = logger.model_copy(update={"channels": {"conductor_1": 101}})
    with pytest.raises(InputError, match="other sensors"):
        resume(1, rig.rig_file.model_copy(update={"logger": (fewer,)}))
    resume(1, rig.rig_file.model_copy(update={"test": TestSettings(target_c=60, hold_h=0.01, cool_h=0)}))
    assert (status(tmp_path).target_c, status(tmp_path).hold_s) == (90, 1800)


def test_a_clock_that_has_gone_back_is_reported(tmp_path, tripped):
    rig, resume = tripped
    assert resume(300, start=rig.clock.utc() - timedelta(days=9000)).outcome == "finished"
    assert "clock-back" in [alarm.code for alarm in status(tmp_path).alarms]


@pytest.fixture
def resume_with(monkeypatch):
    """Resume a demo, and send actions at the given seconds after its start. Returns the true temperatures."""

    def resume(folder, actions, particulars=QUIET):
        truth, due, build = [], sorted(actions.items()), Simulation.rig

        def watch(rig):
            truth.append((rig.time, rig.conductor, rig.current))
            while due and rig.time >= due[0][0]:
                send_action(folder, due.pop(0)[1])

        def watched(*arguments):
            (rig := build(*arguments)).on_step.append(watch)
            return rig

        with monkeypatch.context() as patch:
            patch.setattr(Simulation, "rig", watched)
            resume_simulation(folder, particulars)
        return truth

    return resume


def test_a_test_held_at_52_stays_there_through_two_resumes(tmp_path, thin, resume_with):
    sent = {}

    def operate(rig):
        if rig.conductor >= 52 and not sent:
            sent["at"] = rig.time
            send_action(tmp_path, Action("hold"))
            send_action(tmp_path, Action("lead", 8))
        if rig.time > sent.get("at", 1e9) + 60:
            send_action(tmp_path, Action("abort"))
            sent["at"] = 1e9

    try_test(tmp_path, thin, test=TestSettings(rest_check_s=30), each_step=operate)
    for _ in range(2):
        truth = resume_with(tmp_path, {900: Action("abort")})
        assert max(conductor for _, conductor, _ in truth) < 53 and truth[-1][1] > 51
    assert (status(tmp_path).paused, status(tmp_path).lead_k) == (True, 8)
    assert resume_with(tmp_path, {60: Action("release"), 600: Action("abort")})[-1][1] > 56


def test_a_record_of_format_1_that_was_held_at_52_stays_there(stored, resume_with, monkeypatch):
    monkeypatch.setattr("procedures.run.notify.notifier.destinations", lambda _: [])  # they led to a server long gone
    truth = resume_with(stored("format-1-held-aborted"), {900: Action("abort")})
    assert max(conductor for _, conductor, _ in truth) < 53 and truth[-1][1] > 51


def test_a_record_of_format_1_that_was_killed_keeps_the_operators_current_and_finishes(stored):
    folder = stored("format-1-killed")
    assert (status(folder).outcome, status(folder).phase, status(folder).language) == (None, "hold", None)
    before = read_run(folder).log
    saved = find_interrupted(folder).header.checkpoint
    assert (saved["by_hand_a"], saved["lead_k"], saved["paused_at_c"]) == (612, 7, None)
    assert resume_simulation(folder, QUIET).outcome == "finished"
    after = read_run(folder).log
    assert (after.sensors["conductor_1"][: len(before.time)] == before.sensors["conductor_1"]).all()
    assert status(folder).lead_k == 7


def test_the_operators_current_outlasts_a_gap_that_restarts_the_hold(play, tmp_path, resume_with):
    def set_current():
        send_action(tmp_path, Action("holding-current", 432))
        send_action(tmp_path, Action("abort"))

    play({200: set_current})
    resume_with(tmp_path, {30: Action("abort")})
    assert status(tmp_path).holding_current_a == 432


def test_a_new_rig_file_keeps_the_limits_that_it_does_not_name_and_records_those_that_it_does(tmp_path, thin):
    simulation = Simulation(faults=("disk-full@100+1", "disk-full@200+1"))
    with simulation.rig(thin, TestSettings(rest_check_s=30, max_current_a=900, cool_h=9)) as rig:
        around = simulation.surroundings(rig, tmp_path)
        run_test(thin, rig.rig_file, tmp_path, QUIET, around)
        rig.clock.sleep(10)
        resume_test(
            tmp_path, rig.rig_file.model_copy(update={"test": TestSettings(cool_h=4, frozen_s=900)}), QUIET, around
        )
    settings = read_run(tmp_path).settings
    assert (settings.max_current_a, settings.cool_h, settings.frozen_s) == (900, 9, 900)
    assert "The new rig file changes frozen_s 1800.0 → 900.0" in [entry.text.en for entry in status(tmp_path).events]


def test_a_resume_keeps_the_language_of_the_run_unless_it_is_given_another(tmp_path, thin, resume_with):
    simulate(tmp_path, thin, Simulation(faults=("emergency-stop@20",)), None, Particulars(language="zh", report=False))
    for particulars, language in ((QUIET, "zh"), (Particulars(language="en", report=False), "en"), (QUIET, "en")):
        resume_with(tmp_path, {10: Action("abort")}, particulars)
        assert status(tmp_path).language == language


@pytest.mark.parametrize(("stored", "uneven"), [({"seed": 0}, False), ({"realistic": True}, True)])
def test_a_demo_goes_on_with_the_kind_of_cable_that_it_began_with(tmp_path, thin, stored, uneven):
    """The records of release 0.1.0 name no kind, and their cable was the plain one."""
    simulation = Simulation(faults=("disk-full@2500+1",), realistic=uneven)
    with simulation.rig(thin, TestSettings(rest_check_s=30, hold_h=0.05, cool_h=0)) as rig:
        run_test(thin, rig.rig_file, tmp_path, QUIET, simulation.surroundings(rig, tmp_path), stored)
    assert resume_simulation(tmp_path, QUIET).outcome == "finished"
    sensors = read_run(tmp_path).log.sensors
    assert (sensors["insulation_1"][-1] - sensors["insulation_2"][-1] > 2) == uneven


def test_the_resume_command_speaks_the_language_of_the_run(tmp_path, thin, heatrun):
    simulate(tmp_path, thin, Simulation(faults=("emergency-stop@20",)), None, Particulars(language="zh", report=False))
    assert "可以通电吗" in heatrun("resume", tmp_path).err
    assert "May the current be switched on" in heatrun("resume", tmp_path, "--lang", "en").err
