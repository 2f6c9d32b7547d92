"""Whether the conductor's sensors show the heat that the meter says has gone in: no less, and no more."""

import math
from dataclasses import replace
from statistics import median_low

from cable.places import Place
from cable.units import Ampere, Second, WattPerMetre
from rig.control.loops import Estimate
from rig.control.notices import Phase
from rig.control.plan import Plan
from rig.control.sensors import SLOWEST_SENSOR
from rig.control.state import Balance, Scan, State

_NOTICEABLE = 0.3  # K of hidden rise, from which the readings count as false if it goes on to a trip
_EVEN = 0.05  # the share by which a current may vary and still count as constant
_ARRIVED = 0.6  # K from the aim
_LEAST_DROP = 3.0  # K across the insulation; less cannot be weighed
_LEAST_RATIO, _MOST_RATIO = 0.8, 1.5  # of a conductor's true resistance to that of its sample file
_LAG_DOUBT: Second = 25.0
_LONG: Second = 1200.0
_TELLING_LOSS = 20.0  # K of steady excess; a loss that is smaller than that would give cannot be weighed
_WARM_ROOM = 10.0  # K by which the room may have warmed
_SMOOTHED = 0.6  # the smoothing starts from nothing, and at this share it has seen enough scans to hide their noise


def weigh(plan: Plan, last: State, now: State, scan: Scan) -> Balance:
    """The balance after a scan. `now` is `last` with the scan's readings taken in."""
    if not (last.estimate and now.estimate and scan.sent.enabled) or last.resumed:
        return Balance(missing_since=scan.time, hidden_since=scan.time)
    step, rise = scan.time - last.time, now.estimate.temperature - last.estimate.temperature
    source, was, resistance = scan.source, last.watch.balance, plan.resistance(last.estimate.temperature)
    heat = (min(scan.sent.current, source.current) if source else 0.0) ** 2 * resistance
    most = max(scan.sent.current, source.current if source else 0.0) ** 2 * resistance
    found, loss, capacity = now.calorimetry, now.estimate.loss, plan.model.capacity
    # Sensors show a change of the heat only after their lag, so each sum takes the side that speaks for them.
    lag = found.lag + _LAG_DOUBT if found.told else SLOWEST_SENSOR
    slow = most + (was.slow_heat - most) * math.exp(-step / lag)
    # A running sum of the heat that is neither in the conductor nor explained by a generous loss. The loss is known
    # to tens of per cent until the hold, and then the loop has measured it.
    allowed = last.estimate.scale * loss + (0.15 if last.phase is Phase.HOLD else 0.5) * abs(loss)
    sure = 0.9 * (min(max(found.ratio, _LEAST_RATIO), 1.0) if found.proved else _LEAST_RATIO)
    sure = 0.9 if last.phase is Phase.HOLD else sure
    missing = max(0.0, was.missing_rise + (sure * min(heat, slow) - allowed) * step / capacity - rise)
    # And one of the rise that the meter's current cannot explain: at first even with a far higher resistance and a
    # small loss, and later with the resistance and the loss that this sample has shown.
    possible = _MOST_RATIO * max(most, was.slow_heat) + _WARM_ROOM * plan.model.conductance - loss + 0.6 * abs(loss)
    if found.over and was.modelled > _TELLING_LOSS * plan.model.conductance and loss > 0:
        known = 1.12 * found.ratio * max(most, was.slow_heat) - 0.85 * min(was.scale, 2.0) * loss
        possible = min(possible, known + _WARM_ROOM / 2 * plan.model.conductance)
    surplus = max(0.0, was.surplus_rise + rise - possible * step / capacity)
    weight = -math.expm1(-step / _LONG) if found.over and source else 0.0
    left = was.left + weight * (
        found.ratio * (source.current if source else 0.0) ** 2 * resistance - capacity * rise / step - was.left
    )
    steady = abs(now.aim(plan) - now.estimate.temperature) < 1 and was.modelled > 0.8 * loss > 0
    balance = replace(
        was,
        missing_rise=missing,
        missing_since=was.missing_since if missing > 0 else scan.time,
        surplus_rise=surplus,
        slow_heat=slow,
        left=left,
        modelled=was.modelled + weight * (loss - was.modelled),
        most_scale=max(was.most_scale, was.scale) if steady else 0.0,
    )
    spiked = any(now.sensors.channels[name].aside for name in balance.witnesses)
    if source is None or scan.readings is None or spiked:
        return balance
    return _through_insulation(
        plan, balance, now, now.estimate, heat - plan.model.capacity * rise / step, scan.sent.current, step
    )


def _through_insulation(
    plan: Plan, balance: Balance, now: State, estimate: Estimate, flow: WattPerMetre, current: Ampere, step: Second
) -> Balance:
    """Catch sensors that creep out so slowly that the loop takes their error for a loss, and makes it up.

    At a steady temperature or current the flow for each kelvin across the insulation can only fall, as the insulation
    stops storing heat. A draught or a colder room raises flow and drop alike. Heating cycles may have no sensor on
    the insulation, and then the surface bears witness.
    """
    outer = Place.SURFACE if plan.follows_the_room and Place.INSULATION not in plan.groups else Place.INSULATION
    witnesses = now.sensors.trusted.get(outer, ())
    outside = median_low(now.sensors.channels[name].value for name in witnesses) if witnesses else math.inf
    across, weight = max(estimate.temperature - outside, 0.0), -math.expm1(-step / plan.model.inner_time)
    flow, drop = balance.flow + weight * (flow - balance.flow), balance.drop + weight * (across - balance.drop)
    settled = witnesses == balance.witnesses and flow > 0 and across > _LEAST_DROP and drop > _SMOOTHED * across
    # Sensors that creep out may keep the loop short of its aim for ever, so this must not wait for a hold.
    aim = now.aim(plan)
    arrived = (
        now.phase is not Phase.LOAD
        and aim == balance.aim
        and (balance.arrived or abs(aim - estimate.temperature) < _ARRIVED)
    )
    even = abs(current - balance.current) <= _EVEN * current
    set_by_hand = now.by_hand is not None and now.phase is Phase.HOLD  # in no other phase is that current used
    steady = not set_by_hand and (arrived or (even and balance.even_for > 3 * plan.model.inner_time))
    balance = replace(
        balance,
        witnesses=witnesses,
        flow=flow,
        drop=drop,
        conductance=min(balance.conductance, flow / drop) if settled and steady else math.inf,
        aim=aim,
        arrived=arrived,
        current=balance.current if even else current,
        even_for=balance.even_for + step if even else 0.0,
    )
    return balance if balance.hidden_rise > _NOTICEABLE else replace(balance, hidden_since=now.time)
