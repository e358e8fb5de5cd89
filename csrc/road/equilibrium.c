#include "road/equilibrium.h"

#include <math.h>

#include "base/parallel.h"

enum {
    BLOCK = 64,              /* origins whose choices are found before any are merged */
    MOST_SET_INTS = 1 << 22, /* a larger set of choices is balanced and dropped early */
};

/* Balancing ends when this share of the differences is left, since the choices go stale, or when it
 * has visited so many links for each arc that the search visited, plus a floor for small parts. */
static const double BALANCED_SHARE = 1e-3;
static const double VISITS_PER_ARC = 10, LEAST_VISITS = 3e5;

/* Where steep links meet flat ones, sweeps gain little each, and it takes many in a row to get
 * anywhere. So the visits double, up to this many times, whenever the gap fails to halve. */
static const int MOST_DOUBLINGS = 8;

/* Double precision cannot tell a gap below the first from none. Below the second, a gap that has
 * stopped halving is taken to be rounding. */
static const double LEAST_GAP = 1e-16, ROUNDING_GAP = 1e-13;

typedef struct {
    double least, excess; /* vehicle-minutes: on shortest paths, and on top of that */
    double objective;
    bool disturbed; /* flow has moved since these were measured */
} measure;

typedef struct {
    measure sums;
    double best_gap; /* 0 before the first */
    int doublings;
    int setbacks; /* iterations in a row that did not halve the best gap */
    bool finished;
} part_progress;

typedef struct {
    wd_forest *forest;
    wd_traffic traffic;
    wd_choice_set set;
    wd_choice_finder *finders; /* [thread] */
    wd_choice_list lists[BLOCK];
    measure origins[BLOCK];
    part_progress *parts; /* [part] */
    wd_units *removed;    /* [link] flow cut out of cycles, and not yet out of the traffic */
    bool wants_choices;
    wd_pool pool;
} solver;

static double gap_of(const measure *sums) {
    return sums->excess > 0 ? sums->excess / (sums->least + sums->excess) : 0;
}

static bool measure_origin(void *context, int index, int thread) {
    solver *solve = context;
    const wd_network *network = solve->forest->network;
    const wd_origin *origin = &network->origins[index];
    wd_open_bush *open = &solve->forest->open[thread];
    measure *result = &solve->origins[index % BLOCK];
    *result = (measure){0};
    solve->lists[index % BLOCK].size = 0;
    if (!wd_has_trips(origin))
        return true;
    const double *cost = solve->forest->cost + wd_origin_arcs(network, origin);
    if (!wd_bush_renew(open, &solve->forest->bushes[index], cost))
        return false;
    double pce = network->model->classes[origin->class].pce;
    result->least = wd_least_cost(network, origin, open->paths.label);
    result->excess = open->bush->excess * network->parts[origin->part].unit / pce;
    result->objective = (result->least + result->excess) * pce;
    result->disturbed = wd_bush_cut_cycles(open, solve->removed);
    return !solve->wants_choices ||
           wd_find_choices(&solve->finders[thread], open, &solve->lists[index % BLOCK]);
}

/* What turns the total cost into Beckmann's objective. It is 0 for a link of constant time. */
static double objective_less_cost(const wd_traffic *traffic, const wd_part *part) {
    double sum = 0;
    for (int at = 0; at < part->link_count; at++) {
        int link = part->links[at];
        double flow = (double)traffic->flow[link] * part->unit;
        sum += wd_delay_integral(&traffic->links[link].delay, flow) - flow * traffic->time[link];
    }
    return sum;
}

static void take_out_cycles(solver *solve, const wd_part *part) {
    for (int at = 0; at < part->link_count; at++) {
        int link = part->links[at];
        if (solve->removed[link] != 0)
            wd_add_traffic(&solve->traffic, link, -solve->removed[link], part->unit);
        solve->removed[link] = 0;
    }
}

/* Measures the flows as they are on entry, and collects the choices if they are wanted. */
static wd_status measure_part(wd_job *job, solver *solve, const wd_part *part, measure *sums) {
    wd_forest *forest = solve->forest;
    wd_choices_free(&solve->set);
    wd_price_arcs(forest->network, part, solve->traffic.time, forest->cost);
    *sums = (measure){.objective = objective_less_cost(&solve->traffic, part)};
    for (int first = part->first_origin; first < part->end_origin; first += BLOCK) {
        int end = first + BLOCK < part->end_origin ? first + BLOCK : part->end_origin;
        WD_TRY(wd_parallel(job, first, end, part->graph.arc_count, measure_origin, solve));
        for (int index = first; index < end; index++) {
            const measure *one = &solve->origins[index % BLOCK];
            sums->least += one->least;
            sums->excess += one->excess;
            sums->objective += one->objective;
            sums->disturbed |= one->disturbed;
            if (!wd_choices_add(&solve->set, &solve->lists[index % BLOCK],
                                forest->bushes[index].slots))
                return wd_no_memory(job);
        }
        if (sums->disturbed)
            take_out_cycles(solve, part);
        if (solve->set.int_count > MOST_SET_INTS && end < part->end_origin) {
            sums->disturbed |=
                wd_choices_balance(job, &solve->set, &solve->traffic, part->unit, 1, 0);
            wd_choices_free(&solve->set);
        }
    }
    return WD_OK;
}

static void note_gap(part_progress *progress, double gap) {
    if (progress->best_gap == 0 || gap <= progress->best_gap / 2) {
        progress->doublings -= progress->doublings > 0 && gap <= progress->best_gap / 10;
        progress->best_gap = gap;
        progress->setbacks = 0;
    } else {
        progress->doublings += progress->doublings < MOST_DOUBLINGS;
        progress->setbacks++;
    }
}

/* Measures the part, and unless that ends its work, improves it. */
static wd_status iterate_part(wd_job *job, solver *solve, const wd_part *part, double target,
                              bool last, part_progress *progress) {
    measure *sums = &progress->sums;
    if (progress->setbacks >= 3)
        target = fmax(target, ROUNDING_GAP);
    solve->wants_choices = !last;
    WD_TRY(measure_part(job, solve, part, sums));
    bool moved = sums->disturbed;
    solve->wants_choices = false;
    while (sums->disturbed && (last || gap_of(sums) <= target))
        WD_TRY(measure_part(job, solve, part, sums));
    progress->finished = last || gap_of(sums) <= target;
    if (progress->finished)
        return WD_OK;
    note_gap(progress, gap_of(sums));
    double searched = (double)(part->end_origin - part->first_origin) * part->graph.arc_count;
    double visits = ldexp(LEAST_VISITS + VISITS_PER_ARC * searched, progress->doublings);
    moved |=
        wd_choices_balance(job, &solve->set, &solve->traffic, part->unit, BALANCED_SHARE, visits);
    progress->finished = !moved;
    return wd_check_cancel(job);
}

static wd_status iterate(wd_job *job, solver *solve, const wd_stop_rule *rule,
                         wd_history *history) {
    const wd_network *network = solve->forest->network;
    bool finished = false;
    for (int iteration = 1; !finished; iteration++) {
        measure all = {0};
        finished = true;
        for (int index = 0; index < network->part_count; index++) {
            part_progress *progress = &solve->parts[index];
            if (!progress->finished)
                WD_TRY(iterate_part(job, solve, &network->parts[index], fmax(rule->gap, LEAST_GAP),
                                    iteration >= rule->max_iterations, progress));
            all.least += progress->sums.least;
            all.excess += progress->sums.excess;
            all.objective += progress->sums.objective;
            finished &= progress->finished;
        }
        WD_TRY(wd_history_add(job, history, rule, (wd_iteration){gap_of(&all), all.objective}));
    }
    return WD_OK;
}

static bool add_origin_flows(void *context, int index, int thread) {
    wd_forest *forest = context;
    wd_bush *bush = &forest->bushes[index];
    if (bush->origin) {
        wd_bush_open(&forest->open[thread], bush);
        wd_bush_add_flows(&forest->open[thread],
                          forest->total + wd_origin_arcs(forest->network, bush->origin));
    }
    return true;
}

static wd_status prepare(wd_job *job, solver *solve) {
    const wd_network *network = solve->forest->network;
    const wd_road_model *model = network->model;
    wd_pool *pool = &solve->pool;
    solve->traffic = (wd_traffic){model->links, WD_NEW(pool, wd_units, model->link_count),
                                  WD_NEW(pool, double, model->link_count),
                                  WD_NEW(pool, double, model->link_count)};
    solve->removed = WD_NEW(pool, wd_units, model->link_count);
    solve->parts = WD_NEW(pool, part_progress, network->part_count);
    solve->finders = WD_NEW(pool, wd_choice_finder, solve->forest->thread_count);
    double *constant_time = WD_NEW(pool, double, model->link_count);
    for (int thread = 0; solve->finders && thread < solve->forest->thread_count; thread++)
        solve->finders[thread] = wd_choice_finder_new(pool, network, constant_time);
    if (pool->failed)
        return wd_no_memory(job);
    for (int link = 0; link < model->link_count; link++) {
        wd_add_traffic(&solve->traffic, link, 0, 1);
        bool constant = wd_delay_is_constant(&model->links[link].delay);
        constant_time[link] = constant ? solve->traffic.time[link] : NAN;
    }
    return WD_OK;
}

static wd_status run(wd_job *job, solver *solve, const wd_warm_start *warm,
                     const wd_stop_rule *rule, wd_history *history, double *flow) {
    wd_forest *forest = solve->forest;
    WD_TRY(prepare(job, solve));
    WD_TRY(wd_load_first(job, forest, &solve->traffic, warm));
    WD_TRY(iterate(job, solve, rule, history));
    WD_TRY(wd_parallel(job, 0, forest->network->origin_count, forest->network->most_vertices,
                       add_origin_flows, forest));
    wd_forest_take_total(forest, flow);
    return WD_OK;
}

wd_status wd_solve_equilibrium(wd_job *job, wd_forest *forest, const wd_warm_start *warm,
                               const wd_stop_rule *rule, wd_history *history, double *flow) {
    solver solve = {.forest = forest};
    wd_status status = run(job, &solve, warm, rule, history, flow);
    for (int index = 0; index < BLOCK; index++)
        wd_pool_free(&solve.lists[index].pool);
    wd_choices_free(&solve.set);
    wd_pool_free(&solve.pool);
    return status;
}
