"""Each kind of source and all that may stand beside it, through its driver, a socket and its twin."""

from contextlib import ExitStack

import pytest

from cable.errors import InputError
from rig.connection import connect
from rig.instruments import Command, LinkError, RigBusy, TypedSource
from rig.virtual.bench import VirtualRig
from rig.virtual.equipment import Equipment
from rig.virtual.faults import Fault


@pytest.fixture
def bench(cable):
    with ExitStack() as stack:

        def start(source="setpoint", link="tcp", faults=(), test=None, **equipment):
            faults, equipment = map(Fault.parse, faults), Equipment(**equipment)
            virtual = VirtualRig(cable, source=source, link=link, faults=faults, equipment=equipment, test=test)
            stack.enter_context(virtual)
            rig = stack.enter_context(connect(virtual.rig_file, virtual.clock))
            rig.source.reset()
            return virtual, rig

        yield start


def drive(virtual, rig, seconds, command):
    for _ in range(seconds // 10):
        rig.source.apply(command)
        virtual.clock.sleep(10)
        state = rig.source.read()
    return state


@pytest.mark.parametrize("link", ["tcp", "rtu-over-tcp"])
@pytest.mark.parametrize("source", ["setpoint", "raise-lower", "voltage"])
def test_coils_function_6_and_live_zeros(bench, source, link):
    virtual, rig = bench(source, link, ["emergency-stop@200"], wiring="coils")
    state = drive(virtual, rig, 150, Command(True, 1200))
    assert (state.current, virtual.current) == pytest.approx((1200, 1200), rel=0.01)
    assert (state.enabled, state.emergency_stop, state.fault) == (True, False, False)
    state = drive(virtual, rig, 60, Command(True, 1200))
    assert (state.current, state.enabled, state.emergency_stop) == (0, False, True)


@pytest.mark.parametrize(("meter", "check_meter"), [("modbus", "logger"), ("logger", "modbus"), ("logger", "logger")])
def test_a_second_meter_shows_what_the_first_one_hides(bench, meter, check_meter):
    virtual, rig = bench(faults=["meter-ratio=0.8"], meter=meter, check_meter=check_meter)
    state = drive(virtual, rig, 40, Command(True, 1000))
    assert (state.current, state.check_current) == pytest.approx((800, 1000), rel=0.01)
    assert tuple(rig.logger.scan()) == virtual.rig_file.sensors


def test_a_silent_second_meter_is_trouble_and_a_silent_first_one_is_a_lost_link(bench):
    virtual, rig = bench(meter="modbus", check_meter="modbus")
    virtual.station.ports["check_meter"].silent = True
    state = drive(virtual, rig, 20, Command(True, 1000))
    assert (state.check_current, state.current) == (None, pytest.approx(1000, rel=0.01))
    assert virtual.rig_file.source.check_meter.address in state.trouble.en
    virtual.station.ports["meter"].silent = True
    with pytest.raises(LinkError):
        rig.source.read()
    rig.source.switch_off()
    assert virtual.current == 0


def test_the_motor_is_not_run_on_when_its_meter_clips(bench):
    virtual, rig = bench("raise-lower", faults=["meter-clips=1780"], test={"max_current_a": 2000})
    state = drive(virtual, rig, 600, Command(True, 1990))
    assert (state.current, state.unresponsive) == (1780, True)
    assert 1900 < virtual.current < 2200


@pytest.mark.parametrize("link", ["tcp", "rtu-over-tcp", "s7"])
def test_a_plc_that_closes_idle_connections_or_answers_late_once_costs_no_scan(bench, link):
    virtual, rig = bench(link=link, faults=["source-idle-close=5@0+55", "source-late-reply@80"])
    assert drive(virtual, rig, 100, Command(True, 1000)).current == pytest.approx(1000, rel=0.01)
    assert rig.reopened() == {virtual.rig_file.source.address: 6}


def test_a_write_after_an_idle_close_arrives(bench):
    virtual, rig = bench(faults=["source-idle-close"])
    virtual.clock.sleep(10)
    rig.source.apply(Command(True, 1000))
    assert virtual.plc.on


def test_a_lost_s7_link_is_dropped_by_the_watchdog_and_comes_back(bench):
    virtual, rig = bench(link="s7", faults=["source-link-lost@15+60"])
    with pytest.raises(LinkError, match="did not answer"):
        drive(virtual, rig, 30, Command(True, 1000))
    virtual.clock.sleep(60)
    assert (rig.source.read().watchdog_tripped, virtual.current) == (True, 0)


def test_with_no_watchdog_the_current_stays_on_until_it_is_switched_off(bench):
    virtual, rig = bench(watchdog=False)
    rig.source.apply(Command(True, 1000))
    virtual.clock.sleep(600)
    assert virtual.rig_file.source.needs_attendance and virtual.current > 990
    rig.source.switch_off()
    assert virtual.current == 0


def test_controllers_take_their_ends_to_the_setpoints_and_are_written_only_on_a_change(bench):
    virtual, rig = bench(heaters="controllers")
    drive(virtual, rig, 2400, Command(True, left_setpoint=40.02, right_setpoint=30.0))
    assert virtual.plant.ends == pytest.approx((40, 30), abs=0.8)
    assert [controller.writes for controller in virtual.plc.controllers] == [1, 1]
    sent = rig.source.apply(Command(True, left_setpoint=500.0, right_setpoint=float("nan")))
    assert (sent.left_setpoint, sent.right_setpoint) == (pytest.approx(100), None)
    rig.source.switch_off()
    assert [controller.setpoint for controller in virtual.plc.controllers] == [0, 0]


def test_a_controller_that_is_silent_or_locked_is_trouble_and_does_not_stop_the_heartbeat(bench):
    virtual, rig = bench(heaters="controllers")
    warm = Command(True, 500, left_setpoint=40.0, right_setpoint=40.0)
    virtual.station.ports["left_controller"].silent = True
    state = drive(virtual, rig, 60, warm)
    assert state.enabled and "did not answer" in state.trouble.en
    virtual.station.ports["left_controller"].silent = False
    assert drive(virtual, rig, 10, warm).trouble is None
    virtual.plc.controllers[1].write = lambda words: None
    assert "but holds 40.0" in drive(virtual, rig, 20, Command(True, 500, right_setpoint=50.0)).trouble.en


@pytest.mark.parametrize("meter", ["typed", "modbus", "logger"])
def test_the_operator_follows_the_shown_current_after_a_while(bench, meter):
    virtual, rig = bench("manual", meter=meter)
    assert drive(virtual, rig, 10, Command(True, 1500)).current == 0
    state = drive(virtual, rig, 50, Command(True, 1500))
    assert state.enabled and (state.current, virtual.current) == pytest.approx((1500, 1500), rel=0.01)
    rig.source.switch_off()
    assert virtual.current > 1400
    assert not drive(virtual, rig, 30, Command()).enabled and virtual.current == 0


def test_nothing_switches_a_manual_source_off_once_the_operator_has_gone(bench):
    virtual, rig = bench("manual", meter="modbus")
    drive(virtual, rig, 60, Command(True, 1000))
    virtual.operator.present = False
    assert drive(virtual, rig, 300, Command()).enabled


def test_a_typed_current_stands_until_the_next_and_a_slip_is_refused(bench):
    virtual, rig = bench("manual")
    assert isinstance(rig.source, TypedSource)
    rig.source.enter(1234.0)
    for slip in (-1.0, 12340.0, float("nan")):
        with pytest.raises(InputError, match="Type what the ammeter shows"):
            rig.source.enter(slip)
    assert rig.source.read().current == 1234
    with pytest.raises(RigBusy), connect(virtual.rig_file, virtual.clock):
        pass
