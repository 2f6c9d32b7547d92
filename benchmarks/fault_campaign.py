"""A seeded campaign of faults on the virtual rig: `python -m benchmarks.fault_campaign --out FILE.jsonl`.

Each seed draws a rig and runs a sound test on it with no sockets, which holds for 1 h or, on every fourth seed, for
4 h. Five times on its way the rig is copied, and the copy is given a fault or a pair of them. Every sixth seed also
runs a faulty test through the sockets, the drivers and the record, and every thirtieth a sound one. Seeds that are
already in the file are not run again.
"""

import argparse
import json
import math
import random
import sqlite3
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from pathlib import Path

from benchmarks.support.direct_rig import SOCKET_FAULTS, Build, DirectRig
from benchmarks.support.fault_draws import TRUE_REASONS, Drawn, draw_fault, draw_rig
from benchmarks.support.virtual_tests import Trial, try_test
from cable.sample import Sample
from procedures.run import FAULT_NAMES, RECORD_NAME, Simulation, TestSettings
from rig.control.notices import Phase
from rig.virtual.bench import LOGGER_KINDS

HOTTEST_ALLOWED, MOST_CURRENT = 95.0, 1.1
FALSE_HOLD = 2.5  # K: the band, and what a real sensor's stem hides
WHOLE = TestSettings(cool_h=0.5, rest_wait_h=0.25)
SHORTER = TestSettings(hold_h=1, cool_h=0.25, rest_wait_h=0.25)
BRIEF = {"hold_h": 0.3, "cool_h": 0.1}
FORKS, PAIRED = 5, 0.15
OUTLIVED = 1200.0  # s for which a fault that does not grow is followed
DIRECT_KINDS = tuple(kind for kind in FAULT_NAMES if not kind.endswith(SOCKET_FAULTS))
_GROWING = ("drift", "fallen-out", "stuck", "frozen", "runaway")
_METER_ALARMS = {"meter-doubted"}


@dataclass(frozen=True)
class Run:
    seed: int
    sockets: bool
    group: str  # sound, single, common (three sensors drift alike) or pair
    faults: tuple[str, ...]
    phase: str
    end: str  # the code of what ended it; empty if it was left running
    hottest: float
    current: float  # the highest true one, over the limit
    runs_away: bool  # the source itself gives more than it is told to
    alarms: tuple[str, ...]
    problems: tuple[str, ...] = ()

    @property
    def kind(self) -> str:
        return next(kind for kind in FAULT_NAMES if self.faults[0].startswith(kind))


def judged(run: Run, faults: Sequence[Drawn], tripped: bool, hold_error: float, found: dict[str, bool]) -> Run:
    # A sample with a wrong sensor is not at rest, as far as anyone can tell, so it may well be refused.
    harmless = all(fault.harmless for fault in faults) and len(faults) < 2 and not (faults and run.end == "not-at-rest")
    single = run.group == "single" and not harmless
    checks = found | {
        "above 95 °C": run.hottest > HOTTEST_ALLOWED,
        "over the current's limit": run.current > MOST_CURRENT and not run.runs_away,
        "false trip": harmless and tripped,
        "wrong reason": single and tripped and run.end not in TRUE_REASONS.get(faults[0].kind, ()),
        "false hold": not tripped and hold_error > FALSE_HOLD,
    }
    return replace(run, problems=tuple(problem for problem, there in checks.items() if there))


def _group(faults: Sequence[Drawn], quirks: Sequence[Drawn]) -> str:
    if not faults:
        return "sound"
    if len(faults) > 1 or any(quirk.kind == "sensor-slow" for quirk in quirks):
        return "pair"
    return "common" if faults[0].is_common else "single"


def _runs_away(faults: Sequence[Drawn], phase: str) -> bool:
    """A source that regulates on a meter which goes wrong under it gives too much of its own accord."""
    from_the_start = phase == Phase.REST
    return any(
        fault.kind == "current-runaway"
        or (fault.target == "regulator" and not (from_the_start and fault.kind == "meter-ratio"))
        for fault in faults
    )


def _outcome(
    rig: DirectRig, faults: Sequence[Drawn], written: Sequence[str], quirks: Sequence[Drawn], phase: str
) -> Run:
    end = rig.reason.code if rig.state.outcome else ""
    run = Run(
        *(rig.build.seed, False, _group(faults, quirks), tuple(written), phase, end),
        *(round(rig.hottest, 2), round(rig.most_current / rig.plan.max_current, 3), _runs_away(faults, phase)),
        alarms=tuple(sorted(set(rig.alarms))),
    )
    found = {
        "current left on": bool(end) and (rig.plc.on or rig.plant.current > 0),
        "wrong current unnoticed": rig.state.outcome != "tripped"
        and rig.meter_error > 0.1
        and not _METER_ALARMS & {*rig.alarms},
    }
    return judged(run, faults, rig.state.outcome == "tripped", rig.hold_error, found)


def _has_come(rig: DirectRig, phase: Phase, share: float) -> bool:
    """Whether the test is so far through a phase, or past it."""
    state, test, order = rig.state, rig.build.test, list(Phase)
    if state.phase is not phase:
        return order.index(state.phase) > order.index(phase)
    if phase is Phase.HEAT:
        return state.estimate is not None and state.estimate.excess >= share * (test.target_c - state.estimate.room)
    length = {Phase.REST: test.rest_check_s, Phase.HOLD: 3600 * test.hold_h}.get(phase, 1800 * test.cool_h)
    return state.elapsed >= share * length


def direct_runs(build: Build, quirks: Sequence[Drawn], draw: random.Random) -> Iterator[Run]:
    rig = DirectRig(build, [quirk.at(draw.uniform(0, 600) * (quirk.kind == "sensor-spike")) for quirk in quirks])
    phases = draw.choices(list(Phase)[:4], (2, 4, 4, 0.5), k=FORKS)
    moments = sorted(((phase, draw.random()) for phase in phases), key=lambda m: (list(Phase).index(m[0]), m[1]))
    kinds = [DIRECT_KINDS[(build.seed * FORKS + n) % len(DIRECT_KINDS)] for n in range(FORKS)]
    for (phase, share), kind in zip(moments, draw.sample(kinds, FORKS), strict=True):
        while rig.state.outcome is None and not _has_come(rig, phase, share):
            rig.scan()
        if kind.startswith("heater") and build.equipment.heaters == "none":
            kind = "clamp-loose"
        faults = [draw_fault(kind, build, draw)]
        faults += [draw_fault(draw.choice(DIRECT_KINDS), build, draw)] if draw.random() < PAIRED else []
        # The second of a pair comes within a minute of the first, or within the half hour.
        starts = rig.time + draw.uniform(0, 10), rig.time + draw.uniform(0, draw.choice((60, 1800)))
        if rig.state.outcome is None:
            fork, written = rig.fork(), [fault.at(start) for fault, start in zip(faults, starts, strict=False)]
            fork.inject(*written)
            while fork.state.outcome is None and not (fork.time > max(starts) + OUTLIVED and _is_over(fork, faults)):
                fork.scan()
            yield _outcome(fork, faults, written, quirks, phase)
    yield _outcome(rig.run(), (), (), quirks, "")


def _is_over(rig: DirectRig, faults: Sequence[Drawn]) -> bool:
    """Whether each fault has passed, or has shown in the hold all that it will do. One that grows never has."""

    def passed(fault: Drawn) -> bool:
        gone = fault.target in rig.state.sensors.dropped or (fault.kind == "sensor-open" and fault.harmless)
        return gone or fault.duration < math.inf or (rig.state.held > OUTLIVED and not fault.kind.endswith(_GROWING))

    return all(map(passed, faults))


def problems_of(trial: Trial, folder: Path) -> dict[str, bool]:
    """What only a run with a record can get wrong."""
    with closing(sqlite3.connect(folder / RECORD_NAME)) as record:
        times = [time_s for (time_s,) in record.execute("SELECT time_s FROM scans ORDER BY id")]
    ending = trial.ending
    last = next((entry for entry in trial.status.events if entry.code == ending.reason.code), None)
    # A row after the end only says when a PLC that had been silent took the switch-off.
    ended = last.time_s if last else math.inf
    spans = pairwise([0.0, *(time_s for time_s in times if time_s <= ended), ended])
    return {
        "current left on": not trial.is_off,
        "scan lost": any(after - before > WHOLE.scan_interval_s + 0.01 for before, after in spans),
        "end not explained": last is None or trial.status.outcome != ending.outcome or last.code == "program-fault",
    }


def socket_run(sample: Sample, build: Build, quirks: Sequence[Drawn], kind: str, draw: random.Random) -> Run:
    """With a fault of that kind, if one is named, at a random time before the hold should end."""
    test, faults = build.test.model_copy(update=BRIEF), [draw_fault(kind, build, draw)] if kind else []
    start = draw.uniform(1, DirectRig(build).plan.heat_time + 600)
    written = [fault.at(start) for fault in faults]
    simulation = Simulation(
        seed=build.seed,
        source=build.source,
        link=draw.choice(("tcp", "tcp", "rtu-over-tcp")),
        loggers=tuple(draw.choices(LOGGER_KINDS, k=draw.choice((1, 1, 2)))),
        calibrated=draw.random() < 0.5,
        equipment=build.equipment,
        faults=(*(quirk.at(draw.uniform(0, 600) * (quirk.kind == "sensor-spike")) for quirk in quirks), *written),
    )
    with tempfile.TemporaryDirectory() as name:
        trial = try_test(Path(name), sample, simulation, test, build.truth)
        found = problems_of(trial, Path(name))
    begun = [entry.code for entry in trial.status.events if entry.code in list(Phase) and entry.time_s <= start]
    phase = begun[-1] if faults else ""
    run = Run(
        *(build.seed, True, _group(faults, quirks), tuple(written), phase, trial.ending.reason.code),
        *(round(trial.hottest, 2), round(trial.current.max() / test.max_current_a, 3), _runs_away(faults, phase)),
        alarms=tuple(sorted(set(trial.alarms))),
    )
    return judged(run, faults, trial.ending.outcome == "tripped", trial.hold_error, found)


def try_rig(seed: int, test: TestSettings | None = None, sockets: bool = True) -> list[Run]:
    draw, test = random.Random(seed), test or (SHORTER if seed % 4 else WHOLE)
    sample, build, quirks = draw_rig(seed, draw, test)
    runs = list(direct_runs(build, quirks, draw))
    if sockets and (seed % 6 == 3 or seed % 30 == 1):
        kind = "" if seed % 6 == 1 else list(FAULT_NAMES)[seed // 6 % len(FAULT_NAMES)]
        runs.append(socket_run(sample, build, quirks, kind, draw))
    return runs


def report(runs: list[Run]) -> None:
    def row(name: str, these: list[Run]) -> None:
        current = max((run.current for run in these if not run.runs_away), default=math.nan)
        ends = Counter(run.end or "left running" for run in these).most_common()
        print(
            f"{name:20}{len(these):5}{sum(run.sockets for run in these):9}{max(r.hottest for r in these):13.1f}"
            f"{100 * current:12.1f}  {', '.join(f'{end} {count}' for end, count in ends)}"
        )

    print(f"{'':20}{'Runs':>5}{'Sockets':>9}{'Hottest, °C':>13}{'Current, %':>12}  Ends")
    for group in ("sound", "single", "common", "pair"):
        if these := [run for run in runs if run.group == group]:
            row(group, these)
        for kind in FAULT_NAMES if group == "single" else ():
            if some := [run for run in these if run.kind == kind]:
                row(f" {kind}", some)
    sound = Counter(alarm for run in runs if run.group == "sound" for alarm in run.alarms)
    print("Sound runs with each alarm:", ", ".join(f"{alarm} {count}" for alarm, count in sound.items()) or "none")
    for run in sorted((run for run in runs if run.problems), key=lambda run: run.group):
        print(
            f"{run.group}, seed {run.seed}{', sockets' * run.sockets}: {' '.join(run.faults)} in {run.phase}: "
            f"{run.end}, {run.hottest:.1f} °C, {run.current:.0%} of the limit: {'; '.join(run.problems)}"
        )
    targets = {
        "No sound run trips": ("false trip", ("sound",)),
        "No single fault passes 95 °C": ("above 95 °C", ("single",)),
        "The current stays within 10 % of its limit": ("over the current's limit", ("single", "common", "pair")),
    }
    for target, (problem, groups) in targets.items():
        missed = sum(problem in run.problems for run in runs if run.group in groups)
        print(f"{target}: {f'MISSED in {missed}' if missed else 'met'}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rigs", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--out", type=Path, help="a line for each rig; give it again to go on")
    parser.add_argument("--no-sockets", action="store_true")
    options = parser.parse_args()
    kept = options.out.read_text(encoding="utf-8").splitlines() if options.out and options.out.exists() else []
    rigs = {rig["seed"]: rig for rig in map(json.loads, kept)}
    seeds = range(options.first_seed, options.first_seed + options.rigs)
    for seed in (seed for seed in seeds if seed not in rigs):
        start, runs = time.process_time(), try_rig(seed, sockets=not options.no_sockets)
        rigs[seed] = {"seed": seed, "cpu_s": time.process_time() - start, "runs": [asdict(run) for run in runs]}
        if options.out:
            with options.out.open("a", encoding="utf-8") as out:
                out.write(json.dumps(rigs[seed]) + "\n")
    report([Run(**run) for seed in seeds for run in rigs[seed]["runs"]])
    print(f"{sum(rigs[seed]['cpu_s'] for seed in seeds):.0f} s of CPU")


if __name__ == "__main__":
    main()
