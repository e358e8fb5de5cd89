"""One file of a feed as arrays, and messages that name its lines."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..errors import InputError
from ..feedback import Feedback
from .feeds import Feed

Array = NDArray[Any]
BAD = -2  # what a parser returns for text that it cannot read

_NUMBER_FIELDS = re.compile(r".*_(lat|lon)|shape_dist_traveled|shape_pt_sequence")
_WHOLE = re.compile(r"\+?([0-9]{1,18})([.,]0*)?")
_LISTED = 5
_MAX_HEADER_BYTES = 100_000


@dataclass(frozen=True)
class Rows:
    """Text fields are codes into `texts`, where 0 is the empty cell. A missing field is empty."""

    place: str
    lines: Array
    cells: Mapping[str, Array]
    texts: Mapping[str, list[str]]
    feedback: Feedback

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, field: str) -> Array:
        if field in self.cells:
            return self.cells[field]
        return np.broadcast_to(np.nan if _NUMBER_FIELDS.fullmatch(field) else 0, len(self))

    def take(self, rows: Array) -> Rows:
        cells = {field: values[rows] for field, values in self.cells.items()}
        return Rows(self.place, self.lines[rows], cells, self.texts, self.feedback)

    def text(self, field: str) -> Array:
        return np.array(self.texts.get(field, [""]), object)[self[field]]

    def mapped(self, field: str, convert: Callable[[str], int]) -> Array:
        """Converts each distinct text once."""
        return np.fromiter(map(convert, self.texts.get(field, [""])), np.int64)[self[field]]

    def parsed(self, field: str, parse: Callable[[str], int], example: str) -> Array:
        values = self.mapped(field, parse)
        self.refuse(values == BAD, field, "a value that cannot be read", f"Write {example}.")
        return values

    def whole(self, field: str, default: int = BAD) -> Array:
        return self.parsed(
            field, lambda text: whole_number(text) if text else default, "a whole number, 0 or more"
        )

    def choice(self, field: str, options: range, default: int = BAD) -> Array:
        values = self.whole(field, default)
        remedy = f"Write a number from {options[0]} to {options[-1]}."
        self.refuse(
            (values < options[0]) | (values > options[-1]), field, "an unknown code", remedy
        )
        return values

    def index(self, field: str) -> dict[str, int]:
        """The row of each id. A row that repeats an earlier one in full does no harm."""
        codes = self[field]
        self.refuse(codes == 0, field, "no value", "Fill the field.")
        _, first, group = np.unique(codes, return_index=True, return_inverse=True)
        self.refuse(self.differ(first[group]), field, "a duplicate id", "Give each its own id.")
        return dict(zip(self.text(field)[first].tolist(), first.tolist()))

    def differ(self, others: Array) -> Array:
        """Whether each row differs from the row that `others` gives for it."""
        different = np.zeros(len(self), np.bool_)
        for values in self.cells.values():
            other = values[others]
            different |= (values != other) & ((values == values) | (other == other))
        return different

    def find(self, field: str, index: Mapping[str, int]) -> Array:
        """The row in another file that each row refers to, or -1."""
        return self.mapped(field, lambda text: index.get(text, -1))

    def refuse(self, bad: Array, field: str, cause: str, remedy: str) -> None:
        if bad.any():
            raise InputError(f"{self.describe(bad, field, cause)} {remedy}")

    def warn(self, bad: Array, field: str, cause: str, outcome: str) -> None:
        if bad.any():
            self.feedback.warn(f"{self.describe(bad, field, cause)} {outcome}")

    def describe(self, bad: Array, field: str, cause: str) -> str:
        rows = np.flatnonzero(bad)
        rows = rows[np.argsort(self.lines[rows], kind="stable")]
        listed = "; ".join(self._describe_row(row, field) for row in rows[:_LISTED])
        count = "1 row has" if len(rows) == 1 else f"{len(rows):,} rows have"
        more = "; ..." if len(rows) > _LISTED else ""
        return f'"{self.place}": {count} {cause} in field "{field}" ({listed}{more}).'

    def _describe_row(self, row: int, field: str) -> str:
        keys = [key for key in ("trip_id", "stop_id") if key != field and self[key][row]]
        parts = [f"line {self.lines[row]}"]
        parts += [f"{key.removesuffix('_id')} {self._cell(row, key)}" for key in keys]
        value = self._cell(row, field)
        return ", ".join(parts) + (f': "{value}"' if value else "")

    def _cell(self, row: int, field: str) -> str:
        value = self[field][row]
        if field in self.texts:
            return self.texts[field][value][:80]
        return str(value) if field in self.cells and value == value else ""


def whole_number(text: str) -> int:
    found = _WHOLE.fullmatch(text)
    return int(found[1]) if found else BAD


def read_rows(
    feed: Feed,
    file: str,
    required: str,
    optional: str,
    feedback: Feedback,
    *,
    needed: bool = True,
    keep: tuple[str, Callable[[str], bool]] | None = None,
) -> Rows:
    """The named fields, separated by spaces. `keep` picks rows by the text of one field."""
    place = f"{feed.place}/{file}"
    pieces = feed.pieces(file) if file in feed.files else iter(())
    start, done = next(pieces, (b"", 1.0))
    if not start.strip():
        if needed:
            raise InputError(f'"{place}" is missing or empty. A GTFS feed needs it.')
        return Rows(place, np.zeros(0, np.int32), {}, {}, feedback)
    line = start.count(b"\n", 0, len(start) - len(start.lstrip())) + 1
    head, _, body = start.lstrip().partition(b"\n")
    separator = max(b",", b";", b"\t", key=head.count)
    header = _read_header(place, head, separator, required.split(), optional.split())
    fields = tuple((name, bool(name and _NUMBER_FIELDS.fullmatch(name))) for name in header)
    reading = _Reading(place, _core.gtfs_reader(place, separator, line + 1, fields), feedback)
    return reading.read(chain([(body, done)], pieces), fields, keep)


def _read_header(
    place: str, head: bytes, separator: bytes, required: list[str], optional: list[str]
) -> list[str | None]:
    """The name of each field that is wanted, and None for the others."""
    if len(head) > _MAX_HEADER_BYTES:
        raise InputError(f'"{place}", line 1 is too long for a header. Download the feed again.')
    text = head.decode(errors="replace").replace("\r", "").replace("\ufeff", "")
    cells = next(csv.reader([text], delimiter=separator.decode(), skipinitialspace=True))
    names = [cell.strip().lower() for cell in cells]
    for name in required + optional:
        if names.count(name) > 1 or (name in required and name not in names):
            raise InputError(
                f'"{place}", line 1: the header has the field "{name}" {names.count(name)} times. '
                "It must have it once."
                if name in names
                else f'"{place}", line 1: the header has no field "{name}". Add the field.'
            )
    return [name if name in required + optional else None for name in names]


class _Reading:
    def __init__(self, place: str, reader: _core.GtfsReader, feedback: Feedback) -> None:
        self._place, self._reader, self._feedback = place, reader, feedback
        self._texts: dict[str, list[str]] = {}
        self._is_utf8 = True

    def read(
        self,
        pieces: Iterator[tuple[bytes, float]],
        fields: Sequence[tuple[str | None, bool]],
        keep: tuple[str, Callable[[str], bool]] | None,
    ) -> Rows:
        parts: dict[str, list[Array]] = {}
        rest, wanted = b"", bytearray()
        for piece, done, is_last in chain(((*one, False) for one in pieces), [(b"\n", 1, True)]):
            text = rest + piece
            with self._feedback.stage(done, done):
                used, lines = _core.gtfs_read(self._reader, text, is_last, self._feedback)
            self._feedback.check(done)
            rest = text[used:]
            cells = {"": np.frombuffer(lines, np.int32)}
            for index, (name, is_number) in enumerate(fields):
                if name:
                    cells[name] = self._values(index, name, is_number)
            rows: Array | slice = slice(None)
            if keep:
                wanted += bytes(map(keep[1], self._texts[keep[0]][len(wanted) :]))
                rows = np.frombuffer(bytes(wanted), np.bool_)[cells[keep[0]]]
            for name, values in cells.items():
                parts.setdefault(name, []).append(values[rows])
        if not self._is_utf8:
            self._feedback.warn(f'"{self._place}" is not UTF-8; it was read as Windows-1252.')
        whole = {name: np.concatenate(parts.pop(name)) for name in list(parts)}
        return Rows(self._place, whole.pop(""), whole, self._texts, self._feedback)

    def _values(self, index: int, name: str, is_number: bool) -> Array:
        if is_number:
            return np.frombuffer(_core.gtfs_field(self._reader, index, 0)[0])
        texts = self._texts.setdefault(name, [""])
        codes, new = _core.gtfs_field(self._reader, index, len(texts) - 1)
        texts += map(self._decode, new.split(b"\0")[:-1])
        return np.frombuffer(codes, np.int32) + 1

    def _decode(self, text: bytes) -> str:
        try:
            return text.decode()
        except UnicodeError:
            self._is_utf8 = False
            return text.decode("cp1252", "replace")
