"""Which encoding a text file is in."""

from __future__ import annotations

import codecs
from collections.abc import Iterator

from ..errors import FileError, InputError
from ..feedback import Feedback
from .damage import cut_short

_CHUNK_BYTES = 1 << 22
# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def stated(encoding: str | None) -> str | None:
    """None for the names that QGIS reports when nobody has chosen an encoding."""
    return None if (encoding or "").lower() in ("", "utf-8", "utf8", "system") else encoding


def chunks(path: str, feedback: Feedback) -> Iterator[bytes]:
    """The file in pieces that end at line feeds."""
    with open(path, "rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            feedback.check()
            yield chunk + file.readline()


def find_encoding(path: str, wish: str | None, feedback: Feedback) -> str:
    """A codec that decodes the whole file: by its mark, as wished, UTF-8 or Windows-1252."""
    with open(path, "rb") as file:
        start = file.read(4096)
    marked = next((codec for mark, codec in _MARKS.items() if start.startswith(mark)), None)
    known = marked or stated(wish) or _unmarked_utf16(start)
    for codec in [known] if known else ["utf-8", "cp1252"]:
        if not _decodes(path, codec, feedback):
            continue
        if codec == "cp1252" and not known:
            feedback.warn(
                f'"{path}" is not UTF-8; it was read as Windows-1252. If letters look wrong, save '
                "it as UTF-8, or set the layer's encoding."
            )
        return codec
    raise InputError(
        f'"{path}" is not in the encoding {known or "UTF-8 or Windows-1252"}. Save it as UTF-8, or '
        "set the layer's encoding."
    )


def _unmarked_utf16(start: bytes) -> str | None:
    """Digits and separators are half zero bytes in UTF-16, always on the same side."""
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) <= len(start) // 4 or min(even, odd) > len(start) // 20:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decodes(path: str, codec: str, feedback: Feedback) -> bool:
    try:
        "a".encode(codec)  # refuses codecs that are not for text, too
        decoder = codecs.getincrementaldecoder(codec)()
    except LookupError:
        raise InputError(
            f'"{path}": the encoding "{codec}" is not known. Choose another.'
        ) from None
    has_letters = False
    for chunk in chunks(path, feedback):
        try:
            text = decoder.decode(chunk)
        except UnicodeError:
            if b"\0" not in chunk or codec.startswith(("utf-16", "utf-32")):
                return False
            text = "\0"
        if "\0" in text:
            raise FileError(
                f'"{path}" holds zero bytes, so it is damaged or is not a text table. Export it '
                "again as CSV, or give it the extension of its format."
            )
        has_letters = has_letters or not text.isascii()
    # A last letter of Windows-1252 looks like the first byte of one in UTF-8.
    if decoder.getstate()[0] and (has_letters or codec != "utf-8"):
        raise cut_short(path, "it ends inside a letter")
    return not decoder.getstate()[0]
