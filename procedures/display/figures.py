"""One look for every figure, with a bundled font so that Chinese shows on a machine that has none."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from threading import RLock
from typing import TYPE_CHECKING, Any

from pylopdf_fonts_zh_cn import sans_path

from cable.errors import InputError
from cable.places import Place
from cable.words import msg
from procedures.files import write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which readers with a colour deficiency can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
PLACE_COLOURS = dict(zip(Place, (COLOURS[n] for n in (1, 4, 3, 2, 0, 5, 6)), strict=True))
FORMATS = ("png", "svg", "pdf")

_drawing = RLock()  # matplotlib's settings are global, and the console draws from several threads


@cache
def _style() -> Any:
    from matplotlib import font_manager, rcsetup

    font_manager.fontManager.addfont(sans_path())
    return {
        "font.family": ["DejaVu Sans", font_manager.FontProperties(fname=sans_path()).get_name()],
        "font.size": 9,
        "text.parse_math": False,  # a user's $ stays a $
        "axes.prop_cycle": rcsetup.cycler(color=COLOURS),
        "axes.grid": True,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "grid.alpha": 0.25,
        "legend.frameon": False,
        "lines.linewidth": 1.3,
    }


@contextmanager
def drawing(width: float = 7.0, height: float = 4.0) -> Iterator["Figure"]:
    """A figure, sized in inches, to draw on inside the `with` block."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with _drawing, rc_context(_style()):
        yield Figure(figsize=(width, height), layout="constrained")


def render(figure: "Figure", kind: str = "png", dpi: int = 150) -> bytes:
    """The figure as the bytes of a PNG, SVG or PDF file."""
    from matplotlib import rc_context

    picture = io.BytesIO()
    with _drawing, rc_context(_style()):
        figure.savefig(picture, format=kind, dpi=dpi)
    return picture.getvalue()


def save_figure(figure: "Figure", path: Path) -> None:
    """Write the figure in the format that the file's ending names, in place of an earlier one."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in FORMATS:
        raise InputError(msg("is not a picture's name"), msg("End it in .png, .svg or .pdf"), path)
    write_file(path, render(figure, kind), replace=True)
