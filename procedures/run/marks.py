"""What ties results to the record that they were made from."""

import hashlib
from contextlib import suppress
from pathlib import Path

from cable.errors import InputError
from cable.sample import Sample
from cable.settings import parse_settings
from cable.words import Text, msg
from procedures.history.entries import RecordMark
from procedures.results.schema import Results
from procedures.results.stored import read_results
from procedures.run.chain import check_chain, mark
from procedures.run.folder import RECORD_NAME
from procedures.run.record import open_record, read_header
from procedures.run.scans import read_scans
from procedures.run.stored import readings_digest

OTHER_READINGS = msg("The record's readings are not those from which the results were made")


def record_mark(folder: Path) -> RecordMark:
    with open_record(folder) as database:
        (links, link), scans = mark(database), read_scans(database, read_header(database))
        (state,) = database.execute("SELECT state FROM checkpoint").fetchone()
    return RecordMark(
        folder=str(folder),
        links=links,
        link=link,
        checkpoint=hashlib.sha256(state.encode()).hexdigest(),
        scans=len(scans.fields["id"]),
        readings=readings_digest(scans),
    )


def recorded_sample(folder: Path) -> Sample:
    with open_record(folder) as database:
        return parse_settings(Sample, read_header(database).sample, folder / RECORD_NAME)


def had_readings(folder: Path, digest: str, count: int) -> bool:
    """Whether the record's first scans have this hash."""
    with open_record(folder) as database:
        return readings_digest(read_scans(database, read_header(database)), count) == digest


def made_from(folder: Path, results: Results) -> bool:
    """A log has a row more than its record for each time that the program died with the current on."""
    with open_record(folder) as database:
        added = range(len(read_header(database).sessions))
    return any(had_readings(folder, results.source.sha256, results.source.rows - rows) for rows in added)


def alterations(folder: Path) -> tuple[Text, ...]:
    """What the hash chain shows. For scans that are older than the chain, the folder's results are the only witness."""
    with open_record(folder) as database:
        state = check_chain(database)
    if state.unchained_scans and not state.faults:
        with suppress(InputError):
            earlier = read_results(folder)
            if earlier.run and (OTHER_READINGS in earlier.run.alterations or not made_from(folder, earlier)):
                return (OTHER_READINGS,)
    return state.faults
