"""The sample's tables `counts`, `speed_survey` and `travel_times`. Each observes, with errors, a
town that differs from the model in one respect, which a calibration tool can then find."""

from __future__ import annotations

from random import Random

import numpy as np
from numpy.typing import NDArray

from ..engine.road import Assignment, Options, RoadModel
from ..engine.table import Table
from .curves import Values
from .demand import demand_table
from .network import links_table, zones_table
from .town import Town

_COUNTED_LINKS, _LEAST_COUNT, _TIMED_PAIRS, _RUNS_PER_TYPE = 60, 150, 150, 40
# Road type → the true alpha and beta, and the true capacity as a share of the model's.
_TRUTH = {"bypass": (0.3, 6, 1.0), "arterial": (0.7, 3.5, 0.8), "collector": (0.9, 2.5, 1.25)}


def counts_table(town: Town) -> Table:
    """Each zone really sends and attracts up to 35 % more or fewer trips, and there is growth."""
    chance, demand = Random(1), demand_table(town)
    leaving, arriving = (1 + _errors(chance, len(town.zones) + 1, 0.35) for _ in range(2))
    trips = 1.1 * demand["trips"] * leaving[demand["origin"]] * arriving[demand["destination"]]
    links = links_table(town)
    truth = _assign(town, links, demand.changed(columns={**demand.columns(), "trips": trips}))
    flows = truth.model.by_direction("count", truth.loads["flow"])
    is_busy = np.fmax(*flows.values()) > _LEAST_COUNT
    rows = _some(
        chance, np.flatnonzero(is_busy & (links["road_type"] != "connector")), _COUNTED_LINKS
    )
    counts = {
        name: (flow[rows] * (1 + _errors(chance, len(rows), 0.05))).round()
        for name, flow in flows.items()
    }
    return Table.of("counts", {"link_id": rows + 1, "name": links["name"][rows], **counts})


def speed_survey_table(town: Town) -> Table:
    chance, links = Random(2), links_table(town)
    kinds = (np.flatnonzero(links["road_type"] == kind) for kind in _TRUTH)
    rows = np.concatenate(
        [np.resize(_some(chance, kind, _RUNS_PER_TYPE), _RUNS_PER_TYPE) for kind in kinds]
    )
    alpha, beta, _ = np.array([_TRUTH[kind] for kind in links["road_type"][rows]]).T
    ratio = 0.65 + _errors(chance, len(rows), 0.55)
    slowdown = (1 + alpha * ratio**beta) * (1 + _errors(chance, len(rows), 0.06))
    columns = {
        **{it: links[it][rows] for it in ("link_id", "road_type", "capacity", "free_time")},
        "flow": (ratio * links["capacity"][rows]).round(),
        "time": (slowdown * links["free_time"][rows]).round(4),
    }
    return Table.of("speed_survey", columns)


def travel_times_table(town: Town) -> Table:
    chance, links = Random(3), links_table(town)
    shares = [_TRUTH[kind][2] if kind in _TRUTH else 1 for kind in links["road_type"]]
    real = links.changed(columns={**links.columns(), "capacity": links["capacity"] * shares})
    skims = _assign(town, real, demand_table(town)).skims()
    rows = _some(chance, np.flatnonzero(skims["time"] > 4), _TIMED_PAIRS)
    columns = {
        **{field: skims[field][rows] for field in ("origin", "destination")},
        "time": (skims["time"][rows] + _errors(chance, len(rows), 0.1)).round(2),
    }
    return Table.of("travel_times", columns)


def _assign(town: Town, links: Table, demand: Table) -> Assignment:
    return Assignment(RoadModel(links, demand, zones_table(town)), Options(gap=1e-6))


def _errors(chance: Random, count: int, largest: float) -> Values:
    return np.array([largest * (2 * chance.random() - 1) for _ in range(count)])


def _some(chance: Random, rows: NDArray[np.intp], count: int) -> NDArray[np.intp]:
    return np.sort(rows[np.argsort(_errors(chance, len(rows), 1))[:count]])
