"""The programme file: the stages of a test, and the conditions that judge it. See docs/programmes.md."""

from itertools import takewhile
from typing import Literal, Self, TypeAlias

from pydantic import Field, model_validator

from cable.errors import InputError
from cable.settings import Settings, SettingsFile
from cable.units import Celsius
from cable.words import Text, msg

HOTTEST: Celsius = 105.0
"""No stage may aim higher. It is XLPE's limit in an emergency."""

StageKind: TypeAlias = Literal["rest", "heat", "hold", "current", "cool", "predict", "repeat"]

_KEYS: dict[StageKind, tuple[str, ...]] = {
    "rest": ("for_h", "balance_k"),
    "heat": ("to_c", "in_h"),
    "hold": ("for_h", "band_k", "until_uncertainty_ratio"),
    "current": ("current_a", "of_ampacity", "for_h", "until_c"),
    "cool": ("for_h", "until_c", "until_above_room_k", "at_most_c"),
    "predict": (),
    "repeat": ("from_stage", "times", "for_h"),
}


class Stage(Settings):
    """One step of a test. A temperature or a time that is left out is the one in the rig file's `[test]` table."""

    do: StageKind
    for_h: float | None = Field(default=None, ge=0, le=20_000)
    balance_k: float | None = Field(default=None, gt=0, le=20)
    to_c: float | None = Field(default=None, ge=40, le=HOTTEST)
    in_h: float | None = Field(default=None, ge=0.1, le=168)  # without it, as fast as the rig can
    band_k: float | None = Field(default=None, ge=0.3, le=3)
    until_uncertainty_ratio: float | None = Field(default=None, ge=1, le=5)  # to that of the standard's test
    current_a: float | None = Field(default=None, ge=10, le=4000)
    of_ampacity: float | None = Field(default=None, ge=0.1, le=3)
    until_c: float | None = Field(default=None, ge=0, le=HOTTEST)
    until_above_room_k: float | None = Field(default=None, ge=1, le=80)
    at_most_c: float | None = Field(default=None, ge=20, le=HOTTEST)
    from_stage: int | None = Field(default=None, ge=2)
    times: int | None = Field(default=None, ge=1, le=5000)

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        for key, value in self:
            if value is not None and key != "do" and key not in _KEYS[self.do]:
                problem = msg("a '{kind}' stage has no such key", kind=self.do)
                known = ", ".join(("do", *_KEYS[self.do]))
                raise InputError(problem, msg("Remove it; the keys here are {known}", known=known), place=key)
        for key in {"current": ("for_h",), "repeat": ("from_stage", "times")}.get(self.do, ()):
            if not getattr(self, key):
                raise InputError(msg("this key is missing"), msg("Add it"), place=key)
        if self.do == "current" and (self.current_a is None) == (self.of_ampacity is None):
            problem = msg("the stage needs exactly one current")
            raise InputError(problem, msg("Give current_a or of_ampacity"))
        if self.do == "hold" and self.for_h == 0:
            raise InputError(msg("a hold takes time"), msg("Correct the value"), place="for_h")
        return self

    @property
    def powered(self) -> bool:
        return self.do in ("heat", "hold", "current")


class CycleConditions(Settings):
    """What makes a heating cycle valid, and how many are needed."""

    count: int = Field(ge=1, le=5000)
    band_c: tuple[float, float]
    hold_h: float = Field(gt=0, le=720)  # in the band
    heating_h: float = Field(default=0.0, ge=0, le=720)  # under current, the time in the band included
    cooling_h: float = Field(default=0.0, ge=0, le=720)
    cycle_h: float = Field(default=0.0, ge=0, le=1440)  # heating and cooling together
    total_h: float = Field(default=0.0, ge=0, le=20_000)  # of the whole test
    cooled_c: float | None = Field(default=None, ge=0, le=HOTTEST)
    cooled_above_room_k: float | None = Field(default=None, ge=1, le=80)  # either of these two will do
    cooled_at_most_c: float | None = Field(default=None, ge=20, le=HOTTEST)  # and this must hold as well

    @model_validator(mode="after")
    def _band_rises(self) -> Self:
        if not 30 <= self.band_c[0] < self.band_c[1] <= 150:
            problem = msg("this is not a band of temperatures")
            raise InputError(problem, msg("Write it like [95, 100]"), place="band_c")
        return self

    def cooled_to(self, room: Celsius) -> Celsius:
        """The warmest that the conductor may be at the end of a cycle; infinite if there is no such condition."""
        return cooled_to(self.cooled_c, self.cooled_above_room_k, self.cooled_at_most_c, room)


def cooled_to(fixed: Celsius | None, above_room: float | None, at_most: Celsius | None, room: Celsius) -> Celsius:
    either = [*([] if fixed is None else [fixed]), *([] if above_room is None else [room + above_room])]
    return min(max(either, default=float("inf")), at_most or float("inf"))


class Programme(SettingsFile):
    """With `[cycles]` it is judged as heating cycles, and without as a heat run, by the conditions of T/GDWCA 0137."""

    name: str = Field(min_length=1, max_length=60, pattern=r"^[^\x00-\x1f\x7f]+$")
    stage: tuple[Stage, ...] = Field(min_length=2, max_length=200)
    cycles: CycleConditions | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for index in range(len(self.stage)):
            if fault := _out_of_order(self.stage, index):
                raise InputError(*fault, place=f"stage[{index + 1}]")
        if self.cycles and any(stage.do == "predict" or stage.until_uncertainty_ratio for stage in self.stage):
            problem = msg("heating cycles are not fitted while they run")
            raise InputError(problem, msg("Remove it"), place="cycles")
        if not any(stage.powered for stage in self.stage):
            problem = msg("no stage heats the sample")
            raise InputError(problem, msg("Add a 'heat' stage"), place="stage")
        return self

    @property
    def ends_on_uncertainty(self) -> bool:
        return any(stage.until_uncertainty_ratio for stage in self.stage)

    @property
    def has_standard_course(self) -> bool:
        """The part of it that is fitted is the course of T/GDWCA 0137, whose figures the compliance table checks."""
        fitted = list(takewhile(lambda each: each.do != "predict", self.stage))
        plain = not any(each.in_h or each.until_uncertainty_ratio for each in fitted)
        return plain and not self.cycles and [each.do for each in fitted] == ["rest", "heat", "hold", "cool"]


def _out_of_order(stages: tuple[Stage, ...], index: int) -> tuple[Text, Text] | None:
    stage, before = stages[index], [each.do for each in stages[:index]]
    move = msg("Move the stage, or remove it")
    if (stage.do == "rest") != (index == 0):
        return msg("the first stage, and no other, must be 'rest'"), move
    if stage.do == "hold" and before[-1] != "heat":
        return msg("a 'hold' must follow a 'heat'"), move
    if stage.do == "predict" and "hold" not in before:
        return msg("there is nothing to fit before a 'hold'"), move
    if stage.do == "predict" and before[-1] not in ("cool", "current"):
        return msg("a 'predict' must follow a 'cool' or a 'current'"), move
    if stage.do == "predict" and stages[index - 1].powered and stages[index - 1].until_c is not None:
        return msg("a 'predict' would carry on a current that has to end"), move
    if stage.do == "predict" and not _leads_to_an_overload(stages[index:]):
        problem = msg("a 'predict' needs set currents after it, the last of them with until_c")
        return problem, move
    if stage.until_uncertainty_ratio and ([each.do for each in stages] != ["rest", "heat", "hold", "cool"]):
        problem = msg("until_uncertainty_ratio is for a test of rest, heat, hold and cool alone")
        return problem, msg("Remove it")
    if stage.do == "repeat":
        body = before[(stage.from_stage or 0) - 1 :]
        if "repeat" in before or "predict" in body:
            return msg("a 'repeat' or a 'predict' cannot be repeated"), move
        if not body or body[0] not in ("heat", "current") or body[-1] != "cool":
            problem = msg("the repeated stages must begin with 'heat' or 'current', and end with 'cool'")
            return problem, msg("Correct from_stage")
    if index == len(stages) - 1 and stage.do not in ("cool", "repeat"):
        return msg("the last stage must be 'cool' or 'repeat'"), msg("Add it")
    return None


def _leads_to_an_overload(stages: tuple[Stage, ...]) -> bool:
    following = list(takewhile(lambda each: each.do in ("predict", "current"), stages))
    once = not any(each.do == "predict" for each in stages[len(following) :])
    return once and any(each.until_c is not None for each in following)


STANDARD = Programme(name="standard", stage=tuple(Stage(do=kind) for kind in ("rest", "heat", "hold", "cool")))
"""The test of T/GDWCA 0137. A record that names no programme ran this one."""
