"""CPU time and memory of the analysis. Feeds docs/method.md; takes about a minute.

python -m benchmarks.analysis_speed [OTHER]    OTHER is the `heatrun` command of another release, to compare with
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path
from statistics import median

from benchmarks.support.heat_run_simulator import SAMPLES, Instruments, Procedure, TrueCable, logged, true_run
from procedures import AnalysisSettings, analyse
from procedures.rating.rater import rating_tables

SAMPLE = SAMPLES["110kv-800"]


def seconds(work):
    """The least of three."""
    taken = []
    for _ in range(3):
        start = time.process_time()
        work()
        taken.append(time.process_time() - start)
    return min(taken)


def measure(log):
    taken = seconds(lambda: analyse(log, SAMPLE, with_ratings=False))
    tracemalloc.start()
    analyse(log, SAMPLE, with_ratings=False)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"{len(log.time):7} rows over {log.time[-1] / 3600:.1f} h: {taken:.2f} s, {peak:.0f} MB allocated at most")
    return taken, peak


def whole_command(other):
    """Both commands in turn on the example log, so that they meet the same machine."""
    log = Path(__file__).parent.parent / "examples" / "heat-run" / "110kv-630-simulated.csv"
    taken = {(sys.executable, "-m", "heatrun"): [], (other,): []}
    for _ in range(6):
        for command, times in taken.items():
            with tempfile.TemporaryDirectory() as folder:
                arguments = ["analyse", log, "--sample", log.with_name("110kv-630.toml"), "--out", "results"]
                start = time.perf_counter()
                subprocess.run([*command, *arguments], cwd=folder, check=True, capture_output=True)
                times.append(time.perf_counter() - start)
    ours, theirs = (median(times[1:]) for times in taken.values())
    print(f"The whole command: {ours:.2f} s, against {theirs:.2f} s: {ours / theirs:.2f} times")


def main():
    if sys.argv[1:]:
        whole_command(sys.argv[1])
    run = true_run(TrueCable(SAMPLE), Procedure(cooling_s=4.5 * 3600))
    logs = [logged(run, 0, Instruments(interval_s=interval)) for interval in (15, 1.5, 0.15)]
    (base, _), (tenfold, peak), _ = map(measure, logs)
    results = analyse(logs[0], SAMPLE, with_ratings=False).results
    print(f"The report's 52 ratings: {seconds(lambda: rating_tables(results, AnalysisSettings().ratings)):.2f} s")
    for target, met in (
        ("both inversions in 2 s", base <= 2),
        (f"ten times the rows in at most 12 times the time ({tenfold / base:.1f})", tenfold <= 12 * base),
        ("and under 1 GB", peak < 1000),
    ):
        print(f"Target {'met' if met else 'MISSED'}: {target}")


if __name__ == "__main__":
    main()
