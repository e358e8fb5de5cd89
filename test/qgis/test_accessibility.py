"""wardrop:accessibility"""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qgis.core import QgsRenderContext, QgsVectorLayer
from scipy.special import logsumexp

from support import Failed, read_rows, write_layer
from support.matrices import write_csv, write_square, write_zones


@pytest.fixture
def measure(run, tmp_path):
    def call(**parameters):
        results = run("accessibility", OUTPUT=f"{tmp_path}/out.gpkg", **parameters)
        rows = read_rows(results["OUTPUT"])
        return {field: [row[field] for row in rows] for field in rows[0]}, results

    return call


@pytest.mark.parametrize("beta", [0.07, 500])
def test_the_measures_follow_their_formulas(measure, tmp_path, beta):
    random = np.random.default_rng(2)
    costs, jobs = random.integers(2, 40, (9, 9)).astype(float), random.integers(0, 99, 9)
    costs[0, 1], costs[3, 4] = 20, np.inf
    order = random.permutation(9)
    found, _ = measure(
        ZONES=write_csv(tmp_path / "zones.csv", ["id", "Jobs"], zip(order + 1, jobs[order])),
        COSTS=write_square(tmp_path / "costs.csv", np.where(np.isinf(costs), 999_999, costs)),
        THRESHOLD=20,
        BETA=beta,
    )
    costs = costs[order]
    assert found["cumulative"] == ((costs <= 20) @ jobs).tolist()
    assert_allclose(found["cum_share"], (costs <= 20) @ jobs / jobs.sum())
    assert_allclose(found["weighted"], np.exp(-beta * costs) @ jobs)
    assert_allclose(found["logsum"], logsumexp(-beta * costs, b=jobs, axis=1))


def test_a_demand_congests_the_links(measure, tmp_path):
    header = ["from_node", "to_node", "free_time", "capacity"]
    given = {
        "LINKS": write_csv(tmp_path / "links.csv", header, [(1, 2, 10, 100), (2, 1, 10, 100)]),
        "ZONES": write_zones(tmp_path / "zones.csv", opportunities=[0, 1, 0, 5]),
    }
    demand = write_csv(tmp_path / "demand.csv", ["o", "d", "trips"], [(1, 2, 200)])
    free, results = measure(**given)
    assert free["cumulative"] == [1, 1, 0, 5]  # the last two zones are on no link
    assert free["logsum"] == pytest.approx([-1, -0.5, None, np.log(5)])
    assert "No opportunity can be reached from zone 3" in results.warnings[-1]
    jammed, _ = measure(DEMAND=demand, **given)
    assert jammed["cumulative"][0] == 0
    assert jammed["logsum"][0] == pytest.approx(-0.1 * 10 * (1 + 0.15 * 2**4))
    with pytest.raises(Failed, match="DEMAND or COSTS"):
        measure(DEMAND=demand, COSTS=demand, **given)


@pytest.mark.parametrize("shape", ["POINT ({0} 0)", "POLYGON (({0} 0,{0} 1,20 1,{0} 0))"])
def test_zones_that_reach_more_are_darker(measure, tmp_path, shape):
    zones = [{"zone_id": at, "jobs": 10 * at, "geometry": shape.format(at)} for at in range(1, 11)]
    _, results = measure(
        ZONES=write_layer(tmp_path / "zones.gpkg", zones),
        COSTS=write_square(tmp_path / "costs.csv", 100 - 99 * np.eye(10)),
    )
    layer, context = QgsVectorLayer(results["OUTPUT"]), QgsRenderContext()
    layer.renderer().startRender(context, layer.fields())
    greys = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        (symbol,) = layer.renderer().symbolsForFeature(feature, context)
        greys.append(symbol.color().lightness())
    layer.renderer().stopRender(context)
    assert greys == sorted(greys, reverse=True)
    assert len(set(greys)) == 5


@pytest.mark.parametrize(
    ("last", "shares"), [(("Total", 40), [1, 1]), (("Somme", 60), [0.4, 0.4, 0.6])]
)
def test_a_row_of_totals_is_no_zone(measure, tmp_path, last, shares):
    header = ["from_node", "to_node", "direction", "free_time", "capacity"]
    found, _ = measure(
        ZONES=write_csv(tmp_path / "zones.csv", ["id", "jobs"], [("A", 10), ("B", 30), last]),
        LINKS=write_csv(tmp_path / "links.csv", header, [("A", "B", 0, 5, 100)]),
    )
    assert found["cum_share"] == shares


def test_zeros_that_may_mean_no_way_are_warned_of(measure, tmp_path):
    _, results = measure(
        ZONES=write_zones(tmp_path / "zones.csv", jobs=[1, 2]),
        COSTS=write_square(tmp_path / "costs.csv", [[0, 5], [0, 0]]),
    )
    (warning,) = results.warnings
    assert "cost 0, from zone 2" in warning


def test_a_field_of_a_table_that_is_not_given_is_warned_of(measure, tmp_path):
    _, results = measure(
        ZONES=write_zones(tmp_path / "zones.csv", jobs=[1]),
        COSTS=write_square(tmp_path / "costs.csv", [[5]]),
        TIME_FIELD="peak",
    )
    assert results.warnings == [
        "TIME_FIELD has no effect: it picks a field of LINKS, which is not given."
    ]
