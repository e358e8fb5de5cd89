"""A transit model as the plain graph of Spiess and Florian, for other solvers."""

from collections import defaultdict
from types import SimpleNamespace

import numpy as np


def plain_graph(model):
    """Arcs with tail, head, cost, frequency (per weighted minute of wait; inf for none), and the
    segment that they ride, or -1; and the origin and destination node of each zone."""
    costs, segments, stop_count = model.costs, model.segments, len(model.stop_list)
    places = stop_count + len(model.zone_ids)
    money = 60 / costs.value_of_time
    # Walks go from node `place` to node `places + place`; the nodes on board come last.
    arcs, to_stop, from_stop = [], defaultdict(list), defaultdict(list)
    on_foot = {}
    for start, end, time in model.walks.tolist():
        if min(start, end) >= stop_count:
            on_foot[start, end] = time
            continue
        penalty = costs.transfer_penalty * (max(start, end) < stop_count)
        arcs.append((start, places + end, costs.walk_weight * time + penalty, np.inf, -1))
        if start >= stop_count:
            to_stop[end].append((start, time))
        elif end >= stop_count:
            from_stop[start].append((end, time))
    for stop, walks in to_stop.items():
        for start, first in walks:
            for end, second in from_stop[stop]:
                on_foot[start, end] = min(on_foot.get((start, end), np.inf), first + second)
    arcs += [(a, places + b, costs.walk_weight * t, np.inf, -1) for (a, b), t in on_foot.items()]
    for at, line in enumerate(segments.line):
        node, lines = 2 * places + at, model.lines
        ride = segments.time[at] + money * lines.fare_km[line] * np.nan_to_num(segments.length[at])
        if segments.board[at]:
            frequency = 1 / (lines.headway[line] * costs.wait_factor * costs.wait_weight)
            fare = money * lines.fare[line]
            arcs.append((places + segments.from_stop[at], node, ride + fare, frequency, at))
        if at > 0 and segments.line[at - 1] == line:
            arcs.append((node - 1, node, ride, np.inf, at))
        if segments.alight[at]:
            arcs.append((node, segments.to_stop[at], 0.0, np.inf, -1))
    names = "tail", "head", "cost", "frequency", "segment"
    return SimpleNamespace(
        **{name: np.array(values) for name, values in zip(names, zip(*arcs))},
        node_count=2 * places + len(segments.line),
        origins=np.arange(stop_count, places),
        destinations=places + np.arange(stop_count, places),
    )


def segment_loads(graph, arc_flows, segment_count):
    rides = graph.segment >= 0
    return np.bincount(graph.segment[rides], arc_flows[rides], segment_count)
