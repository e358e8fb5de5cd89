"""A feed's stops, routes and trips."""

from __future__ import annotations

import numpy as np

from ..feedback import Feedback
from .feeds import Feed
from .rows import Array, Rows, read_rows
from .services import Calendar


class Catalogue:
    """Elsewhere a stop, a route or a trip is its row in these files."""

    def __init__(self, feed: Feed, feedback: Feedback) -> None:
        self.feed, self.feedback = feed, feedback
        with feedback.stage(0, 0.3):
            self.stops = read_rows(
                feed, "stops.txt", "stop_id stop_lat stop_lon", "stop_name parent_station", feedback
            )
        with feedback.stage(0.3, 0.3):
            names = "route_short_name route_long_name"
            self.routes = read_rows(feed, "routes.txt", "route_id route_type", names, feedback)
            agencies = read_rows(feed, "agency.txt", "", "agency_timezone", feedback, needed=False)
        with feedback.stage(0.3, 0.9):
            self.trips = read_rows(
                feed, "trips.txt", "route_id service_id trip_id", "direction_id shape_id", feedback
            )
        with feedback.stage(0.9, 1):
            self.calendar = Calendar(feed, self.trips, feedback)
        self.time_zones = set(agencies.text("agency_timezone")) - {""}
        self.stop_rows = self.stops.index("stop_id")
        self.route_rows = self.routes.index("route_id")
        self.trip_rows = self.trips.index("trip_id")
        self.station = self.stops.find("parent_station", self.stop_rows)  # [stop], or -1
        self.route = self.trips.find("route_id", self.route_rows)  # [trip], or -1

    def ids(self, rows: Rows, field: str) -> Array:
        """As the outputs have them; None for an empty cell."""
        return np.where(rows[field] > 0, self.feed.prefix + rows.text(field), np.array(None))

    def locate(self, used: Array) -> Array:
        """[stop, longitude or latitude]. A platform without a position has its station's."""
        xy = np.column_stack([self.stops["stop_lon"], self.stops["stop_lat"]])
        inherits = np.isnan(xy).any(axis=1) & (self.station >= 0)
        xy[inherits] = xy[self.station[inherits]]
        check_positions(self.stops.take(used), xy[used], "stop")
        at_zero = (xy[used] == 0).all(axis=1)
        self.stops.take(used).warn(
            at_zero, "stop_lat", "the position 0, 0", "Lengths and walks there may be wrong."
        )
        return xy


def check_positions(rows: Rows, xy: Array, stem: str) -> None:
    for values, field, limit in zip(xy.T, (f"{stem}_lon", f"{stem}_lat"), (180, 90)):
        remedy = f"Write degrees from -{limit} to {limit}."
        rows.refuse(~(np.abs(values) <= limit), field, "no valid position", remedy)
