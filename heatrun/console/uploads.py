"""Taking files from the browser."""

from collections.abc import Awaitable, Callable, Sequence
from pathlib import Path

from nicegui import events, ui

from cable.errors import InputError
from cable.words import msg
from heatrun.console.actions import guarded
from heatrun.console.gate import UPLOAD_LIMIT
from heatrun.console.runs_folder import upload_name
from heatrun.console.visit import current_visit, tr
from heatrun.console.widgets import REMOVE, Words, box, button


def file_drop(
    words: Words,
    received: Callable[[Sequence[ui.upload.FileUpload]], Awaitable[object]],
    limit: int = UPLOAD_LIMIT - 2**16,  # the form's own framing counts against the server's limit
    zone: bool = False,
) -> None:
    """A button, or a zone for several files, that takes a click or a drop. The gate enforces the limit."""
    size = f"{round(limit / 2**20)} MiB"
    refused = tr(msg("The file was not taken. The limit is {size}.", size=size))

    def refuse() -> None:
        upload.reset()
        ui.notify(refused, type="negative", position="top")

    async def arrived(event: events.MultiUploadEventArguments) -> None:
        if sum(file.size() for file in event.files) > limit:
            refuse()
        else:
            upload.reset()
            await received(event.files)

    with box("drop zone" if zone else "drop"):
        ui.icon("upload_file", size="20px")
        ui.label(tr(words))
        upload = ui.upload(multiple=zone, max_total_size=limit, auto_upload=True, on_multi_upload=arrived)
    upload.on("click", js_handler=f"(e) => e.target.type !== 'file' && runMethod({upload.id}, 'pickFiles', [])")
    for failure in ("rejected", "failed"):
        upload.on(failure, refuse, args=[])


async def keep(file: ui.upload.FileUpload, folder: Path) -> Path:
    """Save an upload in a folder, under its own name where that is safe."""
    path = folder / upload_name(file.name)
    if path.exists():
        raise InputError(msg("was given twice"), msg("Give each file once"), path)
    await file.save(path)
    return path


class FileSlot:
    """A button that takes one file and then shows its name. The file is kept under `key` in the visit's memory."""

    def __init__(self, key: str, words: Words, changed: Callable[[], object] = lambda: None) -> None:
        self._visit, self._key, self._changed = current_visit(), key, changed
        with box("line"):
            file_drop(words, guarded(self._received))
            self._shown = box("line")
        self._draw()

    @property
    def path(self) -> Path | None:
        return self._visit.memory.get(self._key)

    def required(self) -> Path:
        if self.path is None:
            raise InputError(msg("No file has been given"), msg("Choose one first"))
        return self.path

    async def _received(self, files: Sequence[ui.upload.FileUpload]) -> None:
        self._hold(await keep(files[0], self._visit.new_folder()))

    def _hold(self, path: Path | None) -> None:
        self._visit.memory[self._key] = path
        self._draw()
        self._changed()

    def _draw(self) -> None:
        with self._shown.clear():
            if self.path:
                ui.label(self.path.name).classes("as-typed")
                button(REMOVE, lambda: self._hold(None), "flat dense")
