"""Simulated heat runs with a known truth, to prove the analysis on. The physics shares no code with heatrun.

It differs from the fitted model on purpose: cell-centred volumes in radius, angle and length, lengthwise conduction in
every layer, and curves of its own for the materials. The defaults give a plain, concentric cable and quick sensors;
`realistic_cables` draws cables, rooms and instruments with every effect.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs
from scipy.signal import lfilter

from benchmarks.support.true_cable import Links, TrueCable
from benchmarks.support.true_materials import Array
from cable.sample import Sample
from inversion.log import Log

STEP, SLICES = 15.0, 12
_REFRESH = 20  # steps for which one factor of the matrix serves


def _sample(kv, metal, area, ohm_per_km, ks, diameters, sheath, thickness, oversheath, length):
    d1, d2, d3, d4 = diameters
    core = {"material": metal, "area_mm2": area, "diameter_mm": d1, "dc_resistance_20c_ohm_per_km": ohm_per_km}
    return Sample(
        name=f"{kv} kV {area} mm² {metal}, {sheath} sheath",
        rated_voltage_kv=kv,
        length_m=length,
        conductor=core | {"skin_factor_ks": ks},
        insulation={"material": "xlpe", "outer_diameter_mm": d2},
        sheath={"material": sheath, "thickness_mm": thickness, "outer_diameter_mm": d3},
        oversheath={"material": oversheath, "outer_diameter_mm": d4},
    )


SAMPLES = {
    "66kv-240": _sample(66, "copper", 240, 0.0754, 1, (18.4, 48, 62, 70), "aluminium", 1.6, "pe", 2.0),
    "66kv-400-al": _sample(66, "aluminium", 400, 0.0778, 1, (23.5, 52, 66, 74), "aluminium", 1.8, "pvc", 1.6),
    "110kv-800": _sample(110, "copper", 800, 0.0221, 1, (34, 71, 89, 98), "aluminium", 2.0, "pe", 2.5),
    "132kv-1000-lead": _sample(132, "copper", 1000, 0.0176, 0.435, (39, 78, 88, 97), "lead", 3.0, "pe", 3.0),
    "220kv-1600-al": _sample(220, "aluminium", 1600, 0.0186, 0.435, (49, 102, 126, 136), "aluminium", 2.6, "pe", 2.0),
    "330kv-1200": _sample(330, "copper", 1200, 0.0151, 0.435, (43, 105, 121, 131), "copper", 1.0, "pvc", 4.0),
    "500kv-2500": _sample(500, "copper", 2500, 0.0072, 0.435, (61, 130, 160, 172), "aluminium", 3.3, "pe", 1.6),
}


@dataclass(frozen=True)
class Procedure:
    room: float = 23.0
    end_excess_k: float = -0.5  # at 90 °C
    rest_s: float = 600.0
    hold_s: float = 4.1 * 3600
    cooling_s: float = 4 * 3600.0
    steps: tuple = ()  # (seconds, share of the ampacity in air), in place of the rise and the hold
    boost: float = 1.55  # the current of the rise, over the ampacity in air
    end_imbalance_k: float = 0.0  # the left end above the right, at 90 °C
    stem: float = 0.0  # the stem error of the reading that the controller holds at 90 °C
    return_m: float | None = None  # from the sample to the return conductor, which lies beside it
    draught: float = 1.0  # on the convection of still air
    gusts: float = 0.0  # the share by which that swings, with the first of the room's cycles
    cycles: tuple = ((0.3, 900 * math.pi, 0.0), (0.15, 10000 * math.pi, 0.0))  # of the air: (K, period in s, phase)
    settling_s: float = 0.0  # spent in that air before the log begins

    def air(self, time: float) -> tuple[float, float]:
        """Its temperature and its draught, which is strongest while the air conditioning cools."""
        angles = [(swing, 2 * math.pi * time / period + phase) for swing, period, phase in self.cycles]
        gust = self.gusts * math.cos(angles[0][1]) if angles else 0.0
        return self.room + sum(swing * math.sin(angle) for swing, angle in angles), self.draught * (1 - gust)


class Run(NamedTuple):
    """The truth at each step. A step's current holds until the next. Each place is an array by step and sector."""

    time: Array
    current: Array
    places: dict[str, Array]


class Specimen:
    """Half of a sample, from its middle to one end, stepped by second-order backward differences of its enthalpy."""

    def __init__(self, cable: TrueCable, plan: Procedure) -> None:
        self.cable, self.plan, self.step = cable, plan, STEP / cable.fineness
        nodes = np.sin(np.linspace(0, 1.35, (SLICES - 1) * cable.fineness + 1)) / math.sin(1.35)
        gaps = np.diff(nodes) * cable.sample.length_m / 2
        self.widths = (np.append(gaps, 0) + np.append(0, gaps))[:, None] / 2
        self._along = cable.rings.along / gaps[:, None] / len(cable.angles)
        self.state = self._earlier = np.full((len(self._along), len(nodes), len(cable.angles)), plan.room)
        self._stored = self._stored_earlier = cable.enthalpies(self.state) * self.widths
        self._current, self._age = 0.0, _REFRESH
        self.links = self._links(self.state, plan.room, plan.draught)
        self.through_end = 0.0  # W into the conductor

    def _links(self, state: Array, air: float, draught: float) -> Links:
        outward, _, around, outside = self.cable.links(state, air, draught)
        return Links(outward * self.widths, self._along, around * self.widths, outside * self.widths)

    @property
    def lost(self) -> float:
        """W/m that leave the conductor in the middle."""
        core, links = self.state[0], self.links
        flows = links.outward[0, 0] * (core[0] - self.state[1, 0]) + links.along[0, 0] * (core[0] - core[1])
        return float(flows.sum() / self.widths[0, 0])

    def advance(self, current: float, air: float, draught: float) -> None:
        """One Newton step from the extrapolated state is enough, as little is left to correct."""
        cable, plan, sectors = self.cable, self.plan, len(self.cable.angles)
        about, pace = 2 * self.state - self._earlier, 1.5 / self.step
        self.links = self._links(about, air, draught)
        heat = self.links.gains(about, air)
        heat -= pace * (cable.enthalpies(about) * self.widths - (4 * self._stored - self._stored_earlier) / 3)
        # These weights make the differences exact for a current that jumps between two steps.
        square = (1.5 * current**2 - 0.5 * self._current**2) * self.widths / sectors
        heat[0] += square * cable.resistance(about[0])
        if plan.return_m:
            ring, pattern = cable.places["sheath"], 1 - np.cos(2 * cable.angles) if sectors > 1 else 1.0
            heat[ring] += square * pattern * cable.sheath_resistance(about[ring], plan.return_m)
        # A heater holds the end near the middle. Without current, the bare end and its lead lose heat to the room.
        middle = about[0, 0].mean()
        grip, end = (1e5, middle + plan.end_excess_k * (middle - plan.room) / 67) if current else (0.8, air)
        heat[0, -1] += grip / sectors * (end - about[0, -1])
        if self._age >= _REFRESH or bool(current) != bool(self._current):
            diagonal = pace * cable.capacities(about) * self.widths
            diagonal[0, -1] += grip / sectors
            self._factor, self._age = dpbtrf(self.links.bands(diagonal), lower=1)[0], 0
        state = about + dpbtrs(self._factor, heat.ravel(), lower=1)[0].reshape(about.shape)
        self._earlier, self.state, self._current, self._age = self.state, state, current, self._age + 1
        self._stored_earlier, self._stored = self._stored, cable.enthalpies(state) * self.widths
        self.through_end = grip * (end - state[0, -1].mean())


def true_run(cable: TrueCable, procedure: Procedure | None = None) -> Run:
    plan = procedure or Procedure()
    specimen, rated = Specimen(cable, plan), cable.ampacity(ambient=plan.room)
    step, rings, capacity = specimen.step, list(cable.places.values()), cable.rings.capacity[0].item()
    for before in range(-round(plan.settling_s / step), 0):
        specimen.advance(0.0, *plan.air(before * step))
    schedule = [share * rated for seconds, share in plan.steps for _ in range(round(seconds / step))]
    rows, middles, ends, stop = [], [], [], plan.rest_s + step * len(schedule) if schedule else math.inf
    while (time := step * len(rows)) <= stop + plan.cooling_s:
        (air, draught), middle, current = plan.air(time), specimen.state[rings, 0], 0.0
        if plan.rest_s <= time < stop and schedule:
            current = schedule[round((time - plan.rest_s) / step)]
        elif plan.rest_s <= time < stop:
            core, *_, surface = middle.mean(axis=1)
            read = core - plan.stem * (core - surface)
            wanted = (specimen.lost + capacity * (90 - read) / 300) / cable.resistance(core)
            current = min(math.sqrt(wanted), plan.boost * rated, 4000.0)
            stop = min(stop, time + plan.hold_s) if read > 89.5 else stop
            if time > 48 * 3600 and stop == math.inf:
                raise ArithmeticError(f"{cable.sample.name} does not reach 90 °C")
        rows.append((time, current, air))
        middles.append(middle)
        ends.append(specimen.state[0, -1].copy())
        specimen.advance(current, air, draught)
    (time, current, air), end = np.array(rows).T, np.array(ends)
    core, *layers = np.moveaxis(middles, 1, 0)
    # What is odd about the middle does not reach it, so the two ends' difference needs no second half.
    odd = plan.end_imbalance_k / 2 * (end - plan.room) / 67
    places = {"conductor": core, "left": end + odd, "right": end - odd}
    places |= dict(zip(list(cable.places)[1:], layers, strict=True))
    return Run(time, current, places | {"ambient": air[:, None]})


@dataclass(frozen=True)
class Probe:
    """How one sensor sits."""

    angle_deg: float = 0.0  # from the top
    lag_s: float = 0.0  # its time constant
    stem: float = 0.0  # the share of the difference from the surface that it misses


@dataclass(frozen=True)
class Instruments:
    """`offset_k`, `noise_k`, `span` and `spread` are standard deviations."""

    interval_s: float = STEP
    offset_k: float = 0.06
    noise_k: float = 0.02
    span: float = 0.0
    current_factor: float = 1.0
    # For a cable that is even all round: the share of its rise by which sensor 1, on top, is warmer than the mean.
    top: dict = field(default_factory=lambda: {"insulation": 0.005, "sheath": 0.009, "surface": 0.025})
    spread: float = 0.0  # what the mean of three keeps of the unevenness, as a share of the top's excess
    probes: dict[str, Probe] = field(default_factory=dict)


def _at_angle(sectors: Array, angle_deg: float) -> Array:
    """By the cosine series through the sectors' middles."""
    orders = np.arange(sectors.shape[1])
    modes = np.cos(np.outer(orders, (orders + 0.5) * math.pi / len(orders)))
    return sectors @ np.linalg.solve(modes, np.cos(orders * math.radians(angle_deg)))


def sensed(run: Run, place: str, probe: Probe) -> Array:
    """The temperature of a sensor's own element, at each step of the run."""
    met = _at_angle(run.places[place], probe.angle_deg)
    met -= probe.stem * (met - _at_angle(run.places["surface"], probe.angle_deg))
    if not probe.lag_s:
        return met
    lags = (run.time[1] - run.time[0]) / probe.lag_s  # exact where the temperature is straight between steps
    return met - lfilter([-math.expm1(-lags) / lags], [1, -math.exp(-lags)], np.diff(met, prepend=met[0]))


def logged(run: Run, seed: int = 0, instruments: Instruments | None = None) -> Log:
    """A true run as the standard's 19 sensors and a current transformer record it."""
    rig, random = instruments or Instruments(), np.random.default_rng(seed)
    time = np.arange(0, run.time[-1] + 1e-6, rig.interval_s)
    air, sensors = np.interp(time, run.time, run.places["ambient"][:, 0]), {}
    for place in run.places:
        kept = random.normal(0, rig.spread)
        for n, side in ((1, 1.0), (2, -0.5), (3, -0.5))[: 1 if place == "ambient" else 3]:
            name = place if place == "ambient" else f"{place}_{n}"
            truth = np.interp(time, run.time, sensed(run, place, rig.probes.get(name, Probe(120.0 * (n - 1)))))
            reading = truth + (side + kept) * rig.top.get(place, 0.0) * (truth - air)
            reading += random.normal(0, rig.span) * (truth - air[0]) + random.normal(0, rig.offset_k)
            sensors[name] = np.round(reading + random.normal(0, rig.noise_k, len(time)), 2)
    amperes = run.current[np.searchsorted(run.time, time + 1e-6) - 1] * rig.current_factor
    return Log(time, np.round(amperes * random.normal(1, 0.002, len(time)), 1), sensors)
