"""wardrop:buildnetwork"""

import math
import random
from itertools import combinations

import pytest
from osgeo import ogr, osr

from support import Failed, read_rows, write_layer

# A drawing's metres, which are flat and exact.
PLAN = 'LOCAL_CS["plan",UNIT["metre",1]]'


def line(points, **fields):
    return {
        **fields,
        "geometry": points if points is None or points[0].isalpha() else f"LINESTRING ({points})",
    }


@pytest.fixture
def build(run, tmp_path):
    def build(*lines, crs=PLAN, **parameters):
        rows = [line(item) if isinstance(item, str) else item for item in lines]
        source = write_layer(tmp_path / "lines.gpkg", rows, crs=crs)
        result = run(
            "buildnetwork",
            INPUT=source,
            LINKS=str(tmp_path / "links.gpkg"),
            NODES=str(tmp_path / "nodes.gpkg"),
            **parameters,
        )
        result.links, result.nodes = read_rows(result["LINKS"]), read_rows(result["NODES"])
        result.metres = sorted(1000 * link["length"] for link in result.links)
        result.degrees = sorted(node["links"] for node in result.nodes)
        places = {node["node_id"]: vertices(node)[0][:2] for node in result.nodes}
        for link in result.links:
            assert vertices(link)[0][:2] == places[link["from_node"]]
            assert vertices(link)[-1][:2] == places[link["to_node"]]
        return result

    return build


def vertices(row):
    return ogr.CreateGeometryFromWkt(row["geometry"]).GetPoints()


ROAD = "0 0,100 0"
CASES = {
    "crossing": ([ROAD, "30 -10,30 20"], [10, 20, 30, 70], [1, 1, 1, 1, 4]),
    "touch": ([ROAD, "30 0,30 20"], [20, 30, 70], [1, 1, 1, 3]),
    "undershoot": ([ROAD, "30 0.9,30 20"], [20, 30, 70], [1, 1, 1, 3]),
    "overshoot": ([ROAD, "30 -0.9,30 20"], [20, 30, 70], [1, 1, 1, 3]),
    "beyond the tolerance": ([ROAD, "30 1.1,30 20"], [18.9, 100], [1, 1, 1, 1]),
    "near ends": ([ROAD, "100.5 0,200 0"], [100, 100], [1, 1, 2]),
    "overlapping ends": ([ROAD, "99.5 0,200 0"], [99.5, 100.5], [1, 1, 2]),
    "loose end at a junction": (
        [ROAD, "100 0,200 0", "99.6 0.3,100 50"],
        [50, 100, 100],
        [1, 1, 1, 3],
    ),
    "undershoot at a corner": (["0 0,50 0,50 50", "50.5 -0.5,80 -40"], [50, 50, 50], [1, 1, 1, 3]),
    "vertex on a line": ([ROAD, "0 40,30 0,60 40"], [30, 50, 50, 70], [1, 1, 1, 1, 4]),
    "multi-part": (
        ["MULTILINESTRING ((0 0,100 0),(30 -10,30 20))"],
        [10, 20, 30, 70],
        [1, 1, 1, 1, 4],
    ),
    "self-crossing": (["0 0,20 0,20 10,10 10,10 -10"], [10, 10, 40], [1, 1, 4]),
    "ring": (["0 0,10 0,10 10,0 10,0 0"], [40], [2]),
    "ring with a gap": (["0 0,10 0,10 10,0 10,0 0.5"], [40], [2]),
    "lollipop": (["0 0,20 0,20 10,10 10,10 0.5"], [10, 40], [1, 3]),
    "duplicate": (["0 0,50 0,50 50", "50 50,50 0,0 0"], [100], [1, 1]),
    "near duplicate": (["0 0,50 0,100 0", "0 0.3,70 0.3,100 0.3"], [100], [1, 1]),
    "overlap": (
        ["0 0,40 0,50 0,100 0", "20 10,20 0,45 0,60 0,60 10"],
        [10, 10, 20, 40, 40],
        [1, 1, 1, 1, 3, 3],
    ),
    "two ways round": (["0 0,30 40,60 0", "0 0,30 -40,60 0"], [100, 100], [2, 2]),
    "curve": (["CIRCULARSTRING (0 0,50 50,100 0)"], [50 * math.pi], [1, 1]),
}


@pytest.mark.parametrize("case", CASES)
def test_lines_meet_where_a_driver_would_expect(build, case):
    lines, metres, degrees = CASES[case]
    result = build(*lines)
    assert result.metres == pytest.approx(metres, rel=1e-4)
    assert result.degrees == degrees


def test_a_row_of_short_lines_does_not_shrink_to_a_point(build):
    result = build(*(f"{step / 2} 0,{step / 2 + 0.5} 0" for step in range(100)))
    assert sum(result.metres) == pytest.approx(50, abs=4)
    assert result.degrees.count(1) == 2


def test_random_lines_have_a_node_at_every_crossing(build):
    draw = random.Random(1)
    paths = [[complex(draw.random(), draw.random()) * 1e4 for _ in range(4)] for _ in range(15)]
    segments = [pair for path in paths for pair in zip(path, path[1:])]

    def straddles(a, b, c, d):
        return not {a, b} & {c, d} and ((c - a) / (b - a)).imag * ((d - a) / (b - a)).imag < 0

    crossings = sum(straddles(*p, *q) and straddles(*q, *p) for p, q in combinations(segments, 2))
    result = build(*(",".join(f"{z.real} {z.imag}" for z in path) for path in paths), TOLERANCE=0)
    assert result.degrees == [1] * 30 + [4] * crossings
    assert sum(result.metres) == pytest.approx(sum(abs(b - a) for a, b in segments), rel=1e-12)


def test_a_shaken_grid_is_the_grid_again(build):
    draw = random.Random(2)

    def shaken(x, y):
        return f"{100 * x + draw.uniform(-0.3, 0.3)} {100 * y + draw.uniform(-0.3, 0.3)}"

    lines = [f"{shaken(a, b)},{shaken(a + 1, b)}" for a in range(9) for b in range(10)]
    lines += [f"{shaken(b, a)},{shaken(b, a + 1)}" for a in range(9) for b in range(10)]
    assert build(*lines).degrees == [2] * 4 + [3] * 32 + [4] * 64


def test_levels_join_only_at_their_ends_and_keep_their_heights(build):
    result = build(
        line("LINESTRING Z (0 0 0,100 0 10)", bridge=None),
        line("LINESTRING Z (50 -20 9,50 0 9,50 20 9)", bridge="yes"),
        line("LINESTRING Z (50 20.4 9,80 20 8,80 -20 8)", bridge="no"),
        LEVEL_FIELD="bridge",
    )
    assert result.degrees == [1, 1, 1, 1, 2, 4]
    assert vertices(result.links[0]) == [(0, 0, 0), (80, 0, 8)]


def test_what_gives_no_link_is_reported(build):
    result = build(ROAD, line(None), "5 5,5 5", "20 20,20.5 20", "POINT (1 1)")
    said = " ".join(result.warnings)
    assert "2 lines have no line" in said
    assert "1 line has a length of zero (feature 3)" in said
    assert "1 line has both ends snapped to one node (feature 4)" in said
    with pytest.raises(Failed, match="no line that is longer than the tolerance"):
        build("5 5,5 5")
    with pytest.raises(Failed, match="no CRS"):
        build(ROAD, crs=None)


def test_lengths_times_and_tolls_are_divided_and_the_rest_is_copied(build):
    fields = {
        "name": "High St",
        "Shape_Leng": 328.0,
        "ftime_ab": 2,
        "toll": "1,5",
        "lanes": 2,
        "upkeep": 10,
    }
    first, second, *_ = build(line(ROAD, **fields), "30 -10,30 20", DIVIDED_FIELDS="UPKEEP").links
    for name, whole in {"Shape_Leng": 328, "ftime_ab": 2, "toll": 1.5, "upkeep": 10}.items():
        assert (first[name], second[name]) == pytest.approx((0.3 * whole, 0.7 * whole))
    assert (second["name"], second["lanes"], second["source_fid"]) == ("High St", 2, 1)


def test_a_length_is_known_by_its_values_in_any_language(build):
    lines = [line(f"0 {10 * n},{100 * n} {10 * n}", hossz=100.0 * n) for n in range(1, 7)]
    links = build(*lines, line("50 0,50 70", hossz=70.0)).links
    assert [link["hossz"] for link in links] == pytest.approx(
        [1000 * link["length"] for link in links]
    )


def test_opposite_one_way_lines_both_stay(build):
    result = build(line("0 0,50 0,100 0", oneway="yes"), line("100 0,50 0,0 0", oneway="yes"))
    assert [(link["from_node"], link["direction"]) for link in result.links] == [(1, 1), (2, 1)]
    result = build(line(ROAD, oneway="F"), line(ROAD, oneway="B"))
    assert [link["direction"] for link in result.links] == [0]
    with pytest.raises(Failed, match='unknown direction in field "oneway"'):
        build(line(ROAD, oneway="sometimes"))


@pytest.mark.parametrize("code", [4326, 3857, 2263])
def test_lengths_and_the_tolerance_are_metres_in_any_crs(build, code):
    true, target = osr.SpatialReference(), osr.SpatialReference()
    true.ImportFromProj4("+proj=aeqd +lat_0=40.7 +lon_0=-74 +datum=WGS84")
    target.ImportFromEPSG(code)
    target.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    lines = []
    for points in ("0 0,0 100", "0.95 30,50 30", "1.05 60,50 60"):
        shape = ogr.CreateGeometryFromWkt(f"LINESTRING ({points})")
        shape.Transform(osr.CoordinateTransformation(true, target))
        lines.append(shape.ExportToWkt())
    result = build(*lines, crs=f"EPSG:{code}")
    assert result.metres == pytest.approx([30, 48.95, 50, 70], abs=0.01)
    source = ogr.Open(result["LINKS"])
    assert source.GetLayer(0).GetSpatialRef().GetAuthorityCode(None) == str(code)


def test_the_links_can_be_assigned(build, run, tmp_path):
    built = build(
        line("0 0,1609.344 0", speed_mph=30), line("1609.344 0,1609.344 1000"), DEFAULT_CAPACITY=1e9
    )
    demand = write_layer(tmp_path / "demand.csv", [{"origin": 3, "destination": 1, "trips": 1}])
    result = run("assignroad", LINKS=built["LINKS"], DEMAND=demand, FLOWS="memory:")
    assert result["TOTAL_TIME"] == pytest.approx(2 + 60 / 50)


def test_speeds_by_direction_are_converted_from_mph(build):
    result = build(line("0 0,1000 0", speed_ab=30, BA_SPEED=50), SPEED_UNIT=1)
    (link,) = result.links
    assert (link["speed_ab"], link["BA_SPEED"]) == pytest.approx((48.28032, 80.4672))
    assert not result.warnings
