"""What stands beside the source has its say in whether the rig is off, and gives no secret away."""

from dataclasses import replace

import pytest

from cable.words import verbatim
from procedures.run import Particulars, Simulation, TestSettings, loop, run_test, status
from rig.drivers.accessories import Accessories
from rig.drivers.end_controller import EndController
from rig.instruments import LinkError
from rig.virtual.equipment import Equipment


def stopped(folder, sample, **rig):
    simulation = Simulation(faults=("emergency-stop@100",), **rig)
    with simulation.rig(sample, TestSettings(rest_check_s=30)) as virtual:
        around = simulation.surroundings(virtual, folder)
        return run_test(sample, virtual.rig_file, folder, Particulars(report=False), around)


@pytest.mark.parametrize("deaf", [True, False])
def test_a_controller_that_is_left_heating_raises_an_alarm(tmp_path, thin, monkeypatch, deaf):
    def send(self, setpoint, sound=EndController.send):
        if deaf and setpoint is None:
            raise LinkError("no answer")
        return sound(self, setpoint)

    monkeypatch.setattr(EndController, "send", send)
    assert stopped(tmp_path, thin, equipment=Equipment(heaters="controllers")).switched_off
    assert any("may go on heating" in alarm.text.en for alarm in status(tmp_path).alarms) == deaf


def test_the_current_is_not_confirmed_off_while_the_second_meter_reads_one(tmp_path, thin, monkeypatch):
    monkeypatch.setattr(Accessories, "complete", lambda self, state: replace(state, check_current=900.0))
    ending = stopped(tmp_path, thin)
    assert (ending.reason.code, ending.switched_off) == ("meters-disagree", False)


def test_a_second_meters_trouble_holds_no_password(tmp_path, thin, monkeypatch, holding):
    monkeypatch.setenv("HEATRUN_RECORDER_PASSWORD", "hunter2")
    echo = verbatim("the recorder said: hunter2 is wrong")
    monkeypatch.setattr(Accessories, "complete", lambda self, state: replace(state, trouble=echo))
    stopped(tmp_path, thin, loggers=("yokogawa",))
    assert any("*** is wrong" in alarm.text.en for alarm in status(tmp_path).alarms)
    assert holding(tmp_path, "hunter2") == []


def test_a_fault_in_every_commit_does_not_cut_the_switch_off_short(tmp_path, thin, monkeypatch):
    def checkpoint(plan, state, *more, sound=loop.checkpoint):
        if state.time > 60:
            raise ValueError("unforeseen")
        return sound(plan, state, *more)

    monkeypatch.setattr(loop, "checkpoint", checkpoint)
    ending = stopped(tmp_path, thin)
    assert (ending.reason.code, ending.switched_off) == ("program-fault", True)
