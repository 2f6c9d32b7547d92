"""The parameters of interrupted and resumed tests, against one run through: `python -m benchmarks.resumed_runs`."""

import tempfile
from pathlib import Path

import numpy as np

from cable.units import Array
from procedures.run import DEMO_SAMPLE, Particulars, Simulation, TestSettings, resume_test, run_test
from procedures.run.analyse_record import analyse_run

# When it trips and for how long it is left, in seconds. The hold lasts from 4600 to 19000 s.
INTERRUPTIONS = ((1500, 120), (3000, 3000), (9000, 5), (9000, 300), (9000, 3000), (12000, 40000), (20000, 900))
NAMES = [f"{answer} {layer}" for answer in ("Refined", "Standard") for layer in ("insulation", "buffer", "oversheath")]


def parameters(at: float | None = None, gap: float = 0.0) -> Array:
    simulation, quiet = Simulation(faults=(f"disk-full@{at}+1",) if at else ()), Particulars(report=False)
    with tempfile.TemporaryDirectory() as folder, simulation.rig(DEMO_SAMPLE, TestSettings(cool_h=1)) as rig:
        around = simulation.surroundings(rig, Path(folder))
        run_test(DEMO_SAMPLE, rig.rig_file, folder, quiet, around)
        if at:
            rig.clock.sleep(gap)
            resume_test(folder, None, quiet, around)
        results = analyse_run(folder, with_ratings=False).results
    standard, refined = results.standard, results.refined
    assert refined is not None
    resistivities = [*refined.resistivity_k_m_per_w.values(), *standard.resistivity_k_m_per_w.values()]
    return np.array([*resistivities, standard.equivalent_t_k_m_per_w, standard.equivalent_c_j_per_k_m])


def main() -> None:
    whole = parameters()
    worst = np.max([abs(parameters(*interruption) / whole - 1) for interruption in INTERRUPTIONS], axis=0)
    for name, difference in zip([*NAMES, "Standard T", "Standard C"], worst, strict=True):
        print(f"{name:22}{difference:7.1%}  within 1 %: {'met' if difference <= 0.01 else 'MISSED'}")


if __name__ == "__main__":
    main()
