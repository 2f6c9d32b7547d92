import subprocess
import sys

import pytest
import typer

from heatrun.cli import app


def commands(group, path=()):
    for name, command in group.commands.items():
        yield from commands(command, (*path, name)) if hasattr(command, "commands") else [(*path, name)]


@pytest.mark.parametrize("command", list(commands(typer.main.get_command(app))), ids=" ".join)
def test_every_command_has_help_and_json(heatrun, command):
    shown = heatrun(*command, "--help")
    assert shown.code == 0
    assert "-json" in shown.out


def test_the_command_line_starts_without_the_heavy_libraries():
    program = "import sys, heatrun.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    heavy = {"lmfit", "matplotlib", "nicegui", "numpy", "pandas", "pymodbus", "pyvisa", "scipy", "typst"}
    assert not heavy & set(loaded)


@pytest.mark.parametrize("flag", [["--lang", "zh"], ["--lang=zh"]])
def test_an_error_comes_in_the_language_asked_for(heatrun, tmp_path, flag):
    refused = heatrun("joint", tmp_path / "absent.toml", *flag)
    assert refused.code == 2
    assert refused.err.startswith("错误：") and "请核对路径" in refused.err
