"""The wiring check of the rig that a new test is to run on."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Protocol

from nicegui import ui

from cable.sample import Sample
from cable.words import msg
from heatrun.console.actions import action
from heatrun.console.visit import Visit, tr
from heatrun.console.widgets import (
    SWITCH_ON,
    Tone,
    Words,
    box,
    button,
    card,
    confirm,
    dialog,
    folded,
    muted,
    notice,
    table,
)
from heatrun.console.workers import patiently
from procedures.run.wiring import WiringReport, check_wiring, live_warning
from rig.rig_file import RigFile

_TONES: dict[str, Tone] = {"pass": "good", "warning": "warn", "fail": "bad"}


def _check_virtual(sample: Sample) -> WiringReport:
    from rig.virtual.bench import VirtualRig

    with VirtualRig(sample.cable, calibrated=True) as rig:
        return check_wiring(rig.rig_file, rig.clock)


class RigToCheck(Protocol):
    @property
    def path(self) -> object:
        """Tells one rig from another, so that no result is shown for the wrong one. None is the virtual rig."""

    def rig_file(self) -> RigFile | None: ...


class WiringCheck:
    def __init__(self, visit: Visit, title: Words, rig: RigToCheck, sample: Callable[[], Sample] | None) -> None:
        self.visit, self.rig, self.sample = visit, rig, sample
        with card(title):
            buttons, self.found = box("line"), box("stack wiring")
        with buttons:
            action(msg("Check the wiring"), self._check, self.found)
            self.live = action(msg("Check with a small current"), self._check_live, self.found, "flat")
            self.clamps = action(msg("Measure the clamps too"), self._check_clamps, self.found, "flat")
        self.show()

    @property
    def passed(self) -> bool:
        report = self._report()
        return report is not None and report.passed

    def _report(self) -> WiringReport | None:
        return self.visit.memory.get(f"wiring {self.rig.path}")

    def follow_rig(self) -> None:
        if self._shown_for != self.rig.path:
            self.show()

    def show(self) -> None:
        self._shown_for = self.rig.path
        self.live.visible = self.rig.path is not None
        self.clamps.visible = self.live.visible and self.sample is not None
        with self.found.clear():
            if (report := self._report()) is None:
                muted(msg("Asks every instrument and reads every sensor once."))
                return
            verdict = msg("The wiring check passed.") if report.passed else msg("The wiring check failed.")
            notice(verdict, "good" if report.passed else "bad")
            for each in report.findings:
                if each.verdict != "pass":
                    notice(each.detail, _TONES[each.verdict], each.label)
            with folded(msg("Every finding and channel")):
                for part in report.summary().tables:
                    table(part.header, part.rows)

    async def _keep(self, check: Callable[[], WiringReport]) -> None:
        key = f"wiring {self.rig.path}"
        self.visit.memory.pop(key, None)
        self.visit.memory[key] = await patiently(check)
        self.show()

    async def _check(self) -> None:
        rig = self.rig.rig_file()
        if rig:
            await self._keep(partial(check_wiring, rig))
        elif self.sample:
            await self._keep(partial(_check_virtual, self.sample()))

    async def _check_clamps(self) -> None:
        await self._check_live(self.sample() if self.sample else None)

    async def _check_live(self, sample: Sample | None = None) -> None:
        rig = self.rig.rig_file()
        question = msg("Switch on a large current?") if sample else msg("Switch on a small current?")
        if not (rig and await confirm(question, live_warning(rig, sample), SWITCH_ON)):
            self.show()
            return
        self.visit.require_control()
        stop, stages = threading.Event(), [msg("Starting…")]
        frame, body = dialog(msg("Live check") if sample else msg("Checking with a small current"))
        frame.props("persistent")  # so that its button stays in view
        with body:
            stage = ui.label()
            ui.timer(0.5, lambda: stage.set_text(tr(stages[-1])))
            button(msg("Current off"), stop.set, "unelevated color=negative")
        client = frame.client

        def cancelled() -> bool:
            return stop.is_set() or not client.has_socket_connection

        try:
            await self._keep(
                partial(check_wiring, rig, live=True, progress=stages.append, cancelled=cancelled, sample=sample)
            )
        finally:
            stop.set()
            frame.close()
