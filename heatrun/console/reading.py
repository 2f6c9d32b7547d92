"""What a user can say about an uploaded table that the file does not say itself."""

from collections.abc import Iterator
from contextlib import contextmanager

from cable.errors import InputError
from cable.words import msg
from heatrun.console.form import Form
from heatrun.console.visit import Visit
from heatrun.console.widgets import box, folded
from procedures.logs import ReadOptions
from procedures.logs.options import as_options, options_model


class ReadingOptions:
    def __init__(self, visit: Visit, heat_run: bool = False) -> None:
        with folded(msg("If the file is read wrongly")) as self.fold:
            self._form = Form(options_model(heat_run), visit.memory.setdefault("reading", {}), foldable=False)
            with box("line"):
                self._form.file_buttons("reading.toml", msg("Take from a file"), msg("Keep in a file"))

    def read(self) -> ReadOptions:
        try:
            return as_options(self._form.read())
        except InputError:
            self.fold.value = True
            raise

    @contextmanager
    def on_demand(self) -> Iterator[None]:
        """Unfold if an error's remedy is one of the options."""
        try:
            yield
        except InputError as error:
            self.fold.value |= "--" in str(error)
            raise
