"""The course of the wiring check, and its look at each instrument."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from cable.units import Ampere
from cable.words import Text, msg
from procedures.run.wiring.channels import judge_channels, judge_layouts, judge_sensors
from procedures.run.wiring.findings import Finding, Verdict, WiringReport
from procedures.run.wiring.live import LiveCheck, trial_current
from rig.clock import clock_for
from rig.connection import Rig, connect
from rig.control.interlocks import LEAST_CURRENT
from rig.drivers.recorders import ModbusRecorder
from rig.drivers.source_settings import SourceSettings
from rig.instruments import Clock, RigBusy, RigError, SourceState
from rig.rig_file import RigFile

_SCANS, _SCAN_GAP = 3, 1.0
_SOURCE = msg("Source")


def check_wiring(
    rig_file: RigFile,
    clock: Clock | None = None,
    *,
    live: bool = False,
    current_a: Ampere | None = None,
    progress: Callable[[Text], object] = lambda _: None,
    cancelled: Callable[[], bool] = lambda: False,
) -> WiringReport:
    """Ask every instrument who it is and what it reads. One that fails is a finding; a rig in use raises `RigBusy`.

    Nothing is written to the PLC unless `live` is set, for which the caller has the operator's consent. Then, if all
    else has passed, a small current and each heater are switched on, and the watchdog is left to trip.
    """
    clock, current = clock or clock_for(rig_file), trial_current(rig_file, current_a)
    with connect(rig_file, clock, read_only=True) as rig:
        findings = [*_source(rig, rig_file.source)]
        scans: list[dict[str, float]] = [{} for _ in range(_SCANS)]
        for number in range(1, len(rig.loggers) + 1):
            findings += _logger(rig, number, clock, scans)
        if all(finding.verdict == "pass" for finding in findings if finding.key.startswith("logger")):
            findings.append(Finding("scan_time", msg("Time for a scan"), *_scan_time(rig, rig_file, clock)))
        channels = judge_channels(rig_file, scans)
        findings += judge_sensors(rig_file, channels, clock.utc().date())
    report = WiringReport(tuple(findings), channels, simulated=rig_file.simulated)
    if not live:
        return report
    if not report.passed:
        left_out = msg("Not run: mend the failures first")
        return replace(report, findings=(*findings, Finding("live", msg("Live check"), "fail", left_out)))
    with connect(rig_file, clock) as rig:
        trial = LiveCheck(rig_file, rig, clock, current, progress, cancelled)
        findings += trial.run()
    return replace(report, findings=tuple(findings), live=trial.switched_on)


def _source(rig: Rig, settings: SourceSettings) -> Iterator[Finding]:
    try:
        rig.source.take_over()
        identity, state = rig.source.identity(), rig.source.read()
    except RigBusy:
        raise  # setting a scanner up would spoil that program's scans
    except RigError as error:
        yield Finding("source", _SOURCE, "fail", error.text)
        return
    yield Finding("source", _SOURCE, "pass", identity)
    yield Finding("register_map", msg("Register map"), *_register_map(settings))
    stop = msg("Emergency stop")
    if state.emergency_stop:
        yield Finding("emergency_stop", stop, "fail", msg("Pressed; release it"))
    else:
        yield Finding("emergency_stop", stop, "pass", msg("Released"))
    yield Finding("output", msg("Output"), *_output(state))


def _register_map(settings: SourceSettings) -> tuple[Verdict, Text]:
    if settings.registers.test_value is None:
        return "warning", msg("With no test_value, the word order is not proved")
    if settings.registers.heartbeat_echo is None:
        return "warning", msg("With no heartbeat_echo, a stopped PLC or a second PC goes unseen")
    return "pass", msg("The test value reads 90.1")


def _output(state: SourceState) -> tuple[Verdict, Text]:
    current = f"{state.current:.0f} A"
    if state.enabled:
        return "fail", msg("On, at {current}, with no program driving it", current=current)
    if abs(state.current) >= LEAST_CURRENT:
        return "fail", msg("Off, but the current reads {current}; check the contactor and the meter", current=current)
    if state.fault:
        return "fail", msg("Off, and the source reports a fault")
    if state.watchdog_tripped:
        return "pass", msg("Off; the watchdog is latched, and a start resets it")
    return "pass", msg("Off")


def _scan_time(rig: Rig, rig_file: RigFile, clock: Clock) -> tuple[Verdict, Text]:
    began, interval = clock.monotonic(), rig_file.test.scan_interval_s
    try:
        rig.logger.scan()
    except RigError as error:
        return "fail", error.text
    took = clock.monotonic() - began
    if took <= interval:
        return "pass", msg("{seconds:.1f} s, of {interval:g} s", seconds=took, interval=interval)
    # The heartbeat waits for each scan, and for a second one after a lost link.
    return "fail" if 2 * took > rig_file.source.watchdog_s else "warning", msg(
        "{seconds:.1f} s is more than the interval of {interval:g} s; lower nplc", seconds=took, interval=interval
    )


def _logger(rig: Rig, number: int, clock: Clock, scans: list[dict[str, float]]) -> list[Finding]:
    """Add one logger's readings to `scans`, unless it fails in any of them."""
    logger, key, label = rig.loggers[number - 1], f"logger_{number}", msg("Logger {number}", number=number)
    try:
        findings, taken = [Finding(key, label, "pass", logger.identity())], []
        for _ in scans:
            taken.append(logger.scan())
            clock.sleep(_SCAN_GAP)
        if isinstance(logger, ModbusRecorder):
            findings.append(judge_layouts(number, logger.layout, logger.scan_in_each_layout()))
    except RigError as error:
        return [Finding(key, label, "fail", error.text)]
    for scan, readings in zip(scans, taken, strict=True):
        scan |= readings
    return findings
