"""Ordinary oddities just work; bad input names the layer, the feature and the field."""

import math

import pytest
from pytest import approx
from qgis.core import QgsFeature, QgsVectorLayer

from support import Failed, write_layer
from support.roads import column, line, trips

ROAD = {"link_id": 17, "from_node": 1, "to_node": 2, "free_time": 5.0, "capacity": 100.0}
OTHER = {**ROAD, "link_id": 18}
TRIPS = trips((1, 2, 100))


def test_each_direction_has_its_own_values(assign):
    both = {
        "from_node": 1,
        "to_node": 2,
        "direction": 0,
        "ftime_ab": 4,
        "ftime_ba": 6,
        "cap_ab": 100,
        "cap_ba": 50,
        "toll_ba": 3,
    }
    one_way = {"from_node": 2, "to_node": 3, "direction": 1, "ftime_ab": 1, "cap_ab": 10}
    road, spur = assign(
        LINKS=[both, one_way], DEMAND=trips((1, 2, 100), (2, 1, 100)), VALUE_OF_TIME=30
    ).flows
    assert [road[name] for name in ("flow", "time_ab", "time_ba", "cost_ba", "voc_ba")] == approx(
        [200, 4.6, 20.4, 26.4, 2]
    )
    assert [spur[name] for name in ("flow_ba", "time_ba", "cost_ba", "voc_ba")] == [
        0,
        None,
        None,
        None,
    ]


@pytest.mark.parametrize(("through", "flows"), [(0, [0, 0, 9]), (1, [9, 9, 0])])
def test_routes_pass_only_through_open_zones(assign, through, flows):
    zones = [
        {"zone_id": name, "node_id": node, "through": through}
        for name, node in (("C", 3), ("A", 1), ("B", 2))
    ]
    result = assign(
        LINKS=[line(1, 2, 0), line(2, 3, 0), line(1, 3, 9)],
        ZONES=zones,
        DEMAND=trips(("A", "C", 9)),
    )
    assert column(result.flows, "flow") == flows


def test_a_text_file_with_loops_and_ids_written_as_reals(assign, tmp_path):
    (tmp_path / "links.csv").write_text(
        "From_Node;To_Node;Free_Time;Capacity\n12.0;Øst;1,5;100\n12;12;1;100\n", "cp1252"
    )
    (tmp_path / "trips.csv").write_text("Trips in 2030\n\n,12,Øst\n12,7,100\nØst,0,-\n", "utf-16")
    for name in "DEMAND", "DEMAND_FILE":
        result = assign(
            ("FLOWS", "SKIMS"), LINKS=tmp_path / "links.csv", **{name: tmp_path / "trips.csv"}
        )
        assert column(result.flows, "flow") == [100, 0]
        assert [(row["destination"], row["time"]) for row in result.skims] == [
            ("12", 0),
            ("Øst", approx(1.725)),
        ]


def test_trips_with_no_route_are_counted_listed_and_warned_of(assign, tool):
    report = tool.path("report", ".html")
    result = assign(
        ("FLOWS", "SKIMS", "UNASSIGNED"),
        LINKS=[ROAD],
        DEMAND=trips((1, 2, 5), (2, 1, 7), (1, 1, 2)),
        REPORT=report,
    )
    assert result["UNASSIGNED_TRIPS"] == 7
    assert [(row["origin"], row["destination"], row["trips"]) for row in result.unassigned] == [
        (2, 1, 7)
    ]
    assert [result.skims[2][name] for name in ("time", "distance", "money", "cost")] == [None] * 4
    assert "2 to 1" in result.warnings[0]
    assert "2 to 1" in report.read_text()


@pytest.mark.parametrize("method", range(6))
def test_no_demand_gives_free_flow(assign, tool, tmp_path, method):
    (tmp_path / "none.csv").write_text("origin,destination,trips\n")
    result = assign(
        ("FLOWS", "SKIMS"),
        LINKS=[ROAD],
        DEMAND=tmp_path / "none.csv",
        METHOD=method,
        REPORT=tool.path("report", ".html"),
    )
    assert (result.flows[0]["flow"], result.flows[0]["time_ab"], result.skims) == (0, 5, [])
    assert (result["RELATIVE_GAP"], result["CONVERGED"]) == (0, True)


def test_lengths_come_from_the_shapes_and_the_shapes_are_kept(assign):
    shape = "LINESTRING (500000 6000000,503000 6004000)"
    result = assign(
        ("FLOWS", "SKIMS"), LINKS=[{**ROAD, "name": "High St", "geometry": shape}], DEMAND=TRIPS
    )
    assert result.skims[0]["distance"] == approx(5 / 0.9996)  # the scale on a UTM zone's meridian
    assert (result.flows[0]["geometry"], result.flows[0]["name"]) == (shape, "High St")


def test_a_users_own_flow_field_is_kept_and_an_earlier_result_is_replaced(assign):
    first = assign(LINKS=[{**ROAD, "Flow": 42}], DEMAND=TRIPS)
    assert (first.flows[0]["Flow_in"], first.flows[0]["flow"]) == (42, 100)
    again = assign(LINKS=first["FLOWS"], DEMAND=TRIPS)
    assert (again.flows, again.warnings) == (first.flows, [])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"free_time": None}, '"free_time".*17'),
        ({"free_time": -1.0}, '"free_time".*17.*-1'),
        ({"capacity": 0.0}, '"capacity".*17'),
        ({"capacity": math.inf}, '"capacity".*17'),
        ({"toll": "NaN"}, '"toll".*17'),
        ({"toll": -9.0}, "below zero.*17"),
        ({"link_id": 18}, '"link_id".*18'),
        ({"vdf": "cubic"}, '"vdf".*17.*cubic'),
    ],
)
def test_a_bad_link_is_named_and_nothing_is_written(run, tmp_path, change, words):
    links = write_layer(tmp_path / "roads.gpkg", [{**ROAD, **change}, OTHER])
    demand = write_layer(tmp_path / "trips.gpkg", TRIPS)
    with pytest.raises(Failed, match=f'(?s)"roads".*{words}'):
        run("assignroad", LINKS=links, DEMAND=demand, FLOWS=tmp_path / "out" / "flows.gpkg")
    assert not list(tmp_path.glob("out/*"))


def test_nan_in_a_memory_layer_is_not_taken_for_an_empty_cell(assign):
    fields = "&".join(f"field={name}:double" for name in [*ROAD, "toll"])
    layer = QgsVectorLayer(f"None?{fields}", "scratch", "memory")
    features = [QgsFeature(), QgsFeature()]
    features[0].setAttributes([*ROAD.values(), math.nan])
    features[1].setAttributes([*OTHER.values(), None])
    layer.dataProvider().addFeatures(features)
    with pytest.raises(Failed, match=r'(?s)"scratch": 1 link .*"toll".*17'):
        assign(LINKS=layer, DEMAND=TRIPS)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"LINKS": [{"from_node": 1, "to_node": 2, "capacity": 5}]}, "free_time"),
        ({"DEMAND": trips((1, 99, 5))}, "99"),
        ({"DEMAND": trips((1, 2, -5))}, '"trips".*-5'),
        ({"LINKS": [{**ROAD, "capacity": 1e-3, "beta": 90}]}, "too large.*17"),
        ({"DEMAND": None}, "no demand"),
        ({"VALUE_OF_TIME": 0}, "VALUE_OF_TIME"),
        ({"PERIOD": 0}, "PERIOD"),
    ],
)
def test_other_bad_input_is_named(assign, parameters, words):
    with pytest.raises(Failed, match=f"(?s){words}"):
        assign(**{"LINKS": [ROAD], "DEMAND": TRIPS, **parameters})


def test_a_days_trips_on_an_hours_capacity_draw_a_warning(assign):
    assert "PERIOD" in assign(LINKS=[ROAD], DEMAND=trips((1, 2, 1000))).warnings[0]


def test_picked_fields_serve_a_demand_file_too(assign, tmp_path):
    (tmp_path / "trips.csv").write_text("origin,destination,trips,pm\n1,2,5,70\n")
    result = assign(LINKS=[ROAD], DEMAND_FILE=tmp_path / "trips.csv", TRIPS_FIELD="pm")
    assert (result.flows[0]["flow"], result.warnings) == (70, [])


def test_connectors_are_not_bypassed_for_want_of_their_zones(assign):
    with pytest.raises(Failed, match="Centroids"):
        assign(LINKS=[ROAD, line(9, 1, 1, link_id=19, conn_zone=1)], DEMAND=TRIPS)
