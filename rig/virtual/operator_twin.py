"""A simulated operator, who sets a transformer by hand to the current that heatrun shows."""

import math
from collections.abc import Mapping, Sequence

from cable.units import Ampere, Second
from rig.drivers.manual import ENTRIES, SHOWN, TYPED
from rig.drivers.source_settings import SourceSettings
from rig.instruments import CURRENT_LIMIT
from rig.virtual.faults import FaultKind
from rig.virtual.modbus_twin import ILLEGAL_ADDRESS, Refusal, look_up
from rig.virtual.plant import Plant
from rig.virtual.source_twin import SourceTwin

_REACTION: Second = 20.0
_GLANCE: Second = 300.0  # between looks at the ammeter while the shown current stays the same
_STEADINESS = 0.002  # the scatter of a setting
_TOLERATED = 0.004
_FURTHEST_TURN = 1.1  # of the usual place of the wheel for a current, however little the ammeter shows


class Operator(SourceTwin):
    """Sets the current by the ammeter, and then types what it shows. With `present` False, nobody does."""

    def __init__(self, settings: SourceSettings, plant: Plant, seed: int = 0) -> None:
        super().__init__(settings, plant, seed)
        self.present = True
        self.shown: Ampere = 0.0
        self._wheel: Ampere = 0.0  # as the current that it drives through a cold sample
        self._typed, self._entries = 0.0, 0
        self._due: Second = math.inf
        self._to_type = False

    def read(self, function: int, addresses: range) -> Sequence[int]:
        words = (*TYPED.words(self._typed, self._settings), self._entries % 0x10000)
        return look_up(dict(zip((*TYPED.span, *ENTRIES.span), words, strict=True)), addresses)

    def write(self, words: Mapping[int, int]) -> None:
        if list(words) != list(SHOWN.span):
            raise Refusal(ILLEGAL_ADDRESS)
        shown = SHOWN.quantity([*words.values()], self._settings)
        if shown != self.shown and 0 <= shown <= CURRENT_LIMIT:
            self.shown, self._due = shown, min(self._due, _REACTION)

    def next_change(self) -> Second:
        return max(self._due, 0.0)

    def step(self, duration: Second) -> None:
        if self.on:
            self._wheel = min(self._wheel + self._runaway * duration, 1.05 * CURRENT_LIMIT)
        if self._faults.keys() & {FaultKind.EMERGENCY_STOP, FaultKind.SOURCE_FAULT}:
            self.on, self._wheel = False, 0.0
        self._run_plant(duration, self._unregulated(self._wheel), (0.0, 0.0), powered=True)
        self._due -= duration
        if self._due < 1e-6:
            self._due = self._attend() if self.present else _REACTION

    def _attend(self) -> Second:
        """Look at the ammeter, and turn the wheel or type the reading. Returns the time until the next look."""
        reading, wrong = self.meter.read(), _TOLERATED * self.shown
        if (self._to_type and abs(reading - self.shown) < 0.05 * self.shown) or abs(reading - self.shown) <= wrong:
            self._type(reading)
            return _GLANCE if self.shown else math.inf
        if self._to_type:
            self._type(reading)
        if not self.shown:
            self.on, self._wheel, self._plant.current = False, 0.0, 0.0
            self._type(self.meter.read())
            return math.inf
        if FaultKind.CURRENT_STUCK not in self._faults:
            turn = min(1 / self.meter.ratio(), _FURTHEST_TURN) * self._random.gauss(1, _STEADINESS)
            self.on, self._wheel = True, self.shown * turn / self._unregulated(1.0)
        self._to_type = True
        return 5 * self._plant.truth.source_lag + 1.0

    def _type(self, reading: Ampere) -> None:
        self._typed, self._entries, self._to_type = round(reading), self._entries + 1, False
