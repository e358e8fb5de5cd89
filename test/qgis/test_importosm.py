"""wardrop:importosm, on files whose right links can be read off their ways."""

import pytest
from qgis.core import QgsVectorLayer

from support import Failed, read_rows, write_layer
from support.osm import EAST_KM, NORTH_KM, restriction, way, write_osm

MILE = 1.609344
# A crossroads at 202, with arms to the west, north, east and south.
CROSS = [way(102, 202), way(202, 203), way(202, 302), way(201, 202)]


class Imported:
    def __init__(self, run, folder, source, **options):
        paths = {name: folder / f"{name}.gpkg" for name in ("LINKS", "NODES", "TURNS")}
        self.results = run("importosm", INPUT=source, **paths, **options)
        self.links, self.nodes, turns = map(read_rows, paths.values())
        self.by_ends = {(link["from_node"], link["to_node"]): link for link in self.links}
        self.arcs = {
            *self.by_ends,
            *(k[::-1] for k, v in self.by_ends.items() if not v["direction"]),
        }
        self.warnings = "\n".join(self.results.warnings)
        sums = {link["link_id"]: link["from_node"] + link["to_node"] for link in self.links}
        self.bans = {
            (sums[turn["from_link"]] - via, via, sums[turn["to_link"]] - via)
            for turn in turns
            for via in [turn["via_node"]]
        }


@pytest.fixture
def imported(run, tmp_path):
    def load(ways, relations=(), *, suffix=".osm", without=(), **options):
        source = write_osm(tmp_path / f"map{suffix}", ways, relations, without)
        return Imported(run, tmp_path, source, **options)

    return load


def apart(cases):
    """A way of its own for each set of tags: from node 1 to 101, from 2 to 102, and so on."""
    return [way(row, 100 + row, **tags) for row, (tags, _) in enumerate(cases, 1)]


def test_tags_say_which_way_cars_may_drive(imported):
    cases = [
        ({}, "<>"),
        ({"oneway": "yes"}, ">"),
        ({"oneway": "-1"}, "<"),
        ({"oneway": "alternating"}, "<>"),
        ({"oneway": "reversible"}, ""),
        ({"highway": "motorway"}, ">"),
        ({"highway": "motorway", "oneway": "no"}, "<>"),
        ({"junction": "roundabout"}, ">"),
        ({"motor_vehicle__forward": "no"}, "<"),
        ({"access": "private"}, ""),
        ({"access": "destination"}, "<>"),
        ({"access": "no", "motorcar": "yes"}, "<>"),
        ({"access": "yes", "motor_vehicle": "agricultural;forestry"}, ""),
        ({"area": "yes"}, ""),
        ({"highway": "footway"}, ""),
        ({"highway": "service"}, ""),
    ]
    network = imported(apart(cases))
    for row, (tags, expected) in enumerate(cases, 1):
        found = "<" * ((100 + row, row) in network.arcs) + ">" * ((row, 100 + row) in network.arcs)
        assert found == expected, tags
    assert network.by_ends[103, 3]["geometry"].startswith("LINESTRING (0.001 0.003,")
    assert "reversible ways are left out (1)" in network.warnings
    assert (16, 116) in imported(apart(cases), SERVICE=True).arcs


def test_speed_limits_are_read_in_every_usual_form(imported):
    limits = {
        "60": 60,
        "30 mph": 30 * MILE,
        "10 knots": 18.52,
        "DE:urban": 50,
        "DE:zone:30": 30,
        "GB:zone20": 20 * MILE,
        "GB:nsl_single": 60 * MILE,
        "70;50": 50,
        "none": 25,
        "brisk": 25,
    }
    network = imported(apart([({"maxspeed": text}, None) for text in limits]))
    assert [link["speed"] for link in network.links] == pytest.approx(list(limits.values()))
    assert network.links[0]["free_time"] == pytest.approx(EAST_KM)  # 60 km/h
    assert 'maxspeed is not understood on 1 of the ways ("brisk")' in network.warnings


def test_lanes_and_speeds_follow_the_direction(imported):
    cases = [
        ({"lanes": 4}, (2, None)),
        ({"lanes": 1}, (1, None)),
        ({"lanes": 3, "oneway": "-1"}, (3, None)),
        ({"lanes": 3, "lanes__backward": 1}, (2, 1)),
        ({"lanes": 5, "lanes__both_ways": 1}, (2, None)),
        ({"lanes__forward": 3, "maxspeed": 50, "maxspeed__backward": 30}, (3, 1)),
    ]
    links = imported(apart(cases)).links
    assert [(link["lanes"], link["lanes_ba"]) for link in links] == [case[1] for case in cases]
    last = links[-1]
    assert (last["capacity"], last["cap_ba"], last["speed"], last["speed_ba"]) == (
        1500,
        500,
        50,
        30,
    )
    assert last["ftime_ba"] == pytest.approx(2 * EAST_KM)


def test_ways_are_split_at_junctions_and_merged_where_alike(imported):
    ways = [
        way(1, 101, 201, lanes__forward=2),
        way(301, 201, lanes__backward=2),
        way(301, 401, lanes__backward=2),
        way(101, 102, 103, oneway="yes"),
        way(104, 103, oneway="-1"),
        way(105, 104, oneway="yes"),
    ]
    network = imported(ways)
    assert set(network.by_ends) == {(1, 101), (101, 301), (301, 401), (101, 104), (105, 104)}
    assert network.by_ends[101, 104]["length"] == pytest.approx(3 * NORTH_KM)
    assert {node["node_id"] for node in network.nodes} == {1, 101, 301, 401, 104, 105}
    assert len(imported(ways, MERGE=False).links) == 7


def test_a_ring_has_no_link_that_ends_where_it_starts(imported):
    network = imported([way(101, 201, 202, 102, 101, junction="roundabout")])
    assert set(network.by_ends) == {(101, 202), (202, 101)}


@pytest.mark.parametrize("suffix", [".osm", ".osm.pbf"])
def test_a_bridge_is_not_joined_to_a_node_right_below_it(imported, suffix):
    ways = [way(102, 202, 302), way(201, 10202, bridge="yes"), way(10202, 203, bridge="yes")]
    assert set(imported(ways, suffix=suffix).by_ends) == {(102, 302), (201, 203)}


def test_ids_of_an_editor_and_missing_nodes_are_survived(imported):
    network = imported([way(-1, -101, -201, -301), way(-101, -102), way(7, 8)], without=[-301, 8])
    assert [ends.count(-101) for ends in network.by_ends] == [1, 1, 1]
    assert sum(link["length"] for link in network.links) == pytest.approx(2 * EAST_KM + NORTH_KM)
    assert "(way 1)" in network.warnings
    assert "(way 3)" in network.warnings


def test_islands_and_dead_ends_are_flagged_or_removed(imported):
    ways = [*CROSS, way(302, 402, oneway="yes"), way(909, 910)]
    bans = [restriction("no_straight_on", 3, 302, 5)]
    network = imported(ways, bans)
    assert {k for k, link in network.by_ends.items() if link["island"]} == {(302, 402), (909, 910)}
    network = imported(ways, bans, REMOVE_ISLANDS=True)
    assert (len(network.links), len(network.nodes), network.bans) == (4, 5, set())
    assert network.results["ISLAND_LINKS"] == 2


@pytest.mark.parametrize("suffix", [".osm", ".osm.pbf"])
def test_restrictions_become_bans(imported, suffix):
    relations = [
        restriction("no_left_turn", 1, 202, 2),
        restriction("only_straight_on", 4, 202, 2),
        restriction("no_u_turn", 3, 202, 3),
        restriction("no_right_turn", 2, 202, 1, except_="psv;motorcar"),
        restriction(None, 2, 202, 3, restriction__motorcar="no_left_turn"),
        restriction(None, 2, 202, 4, restriction__hgv="no_straight_on"),
        restriction(None, 3, 202, 1, restriction__conditional="no_straight_on @ (07:00-09:00)"),
        restriction("no_left_turn", 3, 102, 4),
        restriction("only_left_turn", 3, 202, 99),
    ]
    network = imported(CROSS, relations, suffix=suffix)
    ends = {(102, 203), (201, 102), (201, 302), (201, 201), (302, 302), (203, 302)}
    assert network.bans == {(start, 202, end) for start, end in ends}
    assert network.results["UNAPPLIED_RESTRICTIONS"] == 2
    assert "(relation 7)" in network.warnings
    assert "(relation 8)" in network.warnings


def test_merging_keeps_the_node_of_a_restriction(imported):
    network = imported([way(1, 101), way(101, 201)], [restriction("no_straight_on", 1, 101, 2)])
    assert network.bans == {(1, 101, 201)}


def test_a_restriction_via_a_way_is_applied_where_one_turn_can_stand_for_it(imported):
    east, west = [way(1, 101), way(101, 201)], [way(202, 102), way(102, 2)]
    dual = [(nodes, {**tags, "oneway": "yes"}) for nodes, tags in east + west]
    ways, u_turn = [*dual, way(101, 102), way(102, 103)], [restriction("no_u_turn", 1, [5], 4)]
    assert imported(ways, u_turn).bans == {(101, 102, 2)}
    only = imported(ways, [restriction("only_u_turn", 1, [5], 4)]).bans
    assert only == {(1, 101, 201), (101, 102, 103), (101, 102, 101)}
    shared = imported([*ways, way(100, 101)], u_turn)
    assert (shared.bans, shared.results["UNAPPLIED_RESTRICTIONS"]) == (set(), 1)
    assert "go via a way" in shared.warnings


def test_assignment_drives_round_a_banned_turn(run, imported, tmp_path):
    streets = [(102, 202), (202, 203), (202, 302, 303, 203)]
    imported([way(*s, oneway="yes") for s in streets], [restriction("no_left_turn", 1, 202, 2)])
    demand = write_layer(tmp_path / "od.csv", [{"origin": 102, "destination": 203, "trips": 1}])
    tables = {name: tmp_path / f"{name}.gpkg" for name in ("LINKS", "TURNS", "FLOWS")}
    minutes = run("assignroad", DEMAND=demand, **tables)["TOTAL_TIME"]
    assert minutes == pytest.approx((3 * EAST_KM + NORTH_KM) * 60 / 25)


def test_the_road_types_can_be_obtained_and_replaced(imported, tmp_path):
    ways, table = [way(1, 101, lanes=4), way(101, 201, highway="track")], tmp_path / "types.csv"
    usual = imported(ways, TYPES_USED=table).links
    assert imported(ways, ROAD_TYPES=table).links == usual
    table.write_text("road_type;speed;lane_cap\nResidential;32,5;700\ntrack;8;50\n")
    links = imported(ways, ROAD_TYPES=table).links
    assert [(link["speed"], link["capacity"]) for link in links] == [(32.5, 1400), (8, 50)]
    table.write_text("road_type,speed,lane_cap\ntrack,0,50\n")
    with pytest.raises(Failed, match=r"track.*speed|speed.*track"):
        imported(ways, ROAD_TYPES=table)


def test_a_layer_is_joined_by_place_but_not_across_levels(run, tmp_path):
    def line(points, other_tags=None, **fields):
        wkt = f"MULTILINESTRING (({points}))"
        return {"HIGHWAY": "primary", "other_tags": other_tags, **fields, "geometry": wkt}

    rows = [
        line("500000 0,500100 0,500200 0", '"name"=>"The \\"Strand\\"","maxspeed"=>"30 mph"'),
        line("500100 -100,500100 0,500100 100", '"bridge"=>"yes"', lanes_forw=3),
        line("500100 100,500200 0", oneway="yes"),
    ]
    network = Imported(run, tmp_path, write_layer(tmp_path / "lines.shp", rows))
    street, bridge, _ = network.links
    assert len(network.nodes) == 4
    assert (street["name"], street["speed"]) == ('The "Strand"', pytest.approx(30 * MILE))
    assert street["length"] == pytest.approx(0.2 / 0.9996)  # UTM's scale on its meridian
    assert (bridge["bridge"], bridge["lanes"], bridge["lanes_ba"]) == (1, 3, 1)


def test_a_loaded_layer_of_the_file_gives_its_restrictions_too(run, tmp_path):
    path = write_osm(tmp_path / "a.osm", CROSS, [restriction("no_left_turn", 1, 202, 2)])
    layer = QgsVectorLayer(f"{path}|layername=lines")
    assert Imported(run, tmp_path, layer).bans == {(102, 202, 203)}


@pytest.mark.parametrize("name", ["a.osm", "a.osm.pbf"])
def test_a_file_that_is_cut_short_is_refused(run, tmp_path, name):
    path = write_osm(tmp_path / name, CROSS)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(Failed, match="cut short"):
        Imported(run, tmp_path, path)


def test_input_without_roads_is_refused(run, imported, tmp_path):
    with pytest.raises(Failed, match="no road that is open to cars"):
        imported([way(1, 2, highway="steps")])
    rivers = write_layer(tmp_path / "a.gpkg", [{"a": 1, "geometry": "LINESTRING (0 0,1 1)"}])
    with pytest.raises(Failed, match="no OpenStreetMap tags"):
        Imported(run, tmp_path, rivers)
