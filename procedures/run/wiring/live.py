"""The part of the wiring check that switches the source on: read-back, the clamps, each heater, and the watchdog."""

import math
from collections.abc import Iterator, Sequence

from cable.errors import InputError
from cable.places import Place
from cable.sample import Sample
from cable.units import Ampere, Second
from cable.words import Text, msg, sentences
from procedures.run.wiring.clamps import ClampTrial, clamp_current, not_measured
from procedures.run.wiring.findings import ClampReading, Finding, Verdict
from procedures.run.wiring.heaters import judge_rest, try_heater
from procedures.run.wiring.source import CHECK_METER
from procedures.run.wiring.supervision import ENDS, Supervisor, is_live
from rig.instruments import Command, RigError, SourceState
from rig.rig_file import RigFile

LIVE_WARNING = msg(
    "This switches the source on at a small current, and warms each end by a few kelvin. Nobody may be at the loop. "
    "The sample must rest again before a test."
)

_USUAL_CURRENT, _LEAST_CURRENT, _MOST_CURRENT = 200.0, 50.0, 1000.0
_QUIET_TIME, _WATCHDOG_SLACK, _LATCH_TIME = 60.0, 5.0, 10.0  # s
_METERS_APART = 0.05, 10.0  # of the current, and amperes
_HEATERS = {Place.LEFT: msg("Left heater"), Place.RIGHT: msg("Right heater")}
_RESISTANCE = (1e-6, 2e-3)  # Ω/m of any cable from 10 mm² up


def live_warning(rig_file: RigFile, sample: Sample | None = None) -> Text:
    """What the operator must agree to."""
    parts = [LIVE_WARNING]
    if sample and not rig_file.source.current_is_typed:
        parts.append(
            msg(
                "To measure the clamps, {current:g} A also flows for about five minutes.",
                current=clamp_current(sample, rig_file),
            )
        )
    if rig_file.source.is_manual:
        parts.append(msg("You set each current by hand when you are asked to."))
    return sentences(*parts)


def trial_current(rig_file: RigFile, asked: Ampere | None) -> Ampere:
    most = min(_MOST_CURRENT, rig_file.source.max_current_a, rig_file.test.max_current_a)
    if asked is not None and not _LEAST_CURRENT <= asked <= most:
        span = f"{_LEAST_CURRENT:g}–{most:g} A"
        problem = msg("{asked:g} A is no current for a check", asked=asked)
        raise InputError(problem, msg("Give one within {span}", span=span), place="--current-a")
    return asked or min(_USUAL_CURRENT, most)


class LiveCheck:
    def __init__(self, watch: Supervisor, current: Ampere, sample: Sample | None = None) -> None:
        self._watch, self._settings, self._current, self._sample = watch, watch.rig_file.source, current, sample
        self._clamps: ClampTrial | None = None
        self.switched_on = False

    @property
    def clamps(self) -> tuple[ClampReading, ...]:
        found = self._clamps.found if self._clamps else {}
        return tuple(
            ClampReading(end.value, 1e6 * each.resistance, 1e6 * each.uncertainty, 1e6 * each.limit)
            for end, each in found.items()
            if math.isfinite(each.uncertainty)
        )

    def run(self) -> Iterator[Finding]:
        """A failure ends the check, and every way out goes through the switch-off."""
        try:
            for findings in self._trials():
                yield from findings
                if any(finding.verdict == "fail" for finding in findings):
                    break
        except RigError as error:
            yield Finding("live", msg("Live check"), "fail", error.text)
        yield Finding("switch_off", msg("Switch-off"), *self._watch.switch_off())

    def _trials(self) -> Iterator[Sequence[Finding]]:
        watch, settings = self._watch, self._settings
        watch.begin()
        self.switched_on = not settings.current_is_typed or settings.heaters != "none"
        if settings.current_is_typed:
            yield [not_measured(msg("no meter reads the current"))]
        else:
            yield from self._current_trials()
        for end, name in ENDS.items() if settings.heaters != "none" else ():
            watch.progress(msg("Warming the {side} end", side=name))
            yield [Finding(f"{end}_heater", _HEATERS[end], *try_heater(watch, end))]
        if settings.has_watchdog:
            watch.progress(msg("Stopping the heartbeat"))
            yield [Finding("watchdog", msg("Watchdog"), *self._watchdog())]

    def _current_trials(self) -> Iterator[Sequence[Finding]]:
        watch, settings = self._watch, self._settings
        if self._sample:
            self._clamps = ClampTrial(watch, self._sample.cable, clamp_current(self._sample, watch.rig_file))
        watch.progress(msg("Passing {current:g} A", current=self._current))
        state = self._pass(self._current, _QUIET_TIME)
        yield [Finding("read_back", msg("Current read-back"), *self._read_back(state))]
        if state.check_current is not None:
            yield [Finding("check_meter", CHECK_METER, *_second_meter(state.check_current, state.current))]
        if taps := settings.voltage_taps_m:
            yield [Finding("voltage_taps", msg("Voltage taps"), *_taps(state, taps))]
        yield [Finding("heaters_off", msg("Heaters at rest"), *judge_rest(watch))]
        if self._clamps:
            yield [*self._clamps.run()]
        else:
            yield [not_measured(msg("this needs the sample's file"))]
        if settings.heaters != "none":
            if settings.is_manual and is_live(self._pass(0.0)):
                raise RigError(msg("The source was not switched off"))
            if self._clamps:
                self._clamps.let_settle()

    def _pass(self, current: Ampere, least: Second = 0.0) -> SourceState:
        *_, state = self._watch.reach(current, least)
        return state

    def _read_back(self, state: SourceState) -> tuple[Verdict, Text]:
        seen, asked = f"{state.current:.1f} A", f"{self._current:g} A"
        if self._watch.agrees(state.current, self._current):
            return "pass", msg("{reading} for a command of {command}", reading=seen, command=asked)
        if self._settings.meter:
            return "fail", msg(
                "{reading} for a command of {command}; check the loop, and the scale in [source.meter]",
                reading=seen,
                command=asked,
            )
        return "fail", msg(
            "{reading} for a command of {command}; check the loop, and the scales in [source.registers]",
            reading=seen,
            command=asked,
        )

    def _watchdog(self) -> tuple[Verdict, Text]:
        """Reading goes on meanwhile, so a PLC that watches its link and not the heartbeat fails."""
        watch, limit = self._watch, self._settings.watchdog_s
        self._pass(self._current)
        watch.source.apply(Command(True, self._current))
        began = watch.clock.monotonic()
        if all(is_live(state) for state in watch.hold(None, limit + _WATCHDOG_SLACK, may_drop=True)):
            return "fail", msg(
                "The source stayed on for over {limit:g} s with no heartbeat. Run no test until the PLC drops it",
                limit=limit,
            )
        took = watch.clock.monotonic() - began
        after = [*watch.hold(Command(True, self._current), _LATCH_TIME, may_drop=True)]
        if any(state.enabled for state in after) or is_live(after[-1]):
            return "fail", msg("The source came on again with the heartbeat; the watchdog must latch until it is reset")
        if not after[-1].watchdog_tripped:
            return "fail", msg("It dropped the source, but did not set its status bit")
        watch.source.reset()
        if took < limit - _WATCHDOG_SLACK:
            return "warning", msg(
                "It dropped the source after {seconds:.0f} s, but watchdog_s is {limit:g}; make them agree",
                seconds=took,
                limit=limit,
            )
        return "pass", msg("It dropped the source after {seconds:.0f} s, and latched", seconds=took)


def _second_meter(second: Ampere, first: Ampere) -> tuple[Verdict, Text]:
    both = msg("{second:.1f} A, where the first reads {first:.1f} A", second=second, first=first)
    if abs(second - first) <= _METERS_APART[0] * first + _METERS_APART[1]:
        return "pass", both
    return "fail", msg("{readings}; check the scale of each", readings=both)


def _taps(state: SourceState, length: float) -> tuple[Verdict, Text]:
    """T/GDWCA 0137, eq. 9. At so small a current it shows only that the taps are wired, and the right way round."""
    resistance = (state.voltage or 0.0) * math.cos(state.phase or 0.0) / (state.current * length)
    shown = f"{1000 * resistance:.4g} Ω/km"
    if _RESISTANCE[0] <= resistance <= _RESISTANCE[1]:
        return "pass", msg("They give {resistance}", resistance=shown)
    return "warning", msg("They give {resistance}; check their leads, polarity and scales", resistance=shown)
