/* Flows that depend on who takes which route. */
#pragma once

#include "road/routes.h"

/* Sets assignment->flow, which splits each link's flow by class and arc, to the routes' split. The
 * links' totals stay as they are. O(origins * arcs). */
wd_status wd_split_by_routes(wd_job *job, wd_routes *routes);

/* Of the trips that use at least one selected link: sets link_flow[link] to their vehicles on each
 * link, and pair_trips[pair] to their number. O(origins * arcs). */
wd_status wd_select_links(wd_job *job, wd_routes *routes, const bool *selected, double *link_flow,
                          double *pair_trips);

/* Vehicles from each link into each link that leaves its head. */
typedef struct {
    wd_groups leaving; /* links by tail */
    size_t *first;     /* [link] where its turns start, in the order of leaving */
    double *flow;
} wd_turn_flows;

/* The arrays come from the pool. O(origins * arcs). */
wd_status wd_find_turn_flows(wd_job *job, wd_routes *routes, wd_pool *pool, wd_turn_flows *turns);

/* The two sums that sensitivities are made of. The first sets pair_value[pair] to the mean over the
 * pair's routes of the sum of link_value[link], or 0 without a route. The second sends
 * pair_value[pair], of either sign, along the routes, and sets link_value[link] to the total. */
wd_status wd_sum_by_pair(wd_job *job, wd_routes *routes, const double *link_value,
                         double *pair_value);
wd_status wd_sum_by_link(wd_job *job, wd_routes *routes, const double *pair_value,
                         double *link_value);
