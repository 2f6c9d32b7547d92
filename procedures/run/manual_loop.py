"""The loop of a rig whose current a person sets. It shows what to set, and it cannot switch anything off."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from statistics import median

from cable.places import Place
from cable.units import Ampere, Celsius, Second
from cable.words import msg
from procedures.run.loop import POLL, Bench, Loop
from procedures.run.record import Row
from rig.control.actions import Action
from rig.control.by_hand import Guide, Hand, advise
from rig.control.ceiling import hold_back
from rig.control.interlocks import LEAST_CURRENT
from rig.control.notices import Notice, Phase, notice
from rig.control.plan import Plan
from rig.control.seen_off import Evidence, witness
from rig.control.sensors import PLAUSIBLE
from rig.control.sequence import Decision, decide
from rig.control.state import Scan, State
from rig.instruments import Command, TypedSource

_REMIND_EVERY: Second = 300.0
_NOBODY_COMES: Second = 7200.0  # only to a simulation that never waits, which would otherwise fill the disk

_SWITCH_OFF = Notice("alarm", "switch-off", msg("SWITCH THE CURRENT OFF NOW. heatrun cannot do it on this rig"))
_SEEN_OFF = Notice("phase", "off", msg("The current is seen to be off"))
_COOL = Notice("phase", Phase.COOL, msg("Switch the current off; cooling begins"))


class ManualLoop(Loop):
    def __init__(self, plan: Plan, state: State, bench: Bench, typed: Ampere = 0.0) -> None:
        """`typed` is the current that the operator last gave, before an interruption."""
        super().__init__(plan, state, bench)
        source = bench.rig_file.source
        self._hand, self._guide = Hand(source.step_a, source.reaction_s), Guide()
        self._flowing: Ampere = typed if source.current_is_typed else 0.0
        self._said_off = False
        self._evidence = Evidence(off=state.phase is Phase.REST)
        self._let_go = False  # the watch for the current to go off, after the test's end, is over too
        self._enter(self._flowing)

    def _enter(self, current: Ampere) -> None:
        assert isinstance(self._rig.source, TypedSource)
        self._rig.source.enter(current)

    def _act(self, action: Action) -> None:
        if action.kind == "current" and action.value is not None:
            self._enter(action.value)
            self._said_off = action.value < LEAST_CURRENT
            self._notices.append(action.notice())
        else:
            super()._act(action)

    def _decide(self, scan: Scan) -> Decision:
        """The controller is told what flowed as if it had commanded it, and its wish is turned into steps."""
        before, last, typed = self._flowing, self._guide, self._rig_file.source.current_is_typed
        self._observe(scan)
        # A typed current changed just now; a meter's changed at some time since the last scan.
        flowed = before if typed else math.sqrt((before**2 + self._flowing**2) / 2)
        on = flowed >= LEAST_CURRENT and self._state.phase is not Phase.REST
        sent = replace(self._sent, enabled=on, current=flowed if on else 0.0)
        source = replace(scan.source, current=flowed) if scan.source and typed else scan.source
        state = replace(self._state, warming_ends=False)
        if state.phase is Phase.COOL and not self._evidence.off:
            state = replace(state, elapsed=0.0)
        decision = decide(self._plan, state, replace(scan, sent=sent, source=source))
        state, wish = decision.state, decision.command
        most = hold_back(self._plan, state, scan, state.estimate, math.inf)[0] if state.estimate else math.inf
        self._guide = advise(self._plan, self._hand, last, state, self._flowing, most)
        asked = self._guide.asked.current
        notices = decision.notices
        if asked and asked != last.asked.current:
            words = msg("Set the current to {current:.0f} A", current=asked)
            notices += (Notice("phase", "set-current", words, f"{asked:g}"),)
        self._nag(state)
        # The ends must stay level with the middle until the current is really off.
        ends = wish if state.phase.powered or self._flowing < LEAST_CURRENT else self._sent
        return Decision(state, replace(ends, enabled=state.phase.powered, current=asked), notices)

    def _take(self, state: State, notices: Sequence[Notice]) -> None:
        if state.outcome == "tripped" and not self._state.outcome:
            self._evidence = Evidence()  # the trip may be the only sign of a current that was thought to be off
        super()._take(state, [_COOL if each == notice(Phase.COOL) else each for each in notices])

    def _observe(self, scan: Scan) -> None:
        """Take in what flows, and whether it is off."""
        reading = scan.source.current if scan.source and math.isfinite(scan.source.current) else None
        flowed, flows = self._flowing >= LEAST_CURRENT, (reading or 0.0) >= LEAST_CURRENT
        if reading is not None:
            self._flowing = max(reading, 0.0)
        if self._state.phase.powered and not self._state.outcome:
            self._evidence, self._said_off = Evidence(), False
        elif flows or not self._evidence.off:
            # A reading that falls to zero on request is an answer. One that was zero before may be a broken meter.
            self._said_off = not flows and (self._said_off or (flowed and reading is not None))
            room = self._state.estimate.room if self._state.estimate else None
            conductor = self._places(scan).get(Place.CONDUCTOR)
            self._evidence = witness(self._evidence, scan.time, reading, self._said_off, conductor, room)

    def _places(self, scan: Scan) -> dict[Place, Celsius]:
        readings, (low, high) = scan.readings or {}, PLAUSIBLE
        found = {
            place: [readings[name] for name in names if low <= readings.get(name, math.nan) <= high]
            for place, names in self._plan.groups.items()
        }
        return {place: median(values) for place, values in found.items() if values}

    def _nag(self, state: State) -> None:
        asked, late = self._guide.asked, self._guide.overdue(self._hand)
        words = msg(
            "The current is {flowing:.0f} A. Set it to {current:.0f} A", flowing=self._flowing, current=asked.current
        )
        self._alarm_while(late and asked.current > 0, Notice("alarm", "current-not-set", words))
        unseen = not self._evidence.off and state.time - asked.due > 3 * self._hand.reaction
        self._alarm_while(state.phase is Phase.COOL and (late or unseen) and not self._evidence.off, _SWITCH_OFF, True)

    def _checkpoint(self, utc: datetime) -> dict[str, object]:
        guide, over = self._guide, self._state.outcome is not None
        coming = None if over else guide.coming
        off = over or not self._state.phase.powered
        shown = {
            "current_a": 0.0 if off else guide.asked.current,
            "done": self._evidence.off if off else guide.done,
            "next_a": coming and coming.current,
            "next_in_s": coming and max(coming.due - self._state.time, 0.0),
        }
        watching = over and not self._let_go
        return super()._checkpoint(utc) | {"instruction": shown, "awaiting_off": watching, "flowing_a": self._flowing}

    def _switch_off(self) -> bool:
        """Only the ends' controllers obey. No row says that the current went off, until a scan sees it."""
        if self._state.outcome:
            self._send(Command())
        return True

    def _confirm_off(self, taken: bool) -> bool:
        """Go on logging and calling for the operator, for as long as it takes."""
        signals, began, reminded = self._signals, self._now(), self._now()
        # Ctrl-C may have ended the test; only one more, or the system, ends this watch.
        patience, longest = signals.count, math.inf if math.isfinite(self._around.speed) else _NOBODY_COMES
        self._standing &= {_SWITCH_OFF.key}
        try:
            while not self._evidence.off and not signals.final and signals.count == patience:
                if self._now() - began > longest:
                    break
                # An operator who is at the source already need not be called, but a trip always calls.
                overdue = self._now() - began > self._hand.reaction and self._flowing >= LEAST_CURRENT
                calm = self._state.outcome in ("finished", "stopped") and not overdue
                self._alarm_while(not calm or _SWITCH_OFF.key in self._standing, _SWITCH_OFF, urgent=True)
                if self._now() - reminded >= _REMIND_EVERY:
                    self._standing.discard(_SWITCH_OFF.key)
                    self._alarm_while(True, _SWITCH_OFF, urgent=True)
                    reminded = self._now()
                self._save()
                self._idle()
                self._log()
        finally:
            self._let_go = True
        return self._evidence.off

    def _idle(self) -> None:
        due, count = self._now() + self._plan.settings.scan_interval_s, self._signals.count
        while (left := due - self._now()) > 1e-9 and count == self._signals.count and not self._signals.final:
            for action in self._inbox.take():
                self._act(action)
            if self._notices:
                self._save()
            self._clock.sleep(min(left, POLL * self._around.speed))

    def _log(self) -> None:
        """A scan that decides nothing. Whatever fault ended the test must not end this watch too."""
        scan, raw = Scan(self._later(), None, None), None
        with suppress(Exception):
            scan, raw = self._read()
        self._observe(scan)
        sensors = replace(self._state.sensors, places=self._places(scan))
        self._state = replace(self._state, time=scan.time, sensors=sensors)
        self._send(Command())
        self._row = Row(self._state.phase, scan.source, raw, Command())
        self._notices += self._notifier.failures()
        self._notifier.scanned()

    def _last_word(self) -> Notice:
        return _SEEN_OFF if self._off else super()._last_word()
