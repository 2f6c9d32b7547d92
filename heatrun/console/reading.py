"""What a user can say about an uploaded table that the file does not say itself."""

from collections.abc import Iterator
from contextlib import contextmanager

from cable.errors import InputError
from cable.settings import Settings
from cable.words import msg
from heatrun.console.form import Form
from heatrun.console.visit import Visit
from heatrun.console.widgets import folded
from procedures.logs import ReadOptions
from procedures.logs.options import DateOrder, Decimal, TemperatureUnit, TimeUnit


class _Options(Settings):
    encoding: str | None = None
    decimal: Decimal | None = None
    date_order: DateOrder | None = None
    time_unit: TimeUnit | None = None
    time_column: str | None = None
    interval_s: float | None = None
    sheet: str | None = None


class _HeatRunOptions(_Options):
    temperature_unit: TemperatureUnit | None = None
    current_scale: float | None = None


class ReadingOptions:
    def __init__(self, visit: Visit, heat_run: bool = False) -> None:
        model = _HeatRunOptions if heat_run else _Options
        with folded(msg("If the file is read wrongly")) as self.fold:
            self._form = Form(model, visit.memory.setdefault("reading", {}), foldable=False)

    def read(self) -> ReadOptions:
        return ReadOptions(**self._form.read().model_dump())

    @contextmanager
    def on_demand(self) -> Iterator[None]:
        """Unfold if an error's remedy is one of the options."""
        try:
            yield
        except InputError as error:
            self.fold.value |= "--" in str(error)
            raise
