"""Each kind of rig conducts a short test from rest to cooling, through its drivers and real sockets."""

import pytest

from benchmarks.support.example_rigs import try_example
from benchmarks.support.virtual_tests import sample_of
from procedures.run import TestSettings

SHORT = TestSettings(target_c=40, rest_check_s=30, hold_h=0.05, cool_h=0.03, scan_interval_s=15)


@pytest.mark.parametrize("example", ["small-plc", "siemens", "regulator", "manual", "manual-meter"])
def test_a_whole_test(tmp_path, example):
    trial = try_example(tmp_path, example, sample_of(66, 400), SHORT)
    assert (trial.ending.outcome, trial.is_off) == ("finished", True), trial.ending
    assert trial.hold_error < 1 and trial.overshoot < 1
