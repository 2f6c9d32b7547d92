"""Watching a run."""

import math
import time

from nicegui import background_tasks, run, ui

from cable.errors import InputError
from cable.places import LAYER_NAMES
from cable.words import msg
from heatrun.console import jobs, readouts
from heatrun.console.alarms import Alarms
from heatrun.console.answers import toned
from heatrun.console.controls import Controls
from heatrun.console.frame import MANUAL, SIMULATED
from heatrun.console.prompt_card import PromptCard
from heatrun.console.trend import TrendCharts
from heatrun.console.visit import Visit, tr
from heatrun.console.widgets import (
    box,
    card,
    heading,
    link_button,
    mark,
    muted,
    notice,
    table,
    table_markup,
    tag,
)
from procedures.report import blocks, parameters, terms
from procedures.results.schema import Results
from procedures.run import Status, status

INTERIM_EVERY_S = 120.0
_WAITING = msg("They appear once the sample has heated enough.")
_GONE = msg(
    "The test's program has ended unexpectedly. The PLC's watchdog should have cut the current: check it at the rig."
)
_ENDED = msg("The test's program has ended unexpectedly.")


class _Panel:
    def __init__(self, visit: Visit, state: Status) -> None:
        self.visit, self.state = visit, state
        self.folder = visit.console.runs.folder(visit.run)
        self._interim_due = time.monotonic() + 3  # once the page has opened, which a fit would slow
        self.results: Results | None = None
        with box("line"):
            heading(state.sample_name, 1).classes("as-typed")
            if state.simulated:
                tag(SIMULATED, "warn")
            if state.is_manual:
                tag(MANUAL, "bad")
            ui.space()
            buttons = box("line")
        self.prompt = PromptCard(visit, state)
        refusals, self.notices, self.alarms = box("stack"), box("stack"), Alarms(visit)
        with buttons:
            self.controls = Controls(visit, state, refusals)
        with box("stack") as self.readings:
            self._lay_out()

    def _lay_out(self) -> None:
        with box("tiles"):
            self.tiles = []
            for tile in readouts.tiles(self.state):
                with box("card tile") as frame:
                    muted(tile.name)
                    self.tiles.append((frame, ui.label().classes("value"), muted()))
        with box("split panel"):
            with box("stack"):
                self.charts = TrendCharts(self.folder)
            with box("stack"):
                with card():
                    self.sensors_title = heading("")
                    self.sensors = table()
                with card(msg("Parameters so far")) as so_far:
                    so_far.visible = not self.state.cycles
                    self.interim = box("stack so-far")
        with card(msg("Event log")):
            self.events = table().classes("event-log")
        self._show_parameters(self.visit.memory.get("so far"))

    async def refresh(self) -> None:
        try:
            self.state = await run.io_bound(status, self.folder)
            await self.charts.refresh()
            past = None if self.state.live else await run.io_bound(self.visit.console.runs.past_run, self.visit.run)
        except InputError as error:
            self.readings.classes("old")
            with self.notices.clear():
                notice(self.visit.explain(error), "bad")
            return
        state, shown = self.state, self.results
        self.results = past.results if past and not past.outdated else None
        mark(self.readings, "old", readouts.is_late(state))
        self.controls.show(state, self.results is not None or bool(past and past.cycles and not past.outdated))
        self.prompt.show(state)
        self.alarms.show(state)
        self._show_notice()
        self._show_readings()
        if self.results is not shown:
            self._show_parameters(self.results)
        if time.monotonic() > self._interim_due and state.live and state.phase != "rest" and not state.cycles:
            self._interim_due = math.inf
            background_tasks.create(self._show_interim(), context=self.interim)

    def _show_readings(self) -> None:
        state = self.state
        for (frame, value, remark), tile in zip(self.tiles, readouts.tiles(state), strict=True):
            value.text, remark.text = tr(tile.value), tr(tile.remark)
            mark(frame, "bad", tile.tone == "bad")
        self.sensors_title.text = tr(msg("Sensors, °C") if state.live else msg("Last readings, °C"))
        rows = readouts.sensor_rows(state, self.visit.language)
        numbers = map(str, range(1, len(rows[0]) - 1 if rows else 4))
        self.sensors.content = table_markup(("", msg("Mean"), *numbers), rows, "readings")
        events = [
            (f"{each.utc.astimezone():%m-%d %H:%M:%S}", readouts.clock(each.time_s), each.text)
            for each in reversed(state.events)
        ]
        self.events.content = table_markup((), events, "events")

    def _show_notice(self) -> None:
        state = self.state
        with self.notices.clear():
            if readouts.is_late(state):
                age = f"{state.age_s:.0f} s"
                notice(msg("No scan for {age}: these readings are old.", age=age), "bad")
            elif state.reporting:
                notice(msg("Writing the results and the report…"))
            elif not state.live and state.outcome is None:
                notice(_GONE if state.has_watchdog else _ENDED, "bad")
            if state.position:
                notice(state.position).classes("programme")
            if state.comes_on_again and state.phase != "rest":
                notice(msg("The current is off, but it will come on again by itself. Keep away from the loop."), "warn")
            if state.held_back:
                notice(state.held_back, "warn").classes("held-back")

    async def _show_interim(self) -> None:
        try:
            results = await self.visit.console.workers.run(jobs.results_so_far, self.folder)
        except InputError:  # too little heating yet
            return
        finally:
            self._interim_due = time.monotonic() + INTERIM_EVERY_S / (6 if self.state.simulated else 1)
        self.visit.memory["so far"] = results
        if self.results is None and not self.interim.is_deleted:
            self._show_parameters(results)

    def _show_parameters(self, results: Results | None) -> None:
        """Eq. A.1 holds only in a steady state, so the standard's values wait for the end of the hold."""
        if results is None:
            with self.interim.clear():
                muted(_WAITING)
            return
        final = results is self.results
        steady = final or self.state.held_s >= self.state.hold_s
        rows = [parameters.resistance_row(*each) for each in parameters.resistances(results)][:-1]
        names = (LAYER_NAMES[shell.layer] for shell in results.sample.cable.shells)
        rows = [
            [name, row[2] if steady else blocks.NOT_APPLICABLE, *row[3:]] for name, row in zip(names, rows, strict=True)
        ]
        with self.interim.clear():
            header = (msg("Resistivity, K·m/W"), terms.STANDARD, terms.REFINED, "± U95")
            table(header, toned(rows), numeric=(1, 2, 3))
            if not final:
                until = readouts.clock(results.source.duration_s)
                muted(msg("Provisional: from the first {duration}.", duration=until))


async def page(visit: Visit) -> None:
    panel = _Panel(visit, await run.io_bound(status, visit.console.runs.folder(visit.run)))
    await panel.refresh()
    visit.refreshers.append(panel.refresh)


async def nothing_to_watch(visit: Visit) -> None:
    async def look_again() -> None:
        if await run.io_bound(visit.console.runs.active):
            ui.navigate.to("/watch")

    with card(msg("No test is running")), box("line"):
        if visit.controls:
            link_button(msg("Set one up"), "/setup", "unelevated")
        link_button(msg("Past runs"), "/runs")
    visit.refreshers.append(look_again)
