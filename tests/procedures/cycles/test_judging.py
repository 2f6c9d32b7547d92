import numpy as np
import pytest

from cable.errors import InputError
from procedures.cycles.readings import Origin
from tests.procedures.cycles.made_up import columns_of, cycle, judged, without_rows

GOOD = cycle()


def verdicts(results):
    return [each.valid for each in results.cycles]


@pytest.mark.parametrize("step", [10, 60, 600])
@pytest.mark.parametrize("rest", [0, 0.5])
def test_cycles_of_just_the_least_times_are_valid(step, rest):
    results = judged(columns_of(GOOD, GOOD, step=step, rest=rest))
    assert verdicts(results) == [True, True]
    for each in results.cycles:
        assert (each.heating_h, each.cooling_h) == pytest.approx((8, 16), abs=0.001)
        assert each.hold_h == pytest.approx(8 - 5 * 75 / 77.5, abs=0.005)
        assert (each.current_a, each.peak_c) == pytest.approx((1500, 97.5))
    assert results.passed is False


@pytest.mark.parametrize(
    ("bad", "check", "words"),
    [
        (cycle(heating=7.5), "heating", "lasted 7.50 h"),
        (cycle(top=94.5), "hold", "for 0.00 h"),
        (cycle(top=103), "hold", "for 0.30 h"),
        (cycle(rise=6.5), "hold", "for 1.71 h"),
        (cycle(cooling=15), "cooling", "lasted 15.00 h"),
        (cycle(cooling=2, settling=0.5), "cooling", "lasted 2.00 h"),
        (cycle(settling=9), "cooled", "only to 33.1 °C"),
    ],
)
@pytest.mark.parametrize("first", [False, True])
def test_each_condition_fails_a_cycle_and_is_named(bad, check, words, first):
    cycles = [bad, GOOD] if first else [GOOD, bad, GOOD]
    columns = columns_of(*cycles, rest=0)
    if check == "cooled":  # the made-up heating would otherwise begin with a jump down to the room
        row = 24 * 60 * (1 if first else 2)
        columns["conductor_1"][row] = columns["conductor_1"][row - 1]
    results = judged(columns)
    found = results.cycles[0 if first else 1]
    assert verdicts(results) == [each is GOOD for each in cycles]
    assert [key for key, met in found.checks.items() if not met] == [check]
    assert words in found.reason.en


def test_twenty_valid_cycles_meet_the_programme_and_an_unfinished_twentieth_decides_nothing():
    assert judged(columns_of(*[GOOD] * 20, step=600)).passed is True
    results = judged(columns_of(*[GOOD] * 19, cycle(cooling=10), step=600))
    assert (results.passed, results.valid_cycles, results.cycles[-1].valid) == (None, 19, None)
    assert "ends before the cycle does" in results.cycles[-1].reason.en


def test_a_year_is_needed_as_well_as_its_180_cycles():
    results = judged(columns_of(*[cycle(top=92.5)] * 180, step=1800), "prequalification")
    assert (results.valid_cycles, results.passed) == (179, False)
    assert "8760 h are needed" in results.verdict.en


def test_the_programmes_differ_in_their_cooling():
    columns = columns_of(
        cycle(heating=5, rise=2, cooling=3.2, settling=1), cycle(heating=4, rise=1, cooling=3.2, settling=1), GOOD
    )
    assert verdicts(judged(columns, "iec-60502-2")) == [True, False, True]
    warm = columns_of(GOOD)
    warm["conductor_1"] = np.maximum(warm["conductor_1"], 33.0)
    assert (verdicts(judged(warm, "iec-62067")), verdicts(judged(warm))) == ([True], [None])


def test_what_the_log_does_not_show_is_null_but_a_failure_that_it_shows_is_not():
    whole = columns_of(GOOD, GOOD)
    assert verdicts(judged(without_rows(whole, 0, 3))) == [None, True]
    assert verdicts(judged(without_rows(whole, 28, 99))) == [True, None]
    assert verdicts(judged(columns_of(GOOD, cycle(heating=6, cooling=1)))) == [True, False]
    blind = judged({name: whole[name] for name in ("time_s", "current_a")})
    assert [(each.valid, each.hold_h, each.heating_h) for each in blind.cycles] == [(None, None, 8)] * 2


def test_a_gap_in_the_heating_leaves_it_open_and_one_in_the_cooling_does_not():
    whole = columns_of(GOOD, GOOD)
    gap = judged(without_rows(whole, 2, 3))
    assert (verdicts(gap), gap.cycles[0].interrupted) == ([None, True], False)
    assert verdicts(judged(without_rows(whole, 12, 15))) == [True, True]
    assert verdicts(judged(without_rows(whole, 12, 22))) == [None, True]


def test_a_conductor_that_is_not_read_in_the_hold_leaves_it_open():
    columns = columns_of(GOOD)
    columns["conductor_1"][6 * 60 : 8 * 60] = 9.9e37
    assert judged(columns).cycles[0].checks["hold"] is None


@pytest.mark.parametrize("logged", [True, False])
def test_a_power_cut_marks_its_cycle_even_if_the_heating_goes_on(logged):
    columns = columns_of(GOOD, cycle(heating=3, cooling=1), cycle(heating=6, rise=1), GOOD)
    columns["conductor_1"][int(28.5 * 60)] = 50
    results = judged(columns if logged else without_rows(columns, 27.5, 28.5))
    assert [(each.valid, each.interrupted) for each in results.cycles] == [(True, False), (False, True), (True, False)]
    assert "interrupted for 60 min after 3.00 h" in results.cycles[1].reason.en


def test_a_thermostat_a_trial_of_the_source_and_a_wild_reading_spoil_nothing():
    columns = columns_of(GOOD, GOOD)
    columns["current_a"][6 * 60 : 8 * 60 : 4] = 0
    columns["current_a"][20 * 60 : 20 * 60 + 2] = 900
    columns["current_a"][100] = 90_000
    assert verdicts(judged(columns)) == [True, True]


def test_two_stays_in_the_band_are_not_added_up():
    columns = columns_of(GOOD)
    columns["conductor_1"][7 * 60 : 7 * 60 + 10] = 94
    (found,) = judged(columns).cycles
    assert (found.valid, found.hold_h) == (False, pytest.approx(1.66, abs=0.02))


def test_hourly_rows_place_the_switching_by_the_conductor():
    (found, _) = judged(columns_of(cycle(heating=8.5, cooling=16.5), GOOD, step=3600, rest=0.7)).cycles
    assert (found.start_s / 3600, found.heating_h) == pytest.approx((0.7, 8.5), abs=0.01)


def test_the_rigs_own_marks_are_followed():
    began = (1790.0, 1790.0 + 86400)
    origin = Origin(began=began, interrupted=frozenset(began[:1]))
    assert verdicts(judged(columns_of(GOOD, GOOD), origin=origin)) == [False, True]


def test_the_test_loops_current_and_voltage_are_watched():
    columns = columns_of(GOOD, GOOD)
    columns |= {"test_current_a": columns["current_a"].copy(), "voltage_kv": np.full(len(columns["time_s"]), 128.0)}
    columns["test_current_a"][120:180] = columns["voltage_kv"][2000:2010] = 0
    results = judged(columns)
    assert verdicts(results) == [False, True]
    assert any("voltage fell" in doubt.en and doubt.en.endswith("Cycles: 2.") for doubt in results.doubts)


def test_a_log_without_current_or_a_heat_runs_programme_is_refused():
    columns = columns_of(GOOD)
    with pytest.raises(InputError, match="current-scale 1000"):
        judged(columns | {"current_a": columns["current_a"] / 1000})
    with pytest.raises(InputError, match="not a programme of heating cycles"):
        judged(columns, "standard")


@pytest.mark.parametrize(("cooling", "gap", "valid"), [(12, (19.5, 25), None), (18, (25, 29), True)])
def test_a_cooling_counts_only_up_to_a_gap_in_which_the_next_heating_began(cooling, gap, valid):
    found = judged(without_rows(columns_of(cycle(cooling=cooling), cycle(heating=13)), *gap)).cycles[0]
    assert (found.valid, found.cooling_h) == (valid, pytest.approx(gap[0] - 8.5, abs=0.02))


def test_a_current_that_is_not_read_does_not_lengthen_a_heating_but_may_be_read_seldom():
    columns = columns_of(cycle(heating=7.5, cooling=18), GOOD)
    columns["current_a"][7 * 60 : 9 * 60] = np.nan
    assert verdicts(judged(columns)) == [None, True]
    columns = columns_of(GOOD, GOOD)
    columns["current_a"][np.arange(len(columns["time_s"])) % 30 > 0] = np.nan
    assert verdicts(judged(columns)) == [True, True]


def test_a_weak_test_loop_is_a_doubt_and_a_wild_reading_does_not_make_it_dead():
    columns = columns_of(GOOD, GOOD)
    columns["test_current_a"] = columns["current_a"] * np.where(columns["time_s"] < 24 * 3600, 1.0, 0.8)
    assert any("current differs" in each.en and "Cycles: 2." in each.en for each in judged(columns).doubts)
    columns["current_a"][100] = 90_000
    assert verdicts(judged(columns)) == [True, True]
