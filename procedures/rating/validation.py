"""A cable's results held against another log of it: the conductor predicted from current and surface alone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cable.errors import InputError
from cable.parameters import MeasuredCable
from cable.places import Place
from cable.units import Ampere, Array, Celsius, Kelvin, Second
from cable.words import Language, Text, msg
from inversion.agreement import agreed_mean, left_out
from inversion.log import Log
from inversion.series import filled, held, rms_of, stretches
from procedures.display.figures import COLOURS, drawing
from procedures.display.summary import NOT_USABLE, Summary, Table, quantity
from procedures.rating import notes
from procedures.rating.rater import MOST_AMPERES, Rater
from procedures.results.schema import Results
from ratings.duty import HOTTEST, Duty, require_within
from ratings.endless_cable import EndlessCable
from ratings.load_profile import follow

if TYPE_CHECKING:
    import matplotlib.figure

METHOD_NAMES = {"standard": msg("Standard"), "refined": msg("Refined")}
_STEP: Second = 60.0  # over which the surface is taken as constant
_MOST_STEPS = 30_000
_JUMP = 0.03  # of the largest current: a change that gets a step of its own
_AT_REST: Kelvin = 1.0
_UNEVEN: Kelvin = 5.0
_LONG_GAP: Second = 900.0
_LONG_MISS: Second = 600.0  # longer than any sensor lags behind a switch
# What the other log adds to the model's uncertainty, at 95 %: its sensors' offsets, and as a share of the drop to the
# surface, its current meter and the seat of its sensors.
_OFFSET: Kelvin = 0.3
_SHARE = 0.025


@dataclass(frozen=True, eq=False)
class Prediction:
    conductor: Array
    error: Array  # predicted less measured; NaN where the conductor has no reading

    @property
    def rms_error(self) -> Kelvin:
        return rms_of(self.error)

    @property
    def worst_row(self) -> int:
        return int(np.nanargmax(np.abs(self.error)))

    @property
    def max_error(self) -> Kelvin:
        return abs(float(self.error[self.worst_row]))


@dataclass(frozen=True, eq=False)
class Validation:
    """Every array has the log's rows. A method that the results do not determine has no prediction."""

    time: Array
    current: Array
    surface: Array
    measured: Array
    standard: Prediction | None
    refined: Prediction | None
    u95: Array  # of the refined prediction's error
    notes: list[Text]

    @property
    def predictions(self) -> dict[str, Prediction | None]:
        return {"standard": self.standard, "refined": self.refined}

    @property
    def agrees(self) -> bool | None:
        """Whether the refined prediction holds the measured temperature within its uncertainty."""
        return _agrees(self.time, self.refined, self.u95)


def _agrees(time: Array, refined: Prediction | None, u95: Array) -> bool | None:
    """An overload may be a small share of a log's rows, so a wide miss that lasts counts whatever its share."""
    if refined is None:
        return None
    wide = stretches(np.abs(refined.error) > 2 * u95)
    if any(time[rows.stop - 1] - time[rows.start] > _LONG_MISS for rows in wide):
        return False
    return bool(np.sum(np.abs(refined.error) > u95) <= 0.05 * np.isfinite(refined.error).sum())


def validate(results: Results, log: Log, *, energised: bool = False) -> Validation:
    """Predict a log's conductor by both methods. Its conductor sensors give only the start, if that is not at rest."""
    measured, odd = agreed_mean(log.sensors, log.names(Place.CONDUCTOR), len(log.time))
    skin, others = agreed_mean(log.sensors, log.names(Place.SURFACE), len(log.time))
    if min(np.isfinite(measured).sum(), np.isfinite(skin).sum()) < 2:
        problem = msg("needs readings of the conductor and of the surface, in two rows or more")
        raise InputError(problem, msg("Name their columns in a map (--channels)"))
    remarks = left_out([*odd, *others])
    time, current, surface = log.time, held(log.current), filled(log.time, skin)
    require_within(current.max(), 0, MOST_AMPERES, "current_a")
    start = float(filled(time, measured)[0])
    duty = Duty(surface=float(surface[0]), energised=energised, limit=max(90.0, float(surface[0]) + 1))
    rater = Rater(results, duty)
    if start - surface[0] < _AT_REST:
        start = float(surface[0])
    else:
        warm = msg(
            "The log does not begin at rest, so both predictions start from its first conductor reading, {start:.1f} "
            "°C, as if that were steady.",
            start=start,
        )
        remarks.append(warm)
    steps, amperes = _steps(time, current)
    outside = np.interp(steps, time, surface)
    middles = np.append((outside[:-1] + outside[1:]) / 2, outside[-1])

    def prediction(course: Array) -> Prediction:
        at_rows = np.interp(time, steps, course)
        return Prediction(at_rows, at_rows - measured)

    standard, refined, u95 = None, None, np.full(len(time), np.nan)
    if rater.standard and rater.standard.measured and results.standard.outer_place is Place.SURFACE:
        standard = prediction(rater.standard.follow(steps, amperes, middles, start))
    if rater.refined:
        cable, factor = rater.refined.measured, rater.sheath_factor
        course = follow(cable, duty, steps, amperes, _preload(cable, duty, factor, start), middles, factor)
        refined = prediction(course.conductor)
        own = np.hypot(_OFFSET, _SHARE * (refined.conductor - surface))
        u95 = np.hypot(np.interp(time, steps, course.u95), own)
    if standard is None and refined is None:
        raise InputError(notes.why_not_determined(results, duty), msg("Use a fuller test"), place="refined")
    if standard is None or refined is None:
        remarks.append(notes.why_not_determined(results, duty))
    remarks += [*_about_ends(log, measured), *_about_gaps(time[np.isfinite(skin)])]
    remarks = [*_verdicts(results, standard, refined, _agrees(time, refined, u95)), *remarks]
    return Validation(time, current, surface, measured, standard, refined, u95, remarks)


def _steps(time: Array, current: Array) -> tuple[Array, Array]:
    """Even steps, with one more at each jump of the current, and the current that gives each its I²·Δt."""
    count = min(max(math.ceil((time[-1] - time[0]) / _STEP), 200), _MOST_STEPS)
    change = np.abs(np.diff(current))
    largest = np.argsort(change)[-_MOST_STEPS:]
    jumps = time[largest[change[largest] > _JUMP * current.max()] + 1]
    steps = np.unique(np.round(np.concatenate([np.linspace(time[0], time[-1], count + 1), jumps]), 3))
    heat = np.interp(steps, time, np.append(0.0, np.cumsum(current[:-1] ** 2 * np.diff(time))))
    amperes = np.sqrt(np.maximum(np.diff(heat), 0.0) / np.diff(steps))
    return steps, np.append(amperes, amperes[-1])


def _preload(cable: MeasuredCable, duty: Duty, sheath_factor: float, conductor: Celsius) -> Ampere:
    """The steady current that gives the conductor this temperature."""
    if conductor <= duty.outside:
        return 0.0
    until = Duty(surface=duty.outside, energised=duty.energised, limit=min(conductor, HOTTEST))
    return float(EndlessCable([cable.model], until, sheath_factor).ampacity()[0])


def _verdicts(
    results: Results, standard: Prediction | None, refined: Prediction | None, agrees: bool | None
) -> list[Text]:
    said = [] if results.usable else [NOT_USABLE]
    if refined and not agrees:
        missed = msg(
            "The refined prediction misses the measured conductor by more than its uncertainty, and by up to "
            "{error:.1f} K. Check that the log is of the same cable, and check its current and its sensors.",
            error=refined.max_error,
        )
        said.append(missed)
    if standard and (cold := -float(np.nanmin(standard.error))) > 2:
        unsafe = msg(
            "The standard's method puts the conductor up to {error:.1f} K too cold, which is on the unsafe side.",
            error=cold,
        )
        said.append(unsafe)
    return said


def _about_ends(log: Log, middle: Array) -> list[Text]:
    apart = np.abs([log.mean(end) - middle for end in (Place.LEFT, Place.RIGHT)])
    largest = float(np.nan_to_num(apart).max())
    ends = msg(
        "The sample's ends differ from its middle by up to {difference:.0f} K, so heat flows along it. "
        "The predictions are for an endless cable, and will miss for that reason.",
        difference=largest,
    )
    return [ends] if largest > _UNEVEN else []


def _about_gaps(read: Array) -> list[Text]:
    longest = float(np.diff(read).max(initial=0.0))
    gap = msg(
        "Readings are up to {minutes:.0f} min apart. "
        "A row's current is taken to flow until the next row, so a switch between two rows shows as an error.",
        minutes=longest / 60,
    )
    return [gap] if longest > _LONG_GAP else []


def validation_summary(validation: Validation, file_notes: Sequence[Text] = ()) -> Summary:
    values: dict[str, object] = {}
    rows = []
    for method, found in validation.predictions.items():
        rms = worst = when = peak = math.nan
        if found:
            rms, worst = found.rms_error, float(found.error[found.worst_row])
            when, peak = float(validation.time[found.worst_row]), float(found.conductor.max())
        values[method] = {
            "rms_error_k": rms,
            "max_error_k": abs(worst),
            "signed_max_error_k": worst,
            "max_error_time_s": when,
            "peak_c": peak,
        }
        figures = quantity(rms, "K", ".2f"), quantity(worst, "K", "+.2f"), quantity(when / 3600, "h", ".2f")
        rows.append((METHOD_NAMES[method], *figures, quantity(peak, "°C")))
    hottest = float(np.nanmax(validation.measured))
    values |= {"measured_peak_c": hottest, "within_uncertainty": validation.agrees}
    rows.append((msg("Measured"), "", "", "", quantity(hottest, "°C")))
    header = (
        "",
        msg("R.m.s. error"),
        msg("Largest error"),
        msg("At", context="a time"),
        msg("Peak"),
    )
    title = msg("The conductor, predicted from the current and the surface; an error is predicted less measured")
    return Summary(values, (Table(title, tuple(rows), header),), warnings=(*validation.notes, *file_notes))


def validation_figure(validation: Validation, language: Language = "en") -> "matplotlib.figure.Figure":
    rows = slice(None, None, len(validation.time) // 4000 + 1)
    hours, u95 = validation.time[rows] / 3600, validation.u95[rows]
    with drawing(7.0, 5.5) as figure:
        upper, middle, lower = figure.subplots(3, sharex=True, height_ratios=(3, 1.6, 1))
        dots = {"marker": ".", "linestyle": ""} if len(hours) < 100 else {"linewidth": 3, "alpha": 0.35}
        upper.plot(hours, validation.measured[rows], color="black", label=msg("Measured")(language), **dots)
        for (method, found), colour in zip(validation.predictions.items(), COLOURS, strict=False):
            if found:
                upper.plot(hours, found.conductor[rows], color=colour, label=METHOD_NAMES[method](language))
                middle.plot(hours, found.error[rows], color=colour)
        name = msg("Surface", context="place of a sensor")
        upper.plot(hours, validation.surface[rows], color=COLOURS[5], label=name(language))
        upper.set_ylabel(msg("Temperature, °C")(language))
        upper.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, borderaxespad=0.2)
        middle.fill_between(hours, -u95, u95, color=COLOURS[1], alpha=0.15, lw=0)
        middle.set_ylabel(msg("Error, K")(language))
        lower.step(hours, validation.current[rows], where="post", color=COLOURS[6])
        lower.set(xlabel=msg("Time, h")(language), ylabel=msg("Current, A")(language))
    return figure
