"""How often the 95 % intervals hold the truth, over simulated tests whose errors are drawn from the default budget.

python -m benchmarks.uncertainty_coverage [TESTS]    140 tests take about 4 CPU minutes, shared among the cores
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

from benchmarks.support.heat_run_simulator import SAMPLES, Instruments, Procedure, TrueCable, logged, true_run
from inversion import Budget
from procedures import analyse
from procedures.rating.rater import Rater
from ratings import Duty

FIGURES = ("insulation", "buffer", "oversheath", "ampacity", "time, surface held", "time, in air")
BUDGET = Budget()


def one_test(seed):
    """Each figure's error over its 95 % uncertainty."""
    random = np.random.default_rng(seed)

    def factor(u95_pct):
        return random.normal(1, u95_pct / 200)

    cable = TrueCable(
        list(SAMPLES.values())[seed % len(SAMPLES)],
        resistivity=tuple(random.uniform((3.2, 6, 3.3), (4.2, 16, 5.5))),
        capacity=tuple(random.uniform((1.8e6, 0.3e6, 1.7e6), (2.4e6, 1.5e6, 2.5e6))),
        growth=random.uniform(0.2, 0.7),
        emissivity=random.uniform(0.8, 0.95),
        resistance_factor=factor(BUDGET.calculated_resistance_pct),
        diameter_errors_mm=tuple(random.normal(0, BUDGET.diameter_mm / 2, 4)),
    )
    plan = Procedure(room=random.uniform(15, 30), end_excess_k=random.uniform(-1.8, 1.8))
    instruments = Instruments(
        offset_k=BUDGET.sensor_offset_k / 2,
        span=BUDGET.sensor_span_pct / 200,
        current_factor=factor(BUDGET.current_pct),
        spread=BUDGET.spread_share / 2,  # the three sensors' standard deviation over √3 is half the top's excess
    )
    results = analyse(logged(true_run(cable, plan), seed, instruments), cable.sample, with_ratings=False).results
    # The budget's last entry: a cable differs from any model of it, in a way that the test does not show.
    true = replace(
        cable,
        resistivity=tuple(np.multiply(cable.resistivity, factor(BUDGET.model_resistivity_pct))),
        capacity_factor=factor(BUDGET.model_capacity_pct),
    )
    pairs = list(zip(results.refined.resistivity_budget_k_m_per_w.values(), true.resistivity, strict=True))
    pairs.append((Rater(results, Duty(45.0, energised=False)).ampacity().refined, true.ampacity(45.0)))
    for outside in ((45.0, None), (None, plan.room)):
        loads = 0.7 * true.ampacity(*outside), 1.5 * true.ampacity(*outside)
        (rating,) = Rater(results, Duty(*outside, energised=False)).emergency_times([loads])
        pairs.append((rating.refined, true.emergency_time(*loads, *outside)))
    return [(figure.value - truth) / figure.u95 for figure, truth in pairs]


def main():
    tests = int(sys.argv[1]) if len(sys.argv) > 1 else 140
    with ProcessPoolExecutor() as pool:
        scores = np.array(list(pool.map(one_test, range(tests))))
    print(f"{tests} tests. A calibrated interval holds 95 %, with a mean score of 0 and a deviation of 0.5.")
    for name, score in (*zip(FIGURES, scores.T, strict=True), ("all", scores.ravel())):
        held = 100 * np.mean(np.abs(score) <= 1)
        verdict = "met" if 90 <= held <= 99 else "MISSED"
        print(f"{name:20}{held:6.1f} %  mean {score.mean():+.2f}  deviation {score.std():.2f}  target {verdict}")


if __name__ == "__main__":
    main()
