"""A run's alarms. Each stays until it is acknowledged, and after that for as long as its cause does."""

from functools import partial

from nicegui import ui

from cable.words import msg
from heatrun.console.actions import action, command
from heatrun.console.visit import Visit, tr
from heatrun.console.widgets import box, notice, tag
from procedures.run import Alarm, Status


class Alarms:
    """A line is drawn once and left alone, so that a new alarm does not take the button from under a click."""

    def __init__(self, visit: Visit) -> None:
        self.visit = visit
        self._lines: dict[tuple[int, bool], ui.element] = {}
        self._list = box("stack close alarms")
        self._all = action(msg("Acknowledge all"), self._acknowledge_all, look="outline color=negative")
        self._all.classes("self-end")

    def show(self, state: Status) -> None:
        standing = (each for each in state.alarms if not each.acknowledged or (each.active and state.live))
        wanted = {(each.id, each.acknowledged): each for each in standing}
        for key in self._lines.keys() - wanted.keys():
            self._lines.pop(key).delete()
        with self._list:
            self._lines |= {key: self._line(alarm) for key, alarm in wanted.items() if key not in self._lines}
        self._all.visible = self.visit.controls and len(self._waiting()) > 1

    def _waiting(self) -> list[int]:
        return [number for number, acknowledged in self._lines if not acknowledged]

    def _line(self, alarm: Alarm) -> ui.element:
        words = f"{alarm.utc.astimezone():%H:%M:%S} · {tr(alarm.text)}"
        with notice(words, "warn" if alarm.acknowledged else "bad").classes("alarm") as line:
            if alarm.acknowledged:
                tag(msg("Acknowledged, still present"))
            elif self.visit.controls:
                acknowledge = partial(command, self.visit.run, "acknowledge", alarm.id)
                action(msg("Acknowledge"), acknowledge, look="unelevated color=negative size=12px")
        return line.style(f"order: {int(alarm.acknowledged) or -alarm.id}")  # the newest that waits comes first

    async def _acknowledge_all(self) -> None:
        """Each by its number, so that one raised meanwhile is not acknowledged unseen."""
        for number in self._waiting():
            await command(self.visit.run, "acknowledge", number)
