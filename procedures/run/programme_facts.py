"""What a record says of its programme: where the fitted part ends, what was predicted, and when the overload flowed."""

import math
import sqlite3

from cable.units import Second
from procedures.programmes import title
from procedures.results.run_facts import Overload, Prediction, ProgrammeFacts
from procedures.run.record import Header
from rig.control.course import HOUR
from rig.control.notices import Phase
from rig.programme import STANDARD, Programme


def fitted_until(database: sqlite3.Connection) -> Second:
    (time,) = database.execute("SELECT min(time_s) FROM events WHERE kind = 'phase' AND code = 'predict'").fetchone()
    return math.inf if time is None else time


def programme_facts(database: sqlite3.Connection, header: Header) -> ProgrammeFacts | None:
    programme, until = header.programme, fitted_until(database)
    if programme == STANDARD:
        return None
    written = database.execute("SELECT subject FROM events WHERE kind = 'phase' AND code = 'prediction' ORDER BY id")
    predictions = tuple(Prediction.model_validate_json(text) for (text,) in written)
    return ProgrammeFacts(
        name=programme.name,
        title=title(programme),
        standard_course=programme.has_standard_course,
        fitted_until_s=until if math.isfinite(until) else None,
        predictions=predictions,
        overload=_overload(database, programme, header.checkpoint["time_s"]) if predictions else None,
    )


def _overload(database: sqlite3.Connection, programme: Programme, now: Second) -> Overload | None:
    first = next(n for n, stage in enumerate(programme.stage) if stage.do == "predict")
    index, stage = next((n, s) for n, s in enumerate(programme.stage) if n > first and s.until_c is not None)
    query = "SELECT id, time_s FROM events WHERE kind = 'phase' AND code = ? AND subject = ?"
    if (began := database.execute(query, (Phase.LOAD, str(index + 1))).fetchone()) is None:
        return None
    query = (
        "SELECT time_s, kind = 'phase' AND code IN ('cool', 'load', 'heat') FROM events "
        "WHERE id > ? AND kind <> 'note' AND (kind IN ('trip', 'interruption') "
        "OR code IN ('cool', 'load', 'heat', 'stop', 'aborted', 'signal')) ORDER BY id"
    )
    end, in_order = database.execute(query, (began[0],)).fetchone() or (now, False)
    timed_out = end - began[1] >= (stage.for_h or 0.0) * HOUR
    return Overload(start_s=began[1], end_s=end, interrupted=not in_order, timed_out=timed_out)
