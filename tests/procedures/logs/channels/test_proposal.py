"""The map that the curves suggest, against the names that were hidden from it."""

import numpy as np
import pytest

from procedures.display.figures import render
from procedures.logs import Column, Table, map_figure, propose_map, read_table


def numbered(header, rows, order):
    """A table of channels without names or units, and each one's true role."""
    columns = tuple(Column(f"CH{n}", f"CH{n}", "", rows[:, at].copy()) for n, at in enumerate(order, 1))
    roles = [header[at].rstrip("_123") for at in order]
    truth = {column.header: role for column, role in zip(columns, roles, strict=True)}
    return Table(rows[:, 0] - rows[0, 0], columns, np.arange(len(rows))), truth


def either_end(roles):
    return {name: "end" if role in ("left", "right") else role for name, role in roles.items()}


@pytest.fixture(params=["simulated/110kv-630-aged", "simulated/220kv-2500", "measured/lv-70", None])
def run(request, clean):
    if request.param is None:
        return clean
    path = request.getfixturevalue("shared") / f"{request.param}.csv"
    rows = np.genfromtxt(path, delimiter=",", names=True)
    return rows.dtype.names, rows.view(float).reshape(len(rows), -1)


def test_shuffled_channels_find_their_places(run):
    for seed in range(5):
        table, truth = numbered(*run, np.random.default_rng(seed).permutation(range(1, len(run[0]))))
        if run[1][:, 1].max() < 250:  # so small a current is known only by its unit
            table.columns[list(truth.values()).index("current_a")].__dict__["unit"] = "A"
        assert either_end(propose_map(table).channels.roles()) == either_end(truth)


@pytest.mark.parametrize(
    "order",
    [
        [1, 2, 17],
        [1, 2, 3, 4, 17, 18, 19, 20],
        [1, 2, 11, 14, 17, 20],
        [1, 2, 11, 17],
        [1, 2, 14, 17],
        [1, 2, 5, 8, 11, 14, 17, 20],
        [1, 2, 3, 4, *range(11, 21)],
        [1, 2, 3, 5, 6, 8, 9, 11, 12, 14, 15, 17, 18],
    ],
    ids=str,
)
def test_fewer_sensors_than_the_standards(order, clean):
    table, truth = numbered(*clean, order)
    proposal = propose_map(table)
    assert proposal.channels.roles() == truth
    assert any("not the standard's" in note.en for note in proposal.notes)


def test_without_cooling_the_middle_is_offered_with_a_doubt(clean):
    table, truth = numbered(clean[0], clean[1][:1200], range(1, 21))
    proposal = propose_map(table)
    assert proposal.channels.roles() == truth
    assert any("Without cooling" in note.en for note in proposal.notes)


def test_ends_that_differ_are_kept_apart_whatever_their_order(clean):
    rows = clean[1].copy()
    rows[:, 5:8] -= 0.02 * (rows[:, 5:8] - 23)
    table, truth = numbered(clean[0], rows, [1, 2, 3, 4, 5, 8, 6, 9, 7, 10, *range(11, 21)])
    assert propose_map(table).channels.roles() == truth


def test_open_wild_and_dead_channels_are_left_out(clean):
    table, truth = numbered(*clean, range(1, 21))
    table.columns[2].values[500:] = np.nan
    table.columns[11].values[:] = np.random.default_rng(1).uniform(-30, 200, len(table.time))
    table.columns[17].values[:] = 0
    table.columns[14].values[::97] = 871.8  # spikes alone do not condemn it
    proposal = propose_map(table)
    assert proposal.channels.roles() == {
        name: role for name, role in truth.items() if name not in ("CH3", "CH12", "CH18")
    }
    assert "CH3, CH12, CH18" in proposal.notes[-1].en


def test_a_room_at_rest_is_no_heat_run(clean):
    proposal = propose_map(numbered(clean[0], clean[1][:38], range(2, 21))[0])
    assert not proposal.channels.roles()
    assert "do not look like a heat run" in proposal.notes[0].en


@pytest.mark.parametrize(("language", "label"), [("en", "Sheath: 通道13"), ("zh", "金属套外侧: 通道13")])
def test_the_figure_names_every_channel(language, label, examples):
    table = read_table(examples / "recorder" / "recorder-simulated.csv")
    figure = map_figure(table, propose_map(table).channels, language)
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert (len(labels), labels[12]) == (20, label)
    assert render(figure, dpi=30).startswith(b"\x89PNG")
