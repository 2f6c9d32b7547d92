import tomllib
from contextlib import closing
from pathlib import Path

import pytest

from cable.errors import InputError
from cable.places import SENSORS
from cable.settings import parse_settings
from procedures.files import read_settings
from rig.clock import SteppedClock
from rig.drivers.plc import Plc
from rig.instruments import Command
from rig.rig_file import RigFile
from rig.virtual.plant import Plant
from rig.virtual.plc_twin import PlcTwin
from rig.virtual.stations import serve_modbus
from rig.virtual.switchboard import Switchboard

FORMAT_1 = Path(__file__).parent / "fixtures" / "rig-1.toml"
EXAMPLES = sorted((Path(__file__).parents[2] / "examples" / "rigs").glob("*.toml"))


def test_format_1_opens():
    rig = read_settings(FORMAT_1, RigFile)
    assert rig.sensors == ("conductor_1", "conductor_2", "left_1", "surface_1", "ambient")
    assert (rig.source.rise_rate, rig.source.fall_rate, rig.source.resolution_a) == (20, 15, 4)
    assert rig.logger[3].address_of(3) == 8200
    raw = {"conductor_1": 90.0, "conductor_2": 55.2, "ambient": 23.0}
    assert rig.corrected(raw) == pytest.approx({"conductor_1": 89.96, "conductor_2": 55.0, "ambient": 23.0})
    assert parse_settings(RigFile, tomllib.loads(rig.to_toml())) == rig


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_opens_and_its_map_drives_a_plc(path, cable):
    rig = read_settings(path, RigFile)
    assert rig.sensors == SENSORS
    assert all("127.0.0.1" in device.address for device in (rig.source, *rig.logger))

    twin, clock = PlcTwin(rig.source, Plant(cable)), SteppedClock()
    with closing(Switchboard()) as board:
        _, link = serve_modbus(board, twin, rig.source.link)
        board.start()
        with closing(Plc(rig.source.model_copy(update=link), clock)) as plc:
            for _ in range(15):
                plc.apply(Command(True, 1000, 0.5, 0.5))
                clock.sleep(10)
                twin.step(pulse := min(twin.next_change(), 9))
                twin.step(10 - pulse)
            assert plc.read().current == pytest.approx(1000, rel=0.01)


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
        ("two-loggers", "reset = 9", "reset = 8", "two meanings"),
    ],
)
def test_a_slip_is_refused_with_its_place(examples, tmp_path, example, right, wrong, complaint):
    text = (examples / "rigs" / f"{example}.toml").read_text(encoding="utf-8")
    (path := tmp_path / "rig.toml").write_text(text.replace(right, wrong), encoding="utf-8")
    with pytest.raises(InputError, match=rf"rig.toml.*{complaint}"):
        read_settings(path, RigFile)
