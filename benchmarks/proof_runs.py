"""The programme `proof` on realistic simulated cables: python -m benchmarks.proof_runs [COUNT [FIRST]]"""

import random
import sys
import time

import numpy as np

from benchmarks.support.direct_programme import DirectProgramme
from benchmarks.support.direct_rig import Build
from benchmarks.support.realistic_cables import draw
from cable.errors import InputError
from procedures.programmes import load_programme
from rig.control.notices import Phase
from rig.control.settings import TestSettings
from rig.virtual.plant import Truth


def main(count: int = 32, first: int = 0) -> None:
    inside, misses, standard, hottest, overloaded, seed = [], [], [], [], [], first - 1
    while len(inside) < count:
        sample = draw(seed := seed + 1).sample
        truth = Truth.realistic(sample.cable, random.Random(seed))
        build = Build(
            sample.cable, truth, TestSettings(scan_interval_s=15), seed=seed, programme=load_programme("proof")
        )
        try:
            rig = DirectProgramme(sample, build)
        except InputError as refusal:
            print(f"{seed:3} {sample.name}: refused: {refusal.problem}")
            continue
        rig.run()
        proof = rig.results().proof
        inside.append(bool(proof and proof.agrees))
        hottest.append(rig.hottest)
        overloaded.append(max([hot for _, phase, _, hot in rig.truth if phase is Phase.LOAD], default=0.0))
        if proof and proof.measured_s and proof.prediction.refined_s:
            misses.append(proof.prediction.refined_s / proof.measured_s - 1)
            standard.append((proof.prediction.standard_s or np.inf) / proof.measured_s - 1)
        told = f"{proof.headline.en[16:]} {proof.void or ''}" if proof else rig.reason.text.en
        print(
            f"{seed:3} {sample.name}: {inside[-1]}, {told}; {hottest[-1]:.2f}, {overloaded[-1]:.2f} °C {rig.alarms}",
            flush=True,
        )
    print(f"Measured within the refined interval: {sum(inside)} of {count}")
    for name, errors in (("Refined", misses), ("Standard", standard)):
        print(f"{name} over measured: median {np.median(errors):+.1%}, from {min(errors):+.1%} to {max(errors):+.1%}")
    print(f"The hottest point of any true conductor: {max(hottest):.2f} °C; in an overload: {max(overloaded):.2f} °C")
    print(f"{time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
