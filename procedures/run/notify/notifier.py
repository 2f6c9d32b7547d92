"""Sending from threads of their own, so that the control loop only ever puts a message on a list."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import chain, repeat
from pathlib import Path

from cable.words import Language, joined, msg, say
from procedures.run.notify.destinations import Destination, Failure, Message, destinations, request
from rig.control.notices import Alarm, Notice, notice
from rig.control.settings import TestSettings

# These are in wall seconds.
WAITS = (2.0, 5.0, 15.0, 60.0, 300.0)  # before each new try; the last is repeated while the test lives
_QUIET = 600.0  # in which an alarm that comes and goes is sent only once
_LAST_WAIT = 90.0  # for the last messages, after the test
_APART = 3.0  # between two messages to one service; WeCom and DingTalk take 20 a minute

_TRIES = 4  # after which a failure is recorded, and at the end of a test given up
_BACKLOG = 50

_CURRENT = {
    "off": msg("The current is off."),
    "unconfirmed": msg("THE CURRENT MAY STILL BE ON. Check at the rig."),
}


class Notifier:
    def __init__(self, settings: TestSettings, sample: str, folder: Path, language: Language) -> None:
        self._settings, self._language = settings, language
        self._about = {"sample": sample, "folder": str(folder.absolute())}
        self._failures: deque[Notice] = deque()
        self._lines = [_Line(each, self._failed) for each in destinations(settings)]
        self._told: dict[str, float] = {}
        self._scanned = threading.Event()

    def alarm(self, about: Notice, *, urgent: bool = False) -> None:
        """Send an alarm or a trip. An urgent one goes to every destination, however lately it was last sent."""
        now = time.monotonic()
        lately = about.key in self._told and now - self._told[about.key] < _QUIET
        if about.code == Alarm.NOTIFY_FAILED or (lately and not urgent):
            return
        self._told[about.key] = now
        message = self.message(about.kind, about, "running", "unconfirmed" if urgent else "unknown")
        for line in self._lines:
            if urgent or line.destination.hears_alarms:
                line.put(message)

    def finish(self, outcome: str, reason: Notice, switched_off: bool) -> None:
        """Send the test's end, and wait until each destination has it or has been given up."""
        for line in self._lines:
            line.put(self.message("end", reason, outcome, "off" if switched_off else "unconfirmed"))
        self.close()

    def close(self) -> None:
        for line in self._lines:
            line.close()
        deadline = time.monotonic() + _LAST_WAIT
        for line in self._lines:
            line.join(deadline)

    def failures(self) -> list[Notice]:
        """Those since the last call."""
        return sorted((self._failures.popleft() for _ in range(len(self._failures))), key=lambda each: each.subject)

    def message(self, event: str, about: Notice, outcome: str, current: str) -> Message:
        words = " · ".join(say(part, self._language) for part in (about.text, _CURRENT.get(current, "")) if part)
        return self._about | {
            "event": event,
            "outcome": outcome,
            "code": about.code,
            "text": about.text.en,
            "text_zh": about.text.zh,
            "words": words,
            "current": current,
            "utc": datetime.now(UTC).isoformat(timespec="seconds"),
        }

    def scanned(self) -> None:
        """Allow one more ping. A loop that hangs then falls as silent as a PC that is dead."""
        self._scanned.set()

    @contextmanager
    def pinging(self) -> Iterator[None]:
        over = threading.Event()
        if url := self._settings.ping_url:
            threading.Thread(target=self._ping, args=(url, over), daemon=True).start()
        try:
            yield
        finally:
            over.set()
            self._scanned.set()

    def _ping(self, url: str, over: threading.Event) -> None:
        missed = 0
        while self._scanned.wait() and not over.is_set():
            self._scanned.clear()
            failure = request(url)
            missed = missed + 1 if failure else 0
            if failure and missed == _TRIES:
                self._failed("ping_url", failure)
            if over.wait(self._settings.ping_every_s):
                return

    def _failed(self, name: str, failure: Failure) -> None:
        reason = joined([name, failure.reason])
        self._failures.append(notice(Alarm.NOTIFY_FAILED, name, reason=reason))


class _Line:
    """The messages that wait for one destination, so that one which hangs delays no other."""

    def __init__(self, destination: Destination, failed: Callable[[str, Failure], None]) -> None:
        self.destination, self._failed = destination, failed
        self._waiting: deque[Message] = deque(maxlen=_BACKLOG)
        self._changed, self._closing = threading.Condition(), threading.Event()
        self._thread = threading.Thread(target=self._work, daemon=True)

    def put(self, message: Message) -> None:
        with self._changed:
            self._waiting.append(message)
            self._changed.notify()
        if self._thread.ident is None:
            self._thread.start()

    def close(self) -> None:
        with self._changed:
            self._closing.set()
            self._changed.notify()

    def join(self, deadline: float) -> None:
        if self._thread.is_alive():
            self._thread.join(max(deadline - time.monotonic(), 0.0))
        if self._thread.is_alive():
            self._failed(self.destination.name, Failure(msg("it did not answer in time")))

    def _work(self) -> None:
        while some := self._next():
            given_up = not self._deliver(some)
            with self._changed:
                while self._waiting and any(self._waiting[0] is each for each in some):
                    self._waiting.popleft()
                while given_up and len(self._waiting) > 1:  # there is time left only for the test's end
                    self._waiting.popleft()
            self._closing.wait(_APART if self.destination.at_once > 1 else 0.0)

    def _deliver(self, some: list[Message]) -> bool:
        """Try for as long as the test lives, and a few times more. False if those ran out."""
        tries = 0
        for wait in chain(WAITS, repeat(WAITS[-1])):
            failure, tries = self._send(some), tries + 1
            if failure and (tries == _TRIES or (tries < _TRIES and not failure.passing)):
                self._failed(self.destination.name, failure)
            if not (failure and failure.passing):
                return True
            if self._closing.is_set() and tries >= _TRIES:
                break
            if tries < _TRIES:
                time.sleep(wait)
            else:
                self._closing.wait(wait)
        return False

    def _send(self, some: list[Message]) -> Failure | None:
        try:
            return self.destination.send(some)
        except Exception as error:  # a library's own fault must not end this thread; its words may hold the token
            return Failure(type(error).__name__)

    def _next(self) -> list[Message]:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._closing.is_set())
            return list(self._waiting)[: self.destination.at_once]


def try_out(settings: TestSettings, language: Language) -> dict[str, Failure | None]:
    """Send one trial message to each destination, and one ping. The answer has each one's failure, or None."""
    trial = Notice("note", "trial", msg("This is a trial of heatrun's notifications"))
    message = Notifier(TestSettings(), "heatrun", Path(), language).message("trial", trial, "trial", "unknown")
    answers = {each.name: each.send([message]) for each in destinations(settings)}
    return answers | ({"ping_url": request(settings.ping_url)} if settings.ping_url else {})
