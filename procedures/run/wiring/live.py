"""The part of the wiring check that switches the source on: read-back, each heater, and the watchdog."""

import math
from collections.abc import Callable, Iterator
from statistics import median

from cable.errors import InputError
from cable.places import Place, place_of
from cable.units import Ampere, Celsius, Kelvin, Second
from cable.words import Text, joined, msg
from procedures.run.wiring.findings import Finding, Verdict
from rig.connection import Rig
from rig.control.interlocks import LEAST_CURRENT
from rig.control.sensors import CONDUCTOR_PLACES
from rig.instruments import Clock, Command, RigError, SourceState
from rig.rig_file import RigFile

LIVE_WARNING = msg(
    "This switches the source on at a small current, and warms each end by a few kelvin. Nobody may be at the loop. "
    "The sample must rest again before a test."
)

_USUAL_CURRENT, _LEAST_CURRENT, _MOST_CURRENT = 200.0, 50.0, 1000.0
_STEP: Second = 2.0
_WARMEST_START: Celsius = 50.0
_MOST_RISE: Kelvin = 15.0
_TELLING_RISE: Kelvin = 1.0
_HEATER_POWER = 100.0  # W, or half of a smaller heater
_QUIET_TIME, _HEATER_TIME, _WATCHDOG_SLACK, _LATCH_TIME = 60.0, 600.0, 5.0, 10.0  # s
_ENDS = {Place.LEFT: msg("left"), Place.RIGHT: msg("right")}
_HEATERS = {Place.LEFT: msg("Left heater"), Place.RIGHT: msg("Right heater")}
_RESISTANCE = (1e-6, 2e-3)  # Ω/m of any cable from 10 mm² up


def trial_current(rig_file: RigFile, asked: Ampere | None) -> Ampere:
    most = min(_MOST_CURRENT, rig_file.source.max_current_a, rig_file.test.max_current_a)
    if asked is not None and not _LEAST_CURRENT <= asked <= most:
        span = f"{_LEAST_CURRENT:g}–{most:g} A"
        problem = msg("{asked:g} A is no current for a check", asked=asked)
        raise InputError(problem, msg("Give one within {span}", span=span), place="--current-a")
    return asked or min(_USUAL_CURRENT, most)


class LiveCheck:
    def __init__(
        self,
        rig_file: RigFile,
        rig: Rig,
        clock: Clock,
        current: Ampere,
        progress: Callable[[Text], object],
        cancelled: Callable[[], bool],
    ) -> None:
        self._rig_file, self._rig, self._clock, self._current = rig_file, rig, clock, current
        self._progress, self._cancelled = progress, cancelled
        self._start: dict[str, Celsius] = {}
        self._readings: dict[str, Celsius] = {}
        self.switched_on = False

    def run(self) -> Iterator[Finding]:
        """A failure ends the check, and every way out goes through the switch-off."""
        try:
            for finding in self._trials():
                yield finding
                if finding.verdict == "fail":
                    break
        except RigError as error:
            yield Finding("live", msg("Live check"), "fail", error.text)
        yield Finding("switch_off", msg("Switch-off"), *self._switch_off())

    def _trials(self) -> Iterator[Finding]:
        self._start = self._readings = self._scan()
        if (warmest := max(self._start.values())) > _WARMEST_START:
            shown = f"{warmest:.0f} °C"
            raise RigError(msg("The conductor is at {temperature}; let it cool", temperature=shown))
        self._rig.source.reset()
        self._progress(msg("Passing {current:g} A", current=self._current))
        self.switched_on = True
        state = self._pass_current(_QUIET_TIME)
        yield Finding("read_back", msg("Current read-back"), *self._read_back(state))
        if taps := self._rig_file.source.voltage_taps_m:
            yield Finding("voltage_taps", msg("Voltage taps"), *_taps(state, taps))
        yield Finding("heaters_off", msg("Heaters at rest"), *self._heaters_off())
        for end, name in _ENDS.items():
            self._progress(msg("Warming the {side} end", side=name))
            label = _HEATERS[end]
            yield Finding(f"{end}_heater", label, *self._heater(end))
        self._progress(msg("Stopping the heartbeat"))
        yield Finding("watchdog", msg("Watchdog"), *self._watchdog())

    def _scan(self) -> dict[str, Celsius]:
        scan = self._rig.logger.scan()
        return {sensor: value for sensor, value in scan.items() if place_of(sensor) in CONDUCTOR_PLACES}

    def _hold(self, command: Command | None, longest: Second, may_drop: bool = False) -> Iterator[SourceState]:
        """Repeat a command, or with None send no heartbeat, and keep watch as a test would."""
        deadline = self._clock.monotonic() + longest
        while self._clock.monotonic() < deadline:
            if self._cancelled():
                raise RigError(msg("Cancelled"))
            if command:
                self._rig.source.apply(command)
            self._clock.sleep(_STEP)
            self._readings, state = self._scan(), self._rig.source.read()
            self._guard(state, may_drop)
            yield state

    def _guard(self, state: SourceState, may_drop: bool) -> None:
        if state.emergency_stop:
            raise RigError(msg("The emergency stop was pressed"))
        if state.fault:
            raise RigError(msg("The source reports a fault, or does not echo the heartbeat"))
        if not (state.enabled or may_drop):
            raise RigError(msg("The PLC does not report its output as on"))
        if state.current > 1.5 * self._current + 100:
            seen, asked = f"{state.current:.0f} A", f"{self._current:g} A"
            raise RigError(msg("The current reads {reading} for a command of {command}", reading=seen, command=asked))
        for sensor, value in self._readings.items():
            if not value - self._start[sensor] <= _MOST_RISE:
                raise RigError(
                    msg(
                        "{sensor} has lost its reading, or risen by over {most_rise:g} K",
                        sensor=sensor,
                        most_rise=_MOST_RISE,
                    )
                )

    def _pass_current(self, least: Second) -> SourceState:
        settling = self._current / self._rig_file.source.rise_rate + 5 * self._rig_file.test.source_lag_s + 10
        *_, state = self._hold(Command(True, self._current), max(settling, least))
        return state

    def _read_back(self, state: SourceState) -> tuple[Verdict, Text]:
        margin = self._current * self._rig_file.test.current_tolerance_percent / 100
        seen, asked = f"{state.current:.1f} A", f"{self._current:g} A"
        if abs(state.current - self._current) <= margin + self._rig_file.source.resolution_a:
            return "pass", msg("{reading} for a command of {command}", reading=seen, command=asked)
        return "fail", msg(
            "{reading} for a command of {command}; check the loop, and the scales in [source.registers]",
            reading=seen,
            command=asked,
        )

    def _rise(self, end: Place, since: dict[str, Celsius]) -> Kelvin:
        return median([self._readings[s] - since[s] for s in since if place_of(s) is end] or [0.0])

    def _heaters_off(self) -> tuple[Verdict, Text]:
        for end, name in _ENDS.items():
            if (rise := self._rise(end, self._start) - self._rise(Place.CONDUCTOR, self._start)) > _TELLING_RISE:
                return "fail", msg(
                    "The {side} end rose by {rise:.1f} K unasked; its heater is stuck on, or its clamp is loose",
                    side=name,
                    rise=rise,
                )
        return "pass", msg("Neither end warms by itself")

    def _heater(self, end: Place) -> tuple[Verdict, Text]:
        before, name, began = self._readings, _ENDS[end], self._clock.monotonic()
        if not any(place_of(sensor) is end for sensor in before):
            return "warning", msg("Not tried: that end has no sensor")
        other = Place.RIGHT if end is Place.LEFT else Place.LEFT
        share = min(_HEATER_POWER / self._rig_file.source.nominal_heater_power_w, 0.5)
        for _ in self._hold(
            Command(True, 0.0, share * (end is Place.LEFT), share * (end is Place.RIGHT)), _HEATER_TIME
        ):
            if self._rise(other, before) > _TELLING_RISE:
                return "fail", msg(
                    "It warms the {side} end; swap the heaters' registers, or the ends' channels", side=_ENDS[other]
                )
            if (rise := self._rise(end, before)) > _TELLING_RISE:
                break
        else:
            minutes = f"{_HEATER_TIME / 60:g} min"
            return "fail", msg("The {side} end did not warm in {minutes}", side=name, minutes=minutes)
        took = self._clock.monotonic() - began
        # A sensor that is on the wrong channel stands out: it warms elsewhere, or stays cold here.
        if strays := [s for s in before if (self._readings[s] - before[s] > rise / 2) != (place_of(s) is end)]:
            return "fail", msg("Loose, or on the wrong channel: {strays}", strays=joined(strays))
        self._let_settle(end)
        return "pass", msg("The {side} end rose by {rise:.1f} K in {seconds:.0f} s", side=name, rise=rise, seconds=took)

    def _let_settle(self, end: Place) -> None:
        """A heater goes on warming its end after it is off, which must not be put down to the other one."""
        before, peak = self._readings, 0.0
        for _ in self._hold(Command(True), _HEATER_TIME):
            peak = max(peak, rise := self._rise(end, before))
            if rise < peak - 0.15:
                return

    def _watchdog(self) -> tuple[Verdict, Text]:
        """Reading goes on meanwhile, so a PLC that watches its link and not the heartbeat fails."""
        limit = self._rig_file.source.watchdog_s
        self._pass_current(0.0)
        self._rig.source.apply(Command(True, self._current))
        began = self._clock.monotonic()
        if all(_is_live(state) for state in self._hold(None, limit + _WATCHDOG_SLACK, may_drop=True)):
            return "fail", msg(
                "The source stayed on for over {limit:g} s with no heartbeat. Run no test until the PLC drops it",
                limit=limit,
            )
        took = self._clock.monotonic() - began
        after = [*self._hold(Command(True, self._current), _LATCH_TIME, may_drop=True)]
        if any(state.enabled for state in after) or _is_live(after[-1]):
            return "fail", msg("The source came on again with the heartbeat; the watchdog must latch until it is reset")
        if not after[-1].watchdog_tripped:
            return "fail", msg("It dropped the source, but did not set its status bit")
        self._rig.source.reset()
        if took < limit - _WATCHDOG_SLACK:
            return "warning", msg(
                "It dropped the source after {seconds:.0f} s, but watchdog_s is {limit:g}; make them agree",
                seconds=took,
                limit=limit,
            )
        return "pass", msg("It dropped the source after {seconds:.0f} s, and latched", seconds=took)

    def _switch_off(self) -> tuple[Verdict, Text]:
        try:
            self._rig.source.switch_off()
            for _ in range(10):
                if not _is_live(self._rig.source.read()):
                    return "pass", msg("The PLC confirms it")
                self._clock.sleep(_STEP)
        except RigError:
            pass
        return "fail", msg("Not confirmed. Press the emergency stop")


def _is_live(state: SourceState) -> bool:
    return state.enabled or state.current >= LEAST_CURRENT


def _taps(state: SourceState, length: float) -> tuple[Verdict, Text]:
    """T/GDWCA 0137, eq. 9. At so small a current it shows only that the taps are wired, and the right way round."""
    resistance = (state.voltage or 0.0) * math.cos(state.phase or 0.0) / (state.current * length)
    shown = f"{1000 * resistance:.4g} Ω/km"
    if _RESISTANCE[0] <= resistance <= _RESISTANCE[1]:
        return "pass", msg("They give {resistance}", resistance=shown)
    return "warning", msg("They give {resistance}; check their leads, polarity and scales", resistance=shown)
