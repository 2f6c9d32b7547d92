"""A year of heating cycles at 10 s: `python -m benchmarks.cycles_year [log] [record]` (not on Windows).

One simulated cycle is repeated 365 times, with fresh noise. The times are of the processor, which a busy machine does
not lengthen much; the console's are of the wall.
"""

import json
import os
import sqlite3
import subprocess
import sys
import tempfile
import time as clock
from contextlib import closing
from pathlib import Path

import numpy as np

from benchmarks.support.console_harness import open_browser, start_console
from benchmarks.support.cycled_loops import Hall, cycled
from benchmarks.support.realistic_cables import draw
from procedures.cycles.report import long_csv
from procedures.run import RECORD_NAME, Particulars, Simulation, history, simulate, status

STEP, CYCLES = 10.0, 365


def one_cycle() -> dict[str, np.ndarray]:
    drawn = draw(1)
    columns, _ = cycled(drawn.cable, Hall(cycles=2, swing_k=0), drawn.instruments)
    time = columns.pop("time_s")
    period = time[len(time) // 2]
    fine = np.arange(period, 2 * period, STEP)
    held = columns["current_a"][np.searchsorted(time, fine, side="right") - 1]
    return {name: np.interp(fine, time, values) for name, values in columns.items()} | {"current_a": held}


def year(cycle: dict[str, np.ndarray]):
    random, rows = np.random.default_rng(0), len(cycle["current_a"])
    for number in range(CYCLES):
        noisy = {name: values + random.normal(0, 0.02, rows) * (values > 0) for name, values in cycle.items()}
        yield STEP * (number * rows + np.arange(rows)), noisy


def write_log(path: Path, cycle: dict[str, np.ndarray]) -> None:
    with path.open("wb") as file:
        for time, columns in year(cycle):
            text = b"".join(long_csv(time, columns, 2))
            file.write(text.partition(b"\n")[2] if time[0] else text)


def write_record(folder: Path, cycle: dict[str, np.ndarray]) -> None:
    """A real record of a run that is stopped at once, whose scans are then replaced. Its hash chain is not extended."""
    stopped = Simulation(faults=("emergency-stop@120",))
    simulate(folder, simulation=stopped, particulars=Particulars(report=False), programme="iec-60840")
    with closing(sqlite3.connect(folder / RECORD_NAME)) as database, database:
        found = database.execute("SELECT * FROM scans LIMIT 1")
        first = dict(zip([each[0] for each in found.description], found.fetchone(), strict=True))
        database.execute("DELETE FROM scans")
        database.execute("DELETE FROM events")
        for number, (time, columns) in enumerate(year(cycle), 1):
            current = columns["current_a"]
            cells = first | columns | {"id": None, "time_s": time, "current_a": np.roll(current, 1)}
            cells |= {"command_a": current, "enabled": current > 0}
            rows = zip(*(np.broadcast_to(cells[name], len(time)).tolist() for name in first), strict=True)
            database.executemany(f"INSERT INTO scans VALUES ({', '.join('?' * len(first))})", rows)
            began = time[0], "2026-01-01T00:00:00+00:00", str(number)
            database.execute(
                "INSERT INTO events VALUES (NULL, 1, ?, ?, 'phase', 'cycle-began', ?, NULL, '', '')", began
            )


def watch(folder: Path) -> bool:
    """What the console asks of the record each second and for its chart, and then its pages in a browser."""
    costs = []
    for ask in (status, history):
        before = clock.process_time()
        ask(folder)
        costs.append(clock.process_time() - before)
    print(f"The run's status takes {1e3 * costs[0]:.0f} ms, and its whole chart {1e3 * costs[1]:.0f} ms")
    with start_console(folder.parent) as console, open_browser() as browser:
        page = browser.new_page(base_url=console.url, locale="en-GB")
        page.set_default_timeout(300_000)
        page.goto("/calculate")  # the browser's own start is not the record's cost
        for address, shown in (("/runs", "Valid cycles"), ("/runs/year", "Event log"), ("/runs/year/results", "Valid")):
            before = clock.monotonic()
            page.goto(address)
            page.get_by_text(shown).first.wait_for()
            print(f"The page {address} shows in {clock.monotonic() - before:.1f} s", flush=True)
    return max(costs) < 0.5


def judge(name: str, *arguments: object) -> bool:
    command = [sys.executable, "-m", "heatrun", "cycles", *map(str, arguments), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        answer = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    seconds, memory = usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    rows, valid = answer["source"]["rows"], answer["valid_cycles"]
    print(
        f"{name}: {rows} rows, {valid} valid cycles, with the report in {seconds:.0f} s and {memory:.0f} MB", flush=True
    )
    return valid == CYCLES and seconds < 60 and memory < 1000


def as_log(folder: Path, cycle: dict[str, np.ndarray]) -> bool:
    log = folder / "year.csv"
    write_log(log, cycle)
    return judge(f"A log of {log.stat().st_size / 1e6:.0f} MB", log, "--programme=iec-60840", f"--out={folder}/log")


def as_record(folder: Path, cycle: dict[str, np.ndarray]) -> bool:
    run = folder / "runs" / "year"
    write_record(run, cycle)
    return judge(f"A record of {(run / RECORD_NAME).stat().st_size / 1e6:.0f} MB", run) & watch(run)


def main(kinds: list[str]) -> None:
    cycle = one_cycle()
    for kind in kinds:
        with tempfile.TemporaryDirectory() as name:
            met = {"log": as_log, "record": as_record}[kind](Path(name), cycle)
        print(f"The {kind}'s targets: {'met' if met else 'MISSED'}")


if __name__ == "__main__":
    main(sys.argv[1:] or ["log", "record"])
