import json
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from cable.errors import InputError
from procedures.cycles import log_file, read_cycle_log, read_cycles
from tests.procedures.cycles.made_up import columns_of, cycle, write_csv


@pytest.fixture
def no_report(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("procedures.cycles.report.write_cycles_report", lambda *_: None)


def laboratory_sheet(path, conductor=("T 1", "T 2")):
    """With dates, kA, and the names that a high-voltage laboratory uses."""
    made = columns_of(cycle(), cycle(heating=7), cycle(), step=300)
    names = ["Date", *conductor, "TC sheath ref", "TC sheath test", "T amb", "U test (kV)"]
    lines = [",".join([*names, "I heat setpoint (kA)", "I heat test (kA)", "I heat ref (kA)"])]
    for time, current, core, surface, room in zip(*made.values(), strict=True):
        when = datetime.fromisoformat("2026-01-13") + timedelta(seconds=round(time))
        cells = [core, core, surface, surface + 1, room, 128, 2, current / 1e3, current / 1e3]
        lines.append(",".join([str(when), *(f"{cell:.3f}" for cell in cells)]))
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def test_the_measured_cycle_is_one_cycle_whose_cooling_the_log_does_not_finish(heatrun, shared, no_report):
    answer = heatrun("cycles", shared / "measured" / "hv-800-cycle.csv", "--programme", "iec-60840", "--json").json
    (found,) = answer["cycles"]
    assert found["heating_h"] == pytest.approx(8, abs=0.1)
    assert 2 < found["hold_h"] < 4
    assert found["cooling_h"] == pytest.approx(15, abs=0.1)
    assert (found["valid"], answer["valid_cycles"]) == (None, 0)
    assert found["resistance_k_m_per_w"] == pytest.approx(0.465, rel=0.03)


def test_a_laboratorys_sheet_needs_a_map_only_for_what_its_names_do_not_tell(heatrun, tmp_path, no_report):
    log = laboratory_sheet(tmp_path / "lab.csv")
    refused = heatrun("cycles", log, "--programme", "iec-60840")
    assert (refused.code, "T 1, T 2" in refused.err) == (2, True)
    (tmp_path / "map.toml").write_text('[channels]\nconductor = ["T 1", "T 2"]\n', encoding="utf-8")
    answer = heatrun("cycles", log, "--programme", "iec-60840", "--channels", "map.toml", "--json").json
    assert [each["valid"] for each in answer["cycles"]] == [True, False, True]
    first = answer["cycles"][0]
    assert (first["current_a"], first["voltage_kv"]) == (1500, 128)
    assert first["test_conductor_c"] == pytest.approx(first["conductor_c"] + 1.2, abs=0.2)
    assert (tmp_path / "lab-cycles" / "test-loop.csv").is_file()


@pytest.mark.parametrize("dated", [True, False])
def test_a_long_file_read_in_pieces_gives_the_same_readings(tmp_path, monkeypatch, dated):
    path = tmp_path / "log.csv"
    laboratory_sheet(path, ("导体1", "导体2")) if dated else write_csv(path, columns_of(cycle(), cycle()))
    whole, origin = read_cycle_log(path)
    sizes, read = [], log_file.read_channels
    monkeypatch.setattr(log_file, "_PIECE", 20_000)
    monkeypatch.setattr(
        log_file, "read_channels", lambda file, *rest: sizes.append(file.stat().st_size) or read(file, *rest)
    )
    pieces, again = read_cycle_log(path)
    assert len(sizes) > 2
    assert again == origin
    for name in ("time", "current", "conductor"):
        assert np.array_equal(getattr(pieces, name), getattr(whole, name))


def test_the_report_is_written_and_never_over_another(heatrun, tmp_path):
    import docx

    log = write_csv(tmp_path / "#[a]$.csv", columns_of(cycle(), cycle(cooling=12), *[cycle()] * 3, step=600))
    command = "cycles", log, "--programme", "iec-60840", "--out", tmp_path / "out"
    done = heatrun(*command, "--figure", tmp_path / "a.png", "--simulated", "--lang", "zh")
    assert (done.code, "无效" in done.out) == (0, True)
    assert (tmp_path / "out" / "report.pdf").read_bytes().startswith(b"%PDF")
    words = docx.Document(tmp_path / "out" / "report.docx").element.xml
    assert all(each in words for each in ("冷却时间为 12.00 h", "#[a]$.csv", "仿真"))
    assert read_cycles(tmp_path / "out").valid_cycles == 4
    assert "already holds" in heatrun(*command).err


def test_a_log_needs_a_programme_of_cycles(heatrun, tmp_path, no_report):
    log = write_csv(tmp_path / "log.csv", columns_of(cycle()))
    for more in ([], ["--programme", "standard"], ["--programme", "iec-1"]):
        refused = heatrun("cycles", log, *more)
        assert (refused.code, "--programme" in refused.err) == (2, True)


def test_results_of_the_first_format_open_and_newer_ones_are_refused(tmp_path):
    stored = Path(__file__).with_name("cycles-1.json")
    assert [each.valid for each in read_cycles(stored).cycles] == [True, None]
    (tmp_path / "cycles.json").write_text(json.dumps({"format_version": 99}), encoding="utf-8")
    with pytest.raises(InputError, match="newer"):
        read_cycles(tmp_path)
