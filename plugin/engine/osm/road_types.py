"""What is assumed of each kind of road."""

from __future__ import annotations

import numpy as np

from ..feedback import Feedback
from ..fields import Fields, Role, Sign
from ..table import Table

# km/h; lanes each way; lanes if one-way; cars per lane and hour, which on streets allows for
# signals and side roads. Round planning values, not measurements.
_DEFAULTS = {
    "motorway": (100, 2, 2, 2000),
    "motorway_link": (60, 1, 1, 1500),
    "trunk": (70, 1, 2, 1500),
    "trunk_link": (50, 1, 1, 1200),
    "primary": (55, 1, 2, 1000),
    "primary_link": (40, 1, 1, 1000),
    "secondary": (45, 1, 2, 900),
    "secondary_link": (35, 1, 1, 900),
    "tertiary": (35, 1, 1, 750),
    "tertiary_link": (30, 1, 1, 750),
    "unclassified": (30, 1, 1, 600),
    "road": (25, 1, 1, 500),
    "residential": (25, 1, 1, 500),
    "living_street": (10, 1, 1, 300),
    "service": (15, 1, 1, 300),
}
_ROLES = (
    Role("road_type", "highway", required=True),
    Role("speed", units="km/h kmh kph", required=True),
    Role("lanes"),
    Role("lanes_1way"),
    Role("lane_cap", "lane_capacity capacity", required=True),
)


def default_road_types(*, service: bool) -> Table:
    rows = [(name, *values) for name, values in _DEFAULTS.items() if service or name != "service"]
    return Table.of("road types", {role.name: cells for role, cells in zip(_ROLES, zip(*rows))})


class RoadTypes:
    """A table like `default_road_types`. The kinds that it lists are the ones imported."""

    def __init__(self, table: Table, feedback: Feedback) -> None:
        fields = Fields(table, _ROLES, feedback, noun="road type", keys=["road_type"])
        names = [str(name or "").strip().lower() for name in table[str(fields.names["road_type"])]]
        fields.refuse([not name for name in names], "road_type", "no value", "Fill the field.")
        repeats = [names.count(name) > 1 for name in names]
        fields.refuse(repeats, "road_type", "a duplicate", "Keep one row for each type.")
        self.names = names
        self.speed = fields.numbers("speed", Sign.POSITIVE)
        self.lanes = fields.numbers("lanes", Sign.POSITIVE, 1)
        one_way = fields.numbers("lanes_1way", Sign.POSITIVE, np.nan)
        self.one_way_lanes = np.where(np.isnan(one_way), self.lanes, one_way)
        self.lane_capacity = fields.numbers("lane_cap", Sign.POSITIVE)
