import numpy as np
import pytest

from benchmarks.support.heat_run_simulator import Instruments, logged
from benchmarks.support.sensor_faults import FAULTS, into_hold, only, swapped, with_fault
from cable.errors import InputError
from cable.places import SENSORS, Place
from inversion import Log, screen
from tests.simulated_runs import log_of, run_of

KINDS = {
    "open": ("open", "open from mid-run"),
    "stuck": ("stuck", "stuck from the rise", "stuck from the hold"),
    "offset": ("3 K high", "3 K low"),
    "drifting": ("3 K high from mid-run", "drifting by 2 K"),
    "spiking": ("spiking",),
    "loose": ("loose",),
}


def found(log):
    return [(set(finding.sensors), finding.fault, finding.left_out) for finding in screen(log)[1]]


def at(*places):
    return {f"{place}_{n}" for place in places for n in (1, 2, 3)}


@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_on_each_sensor_is_named_and_left_out(fault):
    log = logged(run_of(), 0, Instruments(interval_s=45))
    for sensor in SENSORS[:-1]:
        sound, (finding,) = screen(with_fault(log, sensor, fault))
        assert finding.sensors == (sensor,)
        assert set(sound.sensors) == set(SENSORS) - {sensor}
        assert sensor in finding.text.en and sensor in finding.text.zh
        assert all(finding.fault == kind for kind, faults in KINDS.items() if fault in faults)


def rounded(log, digit):
    return Log(log.time, log.current, {name: np.round(row / digit) * digit for name, row in log.sensors.items()})


SOUND = {
    "whole": lambda log: log,
    "cut in the hold": lambda log: into_hold(log, 3600),
    "five minutes of current": lambda log: log.rows(log.time < 900),
    "hold alone": lambda log: log.rows((log.time > 12000) & (log.current > 0)),
    "hold alone, no room": lambda log: only(log, "_").rows((log.time > 12000) & (log.current > 0)),
    "a row in ten minutes": lambda log: log.rows(slice(None, None, 40)),
    "an hour missing": lambda log: log.rows(np.abs(log.time - 4000) > 1800),
    "tenths of a degree": lambda log: rounded(log, 0.1),
    "whole degrees": lambda log: rounded(log, 1.0),
    "one sensor a place": lambda log: only(log, "_1", "ambient"),
    "two sensors a place": lambda log: only(log, "_1", "_2"),
}


@pytest.mark.parametrize("form", SOUND)
def test_a_sound_log_has_no_finding(form):
    for seed, noise in enumerate((0.005, 0.02, 0.05, 0.15)):
        assert found(SOUND[form](logged(run_of(), seed, Instruments(offset_k=0.12, noise_k=noise)))) == []


def test_ends_without_heaters_are_not_taken_for_a_fault():
    assert found(log_of(end_excess_k=-30.0)) == []


@pytest.mark.parametrize(
    "pair",
    [
        ("insulation", "sheath"),
        ("sheath", "surface"),
        ("insulation", "surface"),
        ("left", "insulation"),
        ("right", "sheath"),
    ],
)
def test_swapped_places_are_both_left_out(pair):
    assert found(swapped(log_of(), *pair)) == [(at(*pair), "swapped", True)]


@pytest.mark.parametrize("other", ["left", "insulation", "surface"])
def test_a_conductor_swapped_with_another_place_is_refused(other):
    with pytest.raises(InputError, match=f"{other}_3.*swapped.*--channels"):
        screen(swapped(log_of(), "conductor", other))


def test_two_swapped_sensors_are_both_named():
    assert found(swapped(log_of(), "sheath_2", "surface_1")) == [
        ({name}, "swapped", True) for name in ("sheath_2", "surface_1")
    ]


def test_a_room_sensor_on_the_cable_is_left_out():
    assert [names for names, _, _ in found(swapped(log_of(), "surface_2", "ambient"))] == [{"ambient"}, {"surface_2"}]


@pytest.mark.parametrize("sensor", ["ambient", "sheath_1", "left_1"])
def test_a_lone_sensor_that_is_off_shows_at_rest(sensor):
    assert found(with_fault(only(log_of(), "_1", "ambient"), sensor, "3 K low")) == [({sensor}, "offset", True)]


def test_two_sensors_cannot_outvote_each_other():
    log = with_fault(log_of().without(["sheath_3"]), "sheath_1", "loose")
    assert found(log) == [({"sheath_1", "sheath_2"}, "disagreeing", False)]


def test_a_lone_sensor_keeps_all_but_its_spikes():
    log = only(log_of(), "_1")
    sound, (finding,) = screen(with_fault(log, "surface_1", "spiking"))
    assert (finding.fault, finding.left_out) == ("spiking", False)
    assert np.nanmax(np.abs(sound.sensors["surface_1"] - log.sensors["surface_1"])) == 0


def test_a_wild_current_reading_is_replaced_and_named():
    log = log_of()
    sound, (finding,) = screen(Log(log.time, np.where(log.time == 12000, 99999, log.current), log.sensors))
    assert finding.sensors == ("current_a",)
    assert sound.current == pytest.approx(log.current, rel=0.01)


def test_a_short_dropout_does_not_move_the_mean_of_its_place():
    log = log_of()
    top = np.where(np.abs(log.time - 15000) < 300, np.nan, log.sensors["surface_1"])
    sound, findings = screen(Log(log.time, log.current, {**log.sensors, "surface_1": top}))
    assert findings == []
    assert sound.mean(Place.SURFACE) == pytest.approx(log.mean(Place.SURFACE), abs=0.07)  # 0.22 K without the top


def test_rows_of_zeros_are_gaps_in_the_current_too():
    log = log_of()
    silent = (log.time > 12000) & (log.time < 12300)
    sensors = {name: np.where(silent, 0, row) for name, row in log.sensors.items()}
    sound, (finding,) = screen(Log(log.time, np.where(silent, 0, log.current), sensors))
    assert (finding.fault, finding.left_out) == ("dropout", False)
    assert np.isnan(sound.mean(Place.CONDUCTOR)[silent]).all()
    assert sound.current == pytest.approx(log.current, rel=0.05)


def test_a_room_that_passes_through_zero_has_no_dropout():
    log = rounded(log_of(), 0.1)
    room = log.sensors["ambient"][0]
    assert found(Log(log.time, log.current, {name: row - room for name, row in log.sensors.items()})) == []


@pytest.mark.parametrize(("share", "drift_k", "named"), [(0.15, 0, True), (0.15, 2, True), (0, 3, False)])
def test_a_room_sensor_that_the_cable_warms_is_told_from_a_drifting_room(share, drift_k, named):
    log = log_of()
    room = log.sensors["ambient"]
    room = room + share * (log.mean(Place.SURFACE) - room) + drift_k * log.time / log.time[-1]
    expected = [({"ambient"}, "warmed", False)] * named
    assert found(Log(log.time, log.current, {**log.sensors, "ambient": room})) == expected


@pytest.mark.parametrize(("places", "row"), [(("sheath",), 600), (("left", "right"), 0)])
def test_dead_inputs_that_still_give_noise_are_frozen(places, row):
    log, noise = log_of(), np.random.default_rng(0).normal
    dead = {name: values.copy() for name, values in log.sensors.items() if name.startswith(places)}
    for values in dead.values():
        values[row:] = noise(values[row], 0.02, len(values) - row)
    assert found(Log(log.time, log.current, {**log.sensors, **dead})) == [(set(dead), "frozen", False)]
