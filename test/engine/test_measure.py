"""Lengths on the ground, whatever the CRS."""

import math

import numpy as np
import pytest
from osgeo import ogr, osr

from support.tables import geometry_of
from wardrop.engine.errors import InputError
from wardrop.engine.measure import measure_lengths
from wardrop.engine.table import Table

# WGS 84's defining constants.
RADIUS_KM, FLATTENING = 6378.137, 1 / 298.257223563


def lengths(wkts, crs):
    return measure_lengths(Table.of("roads", {}, geometry_of(wkts, crs)))


def reference(code):
    crs = osr.SpatialReference()
    crs.SetFromUserInput(code)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


@pytest.mark.parametrize(
    ("crs", "longitude", "latitude"),
    [
        ("EPSG:4326", 10, 60),
        ("EPSG:3857", 10, 60),  # twice as long on the map
        ("EPSG:2263", -74, 40.7),  # feet
        ("EPSG:3035", 10, 60),  # northing first
        ("EPSG:5972", 10, 60),  # with heights
    ],
)
def test_a_street_running_north_has_the_meridians_length(crs, longitude, latitude):
    line = ogr.CreateGeometryFromWkt(
        f"LINESTRING ({longitude} {latitude - 0.005},{longitude} {latitude + 0.005})"
    )
    line.Transform(osr.CoordinateTransformation(reference("EPSG:4326"), reference(crs)))
    squared = FLATTENING * (2 - FLATTENING)
    radius = (
        RADIUS_KM * (1 - squared) / (1 - squared * math.sin(math.radians(latitude)) ** 2) ** 1.5
    )
    assert lengths([line.ExportToWkt()], crs)[0] == pytest.approx(radius * math.radians(0.01), 1e-6)


def test_parts_add_up_across_the_date_line_and_other_shapes_have_no_length():
    shapes = ["MULTILINESTRING Z ((179 0 0,-179 0 900),(0 0 0,1 0 0))", "POINT (0 0)", None]
    expected = [RADIUS_KM * math.radians(3), np.nan, np.nan]
    np.testing.assert_allclose(lengths(shapes, "EPSG:4326"), expected, rtol=1e-12)


def test_grads_are_not_taken_for_degrees():
    # NTF (Paris) lies on an ellipsoid with a radius of 6378249.2 m.
    assert lengths(["LINESTRING (0 0,1 0)"], "EPSG:4807")[0] == pytest.approx(
        6378.2492 * math.pi / 200
    )


def test_an_arc_in_a_drawing_is_measured_flat_in_its_unit():
    drawing = 'LOCAL_CS["site",UNIT["foot",0.3048]]'
    arc = "CIRCULARSTRING (-1000 0,0 1000,1000 0)"
    assert lengths([arc], drawing)[0] == pytest.approx(math.pi * 0.3048, 1e-6)


def test_without_a_crs_there_is_no_length():
    assert np.isnan(lengths(["LINESTRING (0 0,3 4)"], "")).all()


def test_metres_that_are_labelled_as_degrees_are_refused():
    with pytest.raises(InputError, match=r'"roads".*outside.*row 2.*Assign the CRS'):
        lengths(["LINESTRING (0 0,1 1)", "LINESTRING (597000 6643000,597100 6643000)"], "EPSG:4326")
