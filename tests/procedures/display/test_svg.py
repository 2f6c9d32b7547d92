import re
from xml.etree import ElementTree

import numpy as np
import pytest

from procedures.display.plot import Axis, Line, Panel, Pen, Plot, as_figure
from procedures.display.svg import as_svg


def plot_of(x, y, axis=None, label="a"):
    line = Line(np.asarray(x, float), np.asarray(y, float), Pen("red"))
    return Plot([[Panel([line], Axis("x"), axis or Axis("y"))]], [1], 3, [(label, Pen("blue"))])


def read_back(svg, logarithmic=False):
    """The red line's values, read off the labels of the y axis as a person would."""
    root = ElementTree.fromstring(svg)
    labels = [each for each in root if each.get("text-anchor") == "end"]
    at = [float(each.get("transform").split()[1].rstrip(")")) for each in labels]
    values = [float(each.text.replace("−", "-")) for each in labels]
    scale = np.polyfit(at, np.log(values) if logarithmic else values, 1)
    path = next(each.get("d") for each in root if each.get("stroke") == "red")
    read = np.polyval(scale, [float(y) for y in re.findall(r"[ML]\S+ ([\d.]+)", path)])
    return np.exp(read) if logarithmic else read, path


@pytest.mark.parametrize(
    "values", [[-0.03, 0.01, 0.12], [23, 90.2, 41], [1000.1, 1000.4, 1000.2], [5, 5, 5], [0, 0, 0]]
)
def test_a_line_reads_true_against_its_axis(values):
    read, _ = read_back(as_svg(plot_of([0, 1, 2], values)))
    assert read == pytest.approx(values, abs=2e-3 * (np.ptp(values) or 1))


@pytest.mark.parametrize("values", [[0.3, 7, 4000], [21, 23, 29], [50, 50, 50]])
def test_so_it_does_on_a_logarithmic_one(values):
    read, _ = read_back(as_svg(plot_of([0, 1, 2], values, Axis(logarithmic=True))), logarithmic=True)
    assert read == pytest.approx(values, rel=0.01)


def test_a_long_line_is_thinned_but_keeps_its_peak_and_its_gap():
    y = np.sin(np.arange(50_000) / 5000)
    y[12_345], y[30_000:31_000] = 3, np.nan
    read, path = read_back(as_svg(plot_of(np.arange(len(y)), y)))
    assert len(read) < 4000 and path.count("M") == 2 and read.max() == pytest.approx(3, abs=0.01)


def test_nothing_to_draw_and_words_like_markup_still_give_a_picture():
    root = ElementTree.fromstring(as_svg(plot_of([0, 1], [np.nan, np.nan], label="</text>&")))
    assert "</text>&" in [each.text for each in root]


def test_matplotlib_is_given_the_same_line():
    assert as_figure(plot_of([0, 1], [3, 4])).axes[0].lines[0].get_ydata().tolist() == [3, 4]
