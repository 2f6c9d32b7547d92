"""A source with no setpoint in amperes, before a model that shares nothing with the twins: a curve and a lag."""

import math
import random

import pytest

from rig.drivers.motor import Motor
from rig.drivers.steering import Regulator

KINDS = ["motor", "voltage"]


def drive(kind, limit, scans, meter=lambda t, a: a, gain=1.15, bend=1.0, mains=lambda t: 1.0, slack=0.0, **options):
    """Ramp to 99 % of the limit. 100 s of the motor, or 100 %, gives 4000 A times `gain`. Returns each true current."""
    steering = Motor(40, 0.05, 8, 2, limit, **options) if kind == "motor" else Regulator(4000, 2, limit, **options)
    setting = wanted = 0.0
    currents = [0.0]
    for time in range(0, 10 * scans, 10):
        wanted, reading = min(wanted + min(200, limit / 10), 0.99 * limit), meter(time, currents[-1])
        if kind == "voltage":
            setting = steering.percent(wanted, reading, time)
        elif pulse := steering.pulse(wanted, reading, time):
            setting = max(setting + pulse - slack * (pulse > 0), 0.0)
        settled = gain * 4000 * (setting / 100) ** bend * mains(time)
        currents.append(settled + (currents[-1] - settled) * math.exp(-3))
    return currents, steering


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("gain", "bend"), [(0.6, 1), (1.15, 1), (2.5, 1), (1.15, 1.4), (1.15, 0.8)])
def test_it_learns_the_gain_and_lands_without_overshoot(kind, gain, bend):
    currents, steering = drive(kind, 2000, 40, gain=gain, bend=bend)
    assert (currents[-1], steering.unresponsive) == (pytest.approx(1980, abs=4), False)
    assert max(currents) < 2020


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("limit", [600, 2000, 4000])
@pytest.mark.parametrize("gain", [1.15, 2])
def test_a_meter_that_clips_anywhere_is_noticed_before_the_current_is_a_tenth_over(kind, limit, gain):
    for percent in range(0, 97, 3):
        currents, steering = drive(kind, limit, 50, lambda _, a, top=percent * limit / 100: min(a, top), gain)
        assert steering.unresponsive and max(currents) < 1.1 * limit, percent


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "meter",
    [
        lambda t, a: a * (0.9 if t > 900 else 1),
        lambda t, a: a * (0.5 if t > 900 else 1),
        lambda t, a: a * (1 - t / 36000),
    ],
    ids=["a tenth low", "half", "drifting by 10 % an hour"],
)
def test_a_meter_that_comes_to_read_low_does_not_take_the_current_a_tenth_over(kind, meter):
    currents, steering = drive(kind, 2000, 720, meter)
    assert max(currents) < 2200
    assert steering.reckoned == pytest.approx(currents[-1], rel=0.04)


@pytest.mark.parametrize("kind", KINDS)
def test_hours_of_noise_backlash_and_a_sag_of_the_mains_are_no_fault(kind):
    noise = random.Random(1).gauss
    currents, steering = drive(
        kind, 2000, 3000, lambda _, a: noise(a, 4), mains=lambda t: 1 - 0.04 * (t > 9000), slack=0.015
    )
    assert (currents[-1], steering.unresponsive) == (pytest.approx(1980, abs=15), False)


@pytest.mark.parametrize(("kind", "bound"), [("motor", {"most_travel": 45}), ("voltage", {"most": 45})])
def test_a_bound_on_the_travel_holds_with_a_ratio_that_was_always_wrong(kind, bound):
    currents, _ = drive(kind, 2000, 60, lambda _, a: a / 2, **bound)
    assert max(currents) == pytest.approx(0.45 * 1.15 * 4000, abs=3)


def test_pulses_that_may_not_have_arrived_are_not_held_against_the_meter():
    motor = Motor(40, 0.05, 8, 2, 2000)
    for time in range(0, 50, 10):
        motor.pulse(700, 500, time)
        motor.undelivered()
    assert (motor.unresponsive, motor.rate) == (False, 40)
    assert motor.reckoned == pytest.approx(500 + 4 * 200, rel=0.02)
