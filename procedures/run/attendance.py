"""A source that heatrun drives without a watchdog stays on if the PC fails, so somebody must be there."""

from cable.errors import InputError
from cable.units import Second
from cable.words import Text, msg
from rig.control.notices import Notice
from rig.drivers.source_settings import UNATTENDED_WORDS
from rig.rig_file import RigFile

# Since the operator's last action of any kind.
ASK_AFTER: Second = 600.0
ALARM_AFTER: Second = 900.0
TRIP_AFTER: Second = 1200.0

ABSENT = Notice(
    "alarm",
    "operator-absent",
    msg(
        "Confirm that you are at the rig, or the current is switched off in {minutes:g} min",
        minutes=(TRIP_AFTER - ALARM_AFTER) / 60,
    ),
)
UNATTENDED = Notice(
    "trip",
    "unattended",
    msg("Nobody has been at the rig for {minutes:g} min, and its source has no watchdog", minutes=TRIP_AFTER / 60),
)
PROMISE = msg(
    "This source has no watchdog: if the PC fails, the current stays on. "
    "I stay at the rig, and confirm it every {minutes:g} min",
    minutes=ASK_AFTER / 60,
)


def require_attendance(rig_file: RigFile, attended: bool) -> None:
    if rig_file.source.needs_attendance and not attended:
        raise InputError(
            msg("this source has no watchdog, so it does not run unattended. No current has flowed"),
            msg(
                'Stay at the rig and give --attended, or write unattended = "{words}" in the rig file',
                words=Text(*UNATTENDED_WORDS),
            ),
            place="source.watchdog",
        )
