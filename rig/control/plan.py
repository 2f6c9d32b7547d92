"""What is worked out before a test: its currents, its gains and how long it should take."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from cable.construction import Cable
from cable.errors import InputError
from cable.places import SENSORS, Place, place_of
from cable.units import Ampere, Celsius, Kelvin, OhmPerMetre, Second
from cable.words import msg
from rig.control.end_model import EndModel
from rig.control.model import USUAL_ROOM, Lags, LossModel
from rig.control.settings import RIG_CURRENT_LIMIT, TestSettings

HOUR = 3600.0
HEADROOM = 0.995  # of a limit, so that the source's gain error does not carry the true current past it
_FASTEST_RISE = 0.05  # K/s of the conductor alone: what an end heater and a 10 s scan can follow
_LEAST_OVERDRIVE = 1.4  # heating over holding current, even where that rises faster
_SPARE = 1.03  # what the rig must have over the holding current, or the last kelvin takes for ever


@dataclass(frozen=True)
class Hardware:
    """What the controller must know of the rig."""

    max_current: Ampere = RIG_CURRENT_LIMIT
    heater_power: float = 100.0  # W, each end
    fall_rate: float = math.inf  # A/s
    sensors: tuple[str, ...] = SENSORS
    by_hand: bool = False  # a person sets the current, and `Scan.sent` holds the current that was measured
    heaters: Literal["power", "controllers", "none"] = "power"  # what the end heaters are sent: a share, or a setpoint

    @property
    def heats_ends(self) -> bool:
        return self.heaters != "none" and self.heater_power > 0


@dataclass(frozen=True)
class Plan:
    cable: Cable
    settings: TestSettings
    hardware: Hardware
    model: LossModel

    @cached_property
    def groups(self) -> dict[Place, tuple[str, ...]]:
        """The sensors at each place that has any."""
        found = {place: tuple(name for name in self.hardware.sensors if place_of(name) is place) for place in Place}
        return {place: names for place, names in found.items() if names}

    @cached_property
    def end_model(self) -> EndModel:
        return EndModel.of(self.cable, self.model)

    @cached_property
    def max_current(self) -> Ampere:
        return min(self.settings.max_current_a, self.hardware.max_current)

    @cached_property
    def prolonged_current(self) -> Ampere:
        return min(self.settings.prolonged_current_a, self.max_current)

    @cached_property
    def _resistances(self) -> tuple[OhmPerMetre, OhmPerMetre]:
        return float(self.cable.ac_resistance(USUAL_ROOM)), float(self.cable.ac_resistance(self.settings.target_c))

    def resistance(self, temperature: Celsius) -> OhmPerMetre:
        """The a.c. resistance, on the line through its values in the room and at the target."""
        cold, hot = self._resistances
        return cold + (hot - cold) * (temperature - USUAL_ROOM) / (self.settings.target_c - USUAL_ROOM)

    @cached_property
    def _calculated_current(self) -> Ampere:
        return math.sqrt(self.model.conductance * (self.settings.target_c - USUAL_ROOM) / self._resistances[1])

    @cached_property
    def first_scale(self) -> float:
        """The sample's loss over the model's, as the operator's first guess has it, within reason."""
        guess = self.settings.holding_current_a or self._calculated_current
        return min(max((guess / self._calculated_current) ** 2, 0.5), 1.5)

    @cached_property
    def holding_current(self) -> Ampere:
        """The first guess: the operator's, or calculated from nominal materials."""
        return self._calculated_current * math.sqrt(self.first_scale)

    @cached_property
    def heating_current(self) -> Ampere:
        """The maximum current, or as much of it as the ends can follow."""
        followed = math.sqrt(_FASTEST_RISE * self.model.capacity / self._resistances[0])
        wanted = self.settings.heating_current_a or max(followed, _LEAST_OVERDRIVE * self._calculated_current)
        return min(wanted, HEADROOM * self.max_current)

    @cached_property
    def landing_time(self) -> Second:
        """The conductor loop's time constant: slow enough for the scan, the sensors' noise and the source's ramp."""
        quiet = 1.5 * self.model.capacity / (self.model.conductance * (self.settings.target_c - USUAL_ROOM))
        ramp = (self.heating_current - self.holding_current) / self.hardware.fall_rate
        return max(30.0, 4 * (self.settings.scan_interval_s + self.settings.source_lag_s), quiet, ramp)

    def ceiling(self, time_above: Second) -> Ampere:
        """The most that may be commanded, after so long above the limit for prolonged running."""
        spent = time_above + self.settings.scan_interval_s > self.settings.prolonged_after_h * HOUR
        return min(self.heating_current, HEADROOM * self.prolonged_current) if spent else self.heating_current

    def time_to_target(self, room: Celsius, excess: Kelvin, lags: Lags, scale: float, time_above: Second) -> Second:
        """How much longer the heating should take; infinite if it outlasts the limit set for it."""
        elapsed, step, gap = 0.0, 30.0, self.settings.target_c - room - excess
        while gap > 0.05:
            if elapsed > self.settings.heat_limit_h * HOUR:
                return math.inf
            step = min(max(30.0, elapsed / 20), 600.0)
            still, slope = self.model.loss(lags, excess, step)
            heat = self.ceiling(time_above + elapsed) ** 2 * self.resistance(room + excess)
            rise = (heat - scale * still) / (self.model.capacity / step + scale * slope)
            rise = min(rise, -gap * math.expm1(-step / self.landing_time))
            lags, excess, gap, elapsed = self.model.advance(lags, rise, step), excess + rise, gap - rise, elapsed + step
        return elapsed

    @cached_property
    def heat_time(self) -> Second:
        return self.time_to_target(USUAL_ROOM, 0.0, self.model.settled, self.first_scale, 0.0)

    @property
    def duration(self) -> Second:
        return self.settings.rest_check_s + self.heat_time + (self.settings.hold_h + self.settings.cool_h) * HOUR


def plan_test(cable: Cable, settings: TestSettings | None = None, hardware: Hardware | None = None) -> Plan:
    """Plan a test, or refuse a sample that the rig cannot bring to the target and keep there."""
    settings = settings or TestSettings()
    plan = Plan(cable, settings, hardware or Hardware(), LossModel.of(cable, settings.target_c))
    target, needed, limit = f"{settings.target_c:g} °C", plan.holding_current, plan.ceiling(math.inf)
    if Place.CONDUCTOR not in plan.groups:
        raise InputError(
            msg("the rig has no sensor on the middle of the conductor"),
            msg("Add conductor_1 to a logger's channels in the rig file"),
        )
    if needed * _SPARE > limit:
        raise InputError(
            msg(
                "the rig cannot bring this sample to {target}: holding it there takes about {needed:.0f} A, and "
                "{limit:.0f} A is the most that may flow for long. No current has flowed",
                target=target,
                needed=needed,
                limit=limit,
            ),
            msg("Check the sample's dimensions and the rig file's current limits, or use a stronger rig"),
        )
    if math.isinf(plan.heat_time):
        hours = f"{settings.heat_limit_h:g} h"
        raise InputError(
            msg(
                "the rig cannot bring this sample to {target} within {hours}. No current has flowed",
                target=target,
                hours=hours,
            ),
            msg("Raise the current limits or heat_limit_h in the rig file"),
        )
    return plan
