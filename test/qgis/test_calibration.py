"""wardrop:fitvdf, wardrop:calibratenetwork and wardrop:estimatematrix, on small exact cases."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import curve_fit

from support import Failed, read_rows, write_layer


@pytest.fixture
def tool(run, tmp_path):
    """Lists of rows become layers. The named outputs come back as rows, under their name."""

    def call(name, *outputs, **parameters):
        for key, value in parameters.items():
            if isinstance(value, list):
                parameters[key] = write_layer(tmp_path / f"in_{key}.gpkg", value)
        results = run(name, **{it: tmp_path / f"{it}.gpkg" for it in outputs}, **parameters)
        results.update({it: read_rows(results[it]) for it in outputs})
        return results

    return call


def warned(results, text):
    return any(text in warning for warning in results.warnings)


def survey(kind, alpha, beta, ratios, noise=0.0):
    errors = np.random.default_rng(1).normal(1, noise, len(ratios))
    times = 2 * (1 + alpha * np.asarray(ratios) ** beta) * errors
    fixed = {"road_type": kind, "capacity": 1000.0, "free_time": 2.0}
    return [{**fixed, "flow": float(1000 * r), "time": float(t)} for r, t in zip(ratios, times)]


WIDE = np.linspace(0, 1.3, 25)


@pytest.mark.parametrize(("alpha", "beta"), [(0.15, 4), (3, 0.6), (0.02, 14)])
def test_exact_observations_give_their_curve(tool, alpha, beta):
    (row,) = tool("fitvdf", "OUTPUT", OBSERVATIONS=survey("a", alpha, beta, WIDE))["OUTPUT"]
    assert (row["alpha"], row["beta"], row["r2"]) == pytest.approx((alpha, beta, 1), rel=1e-5)
    assert (row["count"], row["quality"]) == (25, "good")


def test_a_noisy_fit_and_its_errors_agree_with_levenberg_marquardt(tool):
    rows = survey("a", 0.6, 3, np.linspace(0.1, 1.3, 200), noise=0.02)
    ratio, time = np.array([(row["flow"] / 1000, row["time"]) for row in rows]).T
    best, covariance = curve_fit(lambda r, a, b: 2 * (1 + a * r**b), ratio, time, [0.6, 3])
    (row,) = tool("fitvdf", "OUTPUT", OBSERVATIONS=rows)["OUTPUT"]
    assert [row["alpha"], row["beta"]] == pytest.approx(best, rel=1e-5)
    widening = np.array([row["alpha_se"], row["beta_se"]]) / np.sqrt(np.diag(covariance))
    assert ((widening > 0.999) & (widening < 1.6)).all()


def test_curves_that_the_observations_do_not_fix_are_never_quiet(tool, tmp_path):
    rows = survey("<b>", 0.5, 4, WIDE) + survey("few", 0.5, 4, [0.5, 1])
    rows += survey("flat", 0, 4, WIDE) + survey("light", 0.5, 4, np.linspace(0.1, 0.5, 20))
    rows += survey("narrow", 0.5, 4, np.linspace(0.8, 0.82, 20), noise=0.05)
    results = tool("fitvdf", "OUTPUT", OBSERVATIONS=rows, REPORT=tmp_path / "r.html")
    assert [row["quality"] for row in results["OUTPUT"]] == ["good", "none", "none", "weak", "none"]
    assert all(warned(results, f'"{kind}"') for kind in ("few", "flat", "light", "narrow"))
    page = Path(results["REPORT"]).read_text()
    assert page.count("<svg") == 5
    assert "<b>" not in page
    with pytest.raises(Failed, match="do not fix beta"):
        tool("fitvdf", "OUTPUT", OBSERVATIONS=survey("a", 0.5, 4, [0.8] * 20))


def test_curves_go_into_the_fields_that_the_links_use(tool):
    links = [{"road_type": kind, "b": 0.15, "power": 4.0, "vdf": "linear"} for kind in "ab"]
    rows = survey("a", 0.5, 3, WIDE)
    results = tool("fitvdf", "OUTPUT", "LINKS_OUT", OBSERVATIONS=rows, LINKS=links)
    fitted = {"road_type": "a", "b": 0.5, "power": 3, "vdf": "bpr"}
    assert results["LINKS_OUT"] == [pytest.approx(fitted), links[1]]
    assert warned(results, "no fitted curve")


def link(link_id, start, end, **more):
    """Takes 10 × (1 + flow / capacity) minutes."""
    ends = {"link_id": link_id, "from_node": start, "to_node": end}
    shape = f"LINESTRING ({start} 0,{end} 0)"
    return {**ends, "free_time": 10.0, "alpha": 1.0, "beta": 1.0, "geometry": shape, **more}


def pair(origin, destination, **more):
    return {"origin": origin, "destination": destination, **more}


def calibrate(tool, links, observed, **more):
    more = {"DEMAND": [pair(1, 2, trips=1000)], "TOLERANCE": 0.001, **more}
    return tool("calibratenetwork", "OUTPUT", "COMPARISON", LINKS=links, OBSERVED=observed, **more)


GMNS = {"from_node_id": 1, "to_node_id": 2, "directed": 1, "lanes": 2, "capacity": 500}


@pytest.mark.parametrize(
    "road",
    [
        link(1, 1, 2, capacity=1000),
        link(1, 2, 1, direction=0, cap_ab=7, cap_ba=1000),
        link(1, 1, 2, capacity=7, AB_Capacity="1 000"),
        link(1, 1, 2),
        {**GMNS, "free_time": 10, "alpha": 1, "beta": 1},
    ],
    ids=["shared", "by direction", "alias", "default", "per lane"],
)
def test_assigning_the_output_gives_the_observed_cost(tool, road):
    results = calibrate(tool, [road], [pair(1, 2, cost=18)], DEFAULT_CAPACITY=1000)
    assert results["OUTPUT"][0]["factor"] == pytest.approx(1.25, rel=1e-4)
    assert results["RMSE_BEFORE"] == pytest.approx(2)
    demand = [pair(1, 2, trips=1000)]
    (skim,) = tool("assignroad", "FLOWS", "SKIMS", LINKS=results["OUTPUT"], DEMAND=demand)["SKIMS"]
    assert skim["cost"] == pytest.approx(18, abs=1e-3)
    assert skim["cost"] == pytest.approx(results["COMPARISON"][0]["after"], rel=1e-9)


def test_parallel_links_that_only_count_together_are_weakly_determined(tool):
    links = [link(1, 1, 2, capacity=500), link(2, 1, 2, capacity=500), link(3, 2, 3, capacity=9)]
    results = calibrate(tool, links, [pair(1, 2, time=18)])
    assert [it["capacity"] for it in results["OUTPUT"]] == pytest.approx([625, 625, 9], rel=0.01)
    assert [it["evidence"] for it in results["OUTPUT"]] == ["weak", "weak", "none"]
    assert warned(results, "do not fix some capacities")


def test_a_group_shares_a_factor_and_a_pair_needs_no_trips(tool, tmp_path):
    links = [link(n, n, n + 1, capacity=1000, kind=it) for n, it in enumerate(["a", "a", None], 1)]
    zones, demand = [{"zone_id": n, "through": 1} for n in range(1, 5)], [pair(1, 4, trips=1000)]
    more = {"GROUP_FIELD": "kind", "ZONES": zones, "DEMAND": demand, "REPORT": tmp_path / "r.html"}
    results = calibrate(tool, links, [pair(2, 3, time=18)], **more)
    assert [it["capacity"] for it in results["OUTPUT"]] == pytest.approx([1250, 1250, 1000], 1e-4)
    # d time / d ln capacity is -8 minutes.
    assert results["OUTPUT"][0]["factor_se"] == pytest.approx(1.25 * 0.001 / 8, rel=0.01)
    assert "from 2.00 to" in Path(results["REPORT"]).read_text()


@pytest.mark.parametrize(("cost", "factor", "status"), [(12, 2, "too low"), (50, 0.5, "too high")])
def test_costs_out_of_reach_are_reported(tool, cost, factor, status):
    observed = [pair(1, 2, cost=cost), pair(2, 1, cost=5)]
    results = calibrate(tool, [link(1, 1, 2, capacity=1000)], observed)
    assert results["OUTPUT"][0]["factor"] == pytest.approx(factor)
    assert [it["status"] for it in results["COMPARISON"]] == [status, "no route"]
    assert results["OUT_OF_REACH"] == 1
    assert warned(results, "1 to 2")


def test_an_observation_of_an_unknown_zone_is_refused(tool):
    with pytest.raises(Failed, match="unknown zone"):
        calibrate(tool, [link(1, 1, 2, capacity=1000)], [pair(1, 77, cost=18)])


ROADS = [link(n, n, n + 1, capacity=1000, direction=int(n == 3)) for n in (1, 2, 3)]
PRIOR = [pair(1, 2, trips=100), pair(1, 3, trips=300), pair(2, 1, trips=200), pair(2, 3, trips=0)]


def estimate(tool, counts, **more):
    more = {"LINKS": ROADS, "DEMAND": PRIOR, "PRIOR_WEIGHT": 1e-5, **more}
    results = tool("estimatematrix", "DEMAND_OUT", "COUNTS_OUT", COUNTS=counts, **more)
    return results, [row["trips"] for row in results["DEMAND_OUT"]]


@pytest.mark.parametrize(
    ("counts", "trips"),
    [
        ([{"link_id": 1, "count_ab": 600}], [150, 450, 200]),
        ([{"link_id": 1, "count": 900}], [150, 450, 300]),
        ([{"link_id": 1, "count": 100, "direction": "BA"}], [100, 300, 100]),
        ([{"link_id": 1, "count_ab": 600}, {"link_id": 2, "count_ab": 400}], [200, 400, 200]),
        ([{"link_id": 1, "count_ba": 9000}], [100, 300, 600]),
        (
            [{"link_id": 1, "count_ba": n, "weight": int(n < 500)} for n in (300, 900)],
            [100, 300, 300],
        ),
    ],
    ids=["one way", "two-way total", "direction", "two counts", "bound", "weight"],
)
def test_the_pairs_that_pass_a_count_change_by_one_factor(tool, counts, trips):
    assert estimate(tool, counts)[1] == pytest.approx(trips, rel=1e-3)


def test_counts_on_the_links_give_hourly_geh_a_style_and_a_report(tool, project, tmp_path):
    links = [{**ROADS[0], "count_ab": 600}, *ROADS[1:]]
    results, _ = estimate(
        tool, None, LINKS=links, PERIOD=120, REPORT=tmp_path / "r.html", load=True
    )
    (row,) = results["COUNTS_OUT"]
    assert row["geh_before"] == pytest.approx(math.sqrt(2 * (300 - 200) ** 2 / (300 + 200)))
    assert row["geometry"] == ROADS[0]["geometry"]
    assert (results["GEH_SHARE_BEFORE"], results["GEH_SHARE_AFTER"]) == (0, 1)
    (layer,) = [it for it in project.mapLayers().values() if it.isSpatial()]
    assert len(layer.renderer().rootRule().children()) == 3
    assert Path(results["REPORT"]).read_text().count("<svg") == 3


def test_counts_are_of_vehicles_of_one_class_or_of_all(tool):
    classes = [{"class": "car", "vot": 60, "pce": 1}, {"class": "truck", "vot": 60, "pce": 3}]
    demand = [pair(1, 2, trips=100, **{"class": it["class"]}) for it in classes]
    counts = [{"link_id": 1, "count_ab": n, "class": it} for n, it in ((50, "truck"), (250, None))]
    results, trips = estimate(tool, counts, CLASSES=classes, DEMAND=demand)
    assert trips == pytest.approx([200, 50], rel=1e-3)
    assert [row["class"] for row in results["DEMAND_OUT"]] == ["car", "truck"]


def test_counts_that_no_trip_can_meet_are_reported(tool):
    counts = [{"link_id": 1, "count_ab": 400}, {"link_id": 3, "count_ab": 50, "count_ba": 60}]
    results, trips = estimate(tool, counts)
    assert trips == pytest.approx([100, 300, 200])
    assert sorted(row["status"] for row in results["COUNTS_OUT"]) == ["closed", "fitted", "unused"]
    assert warned(results, "no trip uses: link_id 3")
    assert warned(results, "does not have: link_id 3")


@pytest.mark.parametrize(
    ("counts", "message"),
    [
        ([{"link_id": 99, "count": 5}], "unknown link"),
        ([{"link_id": 1, "count": -5}], "-5"),
        ([{"link_id": 1, "count": 5, "direction": "north"}], "unknown direction"),
        ([{"link_id": 1, "count": 5, "class": "bus"}], "unknown class"),
        ([{"link_id": 3, "count": 5}], "No trip of the demand passes"),
        (None, "no field count"),
    ],
)
def test_counts_that_cannot_be_used_are_refused(tool, counts, message):
    with pytest.raises(Failed, match=message):
        estimate(tool, counts)
