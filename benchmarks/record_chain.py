"""What the record's hash chain costs: CPU time to commit a scan of 19 sensors with and without it, and to check it."""

import random
import tempfile
import time
from contextlib import ExitStack, closing
from datetime import UTC, datetime
from pathlib import Path
from unittest.mock import patch

from procedures.run import chain
from procedures.run.folder import RECORD_NAME
from procedures.run.record import Record, Row, Session, open_record
from rig.instruments import Command

SCANS = 3000
SENSORS = [f"conductor_{n}" for n in range(1, 20)]
CHECKPOINT = {"state": "x" * 2000}


def written(folder: Path) -> float:
    now, draw = datetime.now(UTC), random.Random(1)
    rows = [Row("hold", None, {name: draw.uniform(20, 90) for name in SENSORS}, Command()) for _ in range(SCANS)]
    with closing(Record(folder, SENSORS, durable=False)) as record:
        record.create({}, None, None)
        record.begin(Session(0.0, now, "", "", {}, []), [], CHECKPOINT)
        start = time.process_time()
        for number, row in enumerate(rows):
            record.commit(10.0 * number, now, row, [], CHECKPOINT)
        return time.process_time() - start


if __name__ == "__main__":
    for chained in (False, True):
        with tempfile.TemporaryDirectory() as scratch, ExitStack() as patches:
            for name in () if chained else ("add_link", "seal"):
                patches.enter_context(patch.object(chain, name, lambda *_: None))
            spent, size = written(Path(scratch)), Path(scratch, RECORD_NAME).stat().st_size
            print(
                f"{'With' if chained else 'Without'} it: {1e3 * spent / SCANS:.2f} ms, {size / SCANS:.0f} bytes a scan"
            )
            if chained:
                with open_record(Path(scratch)) as database:
                    start = time.process_time()
                    assert not chain.check_chain(database).faults
                    print(f"Checking it: {1e3 * (time.process_time() - start) / SCANS:.3f} ms a scan")
