"""Commands that rate a measured cable."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cable.errors import InputError
from cable.words import Language, msg
from heatrun.cli.answers import OutputOptions
from heatrun.cli.blocks import Block, with_blocks
from heatrun.cli.log_options import TableOptions
from heatrun.cli.output import JsonFlag, LanguageOption, out, print_json, warn
from heatrun.cli.summary import print_tables
from procedures.display.summary import NOT_USABLE, Summary

if TYPE_CHECKING:
    from procedures.rating.rater import Rater
    from procedures.results.schema import Rating
    from ratings.duty import Duty

app = typer.Typer()

ResultsArgument = Annotated[Path, typer.Argument(metavar="RESULTS.json", help="From analyse, run or demo.")]
OtherOption = Annotated[Path | None, typer.Option("--sample", help="Rate this size of the same make instead.")]


@dataclass(frozen=True)
class DutyFlags:
    surface_c: Annotated[float | None, typer.Option(help="Hold the cable's surface at this temperature.")] = None
    ambient_c: Annotated[float | None, typer.Option(help="Still air at this temperature, as in the test.")] = None
    de_energised: Annotated[bool, typer.Option("--de-energised", help="Leave out dielectric and sheath loss.")] = False
    limit_c: Annotated[float, typer.Option(help="The conductor's limit.")] = 90.0

    def at(self, surface: float | None, ambient: float | None) -> "Duty":
        """The duty with another temperature outside the cable than the flags give."""
        from ratings.duty import Duty

        return Duty(surface, ambient, not self.de_energised, self.limit_c)

    def as_given(self) -> "Duty":
        return self.at(self.surface_c, self.ambient_c)


DutyOptions = Annotated[DutyFlags, Block(DutyFlags)]


def _rater(results: Path, duty: "Duty", other: Path | None) -> "Rater":
    from procedures.files import read_sample
    from procedures.rating.rater import Rater
    from procedures.results.stored import read_results

    found, sample = read_results(results), read_sample(other) if other else None
    try:
        return Rater(found, duty, sample)
    except InputError as error:
        raise error.in_file(other) from None


@app.command()
@with_blocks
def ampacity(
    results: ResultsArgument,
    duty: DutyOptions,
    other: OtherOption = None,
    language: LanguageOption = "en",
    as_json: JsonFlag = False,
) -> None:
    """The current that a measured cable can carry for ever."""
    rater = _rater(results, duty.as_given(), other)
    _print_rating(rater.ampacity(), as_json, language)


@app.command()
@with_blocks
def emergency(
    results: ResultsArgument,
    preload_a: Annotated[float, typer.Option(help="The steady current before the emergency.")],
    current_a: Annotated[float | None, typer.Option(help="Find the time for this current.")] = None,
    duration_s: Annotated[float | None, typer.Option(help="Find the current for this time.")] = None,
    *,
    duty: DutyOptions,
    other: OtherOption = None,
    language: LanguageOption = "en",
    as_json: JsonFlag = False,
) -> None:
    """How long an overload may last, or how large it may be."""
    rater = _rater(results, duty.as_given(), other)
    if current_a is not None and duration_s is None:
        (rating,) = rater.emergency_times([(preload_a, current_a)])
    elif duration_s is not None and current_a is None:
        (rating,) = rater.emergency_currents([(preload_a, duration_s)])
    else:
        raise InputError(
            msg("an emergency needs either its current or its duration"),
            msg("Give one of --current-a and --duration-s"),
        )
    _print_rating(rating, as_json, language)


def _print_rating(rating: "Rating", as_json: bool, language: Language) -> None:
    from procedures.rating.printout import rating_summary

    summary = rating_summary(rating)
    _print_answer(summary, as_json, language)
    for n, note in enumerate(note for note in summary.warnings if as_json or note != NOT_USABLE):
        if as_json:
            warn(note(language))
        else:
            out.print(note(language), style="bold red" if n == 0 and rating.standard_unsafe else "", soft_wrap=True)


def _print_answer(summary: Summary, as_json: bool, language: Language) -> None:
    if as_json:
        print_json({**summary.values, "usable": summary.usable})
    else:
        print_tables(summary, language)


@app.command()
@with_blocks
def profile(
    results: ResultsArgument,
    load: Annotated[
        Path, typer.Argument(metavar="LOAD.csv", help="Time and current_a; surface_c or ambient_c if it varies.")
    ],
    preload_a: Annotated[
        float | None, typer.Option(help="The steady current before. Default: the first row's.")
    ] = None,
    *,
    duty: DutyOptions,
    other: OtherOption = None,
    table: Annotated[Path | None, typer.Option("--out", help="Write the temperatures to this CSV file.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Replace the file of --out.")] = False,
    output: OutputOptions,
    options: TableOptions,
) -> None:
    """The conductor's temperature under a load profile."""
    from procedures.files import write_file
    from procedures.rating.load_profile import follow_load, read_profile, response_csv, response_figure
    from procedures.rating.printout import profile_summary

    if table and table.exists() and (not replace or (load.exists() and table.samefile(load))):
        raise InputError(
            msg("exists already"), msg("Choose another name; --replace replaces any file but the profile"), table
        )
    loaded = read_profile(load, duty.surface_c, duty.ambient_c, options)
    rater = _rater(results, duty.at(loaded.surface, loaded.ambient), other)
    try:
        response = follow_load(
            rater.results, rater.duty, loaded.time, loaded.current, preload_a, loaded.outside, rater.other
        )
    except InputError as error:
        raise error.in_file({"refined": results, "--preload-a": ""}.get(str(error.place), load)) from None
    summary = profile_summary(response, duty.limit_c, loaded.notes)
    for note in summary.warnings:
        warn(note(output.language))
    output.draw(partial(response_figure, response, duty.limit_c))
    if table:
        write_file(table, response_csv(response), replace=replace)
    _print_answer(summary, output.as_json, output.language)
