#include "support.h"

#include "base/random.h"
#include "demand/gravity.h"
#include "demand/rounding.h"

enum {
    ZONES = 41
};

TEST(rounding_keeps_every_row_and_column) {
    wd_random random = {5};
    double trips[ZONES * ZONES], sums[2 * ZONES] = {0};
    for (int cell = 0; cell < ZONES * ZONES; cell++) {
        trips[cell] = 1.2 * pow(wd_uniform(&random), 8);
        sums[cell / ZONES] += trips[cell];
        sums[ZONES + cell % ZONES] += trips[cell];
    }
    assert_int_equal(wd_round_small_cells(&(wd_job){0}, ZONES, 1, trips), WD_OK);
    int between = 0;
    for (int cell = 0; cell < ZONES * ZONES; cell++) {
        assert_true(trips[cell] >= 0);
        between += trips[cell] > 0 && trips[cell] < 1;
        sums[cell / ZONES] -= trips[cell];
        sums[ZONES + cell % ZONES] -= trips[cell];
    }
    assert_true(between < 2 * ZONES);
    for (int at = 0; at < 2 * ZONES; at++)
        assert_near(sums[at], 0, 1e-12);
}

static wd_status distribute(wd_job *job) {
    const double costs[] = {1, 2, NAN, 1}, ends[] = {6, 1};
    double weights[4], reach[2], arrivals[2], trips[4];
    wd_spread spread = {2, weights, ends, (double[]){1, 1}};
    WD_TRY(wd_gravity_weights(job, 2, costs, (wd_deterrence){.alpha = 1}, false, weights));
    WD_TRY(wd_spread_sums(job, &spread, reach, arrivals));
    assert_near(arrivals[0], 4, 1e-14); /* two thirds of 6 */
    assert_near(arrivals[1], 3, 1e-14);
    WD_TRY(wd_spread_trips(job, &spread, trips));
    return wd_round_small_cells(job, 2, 5, trips);
}

TEST(failed_allocations_are_survived) {
    assert_survives_failed_allocations(distribute);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rounding_keeps_every_row_and_column),
        cmocka_unit_test(failed_allocations_are_survived),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
