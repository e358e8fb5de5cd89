"""Rows of cells, from a text file or a sheet, to a table: the header, the names and the blanks."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

from ... import _core
from ..errors import InputError
from ..feedback import Feedback
from ..table import DecimalMark, Table

MAX_COLUMNS = 20_000  # WD_MAX_COLUMNS
SAMPLE_ROWS = 100  # the header is among so many rows that are not blank
_BATCH_CELLS = 500  # larger batches keep Python's garbage collector busy
_WIDE_NOTES = 3  # so many rows above the header may be as wide as the table
_NUMBER = re.compile(r"[-+]?[\d.,\s]+([eE][-+]?\d+)?")

# A line or row number, and its cells.
Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Request:
    """What the caller of `read_table` asked for."""

    path: str
    name: str
    geometry: bool
    decimal_mark: DecimalMark
    feedback: Feedback


def is_blank(cells: Iterable[str]) -> bool:
    return not "".join(cells).strip(" \t\r\n\xa0\x1a")  # the last is DOS's end of file


def split_header(request: Request, rows: Iterator[Row]) -> tuple[Row, Iterator[Row]]:
    """The header and the rows below it. None of `rows` is blank."""
    sample: list[Row] = []
    for row in islice(rows, SAMPLE_ROWS):
        if len(row[1]) > MAX_COLUMNS:
            raise InputError(
                f'"{request.path}" has more than {MAX_COLUMNS} columns. Save a matrix of that size '
                "as OMX, or with one row per pair."
            )
        request.feedback.check()
        sample.append(row)
    if not sample:
        raise InputError(f'"{request.path}" is empty. A table needs at least a row of field names.')
    at = _header_index([[cell.strip() for cell in cells] for _, cells in sample])
    if at:
        title = next(cell.strip() for cell in sample[0][1] if not is_blank(cell))
        request.feedback.info(
            f'"{request.path}": the field names are in row {sample[at][0]}. What stands above '
            f'them ("{title[:60]}") is taken for a title.'
        )
    return sample[at], chain(sample[at + 1 :], rows)


def _header_index(rows: list[list[str]]) -> int:
    """The first row that spans most of the table's columns, unless it is a note that does so."""
    filled = [{index for index, cell in enumerate(row) if cell} for row in rows]
    used = set.union(*filled[len(rows) // 2 :])
    wide = [at for at, columns in enumerate(filled) if _spans(columns, used)]
    if not wide:
        return 0
    first = wide[0]
    # Numbers alone are data, below a header that leaves many columns without a name.
    only_numbers = all(map(_NUMBER.fullmatch, rows[first]))
    if first and only_numbers and len(filled[first - 1]) > 1 and max(used) in filled[first - 1]:
        return first - 1
    for above, at in zip(wide, wide[1 : _WIDE_NOTES + 1]):
        if filled[above] == filled[at] and not any(map(_is_prose, rows[above])):
            break
        if rows[at] != rows[first] and _heads(rows[at], rows[at + 1 :]):
            return at
    return first


def _spans(columns: set[int], used: set[int]) -> bool:
    return 2 * len(columns & used) > len(used)


def _is_prose(cell: str) -> bool:
    return cell.startswith("#") or any(letter in cell for letter in " :")


def _heads(row: list[str], below: list[list[str]]) -> bool:
    """Whether the row is words above a column of numbers, or the top of a square matrix."""
    columns = [
        [cells[at] for cells in below if at < len(cells) and cells[at]] for at in range(len(row))
    ]
    corner = next((at for at, cells in enumerate(columns) if cells), 0)
    labels = set(columns[corner])
    if not _NUMBER.fullmatch(row[corner]) and 2 * len(labels & set(row)) > max(len(labels), 2):
        return True
    return not any(map(_NUMBER.fullmatch, row)) and any(
        any(map(str.isalpha, name)) and cells and all(map(_NUMBER.fullmatch, cells))
        for name, cells in zip(row, columns)
    )


class Builder:
    """A table of text, with a column for each cell of the header."""

    def __init__(self, request: Request, header: list[str], place_word: str) -> None:
        self._request = request
        self._header = _cleaned(header)
        self._names = _distinct(self._header)
        self.handle = _core.cells_new(request.name, self._names, place_word, request.decimal_mark)

    def append(self, rows: Iterator[Row]) -> None:
        while batch := list(islice(rows, 1 + _BATCH_CELLS // len(self._names))):
            _core.cells_append(self.handle, batch)

    def finish(self, crs: str = "") -> Table:
        """Turns WKT into geometry, and drops the columns that have neither name nor content."""
        request = self._request
        _core.cells_adopt_wkt(self.handle, crs, request.geometry, request.feedback)
        table = Table(self.handle)
        columns = table.columns()
        for given, name in zip(self._header, self._names):
            if not given and not any(table[name]):
                del columns[name]
            elif not given and name != next(iter(columns)):  # the first may be a matrix's corner
                request.feedback.warn(
                    f'"{request.path}": a column has cells but no name; it is read as "{name}". '
                    "Check that the cells stand under the right names."
                )
            elif given and given != name:
                request.feedback.warn(
                    f'"{request.path}": two columns are named "{given}"; the later one is read as '
                    f'"{name}". Rename one if that is the one to use.'
                )
        return table if len(columns) == len(table.fields) else table.changed(columns=columns)


def _cleaned(header: list[str]) -> list[str]:
    """The names without their guards against formulas, and with plain single spaces."""
    handle = _core.cells_new("", ["name"], "row", DecimalMark.UNKNOWN)
    _core.cells_append(handle, [(0, [cell]) for cell in header])
    return [" ".join((name or "").replace("\ufeff", "").split()) for name in Table(handle)["name"]]


def _distinct(header: list[str]) -> list[str]:
    """A column without a name is field_1, field_2, ... by its position, as in QGIS."""
    given, names = set(header), {}
    for position, name in enumerate(header, 1):
        if not name or name in names:
            name = f"{name or 'field'}_{position}"
            while name in given or name in names:
                name += "_"
        names[name] = position
    return list(names)
