"""`cycles.json`: all that the report of heating cycles needs. None stands for "the log does not show it"."""

import json
from datetime import datetime
from pathlib import Path
from typing import Literal

from pydantic import Field

from cable.errors import InputError
from cable.sample import Sample
from cable.settings import parse_settings, refuse_newer
from cable.words import Text, msg
from procedures.files import decode, read_bytes
from procedures.results.schema import LogSource, Section
from rig.programme import CycleConditions

FORMAT_VERSION = 1
CYCLES_NAME = "cycles.json"
_SIZE_LIMIT = 32 * 2**20


class Cycle(Section):
    number: int
    start_s: float  # on the log's clock
    heating_h: float
    hold_h: float | None  # the longest unbroken time in the band
    cooling_h: float  # as far as the log goes
    valid: bool | None
    interrupted: bool
    reason: Text
    checks: dict[str, bool | None]  # by condition
    current_a: float | None = None  # this and the next five are over the hold, or else the end of the heating
    conductor_c: float | None = None
    surface_c: float | None = None
    room_c: float | None = None
    spread_k: float | None = None  # between the conductor's sensors
    test_surface_c: float | None = None
    peak_c: float | None = None
    cooled_c: float | None = None
    cooled_room_c: float | None = None
    voltage_kv: float | None = None  # the median over the cycle
    lowest_voltage_kv: float | None = None
    test_conductor_c: float | None = None
    test_conductor_u95_k: float | None = None
    test_peak_c: float | None = None
    test_hold_h: float | None = None
    resistance_k_m_per_w: float | None = None  # from conductor to surface; it needs a sample file
    resistance_k_per_ka2: float | None = None  # the steady drop for 1 kA, with the loss of a conductor at 90 °C
    resistance_change_pct: float | None = None
    resistance_change_u95_pct: float | None = None
    resistance_changed: bool | None = None


class ResistanceChange(Section):
    """From the mean of the first sound cycles to that of the last."""

    cycles_averaged: int
    change_pct: float
    u95_pct: float
    significant: bool
    from_cycle: int | None


class Curves(Section):
    """A stretch of the log, thinned for a figure."""

    time_h: list[float]
    lines: dict[
        Literal["current", "conductor", "surface", "room", "test_surface", "test_conductor", "u95"], list[float | None]
    ]


class CycleResults(Section):
    format_version: int = Field(ge=1, le=FORMAT_VERSION)
    software_version: str
    source: LogSource
    started: datetime | None = None  # at `first_row_s`
    first_row_s: float = 0.0
    from_record: bool = False  # the source's hash is then the last link of the record's chain
    operator: str = ""
    instruments: tuple[str, ...] = ()
    sample: Sample | None = None
    programme: str
    programme_title: Text
    conditions: CycleConditions
    cycles: list[Cycle]
    valid_cycles: int
    duration_h: float  # from the first heating to the end of the last cooling
    passed: bool | None
    verdict: Text
    model_rms_error_k: float | None = None
    resistance_change: ResistanceChange | None = None
    doubts: tuple[Text, ...] = ()
    overview: Curves
    one_cycle: Curves
    shown_cycle: int

    def to_json(self) -> str:
        return self.model_dump_json() + "\n"


def read_cycles(path: Path | str) -> CycleResults:
    """Open a `cycles.json`, or the one in a folder."""
    path = Path(path) / CYCLES_NAME if Path(path).is_dir() else Path(path)
    again = msg("Write it again with `heatrun cycles`")
    try:
        data = json.loads(decode(read_bytes(path, _SIZE_LIMIT)))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(msg("is not valid JSON: {error}", error=error), again, path) from None
    try:
        if isinstance(data, dict) and isinstance(version := data.get("format_version"), int):
            refuse_newer(version, FORMAT_VERSION)
    except InputError as error:
        raise error.in_file(path) from None
    try:
        return parse_settings(CycleResults, data, path)
    except InputError as error:
        raise InputError(error.problem, again, path, error.place) from None
