"""How much can be reached from each zone."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..fields import Role
from ..result_fields import with_results
from ..table import Table
from .zones import Values, Zones

OPPORTUNITIES = Role(
    "opportunities", "opportunity opps jobs employment emp attractions attr", required=True
)
_BLOCK = 256  # origins at a time
_SLACK = 1 + 1e-12  # a sum of link times may land a rounding error above the threshold


def accessibility(zones: Zones, costs: Values, threshold: float, beta: float) -> Table:
    """The zones with cumulative, cum_share, weighted and logsum."""
    if not beta > 0:
        raise InputError(f"BETA is {beta:g}. Give a number above 0.")
    amounts = zones.amounts(OPPORTUNITIES.name)
    places = np.flatnonzero(amounts)
    amounts = amounts[places]
    within, logsum = np.empty((2, len(zones)))
    for start in range(0, len(zones), _BLOCK):
        zones.feedback.check(start / len(zones))
        rows = slice(start, start + _BLOCK)
        block = costs[rows][:, places]
        block[np.isnan(block)] = np.inf
        within[rows] = np.where(block <= threshold * _SLACK, amounts, 0).sum(axis=1)
        least = block.min(axis=1)  # taken out of the sum, which could otherwise underflow
        least[np.isinf(least)] = np.nan
        terms = amounts * np.exp(-beta * (block - least[:, None]))
        logsum[rows] = np.log(terms.sum(axis=1)) - beta * least
    if np.isnan(logsum).any():
        zones.feedback.warn(
            f"No opportunity can be reached from {zones.named(np.isnan(logsum))}, so the logsum is "
            "empty there."
        )
    results = {
        "cumulative": within,
        "cum_share": within / amounts.sum(),
        "weighted": np.nan_to_num(np.exp(logsum)),
        "logsum": logsum,
    }
    by_row = {name: values[zones.places] for name, values in results.items()}
    return with_results(zones.table, by_row, zones.feedback)
