"""The proof of an emergency time: predicted from a fit before the overload, then measured on the sample."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cable.parameters import MeasuredCable, ThermalModel
from cable.places import Place
from cable.units import Ampere, Array, Celsius, Kelvin, Second
from cable.words import Text, msg
from inversion.log import Log
from inversion.refined.still_air import room_cooling
from inversion.screening.screen_log import screen
from inversion.series import filled, mean_of
from procedures.rating.rater import Rater
from procedures.results.run_facts import Overload, Prediction
from procedures.results.schema import Proof, Results
from ratings.duty import Duty
from ratings.endless_cable import EndlessCable

_HISTORY: Second = 16 * 3600.0  # what came earlier has left no trace in any cable
_STEP: Second = 240.0
_ROOM_WINDOW: Second = 3600.0
_POINTS = 80
_SWITCHING: Second = 150.0  # within which any source has reached the overload
_SHORT_OF_IT: Kelvin = 0.8  # the most by which a curve is carried on to the limit
_OTHER_CURRENT = 0.005  # a current that is further from the predicted one moves the time by about 2 %


def in_the_room(results: Results) -> MeasuredCable:
    """The fitted cable with the room's own cooling, draught and all. Ratings count only on still air."""
    measured, cooling = results.measured(), results.refined.room_cooling if results.refined else None
    factor = (cooling or 1.0) / room_cooling(measured.model) if cooling else 1.0
    model = measured.model
    return replace(
        measured, model=replace(model, convection=factor * model.convection, emissivity=factor * model.emissivity)
    )


def room_of(log: Log) -> Celsius:
    return mean_of(log.mean(Place.AMBIENT)[log.time >= log.time[-1] - _ROOM_WINDOW])


def ampacity_in(results: Results, room: Celsius, limit: Celsius) -> Ampere:
    duty = Duty(ambient=room, energised=False, limit=limit)
    return float(EndlessCable([in_the_room(results).model], duty).ampacity()[0])


def predict(
    results: Results,
    log: Log,
    before: Sequence[tuple[Second, Ampere]],
    preload: Ampere,
    current: Ampere,
    limit: Celsius,
    longest: Second,
) -> Prediction:
    """How long `current` takes to bring the conductor to the limit, after the log and then the currents `before`.

    The log gives the current, the surface and the room. Its conductor is not looked at.
    """
    measured, room, surface = in_the_room(results), room_of(log), filled(log.time, _sound(log).mean(Place.SURFACE))
    models = measured.variants()
    field = _after(models, log, surface)
    cable = EndlessCable(models, Duty(ambient=room, energised=False, limit=limit))
    for duration, amperes in before:
        count = math.ceil(duration / _STEP)
        for _ in range(count):
            field = cable.step(field, amperes, duration / count)
    times, conductor = _overload(cable, field, current, limit, longest)
    refined = measured.estimate([_crossing(times, row, limit) for row in conductor.T])
    # Eq. 7 holds the surface where the preload has left it: as it is measured, if the preload is over.
    duty = replace(cable.duty, ambient=None, surface=float(surface[-1])) if not before else cable.duty
    rating = Rater(results, duty).standard
    standard = rating.emergency_time(preload, current) if rating and rating.measured else None
    shown = np.unique(np.linspace(0, len(times) - 1, _POINTS).astype(int))
    reached = math.isfinite(refined.value)
    return Prediction(
        made_at_s=float(log.time[-1]),
        preload_a=preload,
        current_a=current,
        limit_c=limit,
        room_c=room,
        standard_s=standard if standard is not None and math.isfinite(standard) else None,
        standard_unlimited=standard == math.inf,
        refined_s=refined.value if reached else None,
        refined_u95_s=refined.u95 if reached and math.isfinite(refined.u95) else None,
        curve=tuple(zip(times[shown].round(1).tolist(), conductor[shown, 0].round(2).tolist(), strict=True)),
    )


def _sound(log: Log) -> Log:
    return screen(log)[0]


def _after(models: Sequence[ThermalModel], log: Log, surface: Array) -> Array:
    """The temperatures through the cable at the end of the log."""
    start = max(float(log.time[0]), float(log.time[-1]) - _HISTORY)
    times = np.linspace(start, log.time[-1], math.ceil((log.time[-1] - start) / _STEP) + 1)
    heat = np.interp(times, log.time, np.append(0.0, np.cumsum(log.current[:-1] ** 2 * np.diff(log.time))))
    outside, step = np.interp(times, log.time, surface), float(times[1] - times[0])
    cable = EndlessCable(models, Duty(surface=float(outside[0]), energised=False, limit=250.0))
    field = cable.steady(0.0)
    for square, skin in zip(np.diff(heat) / step, (outside[:-1] + outside[1:]) / 2, strict=True):
        field = cable.step(field, math.sqrt(max(square, 0.0)), step, float(skin))
    return field


def _overload(
    cable: EndlessCable, field: Array, current: Ampere, limit: Celsius, longest: Second
) -> tuple[Array, Array]:
    """The conductor by time and model, until it is past the limit."""
    times, conductor = [0.0], [field[:, 0]]
    while conductor[-1].min() < limit + 0.5 and times[-1] < longest:
        step = 2.0 + times[-1] / 40
        field = cable.step(field, current, step)
        times.append(times[-1] + step)
        conductor.append(field[:, 0])
    return np.array(times), np.array(conductor)


def _crossing(times: Array, conductor: Array, limit: Celsius) -> Second:
    after = int(np.argmax(conductor >= limit))
    if not after:
        return 0.0 if conductor[0] >= limit else math.inf
    return float(np.interp(limit, conductor[after - 1 : after + 1], times[after - 1 : after + 1]))


def measure(results: Results, log: Log, prediction: Prediction, overload: Overload | None) -> Proof:
    """Hold a prediction against the overload, as the whole log shows it."""
    if overload is None:
        return Proof(prediction=prediction, void=msg("the test ended before the overload"))
    rows = log.rows((log.time >= overload.start_s) & (log.time <= overload.end_s))
    if len(rows.time) < 4 or overload.interrupted:
        return Proof(prediction=prediction, void=msg("the overload was interrupted"))
    sound = _sound(log).rows((log.time >= overload.start_s) & (log.time <= overload.end_s))
    time, conductor = rows.time - _switched_at(rows, prediction), _conductor(results, sound)
    flowed = math.sqrt(
        np.average(rows.current[:-1] ** 2, weights=np.diff(rows.time) * (time[1:] > min(_SWITCHING, time[-1] / 2)))
    )
    found, void = _time_to(time, conductor, prediction.limit_c), None
    if found is None and not overload.timed_out:
        void = msg("an end reached the limit well before the middle")
    elif abs(flowed / prediction.current_a - 1) > _OTHER_CURRENT:
        void = _other_current(flowed, prediction.current_a)
    shown = np.unique(np.linspace(0, len(time) - 1, _POINTS).astype(int))
    shown = shown[np.isfinite(conductor[shown])]
    return Proof(
        prediction=prediction,
        measured_s=found,
        lasted_s=float(time[-1]),
        current_a=flowed,
        void=void,
        curve=list(zip(time[shown].round(1).tolist(), conductor[shown].round(2).tolist(), strict=True)),
    )


def _other_current(flowed: Ampere, predicted: Ampere) -> Text:
    return msg(
        "{flowed:.0f} A flowed, and the predictions are for {predicted:.0f} A", flowed=flowed, predicted=predicted
    )


def _switched_at(rows: Log, prediction: Prediction) -> Second:
    """The moment of a clean step that would have given the same heat as the source's ramp."""
    early = rows.time[:-1] < rows.time[0] + _SWITCHING
    lacking = (prediction.current_a**2 - rows.current[:-1] ** 2) * np.diff(rows.time)
    step = max(prediction.current_a**2 - prediction.preload_a**2, 1.0)
    return float(rows.time[0] + np.clip(lacking[early].sum() / step, 0.0, _SWITCHING))


def _conductor(results: Results, log: Log) -> Array:
    """The readings, corrected as the fit corrected them: for their offsets, their stem error and their lag."""
    refined = results.refined
    offsets, stem, lag = (refined.offsets_k, refined.stem_error_pct, refined.sensor_lag_s) if refined else ({}, 0, 0)
    zeroed = Log(log.time, log.current, {name: row - offsets.get(name, 0.0) for name, row in log.sensors.items()})
    read, surface = (filled(log.time, zeroed.mean(place)) for place in (Place.CONDUCTOR, Place.SURFACE))
    back = np.maximum(np.arange(len(read)) - 4, 0)
    rate = (read - read[back]) / np.maximum(log.time - log.time[back], 1.0)
    corrected = read + (stem or 0.0) / 100 * (read - surface) + (lag or 0.0) * rate
    return np.where(np.isfinite(zeroed.mean(Place.CONDUCTOR)), corrected, np.nan)


def _time_to(time: Array, conductor: Array, limit: Celsius) -> Second | None:
    """From a line through the last readings, as the current goes off within a scan of the limit."""
    near = np.flatnonzero(conductor >= limit - 2 * _SHORT_OF_IT)
    if not len(near) or np.nanmax(conductor) < limit - _SHORT_OF_IT:
        return None
    rows = np.flatnonzero(np.isfinite(conductor))
    rows = rows[-max(len(near), 4) :]
    slope, level = np.polyfit(time[rows] - time[rows[-1]], conductor[rows], 1)
    return float(time[rows[-1]] + (limit - level) / slope) if slope > 0 else None
