"""Calibration on Sioux Falls, where trips reroute, against a truth that was then disturbed."""

import numpy as np
import pytest

from support.networks import SIOUX_FALLS
from wardrop.engine.calibration.capacities import CapacitySettings, calibrate_capacities
from wardrop.engine.calibration.counts import read_counts
from wardrop.engine.calibration.matrix import MatrixSettings, estimate_matrix
from wardrop.engine.calibration.observed import read_observed
from wardrop.engine.calibration.responses import Responses
from wardrop.engine.calibration.variants import Variants
from wardrop.engine.road import Assignment, Options, RoadModel
from wardrop.engine.table import Column, Table


@pytest.fixture(scope="module")
def tables(shared_data):
    return SIOUX_FALLS.tables(shared_data)


def solved(links, demand, zones, classes=None):
    model = RoadModel(links, demand, zones, classes=classes)
    return Variants(Assignment(model, Options(threads=1)), zones, classes)


def with_fields(table, **fields):
    return table.changed(columns={**table.columns(), **fields})


def calibrated(variants, truth):
    observed = read_observed(truth.base.skims(), variants)
    return calibrate_capacities(variants, observed, CapacitySettings())


def test_known_factors_of_groups_are_recovered(tables):
    links, demand, zones = tables
    kind, factors = np.arange(len(links)) % 3, np.array([1.3, 0.8, 1])
    wrong = with_fields(links, capacity=links["capacity"] / factors[kind], kind=kind)
    result = calibrated(
        solved(wrong.changed(picks={"group": "kind"}), demand, zones), solved(*tables)
    )
    assert result.links["capacity"] == pytest.approx(links["capacity"], rel=2e-3)
    assert set(result.groups["evidence"]) == {"good"}


def test_costs_are_recovered_link_by_link_and_are_those_of_the_output(tables):
    links, demand, zones = tables
    errors = np.exp(np.random.default_rng(7).uniform(-0.3, 0.3, len(links)))
    wrong = with_fields(links, capacity=links["capacity"] * errors)
    result = calibrated(solved(wrong, demand, zones), solved(*tables))
    assert result.rmse_after < result.rmse_before / 10
    costs = solved(result.links, demand, zones).base.skims()["cost"]
    assert result.comparison["after"] == pytest.approx(costs, rel=1e-6)


def test_the_gradient_from_added_trips_equals_differences_of_capacities(tables):
    links, demand, zones = tables
    classes = Table.of("classes", {"class": ["truck", "car"], "pce": [2.5, 1]})
    names = np.where(np.arange(len(demand)) % 7 == 0, "truck", "car")
    variants = solved(links, with_fields(demand, **{"class": names}), zones, classes)
    responses = Responses(variants, read_observed(variants.base.skims(), variants))
    pulls = np.random.default_rng(1).normal(size=len(responses.observed.keys))
    changes, groups = np.zeros(len(links)), np.arange(0, len(links), 8)
    expected = pulls @ responses.slopes(changes, groups)
    assert responses.gradient(changes, pulls)[groups] == pytest.approx(expected, rel=0.03, abs=0.05)


def test_a_disturbed_matrix_meets_the_counts_and_nears_the_truth_in_any_row_order(tables):
    links, demand, zones = tables
    truth, chance = solved(*tables).base, np.random.default_rng(1)
    prior = with_fields(demand, trips=0.8 * demand["trips"] * chance.lognormal(0, 0.2, len(demand)))
    flows = truth.model.by_direction("flow", truth.loads["flow"])["flow_ab"]

    def estimated(rows):
        ids = Column(truth.model.link_ids, "link_id", rows)
        variants = solved(links, prior, zones)
        table = Table.of("counts", {"link_id": ids, "count": flows[rows]})
        counts = read_counts(table, variants.base.model, variants.feedback)
        return estimate_matrix(variants, counts, MatrixSettings(max_factor=2))

    rows = np.arange(0, len(links), 2)
    estimate, true_trips = estimated(rows), truth.model.pairs["trips"]
    assert estimate.good_share(estimate.before) < 0.2
    assert estimate.good_share(estimate.after) > 0.95
    assert estimate.cross_check.rmse_after < estimate.cross_check.rmse_before
    assert np.abs(estimate.trips - true_trips).sum() < np.abs(estimate.prior - true_trips).sum()
    assert np.abs(np.log2(estimate.trips / estimate.prior)).max() <= 1 + 1e-12
    again = solved(links, estimate.demand(), zones).base
    assert np.array_equal(again.loads["flow"], estimate.final.loads["flow"])
    assert np.array_equal(estimated(rows[::-1]).trips, estimate.trips)
