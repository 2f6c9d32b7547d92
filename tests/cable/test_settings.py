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
