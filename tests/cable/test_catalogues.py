import ast
import re

import pytest

from cable.catalogues import catalogue, languages
from cable.words import PLACEHOLDER, placeholders
from tests.cable.bare_english import bare_english
from tools import catalogues as tool

UPDATE = "run `python tools/catalogues.py`, then translate"
CHINESE = re.compile("[\u4e00-\u9fff]")


def entries(messages):
    return {(each.context or "", each.id): each for each in messages if each.id}


@pytest.fixture(scope="module")
def source():
    return entries(tool.template())


@pytest.fixture(scope="module", params=languages()[1:])
def language(request):
    return request.param


@pytest.fixture(scope="module")
def translated(language):
    return entries(tool.read(tool.FOLDER / f"{language}.po"))


def test_no_message_is_missing(source, translated):
    assert not [key for key in source if key not in translated or not translated[key].string], UPDATE


def test_no_translation_is_stale(source, translated):
    assert not translated.keys() - source.keys(), UPDATE


def test_no_translation_is_fuzzy(translated):
    assert not [key for key, each in translated.items() if each.fuzzy]


def test_a_translation_has_the_placeholders_of_its_english(translated):
    assert not [key for key, each in translated.items() if placeholders(each.string) != placeholders(each.id)]


def test_a_translation_names_no_other_flags_than_its_english(translated):
    flags = re.compile(r"--[a-z][a-z-]+").findall
    known = {flag for each in translated.values() for flag in flags(each.id)}
    assert not {flag for each in translated.values() for flag in flags(each.string)} - known


def test_the_product_reads_a_catalogue_as_babel_does(language, translated):
    assert catalogue(language) == {key: each.string for key, each in translated.items() if each.string}


def test_a_message_is_given_the_values_that_it_names():
    wrong = []
    for path in tool.sources():
        for call in tool.calls(tool.parsed(path), "msg"):
            english = ast.literal_eval(call.args[0])
            given = {each.arg for each in call.keywords} - {"context"}
            named = {found["name"] for found in PLACEHOLDER.finditer(english)} - {None}
            if (given and given != named) or re.search("[{}]", PLACEHOLDER.sub("", english)):
                wrong.append(f"{path.name}:{call.lineno}")
    assert not wrong


def test_chinese_is_in_the_source_only_as_data():
    lines = [line for path in tool.sources() for line in path.read_text(encoding="utf-8").splitlines()]
    assert sum(1 for line in lines if CHINESE.search(line)) <= 150
    assert not [line for line in lines if CHINESE.search(line) and re.search(r"\b(Text|msg)\(", line)]


def test_no_error_or_printed_line_is_a_plain_string():
    assert not [(path.name, *found) for path in tool.sources() for found in bare_english(path)]


def test_a_plain_string_is_found(tmp_path):
    path = tmp_path / "command.py"
    path.write_text('remedy = f"Use {x} or less"\nraise InputError(msg("is too long"), remedy, place="a b")', "utf-8")
    assert list(bare_english(path)) == [(2, "Use {} or less")]


def test_a_reworded_message_keeps_its_translation_for_review(tmp_path):
    path, source = tmp_path / "fr.po", tool.Catalog()
    path.write_text('msgid "Check the path"\nmsgstr "Voir"\n\nmsgid "Gone"\nmsgstr "Parti"\n', encoding="utf-8")
    for english in ("Check the paths", "5 % of {value}"):
        source.add(english)
    assert tool.update(path, source) == 2
    found = {key[1]: (each.string, each.fuzzy) for key, each in entries(tool.read(path)).items()}
    assert found == {"Check the paths": ("Voir", True), "5 % of {value}": ("", False)}


def test_the_chinese_keeps_to_the_glossary():
    table = (tool.ROOT / "docs" / "translating.md").read_text(encoding="utf-8").partition("## Chinese glossary")[2]
    rows = [line.split("|")[2:4] for line in table.splitlines() if line.startswith("|") and CHINESE.search(line)]
    used, refused = ({word.strip() for row in rows for word in row[n].split(",")} - {""} for n in (0, 1))
    assert {"热阻系数", "品字形"} <= refused
    chinese = catalogue("zh").values()
    assert not [(word, each) for word in refused for each in chinese if word in each]
    assert not [word for word in used if not any(word in each for each in chinese)]
