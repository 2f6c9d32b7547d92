"""Closing the current loop on a source that takes no setpoint in amperes, without trusting the meter too far.

A meter that clips or sticks asks for more and more. So beside the reading, the current is reckoned from the source's
own moves, and no move takes that reckoning past the limit.
"""

import math

from cable.units import Ampere, Second

_TELLING_MOVE: Ampere = 40.0  # below this, noise and the mains hide the source's gain
_LEARNING_MOVES = 2  # for these the meter is believed, since the rig file's gain is only rough
_ANSWERED, _AS_EXPECTED = 0.25, 0.85  # of the expected change
_FASTEST_UNLEARNING = 0.9  # a meter that begins to clip looks like a falling gain
_BOUND = 1.05  # of the limit: room for the mains to sag
_DROOP = 0.02 / 3600  # of the limit each second, by which a warming loop may really lose current
_NO_CURRENT: Ampere = 20.0


class Steering:
    """A move is in the source's own unit, and `rate` is the amperes that one unit gives with this sample."""

    def __init__(self, rate: float, lag: Second, limit: Ampere, resolution: Ampere = 0.0) -> None:
        self._nominal = self.rate = rate
        self._lag, self._limit, self._resolution = max(lag, 1e-3), limit, resolution
        self._lessons = 0
        self.forget()

    def forget(self) -> None:
        """The output is off, and the source goes back to zero."""
        self._move = self._unseen = self._position = self._time = self._travel = 0.0
        self._delivered = True
        self.reckoned: Ampere = 0.0
        self.unresponsive = False
        self._ignored: tuple[int, Ampere] = 0, 0.0  # the moves in a row that the reading has not followed

    def undelivered(self) -> None:
        """The last move may or may not have reached the source. It counts as made, but it teaches nothing."""
        self._delivered = False

    def _made(self, elapsed: Second) -> tuple[float, float]:
        """How much of the last move has been made by now, and the share of that which the reading has yet to show."""
        raise NotImplementedError

    def _needed(self, wanted: Ampere, measured: Ampere, now: Second) -> float:
        """The move to the wanted current, as far as it is safe."""
        self._locate(measured, now)
        room = 0.0 if self.unresponsive else max(_BOUND * self._limit - self.reckoned, 0.0)
        return min(wanted - self._position, room) / self.rate

    def _locate(self, measured: Ampere, now: Second) -> None:
        """Find where the current will settle. The reading lags, and chasing that lag would overshoot."""
        elapsed = max(now - self._time, 0.0)
        made, to_come = self._made(elapsed)
        expected = made * self.rate
        self._unseen = self._unseen * math.exp(-elapsed / self._lag) + expected * to_come
        position = measured + self._unseen
        if made and self._delivered:
            expected = self._judge(expected, position - self._position)
        if expected < 0:  # short pulses up and down are never quite equal, and hours of them must not add up
            expected -= min(-expected / 2, self._resolution)
        self.reckoned = max(self.reckoned + expected - _DROOP * self._limit * elapsed, position)
        self._travel = max(self._travel + made, 0.0)
        self._position, self._time, self._delivered = position, now, True

    def _judge(self, expected: Ampere, seen: Ampere) -> Ampere:
        """Learn from how the reading followed a move, and return the change of current that is to be believed."""
        share = seen / expected
        if share < _ANSWERED:
            return self._not_followed(expected)
        self._ignored = 0, 0.0
        if abs(expected) <= _TELLING_MOVE and (self._lessons >= _LEARNING_MOVES or abs(expected) < _NO_CURRENT):
            return expected
        learning = self._lessons < _LEARNING_MOVES
        factor = share if learning else max((1 + share) / 2, _FASTEST_UNLEARNING)
        self.rate = min(max(self.rate * factor, self._nominal / 3), self._nominal * 3)
        self._lessons += 1
        if learning:
            self.reckoned = self._position
        return seen if learning or share > _AS_EXPECTED else expected

    def _not_followed(self, expected: Ampere) -> Ampere:
        if expected < 0 and self._position < max(0.1 * self._limit, 5 * _NO_CURRENT):
            return expected  # it may be at its lower end
        moves, size = self._ignored = self._ignored[0] + 1, self._ignored[1] + abs(expected)
        if self._position < _NO_CURRENT:  # many a source gives nothing over the first part of its range
            enough = 0.25 * self._limit
        elif self.reckoned + expected > (_BOUND - 0.005) * self._limit:
            enough = 0.03 * self._limit
        else:
            enough = max(0.08 * self._position, 1.5 * _TELLING_MOVE, 6 * self._resolution)
        self.unresponsive |= moves > 1 and size > enough
        return expected


class Regulator(Steering):
    """For a source that is given its voltage in per cent. `full_current` is roughly what 100 % drives."""

    def __init__(self, full_current: Ampere, lag: Second, limit: Ampere, most: float = 100.0) -> None:
        super().__init__(full_current / 100, lag, limit)
        self._most = most

    def percent(self, wanted: Ampere, measured: Ampere, now: Second) -> float:
        needed = self._needed(wanted, measured, now)
        setting = min(max(self._travel + needed, 0.0), self._most) if wanted > 0 else 0.0
        self._move = setting - self._travel
        return setting

    def _made(self, elapsed: Second) -> tuple[float, float]:
        return self._move, math.exp(-elapsed / self._lag)
