"""wardrop:createsample, read back with OGR."""

from collections import Counter

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import QgsVectorLayer
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from support import read_rows

MAPS = "links", "zones", "river", "rail", "stations", "districts"
TABLES = *MAPS, "demand", "classes", "turns"


@pytest.fixture(scope="module")
def package(process, tmp_path_factory):
    return process("createsample", OUTPUT=tmp_path_factory.mktemp("sample") / "town.gpkg")["OUTPUT"]


def read_town(package):
    return {name: read_rows(f"{package}|layername={name}") for name in TABLES}


@pytest.fixture(scope="module")
def town(package):
    return read_town(package)


def shape(row):
    return ogr.CreateGeometryFromWkt(row["geometry"])


def test_the_town_is_the_same_each_time_and_loads_styled(run, project, town, tmp_path):
    assert read_town(run("createsample", OUTPUT=tmp_path / "b.gpkg", load=True)["OUTPUT"]) == town
    layers = {layer.name(): layer for layer in project.mapLayers().values()}
    assert set(layers) == set(TABLES)
    styled = {category.value() for category in layers["links"].renderer().categories()}
    assert {link["road_type"] for link in town["links"]} <= styled
    assert layers["districts"].labelsEnabled()


def test_the_package_keeps_its_crs_and_styles(qgis_app, package):
    layers = {name: QgsVectorLayer(f"{package}|layername={name}") for name in MAPS}
    assert {layer.crs().authid() for layer in layers.values()} == {"EPSG:32633"}
    water = layers["river"].renderer().symbol().color()
    assert water.name() == "#c8e1ee"


def test_the_town_has_the_promised_size(town):
    assert 1000 <= len(town["links"]) <= 2500
    assert 40 <= len(town["zones"]) <= 80
    assert all(zone["population"] > 0 and zone["jobs"] > 0 for zone in town["zones"])
    assert {link["direction"] for link in town["links"]} == {-1, 0, 1}
    assert {row["class"] for row in town["demand"]} == {row["class"] for row in town["classes"]}


def test_links_meet_at_their_nodes_and_are_as_long_as_drawn(town):
    position = {zone["node_id"]: shape(zone).GetPoint_2D() for zone in town["zones"]}
    for link in town["links"]:
        start, *_, end = shape(link).GetPoints()
        assert position.setdefault(link["from_node"], start) == start
        assert position.setdefault(link["to_node"], end) == end
        assert link["length"] == pytest.approx(shape(link).Length() / 1000, abs=0.001)
        assert link["free_time"] == pytest.approx(60 * link["length"] / link["speed"], abs=1e-4)
        assert link["free_time"] > 0


def test_only_the_bridges_cross_the_river(town):
    river = shape(town["river"][0])
    wet = {link["name"]: link["toll"] for link in town["links"] if shape(link).Intersects(river)}
    assert wet == {"Old Bridge": 0, "Mill Bridge": 0, "Toll Bridge": 1.5}


def test_every_zone_reaches_every_other_without_passing_through_one(town):
    streets = [link for link in town["links"] if link["road_type"] != "connector"]
    arcs = [(it["from_node"], it["to_node"]) for it in streets if it["direction"] >= 0]
    arcs += [(it["to_node"], it["from_node"]) for it in streets if it["direction"] <= 0]
    nodes, ends = np.unique(arcs, return_inverse=True)
    graph = coo_matrix((np.ones(len(arcs)), ends.reshape(-1, 2).T), shape=(len(nodes),) * 2)
    assert connected_components(graph, connection="strong")[0] == 1
    connectors = [link for link in town["links"] if link["road_type"] == "connector"]
    assert all(link["direction"] == 0 and link["to_node"] in nodes for link in connectors)
    assert {link["from_node"] for link in connectors} == {it["node_id"] for it in town["zones"]}


def test_the_links_of_a_turn_meet_at_one_node(town):
    ends = {link["link_id"]: {link["from_node"], link["to_node"]} for link in town["links"]}
    assert all(len(ends[it["from_link"]] & ends[it["to_link"]]) == 1 for it in town["turns"])
    # Four crossroads with four left turns each; those at the market place are banned.
    assert Counter(turn["penalty"] is None for turn in town["turns"]) == {True: 4, False: 12}


def test_the_morning_peak_has_routes_and_congests_old_bridge(run, package, tmp_path):
    inputs = {name.upper(): f"{package}|layername={name}" for name in ("links", "zones", "demand")}
    result = run("assignroad", **inputs, FLOWS=tmp_path / "f.gpkg", REPORT=tmp_path / "r.html")
    assert result["CONVERGED"]
    assert result["UNASSIGNED_TRIPS"] == 0
    rows = read_rows(result["FLOWS"])
    peak, name = max((row[voc] or 0, row["name"]) for row in rows for voc in ("voc_ab", "voc_ba"))
    assert name == "Old Bridge"
    assert 1 < peak < 1.3
    assert "Old Bridge" in (tmp_path / "r.html").read_text(encoding="utf-8")
