"""The Structured Text that ships with heatrun, held to each duty of docs/plc.md."""

import math
from contextlib import closing
from importlib.resources import files

import pytest

from rig.clock import SteppedClock
from rig.drivers.plc import Plc
from rig.drivers.registers import decode, encode
from rig.drivers.source_settings import SourceSettings
from rig.instruments import Command
from rig.virtual.equipment import source_table
from rig.virtual.stations import serve_modbus
from rig.virtual.switchboard import Switchboard
from tests.rig.plc.structured_text import FunctionBlock

PROGRAM = FunctionBlock((files("rig") / "plc" / "heatrun_source.st").read_bytes())
ENABLE, RESET, RAISE, LOWER = 1, 2, 4, 8
ON, STOPPED, TRIPPED, FAULT, RUNNING_DOWN = 1, 2, 4, 8, 16
SETPOINT, MOTOR, VOLTAGE = 0, 1, 2


class Cabinet:
    """The block in a cycle of 10 ms, before a source with a lag of 1 s, or a motor of 50 A/s."""

    def __init__(self, kind=SETPOINT, reset=True):
        self.v, self.now, self.travel, self.extra = PROGRAM.instance(), 0, 0.0, 0.0
        vars(self.v).update(kind=kind, stop_released=True, source_healthy=True, at_zero=True)
        if reset:
            self.send(RESET)

    def send(self, control, wait=0.1, **values):
        vars(self.v).update(values, control=control, heartbeat=self.v.heartbeat + 1)
        return self.run(wait)

    def run(self, seconds):
        """For how many seconds each relay was on."""
        v, on = self.v, dict.fromkeys(("motor_raise", "motor_lower", "left_relay", "right_relay"), 0.0)
        for _ in range(round(100 * seconds)):
            self.now += 10
            PROGRAM.cycle(v, self.now)
            assert not (v.motor_raise and v.motor_lower)
            self.travel = max(self.travel + 0.01 * (v.motor_raise - v.motor_lower), 0.0)
            driven = (v.demand, 50 * self.travel, 30 * v.demand)[v.kind] + self.extra
            v.current_a = v.current_a + 0.01 * (driven - v.current_a) if v.contactor else 0.0
            v.contactor_closed, v.at_zero = v.contactor, self.travel < 1e-6
            on = {name: time + 0.01 * getattr(v, name) for name, time in on.items()}
        return on

    def read(self, function, addresses):
        self.run(0.02)
        v = self.v
        floats = (word for value in (v.current_a, v.test_value) for word in encode(value, "float32", "high-first"))
        return [v.status, v.heartbeat_echo, *floats][addresses.start - 10 : addresses.stop - 10]

    def write(self, words):
        v, (v.control, *rest) = self.v, words.values()
        if rest:
            v.heartbeat, *drive, v.left_heater, v.right_heater = rest
            v.setpoint, v.pulse_ms = (decode(drive, kind, "high-first") for kind in ("float32", "int32"))
        self.run(0.02)


def test_nothing_comes_on_after_a_power_cut():
    plc = Cabinet(reset=False)
    plc.send(ENABLE | RESET, 1, setpoint=1000.0, left_heater=10000)
    assert (plc.v.status, plc.v.contactor, plc.v.demand, plc.v.left_relay) == (TRIPPED, False, 0, False)


def test_the_watchdog_acts_after_45_s_and_latches():
    plc = Cabinet()
    plc.send(ENABLE, 44.9, setpoint=1000.0)
    assert (plc.v.status, plc.v.demand) == (ON, 1000)
    plc.run(0.2)
    for control in (ENABLE, ENABLE | RESET, 0, ENABLE):
        plc.send(control)
        assert (plc.v.status, plc.v.demand) == (TRIPPED, 0)
    plc.send(RESET, 50)
    plc.send(ENABLE)
    assert plc.v.status == ON


def test_releasing_the_emergency_stop_does_not_bring_the_current_back():
    plc = Cabinet()
    plc.send(ENABLE, setpoint=1000.0)
    for released in (False, True):
        plc.send(ENABLE, stop_released=released)
        assert plc.v.status == STOPPED
    plc.send(0)
    assert plc.v.status == 0


def test_a_sources_alarm_latches_and_is_not_reset_while_it_lasts():
    plc = Cabinet()
    for control, healthy, status in [
        (ENABLE, False, FAULT),
        (RESET, False, FAULT),
        (ENABLE, True, FAULT),
        (RESET, True, 0),
    ]:
        plc.send(control, source_healthy=healthy)
        assert plc.v.status == status


@pytest.mark.parametrize(
    ("kind", "asked", "given"),
    [(SETPOINT, 9000.0, 4000), (SETPOINT, -5.0, 0), (SETPOINT, math.nan, 0), (VOLTAGE, 140.0, 100), (MOTOR, 500.0, 0)],
)
def test_the_setpoint_is_limited(kind, asked, given):
    plc = Cabinet(kind)
    plc.send(ENABLE, setpoint=asked)
    assert plc.v.demand == given


@pytest.mark.parametrize(("kind", "extra"), [(SETPOINT, 500), (SETPOINT, math.nan), (MOTOR, 500), (VOLTAGE, 5000)])
def test_a_current_that_runs_away_is_cut(kind, extra):
    plc = Cabinet(kind)
    plc.send(ENABLE | RAISE, 30, setpoint=30.0 if kind == VOLTAGE else 500.0, pulse_ms=10000)
    assert plc.v.status == ON
    plc.extra = extra
    plc.run(2.5)
    assert plc.v.status & (ON | FAULT) == FAULT


@pytest.mark.parametrize("wait", [15, 19.8, 20.1])
def test_a_step_down_is_no_runaway_whenever_it_comes(wait):
    plc = Cabinet()
    plc.send(ENABLE, wait, setpoint=4000.0)
    plc.send(ENABLE, 25, setpoint=0.0)
    assert plc.v.status == ON


def test_each_heartbeat_gives_one_timed_pulse():
    plc = Cabinet(MOTOR)
    for control, length, wait, up, down in [
        (RAISE, 2500, 5, 2.5, 0),
        (RAISE, 60000, 12, 10, 0),
        (LOWER, 50, 1, 0, 0.05),
        (RAISE, 9000, 1, 1, 0),
        (0, 9000, 1, 0, 0),  # in place of the pulse that still runs
        (RAISE | LOWER, 500, 1, 0, 0),
    ]:
        ran = plc.send(ENABLE | control, wait, pulse_ms=length)
        assert (ran["motor_raise"], ran["motor_lower"]) == pytest.approx((up, down), abs=0.011)
    assert plc.send(ENABLE | RAISE, 1, pulse_ms=500, at_top=True)["motor_raise"] == 0


def test_the_contactor_closes_only_once_the_transformer_has_run_down():
    plc = Cabinet(MOTOR)
    plc.send(ENABLE | RAISE, 5, pulse_ms=4000)
    plc.send(0)
    plc.send(ENABLE | RAISE, 3.5)
    assert plc.v.status == RUNNING_DOWN
    plc.run(1)
    assert (plc.v.status, plc.travel) == (ON, pytest.approx(0, abs=1e-6))


def test_the_heaters_get_their_shares_only_through_the_contactor():
    plc = Cabinet()
    ran = plc.send(ENABLE, 20, left_heater=2500, right_heater=10000)
    assert (ran["left_relay"], ran["right_relay"]) == pytest.approx((5, 20), abs=0.25)
    assert not any(plc.send(0, 4).values())


@pytest.mark.parametrize(("kind", "name"), [(SETPOINT, "setpoint"), (MOTOR, "raise-lower")])
def test_the_driver_works_it_over_modbus(kind, name):
    cabinet, clock = Cabinet(kind, reset=False), SteppedClock()
    with closing(Switchboard()) as board:
        _, link = serve_modbus(board, cabinet, "tcp")
        board.start()
        with closing(Plc(SourceSettings(**source_table(name, 100, None), **link), clock, lag=1)) as driver:
            driver.take_over()
            driver.reset()
            for _ in range(8):
                driver.apply(Command(True, 1000))
                clock.sleep(10)
                cabinet.run(10)
            state = driver.read()
            assert (state.current, state.enabled, state.fault) == (pytest.approx(1000, abs=3), True, False)
            driver.switch_off()
            assert not driver.read().enabled
