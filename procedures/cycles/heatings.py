"""Finding each cycle's heating in a log, from the current."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cable.units import Array, Kelvin, Second
from inversion.series import stretches
from procedures.cycles.readings import Readings
from rig.programme import CycleConditions

SHORT_BREAK: Second = 600.0
"""A thermostat may switch the current off for this long without interrupting the heating."""

_ON = 0.1  # of the usual current: a meter seldom reads zero
_LEAST_AMPERES = 20.0
_BLIP: Second = 300.0  # a current that flows for less is a trial of the source
_COARSE: Second = 120.0  # between two rows, above which the conductor's temperature is asked when the current changed
_CLEAR: Kelvin = 1.0
_FELL: Kelvin = 3.0


@dataclass(frozen=True)
class Break:
    start: Second
    duration: Second
    unlogged: bool  # it begins with a gap in the log
    certain: bool  # the current was seen to be off, or the conductor cooled


@dataclass(frozen=True)
class Heating:
    start: Second
    end: Second
    earlier: Second  # by how much it may have begun earlier
    later: Second  # and ended later
    sooner: Second  # or sooner
    cut: bool = False  # the log has a gap, or ends, while the current flows
    breaks: tuple[Break, ...] = ()

    @property
    def duration(self) -> Second:
        return self.end - self.start - sum(each.duration for each in self.breaks)


@dataclass(frozen=True, eq=False)
class Course:
    heatings: list[Heating]
    switched: Array  # for each row, the moment from which its current flows
    longest_step: Second  # between two rows; a longer one is a gap


def least_heating(conditions: CycleConditions) -> Second:
    return 3600 * max(conditions.heating_h, conditions.hold_h)


def find_heatings(readings: Readings, conditions: CycleConditions, began: tuple[Second, ...] = ()) -> Course:
    """`began` has the moments at which the rig began its cycles, where they are known."""
    time, switched = readings.time, readings.time.copy()
    flowing = readings.current[readings.current > max(_LEAST_AMPERES, 0.02 * _high(readings.current))]
    on = readings.current > max(_LEAST_AMPERES, _ON * _high(flowing))
    steps = np.diff(time)
    usual = float(np.median(steps[on[:-1]])) if on[:-1].any() else 0.0
    longest = max(3 * usual, SHORT_BREAK)
    spells = []
    for rows in stretches(on):
        gaps = (rows.start + 1 + np.flatnonzero(steps[rows.start : rows.stop - 1] > longest)).tolist()
        for first, stop in zip([rows.start, *gaps], [*gaps, rows.stop], strict=True):
            spell = _spell(readings, first, stop, usual, longest)
            switched[first] = spell.start
            if stop == rows.stop:
                switched[stop : stop + 1] = spell.end
            spells.append(spell)
    return Course(_joined(readings, spells, conditions, began), np.maximum.accumulate(switched), longest)


def _high(current: Array) -> float:
    """A high value that a few wild readings do not move."""
    return float(np.percentile(current[:: len(current) // 100_000 + 1], 95)) if len(current) else 0.0


def _spell(readings: Readings, first: int, stop: int, usual: Second, longest: Second) -> Heating:
    """The unbroken current of these rows."""
    time, conductor = readings.time, readings.conductor
    start, earlier = float(time[first]), float(time[first] - time[first - 1]) if first else math.inf
    cold = conductor[first - 1] if first else np.fmin(readings.surface[0], readings.room[0])
    if stop > first + 1 and (warming := conductor[first + 1] - conductor[first]) > 0 and math.isfinite(cold):
        under_way = max(float((conductor[first] - cold) / warming * (time[first + 1] - time[first])), 0.0)
        if _COARSE < earlier <= longest and conductor[first] - cold > _CLEAR:
            start, earlier = start - min(under_way, earlier), min(under_way, earlier) / 2
        elif not first or earlier <= longest or conductor[first] < cold:
            earlier = min(earlier, 2 * under_way) if first or conductor[0] - cold < 3 * _FELL else earlier
    last = float(time[stop - 1])
    if stop == len(time):
        return Heating(start, last, earlier, math.inf, 0.0, cut=True)
    step = float(time[stop]) - last
    if step > longest:
        return Heating(start, last + usual, earlier, step - usual, 0.0, cut=True)
    cooled = _time_of_cooling(readings, stop) if step > _COARSE else math.nan
    if math.isnan(cooled):
        return Heating(start, last + step, earlier, 0.0, step)
    return Heating(start, last + step - min(cooled, step), earlier, min(cooled, step) / 2, 0.0)


def _time_of_cooling(readings: Readings, row: int) -> Second:
    """For how long the conductor has been cooling at the first row without current, by its pace after that row."""
    rise = readings.conductor[row - 1 : row + 2] - np.nan_to_num(readings.room[row], nan=20.0)
    if len(rise) < 3 or not rise[1] > rise[2] > 0 or math.isnan(rise[0]):
        return math.nan
    if rise[0] - rise[1] < _CLEAR:
        return 0.0
    return math.log(rise[0] / rise[1]) / math.log(rise[1] / rise[2]) * (readings.time[row + 1] - readings.time[row])


def _joined(
    readings: Readings, spells: list[Heating], conditions: CycleConditions, began: tuple[Second, ...]
) -> list[Heating]:
    """One heating for each cycle. A current that comes back soon, to finish a heating, is of the same cycle."""

    def same_cycle(before: Heating, after: Heating) -> bool:
        return np.searchsorted(began, before.start + 1) == np.searchsorted(began, after.start + 1)

    whole: list[Heating] = []
    for spell in spells:
        brief = whole and not whole[-1].cut and spell.start - whole[-1].end <= SHORT_BREAK
        if brief and same_cycle(whole[-1], spell):
            whole[-1] = replace(spell, start=whole[-1].start, earlier=whole[-1].earlier)
        else:
            whole.append(spell)
    heatings: list[Heating] = []
    enough, soon = 0.98 * least_heating(conditions), max(1800 * conditions.cooling_h, SHORT_BREAK)
    for spell in whole:
        if spell.duration < _BLIP and not spell.cut and not began:
            continue
        before = heatings[-1] if heatings else spell
        pause = spell.start - before.end
        resumes = pause < soon and spell.duration < enough and (before.duration < enough or pause < soon / 8)
        if not heatings or not (same_cycle(before, spell) if began else resumes):
            heatings.append(spell)
            continue
        rows = readings.between(before.end, spell.start)
        fell = readings.conductor[max(rows.start - 1, 0)] - readings.conductor[rows.stop - 1] > _FELL
        seen_off = readings.time[rows.stop - 1] > before.end + before.later + 1
        breaks = (*before.breaks, Break(before.end, pause, before.cut, bool(not before.cut or fell or seen_off)))
        heatings[-1] = replace(spell, start=before.start, earlier=before.earlier, breaks=breaks)
    return heatings
