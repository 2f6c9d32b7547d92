"""No token or password in a run's folder or in an error, and a resume that still has them."""

import json
import shutil
import sqlite3
import sys
import tomllib
from contextlib import closing

import pytest
import tomli_w

from cable.errors import InputError
from cable.settings import parse_settings
from procedures.files import read_settings
from procedures.run import (
    Action,
    Particulars,
    Simulation,
    TestSettings,
    clean_run,
    read_run,
    read_test_settings,
    resume_simulation,
    resume_test,
    run_test,
    send_action,
    status,
)
from procedures.run.secrets import revealed, store, tables, without_secrets
from rig.drivers.scanners import Scanner
from rig.instruments import LinkError, RigError
from rig.rig_file import RigFile

QUIET = Particulars(report=False)
BRIEF = TestSettings(rest_check_s=30, target_c=40, hold_h=0.01, cool_h=0)


@pytest.fixture
def tripped(play, web, tmp_path_factory):
    called = tmp_path_factory.mktemp("elsewhere") / "called"
    command = (sys.executable, "-S", "-c", "import sys; open(sys.argv[1], 'a').write(sys.argv[2])", str(called))
    secrets = {"notify_command": (*command, "TOKEN-1"), "notify_url": f"{web.address}/TOKEN-2"}
    play(
        faults=("emergency-stop@100",),
        ping_url=f"{web.address}/TOKEN-3",
        **secrets,
        **BRIEF.model_dump(exclude_defaults=True),
    )
    return called


def test_a_resume_notifies_although_the_folder_holds_no_token(tripped, tmp_path, web, holding):
    assert resume_simulation(tmp_path, QUIET).outcome == "finished"
    assert tripped.read_text(encoding="utf-8") == "TOKEN-1" * 2
    assert ([body["outcome"] for body in web.bodies], web.paths.count("/TOKEN-2")) == (["tripped", "finished"], 2)
    assert holding(tmp_path, "TOKEN") == []
    assert "TOKEN" not in repr(read_run(tmp_path))
    assert sys.platform == "win32" or {path.stat().st_mode & 0o777 for path in store().iterdir()} == {0o600}


def test_a_resume_elsewhere_says_that_nobody_is_notified_and_goes_on(tripped, tmp_path, web):
    shutil.rmtree(store())
    assert resume_simulation(tmp_path, QUIET).outcome == "finished"
    assert (len(web.bodies), status(tmp_path).alarms[-1].text.en[:23]) == (1, "Nobody will be notified")


def with_login(rig_file):
    rig = tables(rig_file)
    rig["logger"][0]["extra_setup"] = ["DISP OFF", "login hunter2"]
    return parse_settings(RigFile, rig)


def test_a_login_among_a_loggers_commands_is_kept_out_and_comes_back(examples):
    rig_file = with_login(read_settings(examples / "rigs" / "scanner.toml", RigFile))
    copy = without_secrets(rig_file).to_toml()
    assert "hunter2" not in copy and "DISP OFF" in copy
    assert tables(revealed(parse_settings(RigFile, tomllib.loads(copy)))) == tables(rig_file)


@pytest.mark.parametrize("fault", [LinkError, RuntimeError])
def test_a_password_in_an_error_is_hidden_and_a_resume_logs_in_again(tmp_path, thin, monkeypatch, holding, fault):
    monkeypatch.setenv("HEATRUN_RECORDER_PASSWORD", "hunter2")
    simulation = Simulation(loggers=("yokogawa",))
    with simulation.rig(thin, BRIEF) as rig, monkeypatch.context() as broken:
        from rig.drivers.yokogawa import Yokogawa

        def echo(self, scan=Yokogawa.scan):
            if rig.time > 50:
                raise fault("the recorder said: hunter2 is wrong")
            return scan(self)

        broken.setattr(Yokogawa, "scan", echo)
        around = simulation.surroundings(rig, tmp_path)
        ending = run_test(thin, rig.rig_file, tmp_path, QUIET, around)
        assert ending.outcome == "tripped" and "hunter2" not in repr(ending)
        assert any("*** is wrong" in alarm.text.en for alarm in status(tmp_path).alarms)
        if fault is LinkError:
            with pytest.raises(RigError, match=r"\*\*\* is wrong"):
                resume_test(tmp_path, None, QUIET, around)
        broken.undo()
        assert resume_test(tmp_path, None, QUIET, around).outcome == "finished"
    assert holding(tmp_path, "hunter2") == []


def test_a_resume_sends_the_login_again_and_is_refused_where_it_is_lost(tmp_path, thin, monkeypatch, holding):
    sent, made = [], Scanner.__init__

    def without_login(self, settings, *more):
        sent.append(settings.extra_setup)
        made(self, settings.model_copy(update={"extra_setup": ()}), *more)  # the twin has no such command

    monkeypatch.setattr(Scanner, "__init__", without_login)
    simulation = Simulation(faults=("disk-full@40+1", "disk-full@80+1"))
    with simulation.rig(thin, BRIEF) as rig:
        around = simulation.surroundings(rig, tmp_path)
        run_test(thin, with_login(rig.rig_file), tmp_path, QUIET, around)
        rig.clock.sleep(10)
        resume_test(tmp_path, None, QUIET, around)
        assert (sent, holding(tmp_path, "hunter2")) == ([("DISP OFF", "login hunter2")] * 2, [])
        shutil.rmtree(store())
        with pytest.raises(InputError, match="--rig"):
            resume_test(tmp_path, None, QUIET, around)


@pytest.mark.parametrize(
    "line",
    [
        'notify_command = "curl -H TOKEN"',
        'notify_command = ["curl", ["TOKEN"]]',
        'notify_command = [\n"curl",\n"TOKEN\n]',
        'notify_url = ["https://127.0.0.1/TOKEN"]',
        'notify_url = "https://[TOKEN/"',
        "notify_url = https://127.0.0.1/TOKEN",
        'notify_services = "feishu://TOKEN"',
        "notify_services = [" + '"feishu://TOKEN", ' * 17 + "]",
        'ping_url = "127.0.0.1/TOKEN"',
    ],
)
def test_an_error_in_the_file_does_not_repeat_the_token(tmp_path, line):
    (path := tmp_path / "test.toml").write_text(f"[test]\n{line}\n", encoding="utf-8")
    with pytest.raises(InputError, match=line.split()[0]) as refusal:
        read_test_settings(path)
    assert "TOKEN" not in refusal.value.message("en") + refusal.value.message("zh")


@pytest.fixture
def old(stored, web):
    """A record of format 1 with two tokens, its address and its program moved to what this test has."""
    folder = stored("format-1-held-aborted")
    with closing(sqlite3.connect(folder / "record.sqlite")) as database, database:
        rig = json.loads(database.execute("SELECT rig FROM sessions").fetchone()[0])
        rig["test"]["notify_url"] = f"{web.address}/hook/URL-TOKEN-4711"
        rig["test"]["notify_command"][0] = sys.executable
        database.execute("UPDATE sessions SET rig = ?", (json.dumps(rig),))
    return folder, rig


def test_an_old_record_loses_its_tokens_when_it_is_resumed_and_still_notifies(old, web, holding, monkeypatch):
    folder, _ = old
    assert holding(folder, "TOKEN") == ["record.sqlite"]
    monkeypatch.setattr("procedures.run.inbox.Inbox.take", lambda self: [Action("abort")])
    resume_simulation(folder, QUIET)
    assert (web.paths, holding(folder, "TOKEN")) == (["/hook/URL-TOKEN-4711"], [])
    assert status(folder).alarms == ()


def test_cleaning_an_old_run_changes_no_reading_and_spares_a_persons_rig_file(old, holding, heatrun, tmp_path):
    folder, rig = old
    send_action(folder, Action("note", text="kept"))
    before = read_run(folder)
    own = shutil.copytree(folder, tmp_path / "own")
    for each in (folder, own):
        (each / "rig.toml").write_text(tomli_w.dumps(rig), encoding="utf-8")
    (folder / "run-output.txt").write_text("failed at /hook/URL-TOKEN-4711", encoding="utf-8")  # as the console left it
    assert "heatrun clean" in heatrun("status", folder).err
    assert heatrun("clean", folder, own, "--json").json == {"cleaned": {str(folder): True, str(own): True}}
    assert (holding(folder, "TOKEN"), holding(own, "TOKEN")) == ([], ["rig.toml"])
    after = read_run(folder)
    assert (after.sha256, after.facts) == (before.sha256, before.facts)
    assert revealed(read_settings(folder / "rig.toml", RigFile)).test.notify_url == rig["test"]["notify_url"]
    assert not clean_run(folder) and heatrun("status", folder).err == ""
