/* Assigns a road model's trips by any method. */
#pragma once

#include "road/classic.h"
#include "road/start.h"

/* It points into itself, and so must not be moved. */
typedef struct {
    wd_network network;
    wd_forest forest; /* its costs are the final ones */
    bool has_routes;  /* the bushes hold the flows; only the equilibrium method keeps them */
    wd_history history;
    double *flow;      /* laid out as fixed_cost, in car equivalents */
    double *link_flow; /* [link] car equivalents */
    double *time;      /* [link] minutes */
    bool *unrouted;    /* [pair] it has no route, and is not in the flows */
    double seconds;
    wd_pool pool;
} wd_assignment;

/* The two steps of an assignment. It must be zeroed before, and freed after, whatever the outcome;
 * the model must outlive it. A warm start, or NULL, serves the equilibrium method only. */
wd_status wd_assignment_init(wd_job *job, const wd_road_model *model, wd_assignment *result);
wd_status wd_assign(wd_job *job, const wd_assign_options *options, const wd_warm_start *warm,
                    wd_assignment *result);

void wd_assignment_free(wd_assignment *result);

static inline wd_iteration wd_last_iteration(const wd_assignment *result) {
    return result->history.iterations[result->history.count - 1];
}
