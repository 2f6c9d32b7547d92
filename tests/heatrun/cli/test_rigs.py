"""`virtual-rig` as a process of its own, and `check` against it."""

import csv
import io
import json
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from tests.processes import send


@pytest.fixture(scope="module")
def sample(examples):
    return examples / "heat-run" / "110kv-630.toml"


@contextmanager
def started(*arguments):
    command = [sys.executable, "-m", "heatrun", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def served(sample, folder, *options):
    files = ["--sample", sample, "--write-rig", folder / "rig.toml", "--trace", folder / "true.csv"]
    with started("virtual-rig", *files, *options) as process:
        process.first_line = process.stdout.readline()
        assert process.first_line, process.stderr.read()
        yield process


def trace(folder):
    lines = (folder / "true.csv").read_text(encoding="utf-8").split("\n")[:-1]
    return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(lines)]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


@pytest.fixture(scope="module")
def folder(sample, tmp_path_factory):
    folder = tmp_path_factory.mktemp("试验台")
    with served(sample, folder, "--speed", 1000, "--logger", "DAQ6510", "--logger", "modbus"):
        yield folder


def test_check_prints_tables_in_either_language(heatrun, folder):
    english, chinese = (heatrun("check", "--rig", folder / "rig.toml", "--lang", lang) for lang in ("en", "zh"))
    assert (english.code, chinese.code) == (0, 0)
    assert all(word in english.out for word in ("conductor_1", "DAQ6510", "Emergency stop", "simulated rig"))
    assert "急停" in chinese.out


def test_a_live_check_twice_over(heatrun, folder):
    for _ in range(2):
        answer = heatrun("check", "--rig", folder / "rig.toml", "--live", "--yes", "--current-a", 300, "--json").json
        assert (answer["passed"], answer["live"], answer["simulated"]) == (True, True, True)
        assert answer["checks"][-1] == {"name": "switch_off", "verdict": "pass", "detail": "The PLC confirms it"}
    assert list(answer["channels"][0]) == ["sensor", "logger", "channel", "raw_c", "corrected_c", "verdict", "remark"]
    rows = trace(folder)
    assert list(rows[0]) == ["time_s", "current_a", "conductor_c"]
    assert max(row["current_a"] for row in rows) == pytest.approx(300, rel=0.01)


@pytest.mark.parametrize("answer", ["", "n\n"])
def test_a_live_check_asks_first(heatrun, folder, monkeypatch, answer):
    monkeypatch.setattr("sys.stdin", io.StringIO(answer))
    outcome = heatrun("check", "--rig", folder / "rig.toml", "--live")
    assert (outcome.code, outcome.out) == (2, "")
    assert "Nothing was switched on" in outcome.err


def test_a_failed_check_exits_with_3_and_still_answers(heatrun, folder, tmp_path):
    text = (folder / "rig.toml").read_text(encoding="utf-8")
    (tmp_path / "wrong.toml").write_text(text.replace("low-first", "high-first"), encoding="utf-8")
    outcome = heatrun("check", "--rig", tmp_path / "wrong.toml", "--json")
    assert (outcome.code, json.loads(outcome.out)["passed"]) == (3, False)
    assert "The word order is wrong" in outcome.err


def test_a_live_check_that_is_ended_or_killed_leaves_no_current(heatrun, sample, tmp_path):
    with served(sample, tmp_path, "--speed", 20):
        for stop, by_the_watchdog in (("SIGTERM", False), ("SIGKILL", True)):
            with started("check", "--rig", tmp_path / "rig.toml", "--live", "--yes") as checking:
                wait_for(lambda: trace(tmp_path)[-1]["current_a"] > 150)
                send(checking, stop)
                assert "Traceback" not in checking.communicate()[1]
            ended = trace(tmp_path)[-1]["time_s"]
            wait_for(lambda: trace(tmp_path)[-1]["current_a"] == 0)
            assert max(row["time_s"] for row in trace(tmp_path) if row["current_a"]) <= ended + 46
            checks = heatrun("check", "--rig", tmp_path / "rig.toml", "--json").json["checks"]
            assert any("latched" in check["detail"] for check in checks) == by_the_watchdog


def test_it_ends_cleanly_and_starts_again_on_the_same_files(heatrun, sample, tmp_path):
    for stop in ("SIGINT", "SIGTERM"):
        with served(sample, tmp_path, "--speed", 100, "--fault", "emergency-stop", "--json") as process:
            assert "Emergency stop: Pressed" in heatrun("check", "--rig", tmp_path / "rig.toml").err
            send(process, stop)
            assert json.loads(process.first_line + process.stdout.read())["speed"] == 100
            assert process.wait() == 0
    gone = heatrun("check", "--rig", tmp_path / "rig.toml")
    assert (gone.code, gone.err.count("cannot be")) == (3, 2)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--speed", "0"], "speed"),
        (["--speed", "nan"], "speed"),
        (["--speed", "1e9"], "speed"),
        (["--logger", "abacus"], "unknown logger"),
        (["--fault", "meteor"], "unknown fault"),
        (["--trace", "rig.toml"], "named twice"),
        (["--trace", "mine.txt"], "no virtual rig wrote it"),
        (["--write-rig", "mine.txt"], "no virtual rig wrote it"),
        (["--trace", "mine.txt/true.csv"], "cannot be written"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(heatrun, sample, tmp_path, monkeypatch, options, complaint):
    monkeypatch.chdir(tmp_path)
    (mine := tmp_path / "mine.txt").write_text("a day's work", encoding="utf-8")
    outcome = heatrun("virtual-rig", "--sample", sample, "--write-rig", "rig.toml", "--trace", "true.csv", *options)
    assert (outcome.code, complaint in outcome.err) == (2, True), outcome.err
    assert (list(tmp_path.iterdir()), mine.read_text(encoding="utf-8")) == ([mine], "a day's work")


def test_the_source_of_any_rig_file_is_served_but_its_notifications_stay_behind(heatrun, sample, examples, tmp_path):
    text = (examples / "rigs" / "manual-meter.toml").read_text(encoding="utf-8")
    (like := tmp_path / "mine.toml").write_text(f'{text}\n[test]\nnotify_url = "http://127.0.0.1:9/"', encoding="utf-8")
    with served(sample, tmp_path, "--speed", 2000, "--like", like):
        assert heatrun("check", "--rig", tmp_path / "rig.toml", "--json").json["passed"]
    written = (tmp_path / "rig.toml").read_text(encoding="utf-8")
    assert "left_controller" in written and "127.0.0.1:9/" not in written


def test_the_plcs_program_is_written_out_and_never_over_a_file(heatrun, tmp_path):
    path = tmp_path / "source.st"
    assert heatrun("plc-program", "--out", path, "--json").json == {"file": str(path)}
    assert all(words in path.read_text(encoding="ascii") for words in ("UNTRIED ON HARDWARE", "END_FUNCTION_BLOCK"))
    assert heatrun("plc-program", "--out", path).code == 2
