/* Noding, zone shapes and the checks of a network, under the sanitizers. */
#include "text_tables.h"

#include "checks/reach.h"
#include "checks/survey.h"
#include "gis/areas.h"
#include "gis/near_misses.h"
#include "gis/noding.h"
#include "gis/shapes.h"

static const wd_table *input;

static wd_table *drawn(const char *header_and_rows, const char *const *texts) {
    wd_table *table = table_of("shapes", header_and_rows);
    wd_table_add_geometry(table, 0, "LOCAL_CS[\"plan\",UNIT[\"metre\",1]]");
    for (int row = 0; row < table->row_count; row++) {
        OGRGeometryH shape = NULL;
        char *text = (char *)texts[row];
        assert_int_equal(OGR_G_CreateFromWkt(&text, NULL, &shape), OGRERR_NONE);
        assert_true(wd_set_shape(table, row, shape));
        OGR_G_DestroyGeometry(shape);
    }
    return table;
}

/* A road, one that crosses it, one that stops short of it, and its duplicate. */
static const char *const roads[] = {"LINESTRING (0 0,50 0,100 0)", "LINESTRING (30 -9,30 9)",
                                    "LINESTRING (70 0.5,70 9)", "LINESTRING (100 0,50 0,0 0)"};

static wd_status node_roads(wd_job *job) {
    wd_table *links = NULL, *nodes = NULL;
    WD_TRY(wd_node_lines(job, input, (int[4]){0}, 1, &links, &nodes));
    assert_int_equal(links->row_count, 9);
    assert_int_equal(nodes->row_count, 7);
    wd_table_free(links);
    wd_table_free(nodes);
    return WD_OK;
}

static wd_status find_near_miss(wd_job *job) {
    static const int nodes[][2] = {{0, 1}, {2, 3}, {4, 5}, {1, 0}};
    static const double places[][2] = {{70, 0.5}};
    wd_table *found = NULL;
    WD_TRY(wd_near_misses(job, &(wd_dead_ends){input, nodes, 1, places, (int[]){5}, 1}, &found));
    assert_near(found->columns[1]->reals[0], 0.5, 1e-6);
    wd_table_free(found);
    return WD_OK;
}

TEST(lines_are_noded_and_searched_or_memory_runs_out) {
    input = drawn("id\n1\n2\n3\n4", roads);
    assert_survives_failed_allocations(node_roads);
    assert_survives_failed_allocations(find_near_miss);
}

static wd_status merge_zones(wd_job *job) {
    wd_table *merged = NULL, *centres = NULL;
    WD_TRY(wd_merge_shapes(job, input, (int[2]){0}, 1, &merged));
    wd_status status = wd_shape_centres(job, merged, "", &centres);
    if (status == WD_OK)
        assert_near(centres->columns[1]->reals[0], 1, 1e-9);
    wd_table_free(merged);
    wd_table_free(centres);
    return status;
}

TEST(a_polygon_that_crosses_itself_is_merged_too) {
    input = drawn("id\n1\n2", (const char *const[]){"POLYGON ((0 0,2 2,2 0,0 2,0 0))",
                                                    "POLYGON ((2 0,4 0,4 2,2 2,2 0))"});
    assert_survives_failed_allocations(merge_zones);
}

static wd_status survey_links(wd_job *job) {
    wd_table *links = NULL, *faults = NULL;
    WD_TRY(wd_survey_links(job, &(wd_road_tables){input, .period = 60}, &links, &faults));
    assert_int_equal(links->row_count, 3);
    assert_int_equal(faults->row_count, 2);
    wd_table_free(links);
    wd_table_free(faults);
    return WD_OK;
}

TEST(a_survey_lists_each_bad_cell_once) {
    input = table_of("links", "from|to|dir|ftime|cap\n1|2|0|1|none\n2||1|1|9");
    assert_survives_failed_allocations(survey_links);
}

static wd_status reach_along_a_chain(wd_job *job) {
    wd_vertex_pairs arcs = {4, (int[]){0, 1, 2, 2}, (int[]){1, 2, 1, 3}};
    wd_vertex_pairs trips = {4, (int[]){0, 3, 2, 2}, (int[]){3, 0, 1, 0}};
    bool reached[4];
    WD_TRY(wd_find_reached(job, 4, arcs, trips, reached));
    assert_true(reached[0] && !reached[1] && reached[2] && !reached[3]);
    return WD_OK;
}

TEST(one_way_arcs_are_followed_one_way) {
    assert_survives_failed_allocations(reach_along_a_chain);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        TABLE_TEST(lines_are_noded_and_searched_or_memory_runs_out),
        TABLE_TEST(a_polygon_that_crosses_itself_is_merged_too),
        TABLE_TEST(a_survey_lists_each_bad_cell_once),
        TABLE_TEST(one_way_arcs_are_followed_one_way),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
