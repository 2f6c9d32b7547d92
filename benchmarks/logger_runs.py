"""Whole tests on each logger's twin, through its driver and a socket. Feeds docs/loggers.md.

python -m benchmarks.logger_runs            every model once, with the kinds of sensor in turn
python -m benchmarks.logger_runs --kinds N  each kind of sensor N times, uncalibrated: does the stated uncertainty hold?
"""

import argparse
import tempfile
from itertools import cycle
from pathlib import Path

import numpy as np

from benchmarks.support.virtual_tests import try_test
from cable.places import Layer
from procedures import analyse_run
from procedures.run import DEMO_SAMPLE, Simulation
from rig.drivers.profile import shipped_profiles
from rig.drivers.sensor_kinds import SENSOR_KINDS
from rig.virtual.plant import Truth
from rig.virtual.stations import LOGGER_KINDS

TRUTH = Truth.typical(DEMO_SAMPLE.cable)


def whole_test(logger, seed):
    """The trial, and each layer's error and stated uncertainty in per cent."""
    with tempfile.TemporaryDirectory() as folder:
        simulation = Simulation(loggers=(logger,), seed=seed, calibrated=False)
        trial = try_test(Path(folder), DEMO_SAMPLE, simulation, truth=TRUTH)
        refined = analyse_run(folder, with_ratings=False).results.refined
    true = np.array([TRUTH.resistivity[layer] for layer in Layer])
    found, stated = (
        np.array([table[layer] for layer in Layer], dtype=float)
        for table in (refined.resistivity_k_m_per_w, refined.resistivity_u95_k_m_per_w)
    )
    return trial, 100 * np.abs(found / true - 1), 100 * stated / true


def every_model():
    kinds, finished = cycle(SENSOR_KINDS), 0
    for seed, model in enumerate(LOGGER_KINDS):
        profile = shipped_profiles().get(model)
        kind = next(kind for kind in kinds if kind != "pt100-3-wire" or not profile or kind in profile.inputs)
        trial, error, stated = whole_test(f"{model}:{kind}", seed)
        finished += trial.ending.outcome == "finished" and not trial.alarms
        print(
            f"{model:16}{kind:16}{trial.ending.outcome:9} alarms {trial.alarms}  held within {trial.hold_error:.2f} K"
            f"  insulation {error[0]:.2f} % of {stated[0]:.2f} %",
            flush=True,
        )
    print(f"{finished} of {len(LOGGER_KINDS)} finished with no alarm")


def every_kind(count):
    for kind in SENSOR_KINDS[:5]:
        trials, errors, stated = zip(*(whole_test(f"DAQ6510:{kind}", seed) for seed in range(count)), strict=True)
        errors, stated = np.array(errors), np.array(stated)
        print(
            f"{kind:16} finished {sum(each.ending.outcome == 'finished' for each in trials)}/{count}"
            f"  held within {max(each.hold_error for each in trials):.2f} K"
            f"  insulation: worst {errors[:, 0].max():.2f} %, stated {np.median(stated[:, 0]):.2f} %"
            f"  all layers inside {(errors <= stated).sum()}/{errors.size}",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", type=int, metavar="N")
    count = parser.parse_args().kinds
    every_kind(count) if count else every_model()
