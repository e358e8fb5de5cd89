"""wardrop:importtntp"""

import pytest
from osgeo import ogr

from support import Failed, read_rows, write_layer

NET = """<NUMBER OF ZONES> 2
<NUMBER OF NODES> 3
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 2
<TOLL FACTOR> 0.5
<END OF METADATA>
1 3 1000 2 0.78000001907349 1.05276140898915e-16 4 0 0 1 ;
3 2 1000 2 3 0.15 4 0 0 1 ;
"""


@pytest.fixture
def net(tmp_path):
    (tmp_path / "net.tntp").write_text(NET)
    return str(tmp_path / "net.tntp")


def crs_code(path):
    source = ogr.Open(path.partition("|")[0])
    reference = source.GetLayer(0).GetSpatialRef()
    return reference and reference.GetAuthorityCode(None)


@pytest.mark.parametrize("extension", ["gpkg", "csv"])
def test_a_network_alone_gives_exact_tables_and_empty_demand(run, net, tmp_path, extension):
    outputs = {name: str(tmp_path / f"{name}.{extension}") for name in ("LINKS", "ZONES", "DEMAND")}
    result = run("importtntp", NET=net, **outputs)
    first = read_rows(result["LINKS"])[0]
    assert float(first["free_time"]) == 0.78000001907349
    assert float(first["alpha"]) == 1.05276140898915e-16
    assert "geometry" not in first
    assert [int(zone["through"]) for zone in read_rows(result["ZONES"])] == [0, 0]
    assert read_rows(result["DEMAND"]) == []
    assert result["VALUE_OF_TIME"] == 120


@pytest.mark.parametrize("crs", [None, "EPSG:32633"])
def test_a_node_file_has_only_the_crs_that_is_given(run, net, tmp_path, crs):
    (tmp_path / "nodes.tntp").write_text("node x y\n1 0 0\n2 9 9\n3 4 5\n")
    nodes, links = str(tmp_path / "nodes.tntp"), str(tmp_path / "links.gpkg")
    result = run("importtntp", NET=net, NODES=nodes, CRS=crs, LINKS=links)
    assert read_rows(result["LINKS"])[1]["geometry"] == "LINESTRING (4 5,9 9)"
    assert crs_code(result["LINKS"]) == (crs and "32633")


def test_a_point_layer_keeps_its_crs(run, net, tmp_path):
    points = [{"ID": node, "geometry": f"POINT Z ({node} 60 7)"} for node in (3, 1, 2)]
    nodes = write_layer(tmp_path / "nodes.shp", points, crs="EPSG:4326")
    result = run("importtntp", NET=net, NODES=nodes, LINKS=str(tmp_path / "links.gpkg"))
    assert read_rows(result["LINKS"])[0]["geometry"] == "LINESTRING (1 60,3 60)"
    assert crs_code(result["LINKS"]) == "4326"


def test_trips_cut_short_leave_no_output(run, net, tmp_path):
    trips, links = tmp_path / "trips.tntp", tmp_path / "links.gpkg"
    trips.write_text("<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 9\nOrigin 1\n2 : 4;\n")
    with pytest.raises(Failed, match=r'"trips.tntp", line 4: the trips add up to 4'):
        run("importtntp", NET=net, TRIPS=str(trips), LINKS=str(links))
    assert not links.exists()


def test_anaheim_imports_from_the_console(process, shared_data, tmp_path):
    folder = shared_data / "tntp"
    result = process(
        "importtntp",
        NET=folder / "Anaheim_net.tntp",
        TRIPS=folder / "Anaheim_trips.tntp",
        NODES=folder / "anaheim_nodes.geojson",
        **{name: tmp_path / f"{name}.gpkg" for name in ("LINKS", "ZONES", "DEMAND")},
    )
    zones = read_rows(result["ZONES"])
    assert (len(read_rows(result["LINKS"])), len(zones)) == (914, 38)
    assert zones[0]["geometry"].startswith("POINT (-117.880141")
    assert sum(row["trips"] for row in read_rows(result["DEMAND"])) == pytest.approx(104694.4)
