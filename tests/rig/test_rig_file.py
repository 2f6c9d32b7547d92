import tomllib
from pathlib import Path

import pytest

from cable.errors import InputError
from cable.places import SENSORS
from cable.settings import parse_settings
from procedures.files import read_settings
from rig.connection import connect
from rig.instruments import Command
from rig.rig_file import RigFile
from rig.virtual.bench import VirtualRig

FORMAT_1 = Path(__file__).parent / "fixtures" / "rig-1.toml"
EXAMPLES = sorted((Path(__file__).parents[2] / "examples" / "rigs").glob("*.toml"))
ON_THE_PLC = '[source.{}_controller]\nlink = "rtu-over-tcp"\nhost = "127.0.0.1"\nport = 4001\nsetpoint_c.address = {}\n'


def test_format_1_opens():
    rig = read_settings(FORMAT_1, RigFile)
    assert rig.sensors == ("conductor_1", "conductor_2", "left_1", "surface_1", "ambient")
    assert (rig.source.rise_rate, rig.source.fall_rate, rig.source.resolution_a) == (20, 15, 4)
    assert rig.logger[3].address_of(3) == 8200
    raw = {"conductor_1": 90.0, "conductor_2": 55.2, "ambient": 23.0}
    assert rig.corrected(raw) == pytest.approx({"conductor_1": 89.96, "conductor_2": 55.0, "ambient": 23.0})
    assert parse_settings(RigFile, tomllib.loads(rig.to_toml())) == rig


def test_format_2_opens():
    rig = read_settings(FORMAT_1.with_name("rig-2.toml"), RigFile)
    source = rig.source
    assert (source.kind, source.heaters, source.has_watchdog, source.needs_attendance) == (
        "voltage",
        "controllers",
        False,
        False,
    )
    assert source.registers.setpoint_percent.words(50, source) == (12000,)
    assert source.meter.current_a.quantity([20000], source.meter) == 4000
    assert (source.check_meter.signal, source.statuses.keys()) == ("second", {"enabled", "emergency_stop"})
    assert parse_settings(RigFile, tomllib.loads(rig.to_toml())) == rig


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_opens_and_its_source_is_served_and_driven(path, cable):
    example = read_settings(path, RigFile)
    assert example.sensors == SENSORS
    assert all("127.0.0.1" in device.address for device in example.devices.values())
    assert parse_settings(RigFile, tomllib.loads(example.to_toml())) == example
    with VirtualRig(cable, like=example) as virtual, connect(virtual.rig_file, virtual.clock) as rig:
        for _ in range(15):
            rig.source.apply(Command(True, 1000, 0.5, 0.5))
            virtual.clock.sleep(10)
        assert (rig.source.read().current, virtual.current) == pytest.approx((1000, 1000), rel=0.01)


@pytest.mark.parametrize(
    ("words", "attended"),
    [("", True), ('unattended = "I accept that the current stays on if the PC fails."', False)],
)
def test_a_source_with_no_watchdog_needs_somebody_there_unless_the_file_says_otherwise(examples, words, attended):
    text = (examples / "rigs" / "regulator.toml").read_text(encoding="utf-8")
    table = tomllib.loads(text.replace("watchdog = false", f"{words}\nwatchdog = false"))
    assert parse_settings(RigFile, table).source.needs_attendance == attended


def test_a_virtual_rigs_file_is_not_taken_for_a_real_rig():
    table = tomllib.loads(FORMAT_1.read_text(encoding="utf-8"))
    del table["source"]["host"]
    table["source"] |= {"link": "rtu", "serial_port": "not-a-pseudo-terminal"}
    with pytest.raises(InputError, match="For a real rig remove simulated, time_scale"):
        parse_settings(RigFile, table)


def test_one_logger_may_be_a_plain_table(examples):
    text = (examples / "rigs" / "scanner.toml").read_text(encoding="utf-8")
    assert parse_settings(RigFile, tomllib.loads(text.replace("[[logger]]", "[logger]"))).sensors == SENSORS


@pytest.mark.parametrize(
    ("example", "right", "wrong", "complaint"),
    [
        ("scanner", "format_version = 1", "format_version = 3\nnew_key = 1", "format_version.*newer"),
        ("scanner", "format_version = 1", "time_scale = 20", "only a simulated rig"),
        ("scanner", "format_version = 1", "clock_port = 5000", "only a simulated rig"),
        ("scanner", "ramp_a_per_s", "ramp_a_per_sec", r"source.ramp_a_per_sec.*Did you mean 'ramp_a_per_s'"),
        ("scanner", "max_current_a = 4000", "max_current_a = 5000", "at most 4000"),
        ("scanner", "watchdog_s = 45", "watchdog_s = 15", "less than two scan intervals"),
        ("scanner", "watchdog_s = 45", "watchdog_s = 4500", "does not protect"),
        ("scanner", "watchdog_s = 45", "watchdog_s = nan", "watchdog_s"),
        ("scanner", 'host = "127.0.0.1"', "", r"source.host: is needed"),
        ("scanner", "voltage_taps_m = 2.0", "", "voltage_taps_m: is needed"),
        ("scanner", "address = 4, scale = 0.01", "address = 3, scale = 0.01", "overlaps setpoint_a"),
        ("scanner", 'address = 2, type = "float32"', "address = 2, scale = 0.01", "cannot hold 4000"),
        ("scanner", "status = { address = 10", "status = { scale = 2, address = 10", "unscaled"),
        ("scanner", '"34972A"', '"34990A"', r"logger\[1\].model: unknown logger"),
        ("scanner", "TCPIP0::127.0.0.1::5025::SOCKET", "127.0.0.1", "not a VISA resource"),
        ("scanner", "left_1 = 104", "lefft_1 = 104", "Name it like 'left_1'"),
        ("scanner", "left_1 = 104", "left_1 = 103", "also conductor_3"),
        ("scanner", "left_1 = 104", "left_1 = 4", "has no channel 4"),
        ("scanner", "nplc = 2", "nplc = 0.2", "at least 1"),
        ("scanner", "calibration.conductor_2", "calibration.conductor_4", "no logger has this sensor"),
        ("transformer", "motor_a_per_s = 40", "", "motor_a_per_s: is needed"),
        ("transformer", "unit = 2", "unit = 0", "from 1 to 247"),
        ("transformer", "unit = 2", "unit = 2\nbaud = 19200", r"logger\[1\].baud: differs"),
        ("transformer", "conductor_", "sheath_1", "no channel has a conductor sensor"),
        ("transformer", "first_address = 0", "first_address = 65500", "past address 65535"),
        ("two-loggers", "insulation_1 = 1", "left_1 = 1", "is on two loggers"),
        ("two-loggers", "34434", "5025", "given twice"),
        ("scanner", "heartbeat = { address = 1 }", "", "heartbeat: is needed with watchdog = true"),
        ("scanner", "heater_power_w = 150", "", "heater_power_w: is needed"),
        ("scanner", 'current_a = { address = 12, type = "float32" }', "", "exactly one place"),
        ("scanner", "watchdog_s = 45", "write_function = 6", "setpoint_a: takes two registers"),
        ("transformer", "unit = 1", "watchdog = false", "a motor needs a PLC"),
        ("manual", "step_a = 10", 'host = "127.0.0.1"', "source.host: has no use with kind = 'manual'"),
        ("manual", "step_a = 10", "operator_port = 5000", "only a simulated rig"),
        ("manual-meter", "current = 110", "curent = 110", "source.meter.signal: exactly one logger"),
        ("manual-meter", "unit = 2", "unit = 1", "right_controller: uses the same register as left_controller"),
        (
            "small-plc",
            "port = 5021\ncurrent_a = { address = 6",
            "current_a = { address = 1",
            "same register as registers.current_a",
        ),
        (
            "transformer",
            "[[logger]]",
            f"{ON_THE_PLC.format('left', 0)}{ON_THE_PLC.format('right', 30)}[[logger]]",
            "same register as registers.control",
        ),
        ("manual-meter", "[[logger]]", '[source.check_meter]\nsignal = "current"\n[[logger]]', "cannot check itself"),
        ("manual-meter", "scale = 0.1 }", "scale = 0.001 }", "cannot hold 100"),
        ("small-plc", "reset = { coil = 17 }", "reset = { coil = 16 }", "overlaps enable"),
        ("small-plc", "reset = { coil = 17 }", "reset = { discrete_input = 9 }", "cannot be written"),
        ("small-plc", "reset = { coil = 17 }", "reset = { coil = 17, bit = 1 }", "reset: must be in exactly one place"),
        ("small-plc", "reset = { coil = 17 }", "reset = 16", "reset: 16 must be at most 15"),
        ("small-plc", "reset = { coil = 17 }", "reset = true", "not a number"),
        ("small-plc", "discrete_input = 1,", "bit = 1,", "status: is needed with status_bits.emergency_stop"),
        ("small-plc", "offset = -1000 }  # in", "offset = 1000 }  # in", "setpoint_a: cannot hold 0"),
        ("regulator", "watchdog = false", "", "heartbeat: is needed with watchdog = true"),
        ("regulator", "max_percent = 85", 'unattended = "yes"', 'unattended: these are not the words. Write "I accept'),
        ("regulator", "full_voltage_a = 4000", "", "full_voltage_a: is needed"),
        ("siemens", "data_block = 10", "", "data_block: is needed"),
        ("siemens", "address = 22", "address = 23", "even byte offset"),
        ("siemens", "address = 8,", "address = 6,", "overlaps setpoint_a at address 6"),
        ("two-loggers", "reset = 9", "reset = 8", "two meanings"),
    ],
)
def test_a_slip_is_refused_with_its_place(examples, tmp_path, example, right, wrong, complaint):
    text = (examples / "rigs" / f"{example}.toml").read_text(encoding="utf-8")
    (path := tmp_path / "rig.toml").write_text(text.replace(right, wrong), encoding="utf-8")
    with pytest.raises(InputError, match=rf"(?s)rig.toml.*{complaint}"):
        read_settings(path, RigFile)
