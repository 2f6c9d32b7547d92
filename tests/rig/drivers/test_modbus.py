import sys
from contextlib import closing

import pytest

from rig.drivers.modbus import ModbusLink
from rig.drivers.modbus_settings import ModbusDevice
from rig.instruments import LinkError
from rig.virtual.modbus_twin import ModbusTwin
from rig.virtual.stations import serve_modbus
from rig.virtual.switchboard import Switchboard

RTU = pytest.param("rtu", marks=pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal"))
LINKS = ["tcp", "rtu-over-tcp", RTU]


class Device:
    def __init__(self):
        self.value, self.writes = 0, []

    def read(self, function, addresses):
        return [self.value] * len(addresses)

    def write(self, words):
        self.writes.append(words)


@pytest.fixture
def line(link, clock):
    device = Device()
    with closing(Switchboard()) as board:
        port, keys = serve_modbus(board, device, link)
        board.start()
        with closing(ModbusLink(ModbusDevice(**keys), {3: [range(4)]}, clock)) as driver:
            driver.read()
            yield driver, device, port, board


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("late", [1, 2, 5])
def test_a_late_reply_is_never_taken_for_the_next(line, clock, late):
    driver, device, port, board = line
    port.late_replies, clock.silence_expected = late + 1, True  # the first read is tried twice
    for _ in range(late):
        device.value += 1
        with pytest.raises(LinkError):
            driver.read()
        board.settle()
    clock.silence_expected = False
    for device.value in (100, 101):
        assert driver.read() == {3: dict.fromkeys(range(4), device.value)}


@pytest.mark.parametrize("link", LINKS)
def test_an_unanswered_write_is_sent_once(line, clock):
    driver, device, port, board = line
    port.late_replies, clock.silence_expected = 1, True
    with pytest.raises(LinkError, match="did not answer"):
        driver.write(2, [7, 8])
    board.settle()
    assert device.writes == [{2: 7, 3: 8}]


@pytest.mark.parametrize("link", LINKS)
def test_a_short_reply_is_refused(line):
    driver, device, port, _ = line

    class Curt(ModbusTwin):
        def _execute(self, function, data):
            return b"\x02\x00\x01"

    port.twin = Curt(device, rtu=port.serial)
    with pytest.raises(LinkError, match="does not fit"):
        driver.read()


def test_a_serial_port_that_is_not_there(clock, tmp_path):
    driver = ModbusLink(ModbusDevice(link="rtu", serial_port=str(tmp_path / "COM9")), {3: [range(4)]}, clock)
    with pytest.raises(LinkError, match=r"COM9.*cannot be reached"):
        driver.read()


@pytest.mark.parametrize("link", LINKS)
def test_a_read_that_gets_no_answer_is_tried_once_more_on_a_fresh_link(line, clock):
    driver, device, port, _ = line
    waits = iter([0.05])
    port.late_replies, device.value, clock.patience = 1, 5, lambda *_: next(waits, 30.0)
    assert (driver.read(), driver.reopened) == ({3: dict.fromkeys(range(4), 5)}, 1)


@pytest.mark.parametrize(
    ("block", "values", "ends"),
    [
        (range(6, 8), None, {8, 10}),  # one float
        (range(38), None, set(range(2, 39, 2))),  # a recorder's floats
        (range(7), {3: [range(1), range(1, 3), range(3, 5), range(5, 7)]}, {1, 3, 5, 7}),
    ],
)
def test_an_rtu_line_is_probed_in_whole_values(clock, block, values, ends):
    class Floats(Device):
        def read(self, function, addresses):
            asked.add(addresses.stop)
            return super().read(function, addresses)

    asked = set()
    with closing(Switchboard()) as board:
        _, keys = serve_modbus(board, Floats(), "rtu-over-tcp")
        board.start()
        driver = ModbusLink(ModbusDevice(**keys), {3: [block]}, clock, values=values)
        for _ in range(20):
            driver.read()
            driver.close()
    assert asked == ends
