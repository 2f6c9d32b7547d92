"""Programmes on the virtual rig, through the drivers and the record. Their times are cut short."""

import threading
from dataclasses import replace

import pytest

from benchmarks.support.virtual_tests import sample_of
from cable.settings import parse_settings
from procedures.programmes import load_programme
from procedures.run import Particulars, Simulation, adviser, resume_test, run_test, status
from procedures.run.analyse_record import analyse_run
from procedures.run.fits import Answer
from rig.control.settings import TestSettings
from rig.programme import Programme
from rig.virtual.equipment import Equipment
from rig.virtual.faults import Fault

THIN = sample_of(66, 240)
QUICK, QUIET = TestSettings(rest_check_s=90, scan_interval_s=15, hold_h=0.7, cool_h=0.1), Particulars(report=False)
TWO_LOOPS = Simulation(equipment=Equipment(test_loop="own-source", heaters="none"))
CYCLES = parse_settings(
    Programme,
    {
        "name": "brief",
        "stage": [
            {"do": "rest", "balance_k": 10},
            {"do": "heat", "to_c": 45, "in_h": 0.4},
            {"do": "hold", "for_h": 0.05},
            {"do": "cool", "for_h": 0.1, "until_c": 38},
            {"do": "repeat", "from_stage": 2, "times": 2},
        ],
        "cycles": {"count": 2, "band_c": [43, 47], "hold_h": 0.05, "cooled_c": 38},
    },
)


def brief_proof():
    proof = load_programme("proof")
    stages = [
        each.model_copy(update={"for_h": 0.1}) if each.for_h and not each.until_c else each for each in proof.stage
    ]
    return proof.model_copy(update={"stage": tuple(stages)})


def codes(folder):
    return [entry.code for entry in status(folder).events]


def test_an_interrupted_cycle_is_marked_and_made_up(tmp_path):
    simulation = TWO_LOOPS.model_copy(update={"faults": ("source-link-lost@600+300",)})
    with simulation.rig(THIN, QUICK) as rig:
        around = simulation.surroundings(rig, tmp_path)
        assert run_test(THIN, rig.rig_file, tmp_path, QUIET, around, programme=CYCLES).outcome == "tripped"
        assert rig.plant.current == rig.test_plant.current == 0
        around.clock.sleep(400)
        ending = resume_test(tmp_path, None, Particulars(), around)
    assert ending.outcome == "finished"
    assert [code for code in codes(tmp_path) if "cycle" in code] == [
        "cycle-began",
        "cycle-interrupted",
        *["cycle-began"] * 2,
    ]
    assert [cycle.valid for cycle in ending.cycles.cycles] == [False, True, True]


@pytest.mark.parametrize(
    ("fault", "code"), [("emergency-stop", "emergency-stop"), ("current-runaway", "current-mismatch")]
)
def test_a_fault_of_the_second_source_switches_both_off(tmp_path, fault, code):
    with TWO_LOOPS.rig(THIN, QUICK) as rig:
        rig.on_step.append(lambda rig: rig.test_plc.suffer([Fault.parse(fault)] * (rig.time > 400)))
        ending = run_test(THIN, rig.rig_file, tmp_path, QUIET, TWO_LOOPS.surroundings(rig, tmp_path), programme=CYCLES)
        assert (ending.reason.code, rig.plant.current, rig.test_plc.on) == (code, 0, False)


def test_an_emergency_stop_between_cycles_keeps_the_current_off(tmp_path):
    simulation = Simulation(faults=("emergency-stop@2100+60",))
    with simulation.rig(THIN, QUICK) as rig:
        ending = run_test(THIN, rig.rig_file, tmp_path, QUIET, simulation.surroundings(rig, tmp_path), programme=CYCLES)
    assert (ending.reason.code, status(tmp_path).phase, status(tmp_path).cycle) == ("emergency-stop", "cool", 1)


def test_the_proof_is_predicted_first_and_never_fitted(tmp_path):
    simulation, crossed = Simulation(), []
    with simulation.rig(THIN, QUICK) as rig:
        rig.on_step.append(lambda rig: crossed.append((rig.time, rig.conductor)))
        run_test(THIN, rig.rig_file, tmp_path, QUIET, simulation.surroundings(rig, tmp_path), programme=brief_proof())
        assert rig.hottest < 91
    order = [code for code in codes(tmp_path) if code in ("predict", "prediction", "load", "cool", "finished")]
    assert order == ["cool", *["predict", "prediction", "load"] * 2, "cool", "finished"]
    analysis = analyse_run(tmp_path, with_ratings=False)
    facts, proof = analysis.results.run.programme, analysis.results.proof
    assert (
        analysis.curves.refined_time[-1] <= facts.fitted_until_s < proof.prediction.made_at_s < facts.overload.start_s
    )
    assert max(true for time, true in crossed if time > facts.overload.start_s) == pytest.approx(90, abs=0.8)
    assert proof.measured_s == pytest.approx(facts.overload.end_s - facts.overload.start_s, abs=40)
    assert proof.agrees
    assert proof.model_copy(update={"measured_s": 0.7 * proof.measured_s}).agrees is False


def test_the_scans_go_on_while_a_fit_hangs_and_its_failure_ends_the_test(tmp_path, monkeypatch):
    release, simulation, began = threading.Event(), Simulation(), []

    def hang(self, question):
        began.append(rig.time)
        release.wait(120)
        return Answer(("it broke", "it broke"), failed=True)

    monkeypatch.setattr(adviser.Adviser, "_fitted", hang)
    with simulation.rig(THIN, QUICK.model_copy(update={"hold_h": 0.01, "cool_h": 0.0})) as rig:
        rig.on_step.append(lambda rig: began and rig.time > began[0] + 600 and release.set())
        around = replace(simulation.surroundings(rig, tmp_path), speed=1e4)
        ending = run_test(THIN, rig.rig_file, tmp_path, QUIET, around, programme=brief_proof())
    assert (ending.outcome, release.is_set()) == ("stopped", True)
    assert "no-prediction" in codes(tmp_path)
    assert not {"load", "watchdog"} & set(codes(tmp_path))
