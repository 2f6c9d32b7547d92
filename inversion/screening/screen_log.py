"""Screening a log: its faulty sensors and readings are found, named and left out."""

import numpy as np

from cable.errors import InputError
from cable.places import Place, place_of
from cable.units import Array, Celsius, Mask
from cable.words import msg, sentences
from inversion.log import Log
from inversion.screening.current import sound_current
from inversion.screening.findings import Fault, Finding, without_faulty
from inversion.screening.frozen import without_frozen
from inversion.screening.partners import SPIKE, odd_sensors, silent_sensors
from inversion.screening.place_order import RADIAL_ORDER, misplaced, off_at_rest, warmed_room
from inversion.stages import under_current

_PLAUSIBLE = (-60.0, 300.0)
_WARMEST_ROOM: Celsius = 30.0
_NEAR_ZERO: Celsius = 3.0


def screen(log: Log) -> tuple[Log, list[Finding]]:
    """The log without its faulty sensors and readings, and what was found."""
    log, findings = _without_dropouts(log)
    current, wild = sound_current(log.time, log.current)
    findings += wild
    low, high = _PLAUSIBLE
    sensors = {name: np.where((row > low) & (row < high), row, np.nan) for name, row in log.sensors.items()}
    log = Log(log.time, current, sensors)
    on, spiking = under_current(log), {}
    log = Log(log.time, current * on, sensors)  # a meter shows a few amperes when none flow
    for name, row in sensors.items():
        if not np.isfinite(row).any():
            findings.append(Finding((name,), Fault.OPEN))
        elif (spikes := _spikes(row)).any():
            row[spikes] = np.nan
            spiking[name] = int(spikes.sum())
    log = without_faulty(log, findings)
    findings += [found for place in Place if log.has(place) for found in silent_sensors(log, place)]
    log = without_faulty(log, findings)
    log, frozen = without_frozen(log, on)
    findings += frozen
    for name in (name for name in spiking if name in log.sensors):
        partners = set(log.names(Place(place_of(name)))) - set(spiking)
        findings.append(Finding((name,), Fault.SPIKING, left_out=spiking[name] >= 3 and len(partners) >= 2))
    findings += off_at_rest(without_faulty(log, findings), on)
    findings += misplaced(without_faulty(log, findings), on)
    log = without_faulty(log, findings)
    # Rises are counted from the room. A log that starts hot and has no room sensor does not show it.
    room = min([_WARMEST_ROOM, *(float(log.median(place).min()) for place in Place if log.has(place))])
    findings += [found for place in Place for found in odd_sensors(log, place, room)]
    log = without_faulty(log, findings)
    _require_enough(log, findings)
    return _bridged(log), findings + warmed_room(log)


def _without_dropouts(log: Log) -> tuple[Log, list[Finding]]:
    """Some recorders write 0 while a channel does not answer. A true temperature would pass through nearby values."""
    zeros = {name: row == 0 for name, row in log.sensors.items()}
    dropped = [
        name
        for name, row in log.sensors.items()
        if 0 < zeros[name].mean() < 0.5 and not (np.abs(row[~zeros[name]]) < _NEAR_ZERO).any()
    ]
    if not dropped:
        return log, []
    sensors = {**log.sensors, **{name: np.where(zeros[name], np.nan, log.sensors[name]) for name in dropped}}
    whole_row = ~np.any([np.isfinite(row) for row in sensors.values()], axis=0)
    current = np.where(whole_row & (log.current == 0) & zeros[dropped[0]], np.nan, log.current)
    return Log(log.time, current, sensors), [Finding(tuple(dropped), Fault.DROPOUT, left_out=False)]


def _spikes(row: Array) -> Mask:
    """Readings that leap away from both neighbours, far more than those neighbours move."""
    read = np.flatnonzero(np.isfinite(row))
    spikes = np.zeros(len(row), dtype=bool)
    if len(read) >= 5:
        steps = np.diff(row[read])
        before, up, down, after = steps[:-3], steps[1:-2], steps[2:-1], steps[3:]
        leap = np.minimum(np.abs(up), np.abs(down))
        spikes[read[2:-2]] = (up * down < 0) & (leap > SPIKE + 3 * np.maximum(np.abs(before), np.abs(after)))
    return spikes


def _require_enough(log: Log, findings: list[Finding]) -> None:
    if log.has(Place.CONDUCTOR) and any(log.has(place) for place in RADIAL_ORDER[1:]):
        return
    found = [finding.text for finding in findings if finding.left_out]
    raise InputError(
        sentences(msg("the analysis needs one sound sensor on the conductor and one outside it."), *found),
        msg("Check that the log shows heating, and say which column is which with --channels"),
    )


def _bridged(log: Log) -> Log:
    """Fill a sensor's own gaps from its partners, so that the mean of a place does not jump when one drops out."""
    sensors = dict(log.sensors)
    for place in Place:
        names = log.names(place)
        readings = np.array([log.sensors[name] for name in names]).reshape(len(names), len(log.time))
        read = np.isfinite(readings)
        whole = read.all(axis=0)
        if len(names) < 2 or whole.all() or not whole.any():
            continue
        apart = readings[:, whole] - readings[:, whole].mean(axis=0)
        apart = np.array([np.interp(log.time, log.time[whole], row) for row in apart])
        count = read.sum(axis=0)
        centre = np.where(count > 0, np.where(read, readings - apart, 0).sum(axis=0) / np.maximum(count, 1), np.nan)
        sensors.update(zip(names, np.where(read, readings, centre + apart), strict=True))
    return Log(log.time, log.current, sensors)
