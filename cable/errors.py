"""The error for input that a user can put right."""

from collections.abc import Sequence

from cable.words import Language, Text, as_sentence, joined, msg, sentences

MOST_LISTED = 20


class InputError(ValueError):
    """Bad input: what is wrong, where, and what to do about it. The command line exits with 2."""

    more: tuple["InputError", ...] = ()
    """The other errors that were found in the same file at the same time."""

    def __init__(self, problem: Text | str, remedy: Text | str = "", file: object = "", place: Text | str = "") -> None:
        self.problem, self.remedy, self.file, self.place = problem, remedy, str(file), place
        super().__init__(problem, remedy, self.file, place)

    def in_file(self, file: object) -> "InputError":
        """The same error naming a file, for a caller that knows where the values came from."""
        return InputError(self.problem, self.remedy, self.file or file, self.place).along_with(self.more)

    def along_with(self, others: Sequence["InputError"]) -> "InputError":
        self.more = tuple(others)
        return self

    @property
    def each(self) -> list["InputError"]:
        """This error and the others, each alone and without the file's name."""
        return [InputError(error.problem, error.remedy, place=error.place) for error in (self, *self.more)]

    @property
    def text(self) -> Text:
        """The whole error as one message."""
        if self.more:
            errors = self.each
            count = msg("there are {count} errors:", count=len(errors))
            lines = [msg("{place}: {problem}", place=self.file, problem=count) if self.file else count]
            lines += [joined(["-", error.text], " ") for error in errors[:MOST_LISTED]]
            return joined([*lines, "- …" * (len(errors) > MOST_LISTED)], "\n")
        said = sentences(*(as_sentence(part) for part in (self.problem, self.remedy) if part))
        where = joined([self.file, self.place], msg(", ", context="between clauses"))
        return msg("{place}: {problem}", place=where, problem=said) if where.en else said

    def message(self, language: Language = "en") -> str:
        return self.text(language)

    def __str__(self) -> str:
        return self.message()
