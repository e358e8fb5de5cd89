/* The first loading of the equilibrium method. */
#pragma once

#include "road/forest.h"
#include "road/traffic.h"

/* An origin's flows in an earlier run, with the arcs into a vertex together and before those out of
 * it. Only the ratios among the arcs into one vertex matter. */
typedef struct {
    int count;
    int *arcs;       /* [count] of the origin's part; room for all of them */
    double *weights; /* [count] finite, above 0 */
} wd_old_flows;

typedef struct {
    /* Fills the list, perhaps with nothing. Called from any thread. */
    void (*recall)(const void *memory, const wd_origin *origin, wd_old_flows *flows);
    const void *memory;
} wd_warm_start;

/* Plants a bush for each origin with trips, and adds its flows to the traffic. With a warm start,
 * which may be NULL, trips follow the old flows wherever those still lead from their origin. Old
 * flows can only affect the speed: whatever they are, the loading is feasible. */
wd_status wd_load_first(wd_job *job, wd_forest *forest, wd_traffic *traffic,
                        const wd_warm_start *warm);

/* Adds the flows of a forest that is already planted to the traffic. */
wd_status wd_load_again(wd_job *job, wd_forest *forest, wd_traffic *traffic);
