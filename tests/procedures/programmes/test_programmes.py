"""The programme file, and what is refused before any current flows."""

import json

import pytest

from benchmarks.support.virtual_tests import sample_of
from cable.errors import InputError
from cable.settings import parse_settings
from heatrun.cli import main
from procedures.programmes import TITLES, is_shipped, load_programme, title
from rig.control.forecast import plan_programme
from rig.control.plan import Hardware, plan_test
from rig.control.settings import TestSettings
from rig.programme import STANDARD, Programme

CABLE = sample_of(110, 630).cable
REST, HEAT, HOLD, COOL, PREDICT = ({"do": kind} for kind in ("rest", "heat", "hold", "cool", "predict"))
CYCLE = {"count": 1, "band_c": [95, 100], "hold_h": 2}


def planned(stages, hardware=None, **more):
    programme = parse_settings(Programme, {"name": "ours", "stage": stages, **more})
    return plan_programme(CABLE, programme, TestSettings(), hardware or Hardware())


def test_standard_takes_its_figures_from_the_rig_file():
    settings = TestSettings(target_c=70, hold_h=2, cool_h=1)
    plan = plan_programme(CABLE, load_programme("standard"), settings, Hardware())
    assert plan.programme == STANDARD
    assert plan.settings == settings
    assert plan.duration == pytest.approx(300 + plan_test(CABLE, settings).heat_time + 3 * 3600)


@pytest.mark.parametrize("name", TITLES)
def test_every_programme_suits_a_usual_cable(name):
    days = plan_programme(CABLE, load_programme(name), TestSettings(), Hardware()).duration / 86400
    low, high = {"iec-60840": (20, 20.2), "iec-62067": (20, 20.2), "prequalification": (365, 366.1)}.get(name, (0, 12))
    assert low < days < high


@pytest.mark.parametrize(
    ("stages", "place", "words"),
    [
        ([HEAT, HOLD, COOL], "stage[1]", "must be 'rest'"),
        ([REST, HOLD, COOL], "stage[2]", "must follow a 'heat'"),
        ([REST, HEAT, HOLD], "stage[3]", "the last stage"),
        ([REST, HEAT | {"to_c": 130}, COOL], "stage[2].to_c", "at most 105"),
        ([REST, HEAT | {"for_h": 1}, COOL], "stage[2].for_h", "no such key"),
        ([REST, HEAT, HOLD, COOL, PREDICT, COOL], "stage[5]", "needs set currents"),
        ([REST, HEAT, HOLD, {"do": "repeat", "from_stage": 2, "times": 2}], "stage[4]", "end with 'cool'"),
        ([REST, {"do": "current", "current_a": 2500, "for_h": 2}, COOL], "stage[2]", "past 90 °C"),
        ([REST, {"do": "current", "current_a": 3900, "for_h": 4, "until_c": 90}, COOL], "stage[2]", "most that may"),
        ([REST, HEAT | {"in_h": 0.1}, COOL], "stage[2]", "within 0.1 h"),
        ([REST, HEAT, COOL | {"until_c": 15}], "stage[3]", "never cools"),
    ],
)
def test_a_course_that_is_wrong_unsafe_or_impossible_is_refused(stages, place, words):
    with pytest.raises(InputError) as refusal:
        planned(stages)
    assert place in str(refusal.value)
    assert words in str(refusal.value)


def test_cycles_that_could_never_be_valid_are_refused():
    with pytest.raises(InputError, match="band_c"):
        planned([REST, HEAT, HOLD, COOL], cycles=CYCLE)
    with pytest.raises(InputError, match="hold_h"):
        planned([REST, HEAT | {"to_c": 97}, HOLD | {"for_h": 1}, COOL], cycles=CYCLE)


@pytest.mark.parametrize("name", ["proof", "iec-60840"])
def test_a_rig_that_cannot_switch_off_runs_neither_an_overload_nor_cycles(name):
    with pytest.raises(InputError, match="set by hand"):
        plan_programme(CABLE, load_programme(name), TestSettings(), Hardware(by_hand=True))


def test_a_changed_copy_does_not_pass_for_the_original(tmp_path, capsys, monkeypatch):
    path = tmp_path / "ours.toml"
    monkeypatch.setattr("sys.argv", ["heatrun", "programmes", "iec-60840", "--out", str(path), "--json"])
    with pytest.raises(SystemExit) as ended:
        main()
    assert not ended.value.code
    assert json.loads(capsys.readouterr().out) == {"out": str(path)}
    assert is_shipped(load_programme(path))
    path.write_text(path.read_text(encoding="utf-8").replace("count = 20", "count = 2"), encoding="utf-8")
    assert "own file" in title(load_programme(str(path))).en


def test_a_newer_format_is_refused():
    with pytest.raises(InputError, match="newer heatrun"):
        planned([REST, HEAT, COOL], format_version=2)
