"""Each fault on the virtual rig, with the thinnest conductor, which heats fastest. Its hold begins near 2800 s."""

import pytest

from benchmarks.fault_campaign import problems_of, try_rig
from benchmarks.support.virtual_tests import sample_of, try_test
from procedures.run import FAULT_NAMES, Simulation, TestSettings, read_run
from rig.virtual.faults import FaultKind

THIN = sample_of(66, 240, "aluminium", 1.55)
BRIEF = TestSettings(rest_check_s=30, hold_h=0.3, cool_h=0.05, rest_wait_h=0.05)


def suffer(folder, faults, **rig):
    return try_test(folder, THIN, Simulation(faults=tuple(faults.split()), **rig), BRIEF)


def all_nine(fault):
    return " ".join(fault.format(place) for place in ("conductor", "left", "right"))


@pytest.mark.parametrize(
    ("faults", "trip"),
    [
        (all_nine("sensor-offset:{}=4@2900"), "over-temperature"),
        ("current-runaway=40@2901", "current-mismatch"),
        ("sensor-fallen-out:conductor@0", "not-warming"),
        ("sensor-fallen-out:conductor=1000@1500", "not-warming"),
        (all_nine("sensor-fallen-out:{}=20000@3000"), "not-warming"),
        ("sensor-fallen-out:conductor@1500", "sensors-lost"),
        ("sensor-open:conductor_1@300 sensor-open:conductor_3@600", "sensors-lost"),
        ("sensor-offset:left=-4.9@600", "sensors-lost"),
        ("logger-frozen@600", "frozen"),
        ("sensor-stuck:conductor@2900", "frozen"),
        ("current-runaway=1@600", "current-mismatch"),
        ("current-stuck@0", "current-mismatch"),
        ("current-lost@600", "current-mismatch"),
        ("heater-stuck-on:right@2500", "heater-stuck-on"),
        ("heater-dead:left@1500", "heater-dead"),
        ("logger-link-lost@600", "logger-link"),
        ("source-link-lost@600", "source-link"),
        ("source-link-lost@600+86", "source-link"),
        ("source-link-lost@600+50", "watchdog"),
        ("emergency-stop@600", "emergency-stop"),
        ("source-fault@600", "source-fault"),
        ("disk-full@600", "disk-full"),
        ("sensor-offset:surface=3@0", "not-at-rest"),
    ],
)
def test_a_fault_trips_in_time_and_is_explained(tmp_path, faults, trip):
    trial = suffer(tmp_path, faults)
    assert (trial.ending.outcome, trial.ending.reason.code) == ("tripped", trip)
    assert not any(problems_of(trial, tmp_path).values())
    assert trial.hottest < 95
    assert trial.ending.switched_off == (faults != "source-link-lost@600")
    assert trial.status.resumable


def test_stuck_readings_are_found_on_a_logger_too_coarse_to_show_noise(tmp_path):
    trial = suffer(tmp_path, "sensor-stuck:conductor@2700", loggers=("yokogawa",))
    assert trial.ending.reason.code == "frozen"
    assert trial.hottest < 92


def test_one_bad_sensor_of_three_is_dropped_and_the_test_goes_on(tmp_path):
    faults = "sensor-fallen-out:conductor_2=600@900 sensor-stuck:left_1@1200 sensor-offset:right_3=15@2900"
    trial = suffer(tmp_path, f"{faults} sensor-open:surface_1@100")
    assert trial.ending.outcome == "finished"
    assert trial.hold_error <= 0.2
    assert set(read_run(tmp_path).facts.dropped_sensors) == {"conductor_2", "left_1", "right_3", "surface_1"}


@pytest.mark.parametrize("link", ["tcp", "rtu-over-tcp"])
def test_brief_losses_and_late_replies_are_ridden_through(tmp_path, link):
    faults = (
        "logger-late-reply@500 source-late-reply@700 logger-restart@900 sensor-offset:conductor=-8@1100+15 "
        "logger-link-lost@2500+50 source-link-lost@2700+25 source-late-reply@3000 emergency-stop@4000 "
        "logger-link-lost@3950+90"
    )
    trial = suffer(tmp_path, faults, link=link)
    assert trial.ending.outcome == "finished"
    assert not any(problems_of(trial, tmp_path).values())
    assert trial.overshoot <= 0.3
    assert {"logger-silent", "source-silent", "source-stopped"} <= set(trial.alarms)


def test_an_end_past_2_k_raises_an_alarm_and_is_remembered(tmp_path):
    trial = suffer(tmp_path, "heater-dead:left@3000+60")
    assert (trial.ending.outcome, trial.alarms) == ("finished", ["end-difference"])
    assert read_run(tmp_path).facts.largest_end_difference_k == pytest.approx(trial.end_error, abs=0.1)
    assert trial.end_error > 2


def test_every_fault_can_be_named():
    assert set(FAULT_NAMES) == {*FaultKind, "disk-full"}


def test_a_slice_of_the_campaign():
    runs = try_rig(20, TestSettings(hold_h=0.1, cool_h=0.05, rest_wait_h=0.1), sockets=False)
    assert [run.problems for run in runs] == [()] * 6
