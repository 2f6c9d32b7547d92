import math
import pickle
from contextlib import ExitStack

import pytest

from cable.errors import InputError
from cable.sample import Sample
from cable.settings import parse_settings
from procedures.files import read_sample
from procedures.run import DEMO_SAMPLE, run_test
from procedures.run.loop import Surroundings
from procedures.run.wiring import check_wiring
from rig.clock import SteppedClock
from rig.connection import connect
from rig.instruments import RigBusy, RigError
from rig.rig_file import RigFile
from rig.virtual.bench import LOGGER_KINDS, VirtualRig
from rig.virtual.faults import Fault

NO_SAMPLE = "Not measured: this needs the sample's file"


@pytest.fixture
def rig(examples):
    with ExitStack() as stack:

        def start(*faults, sample=None, **options):
            cable = (sample or read_sample(examples / "heat-run" / "110kv-630.toml")).cable
            return stack.enter_context(VirtualRig(cable, faults=map(Fault.parse, faults), calibrated=True, **options))

        yield start


def check(virtual, edit=lambda table: None, **options):
    """Check the rig by a rig file with a user's edit in it. Whatever is found, the source ends up off."""
    table = virtual.rig_file.model_dump(mode="json", exclude_none=True)
    edit(table)
    report = check_wiring(parse_settings(RigFile, table), virtual.clock, **options)
    assert (virtual.current, virtual.plc.on) == (0, False)
    return report


def found(report, verdict="fail"):
    return {finding.key: str(finding.detail) for finding in report.findings if finding.verdict == verdict}


def swap(table, first, second):
    table[first], table[second] = table[second], table[first]


@pytest.mark.parametrize("logger", LOGGER_KINDS)
def test_a_sound_rig_passes_and_nothing_is_written_to_its_plc(rig, logger):
    virtual = rig(loggers=[logger])
    report = check(virtual)
    assert (report.passed, report.live, found(report, "warning")) == (True, False, {})
    assert [channel.corrected_c for channel in report.channels] == pytest.approx([23] * 19, abs=0.4)
    assert virtual.plc.read(3, range(6)) == [0] * 6
    assert pickle.loads(pickle.dumps(report)) == report


@pytest.mark.parametrize("logger", ["modbus", "yokogawa-modbus"])
def test_a_loggers_wrong_word_order_is_named(rig, logger):
    report = check(rig(loggers=[logger]), lambda table: table["logger"][0].update(word_order="high-first"))
    assert 'set word_order = "low-first" and swap_bytes = false' in found(report)["word_order_1"]


def test_the_sources_wrong_word_order_is_named_and_the_channels_are_still_read(rig):
    report = check(rig(), lambda table: table["source"].update(word_order="low-first"), live=True)
    assert 'set word_order = "high-first"' in found(report)["source"]
    assert (len(report.channels), report.live, "Not run" in found(report)["live"]) == (19, False, True)


@pytest.mark.parametrize(
    ("fault", "key", "detail"),
    [
        ("emergency-stop", "emergency_stop", "Pressed"),
        ("source-fault", "output", "reports a fault"),
        ("source-link-lost", "source", "did not answer"),
        ("logger-link-lost:2", "logger_2", "did not answer"),
        ("sensor-open:sheath_2", "channels", "of sheath_2"),
        ("sensor-open:sheath_2@0.5+1", "channels", "of sheath_2"),
        ("sensor-offset:left_3=2.6", "channels", "of left_3"),  # an ohm of leads
        ("sensor-offset:ambient=850", "channels", "of ambient"),
        ("sensor-offset:surface=4@0.5", "channels", "of surface_1, surface_2, surface_3"),
    ],
)
def test_each_fault_fails_its_own_check_and_no_other(rig, fault, key, detail):
    loggers = ["34972A", "modbus"] if "logger" in fault else ["34972A"]
    failures = found(check(rig(fault, loggers=loggers)))
    assert list(failures) == [key]
    assert detail in failures[key]


@pytest.mark.parametrize(("scale", "key"), [(0.1, "room"), (3.2, "room"), (10, "channels")])
def test_a_wrong_scale(rig, scale, key):
    assert key in found(check(rig(loggers=["modbus"]), lambda table: table["logger"][0].update(scale=scale)))


def test_what_is_only_worth_a_warning(rig):
    def edit(table):
        del table["source"]["registers"]["test_value"]
        del table["logger"][0]["channels"]["sheath_3"], table["calibration"]["sheath_3"]
        table["calibration"]["left_1"]["due"] = "2020-01-01"

    virtual = rig()
    virtual.plant.step(3600, 1900, 0.2, 0.2)
    virtual.plant.step(1, 0)
    report = check(virtual, edit)
    warnings = found(report, "warning")
    assert report.passed
    assert list(warnings) == ["register_map", "rest", "sensors", "calibration"]
    assert ("sheath 2/3" in warnings["sensors"], warnings["calibration"]) == (True, "Overdue for left_1")
    assert "let it cool" in found(check(virtual, live=True))["live"]


@pytest.mark.parametrize(("duration", "verdict"), [(4, "pass"), (12, "warning"), (30, "fail")])
def test_a_slow_scan(rig, duration, verdict):
    virtual = rig()
    clock = SteppedClock()
    sound = virtual.sensors.read
    virtual.sensors.read = lambda: (clock.sleep(duration), sound())[1]
    assert found(check_wiring(virtual.rig_file, clock), verdict)["scan_time"].startswith(f"{duration}.0 s")


def test_settings_that_cannot_fit_are_refused_unasked(rig):
    """19 channels at 100 cycles of 60 Hz take 31.7 s."""
    virtual = rig()
    failures = found(check(virtual, lambda table: table["logger"][0].update(nplc=100, timeout_s=60)))
    assert failures == {
        "scan_time": "logger[1].nplc: a scan takes at least 32 s, and two of them do not fit the watchdog's 45 s. "
        "Lower it."
    }
    edit = lambda table: table["logger"][0].update(nplc=30, offset_compensation=True)  # noqa: E731
    assert "at least 19 s, but timeout_s is 15 s" in found(check(virtual, edit))["scan_time"]


def test_a_run_refuses_a_scan_that_cannot_fit_before_it_makes_a_folder(rig, tmp_path):
    virtual = rig()
    around = Surroundings(clock := SteppedClock(), math.inf, lambda: math.inf)
    slow = virtual.rig_file.logger[0].model_copy(update={"nplc": 100})
    with pytest.raises(InputError, match="at least 32 s"):
        run_test(DEMO_SAMPLE, virtual.rig_file.model_copy(update={"logger": (slow,)}), tmp_path / "a", around=around)
    sound = virtual.sensors.read
    virtual.sensors.read = lambda: (clock.sleep(23), sound())[1]
    with pytest.raises(RigError, match=r"23.0 s for a scan is too slow.*No current has flowed"):
        run_test(DEMO_SAMPLE, virtual.rig_file, tmp_path / "a", around=around)
    assert ([*tmp_path.iterdir()], virtual.plc.on) == ([], False)


@pytest.mark.parametrize(
    ("fault", "logger"),
    [("source", "34972A"), ("logger", "34972A"), ("logger", "yokogawa"), ("logger", "modbus")],
)
def test_a_server_that_closes_idle_connections_is_named(rig, fault, logger):
    virtual = rig(f"{fault}-idle-close=8", loggers=[logger])
    report, device = check(virtual), virtual.rig_file.source if fault == "source" else virtual.rig_file.logger[0]
    assert (report.passed, [*found(report, "warning")]) == (True, ["links"])
    assert found(report, "warning")["links"].startswith(f"{device.address} closed the connection")
    assert found(check(rig(f"{fault}-idle-close=12", loggers=[logger])), "warning") == {}


def test_a_link_that_fails_only_at_a_tests_pace(rig):
    assert list(found(check(rig("logger-link-lost@15")))) == ["links"]


def test_a_timeout_that_would_outlast_the_watchdog(rig):
    report = check(rig(), lambda table: table["logger"][0].update(timeout_s=40))
    assert "logger[1]" in found(report, "warning")["links"]


@pytest.mark.parametrize(
    ("kind", "verdict", "detail"),
    [("pt100-2-wire", "pass", "pt100-2-wire"), ("thermocouple-k", "warning", "1.8 K out at 90 °C")],
)
def test_other_kinds_of_sensor(rig, kind, verdict, detail):
    report = check(rig(loggers=[f"34972A:{kind}"]), live=True)
    assert report.passed
    assert detail in found(report, verdict)["sensor_kinds"]


def test_a_rig_in_use_is_not_disturbed(rig):
    virtual = rig()
    with connect(virtual.rig_file, virtual.clock), pytest.raises(RigBusy):
        check_wiring(virtual.rig_file, virtual.clock)


@pytest.mark.parametrize("source", ["setpoint", "raise-lower"])
@pytest.mark.parametrize(("area", "diameter", "metal"), [(240, 18.4, "aluminium"), (2500, 61, "copper")])
def test_a_sound_rig_passes_the_live_check_and_is_hardly_warmed(rig, examples, source, area, diameter, metal):
    sample = read_sample(examples / "heat-run" / "110kv-630.toml").model_dump(exclude_none=True)
    ohms = {"aluminium": 30, "copper": 18}[metal] / area
    sample["conductor"] = {
        "material": metal,
        "area_mm2": area,
        "diameter_mm": diameter,
        "dc_resistance_20c_ohm_per_km": ohms,
    }
    sample["insulation"]["outer_diameter_mm"] = 78
    virtual = rig(sample=parse_settings(Sample, sample), source=source, voltage_taps=True)
    report = check(virtual, live=True)
    assert (found(report), found(report, "warning"), report.live) == ({}, {"clamps": NO_SAMPLE}, True)
    assert {"read_back", "voltage_taps", "left_heater", "right_heater", "watchdog"} <= found(report, "pass").keys()
    assert virtual.hottest < 30
    assert not virtual.plc.watchdog_tripped


def swap_heaters(table):
    swap(table["source"]["registers"], "left_heater_percent", "right_heater_percent")


@pytest.mark.parametrize(
    ("edit", "key", "detail"),
    [
        (swap_heaters, "left_heater", "It warms the right end"),
        (lambda table: swap(table["logger"][0]["channels"], "left_2", "right_3"), "left_heater", "left_2, right_3"),
        (lambda table: swap(table["logger"][0]["channels"], "right_1", "conductor_1"), "right_heater", "conductor_1"),
        (
            lambda table: table["source"]["registers"]["current_a"].update(scale=0.5),
            "read_back",
            "for a command of 200",
        ),
        (lambda table: table["source"]["registers"]["setpoint_a"].update(scale=0.1), "live", "The current reads"),
        (lambda table: table["source"].update(control_bits={"enable": 5}), "live", "does not report its output as on"),
    ],
)
def test_the_live_check_finds_a_wrong_rig_file(rig, edit, key, detail):
    failures = found(check(rig(), edit, live=True))
    assert list(failures) == [key]
    assert detail in failures[key]


@pytest.mark.parametrize(
    ("fault", "key"),
    [
        ("current-lost", "read_back"),
        ("current-runaway=20", "live"),
        ("heater-stuck-on:right", "heaters_off"),
        ("heater-dead:left", "left_heater"),
        ("heater-dead:right", "right_heater"),
        ("logger-frozen", "left_heater"),
        ("emergency-stop@80", "live"),
        ("sensor-open:left_1@80", "live"),
        ("logger-link-lost@80", "live"),
    ],
)
def test_the_live_check_finds_a_fault(rig, fault, key):
    assert list(found(check(rig(fault), live=True))) == [key]


@pytest.mark.parametrize(
    ("true", "verdict", "detail"),
    [(math.inf, "fail", "stayed on"), (60, "fail", "stayed on"), (20, "warning", "after 20 s")],
)
def test_a_watchdog_that_is_not_as_the_rig_file_says(rig, true, verdict, detail):
    virtual = rig()
    virtual.plc.watchdog = true
    assert detail in found(check(virtual, live=True), verdict)["watchdog"]


def test_a_watchdog_that_does_not_latch(rig):
    virtual = rig()
    virtual.on_step.append(lambda _: setattr(virtual.plc, "watchdog_tripped", False))
    assert "must latch" in found(check(virtual, live=True))["watchdog"]


def test_a_switch_off_that_the_plc_does_not_confirm(rig):
    virtual = rig("source-link-lost@30")
    assert "emergency stop" in found(check_wiring(virtual.rig_file, virtual.clock, live=True))["switch_off"]


def test_cancelling(rig):
    virtual, steps = rig(), []
    report = check(virtual, live=True, progress=steps.append, cancelled=lambda: len(steps) > 2)
    assert found(report) == {"live": "Cancelled"}


@pytest.mark.parametrize("current", [0, -200, 4000, math.nan])
def test_the_current_must_be_small(rig, current):
    with pytest.raises(InputError, match="no current for a check"):
        check(rig(), live=True, current_a=current)
