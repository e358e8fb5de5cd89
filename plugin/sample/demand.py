"""The sample's tables `demand` and `classes`: vehicles in the morning peak hour."""

from __future__ import annotations

import numpy as np

from ..engine.table import Table
from . import curves, plan
from .curves import Points, Values
from .town import Town

_FEWEST_TRIPS = 0.05  # of a pair that is listed


def classes_table(_town: Town) -> Table:
    columns = {
        "class": ["car", "truck"],
        "vot": [24.0, 60.0],
        "pce": [1.0, 2.0],
        "dist_cost": [0.1, 0.4],
        "occupancy": [1.2, 1.0],
        "toll_mult": [1.0, 2.5],
    }
    return Table.of("classes", columns)


def demand_table(town: Town) -> Table:
    people, jobs, external = np.array(
        [(zone.population, zone.jobs, zone.external) for zone in town.zones], np.float64
    ).T
    km = _travel_km(np.array([zone.centre for zone in town.zones]))
    freight = 0.008 * jobs * (1 + 4 * external)
    matrices = {
        "car": _gravity(0.17 * people + 0.02 * jobs, jobs + 0.06 * people, km, decay=0.2),
        "truck": _gravity(freight, freight, km, decay=0.05),
    }
    trips = np.stack(list(matrices.values())).round(2)
    kind, origin, destination = np.nonzero(trips >= _FEWEST_TRIPS)
    columns = {
        "origin": origin + 1,
        "destination": destination + 1,
        "class": np.array(list(matrices))[kind],
        "trips": trips[kind, origin, destination],
    }
    return Table.of("demand", columns)


def _travel_km(centres: Points) -> Values:
    """As the crow flies, with a detour for crossing the river."""
    north = centres[:, 1] > np.interp(centres[:, 0], *plan.RIVER.T)
    return curves.distances(centres, centres) / 1000 + 1.0 * (north[:, None] != north)


def _gravity(leaving: Values, attraction: Values, km: Values, decay: float) -> Values:
    """Doubly constrained, by Furness's method. The shortest trips are mostly walked."""
    trips = np.exp(-decay * km) * np.minimum(km / 1.5, 1) ** 2
    for _ in range(50):
        trips *= attraction / trips.sum(axis=0)
        trips *= (leaving / trips.sum(axis=1))[:, None]
    return trips
