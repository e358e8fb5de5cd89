"""wardrop:aggregatezones and wardrop:desirelines"""

import pytest
from osgeo import ogr

from support import Failed, read_rows, write_layer


def box(west, east, south=0, north=1000):
    return f"POLYGON (({west} {south},{east} {south},{east} {north},{west} {north},{west} {south}))"


ZONES = [
    {
        "zone_id": n,
        "sector": sector,
        "people": 10 * n,
        "name": "x",
        "geometry": box(499000 + 1000 * n, 500000 + 1000 * n),
    }
    for n, sector in ((1, "west"), (2, "west"), (3, "east"))
]


def pairs(fields, *rows):
    return [dict(zip(("origin", "destination", *fields.split()), row)) for row in rows]


TRIPS = pairs("trips", (1, 2, 5), (1, 3, 10), (2, 3, 30), (3, 1, 4), (3, 3, 1))


def values(uri):
    return [
        tuple(value for name, value in row.items() if name != "geometry") for row in read_rows(uri)
    ]


@pytest.fixture
def tool(run, tmp_path):
    def tool(name, **given):
        inputs = {
            key: write_layer(tmp_path / f"{key}.gpkg", value) if isinstance(value, list) else value
            for key, value in {"ZONES": ZONES, "DEMAND": TRIPS, **given}.items()
        }
        more = ["OUTPUT_DEMAND", "OUTPUT_SKIMS", "LOOKUP"] if name == "aggregatezones" else []
        return run(name, **inputs, **dict.fromkeys(["OUTPUT", *more], str(tmp_path / "out.gpkg")))

    return tool


def test_attributes_shapes_and_trips_are_summed(tool):
    result = tool("aggregatezones", GROUP_FIELD="sector")
    assert values(result["OUTPUT"]) == [("east", 1, 30), ("west", 2, 30)]
    west = ogr.CreateGeometryFromWkt(read_rows(result["OUTPUT"])[1]["geometry"])
    assert (west.GetGeometryCount(), west.Area()) == (1, 2e6)
    assert values(result["OUTPUT_DEMAND"]) == [
        ("east", "east", 1),
        ("east", "west", 4),
        ("west", "east", 40),
        ("west", "west", 5),
    ]


def test_purposes_stay_apart(tool):
    trips = pairs("purpose trips", (1, 3, "work", 1), (2, 3, "work", 2), (1, 3, "shop", 4))
    result = tool("aggregatezones", GROUP_FIELD="sector", DEMAND=trips)
    assert values(result["OUTPUT_DEMAND"]) == [
        ("west", "east", "shop", 4),
        ("west", "east", "work", 3),
    ]


@pytest.mark.parametrize("fields", ["time trips", "time"])
def test_skims_are_means_weighted_by_trips(tool, fields):
    skims = pairs(fields, (1, 3, 8.0, 10), (2, 3, 4.0, 30), (3, 2, 6.0, 0), (1, 2, None, 5))
    result = tool("aggregatezones", GROUP_FIELD="sector", SKIMS=skims)
    assert values(result["OUTPUT_SKIMS"]) == [
        ("east", "west", 0, 6),
        ("west", "east", 40, 5),
        ("west", "west", 5, None),
    ]


def test_areas_in_another_crs_group_the_zones_whose_centres_they_hold(tool, tmp_path):
    areas = [
        {"name": "A", "geometry": box(14, 15.009, -1, 1)},
        {"name": "B", "geometry": box(15.009, 16, -1, 1)},
    ]
    result = tool("aggregatezones", AREAS=write_layer(tmp_path / "a.gpkg", areas, crs="EPSG:4326"))
    assert values(result["LOOKUP"]) == [(1, "A"), (2, "B"), (3, "B")]
    with pytest.raises(Failed, match="2 zones have no centre inside"):
        tool("aggregatezones", AREAS=write_layer(tmp_path / "b.gpkg", areas[:1], crs="EPSG:4326"))


def test_desire_lines_carry_both_directions(tool):
    result = tool("desirelines", MINIMUM=6)
    assert [row[:5] for row in values(result["OUTPUT"])] == [(1, 3, 10, 4, 14), (2, 3, 30, 0, 30)]
    first = read_rows(result["OUTPUT"])[0]
    assert first["geometry"] == "LINESTRING (500500 500,502500 500)"
    assert first["length"] == pytest.approx(2 / 0.9996)
    assert "44 of 50 trips. 1 stay within their zone, and 5 are" in result.log
    assert read_rows(tool("desirelines", MINIMUM=99)["OUTPUT"]) == []


def test_a_square_matrix_serves_as_the_demand(tool):
    square = [{"zone": 1, "1": 0, "2": 3}, {"zone": 2, "1": 4, "2": 0}]
    assert values(tool("desirelines", DEMAND=square)["OUTPUT"])[0][:5] == (1, 2, 3, 4, 7)


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("desirelines", {"ZONES": ZONES[:1]}, "not in layer .*: 2, 3"),
        ("desirelines", {"ZONES": [*ZONES[:2], {"zone_id": 3}]}, "trips but no geometry"),
        ("aggregatezones", {}, "Say how to group"),
        (
            "aggregatezones",
            {"ZONES": [*ZONES, {"zone_id": 4}], "GROUP_FIELD": "sector"},
            "zone_id 4",
        ),
    ],
)
def test_no_trip_is_lost_quietly(tool, name, given, message):
    with pytest.raises(Failed, match=message):
        tool(name, **given)


def test_a_census_table_is_placed_by_its_coordinates_and_loses_its_total(tool):
    zones = [{"id": str(n), "lon": n, "lat": 0, "people": 5, "district": "a"} for n in (1, 2, 3)]
    zones.append({"id": "Total", "people": 15})
    degree = 111.319491  # km, on the equator
    lines = read_rows(tool("desirelines", ZONES=zones)["OUTPUT"])
    assert [row["length"] for row in lines] == pytest.approx([degree, 2 * degree, degree])
    assert values(tool("aggregatezones", ZONES=zones)["OUTPUT"]) == [("a", 3, 15)]


def test_marks_of_unreachable_pairs_are_not_averaged(tool):
    skims = pairs("time", (1, 3, 8), (2, 3, 99999))
    result = tool("aggregatezones", GROUP_FIELD="sector", SKIMS=skims)
    assert [row["time"] for row in read_rows(result["OUTPUT_SKIMS"])] == [8]


def test_numbers_that_are_left_out_are_warned_of(tool):
    zones = [{**zone, "people": people} for zone, people in zip(ZONES, ("10", "<5", "30"))]
    trips = pairs("trips elasticity", (1, 3, 10, -1))
    result = tool("aggregatezones", GROUP_FIELD="sector", ZONES=zones, DEMAND=trips)
    assert len(result.warnings) == 2
    assert '"people" is left out, as "<5"' in result.warnings[0]
    assert '"elasticity" is left out' in result.warnings[1]
