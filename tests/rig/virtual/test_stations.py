"""Each driver against its twin over a socket, with each kind of sensor that it takes."""

import math
import re
import tomllib
from contextlib import ExitStack, closing

import pytest
from pydantic import TypeAdapter

from cable.errors import InputError
from cable.places import SENSORS
from rig.clock import SteppedClock
from rig.drivers.logger_settings import LoggerTable
from rig.drivers.loggers import open_logger
from rig.drivers.modbus import Wire
from rig.drivers.profile import shipped_profiles
from rig.drivers.sensor_kinds import SENSOR_KINDS
from rig.instruments import RigError
from rig.virtual.faults import Fault
from rig.virtual.stations import LOGGER_KINDS, LoggerStation
from rig.virtual.switchboard import Switchboard

THREE_WIRE = ("DAQ6510", "LR8450", "LR8450-01", "yokogawa", "yokogawa-modbus", "modbus")
TRUE = {name: 20.0 + 4 * n for n, name in enumerate(SENSORS)} | {"sheath_2": math.nan}
TABLE = TypeAdapter(LoggerTable)


class Bath:
    offsets = dict.fromkeys(SENSORS, 0.0)

    def read(self):
        return TRUE


@pytest.fixture
def scan():
    def once(kind, edit=lambda table: None, **options):
        """One scan, and what was on the terminals."""
        with ExitStack() as stack:
            board, clock = stack.enter_context(closing(Switchboard())), SteppedClock()
            station = LoggerStation(board, kind, SENSORS, Bath(), clock.utc, **options)
            station.suffer([Fault.parse("logger-frozen")], [])
            inputs = station._inputs()
            board.start()
            edit(station.table)
            logger = stack.enter_context(closing(open_logger(TABLE.validate_python(station.table), clock, Wire)))
            return logger.scan(), {name: inputs[n] for name, n in station.table["channels"].items() if n in inputs}

    return once


@pytest.mark.parametrize("model", LOGGER_KINDS)
def test_each_kind_of_sensor_is_read_and_an_open_one_is_not(scan, model):
    for kind in SENSOR_KINDS[:5]:
        if kind == "pt100-3-wire" and model not in THREE_WIRE:
            with pytest.raises(ValueError, match="has no pt100-3-wire input"):
                scan(f"{model}:{kind}")
            continue
        readings, wired = scan(f"{model}:{kind}", signals={"current": lambda: 3.1234, "check": lambda: -0.5})
        assert (readings.pop("current"), readings.pop("check")) == pytest.approx((3.1234, -0.5)), kind
        assert readings == pytest.approx(wired, abs=0.006, nan_ok=True), kind
        assert wired == pytest.approx(TRUE, abs=2.5 if "couple" in kind else 0.4, nan_ok=True)


@pytest.mark.parametrize(
    ("model", "left_out", "sensor", "error"),
    [
        ("34980A", "RJUN", "ambient", -27),
        ("DAQ6510", "RJUN", "ambient", -27),
        ("2750", "RJUN", "ambient", -27),
        ("34970A", "CHEC", "sheath_2", None),
        ("2700", "ODET", "sheath_2", None),
    ],
)
def test_a_twin_misleads_a_profile_that_forgets_a_command(scan, model, left_out, sensor, error):
    def edit(table):
        profile = shipped_profiles()[model].model_dump(exclude_none=True)
        setup = profile["inputs"]["thermocouple"]["setup"]
        profile["inputs"]["thermocouple"]["setup"] = [command for command in setup if left_out not in command]
        table.update(model="scpi", profile=profile)

    readings, wired = scan(f"{model}:thermocouple-t", edit)
    assert readings[sensor] == pytest.approx(27 if error is None else wired[sensor] + error, abs=0.1)


def test_leads_that_the_rig_file_leaves_out_read_as_temperature(scan):
    readings, wired = scan("34970A:pt100-2-wire", lambda table: table["sensors"]["all"].update(lead_ohm=0))
    assert readings["conductor_1"] - wired["conductor_1"] == pytest.approx(1.24 / 0.388, abs=0.02)


def test_a_sense_channel_cannot_also_take_a_signal(scan):
    with pytest.raises(RigError, match=r"refused 'CONF:VOLT:DC \(@111\)'"):
        scan("34970A", lambda table: table.update(signals={"current": 111}))


def test_an_unknown_kind_is_refused(scan):
    with pytest.raises(InputError, match="thermocouple-k"):
        scan("34970A:thermistor")


def test_the_manuals_profile_drives_the_logger_that_it_is_written_for(scan, examples):
    page = (examples.parent / "docs" / "profiles.md").read_text(encoding="utf-8")
    profile = tomllib.loads(re.findall(r"```toml\n(.*?)```", page, re.DOTALL)[1])
    readings, wired = scan("34970A:thermocouple-t", lambda table: table.update(model="scpi", profile=profile))
    assert readings == pytest.approx(wired, abs=0.006, nan_ok=True)
