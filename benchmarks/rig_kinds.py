"""A whole standard test on each example rig, through its drivers and real sockets, judged by the plant's truth.

python -m benchmarks.rig_kinds [EXAMPLE ...]
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.support.example_rigs import EXAMPLES, try_example
from procedures.run import DEMO_SAMPLE
from procedures.run.analyse_record import analyse_run
from rig.virtual.plant import Truth


def main() -> int:
    truth, failed = Truth.typical(DEMO_SAMPLE.cable), False
    print("example         outcome   hours  hold K  ends K  insulation %  compliant  alarms")
    for name in sys.argv[1:] or EXAMPLES:
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary) / "run"
            trial = try_example(folder, name, DEMO_SAMPLE, truth=truth)
            results = analyse_run(folder, with_ratings=False).results
        found = results.refined.resistivity_k_m_per_w["insulation"] if results.refined else float("nan")
        print(
            f"{name:15} {trial.ending.outcome:9} {trial.time[-1] / 3600:5.1f} {trial.hold_error:7.2f} "
            f"{trial.end_error:7.2f} {100 * (found / truth.resistivity['insulation'] - 1):+13.1f}  "
            f"{results.compliance.passed!s:10} {', '.join(sorted(set(trial.alarms)))}",
            flush=True,
        )
        failed |= trial.ending.outcome != "finished" or not trial.is_off
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
