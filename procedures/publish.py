"""Writing an analysis into its output folder."""

from itertools import count
from pathlib import Path

from cable.errors import InputError
from cable.words import Language, msg
from procedures.analysis.analyse_log import Analysis
from procedures.files import write_file
from procedures.report import DETAILS_NAME, ReportDetails, read_details, render_files
from procedures.results.schema import RESULTS_NAME

REPORT_NAME = "report.pdf"
WORD_NAME = "report.docx"
WORKBOOK_NAME = "results.xlsx"


def require_unused(folder: Path) -> None:
    """Refuse a folder in which publishing would overwrite something."""
    another = msg("Choose another folder with --out")
    if folder.exists() and not folder.is_dir():
        raise InputError(msg("is a file, not a folder"), another, folder)
    for name in (RESULTS_NAME, REPORT_NAME, WORD_NAME, WORKBOOK_NAME):
        if (folder / name).exists():
            raise InputError(msg("already holds a run's {name}", name=name), another, folder)


def fresh_folder(stem: Path) -> Path:
    """`stem`, or the first of `stem-2`, `stem-3`… that does not exist."""
    names = (stem if n == 1 else stem.with_name(f"{stem.name}-{n}") for n in count(1))
    return next(name for name in names if not name.exists())


def publish(
    analysis: Analysis,
    folder: Path | str,
    language: Language = "en",
    details: ReportDetails | None = None,
    replace: bool = False,
) -> None:
    """Write results.json, report.pdf, report.docx and results.xlsx. Earlier ones are kept unless `replace` is set."""
    folder = Path(folder)
    if not replace:
        require_unused(folder)
    files = render_files(analysis, language, details)
    contents = {
        WORKBOOK_NAME: files["xlsx"],
        WORD_NAME: files["docx"],
        REPORT_NAME: files["pdf"],
        RESULTS_NAME: analysis.results.to_json().encode(),
    }
    # Excel and Word may hold their files open, so those go first: a refusal then leaves the report and results in step.
    for name in contents:
        write_file(folder / name, contents[name], replace=replace)


def details_in(folder: Path) -> ReportDetails | None:
    """The report's particulars that were saved with a run."""
    return read_details(folder / DETAILS_NAME) if (folder / DETAILS_NAME).is_file() else None
