import numpy as np
import pytest

from benchmarks.support.heat_run_simulator import SAMPLES
from benchmarks.support.sensor_faults import into_hold, only
from inversion import Log, find_stages
from procedures.analysis.compliance import check_compliance
from procedures.analysis.settings import Tolerances
from procedures.results.run_facts import Certificate, Interruption, RunFacts
from tests.simulated_runs import USUAL, log_of


def judged(log=None, run=None, sample=None, **limits):
    log = log or log_of()
    sample = SAMPLES[USUAL].model_copy(update=sample or {})
    compliance = check_compliance(log, sample, find_stages(log), run, Tolerances(**limits))
    return compliance.passed, {check.key: check for check in compliance.checks}


def with_verdict(verdict, checks):
    return {key for key, check in checks.items() if check.verdict == verdict}


def shifted(word, by):
    log = log_of()
    return Log(log.time, log.current, {k: row + by(log.time) * (word in k) for k, row in log.sensors.items()})


def test_a_sound_log_leaves_open_only_what_no_log_shows():
    passed, checks = judged()
    assert passed
    assert with_verdict("not known", checks) == {"rest", "bare_ends"}
    assert judged(rest_attested_h=24)[1]["rest"].verdict == "met"


def test_the_operators_checklist_makes_a_sound_run_plainly_compliant():
    ticked, unmeasured = RunFacts(rest_attested_h=24, checklist=True), {"length_m": None}
    assert with_verdict("not known", judged(run=ticked, sample=unmeasured)[1]) == set()
    unticked = ticked.model_copy(update={"checklist": False})
    assert with_verdict("not known", judged(run=unticked, sample=unmeasured)[1]) == {"length", "bare_ends"}
    assert judged(run=ticked, sample={"length_m": 1.2})[1]["length"].verdict == "not met"


def test_a_checklist_that_names_no_heaters_does_not_vouch_for_them():
    run = RunFacts(checklist=True, end_heaters=False)
    assert judged(run=run)[1]["bare_ends"].verdict == "not known"
    assert judged(run=run, ends_bared=True)[1]["bare_ends"].verdict == "met"


BREACHES = {
    "bare_ends": lambda: judged(ends_bared=False),
    "hold": lambda: judged(into_hold(log_of(), 3.98 * 3600)),
    "ends": lambda: judged(shifted("left", lambda time: -2.0 * (time > 9000))),
    "room": lambda: judged(shifted("ambient", lambda time: time / 4000)),
    "balance": lambda: judged(shifted("insulation", lambda time: 1.5 * (time < 700))),
    "sensors": lambda: judged(log_of().without(["sheath_2"])),
    "length": lambda: judged(sample={"length_m": 1.5}),
    "scope": lambda: judged(sample={"rated_voltage_kv": 35}),
    "rest": lambda: judged(run=RunFacts(rest_attested_h=12)),
}


@pytest.mark.parametrize("key", BREACHES)
def test_each_breach_fails_its_own_condition_alone(key):
    passed, checks = BREACHES[key]()
    assert not passed
    assert with_verdict("not met", checks) == {key}


def test_a_dip_out_of_the_band_restarts_the_hold():
    assert "hold" in with_verdict("not met", judged(shifted("_", lambda time: -1.5 * (abs(time - 12000) < 60)))[1])


def test_what_a_log_does_not_show_is_not_known():
    log = only(log_of(), "conductor", "surface")
    checks = judged(log.rows((log.current > 0) & (np.abs(log.time - 12000) > 900)), sample={"length_m": None})[1]
    assert {"room", "ends", "hold", "balance", "cooling", "length"} <= with_verdict("not known", checks)


def test_a_current_above_the_rig_limit_fails_nothing():
    log = log_of()
    passed, checks = judged(Log(log.time, 3 * log.current, log.sensors))
    assert passed
    assert checks["current"].verdict == "rig limit"


def test_the_end_difference_that_the_controller_saw_counts():
    ends = judged(run=RunFacts(largest_end_difference_k=2.4))[1]["ends"]
    assert (ends.verdict, ends.measured.en) == ("not met", "2.40 K")


@pytest.mark.parametrize(
    ("time", "duration", "verdict"), [(9000, 30, "met"), (9000, 900, "not known"), (900, 900, "met")]
)
def test_interruptions_are_shown(time, duration, verdict):
    run = RunFacts(interruptions=(Interruption(time_s=time, duration_s=duration, hold_restarted=False),))
    check = judged(run=run)[1]["interruptions"]
    assert (check.verdict, check.measured.en) == (verdict, f"1, {duration / 60:.1f} min in all")


@pytest.mark.parametrize(("late", "verdict"), [("", "met"), ("sheath_1", "not known")])
def test_an_overdue_certificate_leaves_a_doubt(late, verdict):
    certificates = tuple(Certificate(sensor=name, overdue=name == late) for name in log_of().sensors)
    passed, checks = judged(run=RunFacts(certificates=certificates))
    assert passed
    assert checks["calibration"].verdict == verdict


@pytest.mark.parametrize("late_s", [30, 300])
def test_a_current_that_is_logged_off_late_does_not_fail_the_ends(late_s):
    log = log_of()
    last = np.flatnonzero(log.current)[-1]
    lingering = (log.time > log.time[last]) & (log.time <= log.time[last] + late_s)
    _, checks = judged(Log(log.time, np.where(lingering, log.current[last], log.current), log.sensors))
    assert checks["ends"].measured == judged()[1]["ends"].measured
