"""A few scans at a test's own pace, which show what quick ones cannot: a slow rig, and a link that dies when idle."""

from collections.abc import Callable, Iterator

from cable.units import Second
from cable.words import Text, msg
from procedures.run.wiring.findings import Finding, Verdict
from rig.connection import Rig
from rig.drivers.modbus_settings import ModbusDevice
from rig.instruments import Clock, RigError
from rig.rig_file import RigFile
from rig.scan_time import fits, too_slow

SCAN_TIME = msg("Time for a scan")

_ROUNDS = 3
_LINKS = msg("Links at a test's pace")


def rehearse(
    rig: Rig, rig_file: RigFile, clock: Clock, with_source: bool, progress: Callable[[Text], object]
) -> Iterator[Finding]:
    interval, slowest = rig_file.test.scan_interval_s, 0.0
    progress(msg("Scanning every {interval:g} s, as a test does", interval=interval))
    try:
        for left in reversed(range(_ROUNDS)):
            began = clock.monotonic()
            rig.logger.scan()
            if with_source:
                rig.source.read()
                rig.source.identity()  # it asks every meter and controller, as a command would
            slowest = max(slowest, took := clock.monotonic() - began)
            clock.sleep(max(interval - took, 0.0) if left else 0.0)
    except RigError as error:
        yield Finding("links", _LINKS, "fail", error.text)
        return
    yield Finding("scan_time", SCAN_TIME, *_scan_time(rig_file, slowest))
    yield Finding("links", _LINKS, *_links(rig, rig_file))


def _scan_time(rig_file: RigFile, took: Second) -> tuple[Verdict, Text]:
    interval = rig_file.test.scan_interval_s
    if not fits(rig_file, took):
        return "fail", too_slow(rig_file, took)
    if took > interval:
        return "warning", msg(
            "{seconds:.1f} s is more than the interval of {interval:g} s; lower nplc", seconds=took, interval=interval
        )
    return "pass", msg("{seconds:.1f} s, of {interval:g} s", seconds=took, interval=interval)


def _links(rig: Rig, rig_file: RigFile) -> tuple[Verdict, Text]:
    drivers = zip(rig_file.logger, rig.loggers, strict=True)
    if closing := [*rig.reopened(), *(table.address for table, driver in drivers if getattr(driver, "reopened", 0))]:
        return "warning", msg(
            "{addresses} closed the connection between two scans. "
            "A test opens it again each time, but it is better to lengthen the idle timeout there",
            addresses=closing,
        )
    source, interval = rig_file.source, rig_file.test.scan_interval_s
    for place, device in rig_file.devices.items() if source.has_watchdog else ():
        # A Modbus read is tried twice. A silent source gets no heartbeat whatever its timeout is.
        wait = device.timeout_s * (2 if isinstance(device, ModbusDevice) else 1)
        if device is not source and interval + wait > source.watchdog_s:
            return "warning", msg(
                "One lost reply of {place} would hold the heartbeat up until the watchdog trips; shorten its timeout_s",
                place=place,
            )
    return "pass", msg("Every link stayed open")
