import numpy as np
import pytest

from procedures.cycles import read_cycle_log
from procedures.run import cycle_record, read_run, run_test
from tests.procedures.run.test_programme_runs import CYCLES, QUICK, QUIET, THIN, TWO_LOOPS


def test_a_record_read_in_pieces_gives_the_same_log_and_results_as_read_whole(tmp_path, monkeypatch):
    with TWO_LOOPS.rig(THIN, QUICK) as rig:
        run_test(THIN, rig.rig_file, tmp_path, QUIET, TWO_LOOPS.surroundings(rig, tmp_path), programme=CYCLES)
    whole, log = cycle_record.analyse_cycle_run(tmp_path).results, read_run(tmp_path).log
    monkeypatch.setattr(cycle_record, "_PIECE", 37)
    monkeypatch.setattr("procedures.cycles.report.write_cycles_report", lambda *_: None)
    assert cycle_record.finish_cycles(tmp_path) == whole
    assert whole.valid_cycles == 2
    written, _ = read_cycle_log(tmp_path / "log.csv")
    assert np.array_equal(written.time, log.time)
    assert written.current == pytest.approx(log.current, abs=0.01)
    assert written.test_current == pytest.approx(log.current, rel=0.1, abs=100)
