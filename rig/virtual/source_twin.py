"""What every simulated source has: its meters, its end heaters, and the faults that befall them."""

import math
import random
from collections.abc import Mapping, Sequence

from cable.units import Ampere, Second
from rig.drivers.source_settings import SourceSettings
from rig.virtual.controller_twin import ControllerTwin
from rig.virtual.faults import Fault, FaultKind
from rig.virtual.meter_twin import Ammeter
from rig.virtual.plant import Plant

_MAINS_SWING = 0.004
_LOOP_WARMING = 2e-4  # the share of a transformer's current lost for each kelvin of the conductor


class SourceTwin:
    def __init__(self, settings: SourceSettings, plant: Plant, seed: int = 0) -> None:
        self._settings, self._plant, self._random = settings, plant, random.Random(f"source {seed}")
        self._faults: dict[FaultKind, list[Fault]] = {}
        self.on = False
        self.meter = Ammeter(plant, self._random)
        self.check_meter = Ammeter(plant, random.Random(f"check meter {seed}"), second=True)
        ends = (settings.left_controller, settings.right_controller)
        self.controllers = [ControllerTwin(table, plant, end) for end, table in enumerate(ends) if table]

    def read(self, function: int, addresses: range) -> Sequence[int]:
        raise NotImplementedError

    def write(self, words: Mapping[int, int]) -> None:
        raise NotImplementedError

    def next_change(self) -> Second:
        """How long until it does something of its own accord."""
        raise NotImplementedError

    def step(self, duration: Second) -> None:
        """Run the source and the plant for no longer than `next_change`."""
        raise NotImplementedError

    def suffer(self, faults: Sequence[Fault]) -> None:
        self._faults = {fault.kind: [f for f in faults if f.kind is fault.kind] for fault in faults}
        self.meter.suffer(faults)
        self.check_meter.suffer(faults)

    @property
    def _runaway(self) -> float:
        return sum(fault.magnitude for fault in self._faults.get(FaultKind.CURRENT_RUNAWAY, ()))

    def _unregulated(self, cold: Ampere) -> Ampere:
        """What a fixed voltage drives now, if it drives `cold` through a cold sample at the usual mains."""
        mains = 1 + _MAINS_SWING * math.sin(self._plant.time / 170)
        return cold * mains * (1 - _LOOP_WARMING * (self._plant.conductor - 20))

    def _run_plant(self, duration: Second, demand: Ampere, shares: Sequence[float], powered: bool) -> None:
        """`shares` are those of heaters with no controller. Without `powered`, even a welded switch goes cold."""
        heaters = [controller.share(duration) for controller in self.controllers] or list(shares)
        for kind, share in ((FaultKind.HEATER_STUCK_ON, 1.0), (FaultKind.HEATER_DEAD, 0.0)):
            for fault in self._faults.get(kind, ()):
                heaters[fault.target == "right"] = share
        if not powered or self._settings.heaters == "none":
            heaters = [0.0, 0.0]
        self._plant.step(duration, 0.0 if FaultKind.CURRENT_LOST in self._faults else demand, *heaters)
