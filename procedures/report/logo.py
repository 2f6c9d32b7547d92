"""A laboratory's logo, checked and brought down to the size that a page needs."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path

from cable.errors import InputError
from cable.words import msg
from procedures.files import read_bytes

SIZE_LIMIT = 20 * 2**20
PIXEL_LIMIT = 50_000_000
FORMATS = ("PNG", "JPEG", "GIF", "BMP", "WEBP")
_PRINTED = (900, 300)  # 45 by 15 mm at 500 dots an inch

_UNREADABLE = (
    msg("is not a picture that can be read"),
    msg("Save the logo as PNG or JPEG"),
)
_TOO_LARGE = (
    msg("has more than {pixel_limit:,} pixels", pixel_limit=PIXEL_LIMIT),
    msg("Save a smaller copy; 900 pixels across is enough"),
)


@dataclass(frozen=True)
class Logo:
    png: bytes
    width: int
    height: int


def read_logo(path: Path) -> Logo:
    from PIL import Image, ImageOps

    data = io.BytesIO(read_bytes(path, SIZE_LIMIT))
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(data, formats=FORMATS) as opened:
            if opened.width * opened.height > PIXEL_LIMIT:
                raise Image.DecompressionBombError
            opened.draft(None, _PRINTED)
            picture = ImageOps.exif_transpose(opened).convert("RGBA")
    except Image.DecompressionBombError:
        raise InputError(*_TOO_LARGE, path) from None
    except (OSError, ValueError, SyntaxError, EOFError):  # Pillow's decoders raise each of these
        raise InputError(*_UNREADABLE, path) from None
    picture.thumbnail(_PRINTED)
    png = io.BytesIO()
    picture.save(png, "PNG", icc_profile=None)
    return Logo(png.getvalue(), *picture.size)
