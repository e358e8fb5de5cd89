"""What all TNTP files share: a header of <TAG> lines, above a body that csrc/formats reads."""

from __future__ import annotations

import codecs
import math
import re
from pathlib import Path

from ... import _core
from ..errors import FileError, InputError
from ..feedback import Feedback
from ..table import Table

MAX_COUNT = 500_000_000  # of links, nodes or zones
_MAX_BYTES = 2**31 - 1  # so that a line's number fits a C int
_ANY_ID = 2**53
_START_SIZE = 2048
_BODY_START = re.compile(r"^[ \t]*(?:[-+.]?\d|origin[ \t]+\d)", re.IGNORECASE | re.MULTILINE)
_TAG = re.compile(r"\s*<([^>]*)>([^~]*)")
_SIGNS = re.compile(
    r"^[ \t]*(?:<(?:number of|total od|end of metadata)|node[ \t]+x\w*[ \t]+y)",
    re.IGNORECASE | re.MULTILINE,
)


def is_tntp(path: str | Path) -> bool:
    """By the extension or, as some are published as .txt, by how the file starts."""
    file = Path(path)
    if file.suffix.lower() == ".tntp":
        return True
    try:
        with file.open("rb") as stream:
            start = stream.read(_START_SIZE)
    except OSError:
        return False
    return bool(_SIGNS.search(_decode(start)))


class TntpFile:
    def __init__(self, path: str | Path) -> None:
        self.name = Path(path).name
        text = _decode(_read(Path(path)))
        sign = _SIGNS.search(text, 0, _START_SIZE)  # a title above it may start with a number
        start = _BODY_START.search(text, sign.end() if sign else 0)
        split = start.start() if start else len(text)
        self.head = text[:split].split("\n")  # ends with the empty start of the body's first line
        self.last_line = text.rstrip().count("\n") + 1
        self._body = text[split:].encode()
        self._tags = {
            " ".join(tag[1].upper().split()): (line, tag[2].strip(" \t;"))
            for line, tag in enumerate(map(_TAG.match, self.head), 1)
            if tag
        }
        if not start and not self.has("END OF METADATA"):
            remedy = "Check that it is a TNTP file. If it is cut short, copy it again."
            raise self.fault(self.last_line, "the file ends before its first row.", remedy)

    def ends_within_a_row(self) -> bool:
        """As far as that shows: some files have no semicolons."""
        _, semicolon, rest = self._body.rpartition(b";")
        return bool(semicolon and rest.partition(b"~")[0].strip())

    def has(self, tag: str) -> bool:
        return tag in self._tags

    def spelling(self, tag: str) -> str:
        return self._tags[tag][1]

    def line_of(self, tag: str) -> int:
        return self._tags[tag][0]

    def number(self, tag: str, default: float | None = None) -> float:
        if not self.has(tag):
            if default is not None:
                return default
            raise self.fault(
                1,
                f"the header has no <{tag}>.",
                "Check that this is the right kind of TNTP file and is whole, or add the line.",
            )
        try:
            value = float(self.spelling(tag))
        except ValueError:
            value = math.nan
        if not 0 <= value < math.inf:
            raise self._bad_tag(tag, "a number, 0 or more, with a point before any decimals")
        return value

    def count(self, tag: str, default: int | None = None) -> int:
        value = self.number(tag, default)
        if value > MAX_COUNT or value % 1:
            raise self._bad_tag(tag, f"a whole number up to {MAX_COUNT:,}")
        return int(value)

    def fault(self, line: int, problem: str, remedy: str) -> InputError:
        return InputError(f'File "{self.name}", line {line}: {problem}\n{remedy}')

    def rows(self, feedback: Feedback, ids: int, numbers: int, last_id: int = _ANY_ID) -> Table:
        """See wd_tntp_read_rows."""
        body = self.name, self._body, len(self.head), last_id
        return Table(_core.tntp_rows(feedback, body, ids, numbers))

    def trips(self, feedback: Feedback, zone_count: int) -> Table:
        body = self.name, self._body, len(self.head), zone_count
        return Table(_core.tntp_trips(feedback, body))

    def _bad_tag(self, tag: str, expected: str) -> InputError:
        problem = f'<{tag}> is "{self.spelling(tag)[:40]}".'
        return self.fault(self.line_of(tag), problem, f"Make it {expected}.")


def _read(path: Path) -> bytes:
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f'File "{path.name}" is larger than 2 GB. Split it.')
        return path.read_bytes()
    except OSError as error:
        raise FileError(f'Cannot read "{path}": {error.strerror}. Check the path.') from error


def _decode(data: bytes) -> str:
    """All that matters in the format is ASCII, so only the width of a letter has to be right."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    text = data.decode(encoding, "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")
