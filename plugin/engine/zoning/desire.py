"""Straight lines between zones, with the trips each way."""

from __future__ import annotations

import numpy as np

from ..cells import group_rows
from ..connectors import with_shapes
from ..feedback import Feedback
from ..geometry import centres, metres_between
from ..shapes import straight_lines
from ..table import Table
from .tables import Zones, long_demand


def desire_lines(demand: Table, table: Table, minimum: float, feedback: Feedback) -> Table:
    """One line for each two zones, from the lower id to the higher; the busiest come last, so that
    they are drawn on top."""
    table = with_shapes(table, feedback)
    zones, pairs = Zones(table, feedback), long_demand(demand, feedback)
    rank = zones.fields.require_unique("zone_id")
    origin, destination = zones.rows_of(pairs)
    forward, between, trips = (
        rank[origin] < rank[destination],
        origin != destination,
        pairs["trips"],
    )
    start, end = np.where(forward, [origin, destination], [destination, origin])
    first, line = group_rows([rank[start], rank[end]])
    ab, ba = (np.bincount(line, trips * way, len(first)) for way in (forward, ~forward))
    order = np.argsort(ab + ba, kind="stable")
    drawn = order[between[first[order]] & ((ab + ba)[order] >= minimum)]
    start, end, places = start[first[drawn]], end[first[drawn]], centres(table, feedback)
    is_used = np.isin(np.arange(len(table)), [start, end])
    zones.fields.refuse(
        is_used & np.isnan(places[:, 0]), None, "trips but no geometry", "Draw the zone."
    )
    total, within = (ab + ba)[drawn], trips[~between].sum()
    hidden = (ab + ba)[between[first] & (ab + ba < minimum)].sum()
    feedback.info(
        f"{len(drawn)} lines show {total.sum():,.10g} of {trips.sum():,.10g} trips. "
        f"{within:,.10g} stay within "
        f"their zone, and {hidden:,.10g} are on lines below the minimum."
    )
    columns = {
        "zone_a": zones.fields.column("zone_id", start),
        "zone_b": zones.fields.column("zone_id", end),
        "trips_ab": ab[drawn],
        "trips_ba": ba[drawn],
        "trips": total,
        "length": metres_between(places[start], places[end], table.crs, feedback) / 1000,
    }
    return Table.of("desire lines", columns, straight_lines(places[start], places[end], table.crs))
