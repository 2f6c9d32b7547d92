"""The three control loops: the current that lands the conductor on its target, and the heater at each end."""

import math
from dataclasses import dataclass, replace

from cable.units import Ampere, Celsius, Kelvin, Second, WattPerMetre
from rig.control.end_model import BARE
from rig.control.model import Lags
from rig.control.plan import Plan

_USUAL_LEAD = 5.0
_PACED = 0.65  # of an end's heat capacity; the heater's heat reaches the sensors before it reaches the clamp
_EASING = (0.45, 1.1)  # K by which an end leads when the current begins to ease, and when it has eased fully
_COLD_AFTER = 2 * 86400.0
TRIMMING = 4.0  # the setpoint of an end's own controller is trimmed this many times more slowly than a heater is driven
LEARNING = 2.0  # a loop learns its load this many times more slowly than it corrects an error


@dataclass(frozen=True)
class Estimate:
    """What the controller believes of the middle of the sample."""

    room: Celsius
    temperature: Celsius
    lags: Lags
    scale: float  # the sample's loss over the nominal model's; learning it is the loop's integral action
    loss: WattPerMetre = 0.0  # the model's, over the last step
    lag: Second = 0.0  # of the sensors, whose reading `temperature` is
    felt: WattPerMetre = 0.0  # I²R, as far as they have felt it

    @property
    def excess(self) -> Kelvin:
        return self.temperature - self.room


def observe(plan: Plan, last: Estimate, measured: Celsius | None, current: Ampere, step: Second) -> Estimate:
    """Move the estimate over a step in which `current` was commanded. With no reading, the model stands in."""
    model = plan.model
    still, slope = model.loss(last.lags, last.excess, step)
    heat = felt = current**2 * plan.resistance(last.temperature)
    if last.lag:
        felt += (last.felt - heat) * math.exp(-step / last.lag)
        heat += (last.felt - felt) * last.lag / step
    expected = (heat - last.scale * still) / (model.capacity / step + last.scale * slope)
    rise = expected if measured is None else measured - last.temperature
    loss, scale = still + slope * rise, last.scale
    if current > 0:
        surprise = heat - model.capacity * rise / step - scale * loss
        slight = 15 * model.conductance  # a loss this small says little about the scale
        learning = -math.expm1(-step / (LEARNING * (plan.landing_time + last.lag)))
        scale += learning * surprise * loss / (loss**2 + slight**2)
    lags = model.advance(last.lags, rise, step)
    return Estimate(last.room, last.temperature + rise, lags, min(max(scale, 0.2), 3.0), loss, last.lag, felt)


def after_gap(plan: Plan, last: Estimate, measured: Celsius) -> Estimate:
    """The estimate after a time with no readings: the model cools until it agrees, so a wrong clock does no harm."""
    elapsed = 0.0
    while last.temperature > measured and elapsed < _COLD_AFTER:
        step = min(1 + elapsed / 50, 300.0)
        last, elapsed = observe(plan, last, None, 0.0, step), elapsed + step
    return replace(last, temperature=measured)


def rise_with(plan: Plan, now: Estimate, current: Ampere) -> Kelvin:
    """How far a current would move the conductor by the next scan."""
    step = plan.settings.scan_interval_s
    still, slope = plan.model.loss(now.lags, now.excess, step)
    heat = current**2 * plan.resistance(now.temperature)
    return (heat - now.scale * still) / (plan.model.capacity / step + now.scale * slope)


def landing_current(plan: Plan, now: Estimate, target: Celsius) -> Ampere:
    """The current that makes up the loss and closes the gap to the target exponentially, so without overshoot."""
    step = plan.settings.scan_interval_s
    unseen = now.lag * (now.felt - now.scale * now.loss) / plan.model.capacity  # by slow sensors, so far
    rise = (now.temperature + unseen - target) * math.expm1(-step / (plan.landing_time + now.lag))
    still, slope = plan.model.loss(now.lags, now.excess, step)
    heat = plan.model.capacity * rise / step + now.scale * (still + slope * rise)
    return math.sqrt(max(heat, 0.0) / plan.resistance(now.temperature))


def steady_current(plan: Plan, now: Estimate) -> Ampere:
    """What would keep the target for ever."""
    target = plan.settings.target_c
    return math.sqrt(max(now.scale * plan.model.conductance * (target - now.room) / plan.resistance(target), 0.0))


def eased_current(plan: Plan, now: Estimate, ceiling: Ampere, ahead: Kelvin) -> Ampere:
    """The ceiling, lowered while an end is `ahead` of the middle.

    A thin conductor's bare end has no insulation to warm and can outrun the middle, and a heater cannot cool it.
    """
    way = max(now.excess, 0.0) / max(plan.settings.target_c - now.room, 1.0)
    least = min(steady_current(plan, now) * (0.6 + 0.5 * way), ceiling)
    first, full = _EASING
    return ceiling + (least - ceiling) * min(max((ahead - first) / (full - first), 0.0), 1.0)


def end_time(plan: Plan, lead: Kelvin) -> Second:
    """An end loop's time constant. It allows for the scan, the heater's lag and the heat's way along the conductor."""
    metal = plan.cable.conductor.metal
    travel = (BARE / 2) ** 2 * metal.heat_capacity / metal.conductivity
    return (plan.settings.scan_interval_s + 20 + travel) * lead / _USUAL_LEAD


def heat_end(
    plan: Plan,
    now: Estimate,
    learnt: float,
    behind: Kelvin,
    current: Ampere,
    rise: Kelvin,
    lead: Kelvin,
    step: Second,
    most: float = math.inf,
) -> tuple[float, float, bool]:
    """A heater's share of its power, what it has learnt of its end's loss in W/K, and whether `most` held it back.

    The heater supplies what the end needs to keep pace with the middle. On top of that it adds its whole catch-up
    power while the end is `lead` or more behind, and eases that off in proportion as the gap closes. `most` bounds
    the watts beyond those that the middle's rise calls for.
    """
    capacity, power = plan.end_model.capacity, plan.hardware.heater_power
    pace = _PACED * capacity * rise / plan.settings.scan_interval_s
    loss = plan.end_model.conductance * now.excess - BARE * current**2 * plan.resistance(now.temperature)
    response = end_time(plan, lead) + now.lag
    catch_up = 1.5 * capacity * min(behind, lead) / response
    span = max(now.excess, 0.0) + 10  # the loss grows with the temperature, so a ramp leaves no standing error
    asked = loss + catch_up + learnt * span
    share = (pace + min(asked, most)) / power
    saturated = share >= 1 or asked > most if behind > 0 else share <= 0
    if not saturated:
        learnt += 1.5 * capacity * min(max(behind, -1.0), 1.0) / response * step / (2 * LEARNING * response) / span
    return min(max(share, 0.0), 1.0), learnt, asked > most and share < 1
