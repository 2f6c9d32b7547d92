"""One try at sending to a command, a web address or a chat or mail service. No failure's words hold a secret."""

import json
import logging
import os
import subprocess
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from http import HTTPStatus
from http.client import HTTPException
from typing import TYPE_CHECKING, TypeAlias
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from cable.errors import InputError
from cable.foreign import why
from cable.words import Text, msg
from rig.control.settings import TestSettings

if TYPE_CHECKING:
    from apprise import Apprise

TIMEOUT = 30.0
TRY_AGAIN = 75  # the exit code with which a command asks for another try, as EX_TEMPFAIL does

Message: TypeAlias = Mapping[str, str]


@dataclass(frozen=True)
class Failure:
    reason: Text | str
    passing: bool = True  # so that another try may succeed


@dataclass(frozen=True)
class Destination:
    name: str  # the rig file's key
    send: Callable[[Sequence[Message]], Failure | None]
    hears_alarms: bool
    at_once: int = 1  # messages that go as one


def destinations(settings: TestSettings) -> list[Destination]:
    """Those that the rig file names. An address that apprise cannot use is an `InputError`."""
    found = []
    if command := settings.notify_command:
        found.append(Destination("notify_command", lambda some: _call(command, some[0]), settings.notify_alarms))
    if url := settings.notify_url:
        found.append(Destination("notify_url", lambda some: request(url, some[0]), settings.notify_alarms))
    for number, address in enumerate(settings.notify_services, 1):
        name = f"notify_services[{number}]"
        # A chat service takes only so many messages a minute, so those that have piled up go together.
        found.append(Destination(name, partial(_tell, service(address, name)), True, at_once=8))
    return found


def _call(command: Sequence[str], message: Message) -> Failure | None:
    # The words go in the environment and on standard input, never into the arguments, so they stay text.
    variables = {f"HEATRUN_{key.upper()}": value.replace("\0", "") for key, value in message.items()}
    try:
        code = subprocess.run(
            command,
            input=json.dumps(message).encode(),
            env=os.environ | variables,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            timeout=TIMEOUT,
        ).returncode
    except subprocess.TimeoutExpired:
        return Failure(msg("not done in {timeout:g} s", timeout=TIMEOUT), passing=False)
    except (OSError, ValueError) as error:
        return Failure(_named(error), passing=False)
    return Failure(msg("exit code {code}", code=code), passing=code == TRY_AGAIN) if code else None


def request(url: str, message: Message | None = None) -> Failure | None:
    """POST a message, or GET the address if there is none."""
    try:
        body = None if message is None else json.dumps(message).encode()
        urlopen(Request(url, body, {"Content-Type": "application/json"} if body else {}), timeout=TIMEOUT).close()
    except HTTPError as error:
        error.close()
        # The server's own words are not used, since they may repeat the address.
        phrase = next((each.phrase for each in HTTPStatus if each == error.code), f"HTTP {error.code}")
        return Failure(phrase, passing=error.code >= 500 or error.code in (408, 429))
    except (OSError, HTTPException, ValueError) as error:
        return Failure(_named(getattr(error, "reason", error)), passing=not isinstance(error, ValueError))
    return None


def _named(error: object) -> Text | str:
    return why(getattr(error, "strerror", None) or type(error).__name__)


def service(address: str, name: str) -> "Apprise":
    from apprise import Apprise, AppriseAsset

    logging.getLogger("apprise").propagate = False  # its warnings repeat the token
    made = Apprise(asset=AppriseAsset(app_id="heatrun", app_desc="heatrun", async_mode=False))
    if not made.add(address):
        raise InputError(
            msg("this is not the address of a notification service"),
            msg(
                "Write it like wecombot://KEY, dingtalk://SECRET@TOKEN, feishu://TOKEN or "
                "mailtos://USER:PASSWORD@DOMAIN"
            ),
            place=f"test.{name}",
        )
    return made


def _tell(through: "Apprise", messages: Sequence[Message]) -> Failure | None:
    lines = [f"{each['utc']}  {each['words']}" for each in messages]
    last = messages[-1]
    kind = "success" if last["outcome"] in ("finished", "stopped") and last["current"] == "off" else "failure"
    # WeCom's bot refuses more than 2048 bytes, so the oldest go first.
    body = "\n".join(lines).encode(errors="replace")[-1700:].decode(errors="ignore")
    taken = through.notify(body, f"heatrun: {last['sample'][:80]}", kind, body_format="text")
    return None if taken else Failure(msg("it did not take the message"))
