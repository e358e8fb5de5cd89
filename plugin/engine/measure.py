"""Lengths on the ground, and shapes in another CRS."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .feedback import Feedback
from .table import Table


def measure_lengths(table: Table, feedback: Feedback | None = None) -> NDArray[np.float64]:
    """Geodesic km per row; NaN for a row without lines, and for all if there is no CRS."""
    return np.frombuffer(_core.measure_lengths(table.handle, feedback or Feedback()), np.float64)


def reproject(table: Table, crs: str, feedback: Feedback) -> Table:
    """The table with its shapes in that CRS. Where either CRS is missing, they stay as they are."""
    return Table(_core.reproject(table.handle, crs, feedback))
