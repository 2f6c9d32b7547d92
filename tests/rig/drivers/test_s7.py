"""The S7 driver against python-snap7's own server, and the twin against python-snap7's own client."""

import struct
import sys

import pytest
import snap7

from cable.errors import InputError
from procedures.files import read_settings
from rig.drivers.plc import Plc
from rig.instruments import Command, LinkError, RigError, SourceState
from rig.rig_file import RigFile
from rig.virtual.bench import VirtualRig


@pytest.fixture(scope="module")
def server():
    server, block = snap7.Server(log=False), bytearray(32)
    server.register_area(snap7.SrvArea.DB, 10, block)
    server.start_to("127.0.0.1", 0)  # `start` would listen on every interface
    host, port = server.server_socket.getsockname()
    assert host == "127.0.0.1"
    yield port, block
    server.stop()


@pytest.fixture
def plc(server, examples, clock, request):
    port, block = server
    block[:] = bytes(20) + struct.pack(">HHff", 0b00011, 0, 1500.0, 90.1)

    def make(**keys):
        settings = read_settings(examples / "rigs" / "siemens.toml", RigFile).source
        driver = Plc(settings.model_copy(update={"port": port} | keys), clock)
        request.addfinalizer(driver.close)
        return driver, block

    return make


def test_reads_and_writes_the_data_block_at_its_byte_offsets(plc):
    driver, block = plc()
    assert driver.read() == SourceState(1500.0, True, emergency_stop=True)
    driver.apply(Command(True, 1250, 0.25, 1.0))
    control, heartbeat, *rest = struct.unpack(">HHfhh", block[:12])
    assert (control, rest, block[1]) == (1, [1250.0, 2500, 10000], 1)
    driver.switch_off()
    assert struct.unpack(">HHfhh", block[:12]) == (0, heartbeat + 1, 0, 0, 0)
    assert "S7 127.0.0.1" in driver.identity()


def test_a_block_that_is_not_there_is_named(plc):
    driver, _ = plc(data_block=11)
    with pytest.raises(LinkError, match=r"DB11.*PUT/GET"):
        driver.take_over()


def test_nothing_is_written_to_a_block_without_the_test_value(plc):
    driver, block = plc()
    block[28:] = bytes(4)
    with pytest.raises(RigError, match="Check the addresses"):
        driver.reset()
    assert not any(block[:12])


def test_without_the_extra_it_says_what_to_install(plc, monkeypatch):
    monkeypatch.setitem(sys.modules, "snap7", None)
    monkeypatch.delitem(sys.modules, "rig.drivers.s7", raising=False)
    monkeypatch.delattr("rig.drivers.s7", raising=False)
    with pytest.raises(InputError, match=r"heatrun\[s7\]"):
        plc()


def test_the_twin_serves_the_librarys_own_client(cable):
    with VirtualRig(cable, link="s7") as virtual, snap7.Client() as client:
        client.connect("127.0.0.1", 0, 1, virtual.rig_file.source.port)
        assert struct.unpack(">f", client.db_read(10, 28, 4))[0] == pytest.approx(90.1)
        client.db_write(10, 0, bytearray(struct.pack(">HHf", 1, 7, 800.0)))
        virtual.clock.sleep(20)
        assert virtual.current == pytest.approx(800, rel=0.01)
