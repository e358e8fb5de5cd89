#include "support.h"

#include "base/random.h"
#include "transit/assign.h"

enum {
    STOPS = 6,
    MOST_LINES = 8,
    MOST_SEGMENTS = 5 * MOST_LINES,
    PAIRS = STOPS * STOPS
};

/* Each stop is also a zone. */
typedef struct {
    wd_transit_model model;
    wd_line lines[MOST_LINES];
    wd_segment segments[MOST_SEGMENTS];
    wd_walk walks[3 * STOPS];
    int origin[PAIRS], destination[PAIRS];
    double trips[PAIRS];
    wd_trip_skim skims[PAIRS];
    wd_segment_load loads[MOST_SEGMENTS];
} town;

static void begin_town(town *made) {
    *made = (town){0};
    made->model = (wd_transit_model){
        .stop_count = STOPS,
        .zone_count = STOPS,
        .walk_count = 3 * STOPS,
        .pair_count = PAIRS,
        .lines = made->lines,
        .segments = made->segments,
        .walks = made->walks,
        .origin = made->origin,
        .destination = made->destination,
        .weights = {.wait_factor = 0.5, .wait = 1, .walk = 1, .money = 1},
        .comfort = {0.7, 0.01, 0.65, 1.7, 1.79, 2.7, 10, 4},
        .spread = {.scale = 0.2, .cutoff = 0.01, .max_routes = 3},
    };
    wd_walk *walk = made->walks;
    for (int stop = 0; stop < STOPS; stop++) {
        *walk++ = (wd_walk){stop, stop, 0};
        *walk++ = (wd_walk){STOPS + stop, stop, 0};
        made->walks[2 * STOPS + stop] = (wd_walk){stop, STOPS + stop, 0};
    }
    for (int pair = 0; pair < PAIRS; pair++) {
        made->origin[pair] = pair / STOPS;
        made->destination[pair] = pair % STOPS;
    }
}

static void add_line(town *made, double headway, int count, const int *stops, const double *times) {
    int line = made->model.line_count++, first = made->model.segment_count;
    made->lines[line] = (wd_line){headway, 0, 100, 250, 2.5, first, first + count};
    for (int at = 0; at < count; at++)
        made->segments[made->model.segment_count++] =
            (wd_segment){times[at], 0, 1, line, stops[at], stops[at + 1], true, true};
}

/* Whole minutes, and rides of none, make ties. */
static void make_random_town(town *made, int seed) {
    wd_random random = {(uint64_t)seed};
    begin_town(made);
    for (int line = 0; line < MOST_LINES; line++) {
        int stops[6];
        double times[6];
        for (int at = 0; at < 6; at++) {
            stops[at] = wd_below(&random, STOPS);
            times[at] = wd_below(&random, 4);
        }
        add_line(made, 2 + 2 * wd_below(&random, 3), wd_below(&random, 6), stops, times);
    }
    for (int pair = 0; pair < PAIRS; pair++)
        made->trips[pair] = 20 * wd_below(&random, 4);
    made->model.crowding = (wd_crowding)(seed % 3);
    made->model.by_logit = seed % 2;
    made->model.weights.wait_factor = seed % 5 ? 0.5 : 0;
}

/* Twice, so that the second start is warm. */
static wd_status solve(wd_job *job, town *made, int iterations) {
    wd_transit_assignment assignment = {0};
    wd_status status = wd_transit_init(job, &made->model, &assignment);
    for (int round = 0; round < 2 && status == WD_OK; round++)
        status = wd_transit_solve(job, &assignment, made->trips, 1e-6, iterations);
    if (status == WD_OK)
        status = wd_transit_skims(job, &assignment, made->skims);
    for (int at = 0; status == WD_OK && at < made->model.segment_count; at++)
        made->loads[at] = assignment.mix.crowding.loads[at];
    wd_transit_free(&assignment);
    return status;
}

TEST(spiess_and_florians_example) {
    town made;
    begin_town(&made);
    add_line(&made, 12, 1, (int[]){0, 3}, (double[]){25});
    add_line(&made, 12, 2, (int[]){0, 1, 2}, (double[]){7, 6});
    add_line(&made, 30, 2, (int[]){1, 2, 3}, (double[]){4, 4});
    add_line(&made, 6, 1, (int[]){2, 3}, (double[]){10});
    made.trips[3] = 12;
    assert_int_equal(solve(&(wd_job){0}, &made, 1), WD_OK);
    assert_near(made.skims[3].of[WD_SKIM_COST], 27.75, 1e-12);
    const double loads[] = {6, 6, 6, 0, 1, 5};
    for (int at = 0; at < 6; at++)
        assert_near(made.loads[at].load, loads[at], 1e-12);
}

TEST(ties_and_loops_lose_no_rider) {
    for (int seed = 0; seed < 300; seed++) {
        town made;
        make_random_town(&made, seed);
        assert_int_equal(solve(&(wd_job){.threads = 2}, &made, 5), WD_OK);
        double balance[STOPS] = {0};
        for (int pair = 0; pair < PAIRS; pair++) {
            double trips = isnan(made.skims[pair].of[WD_SKIM_COST]) ? 0 : made.trips[pair];
            balance[made.origin[pair]] += trips;
            balance[made.destination[pair]] -= trips;
        }
        for (int at = 0; at < made.model.segment_count; at++) {
            balance[made.segments[at].from_stop] -= made.loads[at].boardings;
            balance[made.segments[at].to_stop] += made.loads[at].alightings;
        }
        for (int stop = 0; stop < STOPS; stop++)
            assert_near(balance[stop], 0, 1e-9);
    }
}

TEST(without_a_wait_both_rules_find_the_cheapest_route) {
    for (int seed = 0; seed < 1500; seed += 15) {
        town made[2];
        for (int rule = 0; rule < 2; rule++) {
            make_random_town(&made[rule], seed);
            made[rule].model.by_logit = rule;
            made[rule].model.spread.cutoff = 1;
            assert_int_equal(solve(&(wd_job){0}, &made[rule], 1), WD_OK);
        }
        for (int pair = 0; pair < PAIRS; pair++)
            assert_near(fmax(made[0].skims[pair].of[WD_SKIM_COST], -1),
                        fmax(made[1].skims[pair].of[WD_SKIM_COST], -1), 1e-9);
    }
}

static wd_status solve_by_strategies(wd_job *job) {
    town made;
    make_random_town(&made, 4);
    return solve(job, &made, 2);
}

static wd_status solve_by_logit(wd_job *job) {
    town made;
    make_random_town(&made, 11);
    return solve(job, &made, 2);
}

TEST(failed_allocations_are_survived) {
    assert_survives_failed_allocations(solve_by_strategies);
    assert_survives_failed_allocations(solve_by_logit);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spiess_and_florians_example),
        cmocka_unit_test(ties_and_loops_lose_no_rider),
        cmocka_unit_test(without_a_wait_both_rules_find_the_cheapest_route),
        cmocka_unit_test(failed_allocations_are_survived),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
