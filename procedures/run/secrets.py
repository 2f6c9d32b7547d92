"""Tokens and passwords stay out of a run's folder, which is copied and sent to customers.

A run's copy of the rig file has a `secrets_id` in their place. It names a file in the user's own profile, from which a
resume on the same PC takes them back.
"""

import json
import os
import re
import sys
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from cable.errors import InputError
from cable.foreign import why
from cable.settings import parse_settings
from cable.words import Text, msg
from rig.control.settings import SECRET_KEYS
from rig.rig_file import RigFile

HIDDEN = "***"
_LOGIN = re.compile(r"(?i)\b(C?LOGIN|PASS(WORD|WD)?|SEC(URE)?:(CODE|STATE?))\b.*[ ,=]\S")  # a command with a password
_ECHOED_LOGIN = re.compile(r"(?i)(C?Login[, ])[^)）]*")
_LEAST_TOKEN = 8  # characters; a shorter part of an address or a command is more likely an ordinary word


def store() -> Path:
    """Windows keeps a profile from other users by itself."""
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_STATE_HOME"
    return Path(os.environ.get(variable) or Path.home() / ".local" / "state") / "heatrun" / "secrets"


def secrets_in(rig: Mapping[str, Any]) -> dict[str, Any]:
    """What must not be shown of a rig file's tables, each under its path, such as `test.notify_url`."""
    found = {f"test.{key}": rig["test"][key] for key in SECRET_KEYS if rig.get("test", {}).get(key)}
    return found | {path: line for path, line in _texts(rig.get("logger", []), "logger") if _is_login(path, line)}


def _texts(value: object, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, str):
        yield path, value
    elif isinstance(value, Mapping | list):
        for key, each in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _texts(each, f"{path}.{key}")


def _is_login(path: str, line: str) -> bool:
    """A logger's commands come in lists."""
    return path.rpartition(".")[2].isdigit() and bool(_LOGIN.search(line))


def _place(rig: Any, path: str) -> tuple[Any, Any]:
    """The table or list that a path ends in, and its key or index there."""
    *parents, last = [int(key) if key.isdigit() else key for key in path.split(".")]
    for key in parents:
        rig = rig[key]
    return rig, last


def concealed(rig: Mapping[str, Any]) -> dict[str, Any]:
    """A rig file's tables with their secrets moved to the store."""
    public = json.loads(json.dumps(rig))
    if secrets := secrets_in(rig):
        public["test"]["secrets_id"] = _keep(secrets)
    for table, key in (_place(public, path) for path in secrets):
        if isinstance(table, list):
            table[key] = HIDDEN
        else:
            del table[key]
    return public


def lacks_login(rig_file: RigFile) -> bool:
    return any(line == HIDDEN for _, line in _texts(tables(rig_file)["logger"], "logger"))


def tables(rig_file: RigFile) -> dict[str, Any]:
    return rig_file.model_dump(mode="json", exclude_none=True)


def without_secrets(rig_file: RigFile) -> RigFile:
    """For a copy of the rig file that is written into a run's folder."""
    return parse_settings(RigFile, concealed(tables(rig_file)))


def revealed(rig_file: RigFile) -> RigFile:
    """The rig file with its secrets back. It keeps its `secrets_id` only if this user's store lacks them."""
    if (name := rig_file.test.secrets_id) is None:
        return rig_file
    rig = tables(rig_file)
    try:
        for path, value in json.loads((store() / f"{name}.json").read_bytes()).items():
            table, key = _place(rig, path)
            if table[key] == HIDDEN if isinstance(table, list) else not table.get(key):
                table[key] = value
        del rig["test"]["secrets_id"]
        return parse_settings(RigFile, rig)
    except (OSError, ValueError, LookupError, AttributeError, TypeError):
        return rig_file


def _keep(secrets: Mapping[str, Any]) -> str:
    """The name is random, since a hash would let anybody with the record test guesses at a password."""
    content, folder = json.dumps(secrets, sort_keys=True).encode(), store()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for path in folder.glob("*.json"):
            with suppress(OSError):
                if path.read_bytes() == content and re.fullmatch("[0-9a-f]{32}", path.stem):
                    return path.stem
        path = folder / f"{uuid.uuid4().hex}.json"
        with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # a power cut is what a resume is for
    except OSError as error:
        reason = why(error)
        raise InputError(
            msg("the rig file's secrets cannot be kept here ({reason})", reason=reason),
            msg("Make this folder writable"),
            folder,
        ) from None
    return path.stem


class Censor:
    """Takes a rig's secrets out of words that come from elsewhere, such as an instrument's echo or an exception."""

    def __init__(self, rig: Mapping[str, Any]) -> None:
        values = [line for each in secrets_in(rig).values() for line in ([each] if isinstance(each, str) else each)]
        logins = [re.split("[ ,=]", line)[-1].strip("\"'") for line in values if _LOGIN.search(line)]
        parts = [part for value in values for part in (value, *re.findall(r"[\w.%+-]+", value))]
        # A token has a digit or is long; a host's address and a command's name are no secret.
        tokens = [part for part in parts if len(part) >= _LEAST_TOKEN and re.search(r"\d|.{20}", part)]
        tokens = [token for token in tokens if not re.fullmatch(r"[\d.]+\.\d+", token)]
        self._words = sorted(
            {*tokens, *filter(None, logins), *_passwords(rig.get("logger", ()))}, key=len, reverse=True
        )

    def plain(self, words: str) -> str:
        words = _ECHOED_LOGIN.sub(rf"\1{HIDDEN}", words) if re.search(r"['\"]C?(?i:login)[, ]", words) else words
        for secret in self._words:
            words = words.replace(secret, HIDDEN)
        return words

    def __call__(self, text: Text) -> Text:
        english, chinese = self.plain(text.en), self.plain(text.zh)
        return text if (english, chinese) == (text.en, text.zh) else Text(english, chinese)


def _passwords(loggers: Iterable[Mapping[str, Any]]) -> list[str]:
    return [found for each in loggers if (found := os.environ.get(each.get("password_variable") or ""))]
