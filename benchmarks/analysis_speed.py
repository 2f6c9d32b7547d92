"""CPU time and memory of both inversions against the number of rows. Feeds docs/method.md; takes about 40 s."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import time
import tracemalloc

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


def main():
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
