"""Replies laid out as in Yokogawa's communication command manual, IM 04L51B01-17EN, section 2.10."""

import math
from contextlib import closing

import pytest

from rig.drivers.logger_settings import YokogawaSettings
from rig.drivers.yokogawa import Yokogawa
from rig.instruments import LinkError, RigError
from rig.virtual.recorder_twins import YokogawaTwin
from rig.virtual.switchboard import Switchboard

DATA = "FData,0,0001,0102"


def block(*lines):
    return b"".join(line + b"\r\n" for line in (b"EA", *lines, b"EN"))


def data(first=b"N 0001    ^C        +00009012E-02", time=b"10:16:30.500"):
    return block(
        b"DATE 26/03/14", b"TIME " + time + b" ", first, b"S 0002".ljust(33), b"N 0102H   ^C        -00000051E-01"
    )


@pytest.fixture
def recorder(scripted, clock):
    drivers = []

    def make(greeting=b"E0\r\n", **keys):
        replies = {"_MFG": block(b"YOKOGAWA"), "_INF": block(b"'GX20/GP20',123456789,00-00-64-00-00-01,R4.01.01 ")}
        instrument = scripted(replies | {DATA: data()}, "\r\n", greeting)
        channels = {"conductor_1": 1, "conductor_2": 2, "ambient": 102}
        settings = YokogawaSettings(model="yokogawa", resource=instrument.resource, channels=channels, **keys)
        drivers.append(Yokogawa(settings, clock))
        return drivers[-1], instrument

    yield make
    for driver in drivers:
        driver.close()


@pytest.mark.parametrize("greeting", [b"E0\r\n", b""])
def test_reads_and_changes_nothing(recorder, greeting):
    driver, instrument = recorder(greeting)
    assert driver.identity() == "YOKOGAWA,GX20/GP20,123456789,00-00-64-00-00-01,R4.01.01"
    assert driver.scan() == pytest.approx({"conductor_1": 90.12, "conductor_2": math.nan, "ambient": -5.1}, nan_ok=True)
    assert instrument.heard == ["_MFG", "_INF", DATA]


@pytest.mark.parametrize("unit", [b"^C    ", "°C".encode().ljust(10), b"\xb0C".ljust(10), "℃".encode("gbk").ljust(10)])
def test_celsius_in_each_spelling(recorder, unit):
    driver, instrument = recorder()
    instrument.replies[DATA] = data(b"N 0001    " + unit + b"+00000901E-01")
    assert driver.scan()["conductor_1"] == 90.1


@pytest.mark.parametrize("status", b"OEBCD")
def test_only_a_normal_status_is_a_temperature(recorder, status):
    driver, instrument = recorder()
    instrument.replies[DATA] = data(bytes([status]) + b" 0001    ^C        +00009012E-02")
    assert math.isnan(driver.scan()["conductor_1"])


@pytest.mark.parametrize("unit", [b"^F", b"mV", b"K"])
def test_another_unit_is_refused(recorder, unit):
    driver, instrument = recorder()
    instrument.replies[DATA] = data(b"N 0001    " + unit.ljust(10) + b"+00009012E-02")
    with pytest.raises(RigError, match="not °C"):
        driver.scan()


def test_a_recorder_whose_clock_stands_still_is_stale(recorder, clock):
    driver, instrument = recorder()
    driver.scan()
    clock.sleep(20)
    with pytest.raises(LinkError, match="repeats an old scan"):
        driver.scan()
    instrument.replies[DATA] = data(time=b"10:16:50.500")
    assert driver.scan()["conductor_1"] == 90.12


def test_a_late_scan_on_a_serial_line_is_read_past(recorder):
    late = data(b"N 0001    ^C        +00002000E-02")
    driver, _ = recorder(greeting=late[20:] + late + block(b"YOKOGAWA"))
    assert driver.scan()["conductor_1"] == 90.12


def test_the_password_comes_from_the_environment_and_is_never_shown(recorder, monkeypatch):
    driver, instrument = recorder(user="lab")
    monkeypatch.delenv("HEATRUN_RECORDER_PASSWORD", raising=False)
    with pytest.raises(RigError, match="HEATRUN_RECORDER_PASSWORD"):
        driver.identity()

    monkeypatch.setenv("HEATRUN_RECORDER_PASSWORD", "sesame")
    instrument.replies["CLogin,lab,sesame"] = b"E1,251:1:0\r\n"
    with pytest.raises(RigError, match="Check its login") as refusal:
        driver.identity()
    assert "sesame" not in str(refusal.value)

    instrument.replies["CLogin,lab,sesame"] = b"E0\r\n"
    assert driver.scan()["conductor_1"] == 90.12


def test_a_login_needs_no_greeting_and_is_repeated_on_a_fresh_link(recorder, monkeypatch):
    monkeypatch.setenv("HEATRUN_RECORDER_PASSWORD", "sesame")
    monkeypatch.setattr("rig.drivers.visa._GREETING_WAIT", 0.01)
    driver, instrument = recorder(greeting=b"", user="lab")
    instrument.replies["CLogin,lab,sesame"] = b"E0\r\n"
    driver.scan()
    instrument.hang_up()
    assert driver.scan()["conductor_1"] == 90.12
    assert instrument.heard == ["CLogin,lab,sesame", "_MFG", "_INF", DATA] * 2


def test_the_greeting_is_not_taken_for_the_logins_reply(recorder, monkeypatch):
    monkeypatch.setenv("HEATRUN_RECORDER_PASSWORD", "wrong")
    driver, instrument = recorder(user="lab")
    instrument.replies["CLogin,lab,wrong"] = b"E1,251:1:0\r\n"
    with pytest.raises(RigError, match="Check its login"):
        driver.identity()
    assert instrument.heard == ["CLogin,lab,wrong"]


def test_a_login_at_a_recorder_that_loses_a_command_sent_too_early(clock, monkeypatch):
    monkeypatch.setenv("HEATRUN_RECORDER_PASSWORD", "sesame")
    twin = YokogawaTwin(lambda: {1: 90.1}, clock.utc, ("lab", "sesame"))
    both = b"CLogin,lab,wrong\r\n_MFG\r\n"
    assert (twin.request_length(both), twin.answer(both)) == (len(both), b"E1,251:1:0\r\n")
    with closing(Switchboard()) as board:
        resource = f"TCPIP0::127.0.0.1::{board.listen(twin).number}::SOCKET"
        board.start()
        settings = YokogawaSettings(model="yokogawa", resource=resource, user="lab", channels={"conductor_1": 1})
        with closing(Yokogawa(settings, clock)) as driver:
            assert driver.scan() == {"conductor_1": 90.1}
