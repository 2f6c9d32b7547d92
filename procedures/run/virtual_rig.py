"""A virtual rig offered to other programs: the rig file that reaches it, and a trace of what truly happens in it."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from cable.errors import InputError
from cable.foreign import why
from cable.words import msg
from procedures.files import write_file
from rig.instruments import RigError
from rig.virtual.bench import VirtualRig

_RIG_HEADER = "# A simulated rig. `heatrun virtual-rig` writes this file afresh at each start.\n"
_TRACE_HEADER = "time_s,current_a,conductor_c\n"
_ROW_INTERVAL = 1.0  # s of rig time


@contextmanager
def offer(rig: VirtualRig, rig_path: Path, trace_path: Path | None = None) -> Iterator[None]:
    """Serve a rig. Its file appears once it answers. No file is replaced but one that an earlier virtual rig wrote."""
    _require_ours(rig_path, _RIG_HEADER)
    if trace_path:
        _require_ours(trace_path, _TRACE_HEADER)
        if trace_path.resolve() == rig_path.resolve():
            raise InputError(msg("is named twice"), msg("Choose two names"), rig_path)
    with ExitStack() as files, rig:
        if trace_path:
            write_file(trace_path, _TRACE_HEADER, replace=True)
            trace = _Trace(files.enter_context(trace_path.open("ab", buffering=0)))
            trace(rig)
            rig.on_step.append(trace)
        write_file(rig_path, _RIG_HEADER + rig.rig_file.to_toml(), replace=True)
        yield


def _require_ours(path: Path, header: str) -> None:
    with suppress(OSError), path.open(encoding="utf-8-sig", errors="replace") as file:
        if file.readline(200) not in ("", header):
            problem = msg("exists, and no virtual rig wrote it")
            raise InputError(problem, msg("Choose another name"), path)


class _Trace:
    """A row a second at most, and one at once when the current comes or goes."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._time, self._flowing = file, -math.inf, False

    def __call__(self, rig: VirtualRig) -> None:
        elapsed, flowing = rig.time - self._time, rig.current > 0
        if elapsed < (_ROW_INTERVAL if flowing == self._flowing else 0.002):  # no two rows share a printed time
            return
        self._time, self._flowing = rig.time, flowing
        try:
            self._file.write(f"{rig.time:.3f},{rig.current:.2f},{rig.conductor:.4f}\n".encode())
        except OSError as error:
            raise RigError(
                msg("The trace cannot be written ({reason}), so the virtual rig has stopped.", reason=why(error))
            ) from None
