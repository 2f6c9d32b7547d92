"""A console in a process of its own, and a headless Chromium to look at it: for the benchmarks and the tests."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

BROWSER_VARIABLE = "HEATRUN_BROWSER"
_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
_QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-sync"]


def find_browser() -> str | None:
    named = os.environ.get(BROWSER_VARIABLE)
    return next(filter(None, map(shutil.which, [named] if named else _NAMES)), None)


@contextmanager
def open_browser() -> Iterator[Browser]:
    if (path := find_browser()) is None:
        raise SystemExit(f"No Chromium was found on PATH or in {BROWSER_VARIABLE}.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*_QUIET, "--disable-component-update"])
        try:
            yield browser
        finally:
            browser.close()


@dataclass(frozen=True)
class RunningConsole:
    url: str
    runs: Path
    process: subprocess.Popen[str]
    errors: Path  # what it wrote to standard error


@contextmanager
def start_console(
    runs: Path, *options: str, environment: Mapping[str, str] | None = None, python: str | None = None
) -> Iterator[RunningConsole]:
    """`heatrun console` on loopback, on a free port unless the options name one.

    Another `python` is started beside the runs, where it cannot import the project from its source.
    """
    command = [python or sys.executable, "-m", "heatrun", "console", "--port=0", f"--runs={runs}", "--json", *options]
    # NiceGUI behaves otherwise when it sees pytest's variables, and no password of the developer's may come along.
    plain = {key: value for key, value in os.environ.items() if not key.startswith(("PYTEST_", "HEATRUN_"))}
    plain["TMPDIR"] = str(runs.parent)  # a console that is killed leaves its uploads behind
    errors = runs.with_name(f"{runs.name}-errors.txt")
    with (
        errors.open("ab") as file,
        subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=file,
            text=True,
            env=plain | dict(environment or {}),
            cwd=runs.parent if python else None,
        ) as process,
    ):
        try:
            said = "".join(iter(lambda: process.stdout.readline().removeprefix("}\n"), ""))
            if not said:
                raise RuntimeError(errors.read_text(encoding="utf-8"))
            yield RunningConsole(json.loads(said + "}")["url"], runs, process, errors)
        finally:
            process.terminate()
            try:
                process.wait(30)
            except subprocess.TimeoutExpired:
                process.kill()
