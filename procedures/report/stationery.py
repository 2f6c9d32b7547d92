"""A laboratory's logo and Word template, as a report takes them from its details."""

from collections.abc import Sequence
from dataclasses import dataclass

from cable.errors import InputError
from cable.words import Text, msg
from procedures.report.details import ReportDetails
from procedures.report.logo import Logo, read_logo
from procedures.report.word_template import read_template


@dataclass(frozen=True)
class Stationery:
    logo: Logo | None = None
    template: bytes | None = None
    warnings: Sequence[Text] = ()


def stationery_of(details: ReportDetails) -> Stationery:
    """A test that is over must get its report, even if one of the two files has since gone bad."""
    logo, template, warnings = None, None, []
    if path := details.logo:
        try:
            logo = read_logo(path)
        except InputError as error:
            warnings.append(msg("The logo is left out: {name} {problem}.", name=path.name, problem=error.problem))
    if path := details.word_template:
        try:
            template = read_template(path)
        except InputError as error:
            unused = msg("The Word template is not used: {name} {problem}.", name=path.name, problem=error.problem)
            warnings.append(unused)
    return Stationery(logo, template, warnings)
