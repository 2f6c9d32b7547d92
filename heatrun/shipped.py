"""Where the manual and the examples are. A wheel holds them inside this package, and a clone beside it."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_IN_A_WHEEL = _PACKAGE / "shipped_files"
_ROOT = _IN_A_WHEEL if _IN_A_WHEEL.is_dir() else _PACKAGE.parent
_RIG = _PACKAGE.parent / "rig"

DOCS = _ROOT / "docs"
EXAMPLES = _ROOT / "examples"


def example_files() -> dict[str, Path]:
    """Each example under its name in the manual, such as `examples/rigs/manual.toml`."""
    found = {path.relative_to(_ROOT).as_posix(): path for path in sorted(EXAMPLES.rglob("*")) if path.is_file()}
    return {name: path for name, path in found.items() if "/." not in name and "__pycache__" not in name}


def linked_files() -> dict[str, Path]:
    """All that a page of the manual may link to, apart from other pages. Nothing else is ever served."""
    images = {f"images/{path.name}": path for path in (DOCS / "images").iterdir()}
    of_the_rig = (path for pattern in ("plc/*.st", "drivers/profiles/*.toml") for path in _RIG.glob(pattern))
    return example_files() | images | {path.relative_to(_RIG.parent).as_posix(): path for path in of_the_rig}
