"""How closely the loops hold the plant's true temperatures: `python -m benchmarks.control_figures [N]`.

Every test has the default settings and the whole 4 h hold. Its true materials and room are drawn at random.
With N, only every Nth test is run; all of them take over 10 CPU minutes.
"""

import multiprocessing
import random
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

from benchmarks.support.virtual_tests import AREAS_MM2, INSULATION_MM, random_truth, sample_of, try_test
from cable.sample import Sample
from procedures.run import Simulation, TestSettings
from rig.virtual.bench import LOGGER_KINDS

OVERSHOOT_K, ENDS_K, HOLD_K = 0.3, 1.0, {"setpoint": 0.2, "raise-lower": 0.3}
METALS = ("copper", "aluminium")


def cases() -> list[tuple[str, Sample, Simulation]]:
    """Each with the name of its row in the table."""
    found = []
    for seed, (metal, area, voltage) in enumerate(product(METALS, AREAS_MM2, INSULATION_MM)):
        sample = sample_of(voltage, area, metal, (1.55, 2.5, 6.0)[seed % 3])
        found.append((f"{area} mm² {metal}", sample, Simulation(seed=seed)))
    links = ("tcp", "rtu-over-tcp") if sys.platform == "win32" else ("tcp", "rtu-over-tcp", "rtu")
    for seed, (source, logger) in enumerate(product(HOLD_K, LOGGER_KINDS)):
        sample = sample_of(110, AREAS_MM2[seed % 6], METALS[seed % 2 - 1])
        rig = Simulation(seed=seed, source=source, loggers=(logger,), link=links[seed % len(links)], calibrated=False)
        found.append((f"{source}, each logger and link, uncalibrated", sample, rig))
    return found


def figures(case: tuple[str, Sample, Simulation]) -> tuple[float, float, float, float, bool]:
    _, sample, simulation = case
    truth = random_truth(sample, random.Random(simulation.seed))
    with tempfile.TemporaryDirectory() as folder:
        trial = try_test(Path(folder), sample, simulation, TestSettings(cool_h=0), truth)
    met = trial.overshoot <= OVERSHOOT_K and trial.hold_error <= HOLD_K[simulation.source] and trial.end_error <= ENDS_K
    met &= trial.ending.outcome == "finished" and not trial.alarms
    return trial.overshoot, trial.hold_error, trial.end_error, float(trial.current.max()), met


def main() -> None:
    start, tests = time.monotonic(), cases()[:: int(sys.argv[1]) if sys.argv[1:] else 1]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        results = list(pool.map(figures, tests))
    print(f"{'The worst of':48}Tests  Overshoot, K  Hold, K  Ends, K  Current, A")
    for row in dict.fromkeys(name for name, _, _ in tests):
        these = [result for (name, _, _), result in zip(tests, results, strict=True) if name == row]
        overshoot, hold, ends, current, _ = map(max, zip(*these, strict=True))
        print(f"{row:48}{len(these):5}{overshoot:14.2f}{hold:9.2f}{ends:9.2f}{current:12.0f}")
    missed = [sample.name for (_, sample, _), result in zip(tests, results, strict=True) if not result[-1]]
    verdict = f"MISSED by {', '.join(missed)}" if missed else "met"
    print(f"Overshoot ≤ 0.3 K, hold ± 0.2 K (± 0.3 K for raise and lower), ends ≤ 1 K, no alarm: {verdict}")
    print(f"{time.monotonic() - start:.0f} s")


if __name__ == "__main__":
    main()
