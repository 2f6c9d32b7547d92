"""Asking a child process to end, in the ways that each system has."""

import signal
import sys

_CONSOLE_EVENTS = {"SIGINT": 0, "SIGTERM": 1, "SIGHUP": 2}  # Ctrl-C, Ctrl-Break and a closed window


def send(process, name):
    """Send a signal, or on Windows the console event that is nearest to it."""
    if name == "SIGKILL":
        process.kill()
    elif sys.platform == "win32":
        _console_event(process, _CONSOLE_EVENTS[name])
    else:
        process.send_signal(getattr(signal, name))


def _console_event(process, event):
    """The console starts a thread at CtrlRoutine in each of its processes. This does so in one alone."""
    import ctypes
    from ctypes import c_size_t, c_void_p, wintypes

    kernel = ctypes.WinDLL("kernel32", use_last_error=True)
    start = kernel.CreateRemoteThread
    start.argtypes = wintypes.HANDLE, c_void_p, c_size_t, c_void_p, c_void_p, wintypes.DWORD, c_void_p
    start.restype = wintypes.HANDLE
    if not (thread := start(int(process._handle), None, 0, kernel.CtrlRoutine, event, 0, None)):
        raise ctypes.WinError(ctypes.get_last_error())
    kernel.CloseHandle(wintypes.HANDLE(thread))
