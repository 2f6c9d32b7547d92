"""The error for input that a user can put right."""

from cable.words import Language, Text, as_sentence, joined, msg, sentences


class InputError(ValueError):
    """Bad input: what is wrong, where, and what to do about it. The command line exits with 2."""

    def __init__(self, problem: Text | str, remedy: Text | str = "", file: object = "", place: Text | str = "") -> None:
        self.problem, self.remedy, self.file, self.place = problem, remedy, str(file), place
        super().__init__(problem, remedy, self.file, place)

    def in_file(self, file: object) -> "InputError":
        """The same error naming a file, for a caller that knows where the values came from."""
        return InputError(self.problem, self.remedy, self.file or file, self.place)

    @property
    def text(self) -> Text:
        """The whole error as one message."""
        said = sentences(*(as_sentence(part) for part in (self.problem, self.remedy) if part))
        where = joined([self.file, self.place], msg(", ", context="between clauses"))
        return msg("{place}: {problem}", place=where, problem=said) if where.en else said

    def message(self, language: Language = "en") -> str:
        return self.text(language)

    def __str__(self) -> str:
        return self.message()
