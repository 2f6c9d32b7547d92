"""What is known against heating cycles, beyond their conditions. All of it goes on the report's first page."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from cable.units import Kelvin
from cable.words import Text, fill, msg
from procedures.cycles.modelling import NO_FIT, Modelled
from procedures.cycles.readings import Readings
from procedures.cycles.results import Cycle, ResistanceChange
from rig.programme import CycleConditions

_EVEN: Kelvin = 2.0
_POOR_FIT: Kelvin = 2.0
_VOLTAGE_DIP = 0.9
_OTHER_CURRENT = 0.05  # it moves the conductor by more than the width of a band


def numbered(cycles: Sequence[Cycle]) -> str:
    """Such as 1–4, 7."""
    numbers = np.array([each.number for each in cycles])
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    named = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(named[:12] + ["…"] * (len(named) > 12))


def doubts_on(
    cycles: Sequence[Cycle], conditions: CycleConditions, readings: Readings, modelled: Modelled, has_sample: bool
) -> list[Text]:
    return [
        *_about_change(modelled.change),
        *_about_cycles(cycles, conditions),
        *_about_currents(cycles, readings),
        *_about_model(readings, modelled, has_sample),
    ]


def _about_change(change: ResistanceChange | None) -> Iterator[Text]:
    if change and change.significant:
        yield msg(
            "The reference loop's thermal resistance changed by {change:+.1f} ± {u95:.1f} %, which is significant. A "
            "buffer that degrades shows as a rise. "
            "A sensor that drifts or comes loose can do the same, so check the sensors first.",
            change=change.change_pct,
            u95=change.u95_pct,
        )


def _about_cycles(cycles: Sequence[Cycle], conditions: CycleConditions) -> Iterator[Text]:
    low, high = conditions.band_c
    usual_voltage = float(np.median([each.voltage_kv or 0.0 for each in cycles]))

    def test_loop_misses(cycle: Cycle) -> bool:
        found, u95 = cycle.test_conductor_c, cycle.test_conductor_u95_k or 0.0
        return cycle.checks["hold"] is True and found is not None and not low - u95 <= found <= high + u95

    def test_loop_may_miss(cycle: Cycle) -> bool:
        brief = cycle.test_hold_h is not None and cycle.test_hold_h < conditions.hold_h
        return cycle.checks["hold"] is True and brief and not test_loop_misses(cycle)

    tests: list[tuple[Callable[[Cycle], bool], Text]] = [
        (
            test_loop_misses,
            msg(
                "The test loop's conductor was outside the band by more than the uncertainty of its estimate. "
                "The verdicts go by the reference loop alone. Cycles: {cycles}."
            ),
        ),
        (
            test_loop_may_miss,
            msg(
                "By its estimate, the test loop's conductor was in the band for less than {hours:g} h, though the "
                "estimate's uncertainty reaches into the band. Cycles: {cycles}."
            ),
        ),
        (
            lambda cycle: (cycle.peak_c or 0.0) > high + 0.05,
            msg("The conductor went above {high:g} °C. Cycles: {cycles}."),
        ),
        (
            lambda cycle: (cycle.spread_k or 0.0) > _EVEN,
            msg(
                "The conductor's sensors differ by more than {even:g} K while it is hot, and the verdicts go by their "
                "mean. Cycles: {cycles}."
            ),
        ),
        (
            lambda cycle: (
                cycle.lowest_voltage_kv is not None and cycle.lowest_voltage_kv < _VOLTAGE_DIP * usual_voltage
            ),
            msg(
                "The voltage fell more than 10 % below its usual {voltage:.0f} kV. "
                "The verdicts do not judge the voltage. Cycles: {cycles}."
            ),
        ),
    ]
    for applies, words in tests:
        if found := [each for each in cycles if applies(each)]:
            values = {"high": high, "even": _EVEN, "hours": conditions.hold_h, "voltage": usual_voltage}
            yield fill(words, cycles=numbered(found), **values)


def _about_currents(cycles: Sequence[Cycle], readings: Readings) -> Iterator[Text]:
    """Without an estimate of the test loop's conductor, nothing else would show a weak second source."""
    if (own := readings.test_current) is None:
        return

    def differs(cycle: Cycle) -> bool:
        rows = readings.between(cycle.start_s, cycle.start_s + 3600 * cycle.heating_h)
        reference = np.linalg.norm(readings.current[rows])
        return bool(abs(np.linalg.norm(own[rows]) - reference) > _OTHER_CURRENT * reference)

    if found := [each for each in cycles if each.test_conductor_c is None and differs(each)]:
        yield msg(
            "The test loop's current differs from the reference loop's by more than {share:g} %. "
            "The verdicts go by the reference loop alone. Cycles: {cycles}.",
            share=100 * _OTHER_CURRENT,
            cycles=numbered(found),
        )


def _about_model(readings: Readings, modelled: Modelled, has_sample: bool) -> Iterator[Text]:
    if modelled.rms_error is None:
        yield msg(
            "The thermal resistance and the test loop's conductor are not determined. "
            "They need a heating with readings of the reference loop's conductor and surface all through it."
        )
    elif modelled.rms_error > NO_FIT:
        yield msg(
            "No cable's model fits the reference loop (it misses by {error:.1f} K r.m.s.), so the thermal resistance "
            "and the test loop's conductor are not determined. Check the channels.",
            error=modelled.rms_error,
        )
    elif modelled.rms_error > _POOR_FIT:
        yield msg(
            "The model fits the reference loop poorly, to {error:.1f} K r.m.s. Check the channels.",
            error=modelled.rms_error,
        )
    if modelled.test_loop and readings.voltage is not None and not has_sample:
        yield msg(
            "Without a sample file, the test loop's estimate leaves out the dielectric loss. "
            "Above 150 kV that can make it too low by more than 1 K. Give --sample."
        )
