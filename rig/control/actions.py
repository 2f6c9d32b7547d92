"""What an operator can do to a running test."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, cast, get_args

from cable.errors import InputError
from cable.units import Ampere
from cable.words import msg, verbatim
from rig.control.notices import Notice, Phase, notice
from rig.control.plan import Plan
from rig.control.stages import begin, end, give_up
from rig.control.state import State

ActionKind: TypeAlias = Literal[
    "hold", "release", "start", "holding-current", "lead", "note", "stop", "abort", "acknowledge", "current", "present"
]
NOTE_LIMIT = 2000  # characters
_LEADS = (1.0, 20.0)


@dataclass(frozen=True)
class Action:
    kind: ActionKind
    value: float | None = None  # amperes for the currents, kelvin for lead, an alarm's id for acknowledge
    text: str = ""  # of a note
    operator: str = ""

    @classmethod
    def parse(cls, kind: str, written: str | None, operator: str = "") -> "Action":
        """From the words of a command line."""
        if kind == "note":
            return cls("note", text=written or "", operator=operator)
        try:
            value = None if written is None else float(written)
        except ValueError:
            problem = msg("'{written}' is not a number", written=written)
            raise InputError(problem, msg("Give the number alone"), place=kind) from None
        return cls(cast(ActionKind, kind), value, operator=operator)

    @property
    def is_remark(self) -> bool:
        """It is only recorded, so it needs no running test."""
        return self.kind in ("note", "acknowledge")

    def check(self, max_current: Ampere) -> None:
        """Raise `InputError` if this can never be carried out."""
        if self.kind not in get_args(ActionKind):
            known = ", ".join(get_args(ActionKind))
            raise InputError(msg("unknown action '{kind}'", kind=self.kind), msg("Use one of {known}", known=known))
        ranges = {
            "holding-current": (1.0, max_current, "A"),
            "lead": (*_LEADS, "K"),
            "current": (0.0, 1.5 * max_current, "A"),
        }
        if self.kind in ranges:
            low, high, unit = ranges[self.kind]
            if self.value is None or not low <= self.value <= high:
                raise InputError(
                    msg("the value is missing or out of range"),
                    msg("Give {low:g} to {high:g} {unit}", low=low, high=high, unit=unit),
                    place=self.kind,
                )
        elif self.value is not None and self.kind != "acknowledge":
            raise InputError(msg("takes no value"), msg("Leave it out"), place=self.kind)
        if len(self.text) + len(self.operator) > NOTE_LIMIT or (self.kind == "note" and not self.text.strip()):
            raise InputError(
                msg("the note is empty or too long"), msg("Write 1 to {note_limit} characters", note_limit=NOTE_LIMIT)
            )

    def notice(self, done: bool = True) -> Notice:
        """How it reads in the record."""
        value = self.value or 0.0
        text = {
            "hold": msg("Hold: the test stays where it is"),
            "release": msg("Release: the test goes on"),
            "start": msg("Start without waiting for the sample to come to rest"),
            "holding-current": msg("Holding current set to {value:g} A", value=value),
            "lead": msg("End slow-down lead set to {value:g} K", value=value),
            "note": verbatim(self.text),
            "current": msg("The operator reads {value:g} A", value=value),
            "present": msg("The operator is at the rig"),
            "stop": msg("Stop"),
            "abort": msg("Abort"),
            "acknowledge": msg("Alarm acknowledged") if value else msg("Alarms acknowledged"),
        }[self.kind]
        if not done:
            text = msg("{action} (no effect in this phase)", action=text)
        if self.operator:
            text = msg("{action} ({operator})", action=text, operator=self.operator)
        subject = f"{value:g}" if self.value is not None else ""
        return Notice("note" if self.kind == "note" else "action", self.kind, text, subject)


def act(plan: Plan, state: State, action: Action) -> tuple[State, list[Notice]]:
    """The state after an action, and what to record."""
    done, phase = action.notice(), state.phase
    match action.kind:
        case "hold" if not state.paused:
            here = min(state.estimate.temperature, state.step(plan).target) if state.estimate else None
            return replace(state, paused=True, paused_at=here if phase is Phase.HEAT else None), [done]
        case "release" if state.paused:
            return replace(state, paused=False, paused_at=None), [done]
        case "start" if phase is Phase.REST and state.estimate:
            started, notices = begin(plan, state, 1)
            return replace(started, warming_ends=started.phase.powered), [done, *notices]
        case "holding-current" if not state.winding_down:
            return replace(state, by_hand=action.value), [done]
        case "present":
            return state, [done]
        case "lead" if action.value:
            return replace(state, lead=action.value), [done]
        case "stop" if phase.powered:
            cooling, notices = give_up(plan, state, asked=True)
            return cooling, [done, *notices]
        case "stop":
            return end(state, "stopped"), [done, notice("stopped")]
        case "abort":
            return end(state, "aborted"), [done, notice("aborted")]
    return state, [action.notice(done=action.is_remark)]
