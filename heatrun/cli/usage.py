"""Help and usage errors in the reader's language.

Commands write their help in English, as Typer wants it, and it is looked up in the catalogues when it is shown.
Typer has no catalogues, so its own words are put in place here.
"""

from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, Any

import typer
from typer.core import TyperCommand, TyperGroup

from cable.catalogues import ENGLISH, catalogue
from cable.foreign import recognised
from cable.words import Text, msg
from heatrun.cli.language import speak, tr
from heatrun.cli.output import LanguageOption

if TYPE_CHECKING:
    from typer._click import Command
else:
    Command = object

HELP = "command line help"
"""The context of help in the catalogues."""

_TYPER_WORDS = {
    "ARGUMENTS_PANEL_TITLE": msg("Arguments"),
    "OPTIONS_PANEL_TITLE": msg("Options"),
    "COMMANDS_PANEL_TITLE": msg("Commands"),
    "ERRORS_PANEL_TITLE": msg("Error", context="title of a refusal"),
    "REQUIRED_LONG_STRING": msg("[required]"),
    "DEFAULT_STRING": msg("[default: {value}]"),
    "RICH_HELP": msg("Try [blue]'{command_path} {help_option}'[/] for help."),
}
_REFUSALS = (
    msg("Missing command."),
    msg("No such command {name}. Did you mean {suggestions}?"),
    msg("No such command {name}."),
    msg("No such option: {name} (Possible options: {suggestions})"),
    msg("No such option: {name}"),
    msg("Missing argument {name}."),
    msg("Missing option {name}. Choose from:{choices}"),
    msg("Missing option {name}."),
    msg("Option {name} requires an argument."),
    msg("Option {name} does not take a value."),
    msg("Got unexpected extra argument(s) ({arguments})"),
    msg("Value error, {given} is not one of {choices}."),
    msg("Path {path} is not readable."),
)


def help_of(command: Any) -> Iterator[tuple[object, str]]:
    """Each object and attribute that holds English shown by one command's `--help`."""
    parts = [command, *command.get_params(typer.Context(command)), *getattr(command, "commands", {}).values()]
    for part in parts:
        for attribute in ("help", "short_help", "epilog", "rich_help_panel"):
            if isinstance(words := getattr(part, attribute, None), str) and words:
                yield part, attribute


def _set_typer_words() -> None:
    from typer import rich_utils

    for name, words in _TYPER_WORDS.items():
        setattr(rich_utils, name, tr(words).replace("{value}", "{}"))

    class Folding(rich_utils.OptionHighlighter):
        def highlight(self, text: Any) -> None:
            text.overflow = "fold"  # or a sentence with no blanks, as in Chinese, is cut off at the edge
            super().highlight(text)

    rich_utils.highlighter = Folding()


@cache
def _language_option() -> Any:
    """`--lang` for a command that has no use for the value itself."""

    def command(language: LanguageOption = ENGLISH) -> None: ...

    holder = typer.Typer(add_completion=False)
    holder.command()(command)
    (option,) = typer.main.get_command(holder).params
    option.expose_value = False
    return option


class _Translating(Command):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        own = next((each for each in self.params if "--lang" in each.opts), None)
        if own is None:
            self.params.append(_language_option())
        elif own.default is not None:  # None leaves the choice to the command, as a resumed run keeps its own
            own.default = speak(None)

    def get_usage(self, ctx: Any) -> str:
        return super().get_usage(ctx).replace("Usage: ", tr(msg("Usage: ")), 1)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        for each in self.get_params(ctx):
            if getattr(each, "is_flag", False):
                each.metavar = ""  # in place of <bool>
        english = [(part, attribute, getattr(part, attribute)) for part, attribute in help_of(self)]
        translations = catalogue(speak(None))
        _set_typer_words()
        try:
            for part, attribute, words in english:
                setattr(part, attribute, translations.get((HELP, words), words))
            super().format_help(ctx, formatter)
        finally:
            for part, attribute, words in english:
                setattr(part, attribute, words)


class _TranslatedCommand(_Translating, TyperCommand):
    pass


class _TranslatedGroup(_Translating, TyperGroup):
    pass


def translate(app: typer.Typer) -> None:
    """Give every command and group of `app` the flag `--lang`, and help that follows it."""
    app.info.cls = _TranslatedGroup
    for command in app.registered_commands:
        command.cls = _TranslatedCommand
    for group in app.registered_groups:
        if group.typer_instance:
            translate(group.typer_instance)


def refuse(error: Any) -> None:
    """Print one of Typer's usage errors."""
    from typer import rich_utils

    words = tr(_refusal(error))
    error.format_message = lambda: words
    _set_typer_words()
    rich_utils.rich_format_error(error)


def _refusal(error: Any) -> Text | str:
    if type(error) is not typer.BadParameter or error.param is None:
        return recognised(error.format_message(), _REFUSALS)
    from pydantic import ValidationError

    from cable.validation import explain

    reason = recognised(error.message, _REFUSALS)
    if isinstance(error.__cause__, ValidationError) and (fault := error.__cause__.errors()[0])["type"] != "value_error":
        reason = explain(fault).text
    return msg("Invalid value for {name}: {reason}", name=error.param.get_error_hint(), reason=reason)
