"""Zones: where people live and work, and where their trips join the streets."""

from __future__ import annotations

import math
from dataclasses import dataclass
from random import Random

import numpy as np
from numpy.typing import NDArray

from . import curves, plan
from .curves import Points
from .districts import Layout
from .roads import Link

_CONNECTORS = 3  # of a zone in the town


@dataclass(frozen=True)
class Zone:
    name: str
    centre: Points
    population: int
    jobs: int
    junctions: list[int]  # where its connectors lead
    external: bool = False


def junction_positions(links: list[Link]) -> dict[int, Points]:
    return {
        junction: point
        for link in links
        for junction, point in ((link.start, link.curve[0]), (link.end, link.curve[-1]))
    }


def build_zones(layouts: list[Layout], links: list[Link], chance: Random) -> list[Zone]:
    zones = [zone for layout in layouts for zone in _divide(layout, links, chance)]
    for road, (population, jobs) in plan.GATEWAYS.items():
        last = [link for link in links if link.street.name == road][-1]
        heading = last.curve[-1] - last.curve[-2]
        centre = last.curve[-1] + 150 * heading / math.hypot(*heading)
        zones.append(Zone(f"Beyond {road}", centre, population, jobs, [last.end], external=True))
    return zones


def _divide(layout: Layout, links: list[Link], chance: Random) -> list[Zone]:
    """Each zone is a cluster of the district's junctions, and has its share of the people."""
    district, streets = layout.district, set(layout.streets)
    on_main_roads = junction_positions([link for link in links if link.street in plan.MAIN_ROADS])
    positions = junction_positions([link for link in links if link.street in streets])
    junctions = np.array([junction for junction in positions if junction not in on_main_roads])
    points = np.array([positions[junction] for junction in junctions])
    cluster = _clusters(points, district.zones)
    zones = []
    for index in range(district.zones):
        inside = cluster == index
        centre = points[inside].mean(axis=0)
        population, jobs = (
            int(round(total * inside.mean() * (0.75 + 0.5 * chance.random()), -1))
            for total in (district.population, district.jobs)
        )
        entries = junctions[inside][_spread(points[inside], _CONNECTORS)].tolist()
        name = f"{district.name} {index + 1}"
        zones.append(Zone(name, centre, population, jobs, entries))
    return zones


def _spread(points: Points, count: int) -> NDArray[np.intp]:
    """The point at the middle of each of so many clusters."""
    cluster = _clusters(points, count)
    return curves.distances(_means(points, cluster), points).argmin(axis=1)


def _means(points: Points, cluster: NDArray[np.intp]) -> Points:
    sums = np.column_stack([np.bincount(cluster, axis) for axis in points.T])
    return sums / np.bincount(cluster)[:, None]


def _clusters(points: Points, count: int) -> NDArray[np.intp]:
    """Lloyd's k-means, started from points that lie far apart."""
    centres = points[:1]
    while len(centres) < count:
        centres = np.vstack([centres, points[curves.clearance(points, centres).argmax()]])
    for _ in range(20):
        cluster = curves.distances(points, centres).argmin(axis=1)
        centres = _means(points, cluster)
    return cluster
