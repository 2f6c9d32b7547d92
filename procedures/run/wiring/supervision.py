"""Holding a command during the live check, under the watch that a test would keep."""

from collections.abc import Callable, Iterator
from statistics import median

from cable.places import Place, place_of
from cable.units import Ampere, Celsius, Kelvin, Second
from cable.words import Text, msg
from procedures.run.wiring.findings import Verdict
from rig.connection import Rig
from rig.control.interlocks import LEAST_CURRENT
from rig.control.sensors import CONDUCTOR_PLACES
from rig.instruments import Clock, Command, RigError, SourceState
from rig.rig_file import RigFile

ENDS = {Place.LEFT: msg("left"), Place.RIGHT: msg("right")}

_STEP: Second = 2.0
_WARMEST_START: Celsius = 50.0
_MOST_RISE: Kelvin = 15.0
_LEARNING_TIME: Second = 120.0  # for a source that is steered by its meter
_REACTIONS = 3  # a person is given this many times reaction_s


class Supervisor:
    """`start` and `readings` are those of the conductor's sensors, and `room` is None without a sensor there."""

    def __init__(
        self,
        rig_file: RigFile,
        rig: Rig,
        clock: Clock,
        progress: Callable[[Text], object],
        cancelled: Callable[[], bool],
    ) -> None:
        self.rig_file, self.source, self.clock, self.progress = rig_file, rig.source, clock, progress
        self._logger, self._cancelled, self._settings = rig.logger, cancelled, rig_file.source
        self.start: dict[str, Celsius] = {}
        self.readings: dict[str, Celsius] = {}
        self.room: Celsius | None = None
        self.watchers: list[Callable[[SourceState], None]] = []
        self._highest: Ampere = 0.0  # that has been asked for

    def begin(self) -> None:
        self._scan()
        self.start = self.readings
        if (warmest := max(self.start.values())) > _WARMEST_START:
            shown = f"{warmest:.0f} °C"
            raise RigError(msg("The conductor is at {temperature}; let it cool", temperature=shown))
        self.source.reset()

    def rise(self, place: Place, since: dict[str, Celsius]) -> Kelvin:
        return median([self.readings[s] - since[s] for s in since if place_of(s) is place] or [0.0])

    def hold(self, command: Command | None, longest: Second, may_drop: bool = False) -> Iterator[SourceState]:
        """Repeat a command, or with None send no heartbeat."""
        deadline = self.clock.monotonic() + longest
        self._highest = max(self._highest, command.current if command else 0.0)
        while self.clock.monotonic() < deadline:
            if self._cancelled():
                raise RigError(msg("Cancelled"))
            if command:
                self.source.apply(command)
            self.clock.sleep(_STEP)
            self._scan()
            state = self.source.read()
            self._guard(state, may_drop or self._settings.is_manual)
            for watcher in self.watchers:
                watcher(state)
            yield state

    def reach(self, current: Ampere, least: Second = 0.0) -> Iterator[SourceState]:
        """Ask for a current until it has had time to settle, and for `least` in all."""
        settings, command = self._settings, Command(True, current)
        if settings.is_manual:
            self.progress(_by_hand(current))
            for state in self.hold(command, _REACTIONS * settings.reaction_s):
                yield state
                if self.agrees(state.current, current):
                    break
            yield from self.hold(command, least)
            return
        settling = current / settings.rise_rate + 5 * self.rig_file.test.source_lag_s + 10
        for state in self.hold(command, max(settling, least)):
            yield state
        if settings.kind != "setpoint" and not self.agrees(state.current, current):
            for state in self.hold(command, _LEARNING_TIME):
                yield state
                if self.agrees(state.current, current):
                    break

    def agrees(self, reading: Ampere, asked: Ampere) -> bool:
        if not asked:
            return reading < LEAST_CURRENT
        margin = asked * self.rig_file.test.current_tolerance_percent / 100
        return abs(reading - asked) <= margin + self._settings.resolution_a

    def switch_off(self) -> tuple[Verdict, Text]:
        manual = self._settings.is_manual
        if manual and self._highest:
            self.progress(_by_hand(0.0))
        deadline = self.clock.monotonic() + (_REACTIONS * self._settings.reaction_s if manual else 10 * _STEP)
        try:
            self.source.switch_off()
            while is_live(state := self.source.read()) and self.clock.monotonic() < deadline:
                self.clock.sleep(_STEP)
        except RigError:
            return "fail", msg("Not confirmed. Press the emergency stop")
        if is_live(state):
            return "fail", msg("Not confirmed. Press the emergency stop")
        if state.trouble and self._settings.heaters == "controllers":
            return "fail", msg("{trouble} An end may still be heated; switch its controller off", trouble=state.trouble)
        if self._settings.current_is_typed:
            return "pass", msg("No current was asked for")
        return "pass", msg("The meter confirms it") if manual else msg("The PLC confirms it")

    def _scan(self) -> None:
        scan = self.rig_file.corrected(self._logger.scan())
        self.readings = {sensor: value for sensor, value in scan.items() if place_of(sensor) in CONDUCTOR_PLACES}
        room = [value for sensor, value in scan.items() if place_of(sensor) is Place.AMBIENT]
        self.room = median(room) if room else None

    def _guard(self, state: SourceState, may_drop: bool) -> None:
        if state.emergency_stop:
            raise RigError(msg("The emergency stop was pressed"))
        if state.fault:
            raise RigError(msg("The source reports a fault, or does not echo the heartbeat"))
        if not (state.enabled or may_drop):
            raise RigError(msg("The PLC does not report its output as on"))
        if state.trouble:
            raise RigError(state.trouble)
        if state.unresponsive and not may_drop:
            raise RigError(
                msg("The source was raised, but the current's reading did not follow; check the loop and the meter")
            )
        if (current := max(state.current, state.check_current or 0.0)) > 1.5 * self._highest + 100:
            seen, asked = f"{current:.0f} A", f"{self._highest:g} A"
            raise RigError(msg("The current reads {reading} for a command of {command}", reading=seen, command=asked))
        for sensor, value in self.readings.items():
            if not value - self.start[sensor] <= _MOST_RISE:
                raise RigError(
                    msg(
                        "{sensor} has lost its reading, or risen by over {most_rise:g} K",
                        sensor=sensor,
                        most_rise=_MOST_RISE,
                    )
                )


def is_live(state: SourceState) -> bool:
    return state.enabled or state.current >= LEAST_CURRENT


def _by_hand(current: Ampere) -> Text:
    if current:
        return msg("Set the source to {current:g} A now", current=current)
    return msg("Switch the source off now")
