"""A TNTP trips file as a demand table."""

from __future__ import annotations

import math
from decimal import Decimal
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..feedback import Feedback
from ..table import Table
from .text import TntpFile

_TOTAL, _ZONES = "TOTAL OD FLOW", "NUMBER OF ZONES"


def read_trips(
    path: str | Path, feedback: Feedback | None = None, zone_count: int | None = None
) -> Table:
    """origin, destination and trips of the pairs that have trips. zone_count is the network's."""
    feedback = feedback or Feedback()
    file = TntpFile(path)
    stated = file.count(_ZONES)
    if zone_count is not None and stated != zone_count:
        raise file.fault(
            file.line_of(_ZONES),
            f"the trips are for {stated} zones, but the network has {zone_count}.",
            "Choose the trips file that belongs to the network.",
        )
    demand = file.trips(feedback, stated)
    trips = demand["trips"]
    _check_total(file, trips, feedback)
    used = np.flatnonzero(trips)
    feedback.info(
        f'File "{file.name}": {trips.sum():,.10g} trips in {len(used):,} pairs'
        + (
            f"; {len(trips) - len(used):,} pairs of 0 are left out."
            if len(used) < len(trips)
            else "."
        )
    )
    return demand.changed(rows=used)


def no_trips() -> Table:
    zones = np.zeros(0, np.int64)
    return Table.of("demand", {"origin": zones, "destination": zones, "trips": np.zeros(0)})


def _check_total(file: TntpFile, trips: NDArray[np.float64], feedback: Feedback) -> None:
    if not file.has(_TOTAL):
        feedback.warn(f'File "{file.name}" has no <{_TOTAL}>, so it cannot be seen to be whole.')
        return
    stated, found = file.number(_TOTAL), float(trips.sum())
    last_place = 10.0 ** min(int(Decimal(file.spelling(_TOTAL)).as_tuple().exponent), 300)
    spare = abs(found - stated) - last_place / 2 - 1e-9 * stated
    if spare <= 0:
        return
    problem = (
        f"the trips add up to {found:.12g}, but <{_TOTAL}> on line {file.line_of(_TOTAL)} "
        f"says {stated:.12g}."
    )
    if file.ends_within_a_row() or spare > _rounding_of_sum(trips, stated):
        remedy = "If the file is cut short, copy it again. If it was edited, correct the total."
        raise file.fault(file.last_line, problem, remedy)
    feedback.warn(f'File "{file.name}": {problem} Rounding of the cells can explain that.')


def _rounding_of_sum(trips: NDArray[np.float64], total: float) -> float:
    """Four standard deviations of what rounding the cells may have done to their sum."""
    for decimals in range(10):
        if np.allclose(trips, trips.round(decimals), rtol=1e-14, atol=0):
            are_counts = decimals == 0 and total % 1 == 0
            return 0.0 if are_counts else 4 * 10.0**-decimals * math.sqrt(len(trips) / 12)
    return 0.0
