"""What one scan brings, and all that a test remembers from one scan to the next."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from cable.places import Place
from cable.units import Ampere, Celsius, Kelvin, Second, WattPerMetre
from cable.words import Text
from rig.control.calorimetry import Calorimetry
from rig.control.clamps import Clamps
from rig.control.course import Progress, Step
from rig.control.loops import Estimate
from rig.control.notices import Notice, Phase
from rig.control.plan import Plan
from rig.control.sensors import Sensors
from rig.instruments import Command, SourceState

Outcome: TypeAlias = Literal["finished", "stopped", "aborted", "tripped"]
ENDS = (Place.LEFT, Place.RIGHT)


@dataclass(frozen=True)
class Scan:
    time: Second
    source: SourceState | None  # None if the PLC did not answer
    readings: Mapping[str, Celsius] | None  # calibrated; None if the logger did not answer
    sent: Command = field(default_factory=Command)  # the last command that the PLC is known to have taken
    source_error: Text | None = None  # of this scan's read, or of the command before it
    logger_error: Text | None = None


@dataclass(frozen=True)
class Balance:
    """The heat that went into the conductor, set against what its sensors show."""

    missing_rise: Kelvin = 0.0  # that the current must have caused and the sensors have not shown
    missing_since: Second = 0.0
    surplus_rise: Kelvin = 0.0  # that the sensors have shown and the current that was read cannot have caused
    slow_heat: WattPerMetre = 0.0  # I²R, as slow sensors would have felt it
    left: WattPerMetre = 0.0  # the heat that has left the conductor, smoothed over a long time
    modelled: WattPerMetre = 0.0  # the model's loss, smoothed alike
    most_scale: float = 0.0  # the highest that `scale` has been at a steady temperature
    witnesses: tuple[str, ...] = ()  # the sensors outside the insulation
    flow: WattPerMetre = 0.0  # into the insulation, smoothed
    drop: Kelvin = 0.0  # across it, smoothed alike
    conductance: float = math.inf  # the least of flow over drop since the temperature or the current has been steady
    aim: Celsius = 0.0
    arrived: bool = False  # at that aim
    current: Ampere = 0.0  # near which the command has stayed
    even_for: Second = 0.0
    hidden_since: Second = 0.0

    @property
    def scale(self) -> float:
        """The sample's loss over the model's, as it has been for a long time."""
        return self.left / self.modelled if self.modelled > 0 else 0.0

    @property
    def hidden_rise(self) -> Kelvin:
        """How much hotter than its sensors the conductor must be, to drive this flow through the insulation."""
        return self.flow / self.conductance - self.drop if math.isfinite(self.conductance) else 0.0


class Unshown(NamedTuple):
    """What the current should have done to the middle since its readings last changed."""

    scale: float | None = None  # of the loss, as it was known then
    rise: Kelvin = 0.0
    most: Kelvin = 0.0  # that this rise has been


@dataclass(frozen=True)
class Watch:
    """The interlocks' memory."""

    suspicions: Mapping[str, tuple[Second, int]] = field(default_factory=dict)  # since when, and for how many scans
    balance: Balance = field(default_factory=Balance)
    unanswered: Mapping[Place, Kelvin] = field(default_factory=dict)  # asked of a place whose readings stand still
    closest: Mapping[Place, Kelvin] = field(default_factory=dict)  # the least that each end has been behind
    slow_current: Ampere = 0.0  # where a sluggish source would have got to
    read_current: Ampere = 0.0  # at the last scan that the source answered
    ahead_since: Mapping[Place, Second] = field(default_factory=dict)  # of each end that runs ahead of the middle
    far_since: Mapping[Place, Second] = field(default_factory=dict)  # of one that the easing has not held
    unshown: Unshown = field(default_factory=Unshown)


@dataclass(frozen=True)
class Need:
    """The heat that an end takes to stay level with a steady middle."""

    steady: Second = 0.0  # for how long it has been weighed
    conductance: float = 0.0  # W for each kelvin above the room
    temperature: Celsius = 0.0  # at which it was weighed
    outside: Kelvin = 0.0  # the furthest that the cable's surface has since been above the room
    bounded: bool = False  # the loop asks for more than this need can explain


@dataclass(frozen=True)
class State:
    lead: Kelvin
    time: Second = 0.0
    phase: Phase = Phase.REST
    outcome: Outcome | None = None
    elapsed: Second = 0.0  # that counts towards this phase
    waited: Second = 0.0  # in the rest check, or for cold ends to catch up
    held: Second = 0.0  # in the latest hold
    heated: Second = 0.0  # in heating, and in holds that had to start again
    time_above: Second = 0.0  # the limit for prolonged running
    widest: Kelvin | None = None  # the largest difference between an end and the middle while current flowed
    paused: bool = False
    paused_at: Celsius | None = None
    stopping: bool = False
    warming_ends: bool = False  # after an interruption, before any current flows
    by_hand: Ampere | None = None
    held_back: Notice | None = None  # why the current is less than the test asks for, while it is
    gain: float = 1.0  # the measured current over the commanded
    learnt: tuple[float, float] = (0.0, 0.0)  # by the left and the right end loop
    estimate: Estimate | None = None
    resumed: bool = False  # until the first reading after an interruption
    alarms: frozenset[str] = frozenset()  # the keys of those that are active
    sensors: Sensors = field(default_factory=Sensors)
    watch: Watch = field(default_factory=Watch)
    calorimetry: Calorimetry = field(default_factory=Calorimetry)
    clamps: Clamps = field(default_factory=Clamps)
    needs: Mapping[Place, Need] = field(default_factory=dict)
    trims: tuple[Kelvin, Kelvin] = (0.0, 0.0)  # added to the setpoints of the ends' own controllers
    said: Mapping[str, Second] = field(default_factory=dict)  # when each reason for holding back was last recorded
    doubts: Mapping[str, Second] = field(default_factory=dict)  # since when each slow alarm's condition has held
    course: Progress = field(default_factory=Progress)

    def stage(self, plan: Plan) -> int:
        """Counted from 0. A state that has only a phase, as in a record of format 1, is in its first such stage."""
        if plan.steps[self.course.stage].phase is self.phase:
            return self.course.stage
        return next((n for n, step in enumerate(plan.steps) if step.phase is self.phase), self.course.stage)

    def step(self, plan: Plan) -> Step:
        return plan.steps[self.stage(plan)]

    @property
    def winding_down(self) -> bool:
        """The current is off for good, so all that is left to lose is the log of the cooling."""
        return self.phase is Phase.COOL and not self.course.more

    def aim(self, plan: Plan) -> Celsius:
        """The temperature to which the conductor is being brought."""
        return (self.course.aim or plan.settings.target_c) if self.paused_at is None else self.paused_at
