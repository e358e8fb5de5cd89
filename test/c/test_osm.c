/* The engine's steps from OpenStreetMap to a connected network. */
#include "text_tables.h"

#include "checks/main_part.h"
#include "formats/osm_block.h"
#include "gis/nearest.h"
#include "graph/chains.h"

/* Three strings; way 7 over the nodes 5 and 3; relation 9 with that way as its member. */
static const char BLOCK[] = "\x0a\x1c\x0a\x07highway\x0a\x0brestriction\x0a\x04"
                            "from"
                            "\x12\x21\x1a\x0c\x08\x07\x12\x01\x00\x1a\x01\x02\x42\x02\x0a\x03"
                            "\x22\x11\x08\x09\x12\x01\x01\x1a\x01\x02\x42\x01\x02\x4a\x01\x0e\x52"
                            "\x01\x01";

static wd_status read_start(wd_job *job, size_t size) {
    wd_table *nodes, *relations;
    WD_TRY(wd_read_osm_block(job, "a.pbf", BLOCK, size, &nodes, &relations));
    assert_int_equal(nodes->row_count, 2);
    assert_memory_equal(nodes->columns[1]->integers, ((int64_t[]){5, 3}), 2 * sizeof(int64_t));
    assert_int_equal(relations->columns[2]->integers[1], 7);
    assert_string_equal(wd_entry(relations->columns[3], 1), "from");
    wd_table_free(nodes);
    wd_table_free(relations);
    return WD_OK;
}

static wd_status read_block(wd_job *job) {
    return read_start(job, sizeof BLOCK - 1);
}

TEST(a_block_gives_nodes_and_members_unless_it_is_cut_short) {
    assert_survives_failed_allocations(read_block);
    for (size_t size = 31; size < sizeof BLOCK - 1; size++)
        assert_int_equal(read_start(new_job(), size), WD_FILE_ERROR);
}

/* 0 - 1 - 2 - 3 with the middle edge drawn backward, and the last edge of another kind. */
static wd_status find_chains(wd_job *job) {
    wd_edges edges = {4, 3, (int[]){0, 1, 2, 1, 2, 3}, (int[]){1, 2, 2, 1, 2, 1}, (bool[4]){0}};
    int steps[3];
    bool starts[3];
    WD_TRY(wd_find_chains(job, &edges, steps, starts));
    assert_memory_equal(steps, ((int[]){0, 3, 4}), sizeof steps);
    assert_memory_equal(starts, ((bool[]){true, false, true}), sizeof starts);
    return WD_OK;
}

TEST(a_chain_ends_where_the_kind_changes) {
    assert_survives_failed_allocations(find_chains);
}

static wd_status find_nearest(wd_job *job) {
    /* A search by boxes meets the point in the corner before the nearer one to the east. */
    const double points[][2] = {{99, 99}, {101, 0}, {0, 1}}, origin[][2] = {{0, 0}};
    int nearest[2];
    WD_TRY(wd_find_nearest(job, (wd_points){3, points}, (wd_points){1, origin}, 2, nearest));
    assert_memory_equal(nearest, ((int[]){2, 1}), sizeof nearest);
    return WD_OK;
}

TEST(nearness_is_by_distance_and_not_by_box) {
    assert_survives_failed_allocations(find_nearest);
}

static wd_status find_main_part(wd_job *job) {
    wd_link links[] = {{.tail = 0, .head = 1}, {.tail = 1, .head = 0}, {.tail = 1, .head = 2}};
    wd_road_model model = {
        .node_count = 3, .closed = (bool[3]){0}, .link_count = 3, .links = links};
    bool inside[3];
    WD_TRY(wd_find_main_part(job, &model, (bool[3]){0}, inside));
    assert_memory_equal(inside, ((bool[]){true, true, false}), sizeof inside);
    return WD_OK;
}

TEST(a_dead_end_is_outside_the_main_part) {
    assert_survives_failed_allocations(find_main_part);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_block_gives_nodes_and_members_unless_it_is_cut_short),
        cmocka_unit_test(a_chain_ends_where_the_kind_changes),
        cmocka_unit_test(nearness_is_by_distance_and_not_by_box),
        cmocka_unit_test(a_dead_end_is_outside_the_main_part),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
