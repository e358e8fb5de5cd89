"""Trips grouped into lines: those of one route with the same stops and the same rules at them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .calls import Calls
from .catalogue import Catalogue
from .groups import bounds, is_first, ranges
from .rows import Array
from .runs import Runs


@dataclass(frozen=True)
class Patterns:
    first_call: Array  # [trip], for the trips in the window
    line: Array  # [trip]
    model: Array  # [line] a trip with the line's most used shape
    stop_count: Array  # [line]
    run_count: Array  # [line]

    def model_calls(self) -> Array:
        return ranges(self.first_call[self.model], self.stop_count)


def find_patterns(catalogue: Catalogue, calls: Calls, runs: Runs) -> Patterns:
    """Lines come by route, and within it the most frequent first."""
    starts, counts = bounds(calls.trip)
    trips = calls.trip[starts]
    route = catalogue.route[calls.trip]
    keys = np.column_stack([route, calls.stop * 4 + calls.board * 2 + calls.alight])
    packed, width = keys.astype(np.uint32).tobytes(), 8
    numbers: dict[bytes, int] = {}
    pattern = np.array(
        [
            numbers.setdefault(packed[start : start + size], len(numbers))
            for start, size in zip((starts * width).tolist(), (counts * width).tolist())
        ]
    )
    trip_runs = np.bincount(runs.trip, minlength=len(catalogue.trips))[trips]
    run_count = np.bincount(pattern, trip_runs).astype(np.int64)
    model = _most_used(pattern, catalogue.trips["shape_id"][trips], trip_runs)
    order = np.lexsort((trips[model], -run_count, catalogue.route[trips[model]]))
    first_call, line = np.zeros((2, len(catalogue.trips)), np.int64)
    first_call[trips], line[trips] = starts, np.argsort(order)[pattern]
    model = model[order]
    return Patterns(first_call, line, trips[model], counts[model], run_count[order])


def _most_used(pattern: Array, shape: Array, runs: Array) -> Array:
    """For each pattern, a row with the shape that most runs follow. Any shape beats none."""
    _, pair = np.unique(pattern * (int(shape.max()) + 1) + shape, return_inverse=True)
    weight = np.bincount(pair, runs)[pair] * (shape > 0)
    order = np.lexsort((-weight, pattern))
    return order[is_first(pattern[order])]
