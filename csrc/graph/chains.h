/* Chains: runs of edges that are alike, and meet at vertices where nothing else does. */
#pragma once

#include "base/job.h"

typedef struct {
    int vertex_count, count;
    const int *end;   /* [2 * edge] its tail, and then its head */
    const int *kind;  /* [2 * edge] what it is like from its tail, and then from its head */
    const bool *kept; /* [vertex] no chain passes through */
} wd_edges;

/* Lists every edge once in steps[], chain after chain: 2 * edge, plus 1 if it is walked from its
 * head. starts[step] marks the first step of a chain. A chain runs the way of its lowest edge, and
 * chains are in the order of those. O(vertices + edges). */
wd_status wd_find_chains(wd_job *job, const wd_edges *edges, int *steps, bool *starts);
