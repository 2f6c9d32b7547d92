"""Whole tests on a manual rig with a simulated operator: how many steps, how close together, and how good the hold."""

import random
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.support.virtual_tests import random_sample, random_truth, try_test
from procedures.run import Simulation, TestSettings
from procedures.run.record import open_record
from rig.virtual.equipment import Equipment


def one(seed: int, meter: str) -> tuple[float, ...]:
    draw = random.Random(seed)
    sample = random_sample(draw)
    simulation = Simulation(seed=seed, source="manual", equipment=Equipment(meter=meter, heaters="controllers"))
    with tempfile.TemporaryDirectory() as folder:
        trial = try_test(Path(folder), sample, simulation, TestSettings(cool_h=0.05), random_truth(sample, draw))
        with open_record(Path(folder)) as record:
            steps = [time for (time,) in record.execute("SELECT time_s FROM events WHERE code = 'set-current'")]
            (start,) = record.execute("SELECT max(time_s) FROM events WHERE code = 'hold'").fetchone()
            mean = "(conductor_1 + conductor_2 + conductor_3) / 3"
            query = f"SELECT {mean} FROM scans WHERE phase = 'hold' AND time_s >= ?"
            held = np.array(record.execute(query, (start,)).fetchall(), dtype=float)
    error = float(np.nanmax(np.abs(held - 90))) if held.size else np.inf
    figures = trial.ending.outcome == "finished", len(steps), min(np.diff(steps), default=0), error, len(trial.alarms)
    print(seed, meter, sample.name, trial.ending.reason.code, *np.round(figures[1:], 2), *trial.alarms, file=sys.stderr)
    return figures


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 20
    print("| Current | Finished | Steps, median and most | Closest two steps, s | Hold as read, ± K | Alarms |")
    for meter in ("modbus", "typed"):
        finished, steps, closest, error, alarms = np.array([one(seed, meter) for seed in range(count)]).T
        print(
            f"| {meter} | {finished.sum():.0f} of {count} | {np.median(steps):.0f}, {steps.max():.0f} "
            f"| {closest.min():.0f} | {error.max():.2f} | {alarms.sum():.0f} |"
        )
