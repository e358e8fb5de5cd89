"""The sample's tables `links`, `zones` and `turns`."""

from __future__ import annotations

import itertools

import numpy as np

from ..engine import shapes
from ..engine.table import Table
from . import plan
from .roads import Link
from .town import Town, on_map

# Minutes for a left turn where two roads cross; None bans it.
_LEFT_TURNS = {
    ("High Street", "North Road"): None,
    ("South Road", "Town Wall"): 0.5,
    ("North Road", "Town Wall"): 0.4,
    ("Mill Road", "West Road"): 0.3,
}


def links_table(town: Town) -> Table:
    links = town.links
    km = np.array([link.metres / 1000 for link in links]).round(3)
    speed = np.array([link.street.kind.speed for link in links], np.float64)
    columns = {
        "link_id": np.arange(1, len(links) + 1),
        "from_node": [link.start for link in links],
        "to_node": [link.end for link in links],
        "direction": [link.street.direction for link in links],
        "name": [(link.bridge or link.street).name for link in links],
        "road_type": [link.street.kind.name for link in links],
        "length": km,
        "speed": speed,
        "free_time": (60 * km / speed).round(4),
        "capacity": [float((link.bridge or link.street.kind).capacity) for link in links],
        "toll": [float(link.bridge.toll if link.bridge else 0) for link in links],
        "alpha": [float((link.bridge or link.street.kind).alpha) for link in links],
        "beta": np.full(len(links), 4.0),
    }
    return Table.of("links", columns, shapes.lines([on_map(it.curve) for it in links], plan.CRS))


def zones_table(town: Town) -> Table:
    ids = np.arange(1, len(town.zones) + 1)
    columns = {
        "zone_id": ids,
        "node_id": ids,
        "through": np.zeros_like(ids),
        "name": [zone.name for zone in town.zones],
        "population": [zone.population for zone in town.zones],
        "jobs": [zone.jobs for zone in town.zones],
        "external": [int(zone.external) for zone in town.zones],
    }
    centres = on_map([zone.centre for zone in town.zones])
    return Table.of("zones", columns, shapes.points(centres, plan.CRS))


def turns_table(town: Town) -> Table:
    rows = []
    for roads, penalty in _LEFT_TURNS.items():
        (node,) = set.intersection(*(_nodes_of(town, road) for road in roads))
        arms = [
            (link_id, link)
            for link_id, link in enumerate(town.links, 1)
            if node in (link.start, link.end) and link.street in plan.MAIN_ROADS
        ]
        for (from_id, entry), (to_id, leaving) in itertools.permutations(arms, 2):
            turn = np.angle(_outward(leaving, node) / -_outward(entry, node), deg=True)
            if 45 < turn < 135:
                note = f"Left from {entry.street.name} into {leaving.street.name}"
                rows.append((from_id, to_id, penalty, note))
    return Table.of("turns", dict(zip(("from_link", "to_link", "penalty", "note"), zip(*rows))))


def _nodes_of(town: Town, road: str) -> set[int]:
    return {node for it in town.links if it.street.name == road for node in (it.start, it.end)}


def _outward(link: Link, node: int) -> complex:
    curve = link.curve if node == link.start else link.curve[::-1]
    return complex(*(curve[1] - curve[0]))
