"""One cycle's times and temperatures, held against a programme's conditions."""

import math
from dataclasses import dataclass

import numpy as np

from cable.units import Array, Celsius, Second
from cable.words import Text, fill, msg, sentences
from inversion.series import mean_of, stretches
from procedures.cycles.heatings import SHORT_BREAK, Course, Heating, least_heating
from procedures.cycles.readings import Origin, Readings
from procedures.cycles.results import Cycle
from rig.programme import CycleConditions

_ROUNDING: Second = 18.0  # a time that is printed as 8.00 h is 8 h
_FLICKER: Second = 60.0  # out of the band for no longer than this is noise
_COOLED_WINDOW: Second = 600.0
_ANY_PACE = 1.0  # K/s
_END_OF_HEATING: Second = 1800.0

_SHORT = {
    "heating": msg("The heating lasted {hours:.2f} h, and {least:g} h are needed."),
    "hold": msg("The conductor stayed in the band for {hours:.2f} h at a stretch, and {least:g} h are needed."),
    "cooling": msg("The cooling lasted {hours:.2f} h, and {least:g} h are needed."),
    "cycle": msg("The cycle lasted {hours:.2f} h, and {least:g} h are needed."),
}
_UNSEEN = {
    "heating": msg("The log shows only {hours:.2f} h of the {least:g} h of heating."),
    "hold": msg("The log shows only {hours:.2f} h of the {least:g} h in the band."),
    "cooling": msg("The log shows only {hours:.2f} h of the {least:g} h of cooling."),
    "cycle": msg("The log shows only {hours:.2f} h of the cycle's {least:g} h."),
}
_ALL_MET = msg("Every condition is met.")
_UNFINISHED = msg("The log ends before the cycle does.")
_GIVEN_UP = msg("The heating was interrupted.")

Finding = tuple[bool | None, Text]


@dataclass(frozen=True)
class Hold:
    """The longest unbroken stay in the band."""

    start: Second
    end: Second
    possible: Second  # if the conductor was in the band whenever it was not read

    @property
    def duration(self) -> Second:
        return self.end - self.start


@dataclass(frozen=True)
class Judged:
    cycle: Cycle
    heating: Heating
    hot: tuple[Second, Second]  # the hold, or else the end of the heating
    stop: Second  # of the cooling
    seen_whole: bool  # the current is known all through the heating


def stay_in_band(
    time: Array, values: Array, band: tuple[Celsius, Celsius], start: Second, end: Second, longest_step: Second
) -> Hold:
    """From the readings between `start` and `end`, joined by straight lines where they are close enough."""
    time, values = time[np.isfinite(values)], values[np.isfinite(values)]
    if not len(time):
        return Hold(end, end, end - start)
    time, values = np.append(time, max(end, time[-1])), np.append(values, values[-1])
    steps, slope = np.diff(time), np.diff(values) + 1e-12
    crossings = np.clip((np.array(band)[:, None] - [[1e-4], [-1e-4]] - values[:-1]) / slope, 0, 1)
    enters, leaves = time[:-1] + steps * np.sort(crossings, axis=0)
    blind = steps > longest_step
    seen = _longest(enters[~blind], leaves[~blind]) or (end, end)
    late = [start] if time[0] - start > longest_step else []
    could = _longest(
        np.append(late, np.where(blind, time[:-1], enters)),
        np.append(time[: len(late)], np.where(blind, time[1:], leaves)),
    )
    return Hold(*seen, could[1] - could[0] if could else 0.0)


def _longest(starts: Array, ends: Array) -> tuple[Second, Second] | None:
    starts, ends = starts[ends > starts], ends[ends > starts]
    if not len(starts):
        return None
    breaks = np.flatnonzero(starts[1:] - ends[:-1] > _FLICKER)
    starts, ends = starts[np.append(0, breaks + 1)], ends[np.append(breaks, -1)]
    best = int(np.argmax(ends - starts))
    return float(starts[best]), float(ends[best])


def judge(readings: Readings, course: Course, index: int, conditions: CycleConditions, origin: Origin) -> Judged:
    time, heating = readings.time, course.heatings[index]
    following = course.heatings[index + 1] if index + 1 < len(course.heatings) else None
    stop = following.start if following else _end_of_log(time, heating)
    heated = readings.between(heating.start, heating.end)
    ends = heating.start, heating.end, course.longest_step
    hold = stay_in_band(time[heated], readings.conductor[heated], conditions.band_c, *ends)
    unseen = sum(each.duration for each in heating.breaks if not each.certain)
    gap = heating.later if heating.cut and math.isfinite(heating.later) else 0.0
    # A next heating that began in a gap of the log ended this cooling at an unknown moment.
    early = following.earlier if following and following.earlier > course.longest_step and not origin.began else 0.0
    cooling = max(stop - early - heating.end - gap, 0.0)
    more = early if following else math.inf
    hot_outside = (heating.later if heating.cut else 0.0) + (heating.earlier if heating.earlier > ends[2] else 0.0)
    times = {
        "heating": (heating.duration, heating.earlier + heating.later + unseen, conditions.heating_h),
        "hold": (hold.duration, hold.possible - hold.duration + hot_outside, conditions.hold_h),
        "cooling": (cooling, heating.sooner + gap + more, conditions.cooling_h),
        "cycle": (stop - early - heating.start, heating.earlier + more, conditions.cycle_h),
    }
    findings = {"unbroken": _unbroken(readings, heating, heated, origin)}
    findings |= {key: _long_enough(key, *each) for key, each in times.items() if each[2]}
    cooled, room, finding = _cooled(readings, heating, stop - early, conditions, more > 0)
    findings |= {"cooled": finding} if math.isfinite(conditions.cooled_to(0.0)) else {}
    cooling_rows = time[readings.between(heating.end + gap, stop)]
    hidden = float(np.diff(cooling_rows, append=stop).max(initial=0.0))
    if hidden > max(least_heating(conditions), course.longest_step) and not origin.watched:
        blind = msg("The log has a gap of {hours:.1f} h in the cooling.", hours=hidden / 3600)
        findings["cooling"] = None, blind
    checks = {key: met for key, (met, _) in findings.items()}
    valid = False if False in checks.values() else None if None in checks.values() else True
    reasons = [_ALL_MET] if valid else [text for met, text in findings.values() if met is valid]
    if valid is None and following is None and None in map(checks.get, checks.keys() & {"cooling", "cycle", "cooled"}):
        reasons.insert(0, _UNFINISHED)
    long_hold = hold.duration > _END_OF_HEATING
    hot = (hold.start, hold.end) if long_hold else (max(heating.end - _END_OF_HEATING, heating.start), heating.end)
    given_up = checks["unbroken"] is False or (checks.get("heating") is not True and gap > 0 and not valid)
    cycle = Cycle(
        number=index + 1,
        start_s=heating.start,
        heating_h=heating.duration / 3600,
        hold_h=hold.duration / 3600 if np.isfinite(readings.conductor[heated]).any() else None,
        cooling_h=cooling / 3600,
        valid=valid,
        interrupted=given_up,
        reason=sentences(*reasons),
        checks=checks,
        peak_c=known(np.fmax.reduce(readings.conductor[heated], initial=np.nan)),
        cooled_c=known(cooled),
        cooled_room_c=known(room),
    )
    cycle = cycle.model_copy(update=_levels(readings, course, hot, readings.between(heating.start, stop)))
    return Judged(cycle, heating, hot, stop, not gap and not any(each.unlogged for each in heating.breaks))


def known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _end_of_log(time: Array, heating: Heating) -> Second:
    """The last row of a close log stands for one interval, as every row does."""
    step = float(time[-1] - time[-2])
    return float(time[-1]) + (step if step <= SHORT_BREAK and math.isfinite(heating.later) else 0.0)


def _long_enough(key: str, seen: Second, unseen: Second, least_h: float) -> Finding:
    least = 3600 * least_h - _ROUNDING
    met = True if seen >= least else None if seen + unseen >= least else False
    return met, fill((_SHORT if met is False else _UNSEEN)[key], hours=seen / 3600, least=least_h)


def _unbroken(readings: Readings, heating: Heating, heated: slice, origin: Origin) -> Finding:
    for each in sorted(heating.breaks, key=lambda each: not each.certain):
        when = {"minutes": each.duration / 60, "hours": (each.start - heating.start) / 3600}
        if each.certain:
            words = msg("The heating was interrupted for {minutes:.0f} min after {hours:.2f} h.")
            return False, fill(words, **when)
        if not origin.began:
            words = msg("The log has a gap of {minutes:.0f} min after {hours:.2f} h of heating.")
            return None, fill(words, **when)
    begun = [moment for moment in origin.began if moment <= heating.start + 1]
    if begun and begun[-1] in origin.interrupted:
        return False, _GIVEN_UP
    if readings.test_current is not None:
        time = readings.time[heated]
        dead = stretches(readings.test_current[heated] < 0.1 * np.percentile(readings.current[heated], 95))
        longest = max((time[rows.stop - 1] - time[rows.start] for rows in dead), default=0.0)
        if longest > SHORT_BREAK:
            words = msg("The test loop had no current for {minutes:.0f} min.", minutes=longest / 60)
            return False, words
    return True, _ALL_MET


def _cooled(
    readings: Readings, heating: Heating, stop: Second, conditions: CycleConditions, goes_on: bool
) -> tuple[Celsius, Celsius, Finding]:
    """The conductor and the room at the end of the cooling, and whether that is cool enough."""
    rows = readings.between(heating.end + 1, stop)
    read = np.isfinite(readings.conductor[rows])
    time, conductor, room = (values[rows][read] for values in (readings.time, readings.conductor, readings.room))
    if not len(time):
        return math.nan, math.nan, (None, msg("The conductor was not read during the cooling."))
    last = np.flatnonzero(time >= min(stop - _COOLED_WINDOW, time[-1]))
    air = mean_of(room[time >= time[last[0]] - _COOLED_WINDOW])
    air = float(np.fmax.reduce(room[last], initial=air))
    coolest = float(conductor[last].min())
    least, most = (conditions.cooled_to(extreme if math.isnan(air) else air) for extreme in (-math.inf, math.inf))
    if coolest <= least + 1e-4:
        return coolest, air, (True, _ALL_MET)
    # Cooling only slows down, so its last pace bounds what came after the last reading.
    before = max(int(np.searchsorted(time, time[-1] - _COOLED_WINDOW)) - 1, 0)
    pace = (conductor[before] - conductor[-1]) / (time[-1] - time[before]) if len(time) > 1 else _ANY_PACE
    if goes_on or coolest - max(pace, 0.0) * (stop - time[-1]) <= most:
        words = msg("The conductor's last reading, {conductor:.1f} °C, does not show that it cooled to {limit:.1f} °C.")
        if math.isnan(air) and most > least:
            words = msg("The conductor cooled to {conductor:.1f} °C, but the room was not logged.")
        return coolest, air, (None, fill(words, conductor=coolest, limit=least))
    warm = msg(
        "The conductor cooled only to {conductor:.1f} °C, and {limit:.1f} °C is the most that is allowed.",
        conductor=coolest,
        limit=most,
    )
    return coolest, air, (False, warm)


def _levels(readings: Readings, course: Course, hot: tuple[Second, Second], whole: slice) -> dict[str, float | None]:
    rows = readings.between(*hot)
    off = rows.stop > rows.start and course.switched[rows.stop - 1] >= hot[1]  # its current is that of the cooling
    rows = slice(max(min(rows.start, rows.stop - off - 1), 0), rows.stop - off)
    series = {
        "conductor_c": readings.conductor,
        "surface_c": readings.surface,
        "room_c": readings.room,
        "spread_k": readings.spread,
        "test_surface_c": readings.test_surface,
        "current_a": readings.current,
    }
    levels = {key: known(mean_of(values[rows])) for key, values in series.items() if values is not None}
    if readings.voltage is not None and np.isfinite(voltage := readings.voltage[whole]).any():
        levels |= {"voltage_kv": float(np.nanmedian(voltage)), "lowest_voltage_kv": float(np.nanmin(voltage))}
    return levels
