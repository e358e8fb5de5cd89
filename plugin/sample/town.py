"""The generated town, from which each table of the sample is derived."""

from __future__ import annotations

from dataclasses import dataclass
from random import Random

import numpy as np
from numpy.typing import ArrayLike

from ..engine.feedback import Feedback
from . import plan
from .curves import Points
from .districts import Layout, lay_out
from .plan import Street
from .roads import Link, build_links
from .services import Transit, build_transit
from .zones import Zone, build_zones, junction_positions

_FIRST_JUNCTION = 1001


@dataclass(frozen=True)
class Town:
    layouts: list[Layout]
    zones: list[Zone]  # a zone's id and its node's are its place here, counted from 1
    links: list[Link]  # likewise; start and end are node ids
    transit: Transit


def build_town(feedback: Feedback) -> Town:
    # Only Random.random is drawn on: its sequence is the same in every version of Python.
    chance = Random(1952)
    layouts = lay_out(chance)
    streets = build_links(layouts, chance, feedback)
    zones = build_zones(layouts, streets, chance)
    positions = junction_positions(streets)
    node = {junction: _FIRST_JUNCTION + index for index, junction in enumerate(positions)}
    links = [Link(it.street, node[it.start], node[it.end], it.curve, it.bridge) for it in streets]
    for zone_id, zone in enumerate(zones, 1):
        for junction in zone.junctions:
            curve = np.stack([zone.centre, positions[junction]])
            street = Street(f"{zone.name} connector", plan.CONNECTOR, curve)
            links.append(Link(street, zone_id, node[junction], curve))
    return Town(layouts, zones, links, build_transit(streets))


def on_map(points: ArrayLike) -> Points:
    """In the town's CRS, to the decimetre."""
    return (np.asarray(points, np.float64) + plan.MARKET_PLACE).round(1)
