"""What elastic demand and a cordon's best charge cost, beside the plain run on Chicago Sketch."""

import numpy as np

from support.networks import CHICAGO
from wardrop.engine import tntp
from wardrop.engine.feedback import Feedback
from wardrop.engine.geometry import line_points
from wardrop.engine.pricing import (
    ChargeType,
    Economy,
    SearchOptions,
    field_groups,
    second_best_charges,
)
from wardrop.engine.road import Assignment, DemandCurves, DemandForm, Options, RoadModel
from wardrop.engine.table import Table

from .harness import against, cpu_seconds

ONE_THREAD = Options(threads=1)
CORDON_FEET = 5 * 5280  # around the zone that draws most trips


def run(bench):
    _, demand, zones = CHICAGO.tables(bench.data)
    model = RoadModel(_links_with_cordon(bench.data, demand), demand, zones, costs=CHICAGO.costs)
    plain, base = cpu_seconds(lambda: Assignment(model, ONE_THREAD), 3)
    bench.table(
        "Chicago Sketch to a gap of 1e-10, one thread, processor time",
        "case" + " " * 48,
        "seconds",
        "times the plain run      ",
    )
    bench.row("fixed demand", plain, 1)
    elasticity = np.where(model.pairs["origin"] == model.pairs["destination"], 0, -0.5)
    for form in list(DemandForm)[1:]:
        # Costs are a tenth below the base, so the trips have to move.
        curves = DemandCurves(form, elasticity, 1.1 * base.costs)
        spent, solved = cpu_seconds(
            lambda curves=curves: Assignment(model, ONE_THREAD, demand=curves), 2
        )
        assert solved.converged
        bench.row(
            f"elasticity -0.5, {form.name.lower().replace('_', ' ')}",
            spent,
            against(spent / plain, at_most=3),
        )
    spent, economy = cpu_seconds(lambda: _best_charge(model))
    assert economy.assignment.converged
    assert economy.outcome().welfare > 0
    bench.row(
        f"one cordon's best charge, from cold ({economy.solves} equilibria)",
        spent,
        against(spent / plain, at_most=15),
    )


def _links_with_cordon(data, demand):
    network = tntp.place_network(
        tntp.read_network(CHICAGO.file(data, "net")),
        tntp.read_nodes(CHICAGO.file(data, "node")),
        "",
    )
    starts, _, ends = line_points(network.links, Feedback())
    busiest = np.bincount(demand["destination"], demand["trips"]).argmax()
    centre = starts[network.links["from_node"] == busiest][0]
    start_in, end_in = (np.hypot(*(points - centre).T) < CORDON_FEET for points in (starts, ends))
    return Table.of(
        "links", {**network.links.columns(), "toll_group": np.where(end_in & ~start_in, 1, np.nan)}
    )


def _best_charge(model):
    economy = Economy(Assignment(model, ONE_THREAD))
    groups = field_groups(model, ChargeType.PER_PASSAGE, Feedback())
    economy.solve(second_best_charges(economy, groups, SearchOptions()).prices)
    return economy
