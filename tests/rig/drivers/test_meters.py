import math
from types import SimpleNamespace

import pytest

from rig.drivers.accessory_settings import MeterSettings
from rig.drivers.meters import ChannelMeter, ModbusMeter, SharedLogger
from rig.instruments import LinkError

LOOP = MeterSettings(signal="current", scale=1000, offset=-1000)  # 4–20 mA through 250 Ω


def logger_of(clock, *sweeps):
    """Each sweep is a signal in volts, or an error. The conductor reads the sweep's number."""
    numbered = enumerate(sweeps, 1)

    def scan():
        number, volts = next(numbered)
        if isinstance(volts, Exception):
            raise volts
        return {"conductor_1": number, "current": volts}

    return SharedLogger(SimpleNamespace(scan=scan), clock)


def test_one_sweep_serves_the_meter_and_the_scan_but_a_stale_one_serves_neither(clock):
    logger = logger_of(clock, 2.0, 2.5, 3.0, 3.5)
    meter = ChannelMeter(LOOP, logger)
    assert (meter.read(), logger.scan()["conductor_1"]) == (1000, 1)
    assert (logger.scan()["conductor_1"], meter.read()) == (2, 1500)
    clock.sleep(7)
    assert meter.read() == 2000
    clock.sleep(3)
    assert logger.scan()["conductor_1"] == 4


def test_a_silent_logger_is_waited_for_once_in_a_scan(clock):
    logger = logger_of(clock, LinkError("silent"))
    for read in (logger.scan, ChannelMeter(LOOP, logger).read):
        with pytest.raises(LinkError, match="silent"):
            read()


@pytest.mark.parametrize("volts", [0.0, 0.85, math.nan, 99.0])
def test_a_broken_loop_or_an_overload_is_no_current(clock, volts):
    with pytest.raises(LinkError, match="check the transducer"):
        ChannelMeter(LOOP, logger_of(clock, volts)).read()


@pytest.mark.parametrize("rtu", [False, True])
def test_a_meter_with_one_float_on_pymodbuss_server(modbus_server, clock, rtu):
    port, _ = modbus_server({6: [0x8000, 0x44BB]}, rtu)  # 1500.0, low word first
    keys = {"link": "rtu-over-tcp" if rtu else "tcp", "host": "127.0.0.1", "port": port, "word_order": "low-first"}
    settings = MeterSettings(**keys, current_a={"address": 6, "type": "float32", "function": 4})
    meter = ModbusMeter(settings, settings.current_a, clock)
    assert meter.read() == 1500
    meter.close()
