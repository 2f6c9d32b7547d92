"""What a run asks of the person at its rig, in the same words for the terminal and the console."""

from dataclasses import dataclass
from typing import Literal

from cable.units import Second
from cable.words import Text, msg
from procedures.run.attendance import ALARM_AFTER, ASK_AFTER, TRIP_AFTER
from procedures.run.watch import Status
from rig.control.interlocks import LEAST_CURRENT

CANNOT_SWITCH_OFF = msg(
    "heatrun cannot switch this rig off. The operator sets the current by hand, and must stay at the rig"
)
MAY_BE_ON = msg("THE CURRENT MAY STILL BE ON, and heatrun is no longer watching it. Switch it off by hand")


@dataclass(frozen=True)
class Prompt:
    now: Text
    then: Text | None = None
    urgency: Literal["calm", "due", "urgent"] = "calm"
    to_switch_off: bool = False


def prompt(state: Status) -> Prompt | None:
    """None where nobody is needed."""
    if not state.live:
        return (
            None if state.has_watchdog or state.confirmed_off else Prompt(MAY_BE_ON, None, "urgent", to_switch_off=True)
        )
    if state.instruction:
        return _step(state)
    if state.absent_s is None:
        return None
    left = msg("Without that, the current is switched off in {time}", time=_minutes(TRIP_AFTER - state.absent_s))
    ask = msg("Confirm that you are at the rig")
    if state.absent_s < ASK_AFTER:
        stay = msg("This source has no watchdog. Stay at the rig")
        return Prompt(stay, msg("Confirm it again in {time}", time=_minutes(ASK_AFTER - state.absent_s)))
    return Prompt(ask, left, "due" if state.absent_s < ALARM_AFTER else "urgent")


def _step(state: Status) -> Prompt:
    assert state.instruction is not None
    step, then = state.instruction, None
    if step.next_a is not None and step.next_in_s is not None:
        time = _minutes(step.next_in_s)
        then = msg("Next: set {current:.0f} A in {time}", current=step.next_a, time=time)
        then = then if step.next_a else msg("Next: switch off in {time}", time=time)
    if step.done and step.current_a:
        return Prompt(msg("Keep the current at {current:.0f} A", current=step.current_a), then)
    if step.done:
        return Prompt(msg("Keep the current off"), then)
    called = any(each.active and each.code in ("switch-off", "current-not-set") for each in state.alarms)
    urgency: Literal["due", "urgent"] = "urgent" if called else "due"
    if state.current_is_typed:
        then = msg("Then type what the ammeter shows")
    if step.current_a:
        now = msg("Set the current to {current:.0f} A", current=step.current_a)
        return Prompt(now, then, urgency)
    if (state.current_a or 0.0) < LEAST_CURRENT:
        then = msg("heatrun waits to see the conductor cool. If it cannot, enter 0 A to say that the current is off")
    return Prompt(msg("Switch the current off now"), then, urgency, to_switch_off=True)


def _minutes(duration: Second) -> str:
    """To the second only when it is near, since the forecast is no better than that."""
    return f"{duration / 60:.0f} min" if duration >= 150 else f"{max(round(duration, -1), 0):.0f} s"
