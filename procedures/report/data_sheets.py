"""The workbook's long sheets of numbers: the log, and both fits."""

import io
import math
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from cable.places import Place
from cable.units import Array
from cable.words import Text, fill, msg, sentences
from inversion.log import Log

if TYPE_CHECKING:
    from procedures.analysis.analyse_log import Analysis

MOST_ROWS = 1_048_575  # Excel's limit, less the heading
_CHUNK = 5_000
_LAST_CELL = re.compile(r'(<dimension ref="A1:[A-Z]+)1"')


@dataclass(frozen=True)
class DataSheet:
    name: Text
    about: Text
    columns: Mapping[str, Array]

    @property
    def rows(self) -> int:
        return len(self.columns["time_s"])


def data_sheets(analysis: "Analysis", simulated: bool, with_refined: bool = True) -> list[DataSheet]:
    curves, sheets = analysis.curves, [_log(analysis.log)]
    thinned = msg("At the times drawn in the report; not every row of the data.")
    if np.isfinite(curves.standard).any():
        columns = {
            "time_s": curves.time,
            "current_a": curves.current,
            "conductor_measured_c": curves.measured[Place.CONDUCTOR],
            "conductor_computed_c": curves.standard,
        }
        about = msg("The conductor by the standard's T and C.")
        sheets.append(DataSheet(msg("Standard fit"), sentences(about, thinned), columns))
    if curves.refined and with_refined:
        columns = {
            "time_s": curves.refined_time,
            **{f"{place}_computed_c": values for place, values in curves.refined.items()},
            **{f"{place}_residual_k": values for place, values in curves.refined_residual.items()},
        }
        about = msg("The layered fit, and measured less computed.")
        sheets.append(DataSheet(msg("Refined fit"), sentences(about, thinned), columns))
    # The first row is kept for the headings, so that programs can read the sheet; the mark goes in its name.
    mark = msg("{name} (simulated)")
    return [replace(sheet, name=fill(mark, name=sheet.name)) if simulated else sheet for sheet in sheets]


def _log(log: Log) -> DataSheet:
    step = math.ceil(len(log.time) / MOST_ROWS)
    name = msg("Data")
    extent = msg("All {count} rows that were analysed.", count=len(log.time))
    if step > 1:
        name = msg("{name}, 1 in {step}", name=name, step=step)
        too_many = msg(
            "THINNED: one row in {step} of the {count} that were analysed, since Excel holds no more. "
            "The log has them all."
        )
        extent = fill(too_many, step=step, count=len(log.time))
    units = msg("Temperatures in °C; a row's current holds until the next row; an empty cell is a gap.")
    columns = {"time_s": log.time, "current_a": log.current, **log.sensors}
    return DataSheet(name, sentences(extent, units), {key: values[::step] for key, values in columns.items()})


def fill_in(workbook: bytes, sheets: Mapping[int, DataSheet]) -> bytes:
    """Put the numbers under the headings of the sheets with these numbers, counted from 1.

    XlsxWriter builds an object for every cell. Whole rows formatted at once are many times faster, and their memory
    does not grow with the log.
    """
    parts = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in sheets.items()}
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook)) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=2) as target,
    ):
        for name in source.namelist():
            with target.open(name, "w") as part:
                if name not in parts:
                    part.write(source.read(name))
                    continue
                head, end, tail = source.read(name).decode().partition("</sheetData>")
                part.write(_LAST_CELL.sub(rf'\g<1>{parts[name].rows + 1}"', head).encode())
                part.writelines(_rows(parts[name]))
                part.write((end + tail).encode())
    return file.getvalue()


def _rows(sheet: DataSheet) -> Iterator[bytes]:
    from xlsxwriter.utility import xl_col_to_name

    cells = "".join(f'<c r="{xl_col_to_name(column)}#"><v>%.12g</v></c>' for column in range(len(sheet.columns)))
    pattern = f'<row r="#">{cells}</row>'
    for first in range(0, sheet.rows, _CHUNK):
        values = np.column_stack([column[first : first + _CHUNK] for column in sheet.columns.values()])
        rows = np.where(np.isfinite(values), values, np.nan).tolist()
        text = "".join([pattern.replace("#", str(number)) % tuple(row) for number, row in enumerate(rows, first + 2)])
        yield text.replace("<v>nan</v>", "").encode()
