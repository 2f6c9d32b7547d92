"""A laboratory's own Word document or template, checked, for a report to be written on."""

import io
import zipfile
import zlib
from pathlib import Path

from cable.errors import InputError
from cable.words import msg
from procedures.files import read_bytes

SIZE_LIMIT = 20 * 2**20
_UNPACKED_LIMIT = 100 * 2**20
_TYPES = "[Content_Types].xml"
_SAVE_AGAIN = msg("Open it in Word and save it as .docx or .dotx")


def read_template(path: Path) -> bytes:
    """The file as the bytes of a .docx, whether it is that or a .dotx."""
    import docx

    unreadable = InputError(msg("is not a Word file that can be read"), _SAVE_AGAIN, path)
    document = io.BytesIO()
    try:
        with zipfile.ZipFile(io.BytesIO(read_bytes(path, SIZE_LIMIT))) as source:
            if sum(each.file_size for each in source.infolist()) > _UNPACKED_LIMIT:
                raise unreadable
            types = source.read(_TYPES)
            if b"macroEnabled" in types:
                raise InputError(msg("may hold macros, which a report must not"), _SAVE_AGAIN, path)
            # A template differs from a document in this one name, and python-docx opens only documents.
            types = types.replace(b"wordprocessingml.template.main", b"wordprocessingml.document.main")
            with zipfile.ZipFile(document, "w", zipfile.ZIP_DEFLATED) as target:
                for name in dict.fromkeys(source.namelist()):
                    target.writestr(
                        zipfile.ZipInfo(name), types if name == _TYPES else source.read(name), zipfile.ZIP_DEFLATED
                    )
        if docx.Document(document).element.body is None:
            raise unreadable
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, SyntaxError, AttributeError, RuntimeError, EOFError):
        raise unreadable from None
    return document.getvalue()
