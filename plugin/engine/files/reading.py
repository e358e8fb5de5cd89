"""Sends a file to the reader for its format."""

from __future__ import annotations

import os
from collections.abc import Sequence

from ... import _core
from ..feedback import Feedback
from ..table import DecimalMark, Table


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
    """One layer, sheet or text table. `layer` may be left out if the file has only one."""
    options = tuple(open_options)
    feedback = feedback or Feedback()
    table = Table(
        _core.layer_read(os.fspath(path), layer, name, options, geometry, False, feedback)
    )
    return table.changed(decimal_mark=decimal_mark) if decimal_mark else table


def list_layers(path: str | os.PathLike[str]) -> list[str]:
    """The names of a file's layers or sheets."""
    return list(Table(_core.layer_list(os.fspath(path), Feedback()))["name"])
