"""The report of heating cycles, and the folder that it goes into."""

from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

import numpy as np

from cable.units import Array
from cable.words import Language, Text, msg, sentences
from procedures.cycles import figures, tables
from procedures.cycles.analysis import OVERVIEW_CYCLES, CycleAnalysis
from procedures.cycles.results import CYCLES_NAME, CycleResults
from procedures.files import write_file
from procedures.logs.export import rows_csv
from procedures.publish import REPORT_NAME, WORD_NAME, WORKBOOK_NAME
from procedures.report import Document, ReportDetails, render_document
from procedures.report.blocks import Block, Chapter, Notice, Pairs, Paragraphs, Picture, Words, clock
from procedures.report.document import SIMULATED_NOTICE, hash_rows, particulars, signatures
from procedures.report.terms import NOT_STATED

TEST_LOOP_NAME = "test-loop.csv"
NAMES = (CYCLES_NAME, REPORT_NAME, WORD_NAME, WORKBOOK_NAME, TEST_LOOP_NAME)
_ROWS_AT_ONCE = 100_000

_SCOPE = msg(
    "Only the heating cycles are judged here, not the voltage or the cable's withstand. The conditions are those of "
    "the programme file. "
    "The standard's text was not at hand when heatrun's own programmes were written, so check them against your copy."
)
_JUDGING = msg(
    "The heating is the time with current. The time in the band is the longest unbroken one, by the mean of the "
    "reference loop's conductor sensors. The cooling lasts until the next heating. A heating that stops for more than "
    "10 min is interrupted, and its cycle does not count. "
    "Where rows are far apart, the moment of switching is found from the conductor's temperature."
)
_ESTIMATE = msg(
    "The test loop's conductor is the reference loop's measured one, plus what a model makes of the differences in "
    "their surfaces and currents. The model is fitted on the reference loop. Both loops are taken to be of the same "
    "cable, so a fault inside the test loop alone would not show, and joints and terminations are not estimated."
)
_RESISTANCE = msg(
    "A cycle's thermal resistance is the reference loop's mean drop from conductor to surface, over its mean loss. "
    "Its change is significant if it exceeds the scatter between cycles, 1 % for the instruments, and 0.3 % for each "
    "kelvin by which the cable was warmer or cooler, added in squares. Only whole cycles are compared."
)


def cycles_document(results: CycleResults, details: ReportDetails | None = None) -> Document:
    details, source = details or ReportDetails(), results.source
    hashed = msg("The record's hash chain") if results.from_record else msg("Raw data")
    hashes = [(hashed, source.sha256)] if source.sha256 else []
    return Document(
        msg("Test report: heating cycles"),
        results.sample.name if results.sample else source.name,
        _first_page(results, details),
        [_cycles(results), *_test_loop(results), *_resistance(results), _methods(results, hashes)],
        details,
        source.simulated,
        hashes=hashes,
        software_version=results.software_version,
    )


def _chapter(title: Text, blocks: list[Block | None], sheet: Text | None = None) -> Chapter:
    return Chapter(title, sheet or title, [block for block in blocks if block])


def _first_page(results: CycleResults, details: ReportDetails) -> Chapter:
    rows: list[tuple[Words, Words]] = [
        (msg("Sample"), results.sample.name if results.sample else NOT_STATED),
        (msg("Sample's identity"), details.sample_id),
        (msg("Programme"), results.programme_title),
        (msg("First heating"), tables.moment(results, results.cycles[0].start_s)),
        (msg("Duration"), f"{results.duration_h:.1f} h"),
        (msg("Operator"), details.operator or results.operator),
    ]
    verdict = [results.verdict, _SCOPE]
    warnings = [*results.doubts, *results.source.notes]
    caption = msg(
        "The green band is the programme's. A red cycle is not valid, and a grey one is not shown by the log."
    )
    if len(results.cycles) > OVERVIEW_CYCLES:
        caption = sentences(msg("The last cycles."), caption)
    return _chapter(
        msg("Summary"),
        [
            SIMULATED_NOTICE if results.source.simulated else None,
            particulars(details, None, rows),
            Notice(tables.OUTCOMES[results.passed], verdict, tables.TONES[results.passed]),
            Notice(msg("Warnings"), warnings, "warn") if warnings else None,
            Picture(partial(figures.overview_figure, results), caption),
            signatures(details),
        ],
    )


def _cycles(results: CycleResults) -> Chapter:
    holds = Picture(partial(figures.holds_figure, results), msg("Each cycle's time in the band."))
    one = msg("Cycle {number}.", number=results.shown_cycle)
    return _chapter(
        msg("Heating cycles"),
        [
            tables.conditions_pairs(results),
            tables.reasons_table(results),
            tables.times_table(results),
            holds if len(results.cycles) > OVERVIEW_CYCLES else None,
            Picture(partial(figures.one_cycle_figure, results), one),
            tables.levels_table(results),
        ],
    )


def _test_loop(results: CycleResults) -> list[Chapter]:
    table = tables.test_loop_table(results)
    return [_chapter(msg("Test loop"), [Paragraphs([_ESTIMATE]), table])] if table else []


def _resistance(results: CycleResults) -> list[Chapter]:
    if (table := tables.resistance_table(results)) is None:
        return []
    unit = msg(
        "Without a sample file the loss is not known, so the resistance is given as the steady drop for 1 kA at 90 °C."
    )
    if results.sample:
        unit = msg(
            "The loss is the sample file's. An error in it moves every cycle's resistance alike, and so not the change."
        )
    picture = Picture(partial(figures.resistance_figure, results), msg("The change from the first cycles."))
    words = Paragraphs([tables.about_resistance(results), _RESISTANCE, unit])
    return [_chapter(msg("Thermal resistance"), [words, picture if results.resistance_change else None, table])]


def _methods(results: CycleResults, hashes: list[tuple[Text, str]]) -> Chapter:
    source, misfit = results.source, results.model_rms_error_k
    rows: list[tuple[Words, Words]] = [
        (msg("Raw data"), source.name or NOT_STATED),
        (
            msg("Extent"),
            msg("{rows} rows over {duration} (h:mm:ss)", rows=source.rows, duration=clock(source.duration_s)),
        ),
        *hash_rows(hashes),
        (msg("Instruments"), "\n".join(results.instruments) or NOT_STATED),
        (msg("The model's misfit, r.m.s."), "–" if misfit is None else f"{misfit:.2f} K"),
        (msg("Software"), f"heatrun {results.software_version}"),
    ]
    closing = msg("The results relate only to the sample tested. This report may be reproduced only in full.")
    return _chapter(msg("Methods and traceability"), [Paragraphs([_JUDGING, closing]), Pairs(rows)], msg("Methods"))


def write_cycles_report(
    results: CycleResults, folder: Path, language: Language = "en", details: ReportDetails | None = None
) -> None:
    """Write the report in its three forms, in place of earlier ones. Those that may be held open go first."""
    files = render_document(cycles_document(results, details), language, ("pdf", "docx", "xlsx"))
    for name, kind in ((WORKBOOK_NAME, "xlsx"), (WORD_NAME, "docx"), (REPORT_NAME, "pdf")):
        write_file(folder / name, files[kind], replace=True)


def publish_cycles(
    analysis: CycleAnalysis, folder: Path | str, language: Language = "en", details: ReportDetails | None = None
) -> None:
    """Write the report, `cycles.json` and the test loop's estimate, in place of earlier ones."""
    folder, loop = Path(folder), analysis.test_loop
    write_cycles_report(analysis.results, folder, language, details)
    if loop:
        columns = {"test_conductor_c": loop.conductor, "u95_k": loop.u95}
        write_file(folder / TEST_LOOP_NAME, long_csv(loop.time.round(1), columns, 2), replace=True)
    else:
        (folder / TEST_LOOP_NAME).unlink(missing_ok=True)
    write_file(folder / CYCLES_NAME, analysis.results.to_json(), replace=True)


def long_csv(time: Array, columns: Mapping[str, Array], decimals: int) -> Iterator[bytes]:
    for start in range(0, len(time), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        text = rows_csv(
            time[rows], {name: np.round(each[rows].astype(float), decimals) for name, each in columns.items()}
        )
        yield (text.partition("\n")[2] if start else text).encode()
