import copy
import dataclasses
import pickle
import shutil

import pytest
from pydantic import BaseModel

from cable import InputError, Text, catalogues
from cable.foreign import why
from cable.places import sensor_name
from cable.words import fill, joined, lowered, msg, sentences, verbatim

FRENCH = r"""
msgid ""
msgstr "Content-Type: text/plain; charset=UTF-8\n"

msgid "line {number}"
msgstr ""
"la \"ligne\" "
"{number}"

#, fuzzy
msgid "Insulation"
msgstr "Isolant"

msgid "Oversheath"
msgstr "Gaine"

msgid "Use one of {known}"
msgstr "Choisissez"

#~ msgid "Buffer"
#~ msgstr "Matelas"
"""


@pytest.fixture
def french(tmp_path, monkeypatch):
    shutil.copytree(catalogues.FOLDER, tmp_path / "locale")
    (tmp_path / "locale" / "fr.po").write_text(FRENCH, encoding="utf-8-sig", newline="\r\n")
    monkeypatch.setattr(catalogues, "FOLDER", tmp_path / "locale")
    catalogues.languages.cache_clear()
    catalogues.catalogue.cache_clear()
    yield
    catalogues.languages.cache_clear()
    catalogues.catalogue.cache_clear()


def test_the_released_text_works_as_it_did():
    text = Text("a {b}", "甲")
    assert (text.en, text.zh, text("en"), text("zh"), str(text)) == ("a {b}", "甲", "a {b}", "甲", "a {b}")
    assert dataclasses.replace(text, zh="乙") == Text(en="a {b}", zh="乙") != text


def test_values_may_be_messages_and_lists_of_them():
    message = msg("Use one of {known}", known=[msg("Insulation"), "x", msg("line {number}", number=3)])
    assert message.en == "Use one of Insulation, x, line 3"
    assert message.zh == "可选：绝缘层、x、第 3 行"


def test_a_context_tells_two_meanings_apart():
    assert (msg("Insulation").zh, msg("Insulation", context="place of a sensor").zh) == ("绝缘层", "绝缘层外侧")


@pytest.mark.parametrize("words", ["{number}", "{0.real}", "{{", "}", "%s \\1"])
def test_a_users_words_stay_as_they_are(words):
    for value in (words, verbatim(words), [words]):
        assert fill(msg("line {number}"), number=value) == Text(f"line {words}", f"第 {words} 行")
    assert sentences(words, words) == Text(f"{words} {words}", words * 2)


def test_a_missing_value_fails_at_once_and_a_later_change_does_not_show():
    with pytest.raises(KeyError):
        msg("line {number}", numbr=1)
    numbers = [1]
    message = msg("line {number}", number=numbers)
    numbers.append(2)
    assert message.zh == "第 1 行"


def test_a_message_pickles_compares_and_hashes_as_its_stored_form():
    message = joined([lowered(msg("Insulation")), msg("line {number}", number=3)])
    stored = Text("insulation, line 3", "绝缘层、第 3 行")
    assert len({message, stored, pickle.loads(pickle.dumps(message)), copy.deepcopy(message)}) == 1
    assert message != Text(message.en, "别的")
    assert pickle.loads(pickle.dumps(InputError(message))).problem == stored


def test_a_message_is_stored_as_english_and_chinese():
    class File(BaseModel):
        note: Text

    file = File(note=msg("line {number}", number=3))
    assert file.model_dump_json() == '{"note":{"en":"line 3","zh":"第 3 行"}}'
    assert dataclasses.asdict(file.note) == {"en": "line 3", "zh": "第 3 行"}
    assert File.model_validate_json(file.model_dump_json()) == file


def test_a_third_language_is_one_more_file(french):
    assert catalogues.closest(["de_DE", "fr_CA.UTF-8", "zh"]) == "fr"
    assert pickle.loads(pickle.dumps(msg("line {number}", number=3)))("fr") == 'la "ligne" 3'
    assert (Text("Oversheath", "外护套")("fr"), verbatim("Oversheath")("fr")) == ("Gaine", "Oversheath")


def test_a_translation_that_is_fuzzy_obsolete_or_drops_a_value_gives_way_to_the_english(french):
    messages = msg("Insulation"), msg("Buffer"), msg("Use one of {known}", known="a")
    assert [each("fr") for each in messages] == ["Insulation", "Buffer", "Use one of a"]


def test_an_error_has_the_punctuation_of_its_language():
    error = InputError(msg("unknown key"), msg("Add it"), "a.toml", msg("line {number}", number=3))
    assert str(error) == "a.toml, line 3: unknown key. Add it."
    assert error.message("zh") == "a.toml，第 3 行：未知的键。请补充。"


def test_the_systems_reasons_are_translated_where_they_are_known(tmp_path):
    with pytest.raises(OSError) as refusal:
        (tmp_path / "absent").read_bytes()
    assert why(refusal.value) == Text("No such file or directory", "文件或文件夹不存在")
    assert why(ValueError("{something} else")) == "{something} else"


def test_a_sensor_is_named_by_its_place():
    assert sensor_name("sheath_2") == Text("sheath_2", "金属套外侧 2（sheath_2）")
    assert sensor_name("CH101") == verbatim("CH101")
