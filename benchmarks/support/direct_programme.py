"""A whole programme on the socket-free rig, with the fits that it waits for and the analysis at its end."""

import sqlite3
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from benchmarks.support.direct_rig import Build, DirectRig
from cable.sample import Sample
from inversion.log import Log
from procedures.analysis.analyse_log import analyse
from procedures.results.run_facts import RunFacts
from procedures.results.schema import Results
from procedures.run.adviser import Adviser
from procedures.run.fits import Answer, Question, answer
from procedures.run.programme_facts import programme_facts
from rig.control.notices import Phase


class _InMemory(Adviser):
    def __init__(self, rig: "DirectProgramme") -> None:
        super().__init__(rig.plan, Path(), at_once=True)
        self._rig = rig

    def _fitted(self, question: Question) -> Answer:
        return answer(question, self._rig.log, self._rig.sample, self._rig.facts)


class DirectProgramme(DirectRig):
    def __init__(self, sample: Sample, build: Build) -> None:
        super().__init__(build)
        self.sample, self._adviser = sample, _InMemory(self)
        self.rows: list[tuple[float, float, dict[str, float]]] = []
        self.truth: list[tuple[float, Phase, float, float]] = []  # time, phase, the middle, and the hottest point

    def scan(self) -> None:
        time = self.time
        super().scan()
        self.rows.append((time, self.plant.current * self.plant.truth.meter_gain, self._readings))
        self.truth.append((self.time, self.state.phase, self.plant.conductor, self.plant.hottest))
        self.state, notices = self._adviser.consult(self.state)
        self.notices += [(time, notice) for notice in notices]

    @property
    def log(self) -> Log:
        times, currents, readings = zip(*self.rows, strict=True)
        sensors = {name: np.array([row[name] for row in readings]) for name in self.build.sensors}
        return Log(np.array(times), np.array(currents), sensors)

    @property
    def facts(self) -> RunFacts:
        database = sqlite3.connect(":memory:")
        database.execute("CREATE TABLE events (id INTEGER PRIMARY KEY, time_s, kind, code, subject)")
        events = [(time, notice.kind, notice.code, notice.subject) for time, notice in self.notices]
        database.executemany("INSERT INTO events VALUES (NULL, ?, ?, ?, ?)", events)
        header = SimpleNamespace(programme=self.build.programme, checkpoint={"time_s": self.time})
        facts = RunFacts(simulated=True, programme=programme_facts(database, header))  # type: ignore[arg-type]
        database.close()
        return facts

    def results(self) -> Results:
        return analyse(self.log, self.sample, run=self.facts, with_ratings=False).results
