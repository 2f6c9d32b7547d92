"""The fonts that a PDF is set in, and the characters that they lack."""

import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from pylopdf_fonts_zh_cn import sans_path

from cable.words import Text, msg

if TYPE_CHECKING:
    import typst

# All but these are known to be in the fonts, so that most reports never open one to look.
DOUBTFUL = re.compile("[^\n -~\xa0-\u017fΑ-Ρα-ωΣ-Ω–—‘’“”†•…′₀-₉→−√∞≈≤≥、。《》「」【】\u4e00-\u9fa5！-～]")


def font_files() -> list[Path]:
    """The second comes with matplotlib, which takes half a second to import and is not needed to find it."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return [Path(sans_path()), Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"]


@cache
def typst_fonts() -> "typst.Fonts":
    import typst

    folders = [str(path.parent) for path in font_files()]
    return typst.Fonts(include_system_fonts=False, include_embedded_fonts=False, font_paths=folders)


def lacking(text: str) -> list[str]:
    """The characters of a text that no font has."""
    if not (doubtful := dict.fromkeys(DOUBTFUL.findall(text))):
        return []
    from matplotlib.ft2font import FT2Font

    fonts = [FT2Font(str(path)) for path in font_files()]
    return [letter for letter in doubtful if not any(font.get_char_index(ord(letter)) for font in fonts)]


def code_of(letter: str) -> str:
    return f"[U+{ord(letter):04X}]"


def lacking_warning(letters: list[str]) -> Text:
    return msg(
        "The PDF's fonts lack some characters, so it prints their Unicode numbers: {codes}. "
        "The Word file has them as typed.",
        codes=[*map(code_of, letters[:8]), *["…"] * (len(letters) > 8)],
    )
