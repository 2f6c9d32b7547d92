import ctypes
import io
import re
import sys
from types import SimpleNamespace

import pytest
import typer

from heatrun.cli import app, main
from heatrun.cli.language import language_for, speak

# Two English words in a row, outside a command or a flag's choices.
ENGLISH = re.compile(r"(?<![-`\w])(?!heatrun|group)[A-Za-z][a-z]+ [a-z]{2,}\b")


@pytest.fixture
def system(monkeypatch):
    def choose(**variables):
        for name in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG", "HEATRUN_LANG"):
            monkeypatch.delenv(name, raising=False)
        for name, value in variables.items():
            monkeypatch.setenv(name, value)

    return choose


@pytest.mark.parametrize(
    ("variables", "arguments", "expected"),
    [
        ({"LANG": "zh_CN.UTF-8"}, "", "zh"),
        ({"LANG": "de_DE.UTF-8"}, "", "en"),
        ({"LANG": "en_GB.UTF-8", "LC_ALL": "zh_SG"}, "", "zh"),
        ({"LANG": "de_DE.UTF-8", "LANGUAGE": "de:zh_CN:en"}, "", "zh"),
        ({"LC_ALL": "C", "LANGUAGE": "zh"}, "", "en"),
        ({"LANG": "zh_CN.UTF-8"}, "--json", "en"),
        ({"LANG": "zh_CN.UTF-8"}, "--lang en", "en"),
        ({"LANG": "zh_CN.UTF-8", "HEATRUN_LANG": "en"}, "", "en"),
        ({"LANG": "zh_CN.UTF-8", "HEATRUN_LANG": "xx"}, "", "zh"),
        ({"LANG": "C", "HEATRUN_LANG": "ZH-cn"}, "--json", "zh"),
        ({"LANG": "C", "HEATRUN_LANG": "zh"}, "--lang=en", "en"),
        ({"LANG": "C"}, "--json --lang zh", "zh"),
        ({"LANG": "C"}, "note -- --lang=zh", "en"),
    ],
)
def test_the_order_of_choice(system, variables, arguments, expected):
    system(**variables)
    assert language_for(arguments.split(), follow_system=True) == expected


@pytest.mark.parametrize(("identifier", "expected"), [(0x0804, "zh"), (0x0409, "en"), (0x0407, "en"), (0, "en")])
def test_windows_is_asked_for_its_display_language(system, monkeypatch, identifier, expected):
    system()
    kernel = SimpleNamespace(GetUserDefaultUILanguage=lambda: identifier)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        assert language_for([], follow_system=True) == expected


def test_the_shell_follows_the_system_and_a_program_does_not(system, monkeypatch, capsys, heatrun, examples):
    system(LANG="zh_CN.UTF-8")
    command = ["joint", str(examples / "joint" / "cao-liu.toml")]
    monkeypatch.setattr(sys, "argv", ["heatrun", *command])
    with pytest.raises(SystemExit):
        main()
    assert "过热接头" in capsys.readouterr().out
    assert "接头" not in heatrun(*command).out


def test_every_command_takes_the_flag():
    commands = [typer.main.get_command(app)]
    for command in commands:
        commands.extend(getattr(command, "commands", {}).values())
        assert sum("--lang" in each.opts for each in command.params) == 1, command.name


@pytest.mark.parametrize("command", ["", "analyse", "act", "group"])
def test_help_is_whole_and_in_chinese(heatrun, command):
    shown = heatrun(*command.split(), "--help", "--lang", "zh")
    assert shown.code == 0 and "用法：" in shown.out and "显示本帮助" in shown.out
    assert not ENGLISH.findall(shown.out.partition("]")[2])
    assert "…" not in shown.out and "<bool>" not in shown.out


def test_help_is_english_again_afterwards(heatrun):
    heatrun("export", "--help", "--lang", "zh")
    shown = heatrun("export", "--help").out
    assert "Options" in shown and "The language of" in shown and not re.search("[\u4e00-\u9fff]", shown)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("analys", "是否应为 'analyse'"),
        ("xyz", "没有命令"),
        ("", "缺少命令"),
        ("analyse", "缺少参数"),
        ("run", "缺少选项 '--sample'"),
        ("analyse a --sampel", "是否应为 --sample"),
        ("demo --out", "需要一个值"),
        ("demo --json=1", "不需要值"),
        ("demo a", "多余的参数"),
        ("demo --source x", "'x' 不是"),
        ("ampacity a --surface-c 30,5", "不是有效的数值"),
        ("console --port 99999", "不大于 65535"),
        ("analyse absent.csv", "文件或文件夹不存在"),
    ],
)
def test_a_refusal_is_in_chinese(heatrun, command, words):
    refused = heatrun("--lang=zh", *command.split())
    assert refused.code == 2 and words in refused.err
    assert not ENGLISH.findall(refused.err)


@pytest.mark.parametrize(("page", "written"), [("cp1252", "utf-8"), ("cp936", "cp936")])
def test_chinese_is_readable_in_a_file_whatever_the_code_page(monkeypatch, page, written):
    monkeypatch.setattr(sys, "stderr", file := io.TextIOWrapper(io.BytesIO(), page, write_through=True))
    with pytest.raises(SystemExit):
        main(["check", "--rig", "absent.toml", "--lang", "zh"])
    speak("en")
    assert "无法读取" in file.buffer.getvalue().decode(written)
