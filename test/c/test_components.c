#include "support.h"

#include "graph/components.h"

/* A pair, a one-way arc to a ring of three, a dead end, and an arc that is left out. */
static const int tail[] = {4, 0, 1, 1, 2, 3, 4, -1}, head[] = {2, 1, 0, 2, 3, 4, 5, 0};

TEST(components_are_numbered_by_falling_size) {
    wd_pool pool = {0};
    wd_components parts = wd_components_of_arcs(&pool, 7, 8, tail, head);
    assert_int_equal(parts.count, 4);
    assert_memory_equal(parts.of, ((int[]){1, 1, 0, 0, 0, 2, 3}), 7 * sizeof(int));
    assert_memory_equal(parts.size, ((int[]){3, 2, 1, 1}), 4 * sizeof(int));
    wd_pool_free(&pool);
}

TEST(a_ring_deeper_than_any_call_stack_is_one_component) {
    const int count = 1000000;
    wd_pool pool = {0};
    int *ring = WD_NEW(&pool, int, count + 1);
    for (int vertex = 0; vertex < count; vertex++)
        ring[vertex] = vertex;
    assert_int_equal(wd_components_of_arcs(&pool, count, count, ring, ring + 1).count, 1);
    wd_pool_free(&pool);
}

static wd_status find_components(wd_job *job) {
    wd_pool pool = {0};
    wd_components_of_arcs(&pool, 7, 8, tail, head);
    wd_status status = pool.failed ? wd_no_memory(job) : WD_OK;
    wd_pool_free(&pool);
    return status;
}

TEST(failed_allocations_are_survived) {
    assert_survives_failed_allocations(find_components);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(components_are_numbered_by_falling_size),
        cmocka_unit_test(a_ring_deeper_than_any_call_stack_is_one_component),
        cmocka_unit_test(failed_allocations_are_survived),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
