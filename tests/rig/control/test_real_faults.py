"""The faults that real rigs have, judged by the plant's true current and temperatures. These rigs have no sockets."""

from dataclasses import replace
from functools import cache

import pytest

from benchmarks.support.direct_rig import Build, DirectRig
from benchmarks.support.virtual_tests import sample_of
from cable.places import Place
from rig.control.alarms import sound
from rig.control.clamps import estimate_clamps
from rig.control.memory import recalled, remembered
from rig.control.sequence import decide
from rig.control.settings import TestSettings
from rig.control.state import Scan, State
from rig.instruments import SourceState
from rig.virtual.equipment import Equipment
from rig.virtual.plant import Plant, Truth

THIN = sample_of(66, 240, "aluminium", 1.55).cable
USUAL = sample_of(110, 630).cable
THICK = sample_of(220, 2500).cable
BRIEF = TestSettings(rest_check_s=30, hold_h=0.6, cool_h=0.2)


def rig_of(cable, *faults, limit=4000.0, **build):
    build.setdefault("truth", Truth.typical(cable))
    return DirectRig(Build(cable, test=BRIEF.model_copy(update={"max_current_a": limit}), **build), faults)


def run_until(rig, reached):
    while not reached(rig):
        assert rig.state.outcome is None, rig.reason
        rig.scan()
    return rig


@cache
def landing(decimals=3, realistic=False):
    truth = Truth.realistic(THIN) if realistic else Truth.typical(THIN)
    return run_until(rig_of(THIN, decimals=decimals, truth=truth), lambda rig: rig.plant.conductor > 88)


@cache
def holding(decimals=3, realistic=False):
    return run_until(landing(decimals, realistic).fork(), lambda rig: rig.state.held > 600)


def suffer(before, *faults, lasting=7200):
    """Each fault's `@` counts from now."""
    rig = before.fork()
    for fault in faults:
        what, _, delay = fault.partition("@")
        rig.inject(f"{what}@{rig.time + float(delay or 1):.0f}")
    return rig.run(rig.time + lasting)


def held_back(rig):
    return {notice.subject: notice for _, notice in rig.notices if notice.code == "held-back"}


@pytest.mark.parametrize(
    ("source", "fault", "trip"),
    [
        ("raise-lower", "meter-clips=1780", "meter-stuck"),
        ("voltage", "meter-clips=1780", "meter-stuck"),
        ("raise-lower", "meter-stuck", "meter-stuck"),
        ("raise-lower", "meter-ratio=0.5", "warming-too-fast"),
        ("setpoint", "meter-ratio:regulator=0.5", "warming-too-fast"),
        ("raise-lower", "meter-ratio=1.6", "not-warming"),
        ("raise-lower", "meter-drift=60@600", "current-mismatch"),
    ],
)
def test_a_false_meter_trips_with_the_true_current_near_its_limit(source, fault, trip):
    rig = rig_of(sample_of(66, 1000, "aluminium").cable, fault, limit=2000.0, source=source)  # it heats at the limit
    assert rig.run(3000).reason.code == trip
    assert rig.most_current < 2200


def test_a_meter_that_reads_a_little_low_holds_the_current_back_and_says_so():
    rig = rig_of(USUAL, "meter-ratio:regulator=0.87", limit=1800.0).run(900)
    assert rig.state.outcome is None
    assert rig.most_current < 1.05 * 1800  # it would be 1.15 times
    assert set(held_back(rig)) >= {"proving", "heat"}
    assert rig.state.held_back.subject == "heat"


def test_a_meter_that_goes_wrong_under_a_regulating_source_shows_in_the_heat():
    assert rig_of(USUAL, "meter-ratio:regulator=0.8@1800").run(2400).reason.code == "warming-too-fast"


@pytest.mark.parametrize("fault", ["meter-ratio:regulator=0.92", "meter-drift:check=100"])
def test_two_meters_that_differ_trip(fault):
    rig = rig_of(USUAL, fault, equipment=Equipment(check_meter="modbus")).run(600)
    assert rig.reason.code == "meters-disagree"


def test_a_second_meter_that_agrees_proves_the_first_at_once():
    rig = rig_of(THICK, equipment=Equipment(check_meter="modbus")).run(100)
    assert rig.plant.current > 3900


@pytest.mark.parametrize("target", ["core", "conductor", "left"])
def test_channels_that_hang_at_the_target_are_probed_and_trip(target):
    rig = suffer(holding(decimals=1), f"channels-frozen:{target}")
    assert rig.reason.code == "frozen"
    assert 0 <= holding(decimals=1).time - rig.reason.since < 600  # the last change before they hung
    assert rig.hottest < 91.5


def test_channels_that_hang_just_short_of_the_target_do_not_draw_more_heat():
    rig = suffer(landing(decimals=1), "channels-frozen")
    assert (rig.reason.code, rig.hottest < 90) == ("frozen", True)


def test_channels_that_hang_as_the_cooling_begins_trip():
    cooling = run_until(holding(decimals=1).fork(), lambda rig: rig.state.phase == "cool")
    assert cooling.hold_error < 0.25
    assert suffer(cooling, "channels-frozen").reason.code == "frozen"


@pytest.mark.parametrize(("cable", "current", "microhms"), [(THICK, 4000, 5.0), (USUAL, 1900, 20.0)])
def test_a_clamp_is_measured_with_the_heaters_off(cable, current, microhms):
    plant = Plant(cable, replace(Truth.typical(cable), clamp_resistance=(microhms * 1e-6, 0.0)))
    rows = [(0.0, 0.0, plant.conductor, *plant.ends)]
    for _ in range(24):
        plant.step(10, current)
        rows.append((plant.time, current, plant.conductor, *plant.ends))
    times, currents, middle, left, right = zip(*rows, strict=True)
    found = estimate_clamps(cable, times, currents, middle, {Place.LEFT: left, Place.RIGHT: right}, plant.room)
    assert found[Place.LEFT].resistance == pytest.approx(microhms * 1e-6, rel=0.25)
    assert (found[Place.LEFT].is_loose, found[Place.RIGHT].is_seen) == (True, False)


def test_clamps_that_slow_the_heating_are_named_and_so_is_the_current_that_they_cost():
    rig = rig_of(THICK, "clamp-loose=5").run(1200)
    assert rig.alarms == ["clamp-resistance"] * 2
    assert [clamp.resistance for clamp in rig.state.clamps.found.values()] == pytest.approx([5e-6] * 2, rel=0.25)
    assert "µΩ" in held_back(rig)["clamp"].text.en
    assert f"held back to {rig.sent.current:.0f} A" in rig.state.held_back.text.en


def test_a_hot_clamp_is_not_taken_for_a_heater_nor_a_heater_for_a_clamp():
    assert rig_of(USUAL, "clamp-loose:left=30").run().reason.code == "clamp-hot"
    assert rig_of(USUAL, "heater-stuck-on:left").run().reason.code == "heater-stuck-on"


@pytest.mark.parametrize(
    "faults",
    [
        ("sensor-open:conductor_1", "sensor-spike:conductor_2=1.3@60"),
        ("sensor-open:conductor_1", "sensor-spike:conductor_2=8@60"),
        ("sensor-spike:conductor=1.2",),
        ("sensor-spike:conductor=0.59",),
        ("sensor-spike:left=4",),
    ],
)
def test_a_spike_neither_trips_nor_restarts_the_hold(faults):
    rig = suffer(holding(realistic=True), *faults, lasting=700)
    assert rig.state.outcome is None
    assert set(rig.alarms) <= {"no-reading"}


def test_sensors_that_lag_a_minute_are_timed_and_land_without_overshoot():
    rig = run_until(rig_of(THIN, "sensor-slow:core=60"), lambda rig: rig.state.held > 300)
    assert rig.state.calorimetry.lag == pytest.approx(60, abs=12)
    assert rig.hottest < 90.5
    assert recalled(State(5.0), remembered(rig.state)).calorimetry.lag == rig.state.calorimetry.lag
    assert recalled(State(5.0), None) == State(5.0)


def test_a_trip_on_the_rate_of_rise_does_not_claim_that_the_limit_was_read():
    reason = suffer(holding(), "sensor-drift:core=300").reason
    assert reason.code == "over-temperature"
    assert "about to pass its limit of 93 °C" in reason.text.en


@pytest.mark.parametrize(
    ("faults", "trip"),
    [
        (("current-runaway=400",), "current-mismatch"),
        (("sensor-drift:left=-30",), "heater-dead"),
        (("heater-stuck-on", "logger-link-lost@25"), "logger-link"),
    ],
)
def test_the_heat_balance_keeps_the_thinnest_conductor_under_95_c(faults, trip):
    rig = suffer(holding(), *faults)
    assert rig.reason.code == trip
    assert rig.hottest < 95


def test_sensors_that_creep_out_before_the_hold_begins_are_found():
    rig = suffer(landing(), "sensor-fallen-out:core=20000")
    assert rig.reason.code == "not-warming"
    assert rig.hottest < 100


@pytest.mark.parametrize(("heaters", "apart"), [("controllers", (0, 2)), ("none", (5, 50))])
def test_ends_with_their_own_controllers_or_no_heaters_reach_the_hold(heaters, apart):
    rig = rig_of(sample_of(66, 240, "aluminium", 6.0).cable, equipment=Equipment(heaters=heaters))
    run_until(rig, lambda rig: rig.state.held > 60)
    assert apart[0] < rig.end_error < apart[1]


def test_a_balance_that_has_gone_negative_before_any_hold_raises_nothing():
    rig = landing()
    balance = replace(rig.state.watch.balance, left=-1.0, modelled=10.0, most_scale=0.0)
    state = replace(rig.state, watch=replace(rig.state.watch, balance=balance))
    assert sound(rig.plan, state, Scan(rig.time, None, None, rig.sent))[0].doubts == {}


def test_coarse_readings_that_change_by_turns_are_not_frozen():
    """Each sensor of the left end moves only now and then, and never in the same scan as another."""
    rig = holding(decimals=1)
    state = rig.state
    readings = {name: channel.value for name, channel in state.sensors.channels.items()}
    readings |= dict.fromkeys(("left_1", "left_2", "left_3"), state.estimate.temperature - 0.3)
    source = SourceState(rig.sent.current, True)
    for n in range(120):
        for name in readings:
            if not name.startswith("left"):
                readings[name] += 0.01 * (-1) ** n
        if n % 4 == 0:
            readings[f"left_{n // 4 % 3 + 1}"] += 0.1 * (-1) ** (n // 12)
        state = decide(rig.plan, state, Scan(state.time + 10, source, dict(readings), rig.sent)).state
        assert abs(state.watch.unanswered.get(Place.LEFT, 0.0)) < 0.5
