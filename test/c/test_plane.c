#include "support.h"

#include "gis/plane.h"
#include "gis/shapes.h"

static OGRGeometryH first_shape(wd_table *table) {
    OGRGeometryH shape;
    assert_int_equal(wd_get_shape(&(wd_job){0}, table, 0, &shape), WD_OK);
    wd_table_free(table);
    return shape;
}

/* Also checks that the line comes back to where it was. */
static double length_on_plane(const char *crs, const char *wkt) {
    wd_job job = {0};
    wd_table *table = wd_table_new("lines", 1), *flat, *back;
    wd_table_add_geometry(table, 2, crs);
    OGRGeometryH line;
    OGR_G_CreateFromWkt((char **)&wkt, NULL, &line);
    wd_set_shape(table, 0, line);
    wd_plane plane;
    assert_int_equal(wd_plane_around(&job, table, &plane), WD_OK);
    assert_int_equal(wd_reproject(&job, table, plane.crs, &flat), WD_OK);
    assert_int_equal(wd_reproject(&job, flat, crs, &back), WD_OK);
    OGRGeometryH flat_line = first_shape(flat), back_line = first_shape(back);
    assert_near(OGR_G_GetX(back_line, 1), OGR_G_GetX(line, 1), 1e-6);
    double length = OGR_G_Length(flat_line);
    OGR_G_DestroyGeometry(line);
    OGR_G_DestroyGeometry(flat_line);
    OGR_G_DestroyGeometry(back_line);
    wd_table_free(table);
    return length;
}

TEST(the_plane_is_in_metres_whatever_the_crs) {
    /* A hundredth of a degree of the equator; Mercator doubles lengths at 60 degrees. */
    assert_near(length_on_plane("EPSG:4326", "LINESTRING(10 0,10.01 0)"), 1113.195, 0.01);
    assert_near(length_on_plane("EPSG:4326", "LINESTRING(179.995 0,-179.995 0)"), 1113.195, 0.01);
    assert_near(length_on_plane("EPSG:3857", "LINESTRING(0 8399738,2000 8399738)"), 1000, 3);
    assert_near(length_on_plane("EPSG:2263", "LINESTRING(984000 200000,985000 200000)"), 304.8,
                0.1);
    assert_near(length_on_plane("LOCAL_CS[\"a\",UNIT[\"foot\",0.3048]]", "LINESTRING(0 0,1000 0)"),
                304.8, 1e-9);
    assert_near(length_on_plane("", "LINESTRING(0 0,3 4)"), 5, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_plane_is_in_metres_whatever_the_crs)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
