"""Long calculations run in processes of their own, so that the page and its stop button always answer."""

import asyncio
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import ParamSpec, TypeVar

from cable.errors import InputError
from cable.words import msg

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


def _end_with_the_console() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(2)  # a test's control loop on the same machine comes first
    threading.Thread(target=_end_with_the_console, daemon=True).start()


class Workers:
    """Two processes, each started when it is first needed."""

    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None

    async def run(self, job: Callable[Arguments, Answer], *args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
        if self._pool is None:
            self._pool = ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), _prepare)
        try:
            return await asyncio.get_running_loop().run_in_executor(self._pool, partial(job, *args, **kwargs))
        except BrokenProcessPool:
            self._pool = None
            raise InputError(
                msg("the calculation ended without an answer"), msg("The machine may be short of memory. Try again")
            ) from None

    def close(self) -> None:
        """End the calculations. A test is no child of this pool, and goes on."""
        for process in multiprocessing.active_children():
            process.terminate()


_waiting = ThreadPoolExecutor(64)


async def patiently(call: Callable[Arguments, Answer], *args: Arguments.args, **kwargs: Arguments.kwargs) -> Answer:
    """Wait on a rig or a test's program, without using up the few threads that keep every page fresh."""
    return await asyncio.get_running_loop().run_in_executor(_waiting, partial(call, *args, **kwargs))


@dataclass(frozen=True)
class Progress:
    """How far a job has come, from 0 to 1. It crosses between the processes as the length of a file."""

    path: Path

    def __call__(self, share: float) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.path.open("ab") as file:
            file.truncate(round(100 * share))

    def read(self) -> float:
        return self.path.stat().st_size / 100 if self.path.exists() else 0.0
