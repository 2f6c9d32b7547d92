"""What release 0.1.0 offered is still offered. Things may be added, but not removed or changed."""

import json
from pathlib import Path

import pytest

from tests.interface import surface

RELEASED = json.loads((Path(__file__).parent / "fixtures" / "interface-0.1.0.json").read_text(encoding="utf-8"))


def still_fits(old, new):
    """A parameter may gain a default, and one that was given by name may gain a place."""
    (old_default, _, old_place), (new_default, _, new_place) = old.partition(" at "), new.partition(" at ")
    # A default of None leaves the choice to the program, so the value can be settled later than in the signature.
    kept = old_default in (new_default, surface.REQUIRED) or new_default == "None"
    return kept and old_place in ("", new_place)


def breaks(old, new, path=""):
    for key, was in old.items():
        if key not in new:
            yield f"{path}{key} is gone"
        elif isinstance(was, dict):
            yield from breaks(was, new[key] if isinstance(new[key], dict) else {}, f"{path}{key} > ")
        elif key == "format_version" and str(was).isdigit() and str(new[key]).isdigit() and int(new[key]) > int(was):
            continue  # new files are of the latest format, and each format's fixture shows that old ones open
        elif not (isinstance(new[key], str) and still_fits(was, new[key])):
            yield f"{path}{key} was {was} and is {new[key]}"
    if path.endswith("parameters > "):
        added = (key for key in new if key not in old and str(new[key]).startswith(surface.REQUIRED))
        yield from (f"{path}{key} is new and required" for key in added)


@pytest.mark.parametrize("part", ["names", "commands", "routes"])
def test_nothing_released_is_lost(part):
    assert list(breaks(RELEASED[part], getattr(surface, part)())) == []


def test_the_examples_print_every_released_key(examples, tmp_path):
    assert list(breaks(RELEASED["json"], surface.keys(surface.answers(examples, tmp_path)))) == []


@pytest.mark.parametrize(
    ("changed", "broken"),
    [
        (lambda a, b=1, c=2, *, d=3: None, False),
        (lambda a=0, b=1: None, False),
        (lambda a: None, True),
        (lambda a, b: None, True),
        (lambda a, b=2: None, True),
        (lambda a, c=2, b=1: None, True),
        (lambda a, *, b=1: None, True),
        (lambda a, b=1, *, c: None, True),
    ],
)
def test_a_break_is_told_from_an_addition(changed, broken):
    assert any(breaks(surface._describe(lambda a, b=1: None), surface._describe(changed))) == broken
