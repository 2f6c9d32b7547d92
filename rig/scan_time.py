"""Whether a scan fits the watchdog. The heartbeat waits for each scan, and for a second one after a lost link."""

from cable.errors import InputError
from cable.units import Second
from cable.words import Text, msg
from rig.connection import Rig
from rig.drivers.logger_settings import LoggerSettings, ScannerSettings
from rig.instruments import Clock, RigError
from rig.rig_file import RigFile

_SHORTEST_CYCLE: Second = 1 / 60  # of the mains


def least_scan_time(logger: LoggerSettings) -> Second:
    """The time that a scanner spends on integrating alone. Offset compensation measures twice."""
    if not isinstance(logger, ScannerSettings):
        return 0.0
    profile, cycles = logger.commands, 0.0
    for kind in logger.inputs().values():
        twice = logger.offset_compensation and profile.uses("compensation", [kind])
        cycles += logger.nplc * profile.uses("nplc", [kind]) * (1 + twice)
    return cycles * _SHORTEST_CYCLE


def require_settings_fit(rig_file: RigFile) -> None:
    """Refuse what the rig file alone shows to be too slow. Loading the file does not, so that old records open."""
    times = {number: least_scan_time(logger) for number, logger in enumerate(rig_file.logger, 1)}
    total, slowest = sum(times.values()), max(times, key=times.__getitem__)
    if not fits(rig_file, total):
        problem = msg(
            "a scan takes at least {seconds:.0f} s, and two of them do not fit the watchdog's {watchdog:g} s",
            seconds=total,
            watchdog=rig_file.source.watchdog_s,
        )
        raise InputError(problem, msg("Lower it"), place=f"logger[{slowest}].nplc")
    for number, logger in enumerate(rig_file.logger, 1):
        if times[number] > logger.timeout_s:
            problem = msg(
                "a scan takes at least {seconds:.0f} s, but timeout_s is {timeout:g} s",
                seconds=times[number],
                timeout=logger.timeout_s,
            )
            raise InputError(problem, msg("Lower it"), place=f"logger[{number}].nplc")


def fits(rig_file: RigFile, scan: Second) -> bool:
    return not rig_file.source.has_watchdog or 2 * scan <= rig_file.source.watchdog_s


def too_slow(rig_file: RigFile, scan: Second) -> Text:
    return msg(
        "{seconds:.1f} s for a scan is too slow: two must fit the watchdog's {watchdog:g} s. "
        "Lower nplc, or share the sensors with a faster logger",
        seconds=scan,
        watchdog=rig_file.source.watchdog_s,
    )


def require_scan_fits(rig: Rig, rig_file: RigFile, clock: Clock) -> None:
    """Scan, and refuse a rig that is too slow. A first scan also sets the loggers up, so a slow one is repeated."""
    require_settings_fit(rig_file)
    for _ in range(2):
        began = clock.monotonic()
        rig.logger.scan()
        if fits(rig_file, took := clock.monotonic() - began):
            return
    raise RigError(msg("{reason}. No current has flowed.", reason=too_slow(rig_file, took)))
