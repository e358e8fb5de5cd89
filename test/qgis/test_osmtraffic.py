"""The shipped model from OpenStreetMap to a flow map."""

import pytest

from support import read_rows
from support.osm import place, restriction, way, write_osm

LINES = range(0, 41, 10)


@pytest.fixture
def city(tmp_path):
    """A grid of streets; 3,000 people live in the west, and all jobs are in the east."""
    streets = [way(*(100 * x + y + 1 for x in LINES)) for y in LINES]
    avenues = [way(*(100 * x + y + 1 for y in LINES), highway="primary") for x in LINES]
    rows = ["id,lon,lat,population,jobs"]
    for node, people, jobs in (1, 1000, 0), (41, 2000, 0), (4021, 0, 500):
        rows.append("z{},{},{},{},{}".format(node, *place(node), people, jobs))
    (tmp_path / "zones.csv").write_text("\n".join(rows))
    osm = write_osm(
        tmp_path / "city.osm", streets + avenues, [restriction("no_left_turn", 2, 11, 6)]
    )
    return {"OSM": osm, "ZONES": tmp_path / "zones.csv"}


def test_two_files_become_flows_without_qgis_desktop(process, city, tmp_path):
    path = tmp_path / "flows.gpkg"
    process("osmtraffic", **city, **{"traffic:FLOWS": path})
    arriving = [row["flow_ba"] for row in read_rows(path) if row["conn_zone"] == "z4021"]
    assert sum(arriving) == pytest.approx(300)


def test_the_flows_are_loaded_with_their_style(run, project, city):
    run("osmtraffic", load=True, **city, **{"traffic:FLOWS": "TEMPORARY_OUTPUT"})
    (layer,) = project.mapLayers().values()
    labels = {item.label() for item in layer.renderer().legendSymbolItems()}
    assert {"Under 0.6", "Volume / capacity, without connectors"} <= labels
