"""Classes, turns, selected links and skims: all that depends on who takes which route."""

import random

import pytest
from pytest import approx

from support import Failed
from support.roads import column, line, random_network, trips


def numbered(*links):
    return [{"link_id": number, **link} for number, link in enumerate(links, 1)]


# Origins 1 and 2 join at 3, and share two roads to 4, of which the first is longer and tolled.
FORK = numbered(
    line(1, 3, 1, length=1.0), line(2, 3, 1, length=1.0),
    line(3, 4, 9, 3, length=20.0, toll=1.0), line(3, 4, 15, 2, length=10.0),
    line(4, 5, 1, length=1.0),
)  # fmt: skip
FORK_TRIPS = trips((1, 5, 4), (2, 5, 8))


def test_origins_share_equal_routes_in_the_same_proportion(tool):
    result = tool(
        "selectlink", ("FLOWS", "PAIRS", "SKIMS"), LINKS=FORK, DEMAND=FORK_TRIPS, SELECT="3"
    )
    share = 5.8 / 12
    assert column(result.flows, "sel_ab") == approx([4 * share, 8 * share, 5.8, 0, 5.8])
    assert column(result.pairs, "trips") == approx([4 * share, 8 * share])
    assert column(result.skims, "distance") == approx([12 + 10 * share] * 2)
    assert column(result.skims, "money") == approx([share] * 2)


def test_a_trip_over_several_selected_links_counts_once(tool):
    result = tool("selectlink", ("FLOWS", "PAIRS"), LINKS=FORK, DEMAND=FORK_TRIPS, SELECT="1, 3")
    assert column(result.pairs, "trips") == approx([4, 8 * 5.8 / 12])
    assert column(result.flows, "sel_ab")[2:4] == approx([5.8, 4 * 6.2 / 12])


@pytest.mark.parametrize("seed", range(3))
def test_the_selected_direction_carries_its_whole_flow(tool, seed):
    links, demand, zones = random_network(seed, 6)
    model = {"LINKS": links, "DEMAND": demand, "ZONES": zones}
    flows = tool("assignroad", **model).flows
    row = max(range(len(links)), key=lambda row: min(flows[row]["flow_ab"], flows[row]["flow_ba"]))
    result = tool("selectlink", ("FLOWS", "PAIRS"), **model, SELECT=f"{row + 1}:ba")
    assert (result.flows[row]["sel_ab"], result.flows[row]["sel_ba"]) == (0, flows[row]["flow_ba"])
    assert sum(column(result.pairs, "trips")) == approx(flows[row]["flow_ba"], rel=1e-8)


@pytest.mark.parametrize(
    ("select", "words"), [("3, 77", "77"), ("3:ba", "3:ba.*one-way"), (" , ", "SELECT")]
)
def test_a_selection_that_names_no_link_is_refused(tool, select, words):
    with pytest.raises(Failed, match=words):
        tool("selectlink", LINKS=FORK, DEMAND=FORK_TRIPS, SELECT=select)


def in_two_classes(demand, share):
    return [
        {**row, "class": name, "trips": part * row["trips"]}
        for row in demand
        for name, part in (("car", share), ("van", 1 - share))
    ]


def test_identical_classes_split_the_single_class_flows_in_proportion(assign):
    links, demand, zones = random_network(4, 6, ["bpr"])
    single = column(assign(LINKS=links, DEMAND=demand, ZONES=zones).flows, "flow_ab")
    classes = [{"class": "car", "vot": 60}, {"class": "van", "vot": 60}]
    both = assign(
        LINKS=links, DEMAND=in_two_classes(demand, 0.7), ZONES=zones, CLASSES=classes
    ).flows
    assert column(both, "flow_ab") == approx(single, abs=1e-4)
    assert column(both, "car_ab") == approx([0.7 * flow for flow in single], abs=1e-4)


def test_those_who_value_time_take_the_toll_road(assign):
    links = [line(1, 2, 10, 1, toll=10.0), line(1, 2, 10, 1)]
    classes = [{"class": "rich", "vot": 300}, {"class": "poor", "vot": 30, "pce": 2}]
    demand = trips((1, 2, 20), **{"class": "rich"}) + trips((1, 2, 3), **{"class": "poor"})
    result = assign(("FLOWS", "SKIMS"), LINKS=links, DEMAND=demand, CLASSES=classes)
    # The toll is 2 minutes to the rich, so the 26 car equivalents split 12 to 14.
    assert [column(result.flows, name) for name in ("pce_ab", "rich_ab", "poor_ab", "flow_ab")] == [
        approx([12, 14]),
        approx([12, 8]),
        approx([0, 3]),
        approx([12, 11]),
    ]
    assert column(result.skims, "cost") == approx([24, 24])


def test_a_class_keeps_off_links_that_bar_it(assign):
    links = [line(1, 2, 1, classes="car"), line(1, 2, 5), line(2, 3, 1, classes="car")]
    classes = [{"class": "car", "vot": 60}, {"class": "van", "vot": 60}]
    result = assign(
        LINKS=links, DEMAND=in_two_classes(trips((1, 2, 10), (1, 3, 20)), 0.5), CLASSES=classes
    )
    assert (column(result.flows, "car_ab"), column(result.flows, "van_ab")) == (
        [15, 0, 10],
        [0, 5, 0],
    )
    assert result["UNASSIGNED_TRIPS"] == 10


def test_a_penalty_counts_as_time_for_those_who_turn(assign):
    links = numbered(line(1, 2, 1), line(2, 3, 5, 3), line(2, 3, 15, 2))
    turns = [{"from_link": 1, "to_link": 2, "penalty": 5.0}]
    result = assign(
        ("FLOWS", "SKIMS", "TURN_FLOWS"),
        LINKS=links,
        DEMAND=trips((1, 3, 12), (1, 2, 1)),
        TURNS=turns,
    )
    assert [(row["to_link"], row["flow"], row["penalty"]) for row in result.turn_flows] == [
        (2, approx(5.8), 5),
        (3, approx(6.2), 0),
    ]
    assert column(result.skims, "time") == approx([1, 28.4])
    assert result["TOTAL_TIME"] == approx(1 + 12 * 28.4)


def test_a_ban_sends_trips_round_the_block_through_the_same_node(assign):
    links = numbered(line(1, 2, 1), line(2, 3, 1), line(2, 4, 1), line(4, 5, 1), line(5, 2, 1))
    turns = [{"from_link": 1, "to_link": 2, "penalty": -1}]
    result = assign(("FLOWS", "TURN_FLOWS"), LINKS=links, DEMAND=trips((1, 3, 7)), TURNS=turns)
    assert column(result.flows, "flow") == [7] * 5
    assert (result.turn_flows[0]["flow"], result.turn_flows[0]["penalty"]) == (0, None)


def test_skims_cover_every_pair_on_request(assign):
    result = assign(
        ("FLOWS", "SKIMS"),
        LINKS=FORK,
        DEMAND=trips((1, 5, 12)),
        ZONES=[{"zone_id": zone} for zone in (1, 2, 5)],
        SKIM_ALL_PAIRS=True,
    )
    assert column(result.skims, "cost") == approx([0, None, 29.4, None, 0, 29.4, None, None, 0])
    assert (result.skims[5]["trips"], result.skims[5]["distance"]) == (
        0,
        approx(12 + 10 * 5.8 / 12),
    )


def test_neither_row_order_nor_the_start_changes_the_routes(tool):
    links, demand, zones = random_network(7, 7, ["bpr"])
    classes = [{"class": "car", "vot": 60}, {"class": "van", "vot": 60, "pce": 2}]
    tables = {
        "LINKS": links,
        "DEMAND": in_two_classes(demand, 0.8),
        "ZONES": zones,
        "CLASSES": classes,
    }

    def outputs(**inputs):
        result = tool(
            "selectlink", ("FLOWS", "SKIMS", "PAIRS"), SELECT="30, 60", GAP=1e-13, **inputs
        )
        flows = sorted(result.flows, key=lambda row: row["link_id"])
        return [
            *column(flows, "sel_ab"),
            *column(flows, "van_ba"),
            *column(result.skims, "distance"),
        ]

    plain = outputs(**tables)
    assert (
        outputs(**{name: random.Random(1).sample(rows, len(rows)) for name, rows in tables.items()})
        == plain
    )
    other = {**tables, "DEMAND": in_two_classes(demand, 0.1)}
    state = tool("assignroad", **other, STATE=tool.path("other", ".state"))["STATE"]
    assert outputs(**tables, WARM_START=state) == approx(plain, abs=1e-5)
