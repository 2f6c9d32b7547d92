"""Ctrl-C, a request to terminate and a closed window, turned into one exception that is raised at most once."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

_CONSOLE_EVENTS = {2: "CTRL_CLOSE_EVENT", 5: "CTRL_LOGOFF_EVENT", 6: "CTRL_SHUTDOWN_EVENT"}
_GRACE = 4.5  # of the 5 s after which Windows ends the process, whatever it is doing


class Signals:
    def __init__(self, cut_off: Callable[[], object] = lambda: None) -> None:
        """`cut_off` is called from another thread when the process is about to be ended."""
        self.received = ""
        self.count = 0
        self.armed = False  # a second Ctrl-C must not interrupt the switch-off that the first one began
        self.final = False  # the system, and not a person, wants the program gone
        self._cut_off = cut_off

    @contextmanager
    def caught(self) -> Iterator[None]:
        """Only the main thread gets signals, but any hears of a closed window."""
        with ExitStack() as restoring:
            names = ("SIGINT", "SIGTERM", "SIGBREAK", "SIGHUP")
            for name in names if threading.current_thread() is threading.main_thread() else ():
                number = getattr(signal, name, None)
                if number is None or (name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):
                    continue  # not on this system, or the user asked to outlive the terminal
                restoring.callback(signal.signal, number, signal.signal(number, self._handle) or signal.SIG_DFL)
            restoring.enter_context(_console_handler(self.console_event))
            yield

    def console_event(self, event: int) -> bool:
        """Windows calls this on a thread of its own, and ends the process as soon as it returns.

        The loop may be in a logger's scan for longer than is left, so the current is cut from here.
        """
        if event not in _CONSOLE_EVENTS:
            return False  # Ctrl-C and Ctrl-Break go on to become signals
        deadline = time.monotonic() + _GRACE
        self.received, self.final = self.received or _CONSOLE_EVENTS[event], True
        self._cut_off()
        time.sleep(max(deadline - time.monotonic(), 0.0))  # for the record and the notifications
        return True

    def _handle(self, number: int, _: FrameType | None) -> None:
        self.received = self.received or signal.Signals(number).name
        self.count += 1
        self.final |= number == signal.SIGTERM
        if self.armed:
            self.armed = False
            raise KeyboardInterrupt


_handlers: list[object] = []  # Windows may still be in one after it is removed, so none is ever freed


@contextmanager
def _console_handler(handle: Callable[[int], bool]) -> Iterator[None]:
    if sys.platform == "win32":
        import ctypes
        from ctypes import wintypes

        _handlers.append(handler := ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)(handle))
        register = ctypes.WinDLL("kernel32", use_last_error=True).SetConsoleCtrlHandler
        if not register(handler, True):
            raise ctypes.WinError(ctypes.get_last_error())
        try:
            yield
        finally:
            register(handler, False)
    else:
        yield
