import shutil

import pytest


@pytest.fixture
def seven(examples):
    return examples / "group" / "seven-cables.toml"


@pytest.fixture
def loads(tmp_path):
    (tmp_path / "loads.csv").write_text("time_h,cable 2\n0,500\n10,500\n", encoding="utf-8")
    return tmp_path / "loads.csv"


def test_installed_from_a_copy_elsewhere(heatrun, examples, tmp_path):
    case = shutil.copy(examples / "installed" / "tb880-0-1.toml", tmp_path)
    answer = heatrun("installed", case, "--json").json
    assert (answer["current_a"], answer["current_u95_a"]) == (pytest.approx(821.776, abs=0.01), None)
    shown = heatrun("installed", case, "--lang", "zh", "--figure", tmp_path / "rating.svg")
    assert " 822 A" in shown.out and "持续载流量" in shown.out
    assert (tmp_path / "rating.svg").exists()


def test_group_rate(heatrun, seven):
    answer = heatrun("group", "rate", seven, "--cable", 2, "--duration-h", 144, "--json").json
    assert answer["current_a"] == pytest.approx(522.6, abs=1)
    assert answer["initial_c"] == pytest.approx([58.63, 70.35, 76.14, 69.33, 67.43, 78.63, 67.47], abs=0.1)
    assert heatrun("group", "rate", seven, "--cable", 2, "--current-a", 400, "--json").json["duration_h"] is None
    assert "unlimited" in heatrun("group", "rate", seven, "--cable", 2, "--cable", 3).out


def test_group_steady_under_other_conditions(heatrun, seven):
    answer = heatrun("group", "steady", seven, "--currents-a", "0,0, 0，0 0;0,0", "--ambient-c", 12, "--json").json
    assert answer["conductor_c"] == [12] * 7


def test_build_shows_progress_and_saves_a_model(heatrun, examples, tmp_path):
    case, model = examples.parent / "tests/procedures/buried/fixtures/group-1.toml", tmp_path / "model.json"
    built = heatrun("group", "build", case, "--out", model, "--json")
    assert built.json["error_k"] < 0.5 and "Solving the field" in built.err
    later = heatrun("group", "rate", model, "--circuit", "left", "--duration-h", 2, "--json")
    assert later.json["cables"] == [1] and later.err == ""
    again = heatrun("group", "build", case, "--out", model)
    assert again.code == 2 and "exists already" in again.err and "Solving" not in again.err


def test_track_rolls_its_state_forward_and_overwrites_nothing_else(heatrun, seven, loads, tmp_path):
    state, rows = tmp_path / "state.json", tmp_path / "rows.csv"
    first = heatrun("group", "track", seven, loads, "--save-state", state, "--out", rows, "--json").json
    kept = state.read_bytes()
    assert heatrun("group", "track", seven, loads, "--save-state", state).code == 2
    assert heatrun("group", "track", seven, loads, "--state", state, "--save-state", state, "--out", rows).code == 2
    assert state.read_bytes() == kept
    second = heatrun("group", "track", seven, loads, "--state", state, "--save-state", state, "--json").json
    assert (second["initial_c"], second["end_s"]) == (pytest.approx(first["final_c"]), 72_000)
    now = heatrun("group", "rate", seven, "--state", state, "--cable", 1, "--duration-h", 1, "--json").json
    assert now["initial_c"] == pytest.approx(second["final_c"])


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--duration-h 1", "--cable: either a cable or a circuit"),
        ("--cable 0", "--cable: there is no cable 0"),
        ("--cable 8", "Give a number from 1 to 7"),
        ("--circuit east", "--circuit: there is no circuit 'east'"),
        *((f"--cable 2 --duration-h {value}", "--duration-h") for value in ("0", "-1", "nan", "inf", "1e30")),
        *((f"--cable 2 --current-a {value}", "--current-a") for value in ("-1", "nan", "1e9")),
        ("--cable 2 --duration-h 1 --current-a 500", "both given"),
        ("--cable 2 --limit-c 1000", "--limit-c"),
        ("--cable 2 --ambient-c 300", "--ambient-c"),
        ("--cable 2 --currents-a 1,2", "--currents-a: has 2 values for 7 circuits"),
        ("--cable 2 --currents-a a,b", "--currents-a"),
        ("--cable 2 --currents-a 900,900,900,900,900,900,900", "thermal runaway"),
        ("--cable 2 --state absent.json", "absent.json: cannot be read"),
    ],
)
def test_bad_flags(heatrun, seven, flags, words):
    outcome = heatrun("group", "rate", seven, *flags.split(), "--json")
    assert (outcome.code, outcome.out) == (2, "")
    assert words in outcome.err
