"""What a laboratory puts on a report that the test itself cannot know."""

import re
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import tomli_w
from pydantic import BeforeValidator, Field, field_validator, model_validator

from cable.errors import InputError
from cable.settings import Settings, SettingsFile
from cable.words import msg
from procedures.files import read_settings, write_file
from procedures.report.logo import read_logo
from procedures.report.word_template import read_template

DETAILS_NAME = "report.toml"
LOGO_NAME = "report-logo.png"
TEMPLATE_NAME = "report-template.docx"


def _unquoted_number(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _day(value: Any) -> date | None:
    """A TOML date, or one in quotes with the year first. Day first and month first cannot be told apart."""
    if value in (None, ""):
        return None
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    if written := re.fullmatch(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?", str(value).strip()):
        with suppress(ValueError):
            return date(*map(int, written.groups()))
    problem = msg("{value:.40} is not a date", value=str(value))
    raise InputError(problem, msg("Write it as 2026-01-31"))


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Line = Annotated[str, Field(max_length=300), BeforeValidator(_unquoted_number)]
Day = Annotated[date | None, BeforeValidator(_day)]
DecisionRule = Literal["guarded", "simple"]
Paragraphs = Annotated[
    tuple[Annotated[str, Field(max_length=4000)], ...], Field(max_length=100), BeforeValidator(_listed)
]


class Equipment(Settings):
    """An instrument that the run's record does not name, as for an imported log."""

    name: Line
    identity: Line = ""  # maker, model, serial number
    certificate: Line = ""
    due: Day = None


class Signatory(Settings):
    role: Line
    name: Line = ""


class FromCustomer(Settings):
    """The particulars that the laboratory took from the customer, and did not find itself."""

    sample_name: bool = False
    sample_id: bool = False
    maker: bool = False
    rated_voltage: bool = False
    construction: bool = False  # the area, the materials and the diameters
    dc_resistance: bool = False


class Limit(Settings):
    """An acceptance limit, in the unit in which its quantity ends."""

    quantity: Literal[
        "insulation_resistivity_k_m_per_w",
        "buffer_resistivity_k_m_per_w",
        "oversheath_resistivity_k_m_per_w",
        "total_resistance_k_m_per_w",
        "equivalent_t_k_m_per_w",
        "equivalent_c_j_per_k_m",
        "ampacity_a",
    ]
    at_least: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    at_most: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    source: Line = ""  # the specification that sets it

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        if self.at_least is None and self.at_most is None:
            raise InputError(msg("this limit has no value"), msg("Give at_least, at_most or both"))
        if self.at_least and self.at_most and self.at_least > self.at_most:
            raise InputError(msg("at_least is above at_most"), msg("Exchange them"))
        return self


class ReportDetails(SettingsFile):
    """A details file. Every key is optional, and the report leaves out what is empty."""

    lab_name: Line = ""
    lab_address: Line = ""
    accreditation: Line = ""
    logo: Path | None = None  # in a file, relative to that file
    word_template: Path | None = None  # likewise
    report_number: Line = ""
    customer: Line = ""
    customer_address: Line = ""
    sample_id: Line = ""
    maker: Line = ""
    received_date: Day = None
    received_condition: Line = ""
    operator: Line = ""  # in place of the record's
    test_date: Day = None  # for a log; a run's record has its own
    issue_date: Day = None  # today if absent
    methods: Literal["both", "standard"] = "both"  # the standard's figures beside the refined ones, or alone
    decision_rule: DecisionRule = "guarded"
    deviations: Paragraphs = ()
    remarks: Paragraphs = ()
    from_customer: FromCustomer = FromCustomer()
    limits: tuple[Limit, ...] = Field(default=(), max_length=14)
    instruments: tuple[Equipment, ...] = Field(default=(), max_length=200)
    signatories: tuple[Signatory, ...] = Field(default=(), max_length=6)

    @field_validator("logo", "word_template", mode="before")
    @classmethod
    def _blank_is_absent(cls, value: Any) -> Any:
        return None if value == "" else value


def read_details(path: Path | str) -> ReportDetails:
    """Open a details file, or a folder's `report.toml`. The files that it names are tried now, not after a test."""
    path = Path(path)
    if path.is_dir():
        path /= DETAILS_NAME
    details = read_settings(path, ReportDetails)
    for key, read in (("logo", read_logo), ("word_template", read_template)):
        if name := getattr(details, key):
            file = (path.parent / name).absolute()
            try:
                read(file)
            except InputError as error:
                problem = msg("{logo} {problem}", logo=file, problem=error.problem)
                raise InputError(problem, error.remedy, path, key) from None
            details = details.model_copy(update={key: file})
    return details


def save_details(details: ReportDetails, folder: Path | str, *, replace: bool = False) -> Path:
    """Keep the details in a folder as `report.toml`, with copies of the files that they name."""
    path = Path(folder) / DETAILS_NAME
    if path.exists() and not replace:
        raise InputError(msg("exists already"), msg("Choose another folder"), path)
    table = {"format_version": details.format_version, **details.model_dump(exclude_defaults=True)}
    if details.logo is not None:
        write_file(path.with_name(LOGO_NAME), read_logo(details.logo).png, replace=True)
        table["logo"] = LOGO_NAME
    if details.word_template is not None:
        write_file(path.with_name(TEMPLATE_NAME), read_template(details.word_template), replace=True)
        table["word_template"] = TEMPLATE_NAME
    write_file(path, tomli_w.dumps(table), replace=True)
    return path
