"""The checked stop times of the trips in the window. A call is one trip's visit to one stop."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np

from .catalogue import Catalogue
from .groups import bounds, is_first, is_last, last_marked
from .rows import Array, Rows
from .runs import BLANK, stop_clock
from .window import DAY

_NOT_AVAILABLE = 1  # of pickup_type and drop_off_type; on request counts as available


@dataclass(frozen=True)
class Calls:
    """By trip, and in sequence."""

    trip: Array
    stop: Array
    arrival: Array  # seconds, or BLANK
    departure: Array
    board: Array
    alight: Array
    distance: Array  # shape_dist_traveled, or NaN

    def take(self, rows: Array) -> Calls:
        return Calls(*(getattr(self, field.name)[rows] for field in fields(self)))


def read_calls(catalogue: Catalogue, times: Rows, *, skip_faulty: bool) -> Calls:
    previous = np.maximum(np.arange(len(times)) - 1, 0)
    is_copy = ~is_first(times["trip_id"]) & ~times.differ(previous)
    times = times.take(~is_copy) if is_copy.any() else times
    calls = Calls(
        times.find("trip_id", catalogue.trip_rows),
        times.find("stop_id", catalogue.stop_rows),
        *_past_midnight(times),
        times.choice("pickup_type", range(4), 0) != _NOT_AVAILABLE,
        times.choice("drop_off_type", range(4), 0) != _NOT_AVAILABLE,
        times["shape_dist_traveled"],
    )
    left_out = _faulty_trips(catalogue, times, calls, skip_faulty)
    moves = ~is_first(calls.trip) & is_first(calls.stop)
    stands = ~np.isin(calls.trip, calls.trip[moves])
    times.warn(stands, "trip_id", "a trip with only one stop", "It is left out.")
    calls = _merge_repeats(calls.take(~left_out[calls.trip] & ~stands))
    return replace(
        calls, board=calls.board & ~is_last(calls.trip), alight=calls.alight & ~is_first(calls.trip)
    )


def fill_blank_times(calls: Calls, km: Array) -> Calls:
    """Spreads the time between two timed calls by distance. `km` is the way from the call before,
    and serves where the feed states no distance."""
    timed = calls.arrival != BLANK
    blank = np.flatnonzero(~timed)
    known = np.flatnonzero(timed)
    gap = np.searchsorted(known, blank)
    before, after = known[gap - 1], known[gap]
    share = (blank - before) / (after - before)
    for steps in (km, np.diff(calls.distance, prepend=0)):
        unusable = np.cumsum(~(steps >= 0))
        along = np.cumsum(np.where(steps >= 0, steps, 0))
        span = along[after] - along[before]
        usable = (span > 0) & (unusable[after] == unusable[before])
        np.divide(along[blank] - along[before], span, out=share, where=usable)
    arrival, departure = calls.arrival.copy(), calls.departure.copy()
    seconds = np.rint(share * (arrival[after] - departure[before])).astype(np.int64)
    arrival[blank] = departure[blank] = departure[before] + seconds
    return replace(calls, arrival=arrival, departure=departure)


def _past_midnight(times: Rows) -> tuple[Array, Array]:
    """Some feeds go from 23:58 to 00:03 in a trip, where the reference asks for 24:03."""
    clock = np.column_stack(stop_clock(times))
    timed = np.flatnonzero(clock[:, 0] != BLANK)
    seconds = clock[timed].ravel()
    first = is_first(np.repeat(times["trip_id"][timed], 2))
    wraps = ~first & (np.diff(seconds, prepend=0) < -0.75 * DAY)
    if wraps.any():
        days = np.cumsum(wraps)
        clock[timed] += (days - days[last_marked(first)]).reshape(-1, 2) * DAY
        times.take(timed).warn(
            wraps.reshape(-1, 2).any(axis=1),
            "departure_time",
            "a time that starts again at midnight",
            "24 hours were added from there on.",
        )
    return clock[:, 0], clock[:, 1]


def _faulty_trips(catalogue: Catalogue, times: Rows, calls: Calls, skip: bool) -> Array:
    first, timed = is_first(calls.trip), calls.arrival != BLANK
    before = np.roll(calls.departure[last_marked(timed | first)], 1)
    repeated = ~first & ~is_first(times.whole("stop_sequence"))
    untimed_end = ~timed & (first | is_last(calls.trip))
    backwards = ~first & timed & (calls.arrival < before)
    unrouted = np.zeros(len(catalogue.trips), np.bool_)
    unrouted[calls.trip] = catalogue.route[calls.trip] < 0
    faults = [
        (catalogue.trips, unrouted, "route_id", "a route that is not in routes.txt"),
        (times, calls.stop < 0, "stop_id", "a stop that is not in stops.txt"),
        (times, repeated, "stop_sequence", "a number that the trip has twice"),
        (times, untimed_end, "arrival_time", "no time at an end of the trip"),
        (times, backwards, "arrival_time", "a time that runs backwards"),
        (times, calls.departure < calls.arrival, "departure_time", "a time that runs backwards"),
    ]
    faulty = unrouted.copy()
    for rows, bad, field, cause in faults:
        if skip:
            rows.warn(bad, field, cause, "These trips are left out.")
        else:
            rows.refuse(
                bad, field, cause, "Correct the feed, or leave out faulty trips (SKIP_FAULTY)."
            )
        if rows is times:
            faulty[calls.trip[bad]] = True
    return faulty


def _merge_repeats(calls: Calls) -> Calls:
    """A vehicle that waits may be listed twice at the stop: to arrive, and to leave."""
    starts, _ = bounds(np.cumsum(is_first(calls.trip) | is_first(calls.stop)))
    if len(starts) == len(calls.trip):
        return calls
    departure = np.maximum.reduceat(calls.departure, starts)
    earliest = np.minimum.reduceat(np.where(calls.arrival == BLANK, 2**62, calls.arrival), starts)
    return replace(
        calls.take(starts),
        arrival=np.minimum(earliest, departure),
        departure=np.where(is_first(calls.trip)[starts], calls.departure[starts], departure),
        board=np.logical_or.reduceat(calls.board, starts),
        alight=np.logical_or.reduceat(calls.alight, starts),
    )
