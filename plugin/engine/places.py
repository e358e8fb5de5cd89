"""Where the user finds a table's rows, for tables that did not come straight from their file."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .table import _INTEGER, Table


def with_places(table: Table, word: str, numbers: ArrayLike) -> Table:
    """A copy whose rows messages call `word` and a number, such as "feature 17"."""
    handle = table.changed().handle
    values = np.asarray(numbers, np.int64).tobytes()
    _core.table_add(handle, (word,), _INTEGER, values, np.ones(len(table), np.bool_).tobytes())
    return Table(handle)
