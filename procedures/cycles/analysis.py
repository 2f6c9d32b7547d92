"""From the readings of heating cycles to their results."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version

import numpy as np

from cable.errors import InputError
from cable.sample import Sample
from cable.units import Array, Second
from cable.words import Text, msg, sentences
from inversion.cycles.unseen_conductor import UnseenConductor
from procedures.cycles.doubts import doubts_on
from procedures.cycles.heatings import find_heatings
from procedures.cycles.judging import judge
from procedures.cycles.modelling import model_cycles
from procedures.cycles.readings import Origin, Readings
from procedures.cycles.results import FORMAT_VERSION, Curves, Cycle, CycleResults
from procedures.programmes import title
from procedures.results.schema import LogSource
from rig.programme import CycleConditions, Programme

OVERVIEW_CYCLES = 30
"""More than these cannot be told apart across a page."""

_MOST_CYCLES = 10_000
_OVERVIEW_POINTS, _CYCLE_POINTS = 3000, 500


@dataclass(frozen=True, eq=False)
class CycleAnalysis:
    results: CycleResults
    test_loop: UnseenConductor | None


def conditions_of(programme: Programme) -> CycleConditions:
    if programme.cycles is None:
        problem = msg("'{name}' is not a programme of heating cycles", name=programme.name)
        remedy = msg("Choose one with a [cycles] table, such as iec-60840; a heat run is judged by `heatrun analyse`")
        raise InputError(problem, remedy, place="--programme")
    return programme.cycles


def analyse_cycles(
    readings: Readings, programme: Programme, sample: Sample | None = None, origin: Origin | None = None
) -> CycleAnalysis:
    """Judge each cycle. A sample gives the resistance in K·m/W, and the test loop's dielectric loss."""
    conditions, origin, time = conditions_of(programme), origin or Origin(), readings.time
    course = find_heatings(readings, conditions, origin.began)
    if not 0 < len(course.heatings) <= _MOST_CYCLES or len(time) < 3:
        problem = msg(
            "shows {count} heatings; its largest current is {current:.3g} A",
            count=len(course.heatings) * (len(time) > 2),
            current=readings.current.max(),
        )
        remedy = msg("Check the columns of time and current. If the current is in kA, give --current-scale 1000")
        raise InputError(problem, remedy)
    judged = [judge(readings, course, index, conditions, origin) for index in range(len(course.heatings))]
    modelled = model_cycles(readings, course, judged, conditions, sample.cable if sample else None)
    cycles = [each.cycle.model_copy(update=modelled.figures.get(each.cycle.number)) for each in judged]
    hours = (judged[-1].stop - judged[0].heating.start) / 3600
    passed, verdict = _verdict(cycles, conditions, hours)
    shown = next((each for each in reversed(judged) if each.cycle.valid), judged[0])
    drawn = judged if len(judged) <= OVERVIEW_CYCLES else judged[-OVERVIEW_CYCLES // 3 :]
    source = LogSource(
        name=origin.name,
        sha256=origin.sha256,
        simulated=origin.simulated,
        rows=len(time),
        duration_s=time[-1] - time[0],
        notes=list(readings.notes),
    )
    results = CycleResults(
        format_version=FORMAT_VERSION,
        software_version=version("heatrun"),
        source=source,
        started=origin.started,
        first_row_s=time[0],
        from_record=origin.from_record,
        operator=origin.operator,
        instruments=origin.instruments,
        sample=sample,
        programme=programme.name,
        programme_title=title(programme),
        conditions=conditions,
        cycles=cycles,
        valid_cycles=sum(each.valid is True for each in cycles),
        duration_h=hours,
        passed=passed,
        verdict=verdict,
        model_rms_error_k=modelled.rms_error,
        resistance_change=modelled.change,
        doubts=(*origin.doubts, *doubts_on(cycles, conditions, readings, modelled, sample is not None)),
        overview=_curves(readings, modelled.test_loop, drawn[0].heating.start, drawn[-1].stop, _OVERVIEW_POINTS),
        one_cycle=_curves(readings, modelled.test_loop, shown.heating.start, shown.stop - 1, _CYCLE_POINTS),
        shown_cycle=shown.cycle.number,
    )
    return CycleAnalysis(results, modelled.test_loop)


def _verdict(cycles: Sequence[Cycle], conditions: CycleConditions, hours: float) -> tuple[bool | None, Text]:
    valid, unknown = (sum(each.valid is verdict for each in cycles) for verdict in (True, None))
    said = [
        msg(
            "Valid cycles: {valid} of {count}. The programme needs {needed}.",
            valid=valid,
            count=len(cycles),
            needed=conditions.count,
        )
    ]
    if unknown:
        said.append(msg("Cycles that the log cannot decide: {count}.", count=unknown))
    if conditions.total_h:
        lasted = msg(
            "The test lasted {hours:.0f} h, and {least:g} h are needed.", hours=hours, least=conditions.total_h
        )
        said.append(lasted)
    if valid + unknown < conditions.count or round(hours) < round(conditions.total_h):
        return False, sentences(*said)
    return valid >= conditions.count or None, sentences(*said)


def _curves(readings: Readings, test_loop: UnseenConductor | None, start: Second, end: Second, points: int) -> Curves:
    rows = readings.between(start, end)
    rows = slice(rows.start, rows.stop, (rows.stop - rows.start) // points + 1)
    time = readings.time[rows]
    names = ("current", "conductor", "surface", "room", "test_surface")
    lines: dict[str, Array] = {name: each[rows] for name in names if (each := getattr(readings, name)) is not None}
    if test_loop:
        lines["test_conductor"] = np.interp(time, test_loop.time, test_loop.conductor)
        lines["u95"] = np.interp(time, test_loop.time, test_loop.u95)
    # A row without readings in each gap, so that no line is drawn across it.
    steps = np.diff(time)
    gaps = np.flatnonzero(steps > 4 * np.median(steps if len(steps) else 0)) + 1
    drawn = {name: np.insert(values, gaps, np.nan).round(2).tolist() for name, values in lines.items()}
    return Curves.model_validate(
        {
            "time_h": (np.insert(time, gaps, time[gaps]) / 3600).round(4).tolist(),
            "lines": {
                name: [value if np.isfinite(value) else None for value in values]
                for name, values in drawn.items()
                if np.isfinite(values).any()
            },
        }
    )
