"""From a logger's file to results: read it, confirm its channels on a plot, describe the sample."""

from collections.abc import Sequence
from pathlib import Path

from nicegui import background_tasks, ui

from cable.errors import InputError
from cable.settings import Settings
from cable.words import msg
from heatrun.console import jobs, readouts
from heatrun.console.actions import action, guarded
from heatrun.console.analysis_inputs import INPUTS, InputsEditor
from heatrun.console.form import Form
from heatrun.console.frame import run_address
from heatrun.console.handover import DetailsEditor
from heatrun.console.reading import ReadingOptions
from heatrun.console.sample_editor import SampleEditor
from heatrun.console.uploads import FileSlot, file_drop, keep
from heatrun.console.visit import Visit, tr
from heatrun.console.widgets import box, card, folded, mark, muted, notice, picture, step, tick_box
from procedures.labels import LABELS
from procedures.logs import ROLE_NAMES, ChannelMap, ReadOptions

_DROP = msg("Drop the logger's file here, or click to choose it")
_KINDS = msg("CSV, text or a workbook, in any encoding. Several files of one test are joined on time.")
_STEPS = msg("Write a current that was not logged as steps: 0=0, 10min=1500, 8h=0.")
_CONFIRMED = msg("The channels are placed as they were wired")
_CHANNELS = msg("Channels")
_NO_FILE = msg("No file has been read"), msg("Drop one in step 1")


class _Current(Settings):
    current_steps: str | None = None


class _Log:
    """The uploaded files and the place of each channel. They are kept in the visit's memory."""

    def __init__(self, visit: Visit) -> None:
        self.visit, self.memory = visit, visit.memory
        self._reads = self._plots = 0  # an answer that a later request has overtaken is dropped
        with card(step(1, msg("The logger's file"))):
            self.zone, self.found = box("stack"), box("stack")
            with self.zone:
                file_drop(_DROP, guarded(self._received, self.found), zone=True)
                muted(_KINDS)
            self.reading = ReadingOptions(visit, heat_run=True)
            with self.reading.fold:
                self.steps = Form(_Current, self.memory.setdefault("current", {}), foldable=False)
                muted(_STEPS)
                self.current = FileSlot("current file", LABELS["current_file"], self._current_changed)
                with box("line"):
                    action(msg("Read again"), self._read, self.found)
        self.channels = box("stack")
        if "preview" in self.memory:
            self._show()

    def confirmed(self) -> tuple[jobs.Upload, ChannelMap]:
        if "preview" not in self.memory:
            raise InputError(*_NO_FILE)
        upload: jobs.Upload = self.memory["upload"]
        if self._asked() != (upload.options, upload.current):
            problem = msg("Step 1 was changed after the file was read")
            raise InputError(problem, msg("Press “Read again” there"))
        if not self.memory["confirmed"]:
            remedy = msg("Check them on the plot in step 2, then tick its box")
            raise InputError(msg("The channels are not confirmed"), remedy)
        return upload, ChannelMap.from_roles(self.memory["roles"])

    async def _received(self, files: Sequence[ui.upload.FileUpload]) -> None:
        self._forget()
        self.memory.pop("upload", None)
        folder = self.visit.new_folder()
        self.memory["paths"] = tuple([await keep(file, folder) for file in files])
        await self._read()

    def _forget(self) -> None:
        self._reads += 1
        self.memory.pop("preview", None)
        self.channels.clear()

    def _current_changed(self) -> None:
        if "paths" in self.memory:
            background_tasks.create(guarded(self._read, self.found)())

    def _asked(self) -> tuple[ReadOptions, Path | str | None]:
        """How step 1 now says to read the file, and a current from outside it."""
        steps = self.steps.read().current_steps
        if steps and self.current.path:
            problem = msg("The current is given both as steps and as a file")
            raise InputError(problem, msg("Keep one"))
        return self.reading.read(), self.current.path or steps

    def _placed_as_current(self) -> tuple[str, ...]:
        """The log's own columns that step 2 last had as the current."""
        if "upload" not in self.memory or self.memory["upload"].current:
            return ()
        return ChannelMap.from_roles(self.memory["roles"]).current_a

    async def _read(self) -> None:
        if "paths" not in self.memory:
            raise InputError(*_NO_FILE)
        self._forget()
        turn, (options, current) = self._reads, self._asked()
        to_scale = self._placed_as_current() if options.current_scale and not current else ()
        upload = jobs.Upload(self.memory["paths"], options, current, to_scale)
        with self.found:
            ui.spinner(size="md").classes("self-center")
        with self.reading.on_demand():
            found = await self.visit.console.workers.run(jobs.preview, upload)
        if turn == self._reads:
            self.memory |= {"upload": upload, "preview": found, "roles": dict(found.roles), "confirmed": False}
            self._show()

    def _show(self) -> None:
        found: jobs.Preview = self.memory["preview"]
        names, lasts = ", ".join(path.name for path in self.memory["upload"].paths), readouts.clock(found.duration_s)
        with self.found.clear():
            notice(msg("{names}: {rows} rows over {duration}.", names=names, rows=found.rows, duration=lasts), "good")
        with self.channels.clear(), card(step(2, _CHANNELS)):
            for note in found.notes:
                notice(self.visit.explain(note), "warn")
            with box("split panel"):
                self.plot = box("stack plot")
                with box("channels"):
                    for header, span in found.spans.items():
                        self._show_channel(header, span)
            self.tick = tick_box(_CONFIRMED, self.memory, "confirmed")
        self._replot()

    def _show_channel(self, header: str, span: tuple[float, float]) -> None:
        def placed(role: str) -> None:
            self.memory["roles"][header] = role
            self.tick.value = False
            self._replot()

        roles = {"": tr(msg("Not used", context="choice for a column"))} | {
            role: tr(name) for role, name in ROLE_NAMES.items()
        }
        ui.label(header).classes("as-typed")
        muted(f"{span[0]:.1f} … {span[1]:.1f}" if span[0] == span[0] else msg("no readings"))
        choice = ui.select(roles, value=self.memory["roles"].get(header, ""), on_change=lambda e: placed(e.value))
        choice.props("dense outlined options-dense").props["aria-label"] = header

    def _replot(self) -> None:
        self._plots += 1
        turn, place = self._plots, self.plot

        async def draw() -> None:
            upload, channels = self.memory["upload"], ChannelMap.from_roles(self.memory["roles"])
            png = await self.visit.console.workers.run(jobs.channel_plot, upload, channels, self.visit.language)
            if turn == self._plots and not place.is_deleted:
                with place.clear():
                    picture(png, _CHANNELS)
                mark(place, "old", False)

        mark(place, "old", True)
        background_tasks.create(guarded(draw)())


async def page(visit: Visit) -> None:
    async def analyse() -> None:
        (upload, channels), described = log.confirmed(), sample.read()
        settings = inputs.read()
        if not await sample.is_meant():
            return
        with visit.console.runs.new_run(described.name) as folder:
            await details.save(folder)
            arguments = (upload, channels, described, settings, simulated.value, folder, details.language)
            await visit.console.workers.run(jobs.analyse_upload, *arguments)
        ui.navigate.to(run_address(folder.name, "/results"))

    log = _Log(visit)
    with box("split"):
        left, right = box("stack"), box("stack")
    with left:
        sample = SampleEditor(visit, step(3, msg("The sample")), right)
        with folded(INPUTS):
            inputs = InputsEditor(visit)
    with right, card(step(4, msg("The report"))):
        details = DetailsEditor(visit)
        simulated = tick_box(msg("The data are simulated"), visit.memory, "simulated")
        refusal = box("stack")
        action(msg("Analyse", context="button"), analyse, refusal, "unelevated size=15px")
