"""Has the record fitted beside the loop, so that no scan and no heartbeat ever waits for a fit."""

import math
import pickle
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

from cable.units import Second
from cable.words import Text, msg, verbatim
from procedures.run.fits import Answer, Question, answer_from
from rig.control.ceiling import hold_back
from rig.control.notices import Alarm, Notice, Phase, notice
from rig.control.plan import Plan
from rig.control.stages import give_up, wants_fit, with_findings
from rig.control.state import Scan, State

_PATIENCE = 600.0  # wall seconds
_AGAIN: Second = 900.0  # between fits of the uncertainty


class Adviser:
    """The fit runs in a program of its own, whose crash or hunger for memory cannot reach the loop.

    A clock that never waits stands still while the loop does, so there the fit is simply made on the spot.
    """

    def __init__(self, plan: Plan, folder: Path, at_once: bool) -> None:
        self._plan, self._folder, self._at_once = plan, folder, at_once
        self._asked: tuple[int, Second] = (-1, -math.inf)  # the stage, and the time
        self._busy, self._closed = False, False
        self._answer: Answer | None = None
        self._child: subprocess.Popen[bytes] | None = None

    def consult(self, state: State) -> tuple[State, list[Notice]]:
        """Call it after each scan has been committed. It never waits."""
        wanted, stage = wants_fit(self._plan, state), state.course.stage
        if wanted and not self._busy and (stage != self._asked[0] or state.time - self._asked[1] >= _AGAIN):
            self._busy, self._asked = True, (stage, state.time)
            self._ask(self._question(state))
        if (found := self._answer) is None:
            return state, []
        self._busy, self._answer = False, None
        if not wanted or stage != self._asked[0]:
            return state, []
        if not found.failed:
            return with_findings(state, found.findings) if found.done else state, [found.notice]
        if state.step(self._plan).stage.do != "predict":  # the hold then lasts as long as it may
            words = msg("The uncertainty so far is not known ({reason})", reason=Text(*found.words))
            return state, [Notice("phase", "uncertainty", words)]
        ended, notices = give_up(self._plan, state)
        return ended, [notice(Alarm.NO_PREDICTION, reason=Text(*found.words)), *notices]

    def close(self) -> None:
        self._closed = True
        if self._child is not None:
            self._child.kill()

    def _question(self, state: State) -> Question:
        loaded, most = replace(state, phase=Phase.LOAD), self._plan.ceiling(state.time_above, Phase.LOAD)
        if state.estimate:
            most = hold_back(self._plan, loaded, Scan(state.time, None, None), state.estimate, math.inf)[0]
        return Question(self._plan, state.course.stage, state.course.findings, most * state.gain, state.time_above)

    def _ask(self, question: Question) -> None:
        if self._at_once:
            self._fit(question)
        else:
            threading.Thread(target=self._fit, args=(question,), name="fit", daemon=True).start()

    def _fit(self, question: Question) -> None:
        try:
            self._answer = self._fitted(question)
        except Exception as error:  # whatever befalls a fit, the test must be told
            self._answer = Answer.failure(verbatim(repr(error)[:200]))

    def _fitted(self, question: Question) -> Answer:
        if self._at_once:
            return answer_from(self._folder, question)
        # -P keeps the working folder's files from being taken for our packages.
        command, pipe = [sys.executable, "-P", "-m", "procedures.run.fits"], subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as self._child:
            try:
                patience = 0.0 if self._closed else _PATIENCE
                reply, complaint = self._child.communicate(pickle.dumps((self._folder, question)), patience)
            except subprocess.TimeoutExpired:
                self._child.kill()
                return Answer.failure(msg("the fit took too long"))
        if self._child.returncode:
            last_line = complaint.decode(errors="replace").strip().rpartition("\n")[2]
            return Answer.failure(verbatim(last_line[:200] or f"exit {self._child.returncode}"))
        found: Answer = pickle.loads(reply)
        return found
