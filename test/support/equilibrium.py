"""Checks a written flow layer with SciPy alone."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra


def travel_time(link, flow, period=60):
    """The formulas of the manual, for a row of a links table."""
    t0, alpha, beta = link["free_time"], link.get("alpha", 0.15), link.get("beta", 4)
    capacity = link["capacity"] * period / 60
    r = (flow + link.get("preload", 0)) / capacity
    form = link.get("vdf", "bpr")
    if form == "bpr":
        return t0 * (1 + alpha * r**beta)
    if form == "linear":
        return t0 * (1 + alpha * r)
    if form == "conical":
        b = (2 * alpha - 1) / (2 * alpha - 2)
        return t0 * (2 + np.hypot(alpha * (1 - r), b) - alpha * (1 - r) - b)
    if form == "akcelik":
        return t0 + 0.25 * period * (r - 1 + np.sqrt((r - 1) ** 2 + 8 * alpha * r / capacity))
    bend, beyond = min(r, 0.99), max(r - 0.99, 0)
    if form == "davidson":
        return t0 * (1 + alpha * bend / (1 - bend) + alpha * beyond / (1 - bend) ** 2)
    root = np.sqrt(1 - bend)
    return t0 * (2 / (1 + root) + beyond / (root * (1 + root) ** 2))


class Audit(NamedTuple):
    gap: float
    imbalance: float  # the most by which a node's vehicles in and out differ from its trips
    costs: list  # the least of each row of the demand; inf without a route
    total_time: float


def audit(flows, demand, closed=(), value_of_time=60, distance_cost=0, period=60):
    """Zones are nodes. Times are recomputed from the flows, not read from the layer."""
    closed, number = set(closed), defaultdict(lambda: len(number))
    cheapest, balance, total_cost, total_time = {}, defaultdict(float), 0, 0

    def arrival(node):
        return number["end", node] if node in closed else number[node]

    for link in flows:
        ends = link["from_node"], link["to_node"]
        for side, (tail, head), shut in ("ab", ends, -1), ("ba", ends[::-1], 1):
            flow = link[f"flow_{side}"]
            assert flow >= 0
            if link.get("direction", 1) == shut:
                assert flow == 0
                continue
            time = travel_time(link, flow, period)
            money = (
                link.get("toll", 0)
                + (link.get(f"charge_{side}") or 0)
                + distance_cost * link.get("length", 0)
            )
            cost = time + (link.get(f"queue_{side}") or 0) + money * 60 / value_of_time
            arc = number[tail], arrival(head)
            cheapest[arc] = min(cost, cheapest.get(arc, np.inf))
            total_cost, total_time = total_cost + flow * cost, total_time + flow * time
            balance[arc[0]] -= flow
            balance[arc[1]] += flow

    starts = np.array([number[row["origin"]] for row in demand], int)
    ends = np.array(
        [
            number[row["origin"]]
            if row["origin"] == row["destination"]
            else arrival(row["destination"])
            for row in demand
        ],
        int,
    )
    # SciPy takes a cost of 0 for no arc at all.
    weights = np.maximum(list(cheapest.values()), 1e-300)
    graph = csr_matrix((weights, tuple(zip(*cheapest))), shape=(len(number),) * 2)
    sources, source_of = np.unique(starts, return_inverse=True)
    costs = dijkstra(graph, indices=sources)[source_of, ends]
    least = 0
    for row, start, end, cost in zip(demand, starts, ends, costs):
        if cost < np.inf:
            least += row["trips"] * cost
            balance[start] += row["trips"]
            balance[end] -= row["trips"]
    gap = 1 - least / total_cost if total_cost > 0 else 0
    return Audit(gap, max(map(abs, balance.values())), costs.tolist(), total_time)
