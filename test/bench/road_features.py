"""What classes and turns cost, beside the plain run on Chicago Sketch."""

import numpy as np

from support.networks import CHICAGO
from wardrop.engine.road import Assignment, Options, RoadModel
from wardrop.engine.table import Table

from .harness import against, cpu_seconds

REPEATS = 3


def run(bench):
    links, demand, zones = CHICAGO.tables(bench.data)

    def seconds(trips=demand, **tables):
        model = RoadModel(links, trips, zones, costs=CHICAGO.costs, **tables)
        spent, solved = cpu_seconds(lambda: Assignment(model, Options(threads=1)), REPEATS)
        assert solved.converged
        assert not solved.unrouted.any()
        return spent, solved.seconds

    plain, plain_solve = seconds()
    bench.table(
        "Chicago Sketch to a gap of 1e-10, one thread, processor time, class flows included",
        "case" + " " * 44,
        "seconds",
        "times the plain run      ",
        "SOLVE_SECONDS alone, times",
    )
    bench.row("plain", plain, 1, 1)
    for name, tables, most in [
        ("U-turns banned, a tenth of the turns penalised", {"turns": _turns(links, 1, 0.1)}, 3),
        (
            "a tenth of U-turns banned, 2 % of turns penalised",
            {"turns": _turns(links, 0.1, 0.02)},
            3,
        ),
        ("three classes", _classes(demand), 4),
    ]:
        spent, solve = seconds(**tables)
        bench.row(name, spent, against(spent / plain, at_most=most), solve / plain_solve)


def _turns(links, banned_share, penalised_share):
    start, end = links["from_node"], links["to_node"]
    first, second = np.nonzero(end[:, None] == start)
    draw = np.random.default_rng(1).random(len(first))
    is_u_turn = start[first] == end[second]
    listed = draw < np.where(is_u_turn, banned_share, penalised_share)
    columns = {
        "from_link": links["link_id"][first],
        "to_link": links["link_id"][second],
        "penalty": np.where(is_u_turn, np.nan, 0.5),
    }
    return Table.of("turns", {name: values[listed] for name, values in columns.items()})


def _classes(demand):
    classes = {"class": [1, 2, 3], "vot": [1500, 3000, 6000], "pce": [1, 1, 2]}
    trips = {
        "origin": np.tile(demand["origin"], 3),
        "destination": np.tile(demand["destination"], 3),
        "class": np.repeat(classes["class"], len(demand)),
        "trips": np.outer([0.4, 0.4, 0.1], demand["trips"]).ravel(),
    }
    return {"classes": Table.of("classes", classes), "trips": Table.of("demand", trips)}
