import tomllib
from pathlib import Path

import pytest
import tomli_w

from procedures.analysis.analyse_log import analyse
from procedures.buried import open_group
from procedures.files import read_sample
from procedures.logs import read_log
from procedures.results.schema import LogSource


@pytest.fixture(scope="session")
def fixtures():
    return Path(__file__).parent / "fixtures"


@pytest.fixture
def edited(tmp_path):
    """A copy of a case with some keys changed, each named by its path. None removes one."""

    def write(source, changes):
        data = tomllib.loads(source.read_text(encoding="utf-8"))
        for path, value in changes.items():
            *tables, key = path.split(".")
            table = data
            for name in tables:
                table = table[int(name) - 1] if name.isdigit() else table.setdefault(name, {})
            table.pop(key) if value is None else table.update({key: value})
        (tmp_path / "case.toml").write_text(tomli_w.dumps(data), encoding="utf-8")
        return tmp_path / "case.toml"

    return write


@pytest.fixture(scope="session")
def results(examples):
    folder = examples / "heat-run"
    log, sample = read_log(folder / "110kv-630-simulated.csv").log, read_sample(folder / "110kv-630.toml")
    return analyse(log, sample, source=LogSource(simulated=True), with_ratings=False).results


@pytest.fixture(scope="session")
def seven(examples):
    return open_group(examples / "group" / "seven-cables.toml")


@pytest.fixture(scope="session")
def trench(examples):
    return open_group(examples / "group" / "mixed-trench.toml")
