import math

import pytest

from cable.errors import InputError
from cable.settings import parse_settings
from rig.drivers.logger_settings import Terminals
from rig.drivers.sensor_kinds import Sensor, SensorError

CHANNELS = {"conductor_1": 1, "conductor_2": 2, "surface_1": 3, "ambient": 4}


def wired(**sensors):
    return parse_settings(Terminals, {"channels": CHANNELS, "sensors": sensors}).wired_sensors()


@pytest.mark.parametrize(("ohms", "celsius"), [(92.16, -20), (100, 0), (107.79, 20), (134.71, 90), (175.86, 200)])
def test_the_table_of_iec_60751(ohms, celsius):
    assert Sensor().from_ohms(ohms) == pytest.approx(celsius, abs=0.014)  # the table is rounded to 0.01 Ω


def test_leads_are_taken_off_in_ohms_and_not_in_kelvin():
    """By the same table 138.51 Ω is 100 °C and 111.67 Ω is 30 °C, so 3.80 Ω is 10 K when hot but 9.8 K when cold."""
    sensor = Sensor(kind="pt100-2-wire", lead_ohm=3.80)
    assert sensor.from_celsius(100) == pytest.approx(90, abs=0.02)
    assert sensor.from_celsius(30) == pytest.approx(20.2, abs=0.02)
    assert sensor.from_ohms(138.51) == pytest.approx(90, abs=0.02)


@pytest.mark.parametrize("ohms", [0, 3.8, 1e6, -5, math.nan])
def test_a_short_or_a_break_is_no_temperature(ohms):
    assert math.isnan(Sensor(kind="pt100-2-wire", lead_ohm=3.8).from_ohms(ohms))


def test_a_narrower_entry_adds_to_a_wider_one_unless_it_is_of_another_kind():
    sensors = wired(
        all={"kind": "pt100-2-wire", "lead_ohm": 1.0, "drift_u95_k": 0.3},
        conductor_2={"lead_ohm": 2.0},
        surface={"kind": "Thermocouple T"},
    )
    assert [(each.kind, each.lead_ohm, each.drift_u95_k) for each in sensors.values()] == [
        ("pt100-2-wire", 1.0, 0.3),
        ("pt100-2-wire", 2.0, 0.3),
        ("thermocouple-t", None, None),
        ("pt100-2-wire", 1.0, 0.3),
    ]


def test_each_kinds_uncertainty_unless_the_rig_file_states_its_own():
    sensors = wired(
        conductor={"kind": "thermocouple-k"},
        conductor_2={"span_u95_pct": 0.5},
        surface={"kind": "pt100-2-wire", "lead_ohm": 4},
    )
    assert sensors["conductor_1"].error == SensorError(1.0, 2.14, 0.2)  # 1.5 K in 70 K
    assert sensors["conductor_2"].error == SensorError(1.0, 0.5, 0.2)
    assert sensors["surface_1"].error == SensorError(0.3, 0.2, 0.41)  # 4 % of 4 Ω, at 0.39 Ω/K
    assert sensors["ambient"].error == SensorError(None, None, 0.0)


@pytest.mark.parametrize(
    ("entry", "complaint"),
    [
        ({"kind": "pt100-2-wire"}, "conductor_1: a two-wire sensor needs lead_ohm"),
        ({"kind": "pt100-3-wire", "lead_ohm": 1}, "only a two-wire"),
        ({"kind": "thermocouple"}, "thermocouple-t"),
    ],
)
def test_a_slip_is_refused(entry, complaint):
    with pytest.raises(InputError, match=complaint):
        wired(all=entry)
