"""The error for input that a user can put right."""

from cable.words import Language, Text, msg, say


class InputError(ValueError):
    """Bad input: what is wrong, where, and what to do about it. The command line exits with 2."""

    def __init__(self, problem: Text | str, remedy: Text | str = "", file: object = "", place: Text | str = "") -> None:
        self.problem, self.remedy, self.file, self.place = problem, remedy, str(file), place
        super().__init__(problem, remedy, self.file, place)

    def in_file(self, file: object) -> "InputError":
        """The same error naming a file, for a caller that knows where the values came from."""
        return InputError(self.problem, self.remedy, self.file or file, self.place)

    def message(self, language: Language = "en") -> str:
        where = ", ".join(part for part in (self.file, say(self.place, language)) if part)
        stop = msg(".")(language)
        sentences = [say(part, language).rstrip("." + stop) + stop for part in (self.problem, self.remedy) if part]
        return (f"{where}: " if where else "") + " ".join(sentences)

    def __str__(self) -> str:
        return self.message()
