/* The routes of a part's origins, cut down to where they branch and merge. All that the weights of
 * the links can change happens here, and it is a small fraction of the whole. */
#pragma once

#include "base/dictionary.h"
#include "road/routes.h"

/* One origin's way from one joint to the next. The edges into a joint stand together, before those
 * out of it. */
typedef struct {
    int from, to; /* joints */
    int stretch;
} wd_edge;

/* A zeroed skeleton is empty. */
typedef struct {
    int joint_count;
    double *ending; /* [joint] flow that passes no later merge, in car equivalents */
    int edge_count;
    wd_edge *edges;

    /* Runs of links; many origins' edges are the same stretch. */
    wd_dictionary stretches;
    int *first_link; /* [stretch], and one past the last: where it starts in links */
    int *links;
    double *flow; /* [stretch] what the solver has on it, in car equivalents */
    wd_pool pool;
} wd_skeleton;

/* The skeleton must be empty before, and freed after, whatever the outcome. O(origins * arcs). */
wd_status wd_skeleton_build(wd_job *job, wd_routes *routes, const wd_part *part,
                            wd_skeleton *skeleton);

void wd_skeleton_free(wd_skeleton *skeleton);
