"""Checks of what can be reached from where."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..feedback import Feedback
from ..survey import Survey
from .problems import ERROR, WARNING, Problems
from .zones import Travel

Numbers = NDArray[Any]


def check_parts(survey: Survey, travel: Travel, problems: Problems) -> None:
    """One problem for each island, and for each group of nodes that one-way links cut off."""
    count, (tail, head) = len(survey.node_ids), _arcs(survey)
    if len(tail) == 0:
        return
    island = _joined_parts(count, tail, head)
    whole = survey.nodes.min(axis=1) >= 0
    rows = np.flatnonzero(whole & (island[survey.nodes[:, 0]] > 0))
    _, first, sizes = np.unique(
        island[survey.nodes[rows, 0]], return_index=True, return_counts=True
    )
    problems.add(
        "island",
        WARNING,
        [
            f"A part with {_counted(size, 'link')} is not joined to the main network."
            for size in sizes
        ],
        "Add the missing link, give the meeting ends one node id, or delete the part.",
        at=survey.middles[rows[first]],
        link=survey.link_ids[rows[first]],
    )
    strong = _strong_parts(count, tail, head)
    hub = np.flatnonzero(island == 0)[np.argmin(strong[island == 0])]
    if (strong == strong[hub]).sum() == 1:
        return  # no route leads back anywhere, as in a corridor modelled in one direction
    nodes = np.arange(count)
    leaves, arrives = _to_and_from(hub, count, (tail, head), nodes, nodes, Feedback())
    # A stub that leads from a zone into the network, or from it to a zone, is in use.
    zones = travel.node[travel.node >= 0]
    from_zone, to_zone = (
        _reached(
            count + 1,
            (np.append(one, np.full(len(zones), count)), np.append(other, zones)),
            (np.full(count, count), nodes),
            Feedback(),
        )
        for one, other in ((tail, head), (head, tail))
    )
    leaves, arrives = leaves | (arrives & to_zone), arrives | (leaves & from_zone)
    state = np.where(island == 0, ~leaves + 2 * ~arrives, 0)
    inside = state[tail] == state[head]
    group = _joined_parts(count, tail[inside], head[inside])
    trapped = np.flatnonzero(state > 0)
    _, first, sizes = np.unique(group[trapped], return_index=True, return_counts=True)
    words = {1: "enter but not leave", 2: "leave but not enter", 3: "neither enter nor leave"}
    problems.add(
        "one-way trap",
        WARNING,
        [
            f"Traffic can {words[case]} a part with {_counted(size, 'node')}."
            for case, size in zip(state[trapped[first]], sizes)
        ],
        "Check the directions of the links here. At the edge of the study area it does no harm.",
        at=survey.places[trapped[first]],
        node=survey.node_ids["id"][trapped[first]],
    )


def check_routes(survey: Survey, travel: Travel, problems: Problems, feedback: Feedback) -> None:
    """Zones that are cut off, and then the pairs without a route that those do not explain."""
    if len(travel.node) == 0:
        return
    # As in an assignment, a closed node has a second vertex for arriving. The last has no arcs.
    nodes, (tail, head) = len(survey.node_ids), _arcs(survey)
    count, arrival = 2 * nodes + 1, np.arange(nodes + 1)
    arrival[travel.node[travel.closed]] += nodes
    arrival[-1] = count - 1
    start, end = np.where(travel.node < 0, count - 1, travel.node), arrival[travel.node]
    arcs = tail, arrival[head]
    origin, destination = travel.origin, travel.destination
    routed = _reached(count, arcs, (start[origin], end[destination]), feedback)
    routed = (routed | (start[origin] == start[destination])) & (travel.node[origin] >= 0)
    lost = np.where(routed, 0.0, 0 if travel.trips is None else travel.trips)
    leaves, arrives = _zones_served(count, arcs, start, end, feedback)
    cut_off = ~leaves[origin] | ~arrives[destination]
    lost_by_zone = np.bincount(origin, lost * ~leaves[origin], len(start)) + np.bincount(
        destination, lost * ~arrives[destination], len(start)
    )
    _report_zones(travel, leaves, arrives, lost_by_zone, problems)
    pairs = np.flatnonzero(~routed & ~cut_off)
    zones, first, sizes = np.unique(origin[pairs], return_index=True, return_counts=True)
    totals = np.bincount(origin[pairs], lost[pairs])[zones]
    problems.add(
        "unreachable pair",
        ERROR,
        [
            f"{total:.10g} trips from this zone to {_counted(size, 'zone')}, such as {other}, "
            "have no route."
            for total, size, other in zip(totals, sizes, travel.ids[destination[pairs[first]]])
        ],
        "Mend the islands and one-way traps between them.",
        at=travel.places[zones],
        zone=travel.ids[zones],
    )


def _zones_served(
    count: int, arcs: tuple[Numbers, Numbers], start: Numbers, end: Numbers, feedback: Feedback
) -> tuple[Numbers, Numbers]:
    """Whether each zone can be left for the main network, and be reached from it."""
    parts = _strong_parts(count, *arcs)
    if (parts == 0).sum() == 1:  # there is no main network, so any link counts
        return np.isin(start, arcs[0]), np.isin(end, arcs[1])
    return _to_and_from(int(np.argmin(parts)), count, arcs, start, end, feedback)


def _report_zones(
    travel: Travel, leaves: Numbers, arrives: Numbers, lost: Numbers, problems: Problems
) -> None:
    one_way = "Check the directions of its connectors and of the links around them."
    for bad, message, remedy in (
        (
            travel.node < 0,
            "The zone's node is on no link.",
            "Connect the zone, or correct its node_id.",
        ),
        (
            (travel.node >= 0) & ~leaves & ~arrives,
            "The zone is cut off from the main network.",
            "Connect it to the main network, by a way that passes through no other zone.",
        ),
        (~leaves & arrives, "No route leads from the zone to the main network.", one_way),
        (leaves & ~arrives, "No route leads from the main network to the zone.", one_way),
    ):
        # Without a demand, any zone may have trips.
        matters = (lost > 0) | (travel.trips is None)
        for severity, zones in ((ERROR, bad & matters), (WARNING, bad & ~matters)):
            messages = [
                message + (f" {trips:.10g} trips have no route." if trips else "")
                for trips in lost[zones]
            ]
            problems.add(
                "unreachable zone",
                severity,
                messages,
                remedy,
                at=travel.places[zones],
                zone=travel.ids[zones],
            )


def _arcs(survey: Survey) -> tuple[Numbers, Numbers]:
    whole = (survey.tail >= 0) & (survey.head >= 0)
    return survey.tail[whole], survey.head[whole]


def _packed(first: Numbers, second: Numbers) -> tuple[int, bytes, bytes]:
    return len(first), first.astype(np.int32).tobytes(), second.astype(np.int32).tobytes()


def _strong_parts(count: int, tail: Numbers, head: Numbers) -> Numbers:
    """[vertex] numbered by falling size."""
    return np.frombuffer(_core.checks_components(count, _packed(tail, head)), np.int32)


def _joined_parts(count: int, tail: Numbers, head: Numbers) -> Numbers:
    return _strong_parts(count, np.append(tail, head), np.append(head, tail))


def _reached(
    count: int, arcs: tuple[Numbers, ...], trips: tuple[Numbers, Numbers], feedback: Feedback
) -> Numbers:
    flags = _core.checks_reached(count, _packed(*arcs), _packed(*trips), feedback)
    return np.frombuffer(flags, np.bool_).copy()


def _to_and_from(
    hub: int,
    count: int,
    arcs: tuple[Numbers, Numbers],
    start: Numbers,
    end: Numbers,
    feedback: Feedback,
) -> tuple[Numbers, Numbers]:
    """Whether each start reaches the hub, and the hub each end."""
    hubs = np.full(len(start), hub)
    return _reached(count, arcs[::-1], (hubs, start), feedback), _reached(
        count, arcs, (hubs, end), feedback
    )


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
