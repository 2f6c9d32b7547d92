"""The reading options in a file."""

from pathlib import Path

import pytest

from cable import InputError
from procedures.logs import ReadOptions, read_options

FORMAT_1 = Path(__file__).parent / "fixtures" / "reading-1.toml"


def test_format_1_opens():
    assert read_options(FORMAT_1) == ReadOptions("cp1252", "comma", "dmy", "min", "Zeit", 30.0, "2", "F", 400.0)


def test_a_heat_runs_units_are_refused_for_another_table():
    with pytest.raises(InputError, match=r"temperature_unit.*unknown key"):
        read_options(FORMAT_1, heat_run=False)


@pytest.mark.parametrize(
    ("line", "key", "cause"),
    [
        ("interval_s = -1", "interval_s", "not a time between rows"),
        ('encoding = "runes"', "encoding", "not a known encoding"),
        ('decimal = "dot"', "decimal", "comma"),
        ('date_ordre = "dmy"', "date_ordre", "date_order"),
        ("format_version = 2", "format_version", "newer"),
    ],
)
def test_a_wrong_file_is_named_with_its_key(line, key, cause, tmp_path):
    (path := tmp_path / "reading.toml").write_text(line, encoding="utf-8")
    with pytest.raises(InputError, match=cause) as refused:
        read_options(path)
    assert str(path) in str(refused.value) and str(refused.value.place) == key


def test_a_wrong_choice_in_python_names_the_flag():
    with pytest.raises(InputError, match=r"--date-order.*dmy, mdy, ymd"):
        ReadOptions(date_order="ydm")
