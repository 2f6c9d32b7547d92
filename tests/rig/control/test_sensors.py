import math

import pytest

from cable.places import SENSORS, Place
from rig.control.plan import plan_test
from rig.control.sensors import Sensors, screen


@pytest.fixture
def scans(cable):
    """Screen a scan for each table of departures from a noisy 60 °C."""
    plan = plan_test(cable)

    def run(*departures):
        sensors = Sensors()
        for n, departure in enumerate(departures):
            readings = {name: 60 + 0.001 * (n % 2) + departure.get(name, 0.0) for name in SENSORS}
            sensors = screen(plan, sensors, readings, 10.0 * (n + 1))
        return sensors

    return run


def test_a_place_is_the_mean_of_its_sensors(scans):
    sensors = scans({"conductor_1": 0.09, "conductor_2": -0.03, "surface_1": 3.0})
    assert sensors.places[Place.CONDUCTOR] == pytest.approx(60.02)
    assert sensors.places[Place.SURFACE] == pytest.approx(61.0)


@pytest.mark.parametrize("error", [math.nan, 9.9e37, -104.2, 5.0, -5.0])
def test_a_bad_reading_never_reaches_the_loop(scans, error):
    assert scans({}, {"conductor_2": error}).places[Place.CONDUCTOR] == pytest.approx(60, abs=0.01)


def test_a_spike_is_forgiven_and_a_lasting_error_is_not(scans):
    wrong = {"left_3": 6.0}
    assert scans({}, wrong, wrong, {}, wrong, {}).dropped == set()
    lasting = scans({}, wrong, wrong, wrong, {})
    assert lasting.dropped == {"left_3"}
    assert lasting.trusted[Place.LEFT] == ("left_1", "left_2")


def test_of_two_that_disagree_the_hotter_is_believed(scans):
    two = {"conductor_1": math.nan}
    assert scans(two, *[two | {"conductor_2": 1.5, "conductor_3": -1.5}] * 3).places[Place.CONDUCTOR] > 61.4


def test_three_that_drop_together_are_not_believed_until_they_come_back(scans):
    fallen = dict.fromkeys(("right_1", "right_2", "right_3"), -4.0)
    assert Place.RIGHT not in scans({}, fallen, fallen).places
    assert scans({}, fallen, fallen, {}).places[Place.RIGHT] == pytest.approx(60, abs=0.01)


def test_a_loose_contact_is_dropped(scans):
    assert scans(*[{}, {"sheath_1": math.nan}] * 11, {}).dropped == {"sheath_1"}


@pytest.mark.parametrize("size", [0.7, 1.3, -1.2, 30.0])
def test_a_spike_on_all_three_is_set_aside_for_two_scans_and_then_believed(scans, size):
    spike = dict.fromkeys(("conductor_1", "conductor_2", "conductor_3"), size)
    assert Place.CONDUCTOR not in scans({}, {}, spike).places | scans({}, {}, spike, spike).places
    assert scans({}, {}, spike, spike, {}).places[Place.CONDUCTOR] == pytest.approx(60, abs=0.01)
    assert scans({}, {}, spike, spike, spike).places[Place.CONDUCTOR] == pytest.approx(60 + size, abs=0.01)


def test_a_rise_that_goes_on_is_believed_at_its_second_scan(scans):
    rise = [dict.fromkeys(("left_1", "left_2", "left_3"), size) for size in (0, 0, 1, 2)]
    assert scans(*rise).places[Place.LEFT] == pytest.approx(62, abs=0.01)


def test_a_sensor_that_lags_a_minute_behind_is_kept(scans):
    """The others rise by 0.08 K/s, so it comes to trail them by 4.8 K."""

    def at(time):
        quick = dict.fromkeys(("conductor_1", "conductor_2"), 0.08 * time)
        return quick | {"conductor_3": 0.08 * (time + 60 * math.expm1(-time / 60))}

    assert scans(*map(at, range(0, 400, 10))).dropped == set()


def test_a_difference_round_the_insulation_may_grow_with_the_heat_but_not_come_in_a_step(scans):
    def at(n, top):
        return dict.fromkeys(("conductor_1", "conductor_2", "conductor_3"), 0.4 * n) | {"insulation_1": top}

    assert scans(*(at(n, 0.05 * n) for n in range(100))).dropped == set()
    assert scans(*(at(n, 5.0 * (n > 90)) for n in range(100))).dropped == {"insulation_1"}
