"""Reads the zones and the trips, and notes what is wrong with them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..feedback import Feedback
from ..fields import match_ids, number_ids
from ..geometry import Points, centres
from ..survey import Survey
from ..table import Column, Table
from ..zoning import Zones, long_demand
from .problems import ERROR, Problems


def _none() -> NDArray[Any]:
    return np.empty(0, np.intp)


@dataclass
class Travel:
    """Zones, and the pairs with trips between them."""

    ids: NDArray[Any] = field(default_factory=_none)
    node: NDArray[Any] = field(default_factory=_none)  # -1 if it is on no link
    closed: NDArray[Any] = field(default_factory=lambda: np.empty(0, np.bool_))
    places: Points = field(default_factory=lambda: np.empty((0, 2)))
    origin: NDArray[Any] = field(default_factory=_none)
    destination: NDArray[Any] = field(default_factory=_none)
    trips: NDArray[Any] | None = None  # None without a demand


def read_travel(
    survey: Survey,
    zones: Table | None,
    demand: Table | None,
    problems: Problems,
    feedback: Feedback,
) -> Travel:
    travel, nodes = Travel(), Column(survey.node_ids, "id")
    try:
        known = (
            nodes
            if zones is None
            else _read_zones(survey, Zones(zones, feedback), travel, problems, feedback)
        )
        pairs = None if demand is None else long_demand(demand, feedback)
    except InputError as error:
        problems.add("bad table", ERROR, [str(error)], "Correct the table, and check again.")
        return travel
    if pairs is None:
        return travel
    named, (origin, destination) = number_ids(
        [Column(pairs, "origin"), Column(pairs, "destination")], feedback
    )
    zone = match_ids(Column(named, "id"), known, feedback)
    among = "a node of the links" if zones is None else "among the zones"
    problems.add(
        "unknown zone",
        ERROR,
        [f"The demand has trips for a zone that is not {among}."] * int((zone < 0).sum()),
        "Add the zone, or correct its id.",
        zone=named["id"][zone < 0],
    )
    if zones is None:
        travel.ids, travel.node = named["id"][zone >= 0], zone[zone >= 0]
        travel.closed, travel.places = (
            np.zeros(len(travel.node), np.bool_),
            survey.places[travel.node],
        )
        zone = np.where(zone >= 0, np.cumsum(zone >= 0) - 1, -1)
    usable = (zone[origin] >= 0) & (zone[destination] >= 0) & (origin != destination)
    travel.origin, travel.destination = zone[origin[usable]], zone[destination[usable]]
    travel.trips = pairs["trips"][usable]
    return travel


def _read_zones(
    survey: Survey, zones: Zones, travel: Travel, problems: Problems, feedback: Feedback
) -> Column:
    table, ids = zones.fields.table, zones.ids
    travel.ids, travel.node = table[ids.field], zones.nodes_in(Column(survey.node_ids, "id"))
    own = centres(table, feedback, survey.links.crs)
    travel.places = np.where(travel.node[:, None] < 0, own, survey.places[travel.node])
    travel.closed = np.ones(len(table), np.bool_)
    _, (numbers,) = number_ids([ids], feedback)
    repeated = (numbers >= 0) & (np.bincount(numbers + 1)[numbers + 1] > 1)
    for kind, bad, message in (
        ("bad value", numbers < 0, "A zone has no id."),
        ("duplicate id", repeated, "Another zone has the same id."),
    ):
        problems.add(
            kind,
            ERROR,
            [message] * int(bad.sum()),
            "Give each zone its own id.",
            at=travel.places[bad],
            zone=travel.ids[bad],
        )
    travel.closed = ~zones.through()
    return ids
