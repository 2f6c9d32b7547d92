"""Commands and replies as the makers' manuals and examples give them; each profile names the sources."""

import math
import os
import sys
import threading
from contextlib import closing

import pytest

from rig.drivers.logger_settings import ScannerSettings
from rig.drivers.scanners import Scanner
from rig.instruments import LinkError, RigError

CHANNELS = {"conductor_1": 102, "surface_1": 201, "ambient": 101}
LIST = "(@101,102,201)"
KEYSIGHT_REST = [
    f"TEMP:TRAN:FRTD:OCOM OFF,{LIST}",
    f"UNIT:TEMP C,{LIST}",
    f"TEMP:NPLC 1,{LIST}",
    f"ROUT:SCAN {LIST}",
    "FORM:READ:CHAN ON",
]
KEYSIGHT = [f"CONF:TEMP FRTD,85,{LIST}", f"TEMP:TRAN:FRTD:RES 100,{LIST}", *KEYSIGHT_REST]
KEYSIGHT_SWEEP = {"READ?": b"+2.30120000E+01,101,+9.01200000E+01,102,-9.90000000E+37,201\n"}
NO_ERROR = b'+0,"No error"\n'
MANUALS = {
    "34970A": (b"HEWLETT-PACKARD,34970A,0,13-2-2\r\n", b'+0,"No error"\r\n', KEYSIGHT, KEYSIGHT_SWEEP),
    "34972A": (b"Agilent Technologies,34972A,MY12345678,1.01-1.00-01-0002\n", NO_ERROR, KEYSIGHT, KEYSIGHT_SWEEP),
    "DAQ970A": (
        b"Keysight Technologies,DAQ970A,MY12345678,A.02.04-00.16-11.29-00.02-02-01\n",
        NO_ERROR,
        [f"CONF:TEMP:FRTD 100,{LIST}", *KEYSIGHT_REST],
        KEYSIGHT_SWEEP,
    ),
    "2700": (
        b"KEITHLEY INSTRUMENTS INC.,MODEL 2700,1150720,B09  /A02  \n",
        b'0,"No error"\n',
        [
            "ROUT:SCAN:LSEL NONE",
            f"SENS:FUNC 'TEMP',{LIST}",
            f"SENS:TEMP:TRAN FRTD,{LIST}",
            f"SENS:TEMP:FRTD:TYPE PT100,{LIST}",
            f"SENS:TEMP:NPLC 1,{LIST}",
            "UNIT:TEMP C",
            "FORM:ELEM READ,CHAN",
            "INIT:CONT OFF",
            "TRIG:SOUR IMM",
            "TRIG:COUN 1",
            f"ROUT:SCAN {LIST}",
            "SAMP:COUN 3",
            "ROUT:SCAN:TSO IMM",
        ],
        {
            "ROUT:SCAN:LSEL NONE": b"",
            "TRAC:CLE": b"",
            "ROUT:SCAN:LSEL INT": b"",
            "READ?": b"\x11+9.9E37,201,+9.01200000E+01C,102,+2.30120000E+01C,101\n",
        },
    ),
    "DAQ6510": (
        b"KEITHLEY INSTRUMENTS,MODEL DAQ6510,04591126,1.7.12b\n",
        b'0,"No error;0;0 0"\n',
        [
            f'FUNC "TEMP",{LIST}',
            f"TEMP:TRAN FRTD,{LIST}",
            f"TEMP:RTD:FOUR PT100,{LIST}",
            f"TEMP:UNIT CELS,{LIST}",
            f"TEMP:NPLC 1,{LIST}",
            f"TEMP:ODET ON,{LIST}",
            f"TEMP:OCOM OFF,{LIST}",
            f"TEMP:AZER ON,{LIST}",
            f"ROUT:SCAN:CRE {LIST}",
            "ROUT:SCAN:COUN:SCAN 1",
        ],
        {
            "TRAC:CLE": b"",
            "INIT": b"",
            "*WAI": b"",
            'TRAC:DATA? 1,3,"defbuffer1",CHAN,READ': b"101,2.301200E+01,102,9.012000E+01,201,9.9e+37\n",
        },
    ),
}
MANUALS["2701"] = (b"KEITHLEY INSTRUMENTS INC.,MODEL 2701,1216866,A09 /A02\n", *MANUALS["2700"][1:])
MANUALS["M300"] = (
    b"RIGOL TECHNOLOGIES,M300,MM3A250200001,04.02.00.08.00\n",
    NO_ERROR,
    [
        f"CONF:TEMP FRTD,85,1,DEF,{LIST}",
        f"UNIT:TEMP C,{LIST}",
        f"TEMP:NPLC 1,{LIST}",
        f"ROUT:SCAN {LIST}",
        *(f"FORM:READ:{field} OFF" for field in ("UNIT", "TIME", "CHAN", "ALAR")),
    ],
    {"READ?": b"+2.301200000E+01,+9.012000000E+01,+9.900000000E+37\n"},
)


def replies(model):
    identity, no_error, _, sweep = MANUALS[model]
    return {"*IDN?": identity, "SYST:ERR?": no_error, **sweep}


@pytest.fixture
def scanner(scripted, clock):
    drivers = []

    def make(model="34972A", answers_as=None, **keys):
        instrument = scripted(replies(answers_as or model))
        settings = ScannerSettings(model=model, resource=instrument.resource, channels=CHANNELS, **keys)
        drivers.append(Scanner(settings, clock))
        return drivers[-1], instrument

    yield make
    for driver in drivers:
        driver.close()


@pytest.mark.parametrize("model", MANUALS)
def test_sets_up_once_and_maps_readings_by_channel(scanner, model):
    driver, instrument = scanner(model)
    identity, _, setup, sweep = MANUALS[model]

    assert driver.identity() == identity.decode().strip()
    for _ in range(2):
        assert driver.scan() == pytest.approx(
            {"conductor_1": 90.12, "ambient": 23.012, "surface_1": math.nan}, nan_ok=True
        )
    checked = [line for command in setup for line in (command, "SYST:ERR?")]
    assert instrument.heard == ["*IDN?", "*RST", "*CLS", "SYST:ERR?", *checked, *sweep, *sweep]


@pytest.mark.parametrize(
    ("keys", "ending", "dialogue"),
    [
        (
            {"model": "34980A", "channels": {"conductor_1": 1003, "ambient": 2040}},
            "\n",
            {
                "*IDN?": b"Agilent Technologies,34980A,MY53151561,2.51-2.43-2.07-1.05\n",
                "SYST:ERR?": NO_ERROR,
                "CONF:TEMP TC,T,(@1003,2040)": b"",
                "TEMP:TRAN:TC:RJUN:TYPE INT,(@1003,2040)": b"",
                "READ?": b"2.61950000E+01,1003,+9.90000000E+37,2040\n",
            },
        ),
        (
            {"model": "2638A", "channels": {"conductor_1": 103, "ambient": 120}},
            "\r\n",
            {
                "*IDN?": b"FLUKE,2638A,1234,1.0\r\n",
                "*ESR?": b"0\r\n",
                "TEMP:TC:TYPE T,(@103,120)": b"",
                "DATA:CLE": b"",
                "INIT": b"",
                "DATA:POIN?": b"1\r\n",
                "DATA:READ?": b"2.619500e+01,-9.900000e+37\r\n",
            },
        ),
        (
            {"model": "LR8450", "channels": {"conductor_1": 103, "ambient": 215}},
            "\r\n",
            {
                "*IDN?": b"HIOKI,LR8450-01,221018368,V2.10\r\n",
                ":HEAD OFF": b"",
                "*ESR?": b"0\r\n",
                ":MEMory:GETReal;*OPC?": b"1\r\n",
                ":MEMory:VREAL? CH1_3": b"+26.195E+00\r\n",
                ":MEMory:VREAL? CH2_15": b"9.99999E+99\r\n",
            },
        ),
    ],
    ids=["34980A", "2638A", "LR8450"],
)
def test_thermocouples_on_loggers_with_ways_of_their_own(scripted, clock, keys, ending, dialogue):
    instrument = scripted(dialogue, ending)
    settings = ScannerSettings(resource=instrument.resource, sensors={"all": {"kind": "thermocouple-t"}}, **keys)
    with closing(Scanner(settings, clock)) as driver:
        assert driver.scan() == pytest.approx({"conductor_1": 26.195, "ambient": math.nan}, nan_ok=True)
    assert [line for line in dict.fromkeys(instrument.heard) if line in dialogue] == [*dialogue]
    assert ("*RST" in instrument.heard) == (keys["model"] != "LR8450")


def test_kinds_of_sensor_and_a_signal_share_one_scan_list(scanner):
    sensors = {"surface": {"kind": "thermocouple-k"}, "ambient": {"kind": "pt100-2-wire", "lead_ohm": 3.88}}
    driver, instrument = scanner(sensors=sensors, signals={"current": {"channel": 121, "input": "dc-amps"}})
    instrument.replies["READ?"] = b"+3.0E+01,101,+9.0E+01,102,+1.2E-02,121,+4.5E+01,201\n"
    expected = {"ambient": 20, "conductor_1": 90, "current": 0.012, "surface_1": 45}
    assert driver.scan() == pytest.approx(expected, rel=0.001)
    assert [line for line in instrument.heard if line.startswith(("CONF", "ROUT"))] == [
        "CONF:TEMP RTD,85,(@101)",
        "CONF:TEMP FRTD,85,(@102)",
        "CONF:CURR:DC (@121)",
        "CONF:TEMP TC,K,(@201)",
        "ROUT:SCAN (@101,102,121,201)",
    ]


def test_a_marker_is_no_reading(scanner):
    driver, _ = scanner(markers=[23.012])
    assert math.isnan(driver.scan()["ambient"])


def test_a_link_that_the_server_closed_while_idle_costs_no_scan(scanner):
    driver, instrument = scanner()
    driver.scan()
    instrument.hang_up()
    assert driver.scan()["conductor_1"] == 90.12
    assert (driver.reopened, instrument.heard.count("*RST")) == (1, 2)


def test_options_and_extra_setup_are_sent(scanner):
    driver, instrument = scanner(nplc=10, offset_compensation=True, extra_setup=["ROUT:CHAN:DEL 0.1,(@101)"])
    driver.scan()
    assert {f"TEMP:NPLC 10,{LIST}", f"TEMP:TRAN:FRTD:OCOM ON,{LIST}"} <= set(instrument.heard)
    assert instrument.heard[-3:] == ["ROUT:CHAN:DEL 0.1,(@101)", "SYST:ERR?", "READ?"]


def test_another_model_is_not_reset(scanner):
    driver, instrument = scanner("34972A", answers_as="DAQ6510")
    with pytest.raises(RigError, match="is a DAQ6510, not a 34972A"):
        driver.scan()
    assert instrument.heard == ["*IDN?"]


def test_a_refused_command_is_quoted(scanner):
    driver, instrument = scanner()
    instrument.replies["SYST:ERR?"] = b'-113,"Undefined header"\n'
    with pytest.raises(RigError, match="Undefined header"):
        driver.scan()
    assert "READ?" not in instrument.heard


@pytest.mark.parametrize(
    "reply",
    [
        b"2E+01,102,+2.3E+01,201\n",  # the tail of a reply that a pause cut in two
        b"+2.3E+01,+9.0E+01,+4.0E+01\n",  # the channel field is off, as after a reset
        b"+2.3E+01,101,+9.0E+01,101,+4.0E+01,201\n",
        b"+2.3E+01,101,+9.0E+01,103,+4.0E+01,201\n",
        b"+7.3E+01F,101,+1.9E+02F,102,+1.0E+02F,201\n",
        b"+1.09E+02OHM4W,101,+1.3E+02OHM4W,102,+1.1E+02OHM4W,201\n",
        b"+2.3E+01\xb0,101,nan,102,+4.0E+01,201\n",
        b"\n",
    ],
)
def test_a_reply_that_does_not_fit_is_no_reading_and_the_set_up_is_sent_again(scanner, reply):
    driver, instrument = scanner()
    instrument.replies["READ?"] = reply
    with pytest.raises(LinkError, match="does not fit"):
        driver.scan()
    instrument.replies |= KEYSIGHT_SWEEP
    assert driver.scan()["conductor_1"] == 90.12
    assert instrument.heard.count("*RST") == instrument.connections == 2


@pytest.mark.parametrize("reply", [b"", b"+2.30120000E+01,101,+9.01", None], ids=["silence", "half", "hang-up"])
def test_after_a_broken_reply_what_is_still_owed_is_read_past(scanner, clock, reply):
    driver, instrument = scanner()
    driver.scan()
    instrument.replies["READ?"], clock.silence_expected = reply, True
    with pytest.raises(LinkError):
        driver.scan()
    # A serial server hands the rest to whoever connects next.
    instrument.greeting = b"2E+01,102,+2.0E+01,201\n+2.0E+01,101,+2.0E+01,102,+2.0E+01,201\n"
    clock.silence_expected = False
    instrument.replies = replies("34972A")
    assert driver.scan()["conductor_1"] == 90.12


def test_a_refused_port_is_a_lost_link(scanner):
    driver, instrument = scanner()
    instrument.close()
    with pytest.raises(LinkError, match="cannot be"):
        driver.identity()


def test_a_missing_visa_library_is_named(scanner, tmp_path):
    driver, _ = scanner(visa_library=str(tmp_path / "visa64.dll"))
    with pytest.raises(LinkError, match=r"cannot be opened.*visa64"):
        driver.identity()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_2700_on_a_serial_port_that_ends_lines_with_cr(clock):
    import tty

    near, far = os.openpty()
    tty.setraw(far)

    def answer():
        pending, table = b"", replies("2700")
        while b"READ?\r" not in pending:
            pending = pending.rpartition(b"\r")[2] + os.read(near, 4096)
            for command in pending.split(b"\r")[:-1]:
                os.write(near, table.get(command.decode(), b"").replace(b"\n", b"\r"))

    thread = threading.Thread(target=answer, daemon=True)
    thread.start()
    resource = f"ASRL{os.ttyname(far)}::INSTR"
    settings = ScannerSettings(
        model="2700", resource=resource, baud=19200, flow_control="xon-xoff", termination="CR", channels=CHANNELS
    )
    with closing(Scanner(settings, clock)) as driver:
        assert driver.scan()["conductor_1"] == 90.12
    thread.join()
    os.close(near)
    os.close(far)
