"""Sends a file to the reader for its format."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from ... import _core
from ..errors import FileError
from ..feedback import Feedback
from ..table import DecimalMark, Table
from .damage import check_whole, undo_broken_write
from .encodings import stated
from .grid import Request
from .sheets import check_zip, read_sheet
from .text import read_text

_TEXT = (".csv", ".tsv", ".txt", ".psv")
_SHEETS = (".xlsx", ".xlsm", ".xls", ".ods")
# With these, the user has told OGR where a CSV's geometry is.
_GEOMETRY_OPTIONS = ("X_POSSIBLE_NAMES=", "GEOM_POSSIBLE_NAMES=")


def read_table(
    path: str | os.PathLike[str],
    layer: str | None = None,
    *,
    name: str | None = None,
    geometry: bool = True,
    encoding: str | None = None,
    open_options: Sequence[str] = (),
    decimal_mark: DecimalMark = DecimalMark.UNKNOWN,
    feedback: Feedback | None = None,
) -> Table:
    """One layer, sheet or text table. `layer` may be left out if the file has only one.

    `name` is the table's name in messages. `encoding` serves text tables and shapefiles that are
    not in UTF-8 or Windows-1252, and `open_options` ("NAME=value") go to OGR's driver.
    """
    text, file = os.fspath(path), Path(path)
    suffix = file.suffix.lower()
    request = Request(
        text, name or layer or file.stem, geometry, decimal_mark, feedback or Feedback()
    )
    options = tuple(open_options)
    try:
        if not text.startswith("/vsi") and not file.is_dir():  # those are for OGR alone
            file.stat()
            if suffix in _TEXT and not any(
                o.upper().startswith(_GEOMETRY_OPTIONS) for o in options
            ):
                return read_text(request, encoding)
            if suffix in _SHEETS:
                check_zip(text)
                return read_sheet(request, [layer] if layer else list_layers(path))
            undo_broken_write(file)
            check_whole(file)
    except OSError as error:
        raise FileError(
            f'Cannot read "{error.filename or text}" ({error.strerror or error}). Check the path, '
            "and that no other program has locked the file."
        ) from error
    if suffix in (".shp", ".dbf"):
        # Without the first, OGR rounds integers of 19 digits to reals.
        options += ("ADJUST_TYPE=YES", *([f"ENCODING={encoding}"] if stated(encoding) else []))
    table = Table(_core.layer_read(text, layer, name, options, geometry, False, request.feedback))
    return table.changed(decimal_mark=decimal_mark) if decimal_mark else table


def list_layers(path: str | os.PathLike[str]) -> list[str]:
    """The names of a file's layers or sheets."""
    undo_broken_write(Path(path))
    return list(Table(_core.layer_list(os.fspath(path), Feedback()))["name"])
