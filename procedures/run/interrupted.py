"""What a resume takes from the record: the sample, the rig, and all that the operator has set."""

from dataclasses import dataclass, replace
from pathlib import Path

from cable.errors import InputError
from cable.sample import Sample
from cable.settings import parse_settings
from cable.words import msg
from procedures.run.checkpoint import completed
from procedures.run.folder import RECORD_NAME
from procedures.run.record import Header, open_record, read_header
from procedures.run.secrets import lacks_login, revealed, tables
from rig.control.notices import Alarm, Notice
from rig.control.settings import SECRET_KEYS, TestSettings
from rig.rig_file import RigFile

_COURSE = ("target_c", "hold_h", "hold_band_k", "cool_h")

SECRETS_LOST = Notice(
    "alarm",
    Alarm.NOTIFY_FAILED,
    msg(
        "Nobody will be notified: the addresses were kept for another user or on another PC. "
        "Resume with --rig to give them again"
    ),
    "secrets_id",
)
_STILL_PAUSED = Notice("action", "still-on-hold", msg("The test is still on hold, and stays so until it is released"))


@dataclass(frozen=True)
class Interrupted:
    """A run that can be resumed."""

    header: Header
    sample: Sample
    rig_file: RigFile
    remarks: tuple[Notice, ...] = ()  # what the operator should know before going on


def read_interrupted(folder: Path, rig_file: RigFile | None) -> Interrupted:
    with open_record(folder) as database:
        header = read_header(database)
        header = replace(header, checkpoint=completed(database, header))
    if header.checkpoint["outcome"] in ("finished", "stopped"):
        raise InputError(
            msg("this test has ended, and there is nothing to resume"),
            msg("`heatrun analyse` makes its report again"),
            folder,
        )
    path = folder / RECORD_NAME
    recorded = revealed(parse_settings(RigFile, header.latest.rig, path))
    if rig_file and (rig_file.sensors != header.sensors or _kind(rig_file) != _kind(recorded)):
        raise InputError(
            msg("was started on a rig with other sensors, or of another kind"),
            msg("Give the rig file of the same rig"),
            folder,
        )
    chosen = _merged(recorded, revealed(rig_file)) if rig_file else recorded
    if lacks_login(chosen):
        raise InputError(
            msg("the logger's login was kept for another user or on another PC"),
            msg("Give the rig file with --rig"),
            folder,
        )
    remarks = [*_changes(recorded.test, chosen.test), *([SECRETS_LOST] if chosen.test.secrets_id else [])]
    remarks += [_STILL_PAUSED] if header.checkpoint["paused"] else []
    return Interrupted(header, parse_settings(Sample, header.sample, path), chosen, tuple(remarks))


def _kind(rig_file: RigFile) -> tuple[bool, ...]:
    """The log of a manual rig is made in another way, so one record cannot hold both."""
    return rig_file.simulated, rig_file.source.is_manual, rig_file.source.current_is_typed, bool(rig_file.test_source)


def _merged(recorded: RigFile, new: RigFile) -> RigFile:
    """A key that the new file leaves out keeps its recorded value, and the course of the test always does."""
    given = new.test.model_fields_set - set(_COURSE)
    test = recorded.test.model_dump() | new.test.model_dump(include=given)
    if any(getattr(new.test, key) for key in SECRET_KEYS):
        test["secrets_id"] = new.test.secrets_id
    return parse_settings(RigFile, tables(new) | {"test": test}, "--rig")


def _changes(before: TestSettings, after: TestSettings) -> list[Notice]:
    hidden = {*SECRET_KEYS, "secrets_id"}
    old, new = before.model_dump(exclude=hidden), after.model_dump(exclude=hidden)
    changed = [f"{key} {old[key]} → {new[key]}".replace("None", "–") for key in old if old[key] != new[key]]
    words = msg("The new rig file changes {settings}", settings=changed)
    return [Notice("action", "settings-changed", words)] if changed else []
