"""A laboratory's own profile, against an invented logger that shares nothing with the shipped ones."""

import math
import tomllib
from contextlib import closing
from pathlib import Path

import pytest

from cable.errors import InputError
from cable.settings import parse_settings
from procedures.files import read_settings
from rig.drivers.logger_settings import ScannerSettings
from rig.drivers.profile import shipped_profiles
from rig.drivers.scanners import Scanner
from rig.instruments import LinkError, RigError
from rig.rig_file import RigFile
from rig.virtual.stations import LOGGER_KINDS

FORMAT_1 = (Path(__file__).parents[1] / "fixtures" / "profile-1.toml").read_text(encoding="utf-8")
LOGGER = """
[[logger]]
model = "scpi"
profile = "profiles/acme.toml"
resource = "{resource}"
nplc = 2
channels = {{ conductor_1 = 2, surface_1 = 11, ambient = 1 }}
sensors = {{ all.kind = "thermocouple-k", conductor.kind = "pt100-3-wire" }}
signals.current = {{ channel = 16, input = "ac-amps" }}
"""
SWEEP = b"10:16:30;A11;ok;-99.9;A2;ok;134.707 OHM;A1;ok;23.1 C;A16;ok;1.25 AAC\r\n"


@pytest.fixture
def rig_file(tmp_path, examples):
    def write(resource="TCPIP0::127.0.0.1::5025::SOCKET", right="", wrong=""):
        source = (examples / "rigs" / "scanner.toml").read_text(encoding="utf-8").partition("[[logger]]")[0]
        (tmp_path / "profiles").mkdir(exist_ok=True)
        texts = {"rig.toml": source + LOGGER.format(resource=resource), "profiles/acme.toml": FORMAT_1}
        assert any(right in text for text in texts.values())
        for name, text in texts.items():
            (tmp_path / name).write_text(text.replace(right, wrong), encoding="utf-8")
        return read_settings(tmp_path / "rig.toml", RigFile)

    return write


@pytest.fixture
def acme(scripted, rig_file, clock):
    replies = {"*IDN?": b"Acme,TL-16,7,1.0\r\n", "*ESR?": b"128\r\n", "STAT:OPER?": b"272\r\n", "FETC?": SWEEP}
    instrument = scripted(replies, "\r\n")
    with closing(Scanner(rig_file(instrument.resource).logger[0], clock)) as driver:
        yield driver, instrument


def test_format_1_drives_a_logger(acme):
    driver, instrument = acme
    expected = {"conductor_1": 90.0, "surface_1": math.nan, "ambient": 23.1, "current": 1.25}
    assert driver.scan() == pytest.approx(expected, abs=0.001, nan_ok=True)
    assert [line for line in instrument.heard if line != "*ESR?"] == [
        "*IDN?",
        "*RST",
        "SCAN:STOP",
        "CHAN:MODE A1,TCK",
        "CHAN:MODE A11,TCK",
        "CHAN:MODE A2,RES3,2,OFF",
        "CHAN:MODE A16,ACI",
        "SCAN:LIST (@A1,A2,A11,A16)",
        "SCAN:SIZE 4",
        "INIT",
        "STAT:OPER?",
        "FETC?",
    ]


def test_a_sweep_that_never_ends_is_not_read(acme, clock):
    driver, instrument = acme
    instrument.replies["STAT:OPER?"] = b"256\r\n"
    with pytest.raises(LinkError, match="did not finish"):
        driver.scan()
    assert (round(clock.monotonic()), instrument.heard.count("INIT"), "FETC?" in instrument.heard) == (15, 1, False)


def test_an_error_bit_refuses_the_command(acme):
    driver, instrument = acme
    instrument.replies["*ESR?"] = b"32\r\n"
    with pytest.raises(RigError, match=r"refused '\*RST'"):
        driver.scan()


@pytest.mark.parametrize(("right", "wrong"), [(b"134.707 OHM", b"90.0 C"), (b"AAC", b"ADC"), (b"A11", b"A12")])
def test_a_reading_of_another_quantity_or_channel_is_refused(acme, right, wrong):
    driver, instrument = acme
    instrument.replies["FETC?"] = SWEEP.replace(right, wrong)
    with pytest.raises(LinkError, match="does not fit"):
        driver.scan()


def test_a_record_holds_the_profile_itself(rig_file):
    rig = rig_file()
    assert parse_settings(RigFile, rig.model_dump(mode="json", exclude_none=True)) == rig
    assert parse_settings(RigFile, tomllib.loads(rig.to_toml())) == rig


@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ('format_version = 1\nname = "Acme', 'format_version = 2\nname = "Acme', r"acme.toml.*newer"),
        ("profiles/acme", "profiles/none", r"none.toml.*cannot be read"),
        ('profile = "profiles/acme.toml"', "", r"rig.toml.*logger\[1\].profile"),
        ('model = "scpi"', 'model = "34970A"', r"logger\[1\].profile: goes with"),
        ("SIZE {count}", "SIZE {size}", r"acme.toml.*after\[2\].*cannot be filled"),
        ("SIZE {count}", "SIZE {count.real}", "cannot be filled"),
        ("SIZE {count}", "SIZE {type}", "cannot be filled"),
        ("SCAN:STOP", r"SCAN:STOP\n*RST", "one line"),
        ("SCAN:STOP", "SCAN:STOP?", "no reply is read"),
        ("FETC?", "FETC", "scan.read.*not one query"),
        ("TC{type}", "TCK", "thermocouple.setup"),
        ('"other", "reading"', '"other"', "scan.fields"),
        ("pt100-3-wire.reads", "ac-amps.reads", "only for a Pt100"),
        ("skip_fields", "skip_field", "Did you mean 'skip_fields'"),
        ('kind = "pt100-3-wire"', 'kind = "pt100-4-wire"', "conductor_1: the profile of the Acme TL-16 has no pt100-4"),
        ('input = "ac-amps"', 'input = "dc-volts"', "signals.current.*no dc-volts input"),
        ("channel = 16", "channel = 11", "signals.current: channel 11 is also surface_1"),
        ("signals.current", "signals.sheath_1", "temperature sensor's name"),
        ("conductor.kind", "sheath.kind", "sensors.sheath: this logger has no such"),
        (",{nplc}", "", "nplc: is not sent"),
    ],
)
def test_a_slip_is_refused_with_its_file_and_place(rig_file, right, wrong, complaint):
    with pytest.raises(InputError, match=complaint):
        rig_file(right=right, wrong=wrong)


def test_each_shipped_profile_says_what_it_rests_on_and_has_a_twin():
    for model, profile in shipped_profiles().items():
        assert all((profile.rests_on, profile.unconfirmed, not profile.tried_on_hardware, model in LOGGER_KINDS)), model


def test_a_logger_that_sends_every_channel_and_repeats_each_header(scripted, clock):
    scan = {"read": ":MEAS?", "skip_fields": 1, "fields": ["reading"], "all_channels": True, "markers": ["BURNOUT"]}
    inputs = {"pt100-4-wire": {"setup": []}}
    profile = {"name": "A", "models": [{"name": "A1"}], "error_query": "*ESR?", "inputs": inputs, "scan": scan}
    sweep = b":MEAS 2026/03/14 10:16:30,+ 90.1,Off,BURNOUT,-  3.5,LLLL\n"
    instrument = scripted({"*IDN?": b"*IDN Acme,A1,0,1.00\n", "*ESR?": b"*ESR 0\n", ":MEAS?": sweep})
    channels = {"conductor_1": 1, "surface_1": 3, "ambient": 4}
    settings = ScannerSettings(model="scpi", profile=profile, resource=instrument.resource, channels=channels)
    with closing(Scanner(settings, clock)) as driver:
        expected = {"conductor_1": 90.1, "surface_1": math.nan, "ambient": -3.5}
        assert driver.scan() == pytest.approx(expected, nan_ok=True)
        instrument.replies[":MEAS?"] = sweep.partition(b",BURN")[0] + b"\n"
        with pytest.raises(LinkError, match="does not fit"):
            driver.scan()
