"""The test loop of heating cycles. Nobody sees its conductor, so its surface is watched beside the reference's."""

from collections.abc import Iterator
from functools import partial
from statistics import median_high

from cable.places import Place
from cable.units import Celsius, Kelvin
from rig.control.notices import Trip, notice
from rig.control.plan import Plan
from rig.control.sensors import PLAUSIBLE
from rig.control.state import Scan, State
from rig.control.suspicion import Suspicion


def sound_on_test_loop(plan: Plan, scan: Scan) -> dict[str, Celsius]:
    readings, (low, high) = scan.readings or {}, PLAUSIBLE
    return {name: readings[name] for name in plan.test_sensors if low <= readings.get(name, low - 1) <= high}


def lead_of_test_loop(plan: Plan, now: State, scan: Scan) -> Kelvin:
    """How far its surface is above the reference's; nothing if either is not known."""
    if not (plan.test_sensors and (readings := sound_on_test_loop(plan, scan)) and Place.SURFACE in now.sensors.places):
        return 0.0
    return median_high(readings.values()) - now.sensors.places[Place.SURFACE]


def check_test_loop(plan: Plan, now: State, scan: Scan) -> Iterator[Suspicion]:
    if scan.sent.enabled and (lead := lead_of_test_loop(plan, now, scan)) > plan.settings.test_surface_k:
        yield Suspicion("place test loop", partial(notice, Trip.TEST_LOOP_HOT, value=lead), scans=4, time=60.0)
    compared = sound_on_test_loop(plan, scan) and Place.SURFACE in now.sensors.places
    if scan.sent.enabled and plan.test_sensors and not compared:
        blind = partial(notice, Trip.SENSORS_LOST, words="test-loop-unseen")
        yield Suspicion("place test loop lost", blind, scans=4, time=60.0)
