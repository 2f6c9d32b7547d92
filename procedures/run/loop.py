"""The one loop that does the input and output: read, decide, command, record, wait."""

import math
import sqlite3
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, nullcontext, suppress
from dataclasses import dataclass, replace
from datetime import datetime

from cable.foreign import why
from cable.units import Second
from cable.words import Language, Text, msg
from procedures.run import attendance
from procedures.run.adviser import Adviser
from procedures.run.checkpoint import checkpoint
from procedures.run.conclusion import Ending
from procedures.run.inbox import Inbox
from procedures.run.notify.notifier import Notifier
from procedures.run.record import Record, Row, Session
from procedures.run.secrets import Censor, tables
from procedures.run.signals import Signals
from rig.connection import Rig
from rig.control.actions import Action, act
from rig.control.current_checks import glance_interval, highest, is_surge
from rig.control.interlocks import LEAST_CURRENT
from rig.control.notices import Alarm, Notice, Phase, Trip, notice
from rig.control.plan import Plan
from rig.control.sequence import Decision, decide, end, phase_left
from rig.control.state import Outcome, Scan, State
from rig.instruments import Clock, Command, RigError, SourceState
from rig.rig_file import RigFile

POLL = 0.2  # wall seconds between looks for an operator's action
_FORECAST_EVERY = 300.0  # s of rig time
_LINK_WAIT = 3.0  # wall seconds that a closing window can spare for an exchange that is under way
_IDLE_TRIES = 3

_STILL_ON = Notice(
    "alarm",
    Alarm.OFF_UNCONFIRMED,
    msg("The current has not been seen to be off, and no watchdog will drop it. Switch it off by hand now"),
)
_STILL_HEATING = Notice(
    "alarm",
    Alarm.OFF_UNCONFIRMED,
    msg("An end's temperature controller has not been seen to be idle, and may go on heating. Switch it off by hand"),
    "controllers",
)


@dataclass(frozen=True)
class Surroundings:
    """What the loop is given, so that a simulation can stand in for it."""

    clock: Clock
    speed: float  # rig time over wall time; infinite if the clock never waits
    free_space: Callable[[], float]  # bytes


@dataclass(frozen=True)
class Bench:
    """All that is open while a test runs."""

    rig_file: RigFile
    rig: Rig
    record: Record
    notifier: Notifier
    around: Surroundings
    language: Language


class Loop:
    def __init__(self, plan: Plan, state: State, bench: Bench) -> None:
        self._plan, self._state, self._language = plan, state, bench.language
        self._rig_file, self._rig, self._record = bench.rig_file, bench.rig, bench.record
        self._around, self._clock, self._notifier = bench.around, bench.around.clock, bench.notifier
        self._origin = self._clock.monotonic() - max(state.time, 0.0)
        self._inbox, self._signals = Inbox(self._record.folder, plan.max_current), Signals(self._cut_off)
        self._adviser = Adviser(plan, self._record.folder, at_once=math.isinf(self._around.speed))
        self._censor = Censor(tables(self._rig_file))
        self._link = threading.RLock()  # to the source, which a closing window's thread also uses
        self._sent = Command()
        self._send_error: Text | None = None
        self._forecast = (-math.inf, 0.0)  # when it was made, and when heating should end
        self._row: Row | None = None  # this and the notices are what is not yet committed
        self._notices: list[Notice] = []
        self._standing: set[str] = set()  # the keys of this loop's own active alarms
        self._attended = max(state.time, 0.0)  # when the operator last did anything
        self._reason, self._off = notice("aborted"), False

    def run(self, session: Session, opening: Sequence[Notice]) -> Ending:
        """Drive the rig until the test ends. Every way out goes through the switch-off."""
        stale = [action.notice(done=action.is_remark) for action in self._inbox.take()]
        with self._signals.caught(), self._notifier.pinging(), closing(self._adviser):
            self._record.begin(session, [*stale, *opening], self._checkpoint(session.utc))
            try:
                try:
                    self._signals.armed = True
                    self._announce(opening)
                    self._repeat()
                finally:
                    self._signals.armed = False
            except KeyboardInterrupt:
                with self._link:
                    self._rig.source.close()  # the signal may have cut an exchange in two
                self._end("aborted", notice("signal", reason=self._signals.received or "SIGINT"))
            except (sqlite3.Error, OSError) as error:
                self._end("tripped", notice(Trip.DISK_FULL, reason=why(self._censor.plain(str(error)))))
            except Exception as error:
                self._end("tripped", notice(Trip.PROGRAM_FAULT, reason=self._censor.plain(repr(error))))
            return self._wind_up()

    def _repeat(self) -> None:
        due, interval = self._now(), self._plan.settings.scan_interval_s
        while self._state.outcome is None:
            self._heed_signals()
            self._scan()
            self._consult()
            due = max(due + interval, self._now())
            if self._wait(due):
                due = self._now()

    def _consult(self) -> None:
        """What a fit has found is in the record before any scan acts on it."""
        state, notices = self._adviser.consult(self._state)
        if notices:
            self._take(state, notices)
            self._commit()

    def _heed_signals(self) -> None:
        """A closed window raises nothing by itself, and a library may have swallowed a signal's exception."""
        if self._signals.received:
            raise KeyboardInterrupt

    def _now(self) -> Second:
        return self._clock.monotonic() - self._origin

    def _scan(self) -> None:
        scan, raw = self._read()
        self._heed_signals()
        decision = self._decide(scan)
        self._take(decision.state, decision.notices)
        if (free := self._around.free_space() / 1e6) < self._plan.settings.min_free_disk_mb:
            self._end("tripped", notice(Trip.DISK_FULL, reason=f"{free:.0f} MB"))
        self._look_for_the_operator()
        self._send(decision.command)
        self._row = Row(self._state.phase, scan.source, raw, self._sent)
        self._notices += self._notifier.failures()
        self._commit()
        self._notifier.scanned()

    def _read(self) -> tuple[Scan, Mapping[str, float] | None]:
        """The scan, and its raw temperatures. The logger comes first, as the current may be one of its channels."""
        source: SourceState | None = None
        raw, source_error, logger_error = None, self._send_error, None
        shared = any(each.address == self._rig_file.source.address for each in self._rig_file.logger)
        try:
            with self._link if shared else nullcontext():
                raw = self._rig.logger.scan()
        except RigError as error:
            logger_error = self._censor(error.text)
        try:
            with self._link:
                source = self._rig.source.read()
        except RigError as error:
            source_error = self._censor(error.text)
        if source and source.trouble:  # a second meter on a logger's channel repeats that logger's words
            source = replace(source, trouble=self._censor(source.trouble))
        readings = None if raw is None else self._rig_file.corrected(raw)
        return Scan(self._later(), source, readings, self._sent, source_error, logger_error), raw

    def _decide(self, scan: Scan) -> Decision:
        return decide(self._plan, self._state, scan)

    def _send(self, command: Command) -> None:
        try:
            with self._link:
                over = self._state.outcome or self._signals.received
                self._sent, self._send_error = self._rig.source.apply(Command() if over else command), None
        except RigError as error:
            self._send_error = self._censor(error.text)

    def _cut_off(self) -> None:
        """From another thread, once `received` is set, so that the loop cannot switch on again."""
        if self._link.acquire(timeout=_LINK_WAIT):
            try:
                with suppress(RigError):
                    self._rig.source.switch_off()
            finally:
                self._link.release()

    def _absence(self) -> Second | None:
        """For how long the operator has done nothing, where and while that matters."""
        matters = self._rig_file.source.needs_attendance and not self._state.winding_down
        return self._state.time - self._attended if matters and self._state.outcome is None else None

    def _look_for_the_operator(self) -> None:
        absence = self._absence() or 0.0
        self._alarm_while(absence >= attendance.ALARM_AFTER, attendance.ABSENT, urgent=True)
        if absence >= attendance.TRIP_AFTER:
            self._end("tripped", attendance.UNATTENDED)

    def _alarm_while(self, active: bool, alarm: Notice, urgent: bool = False) -> None:
        if not active:
            self._standing.discard(alarm.key)
        elif alarm.key not in self._standing:
            self._standing.add(alarm.key)
            self._notices.append(alarm)
            self._notifier.alarm(alarm, urgent=urgent)

    def _later(self) -> Second:
        """The time of a new row, which always follows the last one."""
        return max(round(self._now(), 3), round(self._state.time + 0.001, 3))

    def _wait(self, due: Second) -> bool:
        """Sleep until the next scan is due, or until an action needs one at once; then say so."""
        glance = self._glance_interval()
        look = due - self._plan.settings.scan_interval_s + glance
        while self._state.outcome is None:
            self._heed_signals()
            phase, actions = self._state.phase, self._inbox.take()
            for action in actions:
                self._act(action)
            if self._state.outcome or (self._state.phase is Phase.COOL and phase.powered):
                self._switch_off()
                return True
            if self._notices:
                self._commit()
            if any(action.kind == "current" for action in actions):
                return True
            if (left := due - self._now()) <= 1e-9:
                break
            if look - self._now() <= 1e-9:
                if self._sees_surge():
                    return True
                look = max(look + glance, self._now() + glance / 2)
            self._clock.sleep(min(left, max(look - self._now(), 0.0), POLL * self._around.speed))
        return False

    def _glance_interval(self) -> Second:
        """Between readings of the current alone. On a logger's channel each would take a whole sweep."""
        meter = self._rig_file.source.meter
        return math.inf if meter and not meter.is_linked else glance_interval(self._plan, self._state)

    def _sees_surge(self) -> bool:
        with suppress(RigError), self._link:  # the next scan reports a source that is silent
            return self._send_error is None and is_surge(self._plan, self._state, self._sent, self._rig.source.read())
        return False

    def _act(self, action: Action) -> None:
        self._attended = self._state.time
        if self._state.outcome is None:
            self._take(*act(self._plan, self._state, action))
        else:
            self._notices.append(action.notice(done=action.is_remark))

    def _take(self, state: State, notices: Sequence[Notice]) -> None:
        self._state = state
        self._notices += notices
        if state.outcome and notices:
            self._reason = notices[-1]
        self._announce(notices)

    def _announce(self, notices: Sequence[Notice]) -> None:
        for each in notices:
            if each.kind in ("alarm", "trip"):
                self._notifier.alarm(each)

    def _end(self, outcome: Outcome, reason: Notice) -> None:
        if self._state.outcome is None:
            self._take(end(self._state, outcome), [reason])

    def _commit(self) -> None:
        """Signals wait while it is written, or a scan could be written twice."""
        armed, self._signals.armed = self._signals.armed, False
        utc = self._clock.utc()
        time = self._state.time if self._row else max(self._now(), self._state.time)
        self._record.commit(time, utc, self._row, self._notices, self._checkpoint(utc))
        self._row, self._notices, self._signals.armed = None, [], armed
        if armed:
            self._heed_signals()

    def _checkpoint(self, utc: datetime) -> dict[str, object]:
        state = self._state
        if state.phase is not Phase.HEAT:
            left, self._forecast = phase_left(self._plan, state), (-math.inf, 0.0)
        else:
            if state.time - self._forecast[0] >= _FORECAST_EVERY:
                self._forecast = state.time, state.time + phase_left(self._plan, state)
            left = max(self._forecast[1] - state.time, 0.0)
        return checkpoint(self._plan, state, utc, left, self._around.speed) | {
            "confirmed_off": self._off,
            "language": self._language,
            "alarms": sorted(state.alarms | self._standing),
            "absent_s": self._absence(),
        }

    def _switch_off(self) -> bool:
        """Whether the PLC took the command. If it was on until now, the record gets a row that says when."""
        try:
            with self._link:
                self._rig.source.switch_off()
        except RigError:
            return False
        if self._sent.enabled:
            self._sent = Command()
            if self._row is None:
                self._state = replace(self._state, time=self._later())
            self._row = replace(self._row or Row(self._state.phase, None, None, self._sent), sent=self._sent)
            self._save()
        return True

    def _save(self) -> None:
        """Commit if the disk allows it. The test is ending, or the next commit will find the fault."""
        try:
            self._commit()
        except Exception:  # whatever it is, the switch-off must still be confirmed and the operator called
            self._record.make_room()
            with suppress(Exception):
                self._commit()

    def _wind_up(self) -> Ending:
        taken = self._switch_off()
        self._save()
        self._off = self._confirm_off(taken)
        self._standing.clear()
        self._notices.append(self._last_word())
        self._alarm_while(not self._ends_are_idle(), _STILL_HEATING, urgent=True)
        self._notices += [action.notice(done=action.is_remark) for action in self._inbox.take()]
        self._notices += self._notifier.failures()
        self._save()
        self._inbox.close()
        assert self._state.outcome is not None
        return Ending(self._state.outcome, self._reason, self._off, watchdog=self._rig_file.source.has_watchdog)

    def _ends_are_idle(self) -> bool:
        """No watchdog reaches an end's own controller, and a switch-off does not fail for want of its answer."""
        if self._rig_file.source.heaters != "controllers":
            return True
        for _ in range(_IDLE_TRIES):
            self._switch_off()  # which also reads back the setpoint that the one before has sent
            with suppress(RigError), self._link:
                if not self._rig.source.read().ends_heated:
                    return True
        return False

    def _last_word(self) -> Notice:
        if self._off:
            return notice("off")
        return notice(Alarm.OFF_UNCONFIRMED) if self._rig_file.source.has_watchdog else _STILL_ON

    def _confirm_off(self, taken: bool) -> bool:
        """Keep at it until the PLC reads no current, or until its watchdog must have acted."""
        source = self._rig_file.source
        deadline, on_a_channel = (
            self._now() + source.watchdog_s + 5,
            not (source.meter is None or source.meter.is_linked),
        )
        while True:
            with suppress(RigError), self._link:
                if on_a_channel:
                    self._rig.logger.scan()
                state = self._rig.source.read()
                if not state.enabled and max(highest(state), state.test_current or 0.0) < LEAST_CURRENT:
                    return True
            if self._now() >= deadline:
                return False
            self._clock.sleep(1.0 if taken else 3.0)
            taken = self._switch_off()
