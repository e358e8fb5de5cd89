"""Elastic demand and capacity limits."""

import math

import pytest
from pytest import approx
from scipy.optimize import brentq

from support import Failed
from support.equilibrium import audit
from support.roads import ONE_LINK, column, line, random_network, trips

CURVES = {
    1: lambda ratio, power: ratio**power,
    2: lambda ratio, power: math.exp(power * (ratio - 1)),
    3: lambda ratio, power: max(0, 1 + power * (ratio - 1)),
}


def test_one_link(assign):
    result = assign(("FLOWS", "SKIMS"), **ONE_LINK)
    assert (result.flows[0]["flow"], result.skims[0]["trips"]) == approx([1080.1653] * 2, abs=5e-5)
    assert result.skims[0]["cost"] == approx(30.80165, abs=5e-6)
    assert result["DEMAND_GAP"] <= 1e-10


@pytest.mark.parametrize("form", CURVES)
@pytest.mark.parametrize(("power", "base_cost"), [(-0.3, 40), (-4, 45), (-6, 3)])
def test_each_form_meets_supply(assign, form, power, base_cost):
    flow = brentq(
        lambda x: x - 900 * CURVES[form]((20 + 0.05 * x) / base_cost, power), 0, 1e6, xtol=1e-20
    )
    result = assign(
        LINKS=[line(1, 2, 20, 0.05)],
        DEMAND=trips((1, 2, 900), base_cost=base_cost),
        DEMAND_FUNCTION=form,
        ELASTICITY=power,
    )
    assert result["CONVERGED"]
    assert result.flows[0]["flow"] == approx(flow, rel=1e-8, abs=1e-9)


@pytest.mark.parametrize("seed", range(9))
def test_routes_and_trips_agree_on_random_networks(assign, seed):
    links, demand, _ = random_network(seed, 4 + seed % 4)
    form = 1 + seed % 3
    demand = [
        {**row, "trips": 3 * row["trips"], "base_cost": 6.0 + n % 9, "elasticity": -0.25 * (n % 5)}
        for n, row in enumerate(demand)
    ]
    links = [{**link, "free_time": link["free_time"] + 0.5} for link in links]
    result = assign(("FLOWS", "SKIMS"), LINKS=links, DEMAND=demand, DEMAND_FUNCTION=form)
    check = audit(result.flows, result.skims)
    assert result["CONVERGED"]
    assert (check.gap, check.imbalance) == approx((0, 0), abs=1e-8)
    given = {(row["origin"], row["destination"]): row for row in demand}
    for row, cost in zip(result.skims, check.costs):
        base = given[row["origin"], row["destination"]]
        share = (
            CURVES[form](cost / base["base_cost"], base["elasticity"])
            if 1e-9 < cost < math.inf
            else 1
        )
        assert row["trips"] == approx(base["trips"] * share, abs=1e-6)


def test_base_costs_come_from_the_base_runs_skims(assign):
    base = assign(
        ("FLOWS", "SKIMS"),
        LINKS=[line(1, 2, 20, 0.01)],
        DEMAND=trips((1, 2, 1000)),
        DEMAND_FUNCTION=3,
    )
    assert base.flows[0]["flow"] == approx(1000)
    assert "no base cost" in base.warnings[0]
    faster = {"LINKS": [line(1, 2, 10, 0.01)], "DEMAND_FUNCTION": 3, "ELASTICITY": -1}
    # x = 1000 (2 - G / 30) and G = 10 + x / 100
    assert assign(**faster, DEMAND=trips((1, 2, 1000)), BASE_SKIMS=base["SKIMS"]).flows[0][
        "flow"
    ] == approx(1250)
    assert assign(**faster, DEMAND=base["SKIMS"]).flows[0]["flow"] == approx(1250)


def test_each_class_has_its_own_curve(assign):
    demand = [
        {
            "origin": 1,
            "destination": 2,
            "class": name,
            "trips": 100,
            "base_cost": 10,
            "elasticity": power,
        }
        for name, power in (("car", -0.5), ("van", -0.1))
    ]
    classes = [{"class": "car", "vot": 60}, {"class": "van", "vot": 120, "pce": 2}]
    result = assign(
        LINKS=[line(1, 2, 10, toll=10.0)], DEMAND=demand, CLASSES=classes, DEMAND_FUNCTION=3
    )
    assert (result.flows[0]["car_ab"], result.flows[0]["van_ab"]) == approx((50, 95))


@pytest.mark.parametrize(
    ("more", "settings", "words"),
    [
        ({"elasticity": 0.4}, {}, "positive elasticity.*7.*8"),
        ({}, {"ELASTICITY": 0.4}, "7 to 8 have a positive"),
        ({"base_cost": 0.0}, {}, "7 to 8 have a base cost of zero"),
        ({"base_cost": 5000.0}, {"ELASTICITY": -2}, "7 to 8 would grow"),
        ({}, {"METHOD": 2}, "equilibrium method"),
    ],
)
def test_impossible_curves_are_refused(assign, more, settings, words):
    with pytest.raises(Failed, match=f"(?s){words}"):
        assign(
            LINKS=[line(7, 8, 5)], DEMAND=trips((7, 8, 10), **more), DEMAND_FUNCTION=1, **settings
        )


def test_a_queue_grows_until_it_holds_demand_to_the_limit(assign):
    result = assign(
        ("FLOWS", "SKIMS"), **{**ONE_LINK, "LINKS": [line(1, 2, 20, 0.01, max_flow=800)]}
    )
    assert [result.flows[0][name] for name in ("flow", "time_ab", "queue_ab", "cost_ab")] == approx(
        [800, 28, 17.814537, 45.814537], abs=2e-6
    )
    assert (result.skims[0]["queue"], result["QUEUE_TIME"]) == approx((17.814537, 14251.63))
    assert result["CONVERGED"]


def test_a_queue_sends_fixed_demand_to_the_other_route(assign):
    links = [line(1, 2, 10, 3, max_flow=2.5, preload=1), line(1, 2, 15, 2, max_flow=50)]
    result = assign(LINKS=links, DEMAND=trips((1, 2, 12)), PERIOD=120)
    # Over two hours the limit is 5 with the preload, and the slopes are halved.
    assert column(result.flows, "flow") == approx([4, 8])
    assert column(result.flows, "queue_ab") == approx([23 - 17.5, 0])


@pytest.mark.parametrize("seed", range(4))
def test_limits_hold_on_random_networks_and_only_full_links_queue(assign, seed):
    links, demand, _ = random_network(seed, 6, ["bpr"])
    links = [{**link, "direction": 0} for link in links]
    free = assign(LINKS=links, DEMAND=demand).flows
    for link, row in list(zip(links, free))[seed::7]:
        link["max_flow"] = link["preload"] + 1 + 0.7 * max(row["flow_ab"], row["flow_ba"])
    result = assign(LINKS=links, DEMAND=demand)
    assert result["CONVERGED"]
    assert result["QUEUE_TIME"] > 0
    assert abs(audit(result.flows, demand).gap) < 1.01e-10
    for row in result.flows:
        for side in "ab", "ba":
            spare = (row["max_flow"] or math.inf) - row["preload"] - row[f"flow_{side}"]
            assert spare > -1e-6
            assert spare < 1e-6 or row[f"queue_{side}"] == 0


def test_limits_that_fixed_demand_cannot_fit_through_are_named(assign):
    links = [
        line(1, 2, 5, link_id=41, max_flow=60),
        line(1, 2, 9, link_id=42, max_flow=39),
        line(2, 3, 1, link_id=43, max_flow=500),
    ]
    with pytest.raises(Failed, match=r"2 links .*cannot fit through.*41; link_id 42\)"):
        assign(LINKS=links, DEMAND=trips((1, 3, 100)))
    assert assign(LINKS=links, DEMAND=trips((1, 3, 99)))["CONVERGED"]
