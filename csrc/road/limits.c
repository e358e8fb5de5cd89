#include "road/limits.h"

#include <math.h>

#include "base/parallel.h"

/* Flows at a gap of 1e-10 are no surer than this. */
static const double LEAST_VIOLATION = 1e-9;

/* Each solve is this much tighter than the violation before it. */
static const double GAP_PER_VIOLATION = 0.01, LOOSEST_GAP = 1e-3;

/* Stiffer queues need fewer rounds, but slow each solve down. */
static const double STIFFENING = 2, MOST_STIFFNESS_MINUTES = 1e9;

/* Calls visit for each limited link that trips can reach, and returns the most that it returned. */
static double most_over_queues(const wd_problem *problem,
                               double (*visit)(wd_traffic *, int link, double unit)) {
    const wd_network *network = problem->forest->network;
    double most = 0;
    for (const wd_part *part = network->parts; part < network->parts + network->part_count; part++)
        for (int at = 0; at < part->link_count; at++)
            if (network->model->links[part->links[at]].max_flow > 0)
                most = fmax(most, visit(problem->traffic, part->links[at], part->unit));
    return most;
}

/* Above 0 if the flow is too high; below if it is too low for its multiplier. */
static double signed_violation(const wd_traffic *traffic, int link, double unit) {
    const wd_queue *queue = &traffic->queues[link];
    double limit = traffic->model->links[link].max_flow;
    return fmax((double)traffic->flow[link] * unit - limit, -queue->multiplier / queue->stiffness) /
           limit;
}

static double violation(wd_traffic *traffic, int link, double unit) {
    return fabs(signed_violation(traffic, link, unit));
}

/* A violation that keeps its sign and fails to halve needs a stiffer queue, and then this
 * returns 1. One that changes its sign comes from the solve's own error, which stiffness makes
 * worse. */
static double update(wd_traffic *traffic, int link, double unit) {
    wd_queue *queue = &traffic->queues[link];
    double now = signed_violation(traffic, link, unit),
           limit = traffic->model->links[link].max_flow;
    double ratio = fabs(now) > LEAST_VIOLATION ? now / queue->last_violation : 0;
    queue->multiplier = wd_queue_delay(traffic, link, (double)traffic->flow[link] * unit);
    if (ratio > 0.5)
        queue->stiffness = fmin(queue->stiffness * STIFFENING, MOST_STIFFNESS_MINUTES / limit);
    else if (ratio < -0.5)
        queue->stiffness /= STIFFENING;
    queue->last_violation = now != 0 ? now : INFINITY;
    wd_add_traffic(traffic, 0, link, 0, unit);
    return ratio > 0.5;
}

typedef struct {
    const wd_problem *problem;
    double *least; /* [origin] */
} proof;

static bool weigh_origin(void *context, int index, int thread) {
    const proof *work = context;
    wd_forest *forest = work->problem->forest;
    const wd_road_model *model = forest->network->model;
    const wd_origin *origin = &forest->network->origins[index];
    const wd_demand_curves *curves = work->problem->curves;
    if (wd_has_trips(origin))
        wd_forest_search(forest, index, thread);
    for (int pair = origin->first_pair; pair < origin->end_pair; pair++)
        if (forest->pair_cost[pair] < INFINITY && (!curves || curves->elasticity[pair] == 0))
            work->least[index] +=
                model->trips[pair] * model->classes[origin->class].pce *
                forest->open[thread]
                    .paths.label[wd_sink(forest->network, origin, model->destination[pair])];
    return true;
}

/* Give each link its multiplier as its length. If the trips need more length than the limits have
 * room for, even on their shortest routes, no flow can keep the limits (Farkas's lemma). Where that
 * is so, the multipliers grow until they show it. */
static wd_status prove_impossible(wd_job *job, const wd_problem *problem, bool *impossible) {
    const wd_network *network = problem->forest->network;
    const wd_queue *queues = problem->traffic->queues;
    for (size_t at = 0; at < wd_class_arc_count(network); at++)
        problem->forest->cost[at] =
            network->fixed_cost[at] == INFINITY
                ? INFINITY
                : queues[network->arc_link[at % (size_t)network->arc_count]].multiplier;
    wd_pool pool = {0};
    proof work = {problem, WD_NEW(&pool, double, network->origin_count)};
    wd_status status = work.least ? wd_parallel(job, 0, network->origin_count, network->most_arcs,
                                                weigh_origin, &work)
                                  : wd_no_memory(job);
    double needed = 0, room = 0;
    for (int origin = 0; status == WD_OK && origin < network->origin_count; origin++)
        needed += work.least[origin];
    for (int link = 0; link < network->model->link_count; link++)
        room += queues[link].multiplier * network->model->links[link].max_flow;
    *impossible = needed > room * (1 + LEAST_VIOLATION);
    wd_pool_free(&pool);
    return status;
}

wd_status wd_solve_within_limits(wd_job *job, const wd_problem *problem, const wd_stop_rule *rule,
                                 wd_history *history, wd_limit_outcome *outcome) {
    *outcome = (wd_limit_outcome){.kept = true};
    if (!problem->traffic->queues)
        return wd_solve_equilibrium(job, problem, rule, history);
    double tolerance = fmax(rule->gap, LEAST_VIOLATION);
    wd_stop_rule inner = {LOOSEST_GAP, rule->max_iterations};
    for (;;) {
        WD_TRY(wd_solve_equilibrium(job, problem, &inner, history));
        double before = outcome->violation;
        outcome->violation = most_over_queues(problem, violation);
        outcome->kept = outcome->violation <= tolerance;
        if ((outcome->kept && inner.gap <= rule->gap) || history->count >= rule->max_iterations)
            return WD_OK;
        if (most_over_queues(problem, update) > 0 && outcome->violation > before / 2)
            WD_TRY(prove_impossible(job, problem, &outcome->impossible));
        if (outcome->impossible)
            return WD_OK;
        inner.gap = fmin(LOOSEST_GAP, GAP_PER_VIOLATION * fmax(outcome->violation, tolerance));
        if (outcome->kept)
            inner.gap = fmin(inner.gap, rule->gap);
    }
}
