"""The live check of the clamps: a large current for a few minutes, and the heat in each end that it leaves."""

import math
from collections.abc import Iterator
from itertools import chain
from statistics import fmean

from cable.construction import Cable
from cable.places import Place, place_of
from cable.sample import Sample
from cable.units import Ampere, Celsius, Kelvin, Second
from cable.words import Text, msg
from procedures.run.launch import plan_for
from procedures.run.wiring.findings import Finding, Verdict
from procedures.run.wiring.supervision import ENDS, Supervisor
from rig.control.clamps import Clamp, estimate_clamps
from rig.instruments import Command, SourceState
from rig.rig_file import RigFile

CLAMPS = msg("Clamps")

_LABELS = {Place.LEFT: msg("Left clamp"), Place.RIGHT: msg("Right clamp")}
_UNPROVED_SHARE = 0.5  # of the rig's limit, which then holds even if the meter reads half of the truth
_HEATING_TIME: Second = 300.0
_ENOUGH_RISE: Kelvin = 8.0
_AT_REST: Kelvin = 1.0
_STILL: Kelvin = 0.1  # in a minute


def clamp_current(sample: Sample, rig_file: RigFile) -> Ampere:
    plan = plan_for(sample, rig_file)
    return max(10 * math.floor(min(plan.heating_current, _UNPROVED_SHARE * plan.max_current) / 10), 10)


class ClampTrial:
    """It must be made before any current flows, because the heat balance starts from rest."""

    def __init__(self, watch: Supervisor, cable: Cable, current: Ampere) -> None:
        self._watch, self._cable, self._current = watch, cable, current
        self._times: list[Second] = []
        self._currents: list[Ampere] = []
        self._places: dict[Place, list[Celsius]] = {Place(place_of(sensor)): [] for sensor in watch.start}
        self.found: dict[Place, Clamp] = {}
        self._note(SourceState(0.0, enabled=False))
        self._room = self._places[Place.CONDUCTOR][0] if watch.room is None else watch.room
        watch.watchers.append(self._note)

    def run(self) -> Iterator[Finding]:
        watch, middle = self._watch, self._places[Place.CONDUCTOR]
        ends = {end: self._places[end] for end in ENDS if end in self._places}
        if not ends:
            yield not_measured(msg("the ends have no sensors"))
        elif max(abs(first - middle[0]) for first in (self._room, *(end[0] for end in ends.values()))) > _AT_REST:
            yield not_measured(msg("the sample is not at rest"))
        else:
            watch.progress(msg("Measuring the clamps at {current:g} A", current=self._current))
            for _ in chain(watch.reach(self._current), watch.hold(Command(True, self._current), _HEATING_TIME)):
                if max(value - watch.start[sensor] for sensor, value in watch.readings.items()) > _ENOUGH_RISE:
                    break
            self.found = estimate_clamps(self._cable, self._times, self._currents, middle, ends, self._room)
            for end, clamp in self.found.items():
                yield Finding(f"{end}_clamp", _LABELS[end], *_judge(clamp, ends[end][-1] - middle[-1]))

    def let_settle(self) -> None:
        """Until nothing warms any more, or an end that is catching up would be put down to a heater."""
        watch = self._watch
        for _ in range(15 if self.found else 0):
            before = watch.readings
            for _ in watch.hold(Command(True), 60.0):
                continue
            if max(watch.rise(place, before) for place in self._places) < _STILL:
                return

    def _note(self, state: SourceState) -> None:
        self._times.append(self._watch.clock.monotonic())
        self._currents.append(state.current)
        for place, values in self._places.items():
            values.append(fmean(value for name, value in self._watch.readings.items() if place_of(name) is place))


def not_measured(reason: Text) -> Finding:
    return Finding("clamps", CLAMPS, "warning", msg("Not measured: {reason}", reason=reason))


def _judge(clamp: Clamp, ahead: Kelvin) -> tuple[Verdict, Text]:
    if math.isinf(clamp.uncertainty):
        if ahead > _ENOUGH_RISE / 2:
            return "fail", msg("Its end warmed too fast to measure it. Clean and tighten it")
        return "warning", msg("The current did not flow for long enough")
    figure = msg(
        "{resistance:.1f} ± {uncertainty:.1f} µΩ, where a good one has up to {limit:.1f} µΩ",
        resistance=1000000.0 * clamp.resistance,
        uncertainty=1000000.0 * clamp.uncertainty,
        limit=1000000.0 * clamp.limit,
    )
    if clamp.resistance <= clamp.limit:
        return "pass", figure
    return "fail" if clamp.is_loose else "warning", msg(
        "{figure}. Its heat can hold the test's current back; clean and tighten it", figure=figure
    )
