"""wardrop:connectzones, on a street that runs east along the equator in UTM zone 33."""

import math
import random

import pytest

from support import Failed, read_rows, write_layer

WEST = 500_000
GROUND = 1 / 0.9996  # metres for each of the map's


def link(number, a, b, start, end, **fields):
    wkt = f"LINESTRING ({WEST + start[0]} {start[1]},{WEST + end[0]} {end[1]})"
    values = {"direction": 0, "free_time": 1.0, "capacity": 900, "road_type": "street", **fields}
    return {"link_id": number, "from_node": a, "to_node": b, **values, "geometry": wkt}


def street(**fields):
    """Nodes 1 to 5, a km apart."""
    return [link(n, n, n + 1, (1000 * n, 0), (1000 * n + 1000, 0), **fields) for n in range(1, 5)]


def zone(name, x, y, **fields):
    return {"zone_id": name, **fields, "geometry": f"POINT ({WEST + x} {y})"}


ENDS = [zone(1, 1000, 500), zone(2, 5000, 500)]


class Connected:
    def __init__(self, run, folder, links, zones, **options):
        self.run, self.folder = run, folder
        inputs = {
            name: write_layer(folder / f"{name}.gpkg", rows) if isinstance(rows, list) else rows
            for name, rows in {"LINKS": links, "ZONES": zones, **options}.items()
        }
        paths = {name: folder / f"{name}.gpkg" for name in ("OUTPUT", "CENTROIDS")}
        self.results = run("connectzones", **{"COUNT": 1, **inputs}, **paths)
        self.links, self.centroids = map(read_rows, paths.values())
        self.connectors = [row for row in self.links if row["conn_zone"] is not None]

    def nodes(self, name):
        return [row["to_node"] for row in self.connectors if str(row["conn_zone"]) == str(name)]

    def minutes(self):
        """Of one trip from zone 1 to zone 2, and one back."""
        trips = [{"origin": n, "destination": 3 - n, "trips": 1} for n in (1, 2)]
        results = self.run(
            "assignroad",
            LINKS=self.results["OUTPUT"],
            ZONES=self.results["CENTROIDS"],
            DEMAND=write_layer(self.folder / "trips.csv", trips),
            FLOWS=self.folder / "flows.gpkg",
        )
        assert results["UNASSIGNED_TRIPS"] == 0
        return results["TOTAL_TIME"]


@pytest.fixture
def connect(run, tmp_path):
    return lambda *tables, **options: Connected(run, tmp_path, *tables, **options)


# Four links of a minute and two connectors of 500 m at 20 km/h, there and back.
ROUND_TRIP = pytest.approx(2 * (4 + 2 * 1.5 * GROUND))


def test_the_output_assigns_as_it_stands(connect):
    result = connect(street(), [zone(1, 1000, 500, jobs=7), ENDS[1]])
    assert (result.nodes(1), result.nodes(2)) == ([1], [5])
    assert [(row["node_id"], row["jobs"]) for row in result.centroids] == [(6, 7), (7, None)]
    assert result.minutes() == ROUND_TRIP


def test_zones_get_their_nearest_distinct_nodes(connect):
    draw = random.Random(1)
    spots = [(draw.uniform(0, 3000), draw.uniform(0, 3000)) for _ in range(260)]
    links = [link(n, n, n + 1, spots[n], spots[n + 1]) for n in range(199)]
    result = connect(links, [zone(n, *spots[n]) for n in range(200, 260)], COUNT=3)
    for n in range(200, 260):
        assert (
            result.nodes(n) == sorted(range(200), key=lambda k: math.dist(spots[k], spots[n]))[:3]
        )


def test_no_zone_lands_on_a_motorway_an_island_a_bridge_or_a_dead_end(connect):
    links = [
        *street(),
        link(10, 1, 10, (1000, 0), (3000, 900), road_type="Motorway"),
        link(11, 5, 11, (5000, 0), (3010, 900), road_type="primary_link"),
        link(12, 12, 13, (3020, 900), (3030, 900)),
        link(13, 2, 14, (2000, 0), (3040, 900), direction=1),
        link(14, 15, 2, (3050, 900), (2000, 0), direction=1),
        link(15, 4, 16, (4000, 0), (3060, 900), bridge=1),
    ]
    result = connect(links, [zone(1, 3100, 1000)], COUNT=9)
    assert result.nodes(1) == [3, 4, 2]
    assert "Each zone gets 3 connectors" in result.results.log


def test_no_zone_lands_behind_a_ban(connect):
    links = [*street(), link(9, 5, 9, (5000, 0), (5000, 400))]
    assert connect(links, ENDS).nodes(2) == [9]
    assert connect(links, ENDS, TURNS=[{"from_link": 4, "to_link": 9, "penalty": -1}]).nodes(2) == [
        5
    ]


def test_other_field_names_units_and_text_ids_are_followed(connect):
    links = [
        {
            "ID": name,
            "a_node": nodes[0],
            "b_node": nodes[1],
            "dir": "both",
            "distance": "1000,0",
            **dict.fromkeys(("speed_ab", "speed_ba"), 60_000),
            **dict.fromkeys(("capacity_ab", "capacity_ba"), 900),
            "geometry": row["geometry"],
        }
        for row, name, nodes in zip(
            street(), ("x", "007", "y", "8"), (("A", "2"), ("2", "03"), ("03", "D"), ("D", "E"))
        )
    ]
    result = connect(links, ENDS)
    assert [(row["ID"], row["a_node"]) for row in result.connectors] == [("9", "4"), ("10", "5")]
    assert result.connectors[0]["distance"] == pytest.approx(500 * GROUND)
    assert result.minutes() == ROUND_TRIP


def test_links_without_a_direction_get_a_connector_each_way(connect):
    big = 2**62
    rows = [{key: row[key] for key in ("free_time", "capacity", "geometry")} for row in street()]
    there = [{"u": big + n, "v": big + n + 1, **row} for n, row in enumerate(rows)]
    back = [{**row, "u": row["v"], "v": row["u"]} for row in there[1:3]]
    ends = [link(0, 0, 0, (2000, 0), (1000, 0)), link(0, 0, 0, (5000, 0), (4000, 0))]
    back += [
        {**row, "u": row["v"], "v": row["u"], "geometry": end["geometry"]}
        for row, end in zip(there[::3], ends)
    ]
    result = connect(there + back, ENDS)
    assert [row["node_id"] for row in result.centroids] == [big + 5, big + 6]
    assert len(result.connectors) == 4
    assert result.minutes() == ROUND_TRIP


def test_zones_may_be_polygons_in_another_crs_or_rows_with_coordinates(connect, tmp_path):
    # 15.009° E is a km east of the zone's meridian, and 15.045° E five.
    box = "POLYGON (({0} 0,{1} 0,{1} 0.002,{0} 0.002,{0} 0))"
    areas = [
        {"TAZ": n, "geometry": box.format(x - 0.01, x + 0.01)}
        for n, x in ((1, 15.009), (2, 15.045))
    ]
    (tmp_path / "degrees.csv").write_text("id;Longitude;Latitude\n1;15,009;0,001\n2;15,045;0,001\n")
    (tmp_path / "metres.csv").write_text("zone,x,y\n1,501000,100\n2,505000,100\n")
    polygons = write_layer(tmp_path / "areas.shp", areas, crs="EPSG:4326")
    for zones in polygons, tmp_path / "degrees.csv", tmp_path / "metres.csv":
        result = connect(street(), zones)
        assert (result.nodes(1), result.nodes(2)) == ([1], [5])
        assert result.results["LONGEST"] == pytest.approx(0.105, abs=0.007)


def test_a_second_run_replaces_the_connectors(connect, tmp_path):
    first = connect(street(), ENDS, COUNT=2)
    inputs = [
        (tmp_path / f"{n}.gpkg").rename(tmp_path / f"old_{n}.gpkg") for n in ("OUTPUT", "CENTROIDS")
    ]
    second = connect(*inputs, COUNT=2)
    assert (second.links, second.centroids) == (first.links, first.centroids)
    assert "4 connectors of an earlier run" in second.results.log


def test_far_zones_draw_a_warning_and_misplaced_ones_an_error(connect, tmp_path):
    (warning,) = connect(street(), [*ENDS, zone(77, 3000, 9000)]).results.warnings
    assert "longer than 2 km" in warning
    assert "77" in warning
    (tmp_path / "swapped.csv").write_text("id,lon,lat\n1,0.001,15.009\n")
    with pytest.raises(Failed, match="not swapped"):
        connect(street(), tmp_path / "swapped.csv")


def test_bad_zones_and_networks_are_refused(connect):
    with pytest.raises(Failed, match="duplicate"):
        connect(street(), [ENDS[0], ENDS[0]])
    with pytest.raises(Failed, match="no shape"):
        connect(street(), [ENDS[0], {"zone_id": 2}])
    with pytest.raises(Failed, match="no node to connect to"):
        connect(street(direction=1), ENDS)


def test_zones_that_would_bypass_their_connectors_are_found(run, tmp_path):
    results = Connected(run, tmp_path, street(), ENDS).results

    def messages(zones):
        found = run(
            "checknetwork", LINKS=results["OUTPUT"], ZONES=zones, PROBLEMS=tmp_path / "p.gpkg"
        )
        return " ".join(row["message"] for row in read_rows(found["PROBLEMS"]))

    assert "not at the connectors" in messages(tmp_path / "ZONES.gpkg")
    assert "not at the connectors" not in messages(results["CENTROIDS"])
