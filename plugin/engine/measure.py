"""Lengths on the ground."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .feedback import Feedback
from .table import Table


def measure_lengths(table: Table, feedback: Feedback | None = None) -> NDArray[np.float64]:
    """Geodesic km per row; NaN for a row without lines, and for all if there is no CRS."""
    return np.frombuffer(_core.measure_lengths(table.handle, feedback or Feedback()), np.float64)
