/* Which vertices can be reached from which. */
#pragma once

#include "base/job.h"

/* Pairs of vertices: the arcs of a graph, or the trips to be tested on it. */
typedef struct {
    int count;
    const int *from, *to;
} wd_vertex_pairs;

/* Sets reached[trip]. Each origin is searched from once, on the graph of the strong components,
 * which is small for any road network. */
wd_status wd_find_reached(wd_job *job, int vertex_count, wd_vertex_pairs arcs,
                          wd_vertex_pairs trips, bool *reached);
