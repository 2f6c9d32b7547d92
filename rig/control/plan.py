"""What is worked out before a test: its currents, its gains and how long it should take."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from cable.construction import Cable
from cable.errors import InputError
from cable.places import SENSORS, Place, on_test_loop, place_of
from cable.units import Ampere, Celsius, Kelvin, OhmPerMetre, Second
from cable.words import msg
from rig.control.course import HOUR as HOUR
from rig.control.course import Design, Step, highest_temperature, resolve
from rig.control.end_model import EndModel
from rig.control.model import USUAL_ROOM, Lags, LossModel
from rig.control.notices import Phase
from rig.control.settings import RIG_CURRENT_LIMIT, TestSettings
from rig.programme import STANDARD, Programme

HEADROOM = 0.995  # of a limit, so that the source's gain error does not carry the true current past it
_FASTEST_RISE = 0.05  # K/s of the conductor alone: what an end heater and a 10 s scan can follow
_LEAST_OVERDRIVE = 1.4  # heating over holding current, even where that rises faster
_PACED_OVERDRIVE = 2.0  # where the programme sets the pace, and the loop takes only what that needs
_SPARE = 1.03  # what the rig must have over the holding current, or the last kelvin takes for ever
_PACES = (2, 3, 4, 6, 10, 20)  # the power with which a paced heating closes its gap; the first needs the least current
_COLD_ROOM, _COOL_ROOM = (10.0, 1.15), (15.0, 1.0)  # and the loss over the nominal: to pace a heating, and to refuse it
_SHORTEST_HOLD: Second = 1800.0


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
    settings: TestSettings  # its target is the programme's highest temperature
    hardware: Hardware
    model: LossModel
    programme: Programme = STANDARD
    design: Design = Design()  # noqa: RUF009 (it is frozen)
    usual_target: Celsius | None = None  # the rig file's own
    rehearsed: tuple[Second, ...] = ()  # the stages' lengths, once `rig.control.forecast` has tried them

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        own = self.settings.model_copy(update={"target_c": self.usual_target or self.settings.target_c})
        return resolve(self.programme, own, self.design)

    @cached_property
    def lengths(self) -> tuple[Second, ...]:
        """How long each stage should take."""
        return self.rehearsed or tuple(
            max(step.length, self.heat_time) if step.phase is Phase.HEAT else step.length for step in self.steps
        )

    @cached_property
    def cycle_time(self) -> Second:
        return sum(
            length
            for step, length in zip(self.steps, self.lengths, strict=True)
            if step.repeated and step.stage.do != "repeat"
        )

    @cached_property
    def repeat(self) -> Step | None:
        return next((step for step in self.steps if step.stage.do == "repeat"), None)

    @cached_property
    def cycles(self) -> int:
        """How many there will be, if none is interrupted."""
        return max(self.repeat.stage.times or 0, math.ceil(self.repeat.length / self.cycle_time)) if self.repeat else 0

    @cached_property
    def follows_the_room(self) -> bool:
        """A heat run needs a steady room, and heating cycles do not."""
        return self.programme.cycles is not None or self.repeat is not None

    @cached_property
    def groups(self) -> dict[Place, tuple[str, ...]]:
        """The sensors at each place that has any."""
        found = {place: tuple(name for name in self.hardware.sensors if place_of(name) is place) for place in Place}
        return {place: names for place, names in found.items() if names}

    @cached_property
    def test_sensors(self) -> tuple[str, ...]:
        """Those on the test loop, which only heating cycles have."""
        return tuple(name for name in self.hardware.sensors if self.programme.cycles and on_test_loop(name))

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

    def ampacity_at(self, limit: Celsius) -> Ampere:
        """The first guess of the current that holds a temperature for ever."""
        heat = self.first_scale * self.model.conductance * max(limit - USUAL_ROOM, 0.0)
        return math.sqrt(heat / self.resistance(limit))

    @property
    def ampacity(self) -> Ampere:
        return self.ampacity_at(self.usual_target or self.settings.target_c)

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
        paced = all(stage.in_h for stage in self.programme.stage if stage.do == "heat")
        overdrive = _PACED_OVERDRIVE if paced else _LEAST_OVERDRIVE
        wanted = self.settings.heating_current_a or max(followed, overdrive * self._calculated_current)
        return min(wanted, HEADROOM * self.max_current)

    @cached_property
    def landing_time(self) -> Second:
        """The conductor loop's time constant: slow enough for the scan, the sensors' noise and the source's ramp."""
        quiet = 1.5 * self.model.capacity / (self.model.conductance * (self.settings.target_c - USUAL_ROOM))
        ramp = (self.heating_current - self.holding_current) / self.hardware.fall_rate
        return max(30.0, 4 * (self.settings.scan_interval_s + self.settings.source_lag_s), quiet, ramp)

    def most(self, phase: Phase) -> Ampere:
        """A set current is the programme's own choice, so only the rig file bounds it."""
        if phase is not Phase.LOAD:
            return self.heating_current
        return min(self.settings.heating_current_a or math.inf, HEADROOM * self.max_current)

    def ceiling(self, time_above: Second, phase: Phase = Phase.HEAT) -> Ampere:
        """The most that may be commanded, after so long above the limit for prolonged running."""
        spent = time_above + self.settings.scan_interval_s > self.settings.prolonged_after_h * HOUR
        return min(self.most(phase), HEADROOM * self.prolonged_current) if spent else self.most(phase)

    def time_to_target(
        self, room: Celsius, excess: Kelvin, lags: Lags, scale: float, time_above: Second, target: Celsius | None = None
    ) -> Second:
        """How much longer the heating should take; infinite if it outlasts the limit set for it."""
        elapsed, step, gap = 0.0, 30.0, (target or self.settings.target_c) - room - excess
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

    def paced_aim(self, step: Step, start: Celsius, elapsed: Second) -> Celsius:
        """A heating with a set time rises quickly at first, as under a steady current, and levels out as it arrives."""
        if elapsed >= step.length or start >= step.target:
            return step.target
        return _on_the_way(step, start, elapsed + self.landing_time, self._paces[step.target, step.length])

    @cached_property
    def _paces(self) -> dict[tuple[Celsius, Second], int]:
        return {
            (step.target, step.length): next((p for p in _PACES if self._arrives(step, p, *_COLD_ROOM)), _PACES[-1])
            for step in self.steps
            if step.phase is Phase.HEAT and step.length
        }

    def arrives_on_time(self, step: Step) -> bool:
        return self._arrives(step, _PACES[-1], *_COOL_ROOM)

    def _arrives(self, step: Step, pace: int, room: Celsius, scale: float) -> bool:
        span, scale = step.length / 100, scale * self.first_scale
        lags, excess, above = self.model.settled, 0.0, 0.0
        for number in range(1, 101):
            still, slope = self.model.loss(lags, excess, span)
            inertia, resistance = self.model.capacity / span + scale * slope, self.resistance(room + excess)
            wanted = (_on_the_way(step, room, number * span, pace) - room - excess) * inertia + scale * still
            heat = min(wanted, self.ceiling(above) ** 2 * resistance)
            rise = (heat - scale * still) / inertia
            above += span * (heat > self.prolonged_current**2 * resistance)
            lags, excess = self.model.advance(lags, rise, span), excess + rise
        return room + excess > step.target - 0.25

    def longest_short_hold(self, heated: Second, cool: Second) -> Second:
        """With this hold, and a cooling of its own, a test takes just under half of the time of the standard's."""
        settings = self.settings
        half = ((settings.hold_h + settings.cool_h) * HOUR - settings.rest_check_s - heated) / 2
        return max(half - cool - 300.0, _SHORTEST_HOLD)

    @cached_property
    def heat_time(self) -> Second:
        return self.time_to_target(USUAL_ROOM, 0.0, self.model.settled, self.first_scale, 0.0)

    @property
    def duration(self) -> Second:
        once = sum(length for step, length in zip(self.steps, self.lengths, strict=True) if not step.repeated)
        return once + self.cycles * self.cycle_time


def _on_the_way(step: Step, start: Celsius, elapsed: Second, pace: int) -> Celsius:
    return step.target - (step.target - start) * max(1 - elapsed / step.length, 0.0) ** pace


def plan_test(
    cable: Cable,
    settings: TestSettings | None = None,
    hardware: Hardware | None = None,
    programme: Programme = STANDARD,
    design: Design | None = None,
) -> Plan:
    """Plan a test, or refuse a sample that the rig cannot bring to the target and keep there."""
    own = settings or TestSettings()
    settings = own.model_copy(update={"target_c": highest_temperature(programme, own)})
    model = LossModel.of(cable, settings.target_c)
    plan = Plan(cable, settings, hardware or Hardware(), model, programme, design or Design(), own.target_c)
    target, needed, limit = f"{settings.target_c:g} °C", plan.holding_current, plan.ceiling(math.inf)
    if Place.CONDUCTOR not in plan.groups:
        raise InputError(
            msg("the rig has no sensor on the middle of the conductor"),
            msg("Add conductor_1 to a logger's channels in the rig file"),
        )
    if not any(step.phase is Phase.HEAT for step in plan.steps):
        return plan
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
