"""A table's lines as arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .feedback import Feedback
from .table import Table


@dataclass(frozen=True)
class Vertices:
    """In the order of the rows and their parts. No vertex repeats the one before it."""

    row: NDArray[Any]
    line: NDArray[Any]  # each part of a row is a line
    xy: NDArray[Any]


def read_vertices(table: Table, feedback: Feedback) -> Vertices:
    rows, lines, xyz = _core.line_vertices(table.handle, feedback)
    line = np.frombuffer(lines, np.int32)
    xy = np.frombuffer(xyz).reshape(-1, 3)[:, :2]
    return Vertices(np.frombuffer(rows, np.int32)[line], line, xy)


def run_ends(values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The first and the last index of each run of equal values."""
    changes = values[1:] != values[:-1]
    some = len(values) > 0
    return np.flatnonzero(np.r_[some, changes]), np.flatnonzero(np.r_[changes, some])


def number_rows(*columns: NDArray[Any]) -> NDArray[Any]:
    """Numbers the distinct rows of these columns from 0, in their sorted order."""
    order = np.lexsort(columns[::-1])
    differs = np.any([column[order][1:] != column[order][:-1] for column in columns], axis=0)
    numbers = np.zeros(len(order), np.int64)
    numbers[order[1:]] = np.cumsum(differs)
    return numbers
