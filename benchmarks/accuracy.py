"""How close the analysis comes to the truth of simulated heat runs. Feeds the accuracy tables of docs/method.md.

python -m benchmarks.accuracy              seven cables from 66 to 500 kV, about 3 CPU minutes
python -m benchmarks.accuracy --all-faults  every fault on every sensor of one cable too, 3 more
"""

import sys
from collections import defaultdict

import numpy as np

from benchmarks.support.heat_run_simulator import SAMPLES, Instruments, Procedure, TrueCable, logged, true_run
from benchmarks.support.sensor_faults import FAULTS, into_hold, only, with_fault
from cable.places import SENSORS
from inversion import screen
from procedures import analyse
from procedures.rating.rater import Rater
from ratings import Duty

STEPS = ((5400, 0.8), (3600, 1.3), (1800, 0.0), (7200, 1.0), (3600, 0.5))
# The most by which the refined resistivities, ampacity and emergency times may err, in per cent.
TARGETS = {
    "whole test": (1, 0.5, 3),
    "cut 1 h into the hold": (2,),
    "one faulty sensor": (1.5,),
    "the top surface sensor faulty": (1.5,),
}


def errors(results, cable, emergencies, answer):
    """The largest error of each kind of figure in per cent, and how many truths lie outside their intervals."""
    found = getattr(results, answer).resistivity_k_m_per_w
    doubt = results.refined.resistivity_u95_k_m_per_w
    layers = [(found[layer], doubt[layer], true) for layer, true in zip(found, cable.resistivity, strict=True)]

    def beside(rating, true):
        figure = getattr(rating, answer)
        return np.inf if figure.unlimited else figure.value, figure.u95, true

    ampacity = [beside(Rater(results, Duty(45.0, energised=False)).ampacity(), cable.ampacity(45.0))]
    times = []
    for cases in (emergencies[:3], emergencies[3:]):
        rated = Rater(results, Duty(*cases[0][:2], energised=False)).emergency_times([case[2:4] for case in cases])
        times += [beside(rating, case[4]) for rating, case in zip(rated, cases, strict=True)]
    kinds = [[each for each in kind if each[0] is not None] for kind in (layers, ampacity, times)]
    worst = [max((100 * abs(value / true - 1) for value, _, true in kind), default=np.nan) for kind in kinds]
    return *worst, sum(abs(value - true) > (u95 or 0) for kind in kinds for value, u95, true in kind)


def variations(cable, plan, seed):
    run = true_run(cable, plan)
    log = logged(run, seed)
    on = np.flatnonzero(log.current)
    landing = into_hold(log, 0).time[-1]
    yield "whole test", log
    yield "cut 1 h into the hold", into_hold(log, 3600)
    yield "no rest", log.rows(slice(on[0], None))
    yield "no cooling", log.rows(slice(0, on[-1]))
    yield "a row every 2 s", logged(run, seed, Instruments(interval_s=2))
    yield "a row every 5 min", logged(run, seed, Instruments(interval_s=300))
    yield "40 min missing as the hold begins", log.rows(np.abs(log.time - landing) > 1200)
    yield "five steps of current", logged(true_run(cable, Procedure(plan.room, steps=STEPS, cooling_s=0)), seed)
    yield "no end sensors", log.without([name for name in log.sensors if name.startswith(("left", "right"))])
    yield "one sensor a place", only(log, "_2", "ambient")
    yield "one conductor and one surface sensor", only(log, "conductor_1", "surface_2")
    for sensor, fault in (("surface_1", "open"), ("sheath_1", "stuck"), ("insulation_1", "3 K high")):
        yield spoilt(log, sensor, fault)


def spoilt(log, sensor, fault):
    """The warm top of the surface is missed far more than any other sensor, so it has a row of its own."""
    return "the top surface sensor faulty" if sensor == "surface_1" else "one faulty sensor", with_fault(
        log, sensor, fault
    )


def named(log):
    """How many of all the faults on all the sensors are put down to that sensor, and to no other."""
    cases = [(sensor, fault) for sensor in SENSORS[:-1] for fault in FAULTS]
    right = sum([found.sensors for found in screen(with_fault(log, *case))[1]] == [case[:1]] for case in cases)
    return np.array([right, len(cases)])


def main():
    table, faults, false_findings = defaultdict(list), np.zeros(2, int), 0
    for seed, (name, sample) in enumerate(SAMPLES.items()):
        random = np.random.default_rng(seed)
        cable = TrueCable(sample, tuple(random.uniform((3.2, 6, 3.3), (4.2, 16, 5.5))), growth=random.uniform(0.3, 0.7))
        plan = Procedure(room=random.integers(15, 31) * 1.0, end_excess_k=(-1.8, 1.8, -0.5)[seed % 3])
        emergencies = cable.emergencies(plan.room)
        cases = list(variations(cable, plan, seed))
        if "--all-faults" in sys.argv and name == "110kv-800":
            cases += [spoilt(cases[0][1], sensor, fault) for sensor in SENSORS[:-1] for fault in FAULTS]
        for label, log in cases:
            results = analyse(log, sample, with_ratings=False).results
            table[label].append(errors(results, cable, emergencies, "refined"))
            false_findings += len(results.screening) * ("faulty" not in label)
            if label == "whole test":
                table["whole test, by the standard"].append((*errors(results, cable, emergencies, "standard")[:3], 0))
        faults += named(cases[0][1])
        print(f"{sample.name}: done", file=sys.stderr)
    print(f"{'Largest error, %':40}{'Resistivity':>12}{'Ampacity':>10}{'Time':>8}{'Outside 95 %':>14}")
    for label, rows in table.items():
        worst, targets = np.nanmax(np.nan_to_num(rows, nan=-1, posinf=np.inf), axis=0), TARGETS.get(label, ())
        met = all(error <= target for error, target in zip(worst, targets, strict=False))
        cells = (
            f"{x:{width}.2f}" if x >= 0 else "-".rjust(width) for x, width in zip(worst, (12, 10, 8), strict=False)
        )
        verdict = f"  target {'met' if met else 'MISSED'}" if targets else ""
        print(f"{label:40}{''.join(cells)}{sum(row[3] for row in rows):14}{verdict}")
    print(f"Faulty sensor named, and no other: {faults[0]} of {faults[1]}. Findings on sound logs: {false_findings}.")


if __name__ == "__main__":
    main()
