"""The virtual rig through the production drivers: each instrument, the PLC's duties, and each fault."""

import math
import sys
from contextlib import ExitStack
from statistics import fmean

import pytest

from cable.errors import InputError
from cable.places import SENSORS
from rig.connection import connect
from rig.instruments import Command, LinkError
from rig.virtual.bench import LOGGER_KINDS, VirtualRig
from rig.virtual.faults import Fault
from rig.virtual.plant import Truth

RTU = pytest.param("rtu", marks=pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal"))
ON = Command(True, 1500, 0.2, 0.2)


class Bench:
    def __init__(self, virtual, rig):
        self.virtual, self.source, self.logger, self.sleep = virtual, rig.source, rig.logger, virtual.clock.sleep

    def drive(self, duration, command=ON):
        for _ in range(duration // 10):
            self.source.apply(command)
            self.sleep(10)
        return self.source.read()

    def inject(self, written):
        self.virtual.inject(Fault.parse(written))

    def errors(self):
        scan, truth = self.logger.scan(), self.virtual.plant.temperatures()
        return {sensor: scan[sensor] - truth[sensor] for sensor in scan}


@pytest.fixture
def bench(cable):
    with ExitStack() as stack:

        def start(**options):
            virtual = stack.enter_context(VirtualRig(cable, truth=Truth.typical(cable), **options))
            return Bench(virtual, stack.enter_context(connect(virtual.rig_file, virtual.clock)))

        yield start


@pytest.mark.parametrize("loggers", [*([kind] for kind in LOGGER_KINDS), LOGGER_KINDS[2::2]], ids="+".join)
def test_each_logger_reads_the_plant_and_rides_through_its_faults(bench, loggers):
    rig = bench(loggers=loggers)
    rig.drive(600)
    assert tuple(rig.errors()) == SENSORS
    assert max(map(abs, rig.errors().values())) < 0.25

    for fault in ("logger-late-reply", "logger-link-lost@0+50"):
        for _ in range(2 if loggers[0].endswith("modbus") else 1):  # a Modbus read is tried twice
            rig.inject(fault)
        with pytest.raises(LinkError):
            rig.logger.scan()
        rig.drive(100)  # 1.3 K warmer, so the old reply would show
        assert max(map(abs, rig.errors().values())) < 0.25

    rig.inject("sensor-open:conductor_2")
    assert [sensor for sensor, error in rig.errors().items() if math.isnan(error)] == ["conductor_2"]


@pytest.mark.parametrize("logger", ["34970A", "DAQ970A", "2700", "DAQ6510"])
def test_a_scanner_that_restarts_is_set_up_again(bench, logger):
    rig = bench(loggers=[logger])
    rig.logger.scan()
    rig.inject("logger-restart")
    with pytest.raises(LinkError):
        rig.logger.scan()
    assert max(map(abs, rig.errors().values())) < 0.25


@pytest.mark.parametrize("link", ["tcp", "rtu-over-tcp", RTU])
def test_each_link_rides_through_a_late_reply_and_a_brief_loss(bench, link):
    rig = bench(link=link)
    for fault, current in (("source-late-reply", 1000), ("source-link-lost@0+15", 2000)):
        rig.drive(20)
        rig.inject(fault)
        rig.inject(fault)  # a read is tried twice
        with pytest.raises(LinkError):
            rig.source.read()
        rig.sleep(20)
        state = rig.drive(20, Command(True, current))
        assert (state.current, state.enabled, state.fault) == (pytest.approx(current, rel=0.01), True, False)


@pytest.mark.parametrize("source", ["setpoint", "raise-lower"])
def test_the_watchdog_drops_the_current_and_latches(bench, source):
    rig = bench(source=source)
    rig.drive(100)
    rig.sleep(34.9)
    assert rig.source.read().current > 1400  # reading is no heartbeat
    rig.sleep(0.2)
    assert rig.virtual.current == 0

    state = rig.drive(200)
    assert (state.current, state.enabled, state.watchdog_tripped) == (0, False, True)
    rig.source.reset()
    assert rig.drive(100).current > 1400


def test_raise_and_lower_reach_each_current_without_hunting(bench):
    rig = bench(source="raise-lower")
    for wanted in (3000, 1200, 1230):
        rig.drive(180, Command(True, wanted))
        seen = [rig.drive(10, Command(True, wanted)).current for _ in range(20)]
        assert seen == pytest.approx([wanted] * 20, abs=5)


def test_the_transformer_is_run_down_before_it_is_switched_on_again(bench):
    rig = bench(source="raise-lower")
    rig.drive(200, Command(True, 3000))
    rig.source.switch_off()
    assert rig.drive(20).current == 0
    rig.source.reset()
    assert 100 < rig.drive(10).current < 300


def test_voltage_and_phase_give_the_resistance(bench, cable):
    rig = bench(voltage_taps=True)
    rig.drive(30)
    states = [rig.source.read() for _ in range(20)]
    measured = fmean(state.voltage * math.cos(state.phase) / (state.current * 2.5) for state in states)
    assert measured == pytest.approx(cable.ac_resistance(rig.virtual.conductor), rel=2e-3)


def test_the_simulated_certificates_take_the_offsets_out(bench):
    rig = bench(calibrated=True)
    scans = [rig.virtual.rig_file.corrected(rig.logger.scan()) for _ in range(30)]
    means = {sensor: fmean(scan[sensor] for scan in scans) for sensor in SENSORS}
    assert means == pytest.approx(rig.virtual.plant.temperatures(), abs=0.035)


@pytest.mark.parametrize(
    ("fault", "current", "flag"),
    [
        ("emergency-stop@0+5", 0, "emergency_stop"),
        ("source-fault@0+5", 0, "fault"),
        ("current-lost", 0, "enabled"),
        ("current-stuck", 1500, "enabled"),
        ("current-runaway=10", 2100, "enabled"),
    ],
)
def test_faults_of_the_source(bench, fault, current, flag):
    rig = bench()
    rig.drive(60)
    rig.inject(fault)
    state = rig.drive(60, Command(True, 800))
    assert state.current == pytest.approx(current, rel=0.02)
    assert getattr(state, flag)
    rig.source.switch_off()
    assert rig.virtual.current == 0


@pytest.mark.parametrize(("fault", "share", "sign"), [("heater-stuck-on:right", 0, 1), ("heater-dead:right", 1, -1)])
def test_faults_of_a_heater(bench, fault, share, sign):
    rig = bench(faults=[Fault.parse(fault)])
    rig.drive(300, Command(True, 0, share, share))
    left, right = rig.virtual.plant.ends
    assert sign * (right - left) > 10


def test_faults_of_the_sensors(bench):
    faults = ["sensor-stuck:left_1@600", "sensor-offset:right_2=-3@600", "sensor-fallen-out:conductor=30@600"]
    rig = bench(faults=map(Fault.parse, faults))
    rig.drive(600)
    before = rig.logger.scan()
    rig.drive(300)
    after = rig.logger.scan()
    assert after["left_1"] == before["left_1"]
    assert rig.errors()["right_2"] == pytest.approx(-3, abs=0.25)
    assert [after[f"conductor_{n}"] for n in (1, 2, 3)] == pytest.approx([rig.virtual.plant.room] * 3, abs=0.1)


def test_one_frozen_logger_of_two(bench):
    rig = bench(loggers=["34972A", "modbus"], faults=[Fault.parse("logger-frozen:2@100+200")])
    rig.drive(100)
    before = rig.logger.scan()
    rig.drive(100)
    after = rig.logger.scan()
    assert {sensor for sensor in after if after[sensor] == before[sensor]} >= set(SENSORS[1::2])
    assert after["conductor_1"] > before["conductor_1"] + 1
    rig.drive(100)
    assert max(map(abs, rig.errors().values())) < 0.25


def test_a_seed_gives_the_same_readings(bench):
    scans = []
    for seed in (1, 1, 2):
        rig = bench(seed=seed)
        rig.drive(100)
        scans.append(rig.logger.scan())
    assert scans[0] == scans[1] != scans[2]


@pytest.mark.parametrize(
    ("written", "complaint"),
    [
        ("meteor", "unknown fault"),
        ("sensor-open:core_1", "unknown target"),
        ("emergency-stop:left", "Leave it out"),
        ("emergency-stop@soon", "cannot read"),
        ("emergency-stop@nan", "out of range"),
        ("emergency-stop@-5", "out of range"),
        ("current-runaway=0", "out of range"),
        ("logger-frozen:2", "no logger 2"),
    ],
)
def test_a_fault_that_makes_no_sense(cable, written, complaint):
    with pytest.raises(InputError, match=complaint):
        VirtualRig(cable, faults=[Fault.parse(written)])
