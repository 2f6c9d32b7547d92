"""How well `heatrun check --live --sample` measures the clamps of simulated cables. Feeds docs/commissioning.md.

python -m benchmarks.clamp_check [COUNT]
"""

import random
import sys
from dataclasses import replace

import numpy as np

from benchmarks.support.virtual_tests import random_sample, random_truth
from cable.errors import InputError
from procedures.run.wiring import check_wiring
from rig.virtual.bench import VirtualRig

TRUE_UOHM = (0, 2, 5, 20)


def trial(seed):
    """Each clamp's true and found resistance, uncertainty and limit; and whether anything else failed."""
    draw = random.Random(seed)
    sample = random_sample(draw)
    true = [draw.choice(TRUE_UOHM) for _ in range(2)]
    truth = replace(random_truth(sample, draw, realistic=True), clamp_resistance=tuple(1e-6 * each for each in true))
    with VirtualRig(sample.cable, truth=truth, seed=seed) as rig:
        report = check_wiring(rig.rig_file, rig.clock, live=True, sample=sample)
    rows = [(t, c.resistance_uohm, c.uncertainty_uohm, c.limit_uohm) for t, c in zip(true, report.clamps, strict=False)]
    return rows, [f"{each.key}: {each.detail}" for each in report.failures if "clamp" not in each.key]


def main(count):
    rows, refused = [], 0
    for seed in range(count):
        try:
            clamps, others = trial(seed)
        except InputError:
            refused += 1
            continue
        rows += clamps
        if others or len(clamps) < 2:
            print(f"seed {seed}: {len(clamps)} clamps measured; {others}", flush=True)
    true, found, stated, limit = np.array(rows).T
    error, bad, good = np.abs(found - true), true > 2 * limit, true < limit / 2
    print(f"{len(rows)} clamps of {count - refused} cables ({refused} were too large for the rig)")
    print(f"error: median {np.median(error):.1f} µΩ, worst {error.max():.1f} µΩ")
    print(f"within the stated uncertainty: {sum(error <= stated)} of {len(error)}")
    print(f"over twice the limit and flagged: {sum(found[bad] > limit[bad])} of {bad.sum()}")
    print(f"under half the limit and flagged: {sum(found[good] > limit[good])} of {good.sum()}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 40)
