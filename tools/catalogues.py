"""Bring the catalogues up to date with the source: `python tools/catalogues.py [NEW_LANGUAGE ...]`."""

import ast
import sys
from collections.abc import Iterator
from functools import cache
from io import BytesIO
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / "cable" / "locale"
PACKAGES = ("cable", "rig", "inversion", "ratings", "procedures", "heatrun")
HEADER = "# The words of heatrun. docs/translating.md says how to work on this file, and holds the glossary."


def sources() -> list[Path]:
    return sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))


@cache
def parsed(path: Path) -> ast.AST:
    return ast.parse(path.read_text(encoding="utf-8"))


def calls(tree: ast.AST, name: str) -> Iterator[ast.Call]:
    return (node for node in ast.walk(tree) if isinstance(node, ast.Call) and getattr(node.func, "id", "") == name)


def messages(path: Path) -> Iterator[tuple[str, str]]:
    """The context and the English of each message in one file."""
    for call in calls(parsed(path), "msg"):
        context = next((each.value for each in call.keywords if each.arg == "context"), ast.Constant(""))
        try:
            yield ast.literal_eval(context), ast.literal_eval(call.args[0])
        except ValueError:
            raise SystemExit(f"{path}:{call.lineno}: msg needs a plain string, with placeholders for values") from None


def help_texts() -> Iterator[tuple[str, str]]:
    """The context and the English of all that `--help` shows."""
    import typer

    from heatrun.cli import app
    from heatrun.cli.usage import HELP, help_of

    commands = [typer.main.get_command(app)]
    for command in commands:
        commands.extend(getattr(command, "commands", {}).values())
        yield from ((HELP, getattr(part, attribute)) for part, attribute in help_of(command))


def template() -> Catalog:
    """Every message of the source. Places have no line numbers, which would change with each edit."""
    found = Catalog(project="heatrun", version="", fuzzy=False)
    for path in sources():
        for context, english in messages(path):
            found.add(english, locations=[(path.relative_to(ROOT).as_posix(), 0)], context=context or None)
    for context, english in help_texts():
        found.add(english, locations=[("heatrun/cli", 0)], context=context)
    for message in found:
        message.flags.discard("python-format")  # Babel takes "5 % of" for one
    return found


def read(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file, abort_invalid=True)


def write(path: Path, catalogue: Catalog) -> None:
    for message in catalogue:
        message.flags.discard("python-format")
    written = BytesIO()
    write_po(
        written, catalogue, width=0, omit_header=True, sort_output=True, ignore_obsolete=True, include_lineno=False
    )
    fields = (f"Language: {path.stem}", "MIME-Version: 1.0", "Content-Type: text/plain; charset=UTF-8")
    header = "\n".join([HEADER, 'msgid ""', 'msgstr ""', *(f'"{field}\\n"' for field in fields), "", ""])
    path.write_bytes(header.encode() + written.getvalue().rstrip() + b"\n")


def update(path: Path, source: Catalog) -> int:
    """Add new messages and drop old ones; a reworded one keeps its translation, marked fuzzy. Counts the work left."""
    catalogue = read(path) if path.exists() else Catalog()
    catalogue.update(source)
    write(path, catalogue)
    return sum(1 for message in catalogue if message.id and (message.fuzzy or not message.string))


if __name__ == "__main__":
    wanted = template()
    for each in sorted({*FOLDER.glob("*.po"), *(FOLDER / f"{language}.po" for language in sys.argv[1:])}):
        print(f"{each.relative_to(ROOT)}: {update(each, wanted)} messages to translate or check")
