"""The programme `short` beside `standard`, on the same simulated cables: python -m benchmarks.short_runs"""

import random
import time

from benchmarks.support.direct_programme import DirectProgramme
from benchmarks.support.direct_rig import Build
from benchmarks.support.virtual_tests import sample_of
from cable.sample import Sample
from procedures.programmes import load_programme
from procedures.run.design import design_test
from rig.control.plan import Hardware
from rig.control.settings import TestSettings
from rig.virtual.plant import Truth

CABLES = ((66, 240), (110, 400), (110, 630), (110, 800), (220, 1200), (220, 1600), (330, 2000), (500, 2500))
TEST = TestSettings(scan_interval_s=15)


def run(sample: Sample, truth: Truth, seed: int, name: str) -> DirectProgramme:
    programme = load_programme(name)
    design = design_test(sample.cable, programme, TEST, Hardware()).design if name == "short" else None
    rig = DirectProgramme(sample, Build(sample.cable, truth, TEST, seed=seed, programme=programme, design=design))
    rig.run()
    assert rig.state.outcome == "finished", rig.reason
    return rig


def main() -> None:
    shares, ratios, held = [], [], {"standard": [], "short": []}
    for seed, size in enumerate(CABLES):
        sample = sample_of(*size)
        truth = Truth.realistic(sample.cable, random.Random(seed))
        rigs = {name: run(sample, truth, seed, name) for name in held}
        fits = {name: rig.results().refined for name, rig in rigs.items()}
        hours = {name: rig.rows[-1][0] / 3600 for name, rig in rigs.items()}
        shares.append(hours["short"] / hours["standard"])
        line = f"{size[0]} kV {size[1]} mm²: {hours['short']:.2f} h of {hours['standard']:.2f} h"
        for layer, true in truth.resistivity.items():
            u95 = {name: fit.resistivity_u95_k_m_per_w[layer] for name, fit in fits.items()}
            errors = {name: fit.resistivity_k_m_per_w[layer] - true for name, fit in fits.items()}
            ratios.append(u95["short"] / u95["standard"])
            for name in held:
                held[name].append(abs(errors[name]) <= u95[name])
            line += f"; {layer} {errors['short'] / true:+.1%} ± {u95['short'] / true:.1%} ({ratios[-1]:.2f})"
        print(line, f"fits: {sum(notice.code == 'uncertainty' for _, notice in rigs['short'].notices)}", flush=True)
    print(f"Time over the standard's: {min(shares):.2f} to {max(shares):.2f}")
    print(f"Uncertainty over the standard's: {min(ratios):.2f} to {max(ratios):.2f}")
    print("Intervals that hold the truth:", ", ".join(f"{name} {sum(x)} of {len(x)}" for name, x in held.items()))
    print(f"{time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main()
