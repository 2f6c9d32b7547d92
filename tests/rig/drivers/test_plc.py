"""The registers that a PLC is sent, as pymodbus's own server receives them. The map is that of docs/plc.md."""

import math
from contextlib import closing

import pytest

from procedures.files import read_settings
from rig.drivers.heartbeat import Heartbeat
from rig.drivers.plc import Plc
from rig.drivers.source_settings import SourceSettings
from rig.instruments import Command, RigError, SourceState
from rig.rig_file import RigFile
from rig.virtual.equipment import source_table

# Status, echo, 1500 A, 90.1, 0.5 V and 60°.
INPUTS = [0b00001, 0, 0x44BB, 0x8000, 0x42B4, 0x3333, 0x3F00, 0x0000, 0x4270, 0x0000]


@pytest.fixture
def plc(modbus_server, clock, request):
    def make(inputs=INPUTS, kind="setpoint", registers=None, **keys):
        port, peek = modbus_server({0: [0] * 6, 10: list(inputs)})
        table = source_table(kind, 100, 2.5) | {"host": "127.0.0.1", "port": port} | keys
        table["registers"] |= registers or {}
        driver = Plc(SourceSettings(**table), clock)
        request.addfinalizer(driver.close)
        return driver, peek

    return make


def test_reads_current_voltage_and_phase(plc):
    driver, _ = plc()
    assert driver.read() == SourceState(1500.0, True, voltage=0.5, phase=pytest.approx(math.pi / 3))


@pytest.mark.parametrize(("bit", "flag"), [(1, "emergency_stop"), (2, "watchdog_tripped"), (3, "fault")])
def test_each_status_bit(plc, bit, flag):
    state = plc([1 << bit, *INPUTS[1:]])[0].read()
    assert [name for name, value in vars(state).items() if value is True] == [flag]


def test_writes_a_command_with_a_new_heartbeat_each_time(plc):
    driver, peek = plc()
    driver.apply(Command(True, 1500, 0.25, 1.0))
    control, heartbeat, *rest = peek(0, 6)
    assert (control, rest) == (1, [0x44BB, 0x8000, 2500, 10000])
    driver.switch_off()
    assert peek(0, 6) == [0, heartbeat + 1, 0, 0, 0, 0]


def test_an_analogue_word_and_other_bits(plc):
    registers = {"setpoint_a": {"address": 2, "type": "int16", "scale": 4000 / 27648}}
    driver, peek = plc(registers=registers, control_bits={"enable": 15})
    driver.apply(Command(True, 1000))
    assert peek(0, 3)[::2] == [0x8000, 6912]


def test_ramps_up_and_down_but_switches_off_at_once(plc, clock):
    driver, _ = plc(ramp_a_per_s=50, ramp_down_a_per_s=20)
    sent = []
    for wanted, pause in [(1200, 10), (1200, 4), (1200, 600), (1200, 10), (0, 10), (0, 0)]:
        sent.append(driver.apply(Command(True, wanted)).current)
        clock.sleep(pause)
    assert sent == [500, 1000, 1200, 1200, 1000, 800]
    assert driver.apply(Command()) == Command()
    assert driver.apply(Command(True, 1200)).current == 500


@pytest.mark.parametrize(("keys", "most"), [({}, 4000), ({"max_current_a": 2500}, 2500)])
def test_no_command_passes_the_limits(plc, keys, most):
    driver, _ = plc(ramp_a_per_s=4000, **keys)
    assert driver.apply(Command(True, 9000, -1, 7)) == Command(True, most, 0, 1)


def test_a_command_that_is_no_number_switches_off(plc):
    driver, peek = plc()
    driver.apply(Command(True, 1500))
    with pytest.raises(RigError, match="not a number"):
        driver.apply(Command(True, math.nan))
    assert peek(0, 1) == [0]


def test_a_pulse_is_the_missing_current_over_the_motors_speed(plc):
    driver, peek = plc([1, 0, 0, 0, *INPUTS[4:]], "raise-lower")
    driver.apply(Command(True, 100))
    control, _, *pulse = peek(0, 4)
    assert (control, pulse) == (0b0101, [0, 2500])  # 100 A at 40 A/s


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ([0x3333, 0x42B4], 'word_order = "low-first" and swap_bytes = false'),
        ([0xB442, 0x3333], 'word_order = "high-first" and swap_bytes = true'),
        ([0, 0], "Check the addresses"),
    ],
)
def test_a_wrong_test_value_says_why_and_nothing_is_written(plc, words, remedy):
    driver, peek = plc([*INPUTS[:4], *words, *INPUTS[6:]])
    for attempt in (driver.take_over, driver.reset):
        with pytest.raises(RigError, match=remedy):
            attempt()
    assert peek(0, 6) == [0] * 6


def test_a_plc_that_serves_its_registers_but_has_stopped_is_a_fault(plc, clock):
    driver, _ = plc()
    driver.apply(Command(True, 1500))
    assert not driver.read().fault
    clock.sleep(10)
    assert driver.read().fault


def test_a_latch_that_does_not_clear(plc):
    driver, peek = plc([0b00100, *INPUTS[1:]])
    with closing(driver), pytest.raises(RigError, match="did not clear"):
        driver.reset()
    assert peek(0, 1) == [0]


def test_the_heartbeat_wraps_round_within_a_signed_word_and_a_slow_echo_is_sound():
    heartbeat, beats = Heartbeat(), [0]
    for scan in range(40_000):
        beats.append(heartbeat.next())
        heartbeat.delivered(scan)
        assert heartbeat.is_echoed(beats[-2], scan)
    assert (min(beats[1:]), max(beats)) == (1, 32767)


def test_active_low_bits_of_a_word(plc):
    low = {"active_low": True}
    bits = {"control_bits": {"enable": {"bit": 0} | low}, "status_bits": {"emergency_stop": {"bit": 1} | low}}
    driver, peek = plc(**bits)
    assert driver.read().emergency_stop
    driver.apply(Command(True, 100))
    assert peek(0, 1) == [0]
    driver.switch_off()
    assert peek(0, 1) == [1]


@pytest.fixture
def small_plc(modbus_server, examples, clock, request):
    def make(microamperes):
        inputs = [True, False, True, *[False] * 13]  # on, the emergency stop's contact open, healthy
        port, peek = modbus_server({0: [0, microamperes, 901, 0]}, bits=([False] * 32, inputs))
        settings = read_settings(examples / "rigs" / "small-plc.toml", RigFile).source
        driver = Plc(settings.model_copy(update={"port": port}), clock)
        request.addfinalizer(driver.close)
        return driver, peek

    return make


def test_coils_discrete_inputs_function_6_and_a_loop_of_4_to_20_ma(small_plc):
    driver, peek = small_plc(12000)
    assert driver.read() == SourceState(2000.0, True, emergency_stop=True)
    driver.apply(Command(True, 1000, 0.5, 0))
    assert (peek(1, 3), peek(16, 2, 1)) == ([8000, 500, 0], [True, False])
    driver.switch_off()
    assert (peek(1, 3), peek(16, 2, 1)) == ([4000, 0, 0], [False, False])


def test_a_broken_current_loop_is_not_taken_for_no_current(small_plc):
    assert small_plc(3950)[0].read().current == 0
    with pytest.raises(RigError, match="below its live zero"):
        small_plc(0)[0].read()


def test_a_source_that_takes_only_a_setpoint_is_switched_off_by_a_zero(modbus_server, clock):
    port, peek = modbus_server({0: [0, 0]})
    registers = {"setpoint_a": {"address": 0}, "current_a": {"address": 1}}
    with closing(
        Plc(SourceSettings(host="127.0.0.1", port=port, watchdog=False, registers=registers), clock)
    ) as driver:
        driver.reset()
        driver.apply(Command(True, 900))
        assert (peek(0, 1), driver.read().enabled) == ([900], True)
        driver.switch_off()
        assert (peek(0, 1), driver.read().enabled) == ([0], False)
