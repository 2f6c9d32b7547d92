"""Setting up a test: the sample, the rig, the wiring check, the report's details, the checklist, and the start."""

from contextlib import suppress

from nicegui import ui
from pydantic import Field

from cable.errors import InputError
from cable.settings import Settings
from cable.words import Text, msg
from heatrun.console.actions import action
from heatrun.console.controls import GO_ON
from heatrun.console.form import Form
from heatrun.console.frame import run_address
from heatrun.console.handover import DetailsEditor
from heatrun.console.launcher import launch
from heatrun.console.rig_choice import RigChoice
from heatrun.console.sample_editor import SampleEditor
from heatrun.console.visit import Visit, tr
from heatrun.console.widgets import SWITCH_ON, box, card, confirm, step, tick_box
from heatrun.console.wiring import WiringCheck
from heatrun.console.workers import patiently
from procedures.run import checklist_for
from procedures.run.prompts import CANNOT_SWITCH_OFF
from rig.rig_file import RigFile

_REST = {"rest_h": msg("Rested at room temperature (24 h or more)")}
_CURRENT = msg("Current will flow in the loop once the sample is found to be at rest.")
_UNCHECKED = msg("This rig has not passed the wiring check on this page. ")


class _Rest(Settings):
    rest_h: float | None = Field(default=None, ge=0, le=1e5)


class _SetUp:
    def __init__(self, visit: Visit) -> None:
        self.visit = visit
        with box("split even"):
            left, right = box("stack"), box("stack")
        with left:
            self.sample = SampleEditor(visit, step(1, msg("The sample")), right, self._changed)
        with box("split even"):
            left, right = box("stack"), box("stack")
        with left:
            self.rig = RigChoice(visit, step(2, msg("The rig and the test")), self._changed)
            self.wiring = WiringCheck(visit, step(3, msg("The wiring")), self.rig, self.sample.read)
        with right:
            with card(step(4, msg("The report"))):
                self.details = DetailsEditor(visit)
            with card(step(5, msg("Checklist and start"))):
                self._show_checklist()
        self._changed()

    def _show_checklist(self) -> None:
        self.checklist = box("stack close checklist")
        self.points: tuple[Text, ...] = ()
        with suppress(InputError):  # the plan says what is wrong with the programme
            self._follow_checklist(None)
        self.rest = Form(_Rest, self.visit.memory.setdefault("rest", {}), labels=_REST, foldable=False)
        refusal = box("stack")
        action(msg("Start the test"), self._start, refusal, "unelevated size=15px", "play_arrow")

    def _changed(self) -> None:
        sample = None
        with suppress(InputError):  # the sample's own form says what is wrong
            sample = self.sample.read()
        self.rig.show_plan(sample)
        self.wiring.follow_rig()
        with suppress(InputError):  # the plan says what is wrong with the rig
            self._follow_checklist(self.rig.rig_file())

    def _follow_checklist(self, rig: RigFile | None) -> None:
        ticked = self.visit.memory.setdefault("ticked", {})
        if (points := checklist_for(rig, self.rig.programme.read())) != self.points:
            self.points = points
            with self.checklist.clear():
                for item in points:
                    tick_box(item, ticked, item.en)

    async def _start(self) -> None:
        sample, rest, operator = self.sample.read(), self.rest.read().rest_h, self.details.read().operator
        self._follow_checklist(rig := self.rig.rig_file())
        if not all(self.visit.memory["ticked"].get(item.en) for item in self.points):
            raise InputError(msg("The checklist is not complete"), msg("Tick each line"))
        if rig:
            what, yes = (CANNOT_SWITCH_OFF, GO_ON) if rig.source.is_manual else (_CURRENT, SWITCH_ON)
            words = tr(_UNCHECKED) * (not self.wiring.passed) + tr(what)
            if not (await self.sample.is_meant() and await confirm(msg("Start the test?"), words, yes)):
                return
            self.visit.require_control()
        with self.visit.console.runs.new_run(sample.name) as folder:
            arguments = [*self.rig.command(sample, folder), f"--operator={operator}", f"--lang={self.details.language}"]
            await self.details.save(folder)
            await patiently(launch, arguments + ([] if rest is None else [f"--rest-h={rest:g}"]), folder)
        ui.navigate.to(run_address(folder.name))


async def page(visit: Visit) -> None:
    _SetUp(visit)
