import re
import tomllib

import pytest

from heatrun.starter.folder import shortcut, starter_files
from procedures.analysis.settings import AnalysisSettings
from procedures.files import read_sample, read_settings
from procedures.report import ReportDetails, read_details
from procedures.run.wiring import check_wiring
from rig.rig_file import RigFile
from rig.virtual.bench import VirtualRig

COMMENTED = ("sample.toml", "rig.toml", "details.toml", "settings.toml")


@pytest.mark.parametrize("language", ["en", "zh"])
def test_the_files_open_as_they_stand_and_state_nothing_untrue(heatrun, examples, tmp_path, language):
    assert heatrun("init", tmp_path / "实验室 1", "--lang", language).code == 0
    folder = tmp_path / "实验室 1"
    assert read_sample(folder / "sample.toml") == read_sample(examples / "heat-run" / "110kv-630.toml")
    assert read_settings(folder / "settings.toml", AnalysisSettings).model_dump() == AnalysisSettings().model_dump()
    assert read_details(folder / "details.toml") == ReportDetails()
    rig = read_settings(folder / "rig.toml", RigFile)
    assert all("127.0.0.1" in device.address for device in rig.devices.values())
    assert not rig.calibration
    for name in COMMENTED:
        assert bool(re.search("[一-龥]", (folder / name).read_text(encoding="utf-8"))) == (language == "zh")


def test_every_key_that_is_commented_out_is_a_real_one(heatrun, tmp_path):
    heatrun("init", tmp_path)
    for name, model in zip(
        COMMENTED, (type(read_sample(tmp_path / "sample.toml")), RigFile, ReportDetails, AnalysisSettings), strict=True
    ):
        before = (tmp_path / name).read_text(encoding="utf-8")
        after = re.sub(r"(?m)^# (?=\[|\w+ = )", "", before)
        assert tomllib.loads(after) != tomllib.loads(before)
        (tmp_path / name).write_text(after, encoding="utf-8")
        read_settings(tmp_path / name, model)


def test_the_rig_files_source_passes_the_wiring_check_on_its_twin(heatrun, tmp_path):
    heatrun("init", tmp_path)
    cable, like = read_sample(tmp_path / "sample.toml").cable, read_settings(tmp_path / "rig.toml", RigFile)
    with VirtualRig(cable, like=like, calibrated=True) as rig:
        assert check_wiring(rig.rig_file, rig.clock, live=True).passed


def test_no_file_is_overwritten(heatrun, tmp_path):
    (tmp_path / "rig.toml").write_text("mine", encoding="utf-8")
    first = heatrun("init", tmp_path, "--json").json
    assert first["kept"] == ["rig.toml"]
    assert {"sample.toml", "simulated-log.csv", "examples/rigs/manual.toml"} <= set(first["written"])
    assert heatrun("init", tmp_path, "--json", "--lang", "zh").json["written"] == []
    assert "kept as it was" in heatrun("init", tmp_path).out
    assert (tmp_path / "rig.toml").read_text(encoding="utf-8") == "mine"
    refused = heatrun("init", tmp_path / "rig.toml")
    assert (refused.code, "is a file, not a folder" in refused.err) == (2, True)


def test_windows_gets_a_command_file_that_survives_an_odd_path():
    assert "start-console.cmd" in [file.name for file in starter_files("zh", windows=True)]
    assert "start-console.cmd" not in [file.name for file in starter_files("zh", windows=False)]
    lines = shortcut(r"D:\试验 100%\python.exe", "zh").split("\r\n")
    assert lines[1] == "chcp 65001 >nul"
    assert lines[3].startswith(r'"D:\试验 100%%\python.exe" -m heatrun console ')


def test_a_files_errors_are_listed_at_once(heatrun, tmp_path):
    heatrun("init", tmp_path)
    text = (tmp_path / "rig.toml").read_text(encoding="utf-8")
    for right, wrong in {
        "port = 502": "prot = 502",
        "= 3500": '= "much"',
        "resource =": "# resource =",
        'model = "34972A"': 'model = "34972A"\nnplc = -1',
    }.items():
        text = text.replace(right, wrong)
    (tmp_path / "rig.toml").write_text(text, encoding="utf-8")
    refused = heatrun("check", "--rig", tmp_path / "rig.toml")
    assert (refused.code, "rig.toml: there are 4 errors:" in refused.err) == (2, True)
    places = set(re.findall(r"(?m)^- (\S+):", refused.err))
    assert places == {"source.prot", "test.max_current_a", "logger[1].resource", "logger[1].nplc"}
