import pytest

from cable.sample import Sample
from heatrun.console import form_values as values
from heatrun.console.analysis_inputs import Inputs
from procedures import bare, buried
from procedures.labels import CHOICES, LABELS
from procedures.report import ReportDetails

NUMBERS, ROWS = tuple[float, ...], tuple[tuple[float, ...], ...]


@pytest.mark.parametrize(
    ("kind", "typed", "value"),
    [
        (float, " ", None),
        (float, "１２．５", 12.5),
        (float, "1e-3", 0.001),
        (float, "0,5", "0,5"),  # left for the model to refuse
        (str, "007", "007"),
        (NUMBERS, "1, 2；3 4", [1, 2, 3, 4]),
        (NUMBERS, "0,5", ["0,5"]),
        (ROWS, "1 2\n3 4", [[1, 2], [3, 4]]),
        (tuple[str, ...], "one, two\n\nthree", ["one, two", "three"]),
    ],
)
def test_what_is_typed(kind, typed, value):
    assert values.from_typed([kind], typed) == value
    assert values.from_typed([kind], values.to_typed(value)) == value


def test_the_longest_ending_is_the_unit():
    assert values.split_unit("resistivity_k_m_per_w") == ("resistivity", "K·m/W")
    assert values.split_unit("skin_factor_ks") == ("skin_factor_ks", "")


def keys_of(model):
    for name, info in model.model_fields.items():
        yield info.alias or name
        for kind in values.alternatives(info.annotation):
            yield from (choice for choice in values.choices_of(kind) if isinstance(choice, str))
            if values.is_table(table := values.item_of(kind) or kind):
                yield from keys_of(table)


@pytest.mark.parametrize(
    ("model", "labels"),
    [
        (Sample, {}),
        (ReportDetails, {}),
        (Inputs, {}),
        *((model, bare.LABELS) for model in (bare.LineCase, bare.BusbarCase, bare.JointCase)),
        *((model, buried.LABELS) for model in (buried.InstalledCase, buried.GroupCase, buried.Question)),
    ],
)
def test_every_field_and_choice_has_words_in_both_languages(model, labels):
    known = {key.rpartition(".")[2] for key in (*LABELS, *labels)} | {
        "format_version",
        "logo",
        "word_template",
        "results",
    }
    assert {*keys_of(model), *(choice for choices in CHOICES.values() for choice in choices)} - known == set()
