import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from benchmarks.support.heat_run_simulator import SAMPLES
from cable.circuit import FirstOrderCircuit
from cable.errors import InputError
from inversion import Log, conductor_temperature, find_stages, invert_standard, thermal_resistivity
from inversion.stages import span
from tests.simulated_runs import USUAL, cable_of, log_of

CABLE = SAMPLES[USUAL].cable
T, C = 0.8, 5000.0


def first_order_log(amperes, step=10.0, hours=3):
    """A cable that obeys eq. 14 exactly, under a surface that warms."""
    time = np.arange(0, hours * 3600, step)

    def surface(t):
        return 20 + 10 * (1 - np.exp(-t / 6000))

    def rate(t, conductor):
        return (amperes(t) ** 2 * cable_of().resistance(conductor) - (conductor - surface(t)) / T) / C

    conductor = solve_ivp(rate, time[[0, -1]], [20.0], t_eval=time, rtol=1e-9, atol=1e-9, max_step=60).y[0]
    return Log(time, np.array([amperes(t) for t in time]), {"conductor_1": conductor, "surface_1": surface(time)})


def inverted(log):
    return invert_standard(log, CABLE, find_stages(log))


def test_resistivity_of_a_cylinder():
    assert thermal_resistivity(10.0, 20.0, 0.01, 0.01 * math.e) == pytest.approx(math.pi)


def test_the_three_methods_recover_a_first_order_cable():
    found = inverted(first_order_log(lambda t: 1300.0))
    for method, within in ((found.reported, 1e-3), (found.by_least_squares, 5e-3), (found.by_two_points, 0.05)):
        assert (method.circuit.resistance, method.circuit.capacity) == pytest.approx((T, C), rel=within)
    assert found.reported.rms_error < 0.005
    assert not found.pair.ill_conditioned


def test_the_conductor_follows_from_current_and_surface():
    log = first_order_log(lambda t: (1500.0, 0.0, 900.0)[int(t // 3600)], step=120.0)
    computed = conductor_temperature(
        log.time, log.current, log.sensors["surface_1"], CABLE, FirstOrderCircuit(T, C), 20.0
    )
    assert computed == pytest.approx(log.sensors["conductor_1"], abs=0.01)


def test_the_exponential_of_the_rise_is_recovered():
    time = np.arange(0, 6000, 20.0)
    sensors = {"conductor_1": 110 - 88 * np.exp(-time / 4200), "surface_1": np.full(len(time), 22.0)}
    curve = inverted(Log(time, np.full(len(time), 1500.0), sensors)).exponential
    assert (curve.final, curve.time_constant, curve.initial) == pytest.approx((110, 4200, 22), rel=1e-4)


def test_two_points_too_close_in_slope_are_called_ill_conditioned():
    assert inverted(first_order_log(lambda t: 1800.0, step=2.0, hours=0.05)).pair.ill_conditioned


def test_the_reported_pair_lies_closest():
    found = inverted(log_of())
    assert found.reported.rms_error < min(found.by_least_squares.rms_error, found.by_two_points.rms_error)


def test_the_stages_of_a_whole_test():
    log = log_of()
    stages = find_stages(log)
    assert log.time[stages.heated.start] == 600
    assert span(log.time, stages.hold) == pytest.approx(4.15 * 3600, abs=200)
    assert span(log.time, stages.steady) == 1800
    assert stages.steady.stop == stages.hold.stop


def test_a_moment_without_current_ends_neither_the_hold_nor_lies_in_the_window():
    log = log_of()
    whole = find_stages(log)
    current = log.current.copy()
    current[whole.hold.stop - 20] = 0
    stages = find_stages(Log(log.time, current, log.sensors))
    assert stages.hold == whole.hold
    assert current[stages.steady].min() > 0


@pytest.mark.parametrize("amperes", [0.0, 1200.0])
def test_a_log_with_no_heating_is_refused(amperes):
    time = np.arange(100.0)
    log = Log(time, np.full(100, amperes), {"conductor_1": np.full(100, 20.1), "surface_1": np.full(100, 20.0)})
    with pytest.raises(InputError, match="no heating"):
        find_stages(log)
