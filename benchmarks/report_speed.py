"""CPU time of the report's three files:  python -m benchmarks.report_speed"""

import io
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import xlsxwriter

from inversion.log import Log
from procedures.analysis.analyse_log import analyse_import
from procedures.files import read_sample
from procedures.logs import read_log
from procedures.report import ReportDetails, render_files, render_report, render_word, render_workbook

EXAMPLE = Path(__file__).parent.parent / "examples" / "heat-run"
DAY = 86_400


def timed(label: str, make: Callable[[], bytes]) -> float:
    start = time.process_time()
    size = len(make())
    seconds = time.process_time() - start
    print(f"{label:<52}{seconds:6.2f} s {size / 1e6:7.2f} MB")
    return seconds


def cell_by_cell(log: Log) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(np.column_stack([log.time, log.current, *log.sensors.values()]).tolist()):
            sheet.write_row(number, 0, row)
    return file.getvalue()


def main() -> None:
    log, sample = read_log(EXAMPLE / "110kv-630-simulated.csv"), read_sample(EXAMPLE / "110kv-630.toml")
    analysis = analyse_import(log, sample, name="example", simulated=True)
    timed("All three files, with their imports", lambda: b"".join(render_files(analysis).values()))
    timed("Word file in Chinese", lambda: render_word(analysis, "zh"))
    timed("PDF by the standard alone", lambda: render_report(analysis, "en", ReportDetails(methods="standard")))
    timed("PDF in Chinese", lambda: render_report(analysis, "zh"))
    timed(f"Workbook, {len(analysis.log.time)} rows", lambda: render_workbook(analysis))
    sensors = {name: np.resize(values, DAY) for name, values in analysis.log.sensors.items()}
    day = Log(np.arange(DAY, dtype=float), np.resize(analysis.log.current, DAY), sensors)
    ours = timed(f"Workbook, {DAY} rows", lambda: render_workbook(replace(analysis, log=day)))
    plain = timed("Those rows alone, cell by cell with XlsxWriter", lambda: cell_by_cell(day))
    print(f"Cell by cell takes {plain / ours:.1f} times as long.")


if __name__ == "__main__":
    main()
