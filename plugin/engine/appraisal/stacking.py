"""Rows of several tables, and their ids, put together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..table import Column, Table

_LISTED = 5


def cells(column: Column) -> NDArray[Any]:
    return Table.of(column.table.name, {"cells": column})["cells"]


def joined(parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """One after the other. Integers stay exact beside empty cells and text."""
    same = len({part.dtype for part in parts}) == 1
    return np.concatenate([part if same else part.astype(object) for part in parts])


def label(cell: object) -> str:
    if cell is None or cell != cell:
        return ""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def labels(table: Table, field: str, rows: ArrayLike) -> list[str]:
    """The first few of these cells, as a message shows them."""
    few = np.asarray(rows)[:_LISTED]
    return [label(cell) for cell in cells(Column(table, field, few)).tolist()]


def listed(names: Sequence[str], count: int) -> str:
    return ", ".join(names) + (f" and {count - len(names):,} more" if count > len(names) else "")
