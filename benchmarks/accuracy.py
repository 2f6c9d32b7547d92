"""How close the analysis comes to the truth of realistic simulated cables. Feeds the tables of docs/method.md.

python -m benchmarks.accuracy                 60 cables drawn at random, about 5 CPU minutes
python -m benchmarks.accuracy --spoilt        4 of them with each kind of imperfect log and sensor fault, about 4
python -m benchmarks.accuracy LOG.csv ...     logs that have a .toml and a .truth.json beside them
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import json
import sys
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.support.realistic_cables import draw
from benchmarks.support.scoring import KINDS, TARGETS, scores
from benchmarks.support.sensor_faults import FAULTS, into_hold, only, with_fault
from cable.places import SENSORS
from inversion import Log, screen
from procedures import analyse, read_sample
from procedures.logs import read_log

FIRST_SEED = 1000  # the fit was developed on seeds below this
STEPS = ((5400, 0.8), (3600, 1.3), (1800, 0.0), (7200, 1.0), (3600, 0.5))


def results_of(log, sample):
    return analyse(log, sample, with_ratings=False).results


def sound_tests(tests):
    refined, standard, blamed = [], [], []
    for name, log, sample, truth in tests:
        results = results_of(log, sample)
        refined += scores(results, truth)
        standard += scores(results, truth, "standard")
        if results.screening or not (results.compliance.passed and results.usable):
            blamed.append(name)
    print(f"{'Error, %':32}{'mean':>7}{'95th':>7}{'largest':>9}{'U95':>7}{'held':>7}{'standard, 95th':>16}")
    for label in dict.fromkeys([*KINDS, *(score.name for score in refined)]):
        ours, theirs = ([each for each in found if label in each[:2]] for found in (refined, standard))
        errors = np.array([each.error for each in ours])
        usual, prescribed = (np.quantile([abs(s.error) for s in x], 0.95, method="higher") for x in (ours, theirs))
        verdict = f"  target {'met' if usual <= TARGETS[label] else 'MISSED'}" if label in TARGETS else ""
        width, held = np.median([each.u95 for each in ours]), 100 * np.mean([each.held for each in ours])
        print(
            f"{label:32}{errors.mean():+7.2f}{usual:7.2f}{errors[np.abs(errors).argmax()]:+9.2f}"
            f"{width:7.1f}{held:7.1f}{prescribed:16.1f}{verdict}"
        )
    held, width = np.mean([score.held for score in refined]), np.median([score.u95 for score in refined])
    print(f"{100 * held:.1f} % of {len(refined)} intervals hold the truth (target 93); median U95 {width:.1f} % (8).")
    print(f"Tests that lost a sensor, their compliance or their use: {blamed or 'none'}")


def variations(drawn):
    log = drawn.log
    on, landing = np.flatnonzero(log.current), into_hold(log, 0).time[-1]
    yield "whole test", log
    yield "cut 1 h into the hold", into_hold(log, 3600)
    yield "no rest", log.rows(slice(on[0], None))
    yield "no cooling", log.rows(slice(0, on[-1]))
    yield "a row every 5 min", log.rows(slice(7, None, 20))
    yield "40 min missing as the hold begins", log.rows(np.abs(log.time - landing) > 1200)
    yield "five steps of current", replace(drawn, procedure=replace(drawn.procedure, steps=STEPS, cooling_s=0)).log
    yield "no end sensors", log.without([name for name in log.sensors if name.startswith(("left", "right"))])
    yield "one sensor a place", only(log, "_2", "ambient")
    yield "one conductor and one surface sensor", only(log, "conductor_1", "surface_2")
    for place, fault in (("conductor", "3 K high"), ("insulation", "open"), ("sheath", "stuck"), ("surface", "open")):
        yield f"one {place} sensor faulty", with_fault(log, f"{place}_1", fault)


def spoilt_tests(drawn_cables):
    table, named, unusable = defaultdict(list), Counter(), Counter()
    for drawn in drawn_cables:
        for label, log in variations(drawn):
            results = results_of(log, drawn.sample)
            found = [score for score in scores(results, drawn.truth) if not np.isnan(score.error)]
            # The true resistivities are those of 90 °C, and a course of steps has other conditions.
            table[label] += [score for score in found if "steps" not in label or score.kind != KINDS[0]]
            unusable[label] += not results.usable
        for sensor in SENSORS[:-1]:
            for fault in FAULTS:
                found = screen(with_fault(drawn.log, sensor, fault))[1]
                named["named" if [each.sensors for each in found] == [(sensor,)] else f"{sensor[:-2]} {fault}"] += 1
        for factor in (0.88, 1.25):
            wrong = Log(drawn.log.time, factor * drawn.log.current, drawn.log.sensors)
            kind = "segmental" if drawn.sample.conductor.is_segmental else "stranded"
            named[f"current × {factor}, {kind}, usable: {results_of(wrong, drawn.sample).usable}"] += 1
    print(f"{'Largest error, %':38}{''.join(f'{kind:>20}' for kind in KINDS)}{'outside 95 %':>14}{'not usable':>12}")
    for label, found in table.items():
        worst = (max((abs(each.error) for each in found if each.kind == kind), default=np.nan) for kind in KINDS)
        outside = f"{sum(not each.held for each in found)} of {len(found)}"
        print(f"{label:38}{''.join(f'{error:20.1f}' for error in worst)}{outside:>14}{unusable[label]:12}")
    print("Faults put down to their sensor alone, those that were not, and wrong currents:", dict(named))


def from_file(path):
    truth = json.loads(path.with_suffix(".truth.json").read_bytes())
    return path.stem, read_log(path).log, read_sample(path.with_suffix(".toml")), truth


def main():
    if "--spoilt" in sys.argv:
        spoilt_tests(map(draw, range(FIRST_SEED, FIRST_SEED + 4)))
    elif sys.argv[1:]:
        sound_tests(from_file(Path(name)) for name in sys.argv[1:])
    else:
        drawn = map(draw, range(FIRST_SEED, FIRST_SEED + 60))
        sound_tests((each.seed, each.log, each.sample, each.truth) for each in drawn)


if __name__ == "__main__":
    main()
