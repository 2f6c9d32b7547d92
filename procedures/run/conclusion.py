"""What a test leaves beside its record once the rig is off: the log, the results, the report and a notification."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from cable.errors import InputError
from cable.words import Language, msg
from procedures.report import DETAILS_NAME, ReportDetails, read_details, save_details
from procedures.run.folder import LOG_NAME
from procedures.run.notify.notifier import Notifier
from procedures.run.record import append_events, open_record, read_header
from procedures.run.stored import export_log
from rig.control.notices import Notice
from rig.control.state import Outcome

if TYPE_CHECKING:
    from procedures.cycles.results import CycleResults
    from procedures.results.schema import Results


class _Unsaid(str):
    """A default that can be told from the same value, given."""


@dataclass(frozen=True)
class Particulars:
    """What the operator says about a test and its report."""

    operator: str = ""
    rest_attested_h: float | None = None  # for which the sample has lain in the room
    language: Language = _Unsaid("en")  # noqa: RUF009  (a resume then keeps the run's own)
    details: ReportDetails | None = None
    report: bool = True  # without it, the folder gets the record alone
    attended: bool = False  # somebody stays at a rig whose source has no watchdog
    checklist: bool = False  # the operator has confirmed each line of it

    def __post_init__(self) -> None:
        if (hours := self.rest_attested_h) is not None and not 0 <= hours <= 1e5:
            problem = msg("{hours:g} is no time of rest", hours=hours)
            raise InputError(problem, msg("Give it in hours"), place="--rest-h")
        if len(self.operator) > 200 or not self.operator.isprintable():
            remedy = msg("Give one line of up to 200 characters")
            raise InputError(msg("this is not a name"), remedy, place="--operator")

    def with_details_in(self, folder: Path) -> "Particulars":
        """Read now, so that a slip in the file shows before the test and not ten hours later."""
        if self.details is None and (folder / DETAILS_NAME).is_file():
            return replace(self, details=read_details(folder / DETAILS_NAME))
        return self

    def or_in(self, language: Language | None) -> "Particulars":
        """In the given language, unless these name one of their own."""
        unsaid = isinstance(self.language, _Unsaid)
        return replace(self, language=language or "en") if unsaid else self

    def keep_in(self, folder: Path) -> None:
        """Save the report's details with the run, where a resume or a later analysis finds them."""
        if self.details is not None and not (folder / DETAILS_NAME).exists():
            save_details(self.details, folder)


@dataclass(frozen=True)
class Ending:
    outcome: Outcome
    reason: Notice  # the trip, or whatever else ended the test
    switched_off: bool  # confirmed by the PLC, or on a manual rig seen to be so
    results: "Results | None" = None
    unreported: InputError | None = None  # why a test that ran to its end has no results
    watchdog: bool = True  # that drops a current which is not confirmed to be off
    cycles: "CycleResults | None" = None  # in place of the results, after heating cycles


def conclude(folder: Path, ending: Ending, particulars: Particulars, notifier: Notifier) -> Ending:
    """The user is notified last, so that their command finds the report, and whatever became of that."""
    try:
        return _report(folder, ending, particulars) if particulars.report else ending
    finally:
        notifier.finish(ending.outcome, ending.reason, ending.switched_off)
        if failures := notifier.failures():
            with suppress(InputError):  # the disk may be full
                append_events(folder, failures)


def _report(folder: Path, ending: Ending, particulars: Particulars) -> Ending:
    """A test that tripped or was aborted gets its log and no report, since it may yet be resumed."""
    ended = ending.outcome in ("finished", "stopped")
    try:
        with open_record(folder) as database:
            cycles = read_header(database).programme.cycles
        if cycles:  # their log is long, and a resume should not have to wait for it
            from procedures.run.cycle_record import finish_cycles

            return (
                replace(ending, cycles=finish_cycles(folder, particulars.language, particulars.details))
                if ended
                else ending
            )
        export_log(folder, folder / LOG_NAME, replace=True)
        if ended:
            from procedures.run.analyse_record import finish_run

            return replace(ending, results=finish_run(folder, particulars.language, particulars.details))
    except InputError as error:
        return replace(ending, unreported=error)
    return ending
