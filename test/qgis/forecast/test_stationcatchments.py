"""Expected values come from the areas of circles and from geodesic distances."""

import math

import numpy as np
import pytest
from osgeo import ogr, osr

from support import Failed, read_rows, write_layer

# On the central meridian of the layers' CRS, where a metre on the ground is 0.9996 on the map.
X, Y, SCALE = 500_000, 6_600_000, 0.9996


def at(*metres):
    return ",".join(f"{X + x * SCALE} {Y + y * SCALE}" for x, y in zip(metres[::2], metres[1::2]))


def point(x, y):
    return f"POINT ({at(x, y)})"


def square(half):
    return f"POLYGON (({at(-half, -half, half, -half, half, half, -half, half, -half, -half)}))"


def moved(rows, crs):
    source, target = osr.SpatialReference(), osr.SpatialReference()
    for reference, code in (source, "EPSG:32633"), (target, crs):
        reference.SetFromUserInput(code)
        reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    transform = osr.CoordinateTransformation(source, target)
    for row in rows:
        shape = row["geometry"] and ogr.CreateGeometryFromWkt(row["geometry"])
        if shape and crs != "EPSG:32633":
            shape.Transform(transform)
            yield {**row, "geometry": shape.ExportToWkt()}
        else:
            yield row


@pytest.fixture
def find(run, tmp_path):
    def call(places, people, crs=("EPSG:32633", "EPSG:32633"), **parameters):
        stations = [
            {"stop_id": "ABCDEFGH"[i], "geometry": point(*xy)} for i, xy in enumerate(places)
        ]
        results = run(
            "stationcatchments",
            STOPS=write_layer(tmp_path / "stops.gpkg", list(moved(stations, crs[0])), crs=crs[0]),
            POPULATION=write_layer(tmp_path / "pop.gpkg", list(moved(people, crs[1])), crs=crs[1]),
            OUTPUT=tmp_path / "out.gpkg",
            **parameters,
        )
        results.rows = read_rows(results["OUTPUT"])
        results.people = [row["population"] for row in results.rows]
        return results

    return call


@pytest.mark.parametrize(
    "crs", [("EPSG:32633", "EPSG:32633"), ("EPSG:4326", "EPSG:3857"), ("EPSG:3857", "EPSG:4326")]
)
def test_overlapping_circles_are_cut_halfway_in_any_crs(find, crs):
    found = find([(0, 0), (1000, 0), (0, 3000)], [{"pop": 100_000, "geometry": square(5000)}], crs)
    cut = math.pi - (math.acos(0.5) - 0.5 * math.sqrt(0.75))
    assert [row["area_km2"] for row in found.rows] == pytest.approx([cut, cut, math.pi], rel=1e-5)
    assert found.people == pytest.approx([1000 * cut, 1000 * cut, 1000 * math.pi], rel=1e-5)
    assert found["INSIDE"] + found["OUTSIDE"] == pytest.approx(100_000)
    station = next(moved([{"geometry": point(0, 3000)}], crs[0]))["geometry"]
    drawn = ogr.CreateGeometryFromWkt(found.rows[2]["geometry"])
    assert drawn.Contains(ogr.CreateGeometryFromWkt(station))


def test_points_go_to_the_nearest_station_within_the_radius(find):
    random = np.random.default_rng(1)
    stations, homes = random.uniform(0, 3000, (8, 2)), random.uniform(-500, 3500, (400, 2))
    people = [{"people": i, "geometry": point(*xy)} for i, xy in enumerate(homes)]
    metres = np.linalg.norm(homes[:, None] - stations, axis=2)
    expected = np.bincount(metres.argmin(1), np.arange(400) * (metres.min(1) <= 700), 8)
    assert find(stations, people, RADIUS=700).people == pytest.approx(expected)


def test_equally_near_stations_share_equally(find):
    people = [{"pop": 90, "geometry": point(400, 0)}, {"pop": 8, "geometry": square(50)}]
    assert find([(0, 0), (0, 0), (800, 0)], people).people == pytest.approx([34, 34, 30])


def test_multiple_curved_and_crossed_shapes_keep_their_people(find):
    people = [
        {"pop": 10, "geometry": f"MULTIPOINT ({at(0, 0, 5000, 0)})"},
        {"pop": 200, "geometry": f"POLYGON (({at(0, 0, 99, 99, 99, 0, 0, 99, 0, 0)}))"},
        {"pop": 3000, "geometry": f"CURVEPOLYGON (CIRCULARSTRING ({at(0, 0, 99, 0, 0, 0)}))"},
    ]
    assert find([(0, 0)], people).people == pytest.approx([3205])


GROWING = [
    {"y2025": 2000, "y2040": 2600, "geometry": point(0, 10)},
    {"y2025": 500, "y2040": 500, "geometry": point(5000, 10)},
    {"y2025": 0, "y2040": 50, "geometry": point(9000, 10)},
]
FIELDS = {"POPULATION_FIELD": "y2025", "FUTURE_FIELD": "y2040"}


@pytest.mark.parametrize(("ends", "trips"), [(0, [115, 46]), (1, [130, 40]), (2, [100, 52])])
@pytest.mark.parametrize(
    "demand",
    ["origin,destination,trips\nA,B,100\nC,A,40\n", "stop,A,B,C\nA,,100,\nB,,,\nC,40,,\n"],
)
def test_growth_scales_the_trips(find, tmp_path, ends, trips, demand):
    (tmp_path / "trips.csv").write_text(demand)
    files = {"DEMAND": tmp_path / "trips.csv", "NEW_DEMAND": tmp_path / "new.gpkg"}
    found = find([(0, 0), (5000, 0), (9000, 0)], GROWING, ENDS=ends, **files, **FIELDS)
    assert [row["growth"] for row in found.rows] == [pytest.approx(1.3), 1, None]
    assert [row["trips"] for row in read_rows(found["NEW_DEMAND"])] == pytest.approx(trips)
    assert "nobody in the catchment" in found.warnings[0]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"pop": 5, "geometry": f"LINESTRING ({at(0, 0, 9, 9)})"}, "neither a point nor an area"),
        ({"pop": 5, "geometry": None}, "neither a point nor an area"),
        ({"pop": -5, "geometry": point(0, 0)}, "negative"),
    ],
)
def test_people_who_cannot_be_placed_are_refused(find, row, words):
    with pytest.raises(Failed, match=words):
        find([(0, 0)], [{"pop": 1, "geometry": point(0, 0)}, row])
