"""Arrays whose rows come in groups, such as the stop times of each trip."""

from __future__ import annotations

import numpy as np

from .rows import Array


def ranges(starts: Array, counts: Array) -> Array:
    """`counts[i]` numbers from `starts[i]` on, for each i in turn."""
    return np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())


def positions(counts: Array) -> Array:
    """0, 1, 2, ... within each group."""
    return ranges(np.zeros_like(counts), counts)


def is_first(keys: Array) -> Array:
    """Where a run of equal keys starts."""
    first = np.ones(len(keys), np.bool_)
    first[1:] = keys[1:] != keys[:-1]
    return first


def is_last(keys: Array) -> Array:
    return np.roll(is_first(keys), -1)


def bounds(keys: Array) -> tuple[Array, Array]:
    """The start and the length of each run of equal keys."""
    starts = np.flatnonzero(is_first(keys))
    return starts, np.diff(starts, append=len(keys))


def last_marked(marked: Array) -> Array:
    """For each row, the nearest marked row at or before it; 0 if there is none."""
    return np.maximum.accumulate(np.where(marked, np.arange(len(marked)), 0))


def sorting(group: Array, sequence: Array) -> Array:
    """The order by group, then sequence. Most feeds are in it already."""
    steps = np.diff(group)
    if ((steps > 0) | ((steps == 0) & (np.diff(sequence) >= 0))).all():
        return np.arange(len(group))
    return np.lexsort((sequence, group))
