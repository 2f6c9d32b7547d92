"""What a script can depend on, described as plain data.

`python -m tests.interface.surface FILE.json` writes the description of the code that it is run in.
"""

import dataclasses
import enum
import importlib
import inspect
import io
import json
import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path
from unittest import mock

from pydantic import BaseModel

PACKAGES = (
    *("cable", "inversion", "ratings", "ratings.bare", "ratings.buried", "rig", "rig.control", "rig.drivers"),
    *("rig.virtual", "procedures", "procedures.bare", "procedures.buried", "procedures.logs", "procedures.report"),
    *("procedures.run", "procedures.wiring"),
)
SHOWN_IN_DOCS = ("procedures.files:read_sample", "procedures.publish:publish", "heatrun.cli:main")
OURS = ("cable", "inversion", "ratings", "rig", "procedures", "heatrun")
REQUIRED = "<required>"

# {e} is the folder of examples, and {t} an empty one. Later commands read what the first has written.
COMMANDS = (
    "analyse {e}/heat-run/110kv-630-simulated.csv --sample {e}/heat-run/110kv-630.toml --simulated --out {t}/a",
    "ampacity {t}/a/results.json --surface-c 45",
    "emergency {t}/a/results.json --preload-a 800 --current-a 1750 --surface-c 45",
    "emergency {t}/a/results.json --preload-a 800 --duration-s 3600 --ambient-c 30",
    "profile {t}/a/results.json {e}/heat-run/daily-load.csv --ambient-c 30",
    "compare {t}/a/results.json {t}/a/results.json",
    "import {e}/recorder/recorder-simulated.csv --channels {e}/recorder/channels.toml",
    "installed {e}/installed/110kv-flat-cross-bonded.toml",
    "group steady {e}/group/seven-cables.toml",
    "group rate {e}/group/seven-cables.toml --cable 4 --duration-h 100",
    "line rate {e}/line/twin-lgj-300.toml",
    "line track {e}/line/twin-lgj-300.toml {e}/line/hot-day-simulated.csv",
    "busbar {e}/busbar/ampacity.toml",
    "busbar {e}/busbar/force.toml",
    "busbar {e}/busbar/short-circuit.toml",
    "joint {e}/joint/cao-liu.toml",
    "joint {e}/joint/infrared-profile.toml",
)


def _default(value):
    """A plain value as it is written; of any other, only that there is one."""
    if isinstance(value, enum.Enum):
        value = value.value
    return repr(value) if value is None or isinstance(value, bool | int | float | str) else "<optional>"


def _parameters(function):
    """Each parameter's default and, if it can be given by position, its place."""
    found = {}
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            found["*" if each.kind is each.VAR_POSITIONAL else "**"] = "<optional>"
            continue
        default = REQUIRED if each.default is each.empty else _default(each.default)
        found[each.name] = default if each.kind is each.KEYWORD_ONLY else f"{default} at {place}"
    return found


def _is_ours(thing):
    return str(getattr(thing, "__module__", "")).split(".")[0] in OURS


def _describe(thing):
    if not inspect.isclass(thing):
        return {"parameters": _parameters(thing)} if callable(thing) and inspect.isroutine(thing) else {}
    if issubclass(thing, enum.Enum):
        values = {name: each.value for name, each in thing.__members__.items()}
        return {"members": {name: value if isinstance(value, str) else {} for name, value in values.items()}}
    found = {"members": {}}
    for base in filter(_is_ours, reversed(thing.__mro__)):
        for name in vars(base):
            if not name.startswith(("_", "model_")):
                member = getattr(thing, name, None)
                found["members"][name] = _describe(member) if inspect.isroutine(member) and _is_ours(member) else {}
    if issubclass(thing, BaseModel):
        fields = thing.model_fields
        found["members"] |= {name: {} for name in fields}
        found["parameters"] = {
            field.alias or name: REQUIRED if field.is_required() else _default(field.default)
            for name, field in fields.items()
        }
    elif dataclasses.is_dataclass(thing):
        found["members"] |= {field.name: {} for field in dataclasses.fields(thing) if not field.name.startswith("_")}
        found["parameters"] = _parameters(thing)
    elif _is_ours(thing.__init__) or _is_ours(thing.__new__):
        found["parameters"] = _parameters(thing)
    return found


def names():
    exported = [
        f"{package}:{name}" for package in PACKAGES for name in getattr(importlib.import_module(package), "__all__", ())
    ]
    found = {}
    for address in (*exported, *SHOWN_IN_DOCS):
        module, name = address.split(":")
        found[address] = _describe(getattr(importlib.import_module(module), name))
    return found


def commands():
    import typer.main

    from heatrun.cli import app

    def walk(name, command):
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        flags = {
            f"argument {place}": REQUIRED if each.required else "<optional>" for place, each in enumerate(arguments)
        }
        for each in command.params:
            if each not in arguments:
                default = REQUIRED if each.required else _default(each.default)
                flags |= dict.fromkeys((*each.opts, *each.secondary_opts), "<switch>" if each.is_flag else default)
        yield name, {"parameters": flags}
        for word, child in getattr(command, "commands", {}).items():
            yield from walk(f"{name} {word}", child)

    return dict(walk("heatrun", typer.main.get_command(app)))


def routes():
    """The console's addresses, noted as they are registered, so that no server is needed."""
    from heatrun.console import server

    found = {}

    def note(address, *_, **__):
        found[address] = {}
        return lambda function: function

    with mock.patch.object(server.ui, "page", note):
        server._add_pages(mock.Mock())
    server._add_files(mock.Mock(get=note, mount=note), mock.Mock())
    return found


def answers(examples, folder):
    from heatrun.cli import main

    found = {}
    for command in COMMANDS:
        with redirect_stdout(io.StringIO()) as printed:
            try:
                main([*(word.format(e=examples, t=folder) for word in command.split()), "--json"])
            except SystemExit as stop:
                assert not stop.code, command
        found[command] = json.loads(printed.getvalue())
    return found


def keys(value):
    """The tree of a JSON value's keys. The items of a list are taken together."""
    if isinstance(value, dict):
        return {key: keys(each) for key, each in value.items()}
    merged = {}
    for item in value if isinstance(value, list) else ():
        for key, below in keys(item).items():
            merged[key] = merged.get(key, {}) | below
    return merged


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        printed = keys(answers(Path("examples"), scratch))
    whole = {"names": names(), "commands": commands(), "routes": routes(), "json": printed}
    parts = (
        f'"{part}": {{\n' + ",\n".join(f"{json.dumps(key)}: {json.dumps(each)}" for key, each in table.items()) + "\n}"
        for part, table in whole.items()
    )
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(parts) + "\n}\n", encoding="utf-8")
