from typing import Literal

import pytest
from pydantic import Field

from cable import InputError
from cable.settings import Settings, parse_settings


class Table(Settings):
    name: str = ""
    bonding: Literal["both-ends", "cross"] | None = None
    load: tuple[float, ...] = Field((1, 1), min_length=2, max_length=3)


@pytest.mark.parametrize("written", ["BOTH-ENDS", " Both ends ", "both_ends", "ｂｏｔｈ－ｅｎｄｓ"])
def test_a_choice_may_be_typed_loosely_but_text_stays_as_typed(written):
    table = parse_settings(Table, {"name": written, "bonding": written})
    assert (table.name, table.bonding) == (written, "both-ends")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"bonding": "solid"}, "bonding: input should be 'both-ends' or 'cross', not 'solid'"),
        ({"load": [1]}, "load: the list must have at least 2 items"),
        ({"load": [1, 2, 3, 4]}, "load: the list must have at most 3 items"),
    ],
)
def test_a_wrong_value_is_explained(data, words):
    with pytest.raises(InputError, match=words):
        parse_settings(Table, data)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"load": ["30,5", 1]}, "load[1]：'30,5' 不是有效的数值。请只填写数值，小数点用“.”，如 30.5。"),
        ({"load": [float("nan"), 1]}, "load[1]：nan 不是有限的数值。请更正该值。"),
        ({"load": 1}, "load：1 不是列表。请将各项写在方括号内。"),
        ({"name": 630}, "name：630 不是文本。请加上引号。"),
        ({"bonding": "solid"}, "bonding：应为 'both-ends' 或 'cross'，而不是 'solid'。请更正该值。"),
    ],
)
def test_a_wrong_value_is_explained_in_chinese(data, words):
    with pytest.raises(InputError) as refusal:
        parse_settings(Table, data)
    assert refusal.value.message("zh") == words


class Whole(Settings):
    length_m: float
    width_m: float
    either: int | tuple[int, ...] = 1
    tables: tuple[Table, ...] = Field(default=(Table(),), min_length=1)


def test_every_mistake_is_listed_once_with_unknown_keys_first():
    with pytest.raises(InputError) as refusal:
        parse_settings(Whole, {"either": "x", "lenght_m": 1, "tables": [{"name": 1, "colour": 2}]}, "case.toml")
    assert [str(error.place) for error in refusal.value.each] == [
        "tables[1].colour",
        "lenght_m",
        "width_m",
        "either.int",
        "tables[1].name",
    ]
    lines = str(refusal.value.in_file("other")).splitlines()
    assert lines[0] == "case.toml: there are 5 errors:"
    assert lines[2] == "- lenght_m: unknown key. Did you mean 'length_m'? Correct it or remove it."


def test_a_long_list_of_mistakes_is_cut_short():
    with pytest.raises(InputError) as refusal:
        parse_settings(Table, {f"key_{number}": 1 for number in range(500)})
    lines = str(refusal.value).splitlines()
    assert (lines[0], len(lines), lines[-1]) == ("there are 500 errors:", 22, "- …")
