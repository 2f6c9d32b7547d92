"""What a model of the reference loop adds to judged cycles: their thermal resistance, and the test loop's conductor."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cable.construction import Cable
from cable.parameters import ThermalModel
from cable.places import Layer
from cable.units import Array, Kelvin, Second
from inversion.cycles.drift import drift_of
from inversion.cycles.ladder import Drive, Ladder, Loss, Spell, fit_ladder, loss_of
from inversion.cycles.unseen_conductor import UnseenConductor, unseen_conductor
from inversion.series import filled, mean_of
from procedures.cycles.heatings import Course
from procedures.cycles.judging import Judged, known, stay_in_band
from procedures.cycles.readings import Readings
from procedures.cycles.results import ResistanceChange
from rig.programme import CycleConditions

NO_FIT: Kelvin = 4.0
"""The r.m.s. misfit beyond which a model says nothing of the loop."""

_FITTED_CYCLES = 2
_LEAST_ROWS = 8
_LEAST_RISE: Kelvin = 10.0
_LONGEST_TAIL: Second = 24 * 3600.0  # of a cooling; later rows add only the sensors' offsets
_OF_THE_TABLE = 0.5  # the tabulated loss tangent is an upper limit


@dataclass(frozen=True, eq=False)
class Modelled:
    figures: dict[int, dict[str, object]] = field(default_factory=dict)  # more of a Cycle's keys, by its number
    rms_error: Kelvin | None = None
    change: ResistanceChange | None = None
    test_loop: UnseenConductor | None = None


def model_cycles(
    readings: Readings, course: Course, cycles: Sequence[Judged], conditions: CycleConditions, cable: Cable | None
) -> Modelled:
    loss = loss_of(cable)
    spells = {each.cycle.number: spell for each in cycles if (spell := _spell(readings, course, each, loss))}
    sound = [each.cycle.number for each in cycles if each.cycle.number in spells and _is_sound(each)]
    fitted = fit_ladder([spells[number] for number in (sound or list(spells))[:_FITTED_CYCLES]]) if spells else None
    if fitted is None or fitted[1] > NO_FIT:
        return Modelled(rms_error=fitted[1] if fitted else None)
    ladder, rms_error = fitted
    figures: dict[int, dict[str, object]] = {each.cycle.number: {} for each in cycles}
    resistances = {number: ladder.resistance_in(spell) for number, spell in spells.items()}
    for number, resistance in resistances.items():
        figures[number]["resistance_k_m_per_w"] = known(resistance) if cable else None
        figures[number]["resistance_k_per_ka2"] = known(resistance * float(loss(np.array(90.0))))
    sound = [number for number in sound if math.isfinite(resistances[number])]
    drift = drift_of(np.array([resistances[n] for n in sound]), np.array([_warmth(spells[n]) for n in sound]))
    spells.clear()
    change = None
    if drift:
        for number, share, u95 in zip(sound, drift.change.tolist(), drift.u95.tolist(), strict=True):
            figures[number] |= {
                "resistance_change_pct": 100 * share,
                "resistance_change_u95_pct": 100 * u95,
                "resistance_changed": abs(share) > u95,
            }
        change = ResistanceChange(
            cycles_averaged=drift.group,
            change_pct=100 * drift.overall,
            u95_pct=100 * drift.overall_u95,
            significant=abs(drift.overall) > drift.overall_u95,
            from_cycle=None if drift.first_changed is None else sound[drift.first_changed],
        )
    test_loop = _test_loop(readings, course, ladder, loss, cable)
    for each in cycles if test_loop else ():
        assert test_loop is not None
        figures[each.cycle.number] |= _in_cycle(test_loop, each, conditions)
    return Modelled(figures, rms_error, change, test_loop)


def _is_sound(judged: Judged) -> bool:
    """Like the others in its course, so that its resistance can be compared with theirs."""
    cycle = judged.cycle
    return not cycle.interrupted and cycle.checks["hold"] is True and cycle.cooling_h > cycle.heating_h / 2


def _spell(readings: Readings, course: Course, judged: Judged, loss: Loss) -> Spell | None:
    """None if the log has too little of the cycle."""
    heating = judged.heating
    rows = readings.between(heating.start, min(judged.stop - 1, heating.end + _LONGEST_TAIL))
    rows = slice(rows.start - int(readings.time[rows.start] > heating.start), rows.stop)
    time, conductor, surface = readings.time[rows], readings.conductor[rows], readings.surface[rows]
    read = np.isfinite(conductor + surface)
    if not judged.seen_whole or read.sum() < _LEAST_ROWS or np.ptp(conductor[read]) < _LEAST_RISE:
        return None
    hot = np.concatenate([[heating.start], time[read & (time > heating.start) & (time < heating.end)], [heating.end]])
    if np.diff(hot).max() > course.longest_step:
        return None
    # A straight line is no likeness of a cooling, so the spell ends where the readings first break off.
    gaps = np.flatnonzero((np.diff(time[read], append=np.inf) > course.longest_step) & (time[read] >= hot[-2]))
    kept = time <= time[read][gaps[0]]
    if (read & kept).sum() < _LEAST_ROWS:
        return None
    switched, current = course.switched[rows][kept], readings.current[rows][kept]
    return Spell.of(time[kept], switched, current, conductor[kept], surface[kept], loss)


def _warmth(spell: Spell) -> float:
    """The cable's mean temperature while heat crosses it."""
    surface = np.interp(spell.time, spell.drive.time, spell.drive.surface)
    weights = np.maximum(spell.conductor - surface, 0.0) * np.gradient(spell.time) + 1e-9
    return float(np.average((spell.conductor + surface) / 2, weights=weights))


def _test_loop(
    readings: Readings, course: Course, ladder: Ladder, loss: Loss, cable: Cable | None
) -> UnseenConductor | None:
    time, skin, own = readings.time, readings.test_surface, readings.test_current
    if skin is None:
        return None
    reference = Drive.of(time, course.switched, readings.current, readings.surface)
    test = Drive.of(time, course.switched, readings.current if own is None else own, skin)
    steps = reference.time

    def on_steps(values: Array) -> Array:
        return np.interp(steps, time, filled(time, values))

    read = time[np.isfinite(readings.conductor + readings.surface + skin)]
    if len(read) < 2:
        return None
    room = on_steps(readings.room) if np.isfinite(readings.room).any() else np.full(len(steps), test.surface.min())
    dielectric = None
    if cable and readings.voltage is not None:
        share = 1e3 * on_steps(readings.voltage)[:-1] / (cable.voltage / math.sqrt(3))
        nominal = ThermalModel.nominal(cable)
        crossing = 1 - nominal.resistance(Layer.INSULATION) / 2 / nominal.total_resistance  # it arises all through
        dielectric = _OF_THE_TABLE * crossing * cable.dielectric_loss * np.minimum(share**2, 25.0)
    after = np.clip(np.searchsorted(read, steps), 1, len(read) - 1)
    blind = (read[after] - read[after - 1] > course.longest_step) | (steps < read[0]) | (steps > read[-1])
    measured = on_steps(readings.conductor)
    return unseen_conductor(ladder, loss, reference, measured, test, room, blind, own is not None, dielectric)


def _in_cycle(test_loop: UnseenConductor, judged: Judged, conditions: CycleConditions) -> dict[str, object]:
    time, heating = test_loop.time, judged.heating
    hot, heated = (slice(*np.searchsorted(time, ends)) for ends in (judged.hot, (heating.start, heating.end)))
    course = test_loop.conductor[heated]
    if not np.isfinite(course).any():
        return {}
    hold = stay_in_band(time[heated], course, conditions.band_c, heating.start, heating.end, 3 * (time[1] - time[0]))
    return {
        "test_conductor_c": known(mean_of(test_loop.conductor[hot])),
        "test_conductor_u95_k": known(mean_of(test_loop.u95[hot])),
        "test_peak_c": float(np.nanmax(course)),
        "test_hold_h": hold.duration / 3600,
    }
