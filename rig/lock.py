"""One program to a rig. The operating system holds the lock, so it goes with a program that is killed."""

import hashlib
import os
import socket
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from cable.foreign import why
from cable.words import msg
from rig.drivers.logger_settings import VisaDevice
from rig.drivers.modbus_settings import ModbusDevice
from rig.instruments import RigBusy, RigError


def lock_path(source: ModbusDevice | VisaDevice) -> Path:
    """Named after the source's address, so that two rig files for one PLC, however they spell it, meet here."""
    key = source.address.upper() if isinstance(source, VisaDevice) else _key(source)
    return _folder() / f"heatrun-rig-{hashlib.sha256(key.encode()).hexdigest()[:16]}.lock"


def _key(source: ModbusDevice) -> str:
    if source.serial_port and sys.platform == "win32":
        wire = source.serial_port.upper().removeprefix("\\\\.\\")
    elif source.serial_port:
        wire = os.path.realpath(source.serial_port)
    else:
        host = (source.host or "").lower()
        with suppress(OSError, UnicodeError):
            host = socket.gethostbyname(host)
        wire = f"{host}:{source.port}"
    # A Modbus TCP server commonly answers to every unit number, so there the number tells no two rigs apart.
    return f"{wire}#{source.unit}" if source.link.startswith("rtu") else wire


def _folder() -> Path:
    """One that every user of the PC shares; the usual temporary folder may be a user's or a session's own."""
    common = Path(os.environ.get("PUBLIC", "C:/Users/Public") if sys.platform == "win32" else "/tmp")
    return common if os.access(common, os.W_OK) else Path(tempfile.gettempdir())


@contextmanager
def rig_lock(source: ModbusDevice | VisaDevice) -> Iterator[None]:
    path = lock_path(source)
    lock = FileLock(path, mode=0o666, thread_local=False)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise RigBusy.at(source.address) from None
    except OSError as error:
        raise RigError(
            msg(
                "The rig's lock {path} cannot be taken ({reason}). If no test is running, delete it.",
                path=path,
                reason=why(error),
            )
        ) from None
    try:
        yield
    finally:
        lock.release()
