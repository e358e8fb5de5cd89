"""From drawn streets to a connected network of links."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

import numpy as np

from ..engine.feedback import Feedback
from . import curves, plan
from .curves import Points
from .districts import Layout
from .plan import Bridge, Street

_JUNCTION_SIZE = 45.0  # metres within which crossings count as one
_SHORTEST_DEAD_END = 90.0


@dataclass(frozen=True, eq=False)
class Link:
    street: Street
    start: int  # a junction
    end: int
    curve: Points
    bridge: Bridge | None = None

    @cached_property
    def metres(self) -> float:
        return float(curves.chainage(self.curve)[-1])


def build_links(layouts: list[Layout], chance: Random, feedback: Feedback) -> list[Link]:
    """Main roads come first. Every junction can be reached from every other."""
    gaps = {street: layout.gaps for layout in layouts for street in layout.streets}
    main_roads = np.vstack([road.curve for road in plan.MAIN_ROADS])
    links: dict[frozenset[int], Link] = {}
    for link in _split([*plan.MAIN_ROADS, *gaps], feedback):
        street = link.street
        if street in gaps:
            optional = street.kind is plan.LOCAL and not street.direction
            if (optional and chance.random() < gaps[street]) or _shadows(link, main_roads):
                continue
        links.setdefault(frozenset((link.start, link.end)), link)
    kept = _trim(_strongly_connected(list(links.values())))
    return [_with_bridge(link) for link in _join(kept)]


def _split(streets: list[Street], feedback: Feedback) -> list[Link]:
    """Cuts the streets where they cross. Junctions on earlier streets keep their position."""
    cuts = {street: [0.0, curves.chainage(street.curve)[-1]] for street in streets}
    for first, second in _near_pairs(streets):
        feedback.check(0.3)
        here, there = curves.crossings(first.curve, second.curve)
        cuts[first][-2:-2], cuts[second][-2:-2] = here, there
    junctions = np.zeros((0, 2))
    links = []
    for street in streets:
        feedback.check(0.6)
        stops = []
        for at, point in zip(cuts[street], curves.along(street.curve, cuts[street])):
            away = np.hypot(*(junctions - point).T)
            if away.min(initial=np.inf) > _JUNCTION_SIZE:
                junctions, away = np.vstack([junctions, point]), np.append(away, 0)
            stops.append((at, int(away.argmin())))
        stops.sort()
        for (start_at, start), (end_at, end) in zip(stops, stops[1:]):
            if start != end:
                curve = _piece(street.curve, start_at, end_at, junctions[[start, end]])
                links.append(Link(street, start, end, curve))
    return links


def _near_pairs(streets: list[Street]) -> list[tuple[Street, Street]]:
    """Those whose bounding boxes overlap."""
    low, high = (np.array([end(it.curve, axis=0) for it in streets]) for end in (np.min, np.max))
    reaches = (low[:, None] <= high).all(axis=2)
    return [(streets[i], streets[j]) for i, j in np.argwhere(np.triu(reaches & reaches.T, 1))]


def _piece(curve: Points, start: float, end: float, junctions: Points) -> Points:
    """The part between two distances, bent gently so as to end at its junctions."""
    shares = np.linspace(0, 1, int((end - start) / curves.STEP) + 2)
    piece = curves.along(curve, start + shares * (end - start))
    piece += np.column_stack([1 - shares, shares]) @ (junctions - piece[[0, -1]])
    piece[[0, -1]] = junctions
    return piece


def _shadows(link: Link, main_roads: Points) -> bool:
    """Whether a side street runs so close along a main road that no house would fit between."""
    middle = curves.along(link.curve, [link.metres / 2])
    return bool(curves.clearance(middle, main_roads)[0] < min(55, 0.35 * link.metres))


def _strongly_connected(links: list[Link]) -> list[Link]:
    reached = []
    for sense in 1, -1:
        onward = defaultdict(list)
        for link in links:
            if link.street.direction != -sense:
                onward[link.start].append(link.end)
            if link.street.direction != sense:
                onward[link.end].append(link.start)
        seen: set[int] = set()
        front = {links[0].start}
        while front:
            seen |= front
            front = {junction for last in front for junction in onward[last]} - seen
        reached.append(seen)
    both = reached[0] & reached[1]
    return [link for link in links if link.start in both and link.end in both]


def _degrees(links: list[Link]) -> Counter[int]:
    return Counter(junction for link in links for junction in (link.start, link.end))


def _trim(links: list[Link]) -> list[Link]:
    """Removes the stubs by which streets overshoot their last junction."""
    degree = _degrees(links)
    kept = [
        link
        for link in links
        if min(degree[link.start], degree[link.end]) > 1
        or (link.street.dead_end and link.metres > _SHORTEST_DEAD_END)
    ]
    return kept if len(kept) == len(links) else _trim(kept)


def _join(links: list[Link]) -> list[Link]:
    """Makes one link of a street's pieces that meet where nothing else does."""
    degree = _degrees(links)
    joined = links[:1]
    for link in links[1:]:
        last = joined[-1]
        runs_on = last.street is link.street and last.end == link.start and last.start != link.end
        if runs_on and degree[link.start] == 2:
            joined[-1] = replace(last, end=link.end, curve=np.vstack([last.curve, link.curve[1:]]))
        else:
            joined.append(link)
    return joined


def _with_bridge(link: Link) -> Link:
    bridge = plan.BRIDGES.get(link.street.name)
    crosses = bridge and len(curves.crossings(link.curve, plan.RIVER)[0])
    return replace(link, bridge=bridge) if crosses else link
