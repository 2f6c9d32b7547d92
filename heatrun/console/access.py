"""Who may reach the console, and whether they may control the rig or only watch it."""

import ipaddress
import secrets
import socket
import time
from collections.abc import Callable, Iterable
from enum import StrEnum
from urllib.parse import urlsplit

from cable.errors import InputError
from cable.words import msg

CONTROL_VARIABLE = "HEATRUN_CONTROL_PASSWORD"
WATCH_VARIABLE = "HEATRUN_WATCH_PASSWORD"
SHORTEST_PASSWORD = 8
TRIES, LOCKOUT_S = 5, 60.0
MOST_SESSIONS = 1000


class Role(StrEnum):
    WATCH = "watch"
    CONTROL = "control"


class LockedOut(Exception):
    """Too many wrong passwords have come from one address."""


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    address = _address(host)
    return host.lower() == "localhost" if address is None else address.is_loopback


class Access:
    """The rules for a console that listens on `host`. With no password, which only loopback allows, all may control."""

    def __init__(
        self,
        host: str = "127.0.0.1",
        control_password: str = "",
        watch_password: str = "",
        names: Iterable[str] = (),
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.host = host
        given = {Role.CONTROL: control_password, Role.WATCH: watch_password}
        self._passwords = {role: password for role, password in given.items() if password}
        self._names = {name.lower() for name in names}
        self._check_passwords()
        if not is_loopback(host):
            self._names |= {host.lower(), socket.gethostname().lower()}
        self._clock = clock
        self._sessions: dict[str, Role] = {}
        self._failures: dict[str, list[float]] = {}

    def _check_passwords(self) -> None:
        if not self._passwords and (self._names or not is_loopback(self.host)):
            raise InputError(
                msg("a console that other machines can reach needs a password"),
                msg(
                    "Set the environment variable {control_variable}, and {watch_variable} for those who only watch",
                    control_variable=CONTROL_VARIABLE,
                    watch_variable=WATCH_VARIABLE,
                ),
                place="--allow-name" if is_loopback(self.host) else "--host",
            )
        for role, password in self._passwords.items():
            if len(password) < SHORTEST_PASSWORD:
                variable = CONTROL_VARIABLE if role is Role.CONTROL else WATCH_VARIABLE
                raise InputError(
                    msg("is too short"), msg("Use {count} characters or more", count=SHORTEST_PASSWORD), place=variable
                )
        if len(set(self._passwords.values())) < len(self._passwords):
            raise InputError(
                msg("is the same as the password that controls"), msg("Choose another"), place=WATCH_VARIABLE
            )

    @property
    def needs_password(self) -> bool:
        return bool(self._passwords)

    def answers_to(self, host_header: str) -> bool:
        """Whether a Host header means this console. A stranger's name that points here is DNS rebinding."""
        try:
            parts = urlsplit(f"//{host_header}")
        except ValueError:
            return False
        name = parts.hostname or ""
        if parts.netloc != host_header or "@" in host_header:
            return False
        by_address = _address(name) is not None and not is_loopback(self.host)
        return is_loopback(name) or name in self._names or by_address

    def role(self, session: str) -> Role | None:
        return self._sessions.get(session) if self._passwords else Role.CONTROL

    def sign_in(self, password: str, visitor: str) -> str | None:
        """A new session for the right password, else None. `visitor` is the address that asks."""
        now = self._clock()
        self._failures = {who: times for who, times in self._failures.items() if now - times[-1] < LOCKOUT_S}
        if len(self._failures.get(visitor, ())) >= TRIES:
            raise LockedOut
        for role, right in self._passwords.items():
            if secrets.compare_digest(password.encode(errors="replace"), right.encode(errors="replace")):
                return self._open(role)
        self._failures.setdefault(visitor, []).append(now)
        return None

    def _open(self, role: Role) -> str:
        # Counted by role, so that a watcher who signs in again and again cannot push the operator out.
        alike = [session for session, held in self._sessions.items() if held is role]
        if len(alike) >= MOST_SESSIONS:
            del self._sessions[alike[0]]
        session = secrets.token_urlsafe(32)
        self._sessions[session] = role
        return session

    def sign_out(self, session: str) -> None:
        self._sessions.pop(session, None)
