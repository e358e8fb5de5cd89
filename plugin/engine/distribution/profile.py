"""How many trips have which cost."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .gravity import mean_cost_of
from .zones import Values

_BANDS = 25  # at most
_SHOWN = 0.995  # the share of trips that decides the bands' width


@dataclass(frozen=True)
class Profile:
    """Of the trips that have a cost. The last band has no upper end."""

    mean: float
    starts: Values
    trips: Values


def cost_profile(trips: Values, costs: Values) -> Profile | None:
    known = np.where(np.isnan(costs), 0, trips)
    if not known.any():
        return None
    filled = np.nan_to_num(costs)
    mean = mean_cost_of(known, filled)
    # By Markov's inequality, the trips to be shown all lie in this range.
    fine, edges = np.histogram(filled, 20_000, (0, (mean or 1) / (1 - _SHOWN)), weights=known)
    top = edges[1:][np.argmax(fine.cumsum() >= _SHOWN * fine.sum())]
    decade = 10.0 ** math.floor(math.log10(top / _BANDS))
    width = decade * next(step for step in (1, 2, 5, 10, 20) if step * decade * _BANDS >= top)
    count = math.ceil(top / width) + 1
    bands = np.minimum(filled / width, count - 1).astype(np.intp)
    by_band = np.bincount(bands.ravel(), known.ravel(), count).astype(np.float64)
    return Profile(mean, width * np.arange(count), by_band)
