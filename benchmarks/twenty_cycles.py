"""Twenty simulated cycles of IEC 60840 with one power cut, in a room that swings by 8 K.

python -m benchmarks.twenty_cycles. The rig has no end heaters and no sensors inside the cable.
"""

import json
import math
import time
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from benchmarks.support.direct_programme import DirectProgramme
from benchmarks.support.direct_rig import Build
from benchmarks.support.virtual_tests import sample_of
from cable.places import SENSORS
from procedures.cycles.analysis import analyse_cycles
from procedures.cycles.readings import Origin, Readings
from procedures.programmes import load_programme
from procedures.run.checkpoint import checkpoint, restore
from rig.control.settings import TestSettings
from rig.control.stages import after_interruption
from rig.instruments import Command
from rig.virtual.equipment import Equipment
from rig.virtual.plant import Truth
from rig.virtual.second_loop import TEST_SENSORS, SensorsOfBoth, beside

HOUR = 3600.0
CUT_AT, CUT_FOR = 2 * 24.1 * HOUR + 6 * HOUR, 0.5 * HOUR  # in the third hold
WIRED = (*(name for name in SENSORS if name.startswith(("conductor", "surface", "ambient"))), *TEST_SENSORS)


class TwoLoops(DirectProgramme):
    def __init__(self, sample, build):
        super().__init__(sample, build)
        self.test_plant, self.unseen = beside(self.plant, build.seed), []
        self._sensors = SensorsOfBoth(self.plant, self.test_plant, build.seed)

    def scan(self):
        self.unseen.append(self.test_plant.conductor)
        super().scan()

    def _sleep(self, duration):
        super()._sleep(duration)
        self.test_plant.step(duration, self.plant.current)

    def cut_power(self, duration):
        """The source and the program die, and the program goes on from its checkpoint as `heatrun resume` does."""
        saved = json.loads(json.dumps(checkpoint(self.plan, self.state, datetime.now(UTC), 0.0, math.inf)))
        self.rows.append((self.time, 0.0, dict.fromkeys(WIRED, math.nan)))
        self.unseen.append(math.nan)
        self._source.switch_off()
        self._sleep(duration)
        self._source.reset()
        gap = self.time - saved["time_s"] - 0.001
        self.state, marks = after_interruption(self.plan, restore(self.plan, saved, gap), gap)
        self.sent, self.notices = Command(), [*self.notices, *((self.time, mark) for mark in marks)]


def main() -> None:
    sample, programme = sample_of(110, 800).model_copy(update={"length_m": 8.0}), load_programme("iec-60840")
    # Its period is not a cycle's, so each heating meets another part of the swing.
    truth = replace(Truth.realistic(sample.cable), air_conditioning=4.0, air_conditioning_period=19 * HOUR)
    test, bare = TestSettings(scan_interval_s=15), Equipment(heaters="none")
    rig = TwoLoops(sample, Build(sample.cable, truth, test, equipment=bare, programme=programme, sensors=WIRED))
    rig.run(CUT_AT)
    rig.cut_power(CUT_FOR)
    while rig.state.outcome is None:
        rig.run(rig.time + 48 * HOUR)
        print(f"{rig.time / HOUR:.0f} h: {rig.state.course.counted} cycles", flush=True)
    print(f"{rig.reason.text.en}; alarms: {rig.alarms}; hottest {rig.hottest:.1f} °C")

    began = {notice.subject: at for at, notice in rig.notices if notice.code == "cycle-began"}
    spoilt = frozenset(began[notice.subject] for _, notice in rig.notices if notice.code == "cycle-interrupted")
    log = rig.log
    readings = Readings.of(log.time, {"current_a": log.current, **log.sensors})
    origin = Origin(began=tuple(began.values()), interrupted=spoilt, watched=True)
    results = analyse_cycles(readings, programme, sample, origin).results
    print(f"{results.valid_cycles} valid of {len(results.cycles)}")
    print(f"The room: {np.nanmin(readings.room):.1f} to {np.nanmax(readings.room):.1f} °C")
    valid, conductor = [cycle for cycle in results.cycles if cycle.valid], np.nan_to_num(readings.conductor)
    unseen, band, errors = np.array(rig.unseen), [], []
    for cycle in valid:
        heated = (log.time >= cycle.start_s) & (log.time < cycle.start_s + cycle.heating_h * HOUR)
        band.append((log.time[heated & (conductor >= 95)][0] - cycle.start_s) / HOUR)
        errors.append(cycle.test_peak_c - unseen[heated].max())
    print(f"In the band after {min(band):.2f} to {max(band):.2f} h")
    print(f"The test loop's peak, estimated less true: {min(errors):+.2f} to {max(errors):+.2f} K")
    print(f"{time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main()
