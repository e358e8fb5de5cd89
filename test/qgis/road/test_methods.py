"""The six methods on networks whose answers follow from theory."""

import pytest
from pytest import approx

from support import Failed
from support.equilibrium import audit, travel_time
from support.roads import column, line, random_network, trips

TWO_ROUTES = {"LINKS": [line(1, 2, 10, 3), line(1, 2, 15, 2)], "DEMAND": trips((1, 2, 12))}


def two_towns(second_time):
    links = [line(1, 2, 10, 3), line(1, 2, second_time, 2), line(3, 4, 12, 3), line(3, 4, 15, 2)]
    return {"LINKS": links, "DEMAND": trips((1, 2, 12), (3, 4, 12))}


@pytest.mark.parametrize(
    ("settings", "flows", "times"),
    [
        ({"METHOD": 0}, [5.8, 6.2], [27.4, 27.4]),
        ({"METHOD": 1}, [5.8, 6.2], [27.4, 27.4]),
        ({"METHOD": 2}, [5.8, 6.2], [27.4, 27.4]),
        ({"METHOD": 3, "MAX_ITERATIONS": 3}, [4, 8], [22, 31]),
        ({"METHOD": 4, "INCREMENTS": "3"}, [8, 4], [34, 23]),
        ({"METHOD": 4, "INCREMENTS": "40,30,20,10"}, [6, 6], [28, 27]),
        ({"METHOD": 5}, [12, 0], [46, 15]),
    ],
)
def test_two_routes(assign, settings, flows, times):
    result = assign(**TWO_ROUTES, **settings)
    assert column(result.flows, "flow_ab") == approx(flows, abs=1e-9)
    assert column(result.flows, "time_ab") == approx(times, abs=1e-9)
    total = flows[0] * times[0] + flows[1] * times[1]
    assert result["TOTAL_TIME"] == approx(total)
    assert result["RELATIVE_GAP"] == approx(1 - 12 * min(times) / total, abs=1e-10)
    assert result["OBJECTIVE"] == approx((total + 10 * flows[0] + 15 * flows[1]) / 2)
    assert result["CONVERGED"] == (times[0] == times[1]) != ("Not converged" in result.log)


@pytest.mark.parametrize(
    ("second_time", "iterations", "flows"),
    [
        (15, 2, [5.6, 6.4, 5.6, 6.4]),
        (15, 3, [5.8124, 6.1876, 5.4142, 6.5858]),
        (14, 2, [5.5, 6.5, 5.5, 6.5]),
        (14, 3, [5.6076, 6.3924, 5.4090, 6.5910]),
    ],
)
def test_frank_wolfe_moves_flow_far_away(assign, second_time, iterations, flows):
    result = assign(
        ("FLOWS", "CONVERGENCE"), **two_towns(second_time), METHOD=2, MAX_ITERATIONS=iterations
    )
    assert column(result.flows, "flow") == approx(flows, abs=5e-5)
    assert column(result.convergence, "iteration") == [*range(1, iterations + 1)]
    assert result.convergence[-1]["gap"] == result["RELATIVE_GAP"]


@pytest.mark.parametrize("second_time", [15, 14])
def test_the_equilibrium_does_not(assign, second_time):
    assert column(assign(**two_towns(second_time)).flows, "flow")[2:] == approx(
        [5.4, 6.6], abs=1e-9
    )


def test_an_unconnected_part_keeps_its_flows_to_the_bit_even_at_a_loose_gap(assign):
    links, demand, _ = random_network(1, 6)
    alone = assign(LINKS=links, DEMAND=demand, GAP=1e-3).flows
    beside = assign(
        LINKS=[*links, line(-1, -2, 10, 3), line(-1, -2, 15, 2)],
        DEMAND=demand + trips((-1, -2, 1e6)),
        GAP=1e-3,
    ).flows
    assert column(beside, "flow_ab")[:-2] == column(alone, "flow_ab")


def test_biconjugate_steps_beat_plain_ones(assign):
    links, demand, _ = random_network(2, 6, ["bpr"])
    demand = [{**row, "trips": 4 * row["trips"]} for row in demand]
    plain, conjugate = (
        assign(LINKS=links, DEMAND=demand, METHOD=method, GAP=1e-6, MAX_ITERATIONS=5000)
        for method in (2, 1)
    )
    assert conjugate["CONVERGED"]
    assert conjugate["ITERATIONS"] < plain["ITERATIONS"] / 3


@pytest.mark.parametrize(
    "form", ["bpr", "conical", "akcelik", "davidson", "linear", "greenshields"]
)
def test_each_function_sees_preload_and_the_period(assign, form):
    link = {"free_time": 6.0, "capacity": 500.0, "vdf": form, "alpha": 1.5, "preload": 100.0}
    links = [{**link, "from_node": node, "to_node": 0} for node in (1, 2)]
    result = assign(LINKS=links, DEMAND=trips((1, 0, 600), (2, 0, 1400)), PERIOD=120)
    assert column(result.flows, "time_ab") == approx(
        [travel_time(link, flow, 120) for flow in (600, 1400)]
    )
    assert column(result.flows, "voc_ab") == approx([0.7, 1.5])


@pytest.mark.parametrize("seed", range(12))
def test_random_networks_are_in_equilibrium_by_scipys_account(assign, seed):
    links, demand, zones = random_network(seed, 4 + seed % 4)
    result = assign(
        ("FLOWS", "SKIMS"),
        LINKS=links,
        DEMAND=demand,
        ZONES=zones,
        VALUE_OF_TIME=40,
        DISTANCE_COST=0.3,
    )
    closed = [zone["zone_id"] for zone in zones if not zone["through"]]
    check = audit(result.flows, result.skims, closed, 40, 0.3)
    assert abs(check.gap) <= 1.01e-10
    assert check.gap == approx(result["RELATIVE_GAP"], abs=1e-13)
    assert check.imbalance < 1e-9
    assert sum(column(result.skims, "trips")) == approx(sum(column(demand, "trips")))
    routed = [row for row in result.skims if row["cost"] is not None]
    assert column(routed, "cost") == approx([cost for cost in check.costs if cost < float("inf")])
    assert [row["time"] + 1.5 * row["money"] for row in routed] == approx(column(routed, "cost"))
    assert sum(row["trips"] * row["time"] for row in routed) == approx(check.total_time)


@pytest.mark.parametrize("text", ["0", "2.5", "50,20", "60,60,-20", "many", "1e9"])
def test_increments_that_do_not_make_a_whole_are_refused(assign, text):
    with pytest.raises(Failed, match="INCREMENTS"):
        assign(**TWO_ROUTES, METHOD=4, INCREMENTS=text)
