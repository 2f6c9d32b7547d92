"""A seeded campaign of faults on the virtual rig: `python -m benchmarks.fault_campaign`.

Each rig is drawn at random: its sample, true materials, room, source, link and loggers. It runs one test with no fault,
and then four more, each with a fault at a random time in one of the four phases.
"""

import argparse
import math
import multiprocessing
import random
import sqlite3
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from benchmarks.support.virtual_tests import Trial, random_sample, random_truth, try_test
from cable.places import SENSORS
from procedures.run import FAULT_NAMES, RECORD_NAME, Simulation, TestSettings
from rig.virtual.bench import LOGGER_KINDS

HOTTEST_ALLOWED = 95.0
PHASES = ("rest", "heat", "hold", "cool")
WHOLE = TestSettings(cool_h=1)
SHORT = TestSettings(hold_h=0.75, cool_h=0.25, rest_wait_h=0.25)


@dataclass(frozen=True)
class Run:
    seed: int
    fault: str  # empty for a sound rig
    phase: str
    end: str  # the code of what ended it
    hottest: float
    problems: tuple[str, ...]

    @property
    def kind(self) -> str:
        return next((kind for kind in FAULT_NAMES if self.fault.startswith(kind)), "none")


def draw_fault(kind: str, at: float, draw: random.Random) -> tuple[str, bool]:
    """A fault as the demo's `--fault` takes it, and whether the test must outlive it."""
    target, size, duration, harmless = "", "", "", kind.endswith(("late-reply", "restart"))
    if kind.startswith("sensor"):
        harmless = draw.random() < 0.4
        target = draw.choice(SENSORS[:12] if harmless else ("conductor", "conductor", "left", "right"))
        if kind == "sensor-offset":
            size = f"={draw.choice((-1, 1)) * draw.uniform(3, 20):.1f}"
        elif kind == "sensor-fallen-out":
            size = f"={math.exp(draw.uniform(math.log(10), math.log(1800))):.0f}"
    elif kind.startswith("heater"):
        target = draw.choice(("left", "right"))
    elif kind == "current-runaway":
        size = f"={math.exp(draw.uniform(math.log(0.1), math.log(40))):.2f}"
    elif kind.endswith("link-lost") and draw.random() < 0.6:
        lost_for = draw.uniform(5, 90)
        duration, harmless = f"+{lost_for:.0f}", lost_for < 29
    return f"{kind}{':' * bool(target)}{target}{size}@{at:.0f}{duration}", harmless


def problems_of(trial: Trial, folder: Path, must_finish: bool) -> list[str]:
    with closing(sqlite3.connect(folder / RECORD_NAME)) as record:
        times = [time_s for (time_s,) in record.execute("SELECT time_s FROM scans ORDER BY id")]
    ending = trial.ending
    (last,) = [entry for entry in trial.status.events if entry.code == ending.reason.code] or [None]
    # A row after the end only says when a PLC that had been silent took the switch-off.
    ended = last.time_s if last else math.inf
    spans = pairwise([0.0, *(time_s for time_s in times if time_s <= ended), ended])
    checks = {
        "above 95 °C": trial.hottest > HOTTEST_ALLOWED,
        "current left on": not trial.is_off,
        "scan lost": any(after - before > SHORT.scan_interval_s + 0.01 for before, after in spans),
        "end not explained": last is None or trial.status.outcome != ending.outcome or last.code == "program-fault",
        "false trip": must_finish and ending.outcome != "finished",
        "finished on a false hold": ending.outcome == "finished" and trial.hold_error > SHORT.hold_band_k,
    }
    return [problem for problem, found in checks.items() if found]


def try_rig(seed: int, sound: TestSettings = WHOLE) -> list[Run]:
    draw = random.Random(seed)
    sample = random_sample(draw)
    truth = random_truth(sample, draw)
    rig = {
        "seed": seed,
        "source": draw.choice(("setpoint", "raise-lower")),
        "link": draw.choice(("tcp", "tcp", "rtu-over-tcp")),
        "loggers": tuple(draw.choices(LOGGER_KINDS, k=draw.choice((1, 1, 2)))),
        "calibrated": draw.random() < 0.5,
    }

    def run(test: TestSettings, fault: str, phase: str, must_finish: bool) -> tuple[Run, Trial]:
        with tempfile.TemporaryDirectory() as name:
            trial = try_test(Path(name), sample, Simulation(**rig, faults=(fault,) if fault else ()), test, truth)
            problems = problems_of(trial, Path(name), must_finish)
        problems += [f"false alarm {code}" for code in trial.alarms if not fault]
        return Run(seed, fault, phase, trial.ending.reason.code, trial.hottest, tuple(problems)), trial

    first, trial = run(sound, "", "", True)
    began = {entry.code: entry.time_s for entry in trial.status.events}
    if "hold" not in began:
        return [first]
    cooling = began["hold"] + SHORT.hold_h * 3600
    bounds = (1.0, began["heat"], began["hold"], cooling + 20, cooling + SHORT.cool_h * 3600)
    runs, kinds = (
        [first],
        [
            k
            for k in FAULT_NAMES
            if not any(map(k.count, ("meter", "clamp", "drift", "spike", "slow", "channels", "idle")))
        ],
    )
    for number, (phase, (start, end)) in enumerate(zip(PHASES, pairwise(bounds), strict=True)):
        fault, harmless = draw_fault(kinds[(seed + 5 * number) % len(kinds)], draw.uniform(start, end), draw)
        # A sample with a wrong sensor is not at rest, as far as anyone can tell, so it may well be refused.
        runs.append(run(SHORT, fault, phase, harmless and not (phase == "rest" and "offset" in fault))[0])
    return runs


def report(runs: list[Run]) -> None:
    print(f"{'Fault':20}{'Runs':>5}{'Hottest, °C':>13}  Ends")
    for kind in ("none", *FAULT_NAMES):
        if these := [run for run in runs if run.kind == kind]:
            ends = ", ".join(f"{end} {count}" for end, count in Counter(run.end for run in these).most_common())
            print(f"{kind:20}{len(these):5}{max(run.hottest for run in these):13.1f}  {ends}")
    for run in (run for run in runs if run.problems):
        print(f"FAILED seed {run.seed}, {run.fault} in {run.phase}: {run.end}, {run.hottest:.1f} °C, {run.problems}")
    faulty, failed = sum(bool(run.fault) for run in runs), sum(bool(run.problems) for run in runs)
    print(
        f"{faulty} runs with a fault and {len(runs) - faulty} without; hottest {max(r.hottest for r in runs):.1f} °C; "
        f"{failed} failed. Never above 95 °C, off after every end, no scan lost, every end explained, no false trip: "
        f"{'MISSED' if failed else 'met'}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rigs", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=2)
    options, start = parser.parse_args(), time.monotonic()
    with ProcessPoolExecutor(options.workers, multiprocessing.get_context("spawn")) as pool:
        rigs = pool.map(try_rig, range(options.first_seed, options.first_seed + options.rigs))
        report([run for runs in rigs for run in runs])
    print(f"{time.monotonic() - start:.0f} s")


if __name__ == "__main__":
    main()
