"""Keeping the PC from going to sleep during a test."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress


@contextmanager
def staying_awake() -> Iterator[bool]:
    """Whether the system has promised it. The screen may still lock, and a laptop's lid still puts it to sleep."""
    leaving, promised = ExitStack(), False
    with suppress(Exception):  # nothing that goes wrong here is a reason not to test
        from wakepy import keep

        promised = bool(leaving.enter_context(keep.running(on_fail="pass")).active)
    try:
        yield promised
    finally:
        with suppress(Exception):
            leaving.close()
