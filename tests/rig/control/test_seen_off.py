import pytest

from rig.control.seen_off import Evidence, witness

COOLING, STEADY, FROZEN = [90, 89.8, 89.6, 89.4, 89.2], [90, 90.02, 89.98, 90.01, 90], [90] * 5
COLD, WARMING, SILENT = [21, 21.01, 21, 21.01, 21], [21, 21.5, 22, 22.5, 23], [None] * 5


@pytest.mark.parametrize(
    ("meter", "said_off", "conductor", "off"),
    [
        (0, False, COOLING, True),
        (0, False, COLD, True),
        (None, True, COOLING, True),
        (None, True, SILENT, True),
        (0, True, FROZEN, True),
        (0, False, FROZEN, False),
        (0, False, SILENT, False),
        (0, True, STEADY, False),
        (0, True, WARMING, False),
        (300, True, COOLING, False),
        (None, False, COOLING, False),
    ],
)
def test_no_one_witness_is_believed_against_another(meter, said_off, conductor, off):
    evidence = Evidence()
    for number, reading in enumerate(conductor):
        evidence = witness(evidence, 10.0 * number, meter, said_off, reading, room=20.0)
    assert evidence.off is off
