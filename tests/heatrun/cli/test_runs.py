import io
import json
import re

import pytest
from pypdf import PdfReader

from procedures.run import DEMO_SAMPLE, read_run
from rig.virtual.plant import Truth
from rig.virtual.plant_ratings import TrueRatings


@pytest.fixture
def sample(examples, tmp_path):
    """The example's sample file, with one piece of its text replaced."""

    def write(old="", new=""):
        text = (examples / "heat-run" / "110kv-630.toml").read_text(encoding="utf-8")
        assert old in text
        (tmp_path / "sample.toml").write_text(text.replace(old, new, 1), encoding="utf-8")
        return tmp_path / "sample.toml"

    return write


def test_the_demo_recovers_the_plant_and_so_does_one_that_was_interrupted(heatrun, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    whole = heatrun("demo", "--json").json
    written = {path.name for path in (tmp_path / "heatrun-demo").iterdir()}
    assert {"record.sqlite", "log.csv", "results.json", "report.pdf"} <= written
    assert whole["compliance"]["passed"]
    assert {check["verdict"] for check in whole["compliance"]["checks"]} == {"met", "rig limit"}
    assert whole["source"]["simulated"]
    assert whole["usable"]
    truth = Truth.realistic(DEMO_SAMPLE.cable)
    for answer in ("standard", "refined"):
        assert whole[answer]["resistivity_k_m_per_w"] == pytest.approx(truth.resistivity, rel=0.06)
    held, service = TrueRatings(DEMO_SAMPLE.cable, truth, 45.0), ("--surface-c", 45, "--de-energised", "--json")
    ampacity = heatrun("ampacity", "heatrun-demo/results.json", *service).json
    assert ampacity["refined"]["current_a"] == pytest.approx(held.ampacity, rel=0.01)
    overload = heatrun("emergency", "heatrun-demo/results.json", "--preload-a", 800, "--current-a", 1800, *service).json
    assert overload["refined"]["duration_s"] == pytest.approx(held.emergency_time(800, 1800), rel=0.05)

    tripped = heatrun("demo", "--fault", "emergency-stop@6000", "--json")
    assert (tripped.code, json.loads(tripped.out)["code"]) == (3, "emergency-stop")
    assert "heatrun resume heatrun-demo-2" in tripped.err
    resumed = heatrun("resume", "heatrun-demo-2", "--yes", "--json").json
    assert resumed["compliance"]["passed"]
    for answer in ("standard", "refined"):
        found = resumed[answer]["resistivity_k_m_per_w"]
        assert found == pytest.approx(whole[answer]["resistivity_k_m_per_w"], rel=0.01)
    report = " ".join(page.extract_text() for page in PdfReader(tmp_path / "heatrun-demo-2" / "report.pdf").pages)
    assert "Resumed after an interruption of 120 s" in " ".join(report.split())


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("outer_diameter_mm = 86.0", "outer_diameter_mm = 60.0", "sheath.outer_diameter_mm"),
        ("area_mm2", "area_mm", "Did you mean 'area_mm2'"),
        ("diameter_mm = 30.0", "diameter_mm = 0.030", "conductor.diameter_mm"),
    ],
)
def test_an_impossible_sample_is_refused(heatrun, sample, tmp_path, old, new, named):
    refused = heatrun("demo", "--sample", sample(old, new), "--out", tmp_path / "out")
    assert (refused.code, refused.out) == (2, "")
    assert named in refused.err
    assert "sample.toml" in refused.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "flags",
    [
        ("--speed", "0"),
        ("--speed", "nan"),
        ("--fault", "gremlins"),
        ("--fault", "disk-full@soon"),
        ("--logger", "abacus"),
        ("--rest-h", "-1"),
        ("--seed", "-1"),
        ("--operator", "two\nlines"),
        ("--settings", "absent.toml"),
    ],
)
def test_a_bad_flag_is_refused(heatrun, tmp_path, flags):
    refused = heatrun("demo", "--out", tmp_path / "out", *flags)
    assert (refused.code, refused.out) == (2, "")
    assert not (tmp_path / "out").exists()


def test_a_sample_beyond_the_rig_is_refused_before_any_current(heatrun, tmp_path):
    (tmp_path / "test.toml").write_text("[test]\nmax_current_a = 1000", encoding="utf-8")
    refused = heatrun("demo", "--settings", tmp_path / "test.toml", "--out", tmp_path / "out")
    assert refused.code == 2
    assert "cannot bring this sample to 90 °C" in refused.err
    assert not (tmp_path / "out").exists()


@pytest.fixture
def tripped(heatrun, tmp_path):
    folder = tmp_path / "试验 #1 50%"
    assert heatrun("demo", "--out", folder, "--fault", "source-fault@400").code == 3
    return folder


def test_a_folder_that_holds_a_run_is_left_as_it_is(heatrun, tripped):
    before = {path: path.read_bytes() for path in tripped.iterdir()}
    refused = heatrun("demo", "--out", tripped)
    assert refused.code == 2
    assert "already holds a run" in refused.err
    assert {path: path.read_bytes() for path in tripped.iterdir()} == before


@pytest.mark.parametrize("answer", ["", "\n", "no\n"])
def test_resume_never_switches_on_unasked(heatrun, tripped, monkeypatch, answer):
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))
    refused = heatrun("resume", tripped)
    assert refused.code == 2
    assert "The source reports a fault" in refused.err
    assert read_run(tripped).facts.interruptions == ()


def test_status_act_and_export_on_a_run_that_has_tripped(heatrun, tripped, tmp_path):
    now = heatrun("status", tripped, "--json").json
    assert (now["outcome"], now["resumable"], now["time_s"], now["current_a"]) == ("tripped", True, 400, 0)
    (alarm,) = re.findall(r"报警 (\d+)", heatrun("status", tripped, "--lang", "zh").out)
    assert heatrun("act", tripped, "note", "[red]fuse[/red]", "--json").json["text"] == "[red]fuse[/red]"
    assert heatrun("act", tripped, "acknowledge", alarm).code == 0
    shown = heatrun("status", tripped).out
    assert "[red]fuse[/red]" in shown
    assert f"Alarm {alarm}" not in shown
    assert heatrun("act", tripped, "lead", "five").code == 2
    assert heatrun("export", tripped, "--out", tmp_path / "a.csv", "--json").json["rows"] == 41
    assert (tmp_path / "a.csv").read_bytes() == (tripped / "log.csv").read_bytes()


@pytest.mark.parametrize("command", [("status",), ("resume", "--yes"), ("act", "stop"), ("export", "--out", "a.csv")])
def test_a_folder_with_no_run_is_named(heatrun, tmp_path, command):
    refused = heatrun(command[0], tmp_path, *command[1:])
    assert refused.code == 2
    assert "holds no run" in refused.err
    assert list(tmp_path.iterdir()) == []
