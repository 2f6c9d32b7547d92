import pytest

from procedures.report.blocks import Number, as_words, clock, number, with_uncertainty
from procedures.results.schema import Figure


@pytest.mark.parametrize(
    ("figure", "options", "shown"),
    [
        (Figure(value=3.50234, u95=0.07123), {}, ("3.502", "0.071")),
        (Figure(value=3.50234, u95=0.0996), {}, ("3.50", "0.10")),
        (Figure(value=1299.2, u95=9.3), {"finest": 0}, ("1299", "9")),
        (Figure(value=1299.2, u95=0.3), {"finest": 0}, ("1299.2", "0.3")),
        (Figure(value=1800, u95=72), {"scale": 1 / 60}, ("30.0", "1.2")),
        (Figure(value=0, u95=0), {}, ("0", "–")),
        (Figure(value=2.5), {}, ("2.500", "not determined")),
        (Figure(unlimited=True), {}, ("unlimited", "–")),
        (Figure(), {}, ("not determined", "–")),
        (None, {}, ("not determined", "–")),
    ],
)
def test_a_value_is_rounded_with_its_uncertainty(figure, options, shown):
    assert tuple(str(as_words(cell)) for cell in with_uncertainty(figure, **options)) == shown


def test_numbers():
    assert [str(number(value)) for value in (0.701234, 6543.21, 65432.1)] == ["0.7012", "6543", "65432"]
    assert [str(Number(value, 1, signed=True)) for value in (-0.01, 0.26, -0.26)] == ["0.0", "+0.3", "−0.3"]


def test_clock():
    assert [clock(seconds) for seconds in (0, 3599.6, 100 * 3600 + 61)] == ["0:00:00", "1:00:00", "100:01:01"]
