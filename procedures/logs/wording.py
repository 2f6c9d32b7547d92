"""Wording that the reader's notes and errors share."""

from collections.abc import Sequence

from cable.words import Text


def at_line(number: int) -> Text:
    return Text(f"line {number}", f"第 {number} 行")


def at_lines(numbers: Sequence[int]) -> Text:
    """A few line numbers, and how many there are in all."""
    if len(numbers) == 1:
        return at_line(numbers[0])
    some = listed([str(number) for number in numbers[:6]], 5)
    return Text(f"{len(numbers)} lines: {some}", f"共 {len(numbers)} 行：第 {some} 行")


def about_lines(numbers: Sequence[int], english: str, chinese: str) -> list[Text]:
    """One note about these lines, or none if there are none."""
    if not len(numbers):
        return []
    where = at_lines(numbers)
    return [Text(f"{english} ({where.en}).", f"{chinese}（{where.zh}）。")]


def listed(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (", …" if len(names) > most else "")


def of_file(name: str, notes: Sequence[Text]) -> list[Text]:
    return [Text(f"{name}: {note.en}", f"{name}：{note.zh}") for note in notes]
