#include "support.h"

#include "gis/catchments.h"
#include "gis/shapes.h"

static wd_status layer_of(wd_job *job, const char *first, const char *second, wd_table **result) {
    wd_table *table = wd_table_new("layer", 2);
    for (int row = 0; row < 2 && table && (row || wd_table_add_geometry(table, 0, "")); row++) {
        const char *wkt = row ? second : first;
        OGRGeometryH shape;
        OGR_G_CreateFromWkt((char **)&wkt, NULL, &shape);
        wd_set_shape(table, row, shape);
        OGR_G_DestroyGeometry(shape);
    }
    return wd_table_finish(job, table, result);
}

/* The bisector x = 50 leaves three quarters of the block to the first station. */
static wd_status share_a_block(wd_job *job) {
    wd_table *stations = NULL, *people = NULL;
    wd_catchments found = {0};
    if (layer_of(job, "POINT(0 0)", "POINT(100 0)", &stations) == WD_OK &&
        layer_of(job, "POLYGON((20 0,60 0,60 9,20 9,20 0))", "POINT(99 0)", &people) == WD_OK &&
        wd_find_catchments(job, stations, people, 1000, &found) == WD_OK) {
        const double *shares = wd_table_column(found.shares, "share")->reals;
        assert_int_equal(found.shares->row_count, 3);
        assert_near(shares[0], 0.75, 1e-12);
        assert_near(shares[1], 0.25, 1e-12);
        assert_near(shares[2], 1, 0);
    }
    wd_table_free(found.areas);
    wd_table_free(found.shares);
    wd_table_free(stations);
    wd_table_free(people);
    return job->status;
}

TEST(a_block_is_shared_by_area_and_failed_allocations_are_survived) {
    assert_int_equal(share_a_block(&(wd_job){0}), WD_OK);
    assert_survives_failed_allocations(share_a_block);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_block_is_shared_by_area_and_failed_allocations_are_survived),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
