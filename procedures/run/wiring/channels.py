"""Whether a few scans of an idle rig look like those of sound sensors, rightly wired and rightly decoded."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from statistics import fmean, median

from cable.places import SENSORS, Place, place_of
from cable.units import Celsius
from cable.words import Text, joined, msg
from procedures.run.wiring.findings import ChannelReading, Finding, Verdict
from rig.control.model import USUAL_ROOM
from rig.control.sensors import CONDUCTOR_PLACES
from rig.drivers.registers import Layout, layout_remedy
from rig.drivers.sensor_kinds import Sensor
from rig.rig_file import RigFile

_PLAUSIBLE = (-20.0, 130.0)  # °C, from a cold store to a sample just switched off
_ROOM = (5.0, 45.0)
_JITTER = 1.0  # K between scans


def judge_layouts(number: int, written: Layout, scans: Mapping[Layout, Mapping[str, Celsius]]) -> Finding:
    """The right order of words and bytes is the one in which most channels read as temperatures."""
    sound = {layout: sum(1 <= value <= _PLAUSIBLE[1] for value in scan.values()) for layout, scan in scans.items()}
    key, label = f"word_order_{number}", msg("Word order of logger {number}", number=number)
    best = max(sound, key=sound.__getitem__)
    if 2 * sound[best] <= len(scans[best]):
        remedy = msg("No order gives temperatures; check the address, type and scale")
        return Finding(key, label, "fail", remedy)
    if sound[best] > sound[written]:
        return Finding(key, label, "fail", layout_remedy(best))
    return Finding(key, label, "pass", written[0])


def judge_channels(rig_file: RigFile, scans: Sequence[Mapping[str, Celsius]]) -> tuple[ChannelReading, ...]:
    """One line for each sensor whose logger answered."""
    wiring = {s: (n, channel) for n, logger in enumerate(rig_file.logger, 1) for s, channel in logger.channels.items()}
    series = {sensor: [scan[sensor] for scan in scans] for sensor in rig_file.sensors if sensor in scans[-1]}
    raw = {sensor: fmean(values) for sensor, values in series.items()}
    corrected, faults = rig_file.corrected(raw), {sensor: _fault(values) for sensor, values in series.items()}
    sound = {sensor: value for sensor, value in corrected.items() if faults[sensor] is None}
    lines = []
    for sensor in series:
        verdict, remark = faults[sensor] or _disagreement(sensor, sound, rig_file.test.sensor_spread_k) or ("pass", "")
        lines.append(ChannelReading(sensor, *wiring[sensor], raw[sensor], corrected[sensor], verdict, remark))
    return tuple(lines)


def _fault(values: Sequence[Celsius]) -> tuple[Verdict, Text] | None:
    if all(map(math.isnan, values)):
        return "fail", msg("no reading")
    if any(map(math.isnan, values)):
        return "fail", msg("comes and goes")
    if not any(values):
        return "fail", msg("exactly 0, as an absent channel reads")
    if not _PLAUSIBLE[0] <= fmean(values) <= _PLAUSIBLE[1]:
        return "fail", msg("not plausible")
    if (jitter := max(values) - min(values)) > _JITTER:
        return "fail", msg("jumps by {jitter:.1f} K", jitter=jitter)
    return None


def _disagreement(sensor: str, sound: Mapping[str, Celsius], spread: float) -> tuple[Verdict, Text] | None:
    place = place_of(sensor)
    group = [value for other, value in sound.items() if place_of(other) is place]
    usual = median(group) if len(group) > 2 else sum(group) - sound[sensor] if len(group) == 2 else sound[sensor]
    if place not in CONDUCTOR_PLACES:  # the top of a warm cable really is warmer
        spread += (usual - min(sound.values())) / 4
    if abs(gap := sound[sensor] - usual) > spread:
        return "fail", msg("{gap:+.1f} K from its neighbours", gap=gap)
    return None


def judge_sensors(rig_file: RigFile, channels: Sequence[ChannelReading], today: date) -> Iterator[Finding]:
    """What the channels show together."""
    if channels:
        yield Finding("channels", msg("Channels"), *_count(channels))
    sound = {channel.sensor: channel.corrected_c for channel in channels if channel.verdict == "pass"}
    room = [value for sensor, value in sound.items() if place_of(sensor) is Place.AMBIENT]
    if sound:
        coolest = fmean(room) if room else min(sound.values())
        yield Finding("room", msg("Room", context="temperature"), *_room(coolest, measured=bool(room)))
        gap = max(abs(value - coolest) for value in sound.values())
        yield Finding("rest", msg("Sample at rest"), *_rest(gap, rig_file.test.rest_balance_k))
    yield Finding("sensors", msg("The standard's sensors"), *_complete(rig_file.sensors))
    if any(sensor != Sensor() for sensor in _wired(rig_file).values()):
        yield Finding("sensor_kinds", msg("Kinds of sensor"), *_kinds(rig_file, today))
    yield Finding("calibration", msg("Calibration"), *_calibration(rig_file, today))


def _count(channels: Sequence[ChannelReading]) -> tuple[Verdict, Text]:
    bad, count = [channel.sensor for channel in channels if channel.verdict == "fail"], len(channels)
    if not bad:
        return "pass", msg("All {count} read plausibly", count=count)
    names = _named(bad)
    return "fail", msg("Check the sensor, leads and channel of {names}", names=names)


def _room(room: Celsius, measured: bool) -> tuple[Verdict, Text | str]:
    if _ROOM[0] <= room <= _ROOM[1]:
        return "pass", f"{room:.1f} °C"
    return "fail" if measured or room < _ROOM[0] else "warning", msg(
        "{room:.1f} °C is no laboratory's; check the logger's unit and scale", room=room
    )


def _rest(gap: float, balance: float) -> tuple[Verdict, Text]:
    if gap <= balance:
        return "pass", msg("Every sensor is within {gap:.2f} K of the room", gap=gap)
    return "warning", msg(
        "A sensor is {gap:.1f} K from the room; a test waits for a balance within {balance:g} K",
        gap=gap,
        balance=balance,
    )


def _complete(wired: Sequence[str]) -> tuple[Verdict, Text]:
    places = [place_of(sensor) for sensor in wired]
    asked = [place_of(sensor) for sensor in SENSORS]
    if short := ", ".join(f"{p} {places.count(p)}/{asked.count(p)}" for p in Place if places.count(p) < asked.count(p)):
        return "warning", msg("Fewer than it asks for: {places}", places=short)
    return "pass", msg("All are wired")


def _wired(rig_file: RigFile) -> dict[str, Sensor]:
    return {name: sensor for logger in rig_file.logger for name, sensor in logger.wired_sensors().items()}


def _kinds(rig_file: RigFile, today: date) -> tuple[Verdict, Text]:
    """The test holds the conductor by its sensors' readings, so their error is the error of the hold."""
    sensors, test, worst = _wired(rig_file), rig_file.test, 0.0
    for name, sensor in sensors.items():
        error, certificate = sensor.error, rig_file.calibration.get(name)
        if place_of(name) is Place.CONDUCTOR:
            own = math.hypot(error.offset or 0.0, (error.span_pct or 0.0) / 100 * (test.target_c - USUAL_ROOM))
            if certificate and certificate.u95_k and not certificate.overdue(today):
                own = certificate.u95_k
            worst = max(worst, math.hypot(own, error.drift))
    if worst > test.hold_band_k:
        return "warning", msg(
            "The conductor's sensors may be {error:.1f} K out at {target:g} °C, more than the hold's band; calibrate "
            "them",
            error=worst,
            target=test.target_c,
        )
    if any(sensor.thermocouple for sensor in sensors.values()):
        return "warning", msg("The standard asks for RTDs, not thermocouples")
    return "pass", joined(sorted({sensor.kind for sensor in sensors.values()}))


def _calibration(rig_file: RigFile, today: date) -> tuple[Verdict, Text]:
    known = rig_file.calibration
    if overdue := [sensor for sensor, calibration in known.items() if calibration.overdue(today)]:
        names = _named(overdue)
        return "warning", msg("Overdue for {names}", names=names)
    if missing := [sensor for sensor in rig_file.sensors if sensor not in known]:
        names = _named(missing)
        return "warning", msg("None for {names}", names=names)
    return "pass", msg("Every sensor has one, and none is overdue")


def _named(sensors: Sequence[str]) -> Text:
    if len(sensors) > 6:
        return msg("{count} sensors", count=len(sensors))
    return joined(sensors)
