"""The best tolls where every link can have its own."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..road import DemandForm, Prices
from ..table import Table
from .groups import TollGroups
from .trials import Trials
from .welfare import Economy

# No charge is sought beyond so many times the mean cost of a trip.
_MOST_TRIP_COSTS = 100


def first_best_tolls(economy: Economy, gap: float | None = None) -> Prices:
    """Each car equivalent pays what it costs others in time, in places at a bottleneck, and outside
    the road. These are whole tolls: they take the place of any that the links have."""
    gap = gap or min(economy.assignment.options.gap, economy.search_gap)
    pce = economy.model.classes["pce"]
    worth = economy.minute_value / pce
    candidates = [_nearest_optimum(economy, gap)]
    if np.ptp(worth) == 0:
        return candidates[0]
    # Classes that value time differently gain by taking different roads, and each way to sort them
    # is a local optimum. These starts give the quick roads to one end of the scale, then the other.
    rank = (worth - worth.min()) / np.ptp(worth)
    for keenness in rank, 1 - rank:
        extra = np.outer(keenness, economy.model.links["free_time"])
        economy.solve(Prices(economy.external, pce, extra), 1e-3)
        candidates.append(_nearest_optimum(economy, gap))

    def gain(prices: Prices) -> float:
        economy.solve(prices, gap)
        return economy.outcome().welfare

    return max(candidates, key=gain)


def _nearest_optimum(economy: Economy, gap: float) -> Prices:
    assignment, pce = economy.assignment, economy.model.classes["pce"]
    economy.solve(Prices(economy.external, pce), gap, marginal=True)
    worst = max(assignment.gap, assignment.demand_gap)
    if worst > max(gap, assignment.options.gap) or assignment.limit_miss:
        assignment.feedback.warn(
            f"The system optimum was solved to a gap of {worst:.1e} only. Raise MAX_ITERATIONS."
        )
    return Prices(economy.external + assignment.loads["external"], pce)


def is_revenue_unbounded(economy: Economy) -> bool:
    """Whether, with costly public funds, some pair would always be worth charging more."""
    curves, pairs = economy.assignment.demand, economy.model.pairs
    if economy.public_funds <= 1 or curves is None:
        return economy.public_funds > 1
    travels = ~economy.assignment.unrouted & (pairs["origin"] != pairs["destination"])
    least = 1 - 1 / economy.public_funds if curves.form == DemandForm.CONSTANT_ELASTICITY else 0
    return bool((-curves.elasticity[travels] <= least).any())


def ramsey_tolls(economy: Economy, first_best: Prices) -> Prices:
    """With costly public funds the best mark-up differs by pair, which link tolls can only
    approach, so they are searched for from the first best."""
    if is_revenue_unbounded(economy):
        raise InputError(
            "With PUBLIC_FUNDS above 1, trips that do not answer their cost would be worth "
            "charging without end. "
            "Make every pair's demand elastic; a constant elasticity must be below "
            f"{1 / economy.public_funds - 1:.3g}. Or find bounded charges with the second-best "
            "tool."
        )
    tolls, count = economy.base_prices.tolls, len(economy.model.links)
    every = np.arange(count)
    groups = TollGroups(Table.of("links", {"id": every}), every, every, np.ones(count))
    flow = np.maximum(economy.base_flow, 0.05 * economy.base_flow.max())
    typical = economy.trip_money * economy.base_trips.sum() / economy.base_flow.sum()
    high = np.full(count, _MOST_TRIP_COSTS * economy.trip_money)
    trials = Trials(economy, groups, first_best.factors, np.minimum(-tolls, 0), high)
    # Welfare's curvature in a link's toll grows with its flow.
    unit = typical * np.sqrt(flow.mean() / flow)
    if not trials.climb(first_best.tolls - tolls, unit, typical * flow.mean()):
        economy.assignment.feedback.warn(
            "The search for tolls reached its limit of steps, so slightly better ones may exist."
        )
    best = trials.best()
    return first_best if best is None else trials.prices(best)
