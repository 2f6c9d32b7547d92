"""Closing the current loop on a source that takes no setpoint in amperes, without trusting the meter too far.

A meter that clips or sticks asks for more and more. So beside the reading, the current is reckoned from the source's
own moves, and no move takes that reckoning past the limit.
"""

import math

from cable.units import Ampere, Second

LARGEST_STEP = 0.1
"""The share of the limit by which one command may raise the current, so that a move made blind does little harm."""

_TELLING_MOVE: Ampere = 40.0  # below this, noise and the mains hide the source's gain
_LEARNING_MOVES = 2  # for these the meter is believed, since the rig file's gain is only rough
_ANSWERED, _AS_EXPECTED = 0.25, 0.85  # of the expected change
_FASTEST_UNLEARNING = 0.9  # a meter that begins to clip looks like a falling gain
_BOUND = 1.05  # of the limit: room for the mains to sag
_DROOP = 0.01 / 3600  # of the limit each second, by which a warming loop may really lose current
_NO_CURRENT: Ampere = 20.0


class Steering:
    """A move is in the source's own unit, and `rate` is the amperes that one unit gives with this sample."""

    def __init__(self, rate: float, lag: Second, limit: Ampere, resolution: Ampere = 0.0) -> None:
        self._nominal = self._steepest = self.rate = rate
        self._lag, self._limit, self._resolution = max(lag, 1e-3), limit, resolution
        self._lessons = 0
        self.forget()

    def forget(self) -> None:
        """The output is off, and the source goes back to zero."""
        self._move = self._unseen = self._measured = self._time = self._travel = 0.0
        self._lesson = 0.0, 0.0  # the expected and the seen change, over moves that are each too small to tell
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

    @property
    def _position(self) -> Ampere:
        """Where the current will settle. The reading lags, and chasing that lag would overshoot."""
        return self._measured + self._unseen * self.rate

    def _needed(self, wanted: Ampere, measured: Ampere, now: Second) -> float:
        """The move to the wanted current, as far as it is safe."""
        self._follow(measured, now)
        room = 0.0 if self.unresponsive else max(_BOUND * self._limit - self.reckoned, 0.0)
        doubtful = self._ignored[0] or self._lessons < _LEARNING_MOVES
        most = min(room, 1.2 * LARGEST_STEP * self._limit) / (self._steepest if doubtful else self.rate)
        return min((wanted - self._position) / self.rate, most)

    def _follow(self, measured: Ampere, now: Second) -> None:
        elapsed, before, unseen = max(now - self._time, 0.0), self._position, self._unseen
        made, to_come = self._made(elapsed)
        self._unseen = unseen * math.exp(-elapsed / self._lag) + made * to_come
        change, visible = made * self.rate, (made + unseen - self._unseen) * self.rate
        seen, self._measured = measured - self._measured, measured
        if not (self._delivered and visible * change > 0.1 * change**2):
            self._lesson = 0.0, 0.0
        elif seen / visible < _ANSWERED:
            change = self._not_followed(made)
        elif self._learn(visible, seen):
            change = self._position - before
        if change < 0:  # short pulses up and down are never quite equal, and hours of them must not add up
            change -= min(-change / 2, self._resolution)
        self.reckoned = max(self.reckoned + change - _DROOP * self._limit * elapsed, self._position)
        self._travel = max(self._travel + made, 0.0)
        self._time, self._delivered = now, True

    def _learn(self, expected: Ampere, seen: Ampere) -> bool:
        """Take in a move that the reading followed, and say whether the reading is to be believed."""
        learning, self._ignored = self._lessons < _LEARNING_MOVES, (0, 0.0)
        if learning:
            self.reckoned = min(self.reckoned, self._measured - seen + self._unseen * self.rate)
        if expected * self._lesson[0] > 0:
            expected, seen = expected + self._lesson[0], seen + self._lesson[1]
        telling = abs(expected) > _TELLING_MOVE
        self._lesson = (0.0, 0.0) if telling else (expected, seen)
        if not telling:
            return learning
        share = seen / expected
        factor = share if learning else max((1 + share) / 2, _FASTEST_UNLEARNING)
        self.rate = min(max(self.rate * factor, self._nominal / 3), self._nominal * 3)
        self._steepest, self._lessons = max(self._steepest, self.rate), self._lessons + 1
        return learning or share > _AS_EXPECTED

    def _not_followed(self, move: float) -> Ampere:
        """Count a move that the reading did not follow, and return the most that it can have added."""
        change, self._lesson = move * self.rate, (0.0, 0.0)
        if move < 0 and self._position < max(0.1 * self._limit, 5 * _NO_CURRENT):
            return change  # it may be at its lower end
        moves = self._ignored[0] + 1
        if change > _TELLING_MOVE / 2 or moves > 2 or self._lessons < _LEARNING_MOVES:
            change = max(change, move * self._steepest)
        self._ignored = moves, (size := self._ignored[1] + abs(change))
        if self._measured < 0.05 * self._limit:  # many a source gives little over the first part of its range
            enough = 0.25 * self._limit
        else:
            enough = max(0.08 * self._position, 1.5 * _TELLING_MOVE, 6 * self._resolution)
        # One move may have met a dip of the mains, but at the bound there is no room for a second.
        last = move > 0 and self.reckoned + change > (_BOUND - 0.005) * self._limit
        self.unresponsive |= (moves > 1 and size > enough) or (last and size > 0.03 * self._limit)
        return change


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
