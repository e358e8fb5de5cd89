"""Units of length, and which of them a field of lengths is in."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

KM_PER_MILE = 1.609344
KM_PER_UNIT = {"kilometer": 1.0, "mile": KM_PER_MILE, "meter": 0.001, "foot": 0.0003048}
# Straight lines stand for winding roads, so a stated length may be off by this factor.
_SLACK = 1.25


def unit_by_geometry(stated: NDArray[np.float64], km: NDArray[np.float64]) -> str | None:
    """The unit in which the stated lengths fit the measured ones; "" if none does, and None if
    there is nothing to compare."""
    both = (stated > 0) & (km > 0)
    if not both.any():
        return None
    ratio = float(np.median(km[both] / stated[both]))
    return next(
        (unit for unit, size in KM_PER_UNIT.items() if 1 / _SLACK < ratio / size < _SLACK), ""
    )
