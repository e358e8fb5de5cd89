"""wardrop:distributetrips, against the textbook formulas in NumPy."""

import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog
from scipy.sparse.csgraph import shortest_path

from support import Failed
from support.matrices import read_cells, read_csv, write_csv, write_long, write_square, write_zones

NAN = np.nan


def town(count=12, seed=1):
    random = np.random.default_rng(seed)
    places = random.uniform(0, 30, (count, 2))
    costs = np.hypot(*(places[:, None] - places).T) + random.uniform(1, 3, (count, count))
    productions, attractions = random.uniform(10, 900, (2, count))
    return costs, productions, attractions * productions.sum() / attractions.sum()


def furness(cells, productions, attractions):
    for _ in range(5000):
        cells = cells * (productions / cells.sum(axis=1))[:, None]
        cells = cells * attractions / cells.sum(axis=0)
    return cells


@pytest.fixture
def distribute(run, tmp_path):
    def call(costs, productions, attractions, **parameters):
        if costs is not None:
            parameters["COSTS"] = write_long(tmp_path / "costs.csv", costs, "cost")
        zones = write_zones(tmp_path / "z.csv", productions=productions, attractions=attractions)
        outputs = {"DEMAND": str(tmp_path / "demand.csv"), "STRANDED": str(tmp_path / "lost.csv")}
        results = run("distributetrips", ZONES=zones, **outputs, **parameters)
        return read_cells(outputs["DEMAND"], len(productions)), results

    return call


@pytest.mark.parametrize("constraint", range(3))
@pytest.mark.parametrize(("function", "alpha", "beta"), [(0, 0, 0.2), (1, 1.5, 0), (2, 1.5, 0.2)])
def test_gravity_follows_its_formula(distribute, constraint, function, alpha, beta):
    costs, p, a = town()
    cells = p[:, None] * a * costs**-alpha * np.exp(-beta * costs)
    expected = [
        furness(cells, p, a),
        cells * (p / cells.sum(axis=1))[:, None],
        cells * a / cells.sum(axis=0),
    ][constraint]
    trips, results = distribute(
        costs, p, a, FUNCTION=function, CONSTRAINT=constraint, ALPHA=1.5, BETA=0.2
    )
    assert_allclose(trips, expected, rtol=1e-8)
    assert results["MEAN_COST"] == pytest.approx((expected * costs).sum() / p.sum())
    assert (results["ALPHA"], results["BETA"], list(results.warnings)) == (alpha, beta, [])


@pytest.mark.parametrize(("function", "alpha", "beta"), [(0, 0, 0.37), (1, 2.6, 0), (2, 2, 0.05)])
def test_a_fit_finds_the_parameter_behind_a_mean_cost(distribute, function, alpha, beta):
    costs, p, a = town()
    expected = furness(costs**-alpha * np.exp(-beta * costs), p, a)
    mean = float((expected * costs).sum() / p.sum())
    trips, results = distribute(costs, p, a, FUNCTION=function, MEAN_COST=mean)
    assert (results["ALPHA"], results["BETA"]) == pytest.approx((alpha, beta), rel=1e-6)
    assert_allclose(trips, expected, rtol=1e-5)


@pytest.mark.parametrize("mean", [0.5, 100])
def test_a_mean_cost_out_of_reach_gives_the_range(distribute, mean):
    costs, p, a = town()
    sums = np.vstack([np.kron(np.eye(12), np.ones(12)), np.kron(np.ones(12), np.eye(12))])
    least = linprog(costs.ravel(), A_eq=sums, b_eq=[*p, *a]).fun / p.sum()
    with pytest.raises(Failed, match="MEAN_COST") as error:
        distribute(costs, p, a, MEAN_COST=mean)
    low, high = re.search(r"about ([\d.]+) .* to ([\d.]+) ", str(error.value)).groups()
    assert float(low) == pytest.approx(least, rel=0.01)
    assert float(high) == pytest.approx(p @ costs @ a / p.sum() ** 2, rel=1e-5)


def test_a_mean_cost_near_the_least_is_still_fitted(distribute):
    costs, p, a = town(60)
    sums = np.vstack([np.kron(np.eye(60), np.ones(60)), np.kron(np.ones(60), np.eye(60))])
    mean = 1.02 * float(linprog(costs.ravel(), A_eq=sums, b_eq=[*p, *a]).fun / p.sum())
    trips, _ = distribute(costs, p, a, MEAN_COST=mean)
    assert (trips * costs).sum() / trips.sum() == pytest.approx(mean, rel=1e-7)
    assert_allclose([trips.sum(axis=1), trips.sum(axis=0)], [p, a], rtol=1e-9)


def test_a_seed_is_scaled_to_the_totals(distribute, tmp_path):
    cells, p, a = town()
    cells[2, 5] = cells[7, 7] = 0
    seed = write_square(tmp_path / "seed.csv", cells)
    assert_allclose(distribute(None, p, a, SEED=seed)[0], furness(cells, p, a), rtol=1e-8)
    by_rows = cells * (p / cells.sum(axis=1))[:, None]
    assert_allclose(distribute(None, p, a, SEED=seed, CONSTRAINT=1)[0], by_rows)


def test_population_and_jobs_serve_on_links(run, tmp_path):
    links = [(1, 2, 4, 0), (2, 3, 6, 2), (3, 1, 3, 0), (2, 1, 5, 0), (3, 2, 7, 0)]
    lengths = np.zeros((3, 3))
    for start, end, time, toll in links:
        lengths[start - 1, end - 1] = time + toll * 60 / 30
    costs = shortest_path(lengths)
    costs += np.diag(np.sort(costs)[:, 1] / 2)
    header = ["from_node", "to_node", "free_time", "toll", "capacity"]
    results = run(
        "distributetrips",
        LINKS=write_csv(tmp_path / "links.csv", header, [(*link, 1) for link in links]),
        ZONES=write_csv(
            tmp_path / "zones.csv",
            ["id", "Population", "jobs", "through"],
            [(3, 600, 10, 1), (1, 100, 50, 1), (2, 300, 40, 1)],
        ),
        TRIP_RATE=0.5,
        VALUE_OF_TIME=30,
        DEMAND=str(tmp_path / "demand.csv"),
        REPORT=str(tmp_path / "report.html"),
    )
    expected = furness(np.exp(-0.1 * costs), np.array([50, 150, 300]), np.array([250, 200, 50]))
    assert_allclose(read_cells(tmp_path / "demand.csv", 3), expected, rtol=1e-8)
    assert 'productions are field "Population" times 0.5' in results.log
    assert "multiplied by 5" in results.warnings[0]
    assert "All 500 trips are distributed" in Path(results["REPORT"]).read_text()


def test_trips_that_can_go_nowhere_are_counted_and_listed(distribute, tmp_path):
    costs = np.array([[0, 5, NAN], [5, 0, NAN], [NAN, NAN, 0]])
    trips, results = distribute(costs, [10, 30, 7], [20, 20, 7])
    assert_allclose([trips.sum(axis=1), trips.sum(axis=0)], [[10, 30, 0], [20, 20, 0]])
    assert (results["TOTAL"], results["STRANDED_TRIPS"]) == pytest.approx((40, 7))
    lost = [(r["zone_id"], r["side"], float(r["trips"])) for r in read_csv(tmp_path / "lost.csv")]
    assert lost == [("3", "productions", 7), ("3", "attractions", 7)]


@pytest.mark.parametrize("short", [1, 9, 0.001])
def test_totals_that_cannot_be_met_name_the_zones(distribute, short):
    costs = np.array([[1, 2, NAN, NAN], [2, 1, NAN, NAN], [3, 3, 1, 2], [3, 3, 2, 1]])
    with pytest.raises(Failed, match=rf"20 trips start in 2 zones \(1, 2\).* 0 to {20 - short}:"):
        distribute(costs, [10] * 4, [10, 10 - short, 10, 10 + short])


def test_a_remote_zone_keeps_its_totals(distribute):
    costs, p, a = town()
    costs[0] += 9000
    costs[:, 1] += 9000
    expected = furness(np.exp(-0.3 * town()[0]), p, a)  # a constant in a row or column cancels
    assert_allclose(distribute(costs, p, a, BETA=0.3)[0], expected, rtol=1e-8)


def test_rounding_keeps_the_totals_and_the_mean_cost_at_any_thread_count(distribute):
    costs, p, a = town(200)
    full, exact = distribute(costs, p, a)
    trips, rounded = distribute(costs, p, a, MIN_TRIPS=5, THREADS=1)
    assert_allclose([trips.sum(axis=1), trips.sum(axis=0)], [p, a], rtol=1e-9)
    assert ((trips > 0) & (trips < 5)).sum() < 400
    assert (trips > 0).sum() < 0.6 * (full > 0).sum()
    assert rounded["MEAN_COST"] == pytest.approx(exact["MEAN_COST"], rel=0.01)
    assert (distribute(costs, p, a, MIN_TRIPS=5, THREADS=3)[0] == trips).all()


def test_intrazonal_rules(distribute):
    costs, ends = np.array([[0.0, 10], [10, 0]]), [1, 1]
    for rule, stay in enumerate([1 / (1 + np.exp(-0.5)), 1 / (1 + np.exp(-1)), 0]):
        assert distribute(costs, ends, ends, INTRAZONAL=rule)[0][0, 0] == pytest.approx(stay)
    with pytest.raises(Failed, match="cost 0"):
        distribute(costs, ends, ends, INTRAZONAL=1, FUNCTION=1)


def test_skims_of_several_classes_need_a_class(distribute, tmp_path):
    rows = [(o, 3 - o, name, cost) for o in (1, 2) for name, cost in (("car", 2), ("van", 20))]
    skims = write_csv(tmp_path / "skims.csv", ["origin", "destination", "class", "cost"], rows)
    with pytest.raises(Failed, match="CLASS to one of car, van"):
        distribute(None, [1, 1], [1, 1], COSTS=skims)
    trips, _ = distribute(None, [1, 1], [1, 1], COSTS=skims, CLASS="van")
    assert trips[0, 0] == pytest.approx(1 / (1 + np.exp(-1)))


@pytest.mark.parametrize(
    ("costs", "productions", "message"),
    [
        (None, [1, 1], "LINKS.*COSTS"),
        (np.array([[1, -2], [1, 1]]), [1, 1], "negative costs from zone 1"),
        (np.ones((2, 2)), [1, -1], "negative value"),
        (np.ones((2, 2)), [0, 0], "nothing above 0"),
    ],
)
def test_bad_input_is_refused(distribute, costs, productions, message):
    with pytest.raises(Failed, match=message):
        distribute(costs, productions, [1, 1])


def test_costs_in_metres_are_not_blamed_on_the_network(distribute):
    costs = np.array([[500.0, 20_000], [20_000, 500]])
    with pytest.raises(Failed, match="seconds or metres"):
        distribute(costs, [300, 100], [100, 300])
